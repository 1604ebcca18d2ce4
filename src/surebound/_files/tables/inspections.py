"""Inspections: at some age so many units were looked at, and so many had failed."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from surebound._files.tables.table import Table
from surebound._files.tables.units import grouped, unit_rows
from surebound._files.tables.vocabulary import AT_RISK
from surebound._model.errors import shown
from surebound._model.study import listed

Runs = list[tuple[float, int]]  # Pairs of a running time and how many units ran for it.


class Inspection(NamedTuple):
    """One row."""

    age: float
    inspected: int
    failed: int


def unit_times(
    table: Table, names: list[str], found: list[Inspection]
) -> Iterator[tuple[str, Runs, int]]:
    """The name, running times and failures of each set of units.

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
        is_same = bool(histories) or is_life_table or _dwindles(series)
        if reading in ("clock", "totals") or (is_same and reading is None):
            if reading == "totals":
                series = _newly_failed(series)
            followed.append(name)
            runs = _followed(series, from_start="start" in table)
        else:
            apart.append(name)
            runs = [(i.age, i.inspected - i.failed) for i in series]
            runs.append((0.0, sum(i.failed for i in series)))
            if not reading and len(series) > 2 and len({i.inspected for i in series}) == 1:
                doubtful.append(shown(name))
                table.overlapping.add(name)
        yield name, runs, sum(i.failed for i in series)
    if followed:
        table.notes.append(
            f"The inspections of {listed(list(dict.fromkeys(followed)))} were read as of the same "
            "units, each credited with the age at which it was last seen working."
            + " If each is of other units, give --times gaps."
            * (not reading)
        )
    if apart:
        table.notes.append(
            f"Each inspection of {listed(list(dict.fromkeys(apart)))} was read as of other units, "
            "and a failed one is credited with no time."
            + " If the same units were inspected again, give --times clock."
            * (not reading)
        )
    if doubtful:
        table.warnings.append(
            f"Every inspection of {listed(doubtful)} is of the same number. If they are the same "
            "units, the bound is overstated: give --times clock, or --times totals if the failures "
            "include earlier ones. If not, give --times gaps."
        )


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


def _followed(series: list[Inspection], *, from_start: bool) -> Runs:
    """The times of one set of units. Ages are those at which intervals end, or else start."""
    runs: Runs = []
    working, seen_at = series[0].inspected, 0.0
    for age, inspected, failed in series:
        present = min(working, inspected)
        lost = min(present, failed)
        runs += [(seen_at, working - present), (age if from_start else seen_at, lost)]
        working, seen_at = present - lost, age
    return [*runs, (seen_at, working)]
