"""The rows of results, held by column."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from operator import itemgetter
from typing import Any, TypeVar

from surebound._files.tables.header import Header
from surebound._files.tables.heading import Heading, parse_heading
from surebound._files.tables.rows import Rows
from surebound._files.tables.settings import Settings
from surebound._files.tables.sheet import (
    MAX_CELLS,
    MAX_HEADINGS,
    SAMPLE_ROWS,
    Cell,
    letters,
    text_of,
)
from surebound._model.errors import InputError, shown
from surebound._model.notice import Notice, Setting, column_for, no_column
from surebound._model.progress import report_progress

T = TypeVar("T")

_REPORT_CELLS = 50_000


@dataclass(frozen=True, eq=False)
class Column:
    """A heading, and the cell below it in each row of results."""

    heading: Heading
    cells: list[Cell]

    def given_as(self, role: str) -> Setting:
        """The setting that gives this column a role."""
        return column_for(role, self.heading.text)


class DataTable:
    """The columns that may play each role. Rows of results are counted from 0.

    Attributes:
        numbers: Each row's number in the file.
        rows: What became of the file's other rows.
        notes: Sentences on how it was read.
        warnings: Sentences on how it may have been misread.
        overlapping: The names whose rows were added up, though they may include one another.
        intervals: By name, how many units failed between each two ages.
        watches: By name, for inspections, how many watches ended at each age, less how many began.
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
        self._others: dict[int, list[Cell]] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.overlapping: set[str] = set()
        self.intervals: dict[str, Counter[tuple[float, float]]] = defaultdict(Counter)
        self.watches: dict[str, Counter[float]] = defaultdict(Counter)
        key = self[header.key].heading.index if header.key in self else None
        self.rows = Rows(header, settings, key)
        self._fill()

    @property
    def names(self) -> list[Cell]:
        """The cell that names each row. All are blank in a table of one item."""
        key = self.header.key
        return self[key].cells if key in self else [""] * len(self.numbers)

    def __contains__(self, role: str) -> bool:
        return role in self._columns

    def __getitem__(self, role: str) -> Column:
        """The one column in this role, which from now on counts as read."""
        first, *others = self._columns[role]
        if others:
            texts = first.heading.text, others[0].heading.text
            problem = f"both {shown(texts[0])} and {shown(texts[1])} could hold the {role}"
            remedy = Notice("Say which does, as in {}, or keep only one.", first.given_as(role))
            raise self.heading_error(others[0], problem, remedy)
        self._used.add(first.heading.index)
        return first

    def set_aside(self, role: str) -> None:
        """Leave out the column in this role after all."""
        self._used.discard(self[role].heading.index)
        self.recast(role, [])

    def candidates(self, role: str) -> list[Column]:
        """Every column that could play this role. None counts as read for that."""
        return self._columns.get(role, [])

    def recast(self, role: str, columns: list[Column]) -> None:
        """Have just these columns play the role."""
        self._others.update((old.heading.index, old.cells) for old in self.candidates(role))
        self._columns[role] = columns
        if not columns:
            del self._columns[role]

    def ignored(self) -> list[Column]:
        """The columns that have not been read, each with at least its first cells."""
        held = self._others | {c.heading.index: c.cells for c in self._every_column()}
        columns = []
        for index, cell in enumerate(self.header.cells):
            text, cells = " ".join(text_of(cell).split())[:60], held.get(index, [])
            if index not in self._used and (text or cells.count("") < len(cells)):
                heading = parse_heading(index, text or f"column {letters(index)}")
                columns.append(Column(heading, cells))
        return columns

    def read(self, column: Column, convert: Callable[[Cell], T]) -> list[T]:
        """Each cell converted. An error is placed at the first cell that raises it."""
        values: dict[Cell, Any] = dict.fromkeys(column.cells)
        for cell in values:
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

    def unclear(self, column: Column, doubt: str, remedy: str, role: str, other: str) -> InputError:
        """An error at a heading that is settled by giving it `role`, or by leaving out `other`.

        `remedy` is a template for those two settings.
        """
        settled = Notice(remedy, column.given_as(role), no_column(other))
        return self.heading_error(column, f"{shown(column.heading.text)} {doubt}", settled)

    def drop(self, rows: set[int]) -> None:
        """Leave out these rows."""
        kept = [row not in rows for row in range(len(self.numbers))]
        self.numbers = array("l", compress(self.numbers, kept))
        for cells in (*self._others.values(), *(c.cells for c in self._every_column())):
            cells[:] = compress(cells, kept)

    def _every_column(self) -> list[Column]:
        return [column for group in self._columns.values() for column in group]

    def _fill(self) -> None:
        filling = [(column.heading.index, column.cells) for column in self._every_column()]
        known = len(filling)
        rest = set(range(len(self.header.cells))) - {index for index, _ in filling}
        self._others = {i: [] for i in rest if i < MAX_HEADINGS or self.header.cells[i] != ""}
        copies: dict[Cell, Cell] = {}  # A log repeats its words, and one copy of each is enough.
        sampled = list(self._others.items())
        unreported = 0
        for batch in self.rows:
            self.numbers.extend(map(itemgetter(0), batch))
            rows = list(map(itemgetter(1), batch))
            for index, cells in filling:
                new = list(map(itemgetter(index), rows))
                cells.extend(map(copies.setdefault, new, new))
            for index, cells in sampled:
                new = list(map(itemgetter(index), rows))
                if len(cells) == len(self.numbers) - len(rows) < SAMPLE_ROWS or any(new):
                    cells.extend(new)
            if len(self.numbers) >= SAMPLE_ROWS:
                # A headed column that has been blank so far may yet hold something.
                sampled = [(i, c) for i, c in sampled if self.header.cells[i] and not any(c)]
            if len(self.numbers) * known > MAX_CELLS:
                problem = f"the table is over the limit of {MAX_CELLS:,} cells"
                raise InputError(problem, "Delete the columns that are not needed.")
            unreported += len(rows) * known
            if unreported >= _REPORT_CELLS:
                report_progress(f"Reading row {self.numbers[-1]:,}")
                unreported = 0
                copies.clear()


def blank(what: str) -> Notice:
    """The problem of an empty cell. What is missing may stand in a column that was left out."""
    return Notice("the {subject} is blank", kind="blank", subject=what)
