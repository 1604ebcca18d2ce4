"""Rows of cells, whatever kind of file they came from, and the limits on them."""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from surebound._model.errors import InputError
from surebound._model.notice import Notice

MAX_MEGABYTES = 200
MAX_ROWS = 3_000_000
MAX_CELLS = 20_000_000
MAX_HEADINGS = 1_000
MAX_ROW_CHARACTERS = 100_000
MAX_TITLE_ROWS = 100
MAX_NAMES = 100_000
SAMPLE_ROWS = 1_000  # What a column holds is judged by so many rows.

Moment = datetime.date | datetime.time | datetime.timedelta
Cell = str | float | Moment
Row = tuple[int, list[Cell]]  # Its number, from 1, and its cells.
Merge = tuple[int, int, int]  # A column's index, and the numbers of the first and last rows.
Marks = dict[int, dict[int, str]]  # What stands for each cell with no value, by row and column.

UNCALCULATED, ERROR = "#FORMULA!", "#ERROR!"
SMALLER = "Clear stray cells far from the table, or save its sheet as CSV."

_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,'’\s]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or a text file as one separator divides it.

    Attributes:
        rows: Starts a pass over the rows.
        name: The sheet's name. Empty for a text file.
        separator: What stands between the cells of a text file. Empty for a workbook.
        merges: The cells that are merged downward.
    """

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    separator: str = ""
    merges: Sequence[Merge] = ()

    def place(self, row: int, column: int | None = None, heading: str = "") -> Notice:
        """A row or a cell, as a message names it."""
        text = f"sheet {self.name!r}, row {row}" if self.name else f"row {row}"
        if column is not None:
            text += f", cell {letters(column)}{row}" + (f" ({heading})" if heading else "")
        return Notice("{}", text, kind="position", row=row, column=column)


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def text_of(cell: Cell) -> str:
    """A cell as a person would type it."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return str(cell).strip().strip("\ufeff\u200b\u200e\u200f\x1a").strip()


def is_number(cell: Cell) -> bool:
    """Whether a cell looks like a number, under either decimal mark."""
    return isinstance(cell, float) or bool(_NUMBER.fullmatch(text_of(cell)[:100]))


def too_many_cells() -> InputError:
    """The error for a workbook over the limit."""
    return InputError(f"the workbook is over the limit of {MAX_CELLS:,} cells", SMALLER)


def too_many_rows() -> InputError:
    """The error for a table over the limit."""
    remedy = "Add up the trials and failures of each component, and give those."
    return InputError(f"the table is over the limit of {MAX_ROWS:,} rows", remedy)
