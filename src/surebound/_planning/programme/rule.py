"""What the planner needs from a rule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from surebound._planning.programme.standing import Runs, Standing


class Gain(Protocol):
    """What further runs of one type add toward one parameter. It never falls with more runs."""

    def at(self, runs: int) -> float: ...

    def line(self, first: int, last: int) -> tuple[float, float]:
        """A line that is nowhere below the gain on first..last: its value at first, and slope."""


@dataclass(frozen=True)
class Forfeit:
    """A part of the gains that is lost unless one of these types is run."""

    amount: float
    types: frozenset[int]


@dataclass(frozen=True)
class Row:
    """In every plan that passes, the types' gains less any forfeits add up to `need` or more."""

    need: float
    gains: Mapping[int, Gain]
    forfeits: Sequence[Forfeit] = ()


class Rule(Protocol):
    """A way to judge a parameter. Further runs never turn a pass into a failure."""

    CURVED: bool  # Whether `Gain.line` comes closer on a shorter range.

    def passes(self, standing: Standing, runs: Runs) -> bool: ...

    def bound(self, standing: Standing, runs: Runs) -> float: ...

    def row(self, standing: Standing) -> Row: ...
