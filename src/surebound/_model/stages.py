"""Pass/fail results from the successive stages of a development."""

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
