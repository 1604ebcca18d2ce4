"""A programme: types of test, the parameters that they measure, and a log of what has been run."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from surebound._model import checks
from surebound._model.display import views
from surebound._model.errors import InputError, located, shown, suggestion
from surebound._model.frozen import FrozenMap, settle
from surebound._model.origin import Origin
from surebound._model.study import DEFAULT_CONFIDENCE

RULES = ("significance", "detection")
DEFAULT_SENSITIVITY_TIME = 2.0
MAX_FAILURES = 1000  # Of one parameter. The work on its risk grows as the square of this.
MAX_AMOUNT = 1e18  # Of money or time, so that no total overflows.


@dataclass(frozen=True)
class TestType:
    """One type of test, such as a bench, a ground firing or a flight.

    Attributes:
        cost: The price of one run.
        significance: The chance that a run reveals a fault that would show in service.
        parameters: The parameters that every run measures.
        min_tests: The fewest runs allowed, logged ones included.
        max_tests: The most runs allowed, logged ones included.
        duration: The time that one run takes.
        setup_cost: Paid once, before the first run.
    """

    __test__ = False  # Keeps pytest from collecting it in users' test files.

    cost: float
    significance: float
    parameters: Sequence[str]
    _: KW_ONLY
    min_tests: int = 0
    max_tests: int | None = None
    duration: float = 0.0
    setup_cost: float = 0.0

    def __post_init__(self) -> None:
        _check(self, _amount, "cost", "duration", "setup_cost")
        _check(self, _up_to_one, "significance")
        _check(self, _names, "parameters")
        _check(self, checks.count, "min_tests")
        _check(self, checks.count, "max_tests", optional=True)
        if self.max_tests is None and self.cost == 0:
            remedy = "Give it a cost, or set max_tests."
            raise InputError("a free type could be run without end", remedy, "cost")
        if self.max_tests is not None and self.min_tests > self.max_tests:
            problem = f"{self.min_tests} is more than max_tests, {self.max_tests}"
            raise InputError(problem, "Lower the one or raise the other.", "min_tests")


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """What one parameter has of its own. The rest comes from the programme.

    Attributes:
        reliability: Its required reliability.
        confidence: Its one-sided confidence.
        ceiling: The reliability that a fix is judged able to reach. Default: the required one.
    """

    reliability: float | None = None
    confidence: float | None = None
    ceiling: float | None = None

    def __post_init__(self) -> None:
        _check(self, checks.probability, "reliability", "confidence", optional=True)
        _check(self, _up_to_one, "ceiling", optional=True)


@dataclass(frozen=True)
class LogEntry:
    """Runs of one type that have been made.

    Attributes:
        test_type: The name of the type.
        tests: How many runs, failed ones included.
        failures: For each parameter that failed, in how many of these runs it did.
        fixed: Whether the failed parameters were fixed after the last of these runs.
    """

    test_type: str
    tests: int
    _: KW_ONLY
    failures: Mapping[str, int] = field(default_factory=FrozenMap)
    fixed: bool = False

    def __post_init__(self) -> None:
        checks.text(self.test_type, "test_type")
        checks.boolean(self.fixed, "fixed")
        _check(self, checks.count, "tests")
        _check(self, _failures, "failures")
        for name, failures in self.failures.items():
            if failures > self.tests:
                problem = f"there are more failures ({failures}) than runs ({self.tests})"
                raise InputError(problem, "Count the failed runs in tests too.", f"failures.{name}")
        if self.fixed and not any(self.failures.values()):
            remedy = (
                "Put fixed = true in the entry that has the failure, and list before it any runs "
                "that were made before the fix."
            )
            raise InputError("this entry has a fix but no failure", remedy, "fixed")


@dataclass(frozen=True)
class Programme:
    """Types of test, requirements and a log. Every value is checked when the programme is made.

    Attributes:
        test_types: Each type of test, by name.
        reliability: The reliability required of each parameter.
        confidence: The one-sided confidence.
        parameters: The parameters that have a requirement or a ceiling of their own.
        log: What has been run, oldest first.
        max_duration: A limit on the sum of all runs' durations, logged ones included.
        budget: What the whole programme may cost, logged runs included.
        title: A title for answers and reports.

    Example:
        >>> from surebound import Programme, TestType
        >>> Programme({"flight": TestType(5, 1, ["thrust"])}, reliability="90%").reliability
        0.9
    """

    test_types: Mapping[str, TestType]
    _: KW_ONLY
    reliability: float | None = None
    confidence: float = DEFAULT_CONFIDENCE
    parameters: Mapping[str, Parameter] = field(default_factory=FrozenMap)
    log: Sequence[LogEntry] = ()
    max_duration: float | None = None
    budget: float | None = None
    title: str = ""
    _origin: Origin = field(default=Origin(), repr=False, compare=False)

    def __post_init__(self) -> None:
        with located(file=self._origin.file):
            checks.text(self.title, "title")
            with located(key="requirement"):
                _check(self, checks.probability, "confidence")
                _check(self, checks.probability, "reliability", optional=True)
                _check(self, _amount, "max_duration", "budget", optional=True)
            self._check_tables()
            self._check_log()

    def _check_tables(self) -> None:
        for section, kind in (("test_types", TestType), ("parameters", Parameter)):
            _check(self, lambda value, place: FrozenMap(checks.table(value, place)), section)
            for name, part in getattr(self, section).items():
                _check_kind(part, kind, f"{section}.{name}")
        if not self.test_types:
            remedy = "Add one, with its cost, significance and parameters."
            raise InputError("there are no types of test", remedy, "test_types")

    def _check_log(self) -> None:
        if not isinstance(self.log, list | tuple):
            raise InputError(f"{shown(self.log)} is not a list", "List the entries.", "log")
        settle(self, log=tuple(self.log))
        failures: Counter[str] = Counter()
        for number, entry in enumerate(self.log, 1):
            with located(key=log_place(number)):
                _check_kind(entry, LogEntry, "")
                checks.choice(entry.test_type, "test_type", self.test_types)
                failures.update(entry.failures)
                measured = self.test_types[entry.test_type].parameters
                for name in entry.failures:
                    if name not in measured:
                        problem = f"{entry.test_type} does not measure this parameter"
                        raise InputError(problem, suggestion(name, measured), f"failures.{name}")
                    if failures[name] > MAX_FAILURES:
                        problem = f"the log has over {MAX_FAILURES:,} failures of this parameter"
                        raise InputError(problem, "Check the counts.", f"failures.{name}")

    def _repr_html_(self) -> str:
        return str(views().shown(self, "html"))


def log_place(number: int) -> str:
    """How a message names an entry of the log. The first is 1."""
    return f"log[{number}]"


def parameter_names(programme: Programme) -> tuple[str, ...]:
    """Every parameter, in the order of first mention."""
    measured = (name for kind in programme.test_types.values() for name in kind.parameters)
    return tuple(dict.fromkeys((*measured, *programme.parameters)))


def logged_runs(programme: Programme) -> dict[str, int]:
    """How often each type has been run."""
    runs = dict.fromkeys(programme.test_types, 0)
    for entry in programme.log:
        runs[entry.test_type] += entry.tests
    return runs


def _check(
    instance: object, check: Callable[[Any, str], object], *names: str, optional: bool = False
) -> None:
    for name in names:
        value = getattr(instance, name)
        if value is not None or not optional:
            settle(instance, **{name: check(value, name)})


def _check_kind(value: object, kind: type, place: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{shown(value)} does not fit", f"Use {kind.__name__}.", place)


def _amount(value: object, place: str) -> float:
    amount = checks.non_negative(value, place)
    if amount and not 1 / MAX_AMOUNT <= amount <= MAX_AMOUNT:
        raise InputError(f"{shown(value)} is not from 1e-18 to 1e18", "Use another unit.", place)
    return amount


def _up_to_one(value: object, place: str) -> float:
    try:
        share = checks.probability(value, place, ends=True)
    except InputError:
        share = 0.0
    if share == 0:
        remedy = 'Write a number above 0 and at most 1, such as 0.67 or "67%".'
        raise InputError(f"{shown(value)} is not a valid {place}", remedy, place)
    return share


def _names(value: object, place: str) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not value:
        remedy = 'List what a run measures, such as ["thrust", "burn_time"].'
        raise InputError(f"{shown(value)} is not a list of names", remedy, place)
    names = tuple(checks.text(name, place) for name in value)
    for name, times in Counter(names).items():
        if not name.strip():
            raise InputError("a name is empty", "Name the parameter.", place)
        if times > 1:
            raise InputError(f"{shown(name)} is listed twice", "List it once.", place)
    return names


def _failures(value: object, place: str) -> Mapping[str, int]:
    if value == 0 and not isinstance(value, bool):
        return FrozenMap()
    if not isinstance(value, Mapping):
        remedy = "Name the parameter that failed, as in failures = { thrust = 1 }."
        raise InputError(f"{shown(value)} is not a table", remedy, place)
    counts = checks.table(value, place)
    return FrozenMap((name, checks.count(counts[name], f"{place}.{name}")) for name in counts)
