"""Looks through the columns that were not read, for any that could change what a row means."""

import re
from itertools import pairwise

from surebound._files.tables.contents import holds_outcomes
from surebound._files.tables.heading import Heading
from surebound._files.tables.numbers import is_calendar, is_date
from surebound._files.tables.outcomes import outcome_word
from surebound._files.tables.settings import EITHER, GAPS
from surebound._files.tables.sheet import SAMPLE_ROWS, Cell, text_of
from surebound._files.tables.table import Column, DataTable
from surebound._files.tables.times import Times
from surebound._files.tables.units import grouped
from surebound._files.tables.vocabulary import (
    FAIL,
    ID_WORDS,
    KIND_WORDS,
    MODE_HEADINGS,
    OUTCOMES,
    TIME_UNITS,
    TIME_WORDS,
)
from surebound._model.errors import shown
from surebound._model.notice import Notice, Setting
from surebound._model.study import listed

_NUMERIC = re.compile(r"[-+<>~ ]*[.,]?\d")  # With any unit or remark after it.


def check_leftovers(table: DataTable, names: list[str], times: Times, *, is_log: bool) -> None:
    """Warn of columns of numbers, failures, components or units that were left out."""
    numeric, dated = [], []
    is_pooled = table.header.key not in (*table.header.roles, *table.settings.columns)
    for column in table.candidates("unit") if is_pooled else ():
        # Units are numbered or lettered. An "equipment" of pump and valve is something else.
        cells = [cell for cell in column.cells[:SAMPLE_ROWS] if text_of(cell)]
        is_worded = not re.search(r"\d", "".join(map(text_of, cells))) and len(_stems(cells)) > 1
        if is_worded and not column.heading.chosen and ID_WORDS.isdisjoint(column.heading.tokens):
            _check_pooled(table, column, cells, is_log)
    for column in table.ignored():
        heading = column.heading
        cells = [cell for cell in column.cells[: 2 * SAMPLE_ROWS] if text_of(cell)]
        words = set(map(outcome_word, set(cells)))
        if not cells or _role(heading) in table.settings.columns:
            continue
        if is_date(cells[0]):
            dated.append(shown(heading.text))
            continue
        is_kind = not KIND_WORDS.isdisjoint(heading.tokens)
        # With no other time, a "day" or "month" may be an age.
        may_be_age = heading.word in TIME_UNITS and "exposure" not in table
        may_be_age &= not all(map(is_calendar, words))
        if is_pooled and is_kind and len(words) > 1 and heading.word not in MODE_HEADINGS:
            _check_pooled(table, column, cells, is_log)
        elif (heading.is_label and not may_be_age) or heading.word in MODE_HEADINGS:
            continue
        elif 2 * sum(bool(_NUMERIC.match(text_of(cell))) for cell in cells) >= len(cells):
            if not ("%" in heading.text or _numbers_the_rows(cells)):
                numeric.append(heading.text)
        elif holds_outcomes(words, table.settings):
            if is_log and any(len(word) > 1 and OUTCOMES.get(word) == FAIL for word in words):
                table.warnings.append(
                    f"{shown(heading.text)} tells of failures too, and was left out. "
                    + Notice("If it is the outcome, {give} {}.", column.given_as("outcome"))
                )
        elif _may_name_units(table, column, names, times):
            table.overlapping.update(names)
            table.warnings.append(
                f"The times never fall within one {shown(heading.text)}, and were added up. If it "
                "names units with a clock each, the bound is overstated: "
                + Notice(EITHER, column.given_as("unit"), GAPS)
            )
        elif is_pooled and len(words) > 1:
            _check_pooled(table, column, cells, is_log)
    if (
        len(dated) > 1
        and is_log
        and "exposure" not in (*table.header.roles, *table.settings.columns)
    ):
        table.warnings.append(
            f"Each row was taken for a trial, and {listed(dated)} left out. If units ran from one "
            "date to another, add a column of their running times."
        )
    _check_trials(table)
    if numeric:
        table.warnings.append(
            f"The numbers under {listed(list(map(shown, numeric)), 20)} were left out. If they "
            "change what a row means, as a count, a time or a unit's identity would, "
            + Notice("give {}.", Setting("columns"), kind="unused columns", headings=tuple(numeric))
        )


def _check_trials(table: DataTable) -> None:
    """Hours taken for trials give a reliability for one hour, which looks like a mission's."""
    for column in table.candidates("trials"):
        heading = column.heading
        words = {*heading.tokens, heading.aside}
        is_time = heading.meaning == "exposure" or not words.isdisjoint(TIME_WORDS)
        is_demands = not words.isdisjoint(("cycles", "operations", "actuations", "landings"))
        if is_time and not is_demands and heading.meaning != "trials":
            table.warnings.append(
                f"{shown(heading.text)} seems to be a running time, but was taken for trials. The "
                "reliability is then for one unit of that time, and not for a mission. "
                + Notice("For time on test, {give} {} instead.", column.given_as("exposure"))
            )


def _role(heading: Heading) -> str | None:
    """The role for which the user may have chosen another column, or none."""
    if heading.time_kind == "start":
        return "start"
    return heading.meaning or ("exposure" if heading.time_kind else None)


def _stems(cells: list[Cell]) -> set[str]:
    """The kinds among these names: "A1" and "pump B" are of the kinds "" and "pump"."""
    return {re.sub(r"\b\w\b|[\W_]", "", re.sub(r"\d", " ", outcome_word(c))) for c in cells}


def _numbers_the_rows(cells: list[Cell]) -> bool:
    texts = list(map(text_of, cells))
    return len(cells) > 2 and any(
        texts == list(map(str, range(first, first + len(cells)))) for first in (0, 1)
    )


def _may_name_units(table: DataTable, column: Column, names: list[str], times: Times) -> bool:
    """Whether the times rise within each of its values, though not down the whole table."""
    if "exposure" not in table or table.settings.times or "unit" in table or "inspected" in table:
        return False
    keys = list(zip(names[:SAMPLE_ROWS], column.cells, strict=False))
    hours = [times.amount(cell) or 0.0 for cell in table["exposure"].cells[: len(keys)]]

    def steps(groups: list[list[int]]) -> list[bool]:
        return [hours[a] <= hours[b] for rows in groups for a, b in pairwise(rows)]

    within = steps(grouped(keys))
    return len(within) > 2 and all(within) and not all(steps(grouped(names[: len(keys)])))


def _check_pooled(table: DataTable, column: Column, cells: list[Cell], is_log: bool) -> None:
    """Refuse or warn: pooling different components would credit each with the others' tests."""
    template = "If it does, {give} {}. If all rows are of one item, {give} {}."
    error = table.unclear(column, "may name components", template, "component", "component")
    if not is_log and len(_stems(cells)) == len(table.numbers):
        raise error
    table.warnings.append(f"{error.problem}, which were pooled. " + error.remedy)
