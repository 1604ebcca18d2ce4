"""The format's arithmetic, its failure laws, and the means of its random deviates.

Each function raises ValueError or ArithmeticError where it has no value.
"""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import NamedTuple


class Operation(NamedTuple):
    """A function, and the least and the most arguments that it takes."""

    function: Callable[..., float]
    least: int
    most: int | None


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _exponential(rate: float, time: float) -> float:
    _require(min(rate, time) >= 0)
    return -math.expm1(-rate * time)


def _repairable(on_demand: float, rate: float, repair: float, time: float) -> float:
    """The format's GLM, as a sum of terms that are not negative, to keep small values' digits."""
    _require(0 <= on_demand <= 1 and min(rate, repair, time) >= 0)
    total = rate + repair
    settled = rate / total * _exponential(total, time) if total else 0.0
    return min(1.0, settled + on_demand * math.exp(-total * time))


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _require(min(scale, shape) > 0 and min(shift, time) >= 0)
    return -math.expm1(-math.pow(max(time - shift, 0) / scale, shape))


def _periodic_test(rate: float, *others: float) -> float:
    """Unavailability with instant tests: at `first`, and then every `interval`.

    At the very moment of a test it is the value just before, which is the higher.
    """
    repair, interval, first, time = others if len(others) == 4 else (math.inf, *others)
    _require(interval > 0 and min(rate, repair, first, time) >= 0)
    if time <= first:
        return _exponential(rate, time)
    since = math.fmod(time - first, interval)
    if since < 1e-12 * time:  # A test falls here, but for rounding.
        since = min(interval, time - first)
    if repair == math.inf:
        return _exponential(rate, since)

    def back_at_work(span: float) -> float:
        """The chance that a unit sent for repair is working after this long."""
        gap = abs(repair - rate)
        overlap = _exponential(gap, span) / gap if gap else span
        return repair * math.exp(-min(rate, repair) * span) * overlap

    # From one test to the next, q becomes fresh + carried · q.
    fresh = _exponential(rate, interval)
    leaving = fresh + back_at_work(interval)
    kept = (1 - leaving) ** round((time - first - since) / interval)
    down = _exponential(rate, first) * kept + (fresh * (1 - kept) / leaving if leaving else 0.0)
    return (1 - down) * _exponential(rate, since) + down * (1 - back_at_work(since))


def _uniform(low: float, high: float) -> float:
    _require(low <= high)
    return (low + high) / 2


def _normal(mean: float, deviation: float) -> float:
    _require(deviation >= 0)
    return mean


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    """Three arguments are the mean, an error factor and its level. Two are μ and σ of the log."""
    if level is None:
        _require(second >= 0)
        return math.exp(first + second**2 / 2)
    _require(first > 0 and second >= 1 and 0 < level < 1)
    return first


def _gamma(shape: float, scale: float) -> float:
    _require(min(shape, scale) > 0)
    return shape * scale


def _beta(a: float, b: float) -> float:
    _require(min(a, b) > 0)
    return a / (a + b)


def _histogram(start: float, *bins: float) -> float:
    """`bins` holds each bin's upper end and then its value. A bin weighs as much as it is wide."""
    ends, values = (start, *bins[::2]), bins[1::2]
    widths = [high - low for low, high in pairwise(ends)]
    _require(min(widths) > 0)
    return math.fsum(map(operator.mul, widths, values)) / (ends[-1] - start)


def _weighted_histogram(start: float, *bins: float) -> float:
    """`bins` holds each bin's upper end and then its weight. A bin's value is its middle."""
    spans, weights = list(pairwise((start, *bins[::2]))), bins[1::2]
    _require(all(low < high for low, high in spans) and min(weights) >= 0)
    middles = [(low + high) / 2 for low, high in spans]
    return math.fsum(map(operator.mul, middles, weights)) / math.fsum(weights)


_UNARY = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan")
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

LAWS = {
    "exponential": Operation(_exponential, 2, 2),
    "GLM": Operation(_repairable, 4, 4),
    "Weibull": Operation(_weibull, 4, 4),
    "periodic-test": Operation(_periodic_test, 4, 5),
}
OPERATIONS = {
    **LAWS,
    **{n: Operation(getattr(math, n), 1, 1) for n in (*_UNARY, "tanh", "sqrt", "ceil", "floor")},
    **{tag: Operation(getattr(operator, name), 2, 2) for tag, name in _COMPARISONS.items()},
    "pi": Operation(lambda: math.pi, 0, 0),
    "neg": Operation(operator.neg, 1, 1),
    "abs": Operation(abs, 1, 1),
    "not": Operation(operator.not_, 1, 1),
    "mod": Operation(math.fmod, 2, 2),
    "pow": Operation(math.pow, 2, 2),
    "add": Operation(lambda *terms: math.fsum(terms), 1, None),
    "sub": Operation(lambda *terms: reduce(operator.sub, terms), 1, None),
    "mul": Operation(lambda *terms: math.prod(terms), 1, None),
    "div": Operation(lambda *terms: reduce(operator.truediv, terms), 1, None),
    "min": Operation(lambda *terms: min(terms), 1, None),
    "max": Operation(lambda *terms: max(terms), 1, None),
    "mean": Operation(lambda *terms: math.fsum(terms) / len(terms), 1, None),
    "and": Operation(lambda *terms: all(terms), 1, None),
    "or": Operation(lambda *terms: any(terms), 1, None),
    "uniform-deviate": Operation(_uniform, 2, 2),
    "normal-deviate": Operation(_normal, 2, 2),
    "lognormal-deviate": Operation(_lognormal, 2, 3),
    "gamma-deviate": Operation(_gamma, 2, 2),
    "beta-deviate": Operation(_beta, 2, 2),
    "histogram": Operation(_histogram, 2, None),
}
# Where SCRAM 0.16 departs from the specification.
BY_SCRAM = {
    "histogram": Operation(_weighted_histogram, 2, None),
    "mod": Operation(lambda one, other: math.fmod(int(one), int(other)), 2, 2),
}

# What to check where an operation has no value.
ARGUMENTS = {
    "exponential": "a failure rate and a time, neither negative",
    "GLM": "a probability, a failure rate, a repair rate and a time",
    "Weibull": "a scale, a shape, a time shift and a time",
    "periodic-test": "a failure rate, a repair rate or none, an interval, a first test and a time",
    "uniform-deviate": "the lower end and then the upper",
    "normal-deviate": "a mean and a standard deviation",
    "lognormal-deviate": "a mean, an error factor of 1 or more, and its level, such as 0.95; "
    "or else μ and σ of the logarithm",
    "gamma-deviate": "a positive shape and scale",
    "beta-deviate": "two positive shapes",
    "histogram": "bins whose upper ends rise",
}
