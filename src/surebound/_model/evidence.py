"""What is known of one component: pass/fail results, time on test, or a stated value."""

import math
from collections import Counter
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from operator import mul
from typing import Any

from surebound._model import checks
from surebound._model.errors import InputError, shown
from surebound._model.frozen import check_fields, check_given, settle
from surebound._model.log import Ages, Log
from surebound._model.times import Runs, Times, checked_times
from surebound._model.wear import FIT, Shape, check_fit, checked_shape

Prior = str | tuple[float, float]
NAMED_PRIORS = ("uniform", "jeffreys")


class _Unstated(float):
    """A default that reads as any other number, and can still be told from one that was given."""


_UNSTATED_SHAPE = _Unstated(1.0)


@dataclass(frozen=True)
class PassFail:
    """A one-shot component: `failures` in `trials` independent trials.

    Attributes:
        trials: How many were run. 0 means untested.
        failures: How many failed. Never assumed where there are trials.
        cost: The price of one more trial.
        max_trials: The most trials that a plan may reach, those already run included.
        batch: Further trials come in multiples of this.
        prior: For the posterior method: "uniform", "jeffreys", or (a, b) of a beta density of
            the reliability.
        planned: The trials planned before any result. It sets the sequential bound's weights.
        expected: The reliability that the designers expect, for a plan's chance of passing.
        common_cause: The beta factor: the share of its hazard that fails all its copies at once.
    """

    trials: int
    failures: int
    _: KW_ONLY
    cost: float = 1.0
    max_trials: int | None = None
    batch: int | None = None
    prior: Prior | None = None
    planned: int | None = None
    expected: float | None = None
    common_cause: float | None = None
    _log: Log | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        check_fields(self, trials=checks.count, failures=checks.count, cost=checks.non_negative)
        check_given(self, max_trials=checks.count, batch=_lot, prior=_prior)
        check_given(self, planned=_lot, expected=checks.probability, common_cause=_chance)
        check_failures(self.failures, self.trials)


@dataclass(frozen=True)
class TimeOnTest:
    """A continuously working component: `failures` in some running time.

    Give the running time in one way: `exposure`, or `units` and `duration`, or `times`.

    Attributes:
        exposure: The total running time of all units. 0 means untested.
        failures: How many failures there were. Never assumed where there is running time.
        units: How many units each ran for `duration`.
        duration: How long each of the `units` ran.
        times: Each unit's own running time, or pairs of a time and how many units ran for it.
        failure_times: When units failed, in the form of `times`. Each is one of the `times`, or
            cuts one of the `units` short. Given alone, they are all the units.
        shape: The known Weibull shape; a range (low, high) that holds it; "rising", for any
            failure rate that never falls; or "fit", which is approximate. 1 is a constant failure
            rate. Left out, it is 1 too, but an answer is `assumed` where the results put that in
            doubt.
        acceleration: The time in service that one unit of time on test is worth.
        operating_time: How long it works in a mission. Default: the mission time.
        cost: The price of one more unit of exposure.
        max_exposure: The most exposure that a plan may reach, that already run included.
        batch: Further exposure comes in multiples of this.
        prior: For the posterior method: "uniform", "jeffreys", or (shape, exposure) of a gamma
            density of the failure rate.
        planned: The exposure planned before any result. It sets the sequential bound's weights.
        expected: The reliability for one mission that the designers expect, for a plan's chance
            of passing.
        common_cause: The beta factor: the share of its hazard that fails all its copies at once.
    """

    exposure: float | None = None
    failures: int | None = None
    _: KW_ONLY
    units: int | None = None
    duration: float | None = None
    times: Times | None = None
    failure_times: Times | None = None
    shape: Shape = _UNSTATED_SHAPE
    acceleration: float = 1.0
    operating_time: float | None = None
    cost: float = 1.0
    max_exposure: float | None = None
    batch: float | None = None
    prior: Prior | None = None
    planned: float | None = None
    expected: float | None = None
    common_cause: float | None = None
    _log: Log | None = field(default=None, repr=False, compare=False)
    # What the methods have worked out from these results, such as a fit.
    _kept: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self._states_shape:
            check_fields(self, shape=checked_shape)
        check_fields(self, cost=checks.non_negative, acceleration=checks.factor)
        check_given(self, exposure=checks.non_negative, failures=checks.count, times=checked_times)
        check_given(self, units=checks.count, duration=checks.non_negative, prior=_prior)
        check_given(self, operating_time=checks.positive, batch=checks.positive)
        check_given(self, max_exposure=checks.non_negative, failure_times=checked_times)
        check_given(self, planned=checks.positive, expected=checks.probability)
        check_given(self, common_cause=_chance)
        ways = sum(way is not None for way in (self.exposure, self.units, self.times))
        is_half_given = (self.units is None) != (self.duration is None)
        if (ways or bool(self.failure_times)) != 1 or is_half_given:
            remedy = "Give exactly one of: exposure; units and duration; times."
            raise InputError("the running time is missing or given twice", remedy)
        if self.shape != 1 and self.exposure:
            raise InputError(
                "with a Weibull shape, a total exposure does not say what the test is worth",
                "Give units and duration, or each unit's time in times.",
                "shape",
            )
        if self.failure_times is not None:
            self._check_failure_times()
        tested = self._total() > 0
        if self.failures is None:
            if tested:
                raise missing_failures()
            settle(self, failures=0)
        if self.failures and not tested:
            remedy = "Give the running time in which they happened."
            raise InputError("there are failures but no running time", remedy, "failures")
        if self.shape == FIT:
            check_fit(ages_of(self), self.failures or 0)

    def _check_failure_times(self) -> None:
        place, failed = "failure_times", self._failed
        count = failed.total()
        if self.exposure is not None:
            problem = "a total exposure does not say how long the other units ran"
            raise InputError(problem, "Give times, or units and duration, in its place.", place)
        if self.failures not in (None, count):
            problem = f"there are {count:,} of them, but failures is {self.failures:,}"
            raise InputError(problem, "Give the time of every failure.", place)
        if self.units is not None and self.duration is not None:
            if count > self.units:
                problem = f"{count:,} failures are more than the {self.units:,} units"
                raise InputError(problem, "Give repairs in a table that names the units.", place)
            if max(failed, default=0.0) > self.duration:
                problem = f"{max(failed):.15g} is after the duration of {self.duration:.15g}"
                raise InputError(problem, "Correct one of the two.", place)
        ended = self._ended
        if strays := [time for time, units in failed.items() if units > ended[time]]:
            problem = f"more units failed at {min(strays):.15g} than ran for that long in times"
            raise InputError(problem, "List every unit in times, the failed ones too.", place)
        settle(self, failures=count)

    @property
    def _states_shape(self) -> bool:
        return not isinstance(self.shape, _Unstated)

    @cached_property
    def _columns(self) -> Runs:
        if self.times is not None:
            return Runs.of(self.times)
        failed = self.failure_times or ()
        if self.units is not None and self.duration is not None:
            return Runs.of([*failed, (self.duration, self.units - self._failed.total())])
        return Runs.of(failed or [self.exposure or 0.0])

    @cached_property
    def _ended(self) -> Counter[float]:
        return self._columns.counted()

    @cached_property
    def _failed(self) -> Counter[float]:
        return Runs.of(self.failure_times or ()).counted()

    @cached_property
    def _sum(self) -> float:
        return float(sum(map(mul, *self._columns)))

    def _runs(self) -> list[tuple[float, int]]:
        """Pairs of a running time and how many units ran for it."""
        return list(zip(*self._columns, strict=True))

    def _total(self) -> float:
        """The time on test of all units, however it was given, with no acceleration."""
        return self._sum

    def _missions(self, operating_time: float) -> float:
        """What the test is worth in missions at a known shape: Σ tᵏ / τᵏ."""
        assert isinstance(self.shape, float)
        mission = operating_time / self.acceleration
        try:
            worth = sum(n * (time / mission) ** self.shape for time, n in self._runs())
        except OverflowError:
            worth = math.inf
        if worth > 1e100:
            remedy = "Check that all times are in one unit, and check the shape."
            raise InputError("the test is worth over 1e100 missions", remedy)
        return float(worth)


@dataclass(frozen=True)
class Known:
    """A component whose reliability is stated, with no uncertainty. Give one of the four.

    Attributes:
        reliability: The chance that it works for a mission of any length.
        unreliability: The chance that it fails, for values too small to write as a reliability.
        failure_rate: A constant failure rate, over the whole mission time.
        mtbf: The mean time between failures: the inverse of a constant failure rate.
        common_cause: The beta factor: the share of its hazard that fails all its copies at once.
    """

    reliability: float | None = None
    _: KW_ONLY
    unreliability: float | None = None
    failure_rate: float | None = None
    mtbf: float | None = None
    common_cause: float | None = None

    def __post_init__(self) -> None:
        check_given(self, reliability=_chance, unreliability=_chance, common_cause=_chance)
        check_given(self, failure_rate=checks.non_negative, mtbf=checks.positive)
        if [self.reliability, self.unreliability, self.failure_rate, self.mtbf].count(None) != 3:
            remedy = "Give exactly one of: reliability; unreliability; failure_rate; mtbf."
            raise InputError("the known value is missing or given twice", remedy)
        if self._rate == math.inf:
            raise InputError("this is too short to work with", "Use a smaller unit.", "mtbf")

    @property
    def _rate(self) -> float | None:
        """Its constant failure rate, however that was given."""
        return self.failure_rate if self.mtbf is None else 1 / self.mtbf

    def _hazard(self, mission_time: float) -> float:
        """−ln of its reliability."""
        if self.reliability is not None:
            return checks.hazard_of(self.reliability)
        if self.unreliability is not None:
            return -math.log1p(-self.unreliability) if self.unreliability < 1 else math.inf
        return (self._rate or 0.0) * mission_time


Component = PassFail | TimeOnTest | Known


def log_of(component: PassFail | TimeOnTest) -> Log:
    """The table's rows for a component, or an empty log if its totals no longer match them."""
    size = component.trials if isinstance(component, PassFail) else component._total()
    log = component._log
    is_current = log and log.failures == component.failures and math.isclose(log.size, size)
    return log if log and is_current else Log()


def ages_of(component: TimeOnTest) -> Ages | None:
    """When its units were watched and when they failed, where every failure's age is known."""
    if component.failure_times is None:
        return log_of(component).ages
    return Ages(component._ended, component._failed)


def check_failures(failures: int, trials: int, place: str = "failures") -> None:
    """Refuse more failures than trials."""
    if failures > trials:
        problem = f"{failures} failures are more than the {trials} trials"
        raise InputError(problem, "Correct one of the two counts.", place)


def missing_failures(place: str = "failures") -> InputError:
    """The error for test results with no failure count."""
    return InputError("the failure count is missing", "Write failures = 0 if none failed.", place)


def _chance(value: object, place: str) -> float:
    return checks.probability(value, place, ends=True)


def _lot(value: object, place: str) -> int:
    return checks.count(value, place, least=1)


def _prior(value: object, place: str) -> Prior:
    if isinstance(value, list | tuple) and len(value) == 2:
        return checks.positive(value[0], place), checks.non_negative(value[1], place)
    if isinstance(value, str):
        return checks.choice(value, place, NAMED_PRIORS)
    remedy = 'Write "uniform", "jeffreys" or two numbers, such as [9, 1].'
    raise InputError(f"{shown(value)} is not a prior", remedy, place)
