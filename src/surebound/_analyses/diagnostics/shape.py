"""The likelihood-ratio test of a Weibull shape, for lives and for repair histories alike.

With the scale fitted, the log-likelihood of a shape k is d·ln k + k·Σ ln tᵢ − d·ln Σ (endᵏ −
startᵏ), for d failures at the ages tᵢ of units that were watched from each start to each end.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from surebound._model.log import Ages
from surebound._model.wear import Shape, shape_limits

_LEAST_SHAPE, _MOST_SHAPE = 0.02, 50.0


class ShapeTest(NamedTuple):
    """The fitted shape, the usual chi-squared p-value, and the p-value to decide by."""

    fitted: float
    p: float
    corrected_p: float


def shape_test(ages: Ages, shape: Shape) -> ShapeTest | None:
    """The test of the allowed shape that is nearest to the fitted one.

    None where the failures are too few, were found by inspection, or all ended the test.
    """
    ends, units = np.array(list(ages.ends), float), np.array(list(ages.ends.values()), float)
    times = np.array(list(ages.failures), float)
    counts = np.array(list(ages.failures.values()), float)
    kept = (ends > 0) & (units != 0)
    ends, units, failures = ends[kept], units[kept], float(counts.sum())
    if ages.intervals or failures < 2 or not len(ends) or times.min() >= ends.max():
        return None
    # An age of 0 was rounded down from less than any other.
    times = np.where(times > 0, times, times[times > 0].min(initial=ends.min()) / 2)
    last = math.log(ends.max())
    logs, total = np.log(ends) - last, float(counts @ (np.log(times) - last))

    def likelihood(k: float) -> float:
        worth = float(units @ np.exp(k * logs))
        return failures * math.log(k / worth) + k * total if worth > 0 else -math.inf

    low, high = _LEAST_SHAPE, _MOST_SHAPE
    while high > low * 1.0001:  # The likelihood is concave, so the sign of its slope brackets k.
        k = math.sqrt(low * high)
        powers = units * np.exp(k * logs)
        is_rising = (failures / k + total) * powers.sum() > failures * (powers @ logs)
        low, high = (k, high) if is_rising else (low, k)
    least, most = shape_limits(shape)
    statistic = max(0.0, 2 * (likelihood(low) - likelihood(min(max(low, least), most))))
    # Uncorrected, a few failures would reject a true shape several times too often. This Bartlett
    # factor was set by simulation of the worst case, in which every unit fails.
    corrected = statistic * (failures - 1) / (failures + 1)
    return ShapeTest(low, float(special.chdtrc(1, statistic)), float(special.chdtrc(1, corrected)))
