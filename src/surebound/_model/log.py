"""What a table tells beyond a component's totals. Of the bounds, only a fit's uses this."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from surebound._model.frozen import FrozenMap


class Groups(NamedTuple):
    """One division of a component's results: each group's trials or exposure, and its failures."""

    kind: str  # "row", "unit" or "lot".
    labels: Sequence[object]
    sizes: Sequence[float]
    failures: Sequence[int]


class Ages(NamedTuple):
    """When units were watched, and when they failed.

    Attributes:
        ends: How many watches ended at each age, less how many began there.
        failures: How many failures there were at each age.
        intervals: How many more there were between two ages. Such a watch ends at the lower.
    """

    ends: Mapping[float, int]
    failures: Mapping[float, int]
    intervals: Mapping[tuple[float, float], int] = FrozenMap()


class Order(NamedTuple):
    """A table's rows from top to bottom: each one's component, trials or exposure, and failures.

    Attributes:
        units: Among how many units each row's exposure is shared, where a row is no total.
    """

    names: Sequence[str]
    sizes: Sequence[float]
    failures: Sequence[int]
    units: Sequence[int]


class Log(NamedTuple):
    """One component's rows.

    Attributes:
        size: The trials or exposure that they add up to.
        failures: The failures that they add up to.
        runs: How many units ran for each time, where that is known.
        ages: Given where the age at every failure is known, or two between which it lies.
        groups: Its rows, units and lots.
        articles: How many articles its trials were of, and how many of those ever failed.
        may_overlap: Whether rows that were added up may include one another.
        order: The rows of the whole table, where some component has several.
        late: Whether some runs did not start from new, though they count as if they had.
        inspected: Whether some units count only up to the age at which they were last seen working.
    """

    size: float = 0.0
    failures: int = 0
    runs: Mapping[float, int] | None = None
    ages: Ages | None = None
    groups: tuple[Groups, ...] = ()
    articles: tuple[int, int] | None = None
    may_overlap: bool = False
    order: Order | None = None
    late: bool = False
    inspected: bool = False
