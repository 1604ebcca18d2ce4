"""The sequential lower bound: the exact bound of the equivalent problem with no failures."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from surebound._methods.aim import SEARCH, Aim
from surebound._methods.bound import Bound
from surebound._methods.exact.lower import contradiction, lower_bound
from surebound._methods.exact.method import Exact
from surebound._methods.sequential.weights import refuse_fitted, weights_for, weights_of
from surebound._model.progress import Deadline, listening
from surebound._model.study import listed
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._proof.sequential import budget, failure_free, passed

_WORTH_A_WARNING = 1.25  # Times the hazard that testing can remove.


class Sequential(Exact):
    @cached_property
    def weights(self) -> Floats:
        """One for each node."""
        return weights_of(self.study, self.system)

    def equivalent(self, problem: Problem) -> Problem:
        return failure_free(problem, self.weights)

    def plain_bound(self, problem: Problem, aim: Aim, deadline: Deadline) -> Bound:
        bound = lower_bound(self.equivalent(problem), aim, deadline)
        basis = bound.basis.replace("Buehler's exact", "The sequential")
        warnings = (*bound.warnings, *contradiction(problem, bound))
        return replace(bound, basis=basis.replace("Buehler's", "The sequential"), warnings=warnings)

    def own_hazards(self) -> Floats:
        problem = self.problem
        budgets = {
            d: budget(np.array([d]), np.ones(1), problem.alpha) for d in set(problem.failures)
        }
        pairs = zip(problem.failures, passed(problem), strict=False)
        hazards = [budgets[failures] / size if size else math.inf for failures, size in pairs]
        return np.where(problem.under_test, hazards, problem.known)

    def details(self, bound: Bound, deadline: Deadline) -> dict[str, Any]:
        rows = np.flatnonzero(self.problem.uncertain)
        return {"weights": {self.system.components[row]: float(self.weights[row]) for row in rows}}

    def check(self) -> None:
        refuse_fitted(self.study)

    def cautions(self, problem: Problem, deadline: Deadline) -> list[str]:
        """A warning where missing planned sizes cost much, against a plan of the sizes reached."""
        parts = self.study.components
        names = [self.system.components[row] for row in np.flatnonzero(problem.uncertain)]
        missing = [name for name in names if getattr(parts[name], "planned", 0) is None]
        if not missing or not problem.size[problem.uncertain].all():
            return []
        reached = np.where(problem.size > 0, problem.size, np.nan)
        suited = weights_for(self.study, self.system, reached)
        if np.allclose(suited, self.weights, rtol=0.05, atol=0):
            return []
        with listening(None):
            own, other = (
                lower_bound(failure_free(problem, each), SEARCH, deadline).hazard
                - problem.stated_hazard
                for each in (self.weights, suited)
            )
        if deadline.passed or not own > _WORTH_A_WARNING * other > 0:
            return []
        return [
            f"No planned size is given for {listed(missing)}, and the tests are less even than the "
            f"weights then suppose. That makes the bound's hazard about {own / other:,.1f} times "
            "what it would be had these sizes been planned. Give planned only as it was fixed "
            "before the results: sizes chosen after a look void the guarantee."
        ]

    def _ranks_as_the_mission(self) -> bool:
        """Always, since here even the sizes may depend on the results."""
        return True
