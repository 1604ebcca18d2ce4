"""How many missions a time on test is worth, under what is said of its wear.

The least worth that an assumption allows keeps a lower bound's confidence (Lemma 7.1). Each kind of
worth here only falls as the mission grows, which `life` relies on.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from surebound._model.evidence import TimeOnTest, ages_of
from surebound._model.wear import FIT, RISING, check_fit
from surebound._proof import rounding
from surebound._proof.arrays import Floats
from surebound._proof.distributions import poisson_mean

if TYPE_CHECKING:
    from surebound._fitting.weibull import Weibull


_LEAST, _MOST = math.log(1e-100), math.log(1e15)  # The range of worths that a search can handle.


class Worth(NamedTuple):
    """The missions, and the Weibull shape that gives them: stated, worst or fitted."""

    missions: float
    shape: float | None


def worth(part: TimeOnTest, operating_time: float, alpha: float) -> Worth:
    """What the test is worth for a mission in which the part works this long.

    See Lemma 7.2. Only a fit depends on `alpha`. It is worth as much as makes the Poisson bound
    equal its profile-likelihood bound, which is approximate.
    """
    mission = operating_time / part.acceleration
    if isinstance(part.shape, tuple):
        return least_worth(*runs_of(part), mission, *part.shape)
    if part.shape == RISING:
        times, units = covering(part, mission)
        return Worth(min(float(times @ units) / mission, math.exp(_MOST)), None)
    if part.shape == FIT:
        fit, mean = fit_of(part), poisson_mean(part.failures or 0, alpha)
        return Worth(_missions(math.log(mean) - fit.log_hazard_bound(mission, alpha)), fit.shape)
    return Worth(part._missions(operating_time), float(part.shape))


def least_worth(times: Floats, units: Floats, mission: float, low: float, high: float) -> Worth:
    """No more than the least of n(k) = Σ units·(time/mission)ᵏ for k from `low` to `high`.

    ln n is convex, so it lies above its tangent at any shape. The search only picks the tangent.
    """
    if not len(times):
        return Worth(0.0, None)
    logs = np.log(times) - math.log(mission)
    top = float(logs.max())

    def tangent(shape: float) -> tuple[float, float]:
        terms = units * np.exp(shape * (logs - top))
        return shape * top + math.log(terms.sum()), float(terms @ logs / terms.sum())

    for end, inward in ((low, 1), (high, -1)):
        value, slope = tangent(end)
        if slope * inward >= 0:
            return Worth(_missions(value), end)
    from scipy.optimize import brentq

    shape = float(brentq(lambda k: tangent(k)[1], low, high, xtol=1e-14, disp=False))
    value, slope = tangent(shape)
    least = value + min(slope * (low - shape), slope * (high - shape))
    # No exponent is larger than this, and nor is the slope times the range of shapes.
    largest = 1 + high * (float(np.abs(logs).max()) + abs(math.log(mission)))
    return Worth(_missions(least - rounding.error((len(times) + largest) * largest)), shape)


def runs_of(part: TimeOnTest) -> tuple[Floats, Floats]:
    """Each time on test above 0, and how many units ran for it."""
    if "runs" not in part._kept:
        times, units = (np.fromiter(column, float) for column in part._columns)
        kept = (times > 0) & (units > 0)
        part._kept["runs"] = times[kept], units[kept]
    times, units = part._kept["runs"]
    return times, units


def covering(part: TimeOnTest, mission: float) -> tuple[Floats, Floats]:
    """The runs that last for a whole mission, whose length is given in time on test."""
    times, units = runs_of(part)
    kept = times * (1 + rounding.EQUAL_LENGTH) >= mission
    return times[kept], units[kept]


def fit_of(part: TimeOnTest) -> Weibull:
    """The Weibull fit to its times on test. It raises InputError where they allow none."""
    from surebound._fitting.weibull import Weibull

    if "fit" not in part._kept:
        part._kept["fit"] = Weibull(check_fit(ages_of(part), part.failures or 0))
    fit: Weibull = part._kept["fit"]
    return fit


def _missions(logarithm: float) -> float:
    """A worth out of range is rounded down."""
    return math.exp(min(logarithm, _MOST)) if logarithm > _LEAST else 0.0
