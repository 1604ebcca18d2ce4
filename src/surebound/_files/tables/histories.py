"""The rows of one unit: readings of its clock, times that add up, or running totals."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, compress, pairwise
from operator import le, lt
from typing import TypeVar, cast

from surebound._files.tables.header import which_column
from surebound._files.tables.settings import CLOCK, EITHER, GAPS, TOTALS
from surebound._files.tables.sheet import text_of
from surebound._files.tables.table import DataTable
from surebound._files.tables.times import Times
from surebound._files.tables.units import Group, grouped, run_one_way, unit_rows
from surebound._files.tables.vocabulary import FAIL, STARTED
from surebound._model.errors import InputError, shown
from surebound._model.notice import Notice, column_for, no_column

N = TypeVar("N", int, float)


class Histories:
    """Decides how the rows of each unit relate, and says so in the table's notes and warnings.

    Attributes:
        reading: "clock", "gaps" or "totals", where the user or a heading says which.
        clocks: The rows of each unit that `own_times` read as a clock, earliest first.
        late: The names with a unit whose time `own_times` counted from a later age than new.
        spans: The ages from and to which it was watched, for each row or clock with a start.
        units: The rows of each unit, if any has several.
    """

    def __init__(
        self, table: DataTable, names: list[str], reader: Times, times: list[float | None]
    ) -> None:
        self._table = table
        self._names = names
        self._reader = reader
        self._times = times
        self.reading = table.settings.times or _stated_reading(table)
        self.clocks: list[Group] = []
        self.late: set[str] = set()
        self.spans: dict[int, list[list[float]]] = {}
        self.units = unit_rows(table, names, times)
        if self.units or self.reading not in ("clock", "totals"):
            return
        unit = table["unit"].heading if "unit" in table else None
        # A bare "id" may only number the rows of one unit's log.
        is_numbering = unit and unit.word == "id" and not table.settings.times
        if not unit or is_numbering or table.settings.times == "totals":
            is_staged = table.header.key == "stage"
            self.units = [list(range(len(names)))] if is_staged else grouped(names)
            return
        self.reading = None
        if table.settings.times:
            table.warnings.append(
                f"No unit under {shown(unit.text)} has two rows, so the times were added. "
                + Notice("If all are of one clock, {give} {}.", no_column("unit"))
            )

    def differences(self, role: str, totals: Sequence[N | None]) -> list[N | None]:
        """What each row adds to the running totals in this role, which may stand newest first."""
        table, steps = self._table, list(totals)
        for group in self.units if role in table else ():
            known = [(row, total) for row in group if (total := totals[row]) is not None]
            if self._is_newest_first(group):
                known.reverse()
            for (_, earlier), (row, total) in pairwise(known):
                if total < earlier:
                    raise falling_total(table, row, role, earlier, total)
                steps[row] = total - earlier
        return steps

    def own_times(self, outcomes: Sequence[str] = ()) -> list[float | None]:
        """What each row adds to the exposure. A clock's whole time stands in its last row."""
        times, starts = self._times, self._starts(outcomes)
        own = list(times)
        for row, start in starts.items():
            own[row] = (times[row] or 0.0) - start
            self.spans[row] = [[start, times[row] or 0.0]]
        self.late = {self._names[row] for row, start in starts.items() if start}
        for rows, readings in self._read_as_clocks(starts):
            if (rising := sorted(readings)) != readings:
                rows = [row for _, row in sorted(zip(readings, rows, strict=True))]
            for row in rows:
                own[row] = 0.0
            own[rows[-1]] = rising[-1]
            if starts:
                spans = self.spans[rows[-1]] = _watched(list(map(starts.get, rows)), rising)
                own[rows[-1]] = math.fsum(end - start for start, end in spans)
            self.clocks.append(rows)
        if self.clocks:
            self._note_clocks(bool(starts))
        return own

    def warn_of_running_totals(self, failures: Sequence[int | None]) -> None:
        """Times and failures that only rise may each include the rows before."""
        if self._table.settings.times or self.reading == "gaps":
            return
        for rows in self.units or grouped(self._names):
            if len(rows) < 3:
                continue
            if (self._times[rows[0]] or 0) > (self._times[rows[-1]] or 0):
                rows = rows[::-1]
            # If the failures do not rise, more rows are needed to suggest running totals.
            rises = (failures[rows[0]] or 0) < (failures[rows[-1]] or 0)
            is_suspect = rises or (len(rows) > 4 and not self.clocks)
            if is_suspect and _holds(lt, self._times, rows) and _holds(le, failures, rows):
                self._doubt(
                    rows,
                    f"The times and failures of {self._whose(rows)} only rise, so they may be "
                    f"running totals, but {'the failures' if self.clocks else 'they'} were added "
                    f"up. If they are, the results are the last row's, {failures[rows[-1]] or 0:,} "
                    f"failed in {self._times[rows[-1]] or 0:,.10g}: "
                    + Notice(EITHER, TOTALS, CLOCK if self.clocks else GAPS),
                )

    def warn_of_one_history(self, outcomes: Sequence[str], counts: Sequence[int | None]) -> None:
        """Failures at rising times, and then one survivor, may be one unit that was repaired."""
        if self.reading or "unit" in self._table or "start" in self._table:
            return
        for rows in grouped(self._names):
            if len(rows) < 3 or outcomes[rows[-1]] == FAIL or counts[rows[-1]] != 1:
                continue
            if all(outcomes[row] == FAIL for row in rows[:-1]) and _holds(le, self._times, rows):
                self._doubt(
                    rows,
                    f"Each row of {self._whose(rows)} was taken for another unit. If they are the "
                    "repairs of one, the bound is overstated: " + Notice(EITHER, CLOCK, GAPS),
                )

    def _doubt(self, rows: Group, warning: str) -> None:
        """Mark rows that may include one another. One warning stands for the whole table."""
        if not self._table.overlapping:
            self._table.warnings.append(warning)
        self._table.overlapping.add(self._names[rows[0]])

    def _is_newest_first(self, group: Group) -> bool:
        table = self._table
        for role in ("exposure", "trials", "successes"):
            cells = [table[role].cells[group[i]] if role in table else "" for i in (0, -1)]
            first, last = (self._reader.amount(cell) or 0 for cell in cells)
            if first != last:
                return first > last
        return False

    def _starts(self, outcomes: Sequence[str]) -> dict[int, float]:
        """The start that each row states, in a column or by its outcome."""
        table, times = self._table, self._times
        starts: dict[int, float] = {}
        if STARTED in outcomes:
            starts = {row: times[row] or 0.0 for row, o in enumerate(outcomes) if o == STARTED}
            if not self.units:
                problem = "this row starts the watch on a unit, but no unit has another row"
                remedy = which_column("unit", "Say which column names the units")
                raise table.error(min(starts), table["exposure"], problem, remedy)
        if "start" not in table:
            return starts
        column, end = table["start"], table["exposure"].heading
        stated = {}
        for row, (start, time) in enumerate(zip(self._reader.read("start"), times, strict=True)):
            if start is None or time is None:
                continue
            if start > time:
                if column.heading.chosen or end.time_kind == "end":
                    advice = "Correct it, or ignore the column with {}."
                    remedy = Notice(advice, column_for("start", ""))
                    raise table.error(row, column, "the start is after the end", remedy)
                table.set_aside("start")  # The other column holds durations.
                return starts
            stated[row] = start
        table.notes.append(
            f"Each time under {shown(end.text)} is counted from that under "
            f"{shown(column.heading.text)}, or from 0 where a unit has none."
        )
        if "count" in table and not self.units and not column.heading.chosen:
            warning = "Units were taken to be watched from each start to each end. "
            advice = "If these are inspections between which they failed, {give} {}."
            table.warnings.append(warning + Notice(advice, column.given_as("exposure")))
        return stated | starts

    def _read_as_clocks(self, starts: dict[int, float]) -> list[tuple[Group, list[float]]]:
        """The rows and readings of each unit whose times are not to be added."""
        if self.reading == "gaps" or not self.units:
            return []
        times, groups = self._times, self.units
        if None in times:
            groups = [[row for row in rows if times[row] is not None] for rows in groups]
        groups = [rows for rows in groups if len(rows) > 1]
        series = cast("list[list[float]]", [[times[row] for row in rows] for rows in groups])
        units = list(zip(groups, series, strict=True))
        is_clock = [sorted(readings) == readings for readings in series]
        is_meter = self._table["exposure"].heading.time_kind == "meter"
        if self.reading or is_meter or all(is_clock) or run_one_way(series):
            return units
        # Intervals may stand in any order.
        is_clock = [
            rises or any(map(starts.get, rows))
            for rises, rows in zip(is_clock, groups, strict=True)
        ]
        if not all(is_clock):
            rows = units[is_clock.index(False)][0]
            self._doubt(
                rows,
                f"The times of {self._whose(rows)} rise and fall, so they were added up. If they "
                "are readings of its clock, the bound is overstated: "
                + Notice("{give} {}. If each row's time is its own, {give} {}.", CLOCK, GAPS),
            )
        return list(compress(units, is_clock))

    def _note_clocks(self, has_starts: bool) -> None:
        others = len(self.clocks) - 1
        more = f" and {others:,} more" if others else ""
        advice = "" if self._table.settings.times else Notice(" If they add up, {give} {}.", GAPS)
        self._table.notes.append(
            f"The times of {self._whose(self.clocks[0])}{more} were read as readings of a clock: a "
            f"unit ran {'from its start' if has_starts else 'from 0'} to its last reading, and "
            "each failure counts." + advice
        )

    def _whose(self, rows: Group) -> str:
        table, name = self._table, self._names[rows[0]]
        cells = (
            {text_of(table["unit"].cells[row]) for row in rows} - {""} if "unit" in table else ()
        )
        if len(set(map(str.casefold, cells))) != 1:
            return shown(name)
        return f"{table['unit'].heading.text} {shown(min(cells))}"


def falling_total(
    table: DataTable, row: int, role: str, earlier: float, total: float
) -> InputError:
    """The error for a running total that is less than the one before it."""
    problem = f"a running total cannot fall, as from {earlier:g} to {total:g}"
    remedy = Notice("Put the rows in order. If each stands alone, {give} {}.", GAPS)
    return table.error(row, table[role], problem, remedy)


def _holds(
    order: Callable[[float, float], bool], values: Sequence[float | None], rows: Group
) -> bool:
    """Whether each of these rows' values stands in this order to the next."""
    return all(order(values[a] or 0, values[b] or 0) for a, b in pairwise(rows))


def _stated_reading(table: DataTable) -> str | None:
    """What the headings say of how the rows relate."""
    if any(column.heading.is_cumulative for column in table.candidates("failures")):
        return "totals"
    for column in table.candidates("exposure"):
        if column.heading.is_cumulative:
            return "clock"
        if column.heading.time_kind == "gap":
            return "gaps"
    return None


def _watched(starts: list[float | None], ends: list[float]) -> list[list[float]]:
    """The spans that the intervals cover. One with no start has that of the one before."""
    first = min((start for start in starts if start is not None), default=0.0)
    filled = list(accumulate(starts, lambda old, new: old if new is None else new, initial=first))
    spans: list[list[float]] = []
    for start, end in sorted(zip(filled[1:], ends, strict=True)):
        if spans and start <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], end)
        else:
            spans.append([start, max(start, end)])
    return spans
