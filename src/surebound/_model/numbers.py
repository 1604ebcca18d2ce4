"""Numbers for people. Whatever is claimed rounds down, and whatever is needed or risked, up."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

_WIDE = Context(prec=400)


def bound(reliability: float, unreliability: float | None = None) -> str:
    """A reliability rounded down: four decimals, or as many as show two digits past the nines."""
    return _reliability(reliability, unreliability, ROUND_FLOOR)


def estimate(reliability: float, unreliability: float | None = None) -> str:
    """A reliability that is no claim, rounded to the nearest, with the decimals of `bound`."""
    return _reliability(reliability, unreliability, ROUND_HALF_EVEN)


def failure_probability(hazard: float) -> str:
    """The chance of failure rounded up, where a reliability has too many nines to count."""
    chance = -math.expm1(-hazard)
    if not 0 < chance < 1e-4:
        return ""
    return f"{Context(prec=2, rounding=ROUND_CEILING).normalize(_decimal(chance)):e}"


def down(value: float, digits: int = 4) -> str:
    """A quantity that is claimed, such as a life, rounded down to significant digits."""
    return _significant(value, digits, ROUND_FLOOR)


def up(value: float, digits: int = 4) -> str:
    """A quantity that is needed or risked, rounded up to significant digits."""
    return _significant(value, digits, ROUND_CEILING)


def nearest(value: float, digits: int = 4) -> str:
    """A quantity that is neither claimed nor risked, rounded to significant digits."""
    return _significant(value, digits, ROUND_HALF_EVEN)


def plain(value: float) -> str:
    """A number that the user gave, or a sum of such, with no digits added or lost."""
    return f"{int(value):,}" if value == round(value, 0) and abs(value) < 1e16 else f"{value:,.15g}"


def percent(probability: float) -> str:
    """A confidence that the user gave, such as 90% or 99.99999%."""
    return f"{(Decimal(repr(float(probability))) * 100).normalize():f}%"


def counted(number: float, noun: str) -> str:
    """A count with its noun: 1 trial, 2,844 trials."""
    return f"{plain(number)} {noun}{'' if number == 1 else 's'}"


def beta(a: float, b: float) -> str:
    """A fitted beta density."""
    return f"Beta({nearest(a, 4)}, {nearest(b, 3)})"


def _decimal(value: float) -> Decimal:
    # Fifteen digits drop binary noise, which would round 0.9 down to 0.8999.
    return Decimal(f"{value:.15g}")


def _reliability(reliability: float, unreliability: float | None, rounding: str) -> str:
    if unreliability is not None and unreliability < 0.5:
        gap = _decimal(unreliability)
    else:
        gap = _WIDE.subtract(1, _decimal(reliability))
    if gap == 0 and unreliability is None and reliability < 1:
        gap = Decimal(1 - reliability)
    if gap in (0, 1):
        return str(1 - int(gap))
    if gap.adjusted() < -15:
        return f"1 - {up(float(gap), 2)}"
    step = Decimal(1).scaleb(min(-4, gap.adjusted() - 1))
    return f"{_WIDE.subtract(1, gap).quantize(step, rounding, _WIDE):f}"


def _significant(value: float, digits: int, rounding: str) -> str:
    if value == 0 or not math.isfinite(value):
        return f"{abs(value):g}"
    exact = _decimal(value)
    if not -5 <= exact.adjusted() < 15:
        return f"{Context(prec=digits, rounding=rounding).normalize(exact):e}"
    step = Decimal(1).scaleb(min(0, exact.adjusted() - digits + 1))
    return f"{exact.quantize(step, rounding).normalize():,f}"
