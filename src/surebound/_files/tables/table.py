"""The rows of results, held by column."""

import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from operator import itemgetter
from typing import TypeVar

from surebound._files.tables.header import Header, Heading
from surebound._files.tables.rows import Rows
from surebound._files.tables.settings import Settings
from surebound._files.tables.sheet import MAX_CELLS, Cell, letters, text_of
from surebound._model.errors import InputError, shown
from surebound._model.progress import report_progress

T = TypeVar("T")

_BATCH_CELLS = 50_000
_SAMPLE_ROWS = 1_000


@dataclass(frozen=True, eq=False)
class Column:
    """A heading, and the cell below it in each row of results."""

    heading: Heading
    cells: list[Cell]


class Table:
    """The columns that may play each role. Rows of results are counted from 0.

    Attributes:
        numbers: Each row's number in the file.
        rows: What became of the file's other rows.
    """

    def __init__(self, header: Header, settings: Settings) -> None:
        self.header = header
        self.settings = settings
        self.numbers = array("l")
        self._columns = {
            role: [Column(heading, []) for heading in headings]
            for role, headings in header.roles.items()
        }
        self._used: set[int] = set()
        self._unheaded: set[int] = set()
        self.rows = Rows(header, settings, self[header.key].heading.index)
        self._fill()

    def __contains__(self, role: str) -> bool:
        return role in self._columns

    def __getitem__(self, role: str) -> Column:
        """The one column in this role, which from now on counts as read."""
        first, *others = self._columns[role]
        if others:
            texts = first.heading.text, others[0].heading.text
            problem = f"both {shown(texts[0])} and {shown(texts[1])} could hold the {role}"
            remedy = f"Say which does, as in {column_flag(role, texts[0])}, or keep only one."
            raise self.heading_error(others[0], problem, remedy)
        self._used.add(first.heading.index)
        return first

    def candidates(self, role: str) -> list[Column]:
        """Every column that could play this role. None counts as read for that."""
        return self._columns.get(role, [])

    def recast(self, role: str, columns: list[Column]) -> None:
        """Have just these columns play the role."""
        self._columns[role] = columns
        if not columns:
            del self._columns[role]

    def ignored(self) -> list[str]:
        """The headings of the columns that have not been read."""
        texts = [" ".join(text_of(cell).split())[:60] for cell in self.header.cells]
        return [
            text or f"column {letters(index)}"
            for index, text in enumerate(texts)
            if index not in self._used and (text or index in self._unheaded)
        ]

    def read(self, column: Column, convert: Callable[[Cell], T]) -> list[T]:
        """Each cell converted. An error is placed at the first cell that raises it."""
        values: dict[Cell, T] = {}
        for cell in column.cells:
            if cell not in values:
                try:
                    values[cell] = convert(cell)
                except InputError as error:
                    row = column.cells.index(cell)
                    raise self.error(row, column, error.problem, error.remedy) from None
        return list(map(values.__getitem__, column.cells))

    def error(self, row: int, column: Column, problem: str, remedy: str) -> InputError:
        """An error at one cell."""
        heading = column.heading
        place = self.header.sheet.place(self.numbers[row], heading.index, heading.text)
        return InputError(problem, remedy, place)

    def heading_error(self, column: Column, problem: str, remedy: str) -> InputError:
        """An error at a column's heading."""
        place = self.header.sheet.place(self.header.number, column.heading.index)
        return InputError(problem, remedy, place)

    def drop(self, rows: set[int]) -> None:
        """Leave out these rows."""
        kept = [row not in rows for row in range(len(self.numbers))]
        self.numbers = array("l", compress(self.numbers, kept))
        for column in self._every_column():
            column.cells[:] = compress(column.cells, kept)

    def _every_column(self) -> list[Column]:
        return [column for group in self._columns.values() for column in group]

    def _fill(self) -> None:
        columns = self._every_column()
        pick = itemgetter(*(column.heading.index for column in columns))
        blanks = [index for index, cell in enumerate(self.header.cells) if not text_of(cell)]
        batch: list[tuple[Cell, ...]] = []

        def store() -> None:
            for column, cells in zip(columns, zip(*batch, strict=True), strict=False):
                # A log repeats a few words, and one copy of each is enough.
                column.cells.extend(map(dict[Cell, Cell]().setdefault, cells, cells))
            batch.clear()

        for number, cells in self.rows:
            self.numbers.append(number)
            batch.append(pick(cells))
            if blanks and len(self.numbers) <= _SAMPLE_ROWS:
                self._unheaded.update(index for index in blanks if cells[index] != "")
            if len(batch) * len(columns) >= _BATCH_CELLS:
                if len(self.numbers) * len(columns) > MAX_CELLS:
                    problem = f"the table is over the limit of {MAX_CELLS:,} cells"
                    raise InputError(problem, "Delete the columns that are not needed.")
                store()
                report_progress(f"Reading row {number:,}")
        store()


def column_flag(role: str, heading: str = "") -> str:
    """The flag that gives a column a role, or that says there is none, as one would type it."""
    is_plain = re.fullmatch(r"\w*", heading)
    return f"--column {role}={heading}" if is_plain else f'--column "{role}={heading}"'
