"""Each parameter's bound run by run: through the log, and then along the plan."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from surebound._model.programme import LogEntry, Programme, parameter_names
from surebound._model.result import Record
from surebound._planning.programme.problem import RULES, exact
from surebound._planning.programme.standing import at_start

_MOST_STEPS = 500  # A longer programme is sampled evenly. Failures and fixes are always kept.


@dataclass(frozen=True, kw_only=True)
class Step(Record):
    """The programme just after one run, or just after a fix.

    Attributes:
        runs: Runs so far, of all types. A fix repeats the count of the run before it.
        cost: What they have cost.
        test_type: The type of this run. Empty at the start.
        planned: Whether the run is still to come.
        bounds: Each parameter's bound.
        failed: The parameters that failed in this run.
        fixed: The parameters that were fixed at this step.
    """

    runs: int
    cost: float
    test_type: str
    planned: bool
    bounds: Mapping[str, float]
    failed: tuple[str, ...] = ()
    fixed: tuple[str, ...] = ()


def growth(programme: Programme, rule: str, additional: Mapping[str, int]) -> tuple[Step, ...]:
    """The log does not say which of an entry's runs failed, so its last ones are taken to have.
    The plan is run cheapest type first."""
    kinds = programme.test_types
    plan = [LogEntry(name, additional[name]) for name in sorted(kinds, key=lambda n: kinds[n].cost)]
    entries = [*programme.log, *plan]
    stride = math.ceil(sum(entry.tests for entry in entries) / _MOST_STEPS) or 1
    now = {name: at_start(programme, name) for name in parameter_names(programme)}
    no_more = [0] * len(kinds)
    runs, cost, set_up = 0, Decimal(0), set()
    steps = [Step(runs=0, cost=0.0, test_type="", planned=False, bounds=dict.fromkeys(now, 0.0))]
    for number, entry in enumerate(entries):
        kind = kinds[entry.test_type]
        if entry.tests and entry.test_type not in set_up:
            set_up.add(entry.test_type)
            cost += exact(kind.setup_cost)
        before = now
        for part in _beginnings(entry, stride):
            after = {n: before[n].after(part) for n in kind.parameters}
            bounds = {name: RULES[rule].bound(after[name], no_more) for name in after}
            failed = tuple(name for name, failures in part.failures.items() if failures)
            steps.append(
                Step(
                    runs=runs + part.tests,
                    cost=float(cost + exact(kind.cost) * part.tests),
                    test_type=entry.test_type,
                    planned=number >= len(programme.log),
                    bounds={**steps[-1].bounds, **bounds},
                    failed=() if part.fixed else failed,
                    fixed=failed if part.fixed else (),
                )
            )
            now = {**before, **after}
        runs, cost = runs + entry.tests, cost + exact(kind.cost) * entry.tests
    return tuple(steps)


def _beginnings(entry: LogEntry, stride: int) -> Iterator[LogEntry]:
    """The entry cut short after each run that is shown, and then whole if it ends in a fix."""
    last_clean = entry.tests - max(entry.failures.values(), default=0)
    shown = {*range(stride, last_clean, stride), *range(last_clean, entry.tests + 1)} - {0}
    for tests in sorted(shown):
        to_come = entry.tests - tests
        failures = {name: max(count - to_come, 0) for name, count in entry.failures.items()}
        yield LogEntry(entry.test_type, tests, failures=failures)
    if entry.fixed:
        yield entry
