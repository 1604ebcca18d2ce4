"""A block of cells copied from a spreadsheet."""

import csv
import io
from collections.abc import Mapping, Sequence

from surebound._files.tables.heading import parse_heading
from surebound._files.tables.rows import is_total
from surebound._files.tables.sheet import is_number
from surebound._files.tables.vocabulary import folded
from surebound._model.errors import InputError, shown
from surebound._workbench.editing.columns import NAME
from surebound._workbench.editing.rows import Rows
from surebound._workbench.editing.values import decimal_marks, value_of

MOST_ROWS = 1000

Block = list[list[str]]


def cells_of(text: str) -> Block:
    try:
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
    except csv.Error as error:
        raise InputError(f"this is not a block of cells ({error})", "Copy it again.") from None
    block = [[" ".join(cell.split()) for cell in line] for line in lines]
    while block and not any(block[-1]):
        block.pop()
    return block


def has_headings(block: Block) -> bool:
    first = [cell for cell in block[0] if cell] if len(block) > 1 else []
    return len(first) > 1 and not any(is_number(cell.rstrip("% ")) for cell in first)


def headed_keys(block: Block, headings: Mapping[str, str]) -> list[str] | None:
    """The key of each column, if the block is just a grid with a row for each name."""
    known = {folded(text): key for key, heading in headings.items() for text in (key, heading)}
    known |= dict.fromkeys(("name", "component", "type of test"), NAME)
    keys = []
    for cell in block[0]:
        key = known.get(folded(cell), known.get(parse_heading(0, cell).meaning or "?"))
        if key is None or key in keys:
            return None
        keys.append(key)
    if NAME not in keys or len(block) > MOST_ROWS:
        return None
    names = [folded(line[keys.index(NAME)]) for line in block[1:] if len(line) == len(keys)]
    return keys if len(set(names)) == len(names) else None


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
    marks = decimal_marks(cell for line in block for cell in line)
    below = rows.names[rows.names.index(first) :] if first in rows.names else []
    spelling = {folded(name): name for name in rows.names}
    filled: dict[str, dict[str, object]] = {}
    remarks = []
    for at, line in enumerate(block):
        cells = dict(zip(keys, line, strict=False))
        name = cells.pop(NAME, "") if NAME in keys else "".join(below[at : at + 1])
        if not name and not any(line):
            continue
        if NAME in keys and is_total(name) and folded(name) not in spelling:
            remarks.append(f"The row {shown(name)} was left out as a total.")
            continue
        name = spelling.setdefault(folded(name), name) if NAME in keys else name
        if not name or name in filled:
            again, name = name, rows.fresh_name(name, filled)
            remarks += [f"A second row of {shown(again)} was kept apart, as {shown(name)}."] * bool(
                again
            )
        filled[name] = {key: value_of(text, key, marks) for key, text in cells.items()}
    rows.fill(filled)
    return remarks
