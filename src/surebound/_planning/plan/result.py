"""The answer of `plan`."""

from collections.abc import Mapping
from dataclasses import dataclass

from surebound._model.result import Guarantee, Record, Tabular


@dataclass(frozen=True, kw_only=True)
class EvenSplit(Record):
    """The further tests, and their cost, if each component had to show an equal share alone."""

    additional: Mapping[str, float]
    cost: float


@dataclass(frozen=True)
class Line:
    """What the table of a plan says of one component. `duration` is of each Weibull unit."""

    timed: bool
    in_hand: float
    price: float
    duration: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Tabular):
    """The further tests that show a system's requirement.

    Attributes:
        additional: Further trials or exposure, for each component that needs any.
        system_trials: Further tests of the whole system.
        cost: The price of all the further tests.
        optimal: Whether no cheaper plan is proved to pass. Exposure that comes in any amount may
            be up to 0.1 % above the least.
        lower_bound: The exact bound once the plan is run, with any allowed failures at their worst.
        unreliability_bound: 1 − lower_bound, with all its digits.
        guarantee: That bound's: "proved", "searched", "approximate" or "assumed".
        consumer_risk: With a floor, the greatest chance found that a system only just at the
            requirement passes.
        even_split: The usual practice, for comparison. None for an empty plan.
        allow_failures: How many of the further tests may fail, wherever they fall.
        reliability: The required reliability.
        notes: What was read from the files, and where a constant failure rate is assumed.
    """

    title: str
    method: str
    additional: Mapping[str, float]
    system_trials: int
    cost: float
    optimal: bool
    lower_bound: float
    unreliability_bound: float
    guarantee: Guarantee
    consumer_risk: float | None
    even_split: EvenSplit | None
    allow_failures: int
    reliability: float
    confidence: float
    mission_time: float | None
    floor: float | None
    notes: tuple[str, ...]
    # Each component that can be tested, the whole system's own line, and whether failures count.
    _lines: Mapping[str, Line]
    _system: Line
    _with_failures: bool
    _claimed_hazard: float  # Of the figure that is printed.
    _conditions: tuple[str, ...] = ()  # What is in doubt, and is assumed all the same.
