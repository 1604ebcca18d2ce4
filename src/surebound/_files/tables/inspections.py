"""Inspections: at some age so many units were looked at, and so many had failed."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from surebound._files.tables.settings import CLOCK, GAPS, TOTALS
from surebound._files.tables.table import Column, DataTable
from surebound._files.tables.times import Times
from surebound._files.tables.units import Group, grouped, unit_rows
from surebound._files.tables.vocabulary import AT_RISK, FOUND
from surebound._model.errors import InputError, shown
from surebound._model.notice import Notice
from surebound._model.study import listed

Runs = list[tuple[float, int]]  # Pairs of a running time and how many units ran for it.


class Inspection(NamedTuple):
    """One row. Where `age` is that at which an interval starts, `end` is that at which it ends."""

    age: float
    inspected: int
    failed: int
    end: float | None = None


def unit_times(
    table: DataTable, names: list[str], found: list[Inspection]
) -> Iterator[tuple[str, Runs, int, bool]]:
    """The name, running times and failures of each set of units, and whether it entered late.

    When a unit failed is not known, so it is credited only with the age at which it was last seen
    working.
    """
    is_cumulative = any(column.heading.is_cumulative for column in table.candidates("failures"))
    reading = table.settings.times or ("totals" if is_cumulative else None)
    histories = unit_rows(table, names, [inspection.age for inspection in found])
    is_life_table = "start" in table or table["inspected"].heading.core in AT_RISK
    followed, apart, doubtful = [], [], []
    for rows in histories or grouped(names):
        name, series = names[rows[0]], sorted((found[row] for row in rows), key=lambda i: i.age)
        entry = 0.0
        is_same = bool(histories) or is_life_table or _dwindles(series)
        if reading in ("clock", "totals") or (is_same and reading is None):
            if reading == "totals":
                series = _newly_failed(series)
            followed.append(name)
            entry = series[0].age if "start" in table else 0.0
            runs = _followed(series, entry, from_start="start" in table)
            _keep_ages(table, name, series)
        else:
            apart.append(name)
            runs = [(i.age, i.inspected - i.failed) for i in series]
            runs.append((0.0, sum(i.failed for i in series)))
            for inspection in series:
                _keep_ages(table, name, [inspection], from_new=True)
            if not reading and len(series) > 2 and len({i.inspected for i in series}) == 1:
                doubtful.append(shown(name))
                table.overlapping.add(name)
        yield name, runs, sum(i.failed for i in series), entry > 0
    if followed:
        since = ", from the first start" if "start" in table else ""
        table.notes.append(
            f"The inspections of {listed(list(dict.fromkeys(followed)))} were read as of the same "
            f"units, each credited with the age at which it was last seen working{since}."
            + ("" if reading else Notice(" If each is of other units, {give} {}.", GAPS))
        )
    if apart:
        advice = Notice(" If the same units were inspected again, {give} {}.", CLOCK)
        table.notes.append(
            f"Each inspection of {listed(list(dict.fromkeys(apart)))} was read as of other units, "
            "and a failed one is credited with no time." + ("" if reading else advice)
        )
    if doubtful:
        template = (
            "Every inspection of {subject} is of the same number. If they are the same units, the "
            "bound is overstated: {give} {}, or {} if the failures include earlier ones. If not, "
            "{give} {}."
        )
        table.warnings.append(Notice(template, CLOCK, TOTALS, GAPS, subject=listed(doubtful)))


def keep_found(
    table: DataTable,
    names: list[str],
    times: Times,
    rows: tuple[Sequence[str], Sequence[int | None], Sequence[float | None]],
    clocks: Sequence[Group],
) -> None:
    """Keep the two ages between which each unit failed, of those that were found failed.

    `rows` are each row's outcome, its count, and the age at which it was last seen working.
    """
    outcomes, counts, seen = rows
    if FOUND not in outcomes:
        return
    role = "upper" if len(table.candidates("upper")) == 1 else "exposure"
    if role == "upper":
        column = table.candidates(role)[0]
        cells = [c if o == FOUND else "" for c, o in zip(column.cells, outcomes, strict=True)]
        table.recast(role, [Column(column.heading, cells)])
    try:
        uppers = times.read(role)
    except InputError:  # Only a fit needs these ages, and it will ask for them.
        table.set_aside(role)
        return
    lowers = [age or 0.0 for age in seen]
    for clock in clocks:
        for row in clock:
            lowers[row] = seen[clock[-1]] or 0.0
    for row, (lower, upper) in enumerate(zip(lowers, uppers, strict=True)):
        if outcomes[row] == FOUND and (count := counts[row]) and upper and upper > lower:
            table.intervals[names[row]][lower, upper] += count


def _keep_ages(
    table: DataTable, name: str, series: list[Inspection], *, from_new: bool = False
) -> None:
    """Keep what a fit needs of one set of units: those that passed a row lived to its end."""
    watches, working = table.watches[name], series[0].inspected
    seen_at = series[0].age if "start" in table and not from_new else 0.0
    watches[seen_at] -= working
    for age, inspected, failed, end in series:
        upper = (end or age) if "start" in table else age
        present = min(working, inspected)
        lost = min(present, failed)
        watches[seen_at] += working - present + lost
        if lost and upper > seen_at:
            table.intervals[name][seen_at, upper] += lost
        working, seen_at = present - lost, upper
    watches[seen_at] += working


def _dwindles(series: list[Inspection]) -> bool:
    """Whether each inspection is of just as many as survived the one before."""
    return any(i.failed for i in series[:-1]) and all(
        a.age < b.age and b.inspected == a.inspected - a.failed for a, b in pairwise(series)
    )


def _newly_failed(series: list[Inspection]) -> list[Inspection]:
    new, seen = [], 0
    for inspection in series:
        new.append(inspection._replace(failed=max(inspection.failed - seen, 0)))
        seen += new[-1].failed
    return new


def _followed(series: list[Inspection], entry: float, *, from_start: bool) -> Runs:
    """The times of one set of units since `entry`. Ages are where intervals end, or else start."""
    runs: Runs = []
    working, seen_at = series[0].inspected, entry
    for age, inspected, failed, _ in series:
        present = min(working, inspected)
        lost = min(present, failed)
        runs += [(seen_at, working - present), (age if from_start else seen_at, lost)]
        working, seen_at = present - lost, age
    return [(age - entry, units) for age, units in (*runs, (seen_at, working))]
