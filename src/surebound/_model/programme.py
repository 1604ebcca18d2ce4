"""A programme: types of test, the parameters that they measure, and a log of what has been run."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from surebound._model import checks
from surebound._model.display import views
from surebound._model.errors import InputError, located, shown, suggestion
from surebound._model.frozen import Check, FrozenMap, check_fields, check_given, settle
from surebound._model.origin import Origin
from surebound._model.study import DEFAULT_CONFIDENCE, listed

RULES = ("significance", "detection")
OBJECTIVES = ("cost", "duration")
DEFAULT_SENSITIVITY_TIME = 2.0
MAX_FAILURES = 1000  # Of one parameter. The work on its risk grows as the square of this.
MAX_AMOUNT = 1e18  # Of money or time, so that no total overflows.


@dataclass(frozen=True)
class TestType:
    """One type of test, such as a bench, a ground firing or a flight.

    Attributes:
        cost: The price of one run.
        significance: The chance that a run reveals a fault that would show in service. One
            number, or a table with one for each of its parameters.
        parameters: The parameters that every run measures.
        min_tests: The fewest runs allowed, logged ones included.
        max_tests: The most runs allowed, logged ones included.
        duration: The time that one run takes.
        setup_cost: Paid once, before the first run.
    """

    __test__ = False  # Keeps pytest from collecting it in users' test files.

    cost: float
    significance: float | Mapping[str, float]
    parameters: Sequence[str]
    _: KW_ONLY
    min_tests: int = 0
    max_tests: int | None = None
    duration: float = 0.0
    setup_cost: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self, cost=_amount, duration=_amount, setup_cost=_amount)
        check_fields(self, significance=_one_or_each(_up_to_one), parameters=_name_list)
        if isinstance(self.significance, Mapping):
            _check_each_measured(self.significance, self.parameters)
        check_fields(self, min_tests=checks.count)
        check_given(self, max_tests=checks.count)
        if self.max_tests is None and self.cost == 0:
            remedy = "Give it a cost, or set max_tests."
            raise InputError("a free type could be run without end", remedy, "cost")
        if self.max_tests is not None and self.min_tests > self.max_tests:
            problem = f"{self.min_tests} is more than max_tests, {self.max_tests}"
            raise InputError(problem, "Lower the one or raise the other.", "min_tests")


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """What one parameter has of its own. The rest comes from the programme.

    The confidence and the ceiling are each one number, or a table by type of test. A type that the
    table leaves out has the default.

    Attributes:
        reliability: Its required reliability.
        confidence: Its one-sided confidence.
        ceiling: The reliability that a fix is judged able to reach. Default: the required one.
    """

    reliability: float | None = None
    confidence: float | Mapping[str, float] | None = None
    ceiling: float | Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        check_given(self, reliability=checks.probability)
        check_given(self, confidence=_one_or_each(checks.probability))
        check_given(self, ceiling=_one_or_each(_up_to_one))


@dataclass(frozen=True)
class LogEntry:
    """Runs of one type that have been made.

    Attributes:
        test_type: The name of the type.
        tests: How many runs, failed ones included.
        failures: For each parameter that failed, in how many of these runs it did.
        fixed: Whether the failed parameters were fixed after the last of these runs.
        verify_with: Other types, of which one passed run verifies that fix.
    """

    test_type: str
    tests: int
    _: KW_ONLY
    failures: Mapping[str, int] = field(default_factory=FrozenMap)
    fixed: bool = False
    verify_with: Sequence[str] = ()

    def __post_init__(self) -> None:
        check_fields(self, test_type=checks.text, fixed=checks.boolean)
        check_fields(self, tests=checks.count, failures=_failure_counts)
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
        check_fields(self, verify_with=_verifiers)
        if self.verify_with and not self.fixed:
            remedy = "Put verify_with in the entry that has the failure and fixed = true."
            raise InputError("this entry has no fix to verify", remedy, "verify_with")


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
                check_fields(self, confidence=checks.probability)
                check_given(self, reliability=checks.probability)
                check_given(self, max_duration=_amount, budget=_amount)
            self._check_tables()
            self._check_log()

    def _check_tables(self) -> None:
        for section, record in (("test_types", TestType), ("parameters", Parameter)):
            settle(self, **{section: FrozenMap(checks.table(getattr(self, section), section))})
            for name, part in getattr(self, section).items():
                _check_kind(part, record, f"{section}.{name}")
        if not self.test_types:
            remedy = "Add one, with its cost, significance and parameters."
            raise InputError("there are no types of test", remedy, "test_types")
        for name, own in self.parameters.items():
            for key, stated in (("confidence", own.confidence), ("ceiling", own.ceiling)):
                for kind in stated if isinstance(stated, Mapping) else ():
                    self._check_measures(kind, [name], f"parameters.{name}.{key}.{kind}")

    def _check_measures(self, kind: str, names: list[str], place: str) -> None:
        """That there is such a type, and that it measures one of these parameters."""
        checks.choice(kind, place, self.test_types)
        if set(names).isdisjoint(self.test_types[kind].parameters):
            remedy = "Leave this type out, or add the parameter to those that it measures."
            raise InputError(f"{kind} does not measure {listed(names)}", remedy, place)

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
                for kind in entry.verify_with:
                    fixed = [name for name, count in entry.failures.items() if count]
                    self._check_measures(kind, fixed, "verify_with")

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


def stated_for(name: str, stated: float | Mapping[str, float] | None, default: float = 0) -> float:
    """What holds for one name, where a file may give one number for all or a table."""
    return stated.get(name, default) if isinstance(stated, Mapping) else stated or default


def _check_kind(value: object, kind: type, place: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{shown(value)} does not fit", f"Use {kind.__name__}.", place)


def _amount(value: object, place: str) -> float:
    size = checks.non_negative(value, place)
    if size and not 1 / MAX_AMOUNT <= size <= MAX_AMOUNT:
        raise InputError(f"{shown(value)} is not from 1e-18 to 1e18", "Use another unit.", place)
    return size


def _up_to_one(value: object, place: str) -> float:
    try:
        share = checks.probability(value, place, ends=True)
    except InputError:
        share = 0.0
    if share == 0:
        remedy = 'Write a number above 0 and at most 1, such as 0.67 or "67%".'
        raise InputError(f"{shown(value)} is not a valid {place.partition('.')[0]}", remedy, place)
    return share


def _name_list(value: object, place: str) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not value:
        remedy = 'List what a run measures, such as ["thrust", "burn_time"].'
        raise InputError(f"{shown(value)} is not a list of names", remedy, place)
    names = tuple(checks.text(name, place) for name in value)
    for name, times in Counter(names).items():
        if not name.strip():
            raise InputError("a name is empty", "Write the name.", place)
        if times > 1:
            raise InputError(f"{shown(name)} is listed twice", "List it once.", place)
    return names


def _failure_counts(value: object, place: str) -> object:
    if value == 0 and not isinstance(value, bool):
        return FrozenMap()
    if not isinstance(value, Mapping):
        remedy = "Name the parameter that failed, as in failures = { thrust = 1 }."
        raise InputError(f"{shown(value)} is not a table", remedy, place)
    return _one_or_each(checks.count)(value, place)


def _verifiers(value: object, place: str) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        remedy = 'List the types of test that can verify the fix, such as ["ground"].'
        raise InputError(f"{shown(value)} is not a list of names", remedy, place)
    return _name_list(value, place) if value else ()


def _one_or_each(check: Check) -> Check:
    """The check of one number, extended to a table of them."""

    def checked(value: object, place: str) -> object:
        if not isinstance(value, Mapping):
            return check(value, place)
        table = checks.table(value, place)
        return FrozenMap((name, check(table[name], f"{place}.{name}")) for name in table)

    return checked


def _check_each_measured(significance: Mapping[str, float], parameters: Sequence[str]) -> None:
    """A significance has no default, so a table must give one for just these parameters."""
    for name in significance:
        if name not in parameters:
            problem = "this type does not measure this parameter"
            raise InputError(problem, suggestion(name, parameters), f"significance.{name}")
    if missing := [name for name in parameters if name not in significance]:
        remedy = "Give one for each of the type's parameters, or one number for all."
        raise InputError(f"there is none for {listed(missing)}", remedy, "significance")
