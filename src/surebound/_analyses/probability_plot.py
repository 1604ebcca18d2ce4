"""The numbers of a Weibull probability plot: ln H against the age, with H the cumulative hazard."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from surebound._fitting.weibull import Weibull
from surebound._model.errors import InputError
from surebound._model.evidence import TimeOnTest, ages_of
from surebound._model.log import Ages
from surebound._proof.arrays import Floats
from surebound._proof.worth import fit_of

_ROUNDS = 500  # Of Turnbull's iteration, which is plenty for a picture.


@dataclass(frozen=True, eq=False)
class ProbabilityPlot:
    """One component's results. Ages are in time on test.

    Attributes:
        ages, log_hazards: The points, which assume no law.
        suspensions: The ages at which more watches ended than units failed.
        log_rate: ln of the likeliest constant failure rate.
        fit: None where the failures allow none.
    """

    ages: Floats
    log_hazards: Floats
    suspensions: Floats
    log_rate: float
    fit: Weibull | None


def has_plot(part: object) -> bool:
    """Whether a component has a failure, and the age of every one is known."""
    ages = ages_of(part) if isinstance(part, TimeOnTest) else None
    return ages is not None and (any(ages.failures) or bool(ages.intervals))


def probability_plot(part: TimeOnTest) -> ProbabilityPlot:
    """The plot of a component that `has_plot`."""
    ages = ages_of(part)
    assert ages is not None
    fit = None
    with suppress(InputError):
        fit = fit_of(part)
    left = dict(ages.ends)
    for age, count in (*ages.failures.items(), *((a, n) for (a, _), n in ages.intervals.items())):
        left[age] = left.get(age, 0) - count
    suspensions = np.array([age for age, count in left.items() if age > 0 and count > 0])
    return ProbabilityPlot(*_points(ages), suspensions, _log_rate(ages), fit)


def _points(ages: Ages) -> tuple[Floats, Floats]:
    """Nelson and Aalen's estimate, halfway up each step at an exact failure.

    A failure between two ages is shared out among the steps there, by Turnbull's iteration.
    """
    grid = np.array(sorted({*ages.failures, *(upper for _, upper in ages.intervals)} - {0.0}))
    exact = np.array([ages.failures.get(age, 0) for age in grid.tolist()], float)
    ends, units = np.array(sorted(ages.ends.items()), float).T
    watched = np.append(np.cumsum(units[::-1])[::-1], 0.0)[np.searchsorted(ends, grid)]
    failed, at_risk = exact, watched
    if ages.intervals:
        first, after = np.searchsorted(grid, np.array(list(ages.intervals)), side="right").T
        counts = np.array(list(ages.intervals.values()), float)

        def spread(weights: Floats) -> Floats:
            starting, ending = (np.bincount(i, weights, len(grid) + 1) for i in (first, after))
            return np.asarray(np.cumsum(starting - ending)[:-1], float)

        steps = np.full(len(grid), 1 / (len(grid) + 1))
        for _ in range(_ROUNDS):
            alive = np.append(1.0, np.cumprod(1 - steps))
            weights = counts / np.maximum(alive[first] - alive[after], 1e-300)
            share = alive[:-1] * spread(weights)
            failed = exact + share * steps
            at_risk = watched + share - spread(weights * alive[after])
            steps = np.clip(failed / np.maximum(at_risk, 1e-300), 0, 1 - 1e-9)
    at_risk = np.maximum(at_risk, 1.0)
    tied = special.digamma(at_risk + 1) - special.digamma(np.maximum(at_risk - failed, 0) + 1)
    jumps = np.where(failed > at_risk, failed / at_risk, tied)
    hazards = np.cumsum(jumps) - jumps * (exact > 0) / 2
    kept = failed > 0.01
    return grid[kept], np.log(hazards[kept])


def _log_rate(ages: Ages) -> float:
    """A unit that failed between two ages is taken to have run halfway."""
    time = sum(age * units for age, units in ages.ends.items())
    time += sum(count * (upper - lower) / 2 for (lower, upper), count in ages.intervals.items())
    return math.log((sum(ages.failures.values()) + sum(ages.intervals.values())) / time)
