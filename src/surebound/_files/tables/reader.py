"""From the bytes of a table to the results of each component, and an account of what was read."""

from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath

from surebound._files.tables.delimited import text_sheets
from surebound._files.tables.header import Header, best_header, check_header
from surebound._files.tables.names import lookalike_warnings, read_names, subtotal_rows
from surebound._files.tables.settings import Settings
from surebound._files.tables.shapes import outcome_role
from surebound._files.tables.sheet import Sheet, text_of
from surebound._files.tables.table import Table, column_flag
from surebound._files.tables.tally import Adder, Tally
from surebound._files.tables.workbook import is_workbook, workbook_sheets
from surebound._files.text import CODE_PAGES, any_encoding
from surebound._model.errors import InputError, located, shown
from surebound._model.origin import Source
from surebound._model.study import listed

_NOT_FOR_STAGES = ("exposure", "operating_time", "cost")


@dataclass(frozen=True)
class Results:
    """What a table holds.

    Attributes:
        tallies: By name, in order of first appearance.
        by_unit: Whether each running time is one unit's own, rather than a total.
    """

    source: Source
    tallies: Mapping[str, Tally]
    by_unit: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_table(
    data: bytes,
    source: Source,
    settings: Settings,
    *,
    key: str = "component",
    known: Collection[str] = (),
) -> Results:
    """The results of each component, or stage. Names are spelt as in `known` where they match."""
    with located(file=source.path):
        header, remarks = _find_header(data, key, settings)
        check_header(header, settings)
        table = Table(header, settings)
        subtotals = subtotal_rows(table, known)
        totals = sorted(
            [n for n, _ in table.rows.totals] + [table.numbers[row] for row in subtotals]
        )
        if subtotals:
            table.drop(subtotals)
        if not table.numbers:
            place = header.sheet.place(header.number)
            raise InputError("there are no results below the headings", "Add them.", place)
        if key == "stage":
            _keep_to_one_item(table)
        names = read_names(table, known)
        tallies = _empty_tallies(table, names)
        role = outcome_role(table)
        adder = Adder(table, names, tallies)
        if role:
            adder.add_log(role)
        else:
            _check_no_hidden_totals(table, names)
            adder.add_totals()
        adder.add_details()

    name = PurePath(source.path).name
    notes = [_account(name, table, tallies, role is not None), *adder.numbers.notes]
    for what, items in (
        ("Ignored columns", table.ignored()),
        ("Rows left out as totals", totals),
        ("Rows left out as holding no results", table.rows.remarks),
    ):
        if items:
            notes.append(f"{what}: {listed(list(map(str, items)), 20)}.")
    if adder.times.unit:
        notes.append(f"The times are in {adder.times.unit}, so the mission time must be too.")
    if role:
        warnings = _repeated_unit_warnings(name, table, names)
    else:
        warnings = _total_warnings(name, table, tallies, adder)
    warnings += tuple(lookalike_warnings(tallies, known))
    return Results(source, tallies, role is not None, (*notes, *remarks), warnings)


def _find_header(data: bytes, key: str, settings: Settings) -> tuple[Header, list[str]]:
    if not is_workbook(data):
        if settings.sheet is not None:
            raise InputError("a text file has no sheets", "Leave out the sheet's name.")
        encoding = any_encoding(data)
        header = _text_header(text_sheets(data, encoding), key, settings)
        return header, [f"The text was taken to be in {encoding}."] * (encoding in CODE_PAGES)
    sheets, names = workbook_sheets(data, settings.sheet)
    headers = [best_header(sheet, key, settings) for sheet in sheets or [Sheet(lambda: iter(()))]]
    tables = [header.sheet.name for header in headers if header.complete]
    if len(tables) > 1:
        problem = f"several sheets hold results: {listed(list(map(shown, tables)))}"
        remedy = f'Choose one, as in --sheet "{tables[0]}", or put all the rows on one sheet.'
        raise InputError(problem, remedy)
    header = max(headers, key=lambda header: header.rank)
    others = [name for name in names if name != header.sheet.name]
    return header, [f"Ignored sheets: {listed(others, 20)}."] * bool(others)


def _text_header(sheets: list[Sheet], key: str, settings: Settings) -> Header:
    """The headings under the separator that suits them best."""
    headers, errors = [], []
    for sheet in sheets:
        try:
            headers.append(best_header(sheet, key, settings))
        except InputError as error:  # Under the wrong separator, quotes do not pair up.
            errors.append(error)
    if errors and not any(header.complete for header in headers):
        raise errors[0]
    return max(headers, key=lambda header: header.rank)


def _keep_to_one_item(table: Table) -> None:
    for role in _NOT_FOR_STAGES:
        table.recast(role, [])
    for column in table.candidates("component"):
        if len(set(map(text_of, set(column.cells))) - {""}) > 1:
            remedy = f"Give one component's rows, or pool them with {column_flag('component')}."
            raise table.heading_error(column, "the stages are of several components", remedy)


def _empty_tallies(table: Table, names: list[str]) -> dict[str, Tally]:
    heading = table[table.header.key].heading
    first = dict(zip(reversed(names), reversed(table.numbers), strict=True))
    return {
        name: Tally(table.header.sheet.place(first[name], heading.index, heading.text))
        for name in sorted(first, key=first.__getitem__)
    }


def _check_no_hidden_totals(table: Table, names: list[str]) -> None:
    """A subtotal under its component's own name would count every trial twice."""
    marked = table.rows.maybe_totals
    rows = Counter(names) if marked else {}
    for number, name in zip(table.numbers, names, strict=True):
        if number in marked and rows[name] > 1:
            problem = f"this row may add up the other rows of {shown(name)}"
            remedy = "If it does, delete it. If not, use another word than total."
            raise InputError(problem, remedy, table.header.sheet.place(number))


def _account(name: str, table: Table, tallies: Mapping[str, Tally], is_log: bool) -> str:
    every = tallies.values()
    trials, timed = sum(tally.trials for tally in every), any(tally.runs for tally in every)
    facts = [_plural(len(table.numbers), "row"), _plural(len(tallies), table.header.key)]
    if trials or not timed:
        facts.append(_plural(trials, "trial"))
    if timed:
        exposure = f"{sum(tally.exposure for tally in every):,.10g}"
        units = _plural(sum(sum(tally.runs.values()) for tally in every), "unit")
        facts.append(f"{units} with exposure {exposure}" if is_log else f"exposure {exposure}")
    facts.append(_plural(sum(tally.failures for tally in every), "failure"))
    sheet = table.header.sheet.name
    return f"Read {name}{f', sheet {shown(sheet)}' if sheet else ''}: {', '.join(facts)}."


def _plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _repeated_unit_warnings(name: str, table: Table, names: list[str]) -> tuple[str, ...]:
    """Readings of one unit's hour meter, if added up, would count its time several times."""
    if "exposure" not in table:
        return ()
    for column in table.candidates("serial"):
        for (component, serial), rows in Counter(zip(names, column.cells, strict=True)).items():
            if rows > 1 and text_of(serial):
                return (
                    f"Unit {shown(text_of(serial))} of {component} has {rows:,} rows in {name}, "
                    "and their times were added. If they are readings of one clock, the bound is "
                    "overstated: keep only each unit's last row.",
                )
    return ()


def _total_warnings(
    name: str, table: Table, tallies: Mapping[str, Tally], adder: Adder
) -> tuple[str, ...]:
    """A total that differs from the other rows suggests that some were lost."""
    warnings = []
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
