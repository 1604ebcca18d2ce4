"""What a reader of a posterior bound should be warned of."""

import math
from collections.abc import Iterator

import numpy as np

from surebound._methods.posterior.fit import fitted_beta, is_poor
from surebound._methods.posterior.priors import BetaPosterior, Certain, GammaPosterior
from surebound._methods.posterior.solver import QUICK_POINTS, Solver
from surebound._methods.posterior.summary import Posterior
from surebound._model.study import Study, listed
from surebound._proof.rounding import within
from surebound._structure.system import to_hazard

_PRIOR_SHIFT = 2.0  # Warn if the priors move the estimate by more standard deviations.
_LARGE_ERROR = 0.05  # As a share of the bound's unreliability.


def component_warnings(study: Study, solver: Solver) -> Iterator[str]:
    """Components that matter, and whose posterior owes more to the prior than to tests."""
    problem = solver.problem
    improper, untested, outweighed = [], [], []
    for row in np.flatnonzero(problem.under_test & problem.system.relevant):
        name, size = problem.system.components[row], problem.size[row]
        posterior = solver.components[name]
        prior = getattr(study.components[name], "prior", None)
        if isinstance(posterior, Certain):
            improper.append(name)
        elif size == 0:
            untested.append(name)
        elif isinstance(prior, tuple) and _worth(posterior) > 2 * size:
            outweighed.append(name)
    if improper:
        yield (
            f"With no running time and a prior that has none, there is no proper posterior for "
            f"{listed(improper)}: counted as certain to fail. Give test results, or "
            "prior = [shape, exposure]."
        )
    if untested:
        yield f"There are no test results for {listed(untested)}: the prior alone stands for them."
    if outweighed:
        yield f"The prior counts for more than the tests do for {listed(outweighed)}."


def prior_warnings(
    study: Study,
    solver: Solver,
    prior: str,
    before: Posterior,
    after: Posterior,
    required: float | None,
) -> Iterator[str]:
    """Whether the priors, and not the tests, decide the estimate or the verdict."""
    if before.sd == 0:
        return
    works, fails = _from_tests_alone(solver)
    shift = abs(fails - before.fails if before.fails < 0.5 else works - before.works)
    # Whole-system tests dilute the shift in step with the variance, so its ratio to sd falls.
    ratio = shift / before.sd * min(1.0, after.sd / before.sd)
    if ratio > _PRIOR_SHIFT:
        yield (
            "The priors, not the tests, decide this answer: they move the estimated unreliability "
            f"from {fails:.3g} to {before.fails:.3g}, far more than its standard deviation of "
            f"{before.sd:.2g}. The exact method needs no prior."
        )
    elif required is not None:
        yield from _verdict_warning(study, solver, prior, after, required)


def fit_warnings(solver: Solver, before: Posterior) -> Iterator[str]:
    """Whether the system's beta is too poor to stand for its posterior, or to carry its tests."""
    tested = solver.problem.whole.size > 0
    beta = fitted_beta(before, solver.grid)
    if beta is None:
        if tested:
            yield (
                "The whole-system tests cannot change this posterior, as the components leave no "
                "doubt of the system's reliability. The exact method does use them."
            )
    elif is_poor(before, solver.grid, beta):
        yield "A beta density fits the system's posterior poorly, so " + (
            "the whole-system tests were also applied without it, and the lower result is given."
            if tested
            else "do not rely on the equivalent tests. The bound does not depend on the fit."
        )


def error_warnings(before: Posterior, after: Posterior) -> Iterator[str]:
    """Whether the numerical error takes a noticeable share of the bound."""
    if before.hurried:
        yield "The time limit cut the sampling short. A longer limit would give a tighter bound."
    if after.error > _LARGE_ERROR * -math.expm1(-after.hazard):
        yield (
            f"The numerical error is large: the bound may lie as much as {after.error:.2g} below "
            "the posterior's true quantile."
        )


def _worth(posterior: BetaPosterior | GammaPosterior) -> float:
    """The trials or missions that a prior and the tests are worth together."""
    if isinstance(posterior, GammaPosterior):
        return posterior.missions
    return posterior.a + posterior.b - 2


def _from_tests_alone(solver: Solver) -> tuple[float, float]:
    """The system's reliability and unreliability at the maximum-likelihood estimates."""
    problem = solver.problem
    means = np.array([posterior.moments()[:2] for posterior in solver.components.values()])
    tested = problem.under_test & (problem.size > 0)
    rate = problem.failures / np.where(tested, problem.size, 1)
    hazards = np.where(problem.timed, rate, to_hazard(np.maximum(1 - rate, 0), rate))
    hazards = np.where(tested, hazards, to_hazard(*means.reshape(-1, 2).T))
    works, fails = problem.system.probabilities(hazards)
    return float(works), float(fails)


def _verdict_warning(
    study: Study, solver: Solver, prior: str, after: Posterior, required: float
) -> Iterator[str]:
    other = "jeffreys" if prior == "uniform" else "uniform"
    solver = Solver(study, solver.problem, other, solver.deadline)
    alternative = solver.after_system_tests(solver.system(QUICK_POINTS))[0]
    met = within(after.hazard, required)
    # Take the end of the range that agrees most, so that numerical error cannot raise the warning.
    hazard = float(np.logaddexp(0, alternative.least)) if met else alternative.hazard
    if within(hazard, required) != met:
        yield (
            f"The prior decides the verdict: with the {other} prior in place of the {prior} one, "
            f"the requirement would {'not ' if met else ''}be met."
        )
