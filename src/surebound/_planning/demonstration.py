"""The arguments of `size`, checked one by one and against each other."""

import math
from collections.abc import Callable
from typing import TypeVar

from surebound._methods import floor as floors
from surebound._model import checks
from surebound._model.errors import InputError
from surebound._model.notice import Notice, joined, named
from surebound._model.study import DEFAULT_CONFIDENCE
from surebound._planning.fixed import MOST_FAILURES, Exposure, Kind, Runs, Trials, power

T = TypeVar("T")

DEFAULT_PRODUCER_RISK = 0.2

_CONFLICTS = (
    ("mtbf", "reliability", "A test shows one or the other."),
    ("mtbf", "good_reliability", "Give a good MTBF."),
    ("mtbf", "floor", "A floor is a reliability: give a reliability and a mission time."),
    ("mtbf", "shape", "An MTBF means a constant failure rate: give a reliability."),
    ("mtbf", "mission_time", "Give a reliability for that mission, or leave the mission out."),
    ("reliability", "good_mtbf", "Give a good reliability."),
    ("failures", "producer_risk", "The producer's risk sets the failures: leave one out."),
    ("lifetimes", "units", "Give one, and the plan finds the other."),
    ("sequential", "failures", "The two risks set the failures: leave them out."),
    ("sequential", "floor", "Leave one out."),
    ("mtbf", "lifetimes", "Give the units, and the plan finds how long each runs."),
)


class Demonstration:
    """What is asked of a test of one item.

    Attributes:
        required: The required reliability or MTBF.
        good: The reliability or MTBF of an item that ought to pass.
        alpha: The most that the consumer's risk may be.
        beta: The most that the producer's risk may be.
    """

    def __init__(self, *, sequential: bool, **arguments: object) -> None:
        given = {name: value for name, value in arguments.items() if value is not None}

        def read(name: str, check: Callable[[object, str], T]) -> T | None:
            return check(given[name], name) if name in given else None

        self.sequential = checks.boolean(sequential, "sequential")
        self.reliability = read("reliability", checks.probability)
        self.mtbf = read("mtbf", _time)
        self.confidence = read("confidence", checks.probability) or DEFAULT_CONFIDENCE
        self.failures = read("failures", _failures)
        self.floor = read("floor", _floor)
        self.shape = read("shape", checks.positive)
        self.lifetimes = read("lifetimes", checks.positive)
        self.units = read("units", lambda value, place: checks.count(value, place, least=1))
        self.mission_time = read("mission_time", _time)
        self.acceleration = read("acceleration", checks.factor)
        self.good = read("good_reliability", checks.probability) or read("good_mtbf", _time)
        self.alpha = checks.complement(self.confidence)
        self.beta = read("producer_risk", checks.probability) or DEFAULT_PRODUCER_RISK
        _check_together({*given, *(["sequential"] if sequential else [])})
        self.required = self.reliability or self.mtbf or math.nan
        if self.good is not None and self.good <= self.required:
            raise InputError(
                f"{self.good:.15g} is no better than the required {self.required:.15g}",
                "Give the higher value that the design is expected to have.",
                "good_reliability" if self.mtbf is None else "good_mtbf",
            )
        self.kind = self._kind()

    def hazard(self, value: float) -> float:
        """A reliability or an MTBF as the hazard that `kind` judges."""
        if self.mtbf is not None:
            return 1 / (value * self._unit_of_time)
        return checks.hazard_of(value) / self._unit_of_time

    @property
    def good_hazard(self) -> float | None:
        return None if self.good is None else self.hazard(self.good)

    @property
    def shown_hazard(self) -> float:
        """What the test itself must show. A floor eases it, to infinity where it is enough."""
        if not self.floor:
            return self.hazard(self.required)
        return floors.needed(self.required, self.floor) / self._unit_of_time

    @property
    def _unit_of_time(self) -> float:
        """The time on test that stands for a mission, or for one unit of time in service."""
        if not isinstance(self.kind, Exposure):
            return 1.0
        return (self.mission_time or 1.0) / (self.acceleration or 1.0)

    def _kind(self) -> Kind:
        if self.shape is None:
            return Exposure() if self.mtbf or self.mission_time else Trials()
        if self.units is not None:
            return Runs(self.units, self.shape, self.acceleration or 1.0)
        return Trials(power((self.lifetimes or 1.0) * (self.acceleration or 1.0), self.shape))


def _floor(value: object, place: str) -> float:
    """A floor: a probability, or 0 for none."""
    return 0.0 if value == 0 and value is not False else checks.probability(value, place)


def _time(value: object, place: str) -> float:
    time = checks.positive(value, place)
    if not 1e-100 <= time <= 1e100:
        raise InputError(f"{time:g} is out of range", "Use another unit of time.", place)
    return time


def _failures(value: object, place: str) -> int:
    failures = checks.count(value, place)
    if failures > MOST_FAILURES:
        raise InputError(f"{failures:,} is too many", f"Allow {MOST_FAILURES:,} at most.", place)
    return failures


def _check_together(given: set[str]) -> None:
    if not given & {"reliability", "mtbf"}:
        remedy: str = Notice("Give {}, such as 0.9, or {}.", named("reliability"), named("mtbf"))
        raise InputError("there is no requirement", remedy)
    for first, second, remedy in _CONFLICTS:
        if {first, second} <= given:
            raise InputError(_conflict(first, second), remedy)
    if {"sequential", "units"} <= given and "mtbf" not in given:
        remedy = "Give lifetimes: the test takes units until it decides."
        raise InputError(_conflict("sequential", "units"), remedy)
    good = "good_mtbf" if "mtbf" in given else "good_reliability"
    for name, needed, reason in (
        ("producer_risk", [good], "It says which item ought to pass."),
        ("sequential", [good], "It says which item ought to pass."),
        ("lifetimes", ["shape"], "Give the Weibull shape, or 1 for a constant failure rate."),
        ("acceleration", ["mtbf", "mission_time", "shape"], "It multiplies a running time."),
        ("units", ["shape", "mtbf"], "Give the Weibull shape, or 1 for a constant failure rate."),
        ("shape", ["lifetimes", "units"], "Give one, and the plan finds the other."),
    ):
        if name in given and not given.intersection(needed):
            raise InputError(named(name) + " needs " + joined(map(named, needed), " or "), reason)


def _conflict(first: str, second: str) -> Notice:
    return Notice("{} and {} do not go together", named(first), named(second))
