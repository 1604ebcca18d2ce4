"""What each component's own results say of it, and the system estimate that follows.

Counts are shaped (components, outcomes). An array of outcomes has one more row, for the failures
of the whole system.
"""

import math

import numpy as np

from surebound._proof.arrays import Flags, Floats
from surebound._proof.distributions import binomial_hazard, poisson_mean
from surebound._proof.problem import Problem


def uncertain(problem: Problem) -> Flags:
    """The components that can matter and whose reliability is not stated."""
    return problem.under_test & problem.system.relevant


def known_hazard(problem: Problem) -> float:
    """The system's hazard if every component under test were perfect."""
    return float(problem.system.hazard(np.where(problem.under_test, 0.0, problem.known)))


def own_hazard(size: float, failures: float, timed: bool, alpha: float) -> float:
    """The hazard of one item's exact lower bound."""
    if timed:
        return poisson_mean(failures, alpha) / size if size > 0 else math.inf
    return binomial_hazard(size, failures, alpha)


def own_hazards(problem: Problem) -> Floats:
    """The hazard of each component's own lower bound, or its stated one."""
    rows = zip(problem.size, problem.failures, problem.timed, strict=True)
    limits = [own_hazard(*row, problem.alpha) for row in rows]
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
    hazards, variance = component_moments(problem, outcomes[:-1])
    works, fails, slope = problem.system.importance(hazards)
    spread = (slope**2 * variance)[problem.under_test].sum(axis=0)
    if not problem.system_trials:
        return works, fails, spread
    return _pooled(problem, works, fails, spread, outcomes[-1])


def _pooled(
    problem: Problem, works: Floats, fails: Floats, variance: Floats, system_failures: Floats
) -> tuple[Floats, Floats, Floats]:
    """Add the system's own tests to the number of such tests that would have this variance.

    A variance of 0 would be worth infinitely many and drown the real ones, so there the
    components count for their smallest sample.
    """
    smallest = min(problem.size[uncertain(problem)], default=0.0)
    worth = np.where(
        variance > 0, works * fails / np.where(variance > 0, variance, 1) + 1, smallest
    )
    trials = worth + problem.system_trials
    works = (worth * works + problem.system_trials - system_failures) / trials
    fails = (worth * fails + system_failures) / trials
    return works, fails, works * fails / np.maximum(trials - 1, 1)
