"""The least value that passes a test, for tests that larger values pass too."""

from collections.abc import Callable
from decimal import ROUND_CEILING, Context, Decimal

_DIGITS = 6


def least_count(passes: Callable[[int], bool], low: int, high: int) -> int | None:
    """The least whole number from `low` to `high` that passes, or None if `high` does not.

    Whatever is returned has passed, and the number before it has failed or is below `low`.
    """
    if low > high:
        return None
    failed, tried, stride = low - 1, low, 1
    while not passes(tried):
        if tried == high:
            return None
        failed, tried, stride = tried, min(tried + stride, high), stride * 2
    while tried - failed > 1:
        middle = (failed + tried) // 2
        failed, tried = (failed, middle) if passes(middle) else (middle, tried)
    return tried


def least_real(passes: Callable[[float], bool], low: float, high: float, tolerance: float) -> float:
    """Nearly the least number up to `high` that passes. `high` is taken to pass."""
    while high - low > tolerance * high:
        middle = (low + high) / 2
        low, high = (low, middle) if passes(middle) else (middle, high)
    return high


def rounded_up(value: float) -> float:
    """A running time rounded up to six significant digits, so that it can be written down."""
    # Fifteen digits drop binary noise, which would round 0.1 + 0.2 up to 0.300001.
    return float(Context(prec=_DIGITS, rounding=ROUND_CEILING).plus(Decimal(f"{value:.15g}")))
