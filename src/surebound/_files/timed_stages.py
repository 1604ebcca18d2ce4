"""A development's time on test: a row a stage, or a row a failure."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from operator import sub
from pathlib import PurePath
from typing import TypeVar

from surebound._files.tables.header import Header, which_column
from surebound._files.tables.histories import falling_total
from surebound._files.tables.leftovers import check_leftovers
from surebound._files.tables.names import read_names
from surebound._files.tables.numbers import Numbers
from surebound._files.tables.outcomes import is_in_words, read_outcomes
from surebound._files.tables.reader import check_one_component, drop_totals
from surebound._files.tables.settings import CLOCK, GAPS, TOTALS, Settings
from surebound._files.tables.sheet import is_number, text_of
from surebound._files.tables.table import DataTable, blank
from surebound._files.tables.times import Times
from surebound._files.tables.vocabulary import FAIL, FOUND, HEADINGS, STARTED
from surebound._model.errors import InputError, shown
from surebound._model.notice import Notice, Setting, column_for
from surebound._model.numbers import counted
from surebound._model.origin import Origin, Source
from surebound._model.stages import TimedStages

N = TypeVar("N", int, float)

_READINGS = {
    "gaps": "Each row's time is its own.",
    "clock": "Each time includes the rows before.",
    "totals": "Each row's time and failures include the rows before.",
}
_OTHERWISE = {
    "gaps": Notice(" If it includes the rows before, {give} {}.", CLOCK),
    "clock": Notice(" If each is a row's own, {give} {}.", GAPS),
}


def with_times(header: Header, settings: Settings) -> Header | None:
    """The headings as those of time on test. None where they are of trials, or hold no time."""
    roles = dict(header.roles)
    taken = {heading.index for headings in roles.values() for heading in headings}
    free = [heading for heading in header.headings if heading.index not in taken]
    is_chosen = "exposure" in settings.columns
    if not is_chosen and ("trials" in roles or "successes" in roles):
        return None
    if not is_chosen and "exposure" not in roles:
        kinds = ("time", "cumulative", "meter", "gap", "end")
        roles["exposure"] = [heading for heading in free if heading.time_kind in kinds]
    if "failures" not in roles and "outcome" not in roles:
        counts = (h for h in free if HEADINGS.get(h.core) == "failures" and h.is_cumulative)
        roles["failures"] = list(counts)
    if "unit" not in settings.columns:
        roles["unit"] = [heading for heading in free if heading.names_unit]
    roles = {role: headings for role, headings in roles.items() if headings}
    return replace(header, roles=roles) if "exposure" in roles else None


def read_timed(
    header: Header, source: Source, settings: Settings, remarks: Sequence[str]
) -> TimedStages:
    """The stages in the table's order, which the caller may change, or the times of failure."""
    table = _table(header, settings)
    numbers = Numbers(table)
    reader = Times(table, numbers)
    times = _filled(table, "exposure", reader.read("exposure"), "Write it.")
    failures, are_events = _failures(table, numbers)
    names = read_names(table, ()) if "stage" in table else []
    reading = _reading(table, times, are_events)
    _check_one_item(table, reading)
    check_leftovers(table, names or [""] * len(times), reader, is_log=False)
    if reading != "gaps":
        if times[0] > times[-1]:  # The newest stands first.
            times, failures, names = times[::-1], failures[::-1], names[::-1]
            table.numbers.reverse()
        times = _steps(table, "exposure", times)
    if reading == "totals" and not are_events:
        failures = _steps(table, "failures", failures)
    # Lives of separate units, stage by stage, do not tell when in its stage each one failed.
    is_exact = are_events and (not names or reading != "gaps")
    if is_exact or not names:
        names = [str(k) for k in range(1, len(times) + 1)]
    exposures, counts = Counter[str](), Counter[str]()
    for name, time, count in zip(names, times, failures, strict=True):
        exposures.update({name: time})
        counts.update({name: count})
    rows, failed = counted(len(times), "row"), counted(sum(failures), "failure")
    notes = [
        f"Read {PurePath(source.path).name}: {rows}, exposure {sum(times):,.10g}, {failed}.",
        _READINGS[reading] + ("" if settings.times else _OTHERWISE.get(reading, "")),
        *table.notes,
        *numbers.notes,
        *([f"The times are in {reader.unit}."] if reader.unit else []),
        *remarks,
    ]
    origin = Origin((source,), tuple(notes), tuple(table.warnings))
    return TimedStages(
        tuple(exposures), tuple(exposures.values()), tuple(counts.values()), is_exact, origin
    )


def _table(header: Header, settings: Settings) -> DataTable:
    """The rows of results, with no totals."""
    if header.tells_of_failures:
        table = DataTable(header, settings)
    else:  # A row of results is known by its outcome, and here the time is all that it has.
        roles = {**header.roles, "outcome": header.roles["exposure"]}
        table = DataTable(replace(header, roles=roles), settings)
        table.recast("outcome", [])
    table.notes += drop_totals(table, (), most=6)
    if hidden := table.rows.maybe_totals.intersection(table.numbers):
        remedy = "If it does, delete it. If not, use another word than total."
        raise InputError("this row may add up others", remedy, header.sheet.place(min(hidden)))
    if table.rows.remarks and not header.tells_of_failures:
        _check_none_lost(header, set(table.rows.remarks))
    return table


def _check_none_lost(header: Header, left_out: set[int]) -> None:
    """Where each row is a failure, refuse one that has no time. A lone text is only a remark."""
    column = header.roles["exposure"][0]
    for number, cells in header.sheet.rows():
        filled = [cell for cell in cells if text_of(cell)] if number in left_out else []
        is_comment = bool(filled) and text_of(filled[0]).startswith("# ")
        if (len(filled) > 1 or any(map(is_number, filled))) and not is_comment:
            place = header.sheet.place(number, column.index, column.text)
            raise InputError("this failure has no time", "Write it, or delete the row.", place)


def _failures(table: DataTable, numbers: Numbers) -> tuple[list[int], bool]:
    """Each row's failures, and whether a row is an event at its time rather than a stage."""
    role = next((role for role in ("failures", "outcome") if role in table), None)
    if role == "failures" and not is_in_words(table, table[role]):
        counts = table.read(table[role], numbers.count)
        return _filled(table, role, counts, "Write 0 if none failed."), False
    if role is None and "stage" in table and len(set(table.names)) == len(table.numbers):
        problem = "no column is known to hold each stage's failures"
        remedy = which_column("failures", "Head one failures, or say which it is")
        raise InputError(problem, remedy, table.header.sheet.place(table.header.number))
    if role is None:
        _check_no_counts(table)
        table.notes.append("Each row was taken for one failure.")
    outcomes = read_outcomes(table, role) if role else [FAIL] * len(table.numbers)
    if role and (odd := [row for row, o in enumerate(outcomes) if o in (FOUND, STARTED)]):
        advice = (
            "Give a row for each failure, and one with the outcome end for the end of the test."
        )
        raise table.error(odd[0], table[role], "growth cannot use this outcome", advice)
    if "count" in table:
        advice = "Give a row for each, or a stage's totals. To ignore it: {}."
        remedy = Notice(advice, column_for("count", ""))
        raise table.heading_error(table["count"], "growth cannot use a count of like rows", remedy)
    return [int(outcome == FAIL) for outcome in outcomes], True


def _check_no_counts(table: DataTable) -> None:
    """Refuse an unused column that may count failures: one a row would overstate the MTBF."""
    for column in table.ignored():
        cells = [text_of(cell) for cell in column.cells]
        is_numbering = cells == [str(row + 1) for row in range(len(cells))]
        may_count = not column.heading.is_label and all(map(str.isdigit, cells))
        if may_count and not is_numbering and "failures" not in table.settings.columns:
            remedy = "If it does, {give} {}. If each row is one failure, {give} {}."
            raise table.unclear(column, "may count failures", remedy, "failures", "failures")


def _reading(table: DataTable, times: list[float], are_events: bool) -> str:
    """How the rows relate: as the user or a heading says, or else as is usual."""
    heading = table["exposure"].heading
    if table.settings.times:
        return table.settings.times
    if any(column.heading.is_cumulative for column in table.candidates("failures")):
        return (
            "totals" if heading.is_cumulative else _ask(table, "only the failures are cumulative")
        )
    if heading.is_cumulative or heading.time_kind in ("meter", "end"):
        return "clock"
    if heading.time_kind == "gap" or not are_events:
        return "gaps"
    if sorted(times) in (times, times[::-1]):
        return "clock"
    return _ask(table, "these times rise and fall, so they may not be the total at each failure")


def _ask(table: DataTable, problem: str) -> str:
    template = (
        "If each row stands alone, {give} {}. If its time includes the rows before, put them in "
        "order and {give} {}, or {} if its failures do too."
    )
    raise table.heading_error(table["exposure"], problem, Notice(template, GAPS, CLOCK, TOTALS))


def _check_one_item(table: DataTable, reading: str) -> None:
    check_one_component(table)
    for column in table.candidates("unit"):
        if 1 < len(set(column.cells)) < len(column.cells) and not table.settings.times:
            problem = f"the times may be each {shown(column.heading.text)}'s own clock"
            remedy = "Growth needs the time of all units together. If the rows give that, say how "
            remedy += Notice("they relate: {}.", Setting("times", reading))
            raise table.heading_error(column, problem, remedy)


def _filled(table: DataTable, role: str, values: Sequence[N | None], remedy: str) -> list[N]:
    if None in values:
        what = "running time" if role == "exposure" else "failure count"
        raise table.error(values.index(None), table[role], blank(what), remedy)
    return [value for value in values if value is not None]


def _steps(table: DataTable, role: str, totals: list[N]) -> list[N]:
    for row, (earlier, total) in enumerate(pairwise(totals), 1):
        if total < earlier:
            raise falling_total(table, row, role, earlier, total)
    return totals[:1] + list(map(sub, totals[1:], totals))
