"""Adds up the rows of each component."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import mul
from typing import Any

from surebound._files.tables.histories import Histories
from surebound._files.tables.inspections import Inspection, keep_found, unit_times
from surebound._files.tables.numbers import Numbers
from surebound._files.tables.outcomes import outcome_word, read_outcomes
from surebound._files.tables.table import DataTable, blank
from surebound._files.tables.times import Times
from surebound._files.tables.units import Group
from surebound._files.tables.vocabulary import FAIL, FOUND, OUTCOMES, PASS
from surebound._model.errors import InputError, shown
from surebound._model.notice import Notice, column_for, no_column


@dataclass
class Tally:
    """The results of one component or stage.

    Attributes:
        place: Says where the table first names it. That is worked out only for an error.
        runs: How many rows or units had each running time.
        timed: Whether it has a running time, even one of 0.
        late: Whether any unit's time is counted from a later age than new.
        inspected: Whether any unit counts only up to the age at which it was last seen working.
        repaired: Whether any unit's time runs on past a failure.
        failure_ages: How many failures there were at each age, of those whose age is known.
        watches: With late starts, how many watches ended at each age, less how many began there.
        details: Its operating_time and cost, where the table gives them.
    """

    place: Callable[[], str]
    trials: int = 0
    failures: int = 0
    runs: dict[float, int] = field(default_factory=dict)
    timed: bool = False
    late: bool = False
    inspected: bool = False
    repaired: bool = False
    failure_ages: Counter[float] = field(default_factory=Counter)
    watches: Counter[float] = field(default_factory=Counter)
    details: dict[str, float] = field(default_factory=dict)

    @property
    def exposure(self) -> float:
        """The total running time, the same in any order of the rows."""
        return math.fsum(time * units for time, units in self.runs.items())


class Adder:
    """Adds each row of a table to the tally of its name.

    Attributes:
        amounts: Gives the trials or exposure that each row added, and its failures.
        unit_counts: For how many units each row of a log counts.
        units: The rows of each unit, if any has several.
        has_clocks: Whether some rows of totals were read as a clock.
    """

    def __init__(self, table: DataTable, names: list[str], tallies: Mapping[str, Tally]) -> None:
        self.numbers = Numbers(table)
        self.times = Times(table, self.numbers)
        self.amounts: Callable[[], tuple[list[float], list[int]]] = lambda: ([], [])
        self.unit_counts: Sequence[Any] = ()
        self.units: list[Group] = []
        self.has_clocks = False
        self._table = table
        self._names = names
        self._by_name = tallies
        self._tallies = list(map(tallies.__getitem__, names))

    def add_totals(self) -> None:
        """Rows of trials or exposure, with their failures."""
        table = self._table
        roles = ("trials", "failures", "successes")
        counts = {role: self._counts(role) for role in roles}
        times = own = self._times()
        histories = Histories(table, self._names, self.times, times)
        if histories.reading == "totals":
            table.notes.append(
                "The rows were read as running totals, each including those before it."
            )
            own = histories.differences("exposure", times)
            counts = {role: histories.differences(role, counts[role]) for role in roles}
        elif "exposure" in table:
            own = histories.own_times()
            histories.warn_of_running_totals(counts["failures"])
        self.units = histories.units
        sizes: list[float] = []
        failed: list[int] = []
        self.amounts, self.has_clocks = lambda: (sizes, failed), bool(histories.clocks)
        rows = zip(self._tallies, *counts.values(), times, own, strict=True)
        for row, (tally, trials, failures, successes, time, added) in enumerate(rows):
            if time is None or (not time and (trials is not None or successes is not None)):
                trials, failures = self._pass_fail(row, trials, failures, successes)
                tally.trials += trials
            elif trials or successes:
                error = self._both_kinds(row, "the row has both trials and running time")
                advice = " If so many were inspected at that age: {}."
                error.remedy += Notice(advice, column_for("inspected"))
                raise error
            elif failures is None and time:
                raise self._blank_failures(row)
            else:
                tally.timed = True
                if added or failures:
                    tally.runs[added] = tally.runs.get(added, 0) + 1
            tally.failures += failures or 0
            sizes.append(trials or added or 0)
            failed.append(failures or 0)
            if tally.trials and tally.runs:
                raise self._both_kinds(row)
        self._check_verdicts(counts["failures"])

    def add_log(self, role: str) -> None:
        """Rows of one trial or one unit, or of a count of like ones."""
        table = self._table
        outcomes = read_outcomes(table, role)
        counts = self._counts("count") if "count" in table else [1] * len(outcomes)
        if None in counts:
            remedy = "Write how many the row stands for: 1 for one."
            raise table.error(counts.index(None), table["count"], blank("count"), remedy)
        ages = self._times()
        times, units = ages, counts
        if "exposure" in table:
            times, units = self._unit_times(ages, outcomes, counts)
        self.amounts = partial(_log_amounts, outcomes, counts, times, units)
        self.unit_counts = units
        rows = zip(self._tallies, outcomes, counts, times, units, strict=True)
        for row, (tally, outcome, count, time, unit_count) in enumerate(rows):
            if time is not None:
                tally.timed = True
                if unit_count:
                    tally.runs[time] = tally.runs.get(time, 0) + unit_count
            elif outcome in (PASS, FAIL):
                tally.trials += count or 0
            else:
                advice = "Give its running time. If a column has it: {}."
                remedy = Notice(advice, column_for("exposure"))
                column = table["exposure" if "exposure" in table else role]
                raise table.error(row, column, "this unit has no running time", remedy)
            if outcome in (FAIL, FOUND):
                tally.failures += count or 0
                if outcome == FAIL and count and (age := ages[row]) is not None:
                    tally.failure_ages[age] += count
            if tally.trials and tally.runs:
                raise self._both_kinds(row)

    def add_inspections(self) -> None:
        """Rows of an age, how many units were inspected at it, and how many had failed."""
        table = self._table
        table.recast("trials", [table["inspected"]])
        counts = [self._counts(role) for role in ("trials", "failures", "successes")]
        ends = self.times.read("exposure")
        ages = self.times.read("start") if "start" in table else ends
        found = []
        for row, (age, *numbers) in enumerate(zip(ages, *counts, strict=True)):
            if age is None:
                column = table["start" if "start" in table else "exposure"]
                raise table.error(row, column, blank("age"), "Write it.")
            found.append(Inspection(age, *self._pass_fail(row, *numbers), ends[row]))
        for name, runs, failures, late in unit_times(table, self._names, found):
            tally = self._by_name[name]
            tally.timed = True
            tally.failures += failures
            tally.late |= late
            tally.inspected = True
            for time, units in runs:
                if units:
                    tally.runs[time] = tally.runs.get(time, 0) + units

    def add_details(self) -> None:
        """The values that belong to a component, on which its rows must agree."""
        table = self._table
        for role in ("operating_time", "cost"):
            if role not in table:
                continue
            column = table[role]
            values = table.read(column, self.numbers.cost) if role == "cost" else self._times(role)
            for row, (tally, value) in enumerate(zip(self._tallies, values, strict=True)):
                if value is None or (role != "cost" and not value and not tally.runs):
                    continue
                if role != "cost" and not tally.timed:
                    problem = "an operating time in a mission goes only with time on test"
                    advice = "Clear the cell. If this is the time on test, {give} {}."
                    remedy = Notice(advice, column.given_as("exposure"))
                    raise table.error(row, column, problem, remedy)
                if (earlier := tally.details.setdefault(role, value)) != value:
                    problem = f"an earlier row gives {shown(self._names[row])} {earlier:g} here"
                    advice = "Make them agree, or ignore the column with {}."
                    raise table.error(row, column, problem, Notice(advice, column_for(role, "")))

    def _unit_times(
        self, times: list[float | None], outcomes: list[str], counts: Sequence[int | None]
    ) -> tuple[list[float | None], list[int | None]]:
        """Each row's running time, and for how many units it counts."""
        table = self._table
        if FOUND in outcomes:
            is_last_seen_working = table["exposure"].heading.time_kind in ("lower", "start")
            times = [
                ((time or 0.0) if is_last_seen_working else 0.0) if outcome == FOUND else time
                for time, outcome in zip(times, outcomes, strict=True)
            ]
            for tally, outcome in zip(self._tallies, outcomes, strict=True):
                tally.inspected |= outcome == FOUND
            credit = "the start of its interval" if is_last_seen_working else "no time"
            table.notes.append(f"A unit that was found failed is credited with {credit}.")
        histories = Histories(table, self._names, self.times, times)
        own, units = histories.own_times(outcomes), list(counts)
        histories.warn_of_one_history(outcomes, counts)
        keep_found(table, self._names, self.times, (outcomes, counts, times), histories.clocks)
        self.units = histories.units
        for *earlier, last in histories.clocks:
            units[last] = 1
            for row in earlier:
                units[row] = 0
                if outcomes[row] == FAIL:
                    self._tallies[row].repaired = True
        for rows in histories.units:
            # A row that adds to one with no failure is no new life, so it starts late as well.
            *earlier, _ = [row for row in rows if units[row] and own[row]] or rows[:1]
            self._tallies[rows[0]].late |= any(outcomes[row] != FAIL for row in earlier)
        for name in histories.late:
            self._by_name[name].late = True
        for row, tally in enumerate(self._tallies if histories.late else ()):
            for start, end in histories.spans.get(row, [[0.0, own[row] or 0.0]]):
                tally.watches[start] -= units[row] or 0
                tally.watches[end] += units[row] or 0
        return own, units

    def _counts(self, role: str) -> Sequence[int | None]:
        table = self._table
        return table.read(table[role], self.numbers.count) if role in table else self._blanks()

    def _times(self, role: str = "exposure") -> list[float | None]:
        return self.times.read(role) if role in self._table else self._blanks()

    def _blanks(self) -> list[Any]:
        return [None] * len(self._names)

    def _pass_fail(
        self, row: int, trials: int | None, failures: int | None, successes: int | None
    ) -> tuple[int, int]:
        table = self._table
        if trials is None and successes is None:
            role = next(role for role in ("trials", "successes", "exposure") if role in table)
            what = "running time" if role == "exposure" else "count"
            remedy = "Write it: 0 if there has been no test. Delete a row that holds no results."
            raise table.error(row, table[role], blank(what), remedy)
        if failures is None:
            if trials != 0 and ("failures" in table or successes is None or trials is None):
                raise self._blank_failures(row)
            failures = (trials or 0) - (successes or 0)
        if trials is None:
            if "failures" not in table:
                raise self._blank_failures(row)
            trials = failures + (successes or 0)
        for role, count in (("successes", successes or 0), ("failures", failures)):
            if count > trials:
                problem = f"{count} {role} are more than the {trials} trials"
                raise table.error(row, table[role], problem, "Correct one of the two counts.")
        if successes is not None and successes + failures != trials:
            problem = f"{successes} successes and {failures} failures do not add up to {trials}"
            raise table.error(row, table["trials"], f"{problem} trials", "Correct the counts.")
        return trials, failures

    def _check_verdicts(self, failures: Iterable[int | None]) -> None:
        """Beside counts an outcome is only a remark, unless it tells of a failure not counted."""
        for column in self._table.candidates("outcome"):
            failed = {c for c in set(column.cells) if OUTCOMES.get(outcome_word(c)) == FAIL}
            for row, (cell, count) in enumerate(zip(column.cells, failures, strict=False)):
                if count == 0 and cell in failed:
                    advice = "Correct one, or ignore this column with {}."
                    remedy = Notice(advice, column_for("outcome", ""))
                    problem = "this tells of a failure, but the row's failure count is 0"
                    raise self._table.error(row, column, problem, remedy)

    def _blank_failures(self, row: int) -> InputError:
        table = self._table
        if "failures" in table:
            problem: str = blank("failure count")
            return table.error(row, table["failures"], problem, "Write 0 if none failed.")
        problem = "the failures cannot be worked out from this row"
        remedy = "Give both trials and successes, or add a column of failures."
        return table.error(row, table["successes"], problem, remedy)

    def _both_kinds(self, row: int, problem: str = "") -> InputError:
        mixed = f"{shown(self._names[row])} has rows with a running time and rows without"
        remedy = "A component has one kind of results. Mend the row, or ignore a column with "
        remedy += Notice("{} or {}.", column_for("exposure", ""), no_column("trials", "and"))
        return self._table.error(row, self._table["exposure"], problem or mixed, remedy)


def _log_amounts(
    outcomes: list[str], counts: Sequence[Any], times: list[float | None], units: Sequence[Any]
) -> tuple[list[float], list[int]]:
    """The trials or exposure that each row of a log adds, and its failures."""
    each = [1 if time is None else time for time in times]
    is_failure = map({FAIL, FOUND}.__contains__, outcomes)
    return list(map(mul, each, units)), list(map(mul, counts, is_failure))
