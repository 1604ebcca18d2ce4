"""Checks of single values, shared by files, flags and Python arguments."""

import math
from collections.abc import Collection, Mapping
from decimal import Decimal, InvalidOperation
from numbers import Real
from typing import Any

from surebound._model.errors import InputError, shown, suggestion
from surebound._model.notice import Notice

MAX_COUNT = 10**15  # A float holds every whole number up to here.


def number(value: object, place: str) -> float:
    """A finite real number."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        remedy = "Write the number alone, unquoted, with any decimals after a point."
        text = value if isinstance(value, str) else ""
        problem = Notice("{} is not a number", shown(value), kind="not a number", text=text)
        raise InputError(problem, remedy, place)
    try:
        result = float(value)
    except (OverflowError, ValueError):
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{shown(value)} is not a finite number", "Write the real value.", place)
    return result


def count(value: object, place: str, *, least: int = 0) -> int:
    """A whole number of `least` or more. 50.0 counts as 50."""
    real = number(value, place)
    if not real.is_integer() or real < least:
        remedy = f"Write a whole number, {least} or more."
        raise InputError(f"{shown(value)} is not a valid count", remedy, place)
    if real > MAX_COUNT:
        raise InputError(f"{shown(value)} is too large", "Write a count of at most 1e15.", place)
    return int(real)


def positive(value: object, place: str) -> float:
    """A number above 0."""
    real = number(value, place)
    if real <= 0:
        raise InputError(f"{shown(value)} is not above 0", "Write a positive number.", place)
    return real


def factor(value: object, place: str) -> float:
    """A ratio of two times, from 1e-12 to 1e12."""
    real = positive(value, place)
    if not 1e-12 <= real <= 1e12:
        raise InputError(f"{real:g} is out of range", "Write a factor from 1e-12 to 1e12.", place)
    return real


def non_negative(value: object, place: str) -> float:
    """A number of 0 or more."""
    real = number(value, place)
    if real < 0:
        raise InputError(f"{shown(value)} is negative", "Write a number of 0 or more.", place)
    return real


def probability(value: object, place: str, *, ends: bool = False) -> float:
    """A probability written as 0.9 or "90%". Only with `ends` may it be 0 or 1."""
    remedy = 'Write it as a fraction or a percentage, such as 0.9 or "90%".'
    if isinstance(value, str):
        text = value.strip()
        try:
            real = float(Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
        except (InvalidOperation, ArithmeticError, ValueError):
            raise InputError(f"{shown(value)} is not a probability", remedy, place) from None
    else:
        real = number(value, place)
    if 0 < real < 1 or (ends and real in (0, 1)):
        return real
    if 1 < real < 100 and "%" not in str(value):
        remedy = f'Write {real / 100:.12g} or "{real:.12g}%".'
    span = "from 0 to 1" if ends else "above 0 and below 1"
    raise InputError(f"{shown(value)} is not {span}", remedy, place)


def text(value: object, place: str) -> str:
    """A string."""
    if not isinstance(value, str):
        raise InputError(f"{shown(value)} is not text", "Put it in quotes.", place)
    return value


def boolean(value: object, place: str) -> bool:
    """True or false."""
    if not isinstance(value, bool):
        raise InputError(f"{shown(value)} is not true or false", "Write true or false.", place)
    return value


def choice(value: object, place: str, choices: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{shown(value)} is not known", suggestion(value, choices), place)
    return value


def table(value: object, place: str, keys: Collection[str] | None = None) -> Mapping[str, Any]:
    """A mapping from names, all of them among `keys` where those are given."""
    if not isinstance(value, Mapping):
        remedy = "Write it as a table of names and values."
        raise InputError(f"{shown(value)} is not a table", remedy, place)
    for key in value:
        text(key, place)
        if keys is not None and key not in keys:
            where = f"{place}.{key}" if place else key
            raise InputError("this key is not known", suggestion(key, keys, len(keys)), where)
    return value


def complement(value: float) -> float:
    """1 − value for a number that a person typed, so that 0.999999999 gives exactly 1e-9."""
    return float(1 - Decimal(repr(float(value))))


def hazard_of(reliability: float) -> float:
    """−ln(reliability) for a number that a person typed, with all its digits."""
    if reliability > 0.5:
        return 0.0 - math.log1p(-complement(reliability))
    return -math.log(reliability) if reliability > 0 else math.inf
