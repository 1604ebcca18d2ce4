"""Finds which rows are of the same unit."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import gt, lt
from typing import Any

from surebound._files.tables.numbers import check_has_value
from surebound._files.tables.sheet import ERROR, UNCALCULATED, text_of
from surebound._files.tables.table import Column, DataTable
from surebound._files.tables.vocabulary import ID_WORDS, UNIT_NOUNS
from surebound._model.errors import shown
from surebound._model.notice import Notice

Group = list[int]  # Rows, from 0.


def grouped(keys: Iterable[Hashable]) -> list[Group]:
    """The rows that share each key."""
    groups: dict[Hashable, Group] = defaultdict(list)
    for row, key in enumerate(keys):
        groups[key].append(row)
    return list(groups.values())


def unit_rows(table: DataTable, names: list[str], times: Sequence[float | None]) -> list[Group]:
    """The rows of each unit, if any has several. It settles which column names the units."""
    repeating: dict[Column, list[Group]] = {}
    for column in table.candidates("unit"):
        units = identities(table, column, names)
        if len(set(units)) < len(units):
            groups = grouped(zip(names, units, strict=True))
            if len(groups) < len(units):
                repeating[column] = groups

    def rank(column: Column) -> tuple[bool, bool, int]:
        """A "vehicle" before a "claim no", then a clock, then the fewest units: the least time."""
        groups = repeating[column]
        is_usual = (UNIT_NOUNS | ID_WORDS).issuperset(column.heading.tokens)
        series = [[times[row] or 0.0 for row in rows] for rows in groups]
        return not is_usual, not run_one_way(series), len(groups)

    columns = list(repeating) or table.candidates("unit")[:1]
    if len(columns) > 1:
        columns.sort(key=rank)
        taken, other = (column.heading.text for column in columns[:2])
        table.warnings.append(
            f"Both {shown(taken)} and {shown(other)} could name the units, and the first was "
            + Notice("taken. Say which does, as in {}.", columns[0].given_as("unit"))
        )
    table.recast("unit", columns[:1])
    return repeating.get(table["unit"], []) if columns else []


def run_one_way(series: Sequence[Sequence[float]]) -> bool:
    """Whether these times run as a clock does, even with the newest first or a few out of order.

    Gaps between failures rise about as often as they fall.
    """
    steps = [sum(sum(map(step, times, times[1:])) for times in series) for step in (lt, gt)]
    return not min(steps) or 3 * min(steps) < max(steps)


def identities(table: DataTable, column: Column, names: list[str]) -> Sequence[Hashable]:
    """Each row's unit, whatever its case. A blank is the unit above, as under a merged cell."""
    cells = set(column.cells)
    if not cells.isdisjoint((ERROR, UNCALCULATED)):
        table.read(column, check_has_value)
    text: Callable[[Any], str] = str.strip if table.header.sheet.separator else text_of
    spellings = set(map(str.casefold, map(text, cells)))
    if len(spellings) == len(cells) and "" not in spellings:
        return column.cells
    units: list[Hashable] = [*table.read(column, lambda cell: text(cell).casefold())]
    for row, unit in enumerate(units):
        if unit == "":
            above = units[row - 1] if row and names[row - 1] == names[row] else row
            units[row] = above if isinstance(above, str) else row
    return units
