"""A block of cells copied from a spreadsheet."""

import csv
import io
from collections.abc import Collection, Mapping, Sequence

from surebound._files.tables.heading import parse_heading
from surebound._files.tables.rows import is_total
from surebound._files.tables.sheet import is_number
from surebound._files.tables.vocabulary import TIME_UNITS, folded
from surebound._model.errors import InputError, shown
from surebound._workbench.editing.columns import NAME
from surebound._workbench.editing.rows import Rows
from surebound._workbench.editing.values import decimal_marks, value_of

MOST_ROWS = 1000

Block = list[list[str]]
Cells = dict[str, str]


def cells_of(text: str) -> Block:
    try:
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
    except csv.Error as error:
        raise InputError(f"this is not a block of cells ({error})", "Copy it again.") from None
    block = [[" ".join(cell.split()) for cell in line] for line in lines]
    while block and not any(block[-1]):
        block.pop()
    return block


def has_headings(block: Block, headings: Mapping[str, str]) -> bool:
    first = [cell for cell in block[0] if cell] if len(block) > 1 else []
    if len(first) == 1:
        return _key_of(first[0], headings) is not None
    return bool(first) and not any(is_number(cell.rstrip("% ")) for cell in first)


def headed_keys(block: Block, headings: Mapping[str, str]) -> list[str] | None:
    """The key of each column, if all are known and no name has several rows."""
    keys = [key for cell in block[0] if (key := _key_of(cell, headings)) is not None]
    if len(set(keys)) < len(block[0]) or len(block) > MOST_ROWS:
        return None
    rows = (dict(zip(keys, line, strict=False)) for line in block[1:])
    names = [folded(row[NAME]) for row in rows if row.get(NAME)]
    return keys if len(set(names)) == len(names) else None


def _key_of(cell: str, headings: Mapping[str, str]) -> str | None:
    known = {folded(text): key for key, heading in headings.items() for text in (key, heading)}
    known |= dict.fromkeys(("name", "component", "type of test"), NAME)
    return known.get(folded(cell), known.get(parse_heading(0, cell).meaning or "?"))


def time_remarks(headings: Sequence[str]) -> list[str]:
    """The grid keeps no units, so those of the headings must agree, and the user be told."""
    parsed = (parse_heading(0, cell) for cell in headings)
    units = {TIME_UNITS[w] for h in parsed for w in (h.aside, h.word) if w in TIME_UNITS}
    if len(units) > 1:
        raise InputError(f"the times are in {' and '.join(sorted(units))}", "Convert them to one.")
    return [f"The times are in {unit}, so all others must be too." for unit in units]


def paste(rows: Rows, block: Block, keys: Sequence[str], first: str | None) -> list[str]:
    """Fill the columns `keys`: by name where names are among them, and else down from `first`.

    Returns what the user should be told.
    """
    if len(block) > MOST_ROWS:
        problem = f"the block is over the limit of {MOST_ROWS:,} rows"
        raise InputError(problem, "Drop the spreadsheet itself on this page.")
    if any(any(line[len(keys) :]) for line in block):
        problem = f"the block is wider than the {len(keys)} columns from here on"
        raise InputError(problem, "Copy its headings too, or paste it further to the left.")
    lines = [dict(zip(keys, line, strict=False)) for line in block]
    named = _by_name(rows, lines) if NAME in keys else _by_place(rows, lines, first)
    marks = decimal_marks(text for cells in named.values() for text in cells.values())
    filled = {
        name: {key: value_of(text, key, marks) for key, text in cells.items()}
        for name, cells in named.items()
    }
    totals = {n: filled.pop(n) for n in named if is_total(n) and n not in rows.names}
    if len(totals) == 1:
        _check_total(next(iter(totals.values())), filled.values())
    rows.fill(filled)
    return [f"The row {shown(name)} was left out as a total." for name in totals]


def _by_name(rows: Rows, lines: Sequence[Cells]) -> dict[str, Cells]:
    """A row under a name of its own would take its failures out of the component that had them."""
    spelling, named = {folded(name): name for name in rows.names}, {}
    for cells in (line for line in lines if any(line.values())):
        if not (name := cells.pop(NAME, "")):
            raise InputError("a row of the block has no name", "Name it, or leave it out.")
        if (name := spelling.setdefault(folded(name), name)) in named:
            remedy = "To have them added up, copy their headings too."
            raise InputError(f"the block has several rows of {shown(name)}", remedy)
        named[name] = cells
    return named


def _by_place(rows: Rows, lines: Sequence[Cells], first: str | None) -> dict[str, Cells]:
    starts = [next(iter(cells.values()), "") for cells in lines]
    if all(text[:1].isalpha() for text in starts):
        raise InputError("the block starts with names", "Paste it in the first column.")
    names = rows.names[rows.names.index(first) :] if first in rows.names else []
    if names and len(lines) > len(names):
        problem = f"the block has {len(lines)} rows, and the grid {len(names)} from here down"
        raise InputError(problem, "Leave out any total, or copy the names too.")
    while len(names) < len(lines):
        names.append(rows.fresh_name(names))
    pairs = zip(names, lines, strict=False)
    return {name: cells for name, cells in pairs if name in rows.names or any(cells.values())}


def _check_total(total: Mapping[str, object], rows: Collection[Mapping[str, object]]) -> None:
    """A filter hides rows from a copy, but not from a sum."""
    for key in ("trials", "failures"):
        found = sum(value for row in rows if isinstance(value := row.get(key), int))
        if isinstance(said := total.get(key), int) and said != found:
            problem = f"the total is {said:,} {key}, but the rows hold {found:,}"
            raise InputError(problem, "Copy all the rows, or leave out the total.")
