"""From the bytes of a table to the results of each component, and an account of what was read."""

import gc
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath

from surebound._files.tables.headless import heading_warnings
from surebound._files.tables.leftovers import check_leftovers
from surebound._files.tables.locate import find_header
from surebound._files.tables.logs import logs
from surebound._files.tables.names import item_name, lookalike_warnings, read_names, subtotal_rows
from surebound._files.tables.settings import Settings
from surebound._files.tables.shapes import outcome_role
from surebound._files.tables.sheet import text_of
from surebound._files.tables.table import DataTable
from surebound._files.tables.tally import Adder, Tally
from surebound._model.errors import InputError, located, shown
from surebound._model.log import Log
from surebound._model.notice import Notice, column_for
from surebound._model.numbers import counted
from surebound._model.origin import Source
from surebound._model.study import listed

_NOT_FOR_STAGES = ("exposure", "start", "unit", "operating_time", "cost")


@dataclass(frozen=True)
class Results:
    """What a table holds.

    Attributes:
        tallies: By name, in order of first appearance.
        by_unit: Whether each running time is one unit's own, rather than a total.
        logs: What each component's rows tell beyond its tally.
        is_named: Whether a column gives the names. If not, the table is of one item.
    """

    source: Source
    tallies: Mapping[str, Tally]
    by_unit: bool
    logs: Mapping[str, Log]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    is_named: bool


def read_table(
    data: bytes,
    source: Source,
    settings: Settings,
    *,
    key: str = "component",
    known: Collection[str] = (),
    wanted: Sequence[str] = (),
) -> Results:
    """The results of each component, or stage. Names are spelt as in `known` where they match.

    `wanted` are the known names that have no results yet.
    """
    name = PurePath(source.path).name
    with located(file=source.path), _no_collection():
        header, remarks = find_header(data, source.path, key, settings, known)
        table = DataTable(header, settings)
        left_out = drop_totals(table, known)
        if key == "stage":
            for unused in _NOT_FOR_STAGES:
                table.recast(unused, [])
            check_one_component(table)
        if key in table:
            names = read_names(table, known)
        else:
            names = [item_name(header, source.path, known, wanted)] * len(table.numbers)
            table.notes.append(f"No column names components, so all rows are of {shown(names[0])}.")
        tallies = _empty_tallies(table, names)
        role = outcome_role(table)
        adder = Adder(table, names, tallies)
        by_unit = role is not None or "inspected" in table
        if role:
            adder.add_log(role)
        else:
            _check_no_hidden_totals(table, names)
            if by_unit:
                adder.add_inspections()
            else:
                adder.add_totals()
        adder.add_details()
        check_leftovers(table, names, adder.times, is_log=role is not None)
        doubts = () if by_unit else _total_warnings(name, table, tallies, adder)
        kept = logs(table, names, tallies, adder, by_unit=by_unit) if key == "component" else {}

    notes = [
        _account(name, table, tallies, by_unit),
        *_guesses(table),
        *table.notes,
        *adder.numbers.notes,
    ]
    notes += _listing("Ignored columns", [column.heading.text for column in table.ignored()])
    notes += left_out
    if adder.times.unit:
        notes.append(f"The times are in {adder.times.unit}, so the mission time must be too.")
    doubts += heading_warnings(header, name)
    warnings = (*table.warnings, *doubts, *lookalike_warnings(tallies, known))
    return Results(source, tallies, by_unit, kept, (*notes, *remarks), warnings, key in table)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Pause the garbage collector, which would search millions of cells and find no cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def drop_totals(table: DataTable, known: Collection[str], most: int = 20) -> list[str]:
    """Leave out the rows that add up others. Returns notes that list `most` rows not read."""
    subtotals = subtotal_rows(table, known)
    totals = [number for number, _ in table.rows.totals] + [table.numbers[r] for r in subtotals]
    if subtotals:
        table.drop(subtotals)
    if not table.numbers:
        place = table.header.sheet.place(table.header.number)
        raise InputError("there are no results below the headings", "Add them.", place)
    notes = _listing("Rows left out as totals", sorted(totals), most)
    return notes + _listing("Rows left out as holding no results", table.rows.remarks, most)


def _listing(what: str, items: Sequence[object], most: int = 20) -> list[str]:
    return [f"{what}: {listed(list(map(str, items)), most)}."] if items else []


def check_one_component(table: DataTable) -> None:
    """Refuse stages of development that are of several components."""
    for column in table.candidates("component"):
        if len(set(map(text_of, set(column.cells))) - {""}) > 1:
            advice = "Give one component's rows, or pool them with {}."
            remedy = Notice(advice, column_for("component", ""))
            raise table.heading_error(column, "the stages are of several components", remedy)


def _empty_tallies(table: DataTable, names: list[str]) -> dict[str, Tally]:
    if table.header.key not in table:
        return {names[0]: Tally(partial(table.header.sheet.place, table.numbers[0]))}
    heading = table[table.header.key].heading
    first = dict(zip(reversed(names), reversed(table.numbers), strict=True))
    return {
        name: Tally(partial(table.header.sheet.place, first[name], heading.index, heading.text))
        for name in sorted(first, key=first.__getitem__)
    }


def _check_no_hidden_totals(table: DataTable, names: list[str]) -> None:
    """A subtotal under its component's own name would count every trial twice."""
    marked = table.rows.maybe_totals
    rows = Counter(names) if marked else {}
    for number, name in zip(table.numbers, names, strict=True):
        if number in marked and rows[name] > 1:
            problem = f"this row may add up the other rows of {shown(name)}"
            remedy = "If it does, delete it. If not, use another word than total."
            raise InputError(problem, remedy, table.header.sheet.place(number))


def _account(name: str, table: DataTable, tallies: Mapping[str, Tally], by_unit: bool) -> str:
    every = tallies.values()
    trials, timed = sum(tally.trials for tally in every), any(tally.runs for tally in every)
    facts = [counted(len(table.numbers), "row"), counted(len(tallies), table.header.key)]
    if trials or not timed:
        facts.append(counted(trials, "trial"))
    if timed:
        exposure = f"{sum(tally.exposure for tally in every):,.10g}"
        units = counted(sum(sum(tally.runs.values()) for tally in every), "unit")
        facts.append(f"{units} with exposure {exposure}" if by_unit else f"exposure {exposure}")
    facts.append(counted(sum(tally.failures for tally in every), "failure"))
    sheet = table.header.sheet.name
    return f"Read {name}{f', sheet {shown(sheet)}' if sheet else ''}: {', '.join(facts)}."


def _guesses(table: DataTable) -> list[str]:
    """A note of the columns whose headings did not say what they were taken for."""
    taken = [
        f"{shown(column.heading.text)} as the {role}"
        for role in ("exposure", "failures", "outcome")
        for column in table.candidates(role)
        if not (column.heading.chosen or column.heading.meaning)
    ]
    return [f"Took {' and '.join(taken)}."] if taken else []


def _total_warnings(
    name: str, table: DataTable, tallies: Mapping[str, Tally], adder: Adder
) -> tuple[str, ...]:
    """A total may have no label, or differ from the other rows because some were lost."""
    warnings = []
    if table.header.key not in table and not table.rows.totals and len(table.numbers) > 2:
        (tally,) = tallies.values()
        whole = {"trials": tally.trials, "exposure": tally.exposure, "failures": tally.failures}
        last = {role: adder.times.amount(table[role].cells[-1]) for role in whole if role in table}
        if len(last) > 1 and all(2 * (value or 0) == whole[role] for role, value in last.items()):
            table.overlapping.update(tallies)
            warnings.append(
                f"The last row of {name} equals all the others together, and was added to them. If "
                "it is their total, the bound is overstated: delete it, or start it with Total."
            )
    if len(table.rows.totals) == 1:
        for role in ("trials", "failures"):
            found = sum(getattr(tally, role) for tally in tallies.values())
            with suppress(InputError):
                cells = table.rows.totals[0][1]
                said = adder.numbers.count(cells[table[role].heading.index]) if role in table else 0
                if said and said != found:
                    warnings.append(
                        f"The total in {name} is {said:,} {role}, but its rows hold {found:,}."
                    )
    return tuple(warnings)
