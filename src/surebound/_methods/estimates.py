"""What each component's own results say of it, and the system estimate that follows.

Counts are shaped (components, outcomes). An array of outcomes has a row for every node.
"""

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.distributions import hazard_limit
from surebound._proof.problem import OUTERMOST, Problem


def own_hazards(problem: Problem) -> Floats:
    """The hazard of each component's own lower bound, or its stated one."""
    rows = zip(problem.size, problem.failures, problem.timed, strict=True)
    limits = [hazard_limit(*row, problem.alpha) for row in rows]
    return np.where(problem.under_test, limits, problem.known)


def likeliest_hazards(problem: Problem, failures: Floats) -> Floats:
    """The maximum-likelihood hazards. An untested component counts as failed."""
    size, timed = problem.size[:, None], problem.timed[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = failures / size
        hazards = np.where(size > 0, np.where(timed, rate, 0.0 - np.log1p(-rate)), np.inf)
    return np.where(problem.under_test[:, None], hazards, problem.known[:, None])


def component_moments(problem: Problem, failures: Floats) -> tuple[Floats, Floats]:
    """Each component's likeliest hazard, and the variance of its estimated reliability P.

    That is P(1 − P)/(n − 1) from n trials, and P²d/n² from d failures in n missions.
    """
    hazards = likeliest_hazards(problem, failures)
    size, estimate = problem.size[:, None], np.exp(-hazards)
    variance = np.where(
        problem.timed[:, None],
        failures * (estimate / np.where(size > 0, size, 1)) ** 2,
        estimate * -np.expm1(-hazards) / np.maximum(size - 1, 1),
    )
    return hazards, np.where(problem.under_test[:, None], variance, 0.0)


def system_moments(problem: Problem, outcomes: Floats) -> tuple[Floats, Floats, Floats]:
    """The estimated reliability, unreliability and their variance, for each outcome.

    The gradient of the structure carries the components' variances to the system.
    """
    hazards, variance = component_moments(problem, outcomes[:OUTERMOST])
    works, fails, slope = problem.system.importance(hazards)
    spread = (slope**2 * variance)[problem.under_test].sum(axis=0)
    if not problem.whole.size:
        return works, fails, spread
    return _pooled(problem, works, fails, spread, outcomes[OUTERMOST])


def _pooled(
    problem: Problem, works: Floats, fails: Floats, variance: Floats, system_failures: Floats
) -> tuple[Floats, Floats, Floats]:
    """Add the system's own tests to the number of such tests that would have this variance.

    A variance of 0 would be worth infinitely many and drown the real ones, so there the
    components count for their smallest sample.
    """
    smallest = min(problem.size[problem.uncertain], default=0.0)
    worth = np.where(
        variance > 0, works * fails / np.where(variance > 0, variance, 1) + 1, smallest
    )
    trials = worth + problem.whole.size
    works = (worth * works + problem.whole.size - system_failures) / trials
    fails = (worth * fails + system_failures) / trials
    return works, fails, works * fails / np.maximum(trials - 1, 1)
