"""How long one item must be tested, and how that test treats good and bad items."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from surebound._model import checks
from surebound._model.claim import Guarantee
from surebound._model.result import Plottable, Record, Result
from surebound._planning.cautions import floor_warning
from surebound._planning.demonstration import Demonstration
from surebound._planning.fixed import Exposure, Runs, Trials, two_risk_plan
from surebound._planning.wald import Lines, SequentialTest, sequential_test
from surebound._proof.rounding import within

# How many times less often the items in the table of chances fail than the required one.
_BETTER = (1, 2, 5, 10, 100)
_BETTER_MTBF = (1, 2, 3, 5, 10)
_ECHOED = ("reliability", "mtbf", "confidence", "mission_time", "shape", "floor", "acceleration")


@dataclass(frozen=True, kw_only=True)
class Chance(Record):
    """How the test treats an item whose true reliability, or true MTBF, is `value`.

    Attributes:
        passing: The chance that it passes.
        average_size: The trials or exposure that a sequential test takes on average.
    """

    value: float
    passing: float
    average_size: float | None = None


@dataclass(frozen=True, kw_only=True)
class Decision(Record):
    """One row of a sequential test. Sizes are trials or exposure; None means never.

    Attributes:
        accept_at: Accept on reaching this size with this many failures.
        reject_until: Reject if this many failures have come at or before this size.
    """

    failures: int
    accept_at: float | None
    reject_until: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Sizing(Plottable, Result):
    """A test of one item. The fields from `reliability` on echo the question.

    Attributes:
        trials: The trials, or units, to run. For a sequential test, the most it can take.
        exposure: The total running time, in place of `trials`.
        units: With an MTBF, the units that share that time, where they were given.
        duration: How long each of those runs.
        failures: The most failures with which the test passes.
        lifetimes: With a Weibull shape, how many missions long each unit's run on test is.
        consumer_risk: The true chance that an item at just the requirement passes.
        producer_risk: The true chance that the good item fails, where one was named.
        guarantee: "proved", or "assumed" with a floor.
        chances: The chance of passing at the requirement and at a few better values.
        decisions: The table of a sequential test. Empty for any other.
    """

    trials: int | None
    exposure: float | None
    units: int | None = None
    duration: float | None = None
    failures: int
    lifetimes: float | None
    consumer_risk: float
    producer_risk: float | None
    guarantee: Guarantee
    chances: tuple[Chance, ...]
    decisions: tuple[Decision, ...]
    reliability: float | None
    mtbf: float | None
    confidence: float
    mission_time: float | None
    good_reliability: float | None
    good_mtbf: float | None
    shape: float | None
    floor: float | None
    acceleration: float | None = None
    # For plots: the operating characteristic, from worse to better, and a sequential test's lines.
    _curve: tuple[Chance, ...] = field(default=(), compare=False)
    _lines: Lines | None = None
    _omits_absent = True


def size(
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    *,
    failures: int | None = None,
    floor: float | str | None = None,
    good_reliability: float | str | None = None,
    producer_risk: float | str | None = None,
    shape: float | None = None,
    lifetimes: float | None = None,
    units: int | None = None,
    mission_time: float | None = None,
    mtbf: float | None = None,
    good_mtbf: float | None = None,
    sequential: bool = False,
    acceleration: float | None = None,
) -> Sizing:
    """The smallest test that shows one item's reliability, or its MTBF.

    Args:
        reliability: The reliability to show. Give this or `mtbf`.
        confidence: The one-sided confidence. Default 0.9.
        failures: How many failures the test allows. Default 0, or as the producer's risk needs.
        floor: A reliability that the item is assumed to have at the least.
        good_reliability: The reliability of an item that ought to pass.
        producer_risk: The greatest chance that the good item may fail. Default 0.2.
        shape: A known Weibull shape. Give `lifetimes` or `units` with it.
        lifetimes: How many missions long each unit's run is. The units are then found.
        units: How many units there are, with a shape or an MTBF. Each one's run is then found.
        mission_time: The length of a mission. With no shape, the answer is an exposure.
        mtbf: The mean time between failures to show, at a constant failure rate.
        good_mtbf: The MTBF of an item that ought to pass.
        sequential: Use Wald's test, which stops as soon as the results are clear.
        acceleration: The time in service that one unit of time on test is worth. Exposures and
            runs are then in time on test.

    Raises:
        InputError: If a value is out of range, or the arguments do not go together.

    Example:
        >>> size(0.9, 0.95).trials
        29
        >>> size(0.9, 0.95, failures=1).trials
        46
    """
    asked = Demonstration(**locals())  # So far, the only local names are the arguments.
    return _sequential(asked) if asked.sequential else _fixed(asked)


def _fixed(asked: Demonstration) -> Sizing:
    kind, shown, good = asked.kind, asked.shown_hazard, asked.good_hazard
    failures = asked.failures or 0
    if math.isinf(shown):
        amount, failures = 0.0, 0
    elif good is not None and asked.failures is None:
        amount, failures = two_risk_plan(kind, shown, asked.alpha, good, asked.beta)
    else:
        amount = kind.least_size(failures, shown, asked.alpha)

    def chance(value: float) -> Chance:
        return Chance(value=value, passing=kind.passing(amount, failures, asked.hazard(value)))

    return _sizing(asked, amount, failures, chance)


def _sequential(asked: Demonstration) -> Sizing:
    kind, good = asked.kind, asked.good_hazard
    assert good is not None
    assert not isinstance(kind, Runs)
    test = sequential_test(kind, asked.shown_hazard, asked.alpha, good, asked.beta)

    def chance(value: float) -> Chance:
        passing, average = test.outcome(asked.hazard(value))
        return Chance(value=value, passing=passing, average_size=average)

    return _sizing(asked, float(test.accept[-1]), len(test.accept) - 1, chance, test)


def _sizing(
    asked: Demonstration,
    amount: float,
    failures: int,
    chance: Callable[[float], Chance],
    test: SequentialTest | None = None,
) -> Sizing:
    kind = asked.kind
    trials = None if isinstance(kind, Exposure) else int(amount)
    if isinstance(kind, Runs):
        trials = kind.units if amount else 0
    consumer_risk = chance(asked.required).passing
    producer_risk = None if asked.good is None else 1 - chance(asked.good).passing
    units = asked.units if trials is None else None
    return Sizing(
        trials=trials,
        exposure=amount if trials is None else None,
        units=units,
        duration=amount / units if units else None,
        failures=failures,
        lifetimes=amount if isinstance(kind, Runs) else asked.lifetimes,
        consumer_risk=consumer_risk,
        producer_risk=producer_risk,
        guarantee="assumed" if asked.floor else "proved",
        chances=tuple(map(chance, _table_values(asked))),
        decisions=() if test is None else _decisions(test),
        good_reliability=asked.good if asked.mtbf is None else None,
        good_mtbf=None if asked.mtbf is None else asked.good,
        **{name: getattr(asked, name) for name in _ECHOED},
        warnings=_warnings(asked, consumer_risk, producer_risk),
        _curve=tuple(map(chance, _curve_values(asked, chance))),
        _lines=None if test is None else test.lines,
    )


def _table_values(asked: Demonstration) -> list[float]:
    required = Decimal(repr(asked.required))
    if asked.mtbf is None:
        values = {float(1 - (1 - required) / times) for times in _BETTER} - {1.0}
    else:
        values = {float(required * times) for times in _BETTER_MTBF}
    return sorted({*values, asked.good or asked.required})


def _curve_values(asked: Demonstration, chance: Callable[[float], Chance]) -> list[float]:
    """Values from a little worse than required to where the test is all but sure to pass."""
    required = asked.required

    def better(times: float) -> float:
        if asked.mtbf is None:
            return min(math.exp(-checks.hazard_of(required) / times), math.nextafter(1, 0))
        return required * times

    farthest = 100.0 if asked.mtbf is None else 20.0
    spans = np.geomspace(1.02, farthest, 24)
    span = next((s for s in spans if chance(better(s)).passing > 0.995), farthest)
    values = {better(float(times)) for times in np.geomspace(max(span**-0.5, 0.5), span, 80)}
    return sorted(values - {0.0})


def _decisions(test: SequentialTest) -> tuple[Decision, ...]:
    whole = isinstance(test.kind, Trials)
    number = int if whole else float
    return tuple(
        Decision(
            failures=failures,
            accept_at=number(test.accept[failures]) if failures < len(test.accept) else None,
            reject_until=number(until)
            if until > 0 and until >= (failures if whole else 0)
            else None,
        )
        for failures, until in enumerate(test.reject)
    )


def _warnings(asked: Demonstration, consumer: float, producer: float | None) -> tuple[str, ...]:
    warnings = []
    if asked.floor:
        warnings.append(floor_warning(asked.floor, asked.required, consumer))
    if producer is not None and producer > 0.5:
        warnings.append(
            "The good item fails this test more often than it passes. Allow more failures, or "
            "give a producer's risk and let the plan choose them."
        )
    elif producer is not None and asked.sequential and not within(producer, asked.beta):
        warnings.append(
            f"The true producer's risk is a little above the {asked.beta} asked for: Wald's "
            "lines are approximate, and the cut-off holds the consumer's risk first."
        )
    return tuple(warnings)
