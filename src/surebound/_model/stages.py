"""Results from the successive stages of a development."""

from dataclasses import dataclass, field

from surebound._model import checks
from surebound._model.errors import InputError, located, shown
from surebound._model.evidence import check_failures
from surebound._model.frozen import settle
from surebound._model.origin import Origin


@dataclass(frozen=True)
class Stages:
    """The results of each stage, earliest first.

    Attributes:
        names: What each stage is called.
        trials: How many trials each had.
        failures: How many of those failed.
    """

    names: tuple[str, ...]
    trials: tuple[int, ...]
    failures: tuple[int, ...]
    _origin: Origin = field(default=Origin(), repr=False, compare=False)

    def __post_init__(self) -> None:
        with located(file=self._origin.file):
            settle(
                self,
                names=tuple(checks.text(name, "names") for name in self.names),
                trials=tuple(checks.count(count, "trials") for count in self.trials),
                failures=tuple(checks.count(count, "failures") for count in self.failures),
            )
            if not len(self.names) == len(self.trials) == len(self.failures):
                problem = "the names, trials and failures differ in length"
                raise InputError(problem, "Give one of each for every stage.")
            if not self.names:
                raise InputError("there are no stages", "Add one, with its trials and failures.")
            for name, trials, failures in zip(self.names, self.trials, self.failures, strict=True):
                check_failures(failures, trials, f"stage {shown(name)}")


@dataclass(frozen=True)
class TimedStages:
    """The time on test of each stage, earliest first.

    Attributes:
        names: What each stage is called.
        exposures: The running time of all units in each.
        failures: How many failures each had.
        exact: Whether each stage is the time up to a failure, or else up to the end of the test.
    """

    names: tuple[str, ...]
    exposures: tuple[float, ...]
    failures: tuple[int, ...]
    exact: bool = False
    _origin: Origin = field(default=Origin(), repr=False, compare=False)

    def __post_init__(self) -> None:
        with located(file=self._origin.file):
            settle(
                self,
                exposures=tuple(checks.non_negative(time, "exposure") for time in self.exposures),
                failures=tuple(checks.count(count, "failures") for count in self.failures),
            )
            if not 1e-100 < sum(self.exposures) < 1e100:
                problem = "the time on test is " + ("out of range" if any(self.exposures) else "0")
                raise InputError(problem, "Give each stage's running time, in a usual unit.")
            so_far = 0.0
            for name, time, failures in zip(self.names, self.exposures, self.failures, strict=True):
                so_far += time
                if failures and not (so_far if self.exact else time):
                    place = f"{'failure' if self.exact else 'stage'} {shown(name)}"
                    remedy = "Give the running time in which they happened."
                    raise InputError("there are failures but no running time", remedy, place)
