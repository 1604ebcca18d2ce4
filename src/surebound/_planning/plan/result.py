"""The answer of `plan`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from surebound._methods.bound import Bound
from surebound._model.claim import Guarantee
from surebound._model.result import Plottable, Record, Tabular
from surebound._planning.plan.trade_offs import TradeOffs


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


@dataclass(frozen=True)
class Basis:
    """The components to be tested, by what their chance of failing was taken from."""

    expected: tuple[str, ...]
    estimated: tuple[str, ...]
    never_failed: tuple[str, ...]
    unknown: tuple[str, ...]
    open_shape: tuple[str, ...]  # Those whose Weibull shape is no single number.


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Plottable, Tabular):
    """The further tests that show a system's requirement.

    Attributes:
        additional: Further trials or exposure, for each component that needs any.
        system_trials: Further tests of the whole system.
        cost: The price of all the further tests.
        cost_lower_bound: No plan that passes costs less than this.
        gap: The share of `cost` above that.
        optimal: Whether no cheaper plan is proved to pass. With exposure that comes in any amount,
            the cost may be up to 0.1 % above the least.
        lower_bound: The bound once the plan is run, with any allowed failures at their worst.
        unreliability_bound: 1 − lower_bound, with all its digits.
        guarantee: That bound's: "proved", "searched", "approximate" or "assumed".
        consumer_risk: With a floor, the greatest chance found that a system only just at the
            requirement passes.
        producer_risk: At most the chance that the plan fails, for a design as good as expected.
            None where a component to be tested has neither `expected` nor results.
        failures_alone: How many failures of each component are shown to pass, if no other has any.
        top_up_risk: For the exact method, where the plan adds to results in hand: the consumer's
            risk of one item at this requirement and confidence after one top-up.
        even_split: The usual practice, for comparison. None for an empty plan.
        allow_failures: How many of the further tests may fail: wherever they fall, or by name.
        reliability: The required reliability.
        notes: What the answer rests on, what it leaves unused, and what was read from the files.
    """

    title: str
    method: str
    additional: Mapping[str, float]
    system_trials: int
    cost: float
    cost_lower_bound: float
    gap: float
    optimal: bool
    lower_bound: float
    unreliability_bound: float
    guarantee: Guarantee
    consumer_risk: float | None
    producer_risk: float | None
    failures_alone: Mapping[str, int]
    top_up_risk: float | None
    even_split: EvenSplit | None
    allow_failures: int | Mapping[str, int]
    reliability: float
    confidence: float
    mission_time: float | None
    floor: float | None
    notes: tuple[str, ...]
    # Each component that can be tested, and the whole system's own line.
    _lines: Mapping[str, Line]
    _system: Line
    _basis: Basis
    _for_risk: bool  # Whether a producer's risk was asked for.
    _untrimmed: bool  # Whether more time would have let the real bound cut each line.
    _system_failures_alone: int
    _trade_offs: Callable[[], TradeOffs] = field(compare=False)
    _claim: Bound = field(compare=False)
