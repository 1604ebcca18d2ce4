"""Lists of running times, in which a pair stands for a time and how many units ran for it.

A fleet may have millions, so each step here is a single pass of a built-in where it can be.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, cast

from surebound._model import checks
from surebound._model.errors import InputError, shown

Times = Sequence[float | tuple[float, int]]


class Runs(NamedTuple):
    """Running times, and how many units ran for each."""

    times: Sequence[float]
    units: Sequence[int]

    @classmethod
    def of(cls, times: Times) -> "Runs":
        if tuple not in set(map(type, times)):
            return cls(cast("Sequence[float]", times), (1,) * len(times))
        return cls(*zip(*(t if isinstance(t, tuple) else (t, 1) for t in times), strict=True))

    def counted(self) -> Counter[float]:
        """How many units ran for each distinct time."""
        if set(self.units) <= {1}:
            return Counter(self.times)
        counts = Counter[float]()
        for time, units in zip(*self, strict=True):
            counts[time] += units
        return +counts


def checked_times(value: object, place: str) -> Times:
    """A list of times, or of pairs of a time and a count."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        raise InputError(f"{shown(value)} is not a list", "Write it as [120, 300, 300].", place)
    if set(map(type, value)) == {float} and math.isfinite(sum(value)) and min(value) >= 0:
        return tuple(value)
    return tuple(
        (checks.non_negative(item[0], place), checks.count(item[1], place))
        if isinstance(item, list | tuple) and len(item) == 2
        else checks.non_negative(item, place)
        for item in value
    )
