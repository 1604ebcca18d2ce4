"""The weakest-link bound for a series (Tsarev and Tsarev, 2023): the lowest of the elements' own.

The copies of a component are one element. A test of the whole system is a test of every unit in
it. Nothing says which of them failed, so each element is charged with every system failure.
"""

import numpy as np

from surebound._methods.aim import Aim
from surebound._methods.bound import Bound
from surebound._methods.method import Method
from surebound._methods.series import copies_in_series, proved_if_failure_free
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats
from surebound._proof.distributions import hazard_limit
from surebound._proof.problem import OUTERMOST, Problem


class WeakestLink(Method):
    def plain_bound(self, problem: Problem, aim: Aim, deadline: Deadline) -> Bound:
        """The bound, with a warning where it is known to overstate."""
        elements = _element_hazards(problem, problem.outcome)[:, 0]
        weakest = problem.system.components[int(np.argmax(elements))]
        basis = (
            f"The weakest-link method takes the lowest of the elements' bounds, that of {weakest}."
        )
        if problem.whole.size:
            basis += " Each element is credited with the whole-system tests and all their failures."
        warnings = []
        if np.count_nonzero(problem.failures[elements > 0]) > 1:
            warnings.append(
                "Several elements have failed, and the weakest-link method counts the failures of "
                "only one: it overstates the reliability."
            )
        elif problem.failures[elements > 0].any() and np.count_nonzero(elements) > 1:
            warnings.append(
                "The weakest-link method is exact only with no failures. Even with failures in "
                "just one element it can overstate the reliability, since the others may share "
                "the fault."
            )
        hazard = float(elements.max()) + problem.stated_hazard
        result = Bound(hazard, "approximation", basis, warnings=tuple(warnings))
        return proved_if_failure_free(problem, result)

    def hazards(self, outcomes: Floats) -> Floats:
        weakest: Floats = _element_hazards(self.problem, outcomes).max(axis=0)
        return weakest + self.problem.stated_hazard


def _element_hazards(problem: Problem, outcomes: Floats) -> Floats:
    copies = copies_in_series(problem, "weakest-link")
    elements = np.zeros_like(outcomes[:OUTERMOST], dtype=float)
    for row in np.flatnonzero(copies):
        size = problem.size[row] + copies[row] * problem.whole.size
        distinct, index = np.unique(outcomes[row] + outcomes[OUTERMOST], return_inverse=True)
        limits = [hazard_limit(size, m, problem.timed[row], problem.alpha) for m in distinct]
        elements[row] = copies[row] * np.array(limits)[index]
    return elements
