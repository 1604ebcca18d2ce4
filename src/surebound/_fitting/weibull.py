"""The Weibull law by maximum likelihood, and its profile-likelihood limits.

With the cumulative hazard H(t) = λtᵏ, the log-likelihood is

    Σ ln H′(failure) − Σ (H(end) − H(start)) + Σ ln(1 − exp(H(lower) − H(upper)))

over the exact failures, the spans for which units were watched, and the failures that lie between
two ages. A unit of the last kind is watched up to its lower age. This covers lives, late starts,
repairs that leave a unit as old as it was, and inspections.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from surebound._model.errors import InputError
from surebound._model.log import Ages
from surebound._model.wear import USE_A_RANGE

Floats = NDArray[np.float64]

_LEAST, _MOST = 1e-3, 1e3  # Shapes, which stand for 0 and infinity.
_FLAT = 1e-6  # A peak must stand this far above both ends of the log-likelihood.
_OUTLINE = 41  # Shapes at which a band is worked out.


class Weibull:
    """The fit to one component's ages. Inside, each age is a logarithm and the oldest is 0.

    Attributes:
        shape: The likeliest shape.
    """

    def __init__(self, ages: Ages) -> None:
        ends, units = _floats(ages.ends), _floats(ages.ends.values())
        kept = (ends > 0) & (units != 0)
        if not kept.any():
            raise InputError("no unit was seen working, so no fit exists", USE_A_RANGE, "shape")
        times, counts = _floats(ages.failures), _floats(ages.failures.values())
        intervals = Counter(ages.intervals)
        if at_once := ages.failures.get(0.0):  # That was rounded down from less than any other age.
            intervals[0.0, float(ends[kept].min())] += at_once
        self._oldest = math.log(ends[kept].max())
        self._ends, self._units = np.log(ends[kept]) - self._oldest, units[kept]
        self._exact = float(counts[times > 0].sum())
        self._sum = float(counts[times > 0] @ (np.log(times[times > 0]) - self._oldest))
        with np.errstate(divide="ignore"):
            spans = np.log(np.array(list(intervals), float).reshape(-1, 2)) - self._oldest
        self._upper, self._widths = spans[:, 1], spans[:, 1] - spans[:, 0]
        self._found = _floats(intervals.values())
        self._regions: dict[float, tuple[float, float]] = {}

        self.shape, self._peak = _greatest(self._profile, _LEAST, _MOST)
        if not max(self._profile(_LEAST), self._profile(_MOST)) < self._peak - _FLAT:
            raise InputError("no one Weibull shape fits these failures best", USE_A_RANGE, "shape")
        self._log_rate = _Slice(self, self.shape).log_rate(0.0)

    @property
    def scale(self) -> float:
        """The age by which 63 % have failed."""
        log_scale = self._oldest - self._log_rate / self.shape
        return math.exp(log_scale) if log_scale < 700 else math.inf

    def log_hazard(self, age: float) -> float:
        """The estimate of ln H at this age."""
        return self._log_rate + self.shape * (math.log(age) - self._oldest)

    def shape_interval(self, alpha: float) -> tuple[float, float]:
        """Two-sided, at the confidence 1 − alpha. An end that the results leave open is 0 or ∞."""
        low, high = self._region(_drop(alpha / 2))
        return 0.0 if low == _LEAST else low, math.inf if high == _MOST else high

    def log_hazard_bound(self, age: float, alpha: float) -> float:
        """The one-sided upper limit of ln H: its greatest value in the likelihood region."""
        drop, log_age = _drop(alpha), math.log(age) - self._oldest

        def highest(shape: float) -> float:
            return self._edge(shape, drop, 1) + shape * log_age

        low, high = self._region(drop)
        return max(_greatest(highest, low, high)[1], highest(low), highest(high))

    def band(self, ages: Floats, alpha: float) -> tuple[Floats, Floats]:
        """Both one-sided limits of ln H at many ages, closely enough to draw."""
        drop = _drop(alpha)
        low, high = np.log(self._region(drop))
        shapes = np.exp(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, _OUTLINE)) ** 2)
        slopes = np.outer(np.log(ages) - self._oldest, shapes)
        lower, upper = (slopes + [self._edge(k, drop, side) for k in shapes] for side in (-1, 1))
        return lower.min(axis=1), upper.max(axis=1)

    def _profile(self, shape: float) -> float:
        return _Slice(self, shape).peak

    def _edge(self, shape: float, drop: float, side: int) -> float:
        """ln λ on one side of the region whose log-likelihood is within `drop` of the peak."""
        cut = _Slice(self, shape)
        return cut.log_rate(max(cut.peak - self._peak + drop, 0.0), side)

    def _region(self, drop: float) -> tuple[float, float]:
        """The shapes that this region spans."""

        def above(log_shape: float) -> float:
            return self._profile(math.exp(log_shape)) - self._peak + drop

        def end(limit: float) -> float:
            near, far = math.log(self.shape), math.log(limit)
            if above(near) <= 0:
                return self.shape
            step = math.copysign(2 / math.sqrt(self._exact + self._found.sum()), far - near)
            while abs(step) < abs(far - near) and above(near + step) > 0:
                near, step = near + step, 2 * step
            if abs(step) < abs(far - near):
                far = near + step
            elif above(far) >= 0:
                return limit
            return math.exp(optimize.brentq(above, near, far, xtol=1e-10))

        if drop not in self._regions:
            self._regions[drop] = end(_LEAST), end(_MOST)
        return self._regions[drop]


class _Slice:
    """The log-likelihood at one shape. It is concave in y, the log of the watches' hazard."""

    def __init__(self, fit: Weibull, shape: float) -> None:
        self._exact, self._found = fit._exact, fit._found
        self._watched = math.log(max(float(fit._units @ np.exp(shape * fit._ends)), 1e-300))
        self._gaps = shape * fit._upper + np.log(-np.expm1(-shape * fit._widths)) - self._watched
        self._rest = fit._exact * (math.log(shape) - self._watched) + shape * fit._sum
        self._best = math.log(fit._exact + fit._found.sum())
        if len(self._found):
            least = min(-float(self._gaps.max()), 0.0) - 5
            self._best = optimize.brentq(self._slope, least, self._best + 1, maxiter=500)
        self.peak = self._height(self._best)

    def log_rate(self, drop: float, side: int = 1) -> float:
        """ln λ, where the log-likelihood is `drop` below this slice's peak."""

        def above(distance: float) -> float:
            return self._height(self._best + side * distance) - self.peak + drop

        reach = 1.0
        while above(reach) > 0:
            reach *= 2
        distance: float = optimize.brentq(above, 0, reach, maxiter=500) if drop else 0.0
        return self._best + side * distance - self._watched

    def _height(self, y: float) -> float:
        height = self._rest + self._exact * y - math.exp(min(y, 700))
        if len(self._found):
            logs = np.minimum(y + self._gaps, 5)  # Beyond that, a failure is certain.
            height += float(self._found @ (logs + np.log(special.exprel(-np.exp(logs)))))
        return height

    def _slope(self, y: float) -> float:
        shares = 1 / special.exprel(np.exp(np.minimum(y + self._gaps, 5)))
        return self._exact - math.exp(y) + float(self._found @ shares)


def _drop(alpha: float) -> float:
    """How far the log-likelihood falls at a one-sided limit. None lies short of the estimate."""
    return min(float(special.ndtri(alpha)), 0.0) ** 2 / 2


def _greatest(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """The shape at which a function with one peak is greatest, and its value there."""
    found = optimize.minimize_scalar(
        lambda log_shape: -function(math.exp(log_shape)),
        bounds=(math.log(low), math.log(high)),
        method="bounded",
        options={"xatol": 1e-8},
    )
    return math.exp(found.x), -float(found.fun)


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, float)
