"""The posterior method's answer, put together."""

import math
from dataclasses import replace

import numpy as np

from surebound._methods.aim import Aim
from surebound._methods.bound import Bound
from surebound._methods.method import Method
from surebound._methods.posterior import cautions
from surebound._methods.posterior.fit import density, fitted_beta
from surebound._methods.posterior.priors import BetaPosterior
from surebound._methods.posterior.records import Beta, Distribution, Equivalent
from surebound._methods.posterior.solver import FULL_POINTS, QUICK_POINTS, Solver
from surebound._methods.posterior.summary import Posterior
from surebound._methods.posterior.table import Grid, hazard_of
from surebound._model import checks
from surebound._model.errors import located
from surebound._model.evidence import NAMED_PRIORS
from surebound._model.progress import Deadline, report_progress
from surebound._model.study import Study, listed
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem

_CURVE_SCORES = np.linspace(-3.6, 3.6, 73)


class PosteriorMethod(Method):
    """`prior` is "uniform" (the default) or "jeffreys", for each component that names none."""

    def plain_bound(self, problem: Problem, aim: Aim, deadline: Deadline) -> Bound:
        """The system's bound, with the posterior of every component and named block."""
        report_progress("posterior of the system")
        return _answer(self.study, self._solver(problem, deadline), self._prior, aim.required)

    def plain_upper_bound(self, aim: Aim, deadline: Deadline) -> Bound:
        """The reliability that is exceeded with the probability α, with its error taken upward."""
        solver = self._solver(replace(self.problem, alpha=1 - self.problem.alpha), deadline)
        after, _ = solver.after_system_tests(solver.system(FULL_POINTS))
        hazard = float(hazard_of(np.array(after.least)))
        return Bound(hazard, "posterior", "A quantile of the posterior.")

    def hazards(self, outcomes: Floats) -> Floats:
        """Where the system is convolved, these are the bound's hazards to the last digit.

        Where it is sampled they take fewer points and no margin, so may be out by a few percent.
        """
        hazards = []
        for outcome in outcomes.T:
            solver = self._solver(self.problem.with_evidence(failures=outcome), Deadline())
            posterior = solver.system(QUICK_POINTS, centred=True)
            if self.problem.whole.size:
                posterior, _ = solver.after_system_tests(posterior)
            hazards.append(posterior.hazard)
        return np.array(hazards)

    @property
    def _prior(self) -> str:
        return checks.choice(self.prior or "uniform", "prior", NAMED_PRIORS)

    def _solver(self, problem: Problem, deadline: Deadline) -> Solver:
        with located(file=self.study._origin.file):
            return Solver(self.study, problem, self._prior, deadline)


def _answer(study: Study, solver: Solver, prior: str, required: float | None) -> Bound:
    problem = solver.problem
    before = solver.system(FULL_POINTS)
    after, beta = solver.after_system_tests(before)
    warnings = [
        *cautions.component_warnings(study, solver),
        *cautions.prior_warnings(study, solver, prior, before, after, required),
        *cautions.fit_warnings(solver, before),
        *cautions.error_warnings(before, after),
    ]
    grid = solver.grid
    blocks = {
        name: _described(block, fitted_beta(block, grid), grid)
        for name, block in solver.blocks(before).items()
    }
    if missing := [name for name in problem.system.logic.blocks if name not in blocks]:
        warnings.append(
            f"To save time, the posteriors of the largest blocks are left out: {listed(missing)}. "
            "The system's does not depend on them."
        )
    system = _described(after, beta, grid)
    details = {
        "estimate": system.mean,
        "sd": system.sd,
        "numerical_error": after.error,
        "beta": system.beta,
        "equivalent": system.equivalent,
        "_posterior": system,
        "blocks": blocks,
        "components": {name: {"posterior": own} for name, own in _components(solver).items()},
    }
    basis = (
        f"A quantile of the posterior under {_priors_in_words(study, problem, prior)}, found "
        f"{after.how}; it holds only if those priors do."
    )
    return Bound(after.hazard, "posterior", basis, warnings=tuple(warnings), details=details)


def _priors_in_words(study: Study, problem: Problem, prior: str) -> str:
    names = np.array(problem.system.components, dtype=object)[problem.under_test]
    own = [getattr(study.components[name], "prior", None) not in (None, prior) for name in names]
    default = "uniform priors" if prior == "uniform" else "Jeffreys' priors"
    if not any(own):
        return default
    return "the components' own priors" + ("" if all(own) else f" and otherwise {default}")


def _components(solver: Solver) -> dict[str, Distribution]:
    described = {}
    for name, conjugate in solver.components.items():
        if conjugate not in described:
            posterior = Posterior.of_conjugate(conjugate, solver.laws[name], solver.grid)
            beta = fitted_beta(posterior, solver.grid)
            described[conjugate] = _described(posterior, beta, solver.grid)
    return {name: described[conjugate] for name, conjugate in solver.components.items()}


def _described(posterior: Posterior, beta: BetaPosterior | None, grid: Grid) -> Distribution:
    curve: tuple[tuple[float, float], ...] = ()
    if len(posterior.table) > 1:
        fails, height = density(posterior.table, grid, _CURVE_SCORES)
        curve = tuple(zip(fails.tolist(), height.tolist(), strict=True))
    return Distribution(
        mean=posterior.works,
        sd=posterior.sd,
        lower_bound=math.exp(-posterior.hazard),
        beta=Beta(a=beta.a, b=beta.b) if beta else None,
        equivalent=_equivalent(beta) if beta else None,
        _unreliability=posterior.fails,
        _unreliability_bound=-math.expm1(-posterior.hazard),
        _curve=curve,
    )


def _equivalent(beta: BetaPosterior) -> Equivalent:
    """a + b − 2 trials with b − 1 failures. No count can be negative, though a or b is below 1."""
    failures = max(0, round(beta.b - 1))
    return Equivalent(trials=max(failures, round(beta.a + beta.b - 2)), failures=failures)
