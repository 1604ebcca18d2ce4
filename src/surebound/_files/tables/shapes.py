"""Decides what a row stands for: a component's totals, one trial, one unit, or an inspection."""

from collections import Counter

from surebound._files.tables.header import which_column
from surebound._files.tables.numbers import is_date
from surebound._files.tables.outcomes import is_in_words, outcome_word
from surebound._files.tables.sheet import Cell, text_of
from surebound._files.tables.table import Column, DataTable
from surebound._files.tables.times import names_units
from surebound._files.tables.vocabulary import (
    FALLBACKS,
    OUTCOMES,
    PASS,
    PIECES,
    REPEAT_HEADINGS,
    TIME_UNITS,
    UNIT_COUNT_HEADINGS,
    VAGUE_TIME_HEADINGS,
    YES_OR_NO_HEADINGS,
)
from surebound._model.errors import InputError, shown
from surebound._model.notice import Notice, aside, column_for, no_column


def outcome_role(table: DataTable) -> str | None:
    """The role of the column with each row's outcome. None where rows hold counts."""
    _set_aside_lookalikes(table)
    counted = [role for role in ("failures", "successes") if role in table]
    if inspected := table.candidates("inspected"):
        if counted and "exposure" in table:
            return None
        # With no age they are trials, and beside an outcome they are like units.
        table.recast("inspected", [])
        size = "trials" if counted else "count"
        table.recast(size, [*table.candidates(size), *inspected])
    role: str | None = None
    if "outcome" in table and (not counted or table.candidates("outcome")[0].heading.chosen):
        role = "outcome"
    elif len(counted) == 1 and _holds_outcomes(table, table[counted[0]]):
        role = counted[0]
        if "outcome" in table:
            other = table.candidates("outcome")[0]
            texts = table[role].heading.text, other.heading.text
            problem = f"both {shown(texts[0])} and {shown(texts[1])} could hold the outcome"
            remedy = Notice("Say which does, as in {}.", other.given_as("outcome"))
            raise table.heading_error(other, problem, remedy)
    if role:
        _check_log(table, table[role])
    else:
        _check_totals(table, counted)
    return role


def _set_aside_lookalikes(table: DataTable) -> None:
    """A "time" may be the time of day, and "units" may be those of time."""
    headings = (column.heading.word for column in table.candidates("failures"))
    needs_time = not any(role in table for role in ("trials", "successes", "outcome"))
    if not (needs_time and YES_OR_NO_HEADINGS.isdisjoint(headings)):
        table.recast("exposure", [c for c in table.candidates("exposure") if not _is_clock(c)])
    units = [column for column in table.candidates("count") if names_units(column.cells)]
    table.recast("time_unit", [*table.candidates("time_unit"), *units])
    table.recast("count", [c for c in table.candidates("count") if c not in units])


def _is_clock(column: Column) -> bool:
    heading = column.heading
    is_open = heading.word in ("time", "время") and not heading.chosen
    return is_open and all(is_date(cell) for cell in column.cells if cell != "")


def _holds_outcomes(table: DataTable, column: Column) -> bool:
    """Whether a column such as "failed" says yes or no, rather than how many."""
    if is_in_words(table, column):
        return True
    heading = column.heading
    may_be = heading.word in YES_OR_NO_HEADINGS or (heading.chosen and "exposure" not in table)
    if "trials" in table or not may_be:
        return False
    if not all(outcome_word(cell) in ("0", "1", "") for cell in set(column.cells)):
        return False
    names = table.names
    if "count" in table:
        count = table["count"].heading
        if count.chosen or count.word in REPEAT_HEADINGS:
            return True
        return "exposure" in table and (count.word != "units" or len(set(names)) < len(names))
    if "exposure" in table:
        word = table["exposure"].heading.word
        if word == "exposure" or word.startswith(("total", "суммарная")):
            return False
    return len(set(names)) < len(names) or not (table.ignored() or "exposure" in table)


def _check_log(table: DataTable, outcomes: Column) -> None:
    if "exposure" in table:
        column = table["exposure"]
        heading = column.heading
        has_unit = heading.time_kind == "meter" or not TIME_UNITS.keys().isdisjoint(heading.tokens)
        is_plain = heading.meaning or heading.word in FALLBACKS["exposure"] or has_unit
        is_vague = heading.word in VAGUE_TIME_HEADINGS or not is_plain
        is_vague &= not (heading.aside or heading.chosen)
        words = {outcome_word(cell) for cell in set(outcomes.cells)} - {"s", "survived"}
        if is_vague and any(OUTCOMES.get(word) == PASS for word in words):
            doubt = "could be each unit's running time, or a detail of a trial"
            remedy = "For running times {give} {}. For pass/fail trials {give} {}."
            raise table.unclear(column, doubt, remedy, "exposure", "exposure")
    if "trials" in table and "count" not in table:
        column = table["trials"]
        pairs = list(zip(table.names, column.cells, strict=True))
        # A serial number never repeats within a component.
        repeats = len(set(pairs)) < len(pairs)
        counts_units = "exposure" in table and column.heading.word in UNIT_COUNT_HEADINGS
        if not (column.heading.chosen or (counts_units and repeats)):
            doubt = "could say how many a row stands for, or not"
            remedy = "If it does, {give} {}. If not, {give} {}."
            raise table.unclear(column, doubt, remedy, "count", "trials")
        table.recast("count", [column])
        table.recast("trials", [])
    for role in ("count", "exposure"):
        if role in table and not table[role].heading.chosen:
            _check_multiplier(table, role)


def _check_multiplier(table: DataTable, role: str) -> None:
    """A load or a row's number, if taken for a count or a time, would multiply the evidence."""
    column = table[role]
    heading = column.heading
    if role == "count" and (heading.word == "frequency" or heading.aside not in PIECES):
        doubt = "could say how many a row stands for, or be a measurement"
    elif _numbers_the_rows(table, column):
        doubt = "runs 1, 2, 3, so it may only number the rows"
    else:
        return
    remedy = "To use it {give} {}. To ignore it {give} {}."
    raise table.unclear(column, doubt, remedy, role, heading.meaning or role)


def _numbers_the_rows(table: DataTable, column: Column) -> bool:
    """Whether it runs 1, 2, 3, 4 and on, down the table or within each name."""
    rows: Counter[Cell] = Counter()
    for row, (name, cell) in enumerate(zip(table.names, column.cells, strict=True)):
        rows[name] += 1
        if text_of(cell) not in (str(row + 1), str(rows[name])):
            return False
    return len(set(column.cells)) >= 4


def _check_totals(table: DataTable, counted: list[str]) -> None:
    if "trials" not in table and len(counted) < 2:
        if "exposure" not in table or counted != ["failures"]:
            raise _no_trials(table, counted[0])
        if "count" in table:
            problem = "the times and failures could be those of each unit, or of all together"
            remedy = Notice(
                "If they are totals {give} {}. If each row is of like units {give} {}. "
                "If it is an age at which so many were inspected {give} {}.",
                no_column("count"),
                table["failures"].given_as("outcome"),
                table["count"].given_as("inspected"),
            )
            raise table.heading_error(table["count"], problem, remedy)


def _no_trials(table: DataTable, role: str) -> InputError:
    """The error for a count of failures or successes with nothing to set it against."""
    column = table[role]
    remedy = which_column("trials")
    if table.header.key == "component":
        remedy += aside(" For running time: {}.", column_for("exposure"))
    remedy += " A column headed as thousands, percent, cumulative or planned is not used."
    for count in table.candidates("count")[:1]:
        template = "If {subject} does, {give} {}. If each row is of like trials {give} {}."
        settings = count.given_as("trials"), column.given_as("outcome")
        remedy = Notice(template, *settings, subject=shown(count.heading.text))
    for time in table.candidates("operating_time")[:1]:
        template = "{} means the time worked in one mission. If it is the time on test, {give} {}."
        remedy = Notice(template, shown(time.heading.text), time.given_as("exposure"))
    problem = f"no column is known to hold the trials that go with these {role}"
    return table.heading_error(column, problem, remedy)
