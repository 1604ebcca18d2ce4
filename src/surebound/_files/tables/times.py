"""Running times, which must all be in one unit."""

from surebound._files.tables.numbers import Numbers, split_unit
from surebound._files.tables.sheet import SAMPLE_ROWS, Cell, text_of
from surebound._files.tables.table import Column, DataTable
from surebound._files.tables.vocabulary import QUANTITY_WORDS, TIME_KINDS, TIME_UNITS, folded
from surebound._model.errors import InputError, shown

_REMEDY = "Convert them all to the unit of the mission time."


class Times:
    """Reads the times of one table.

    Attributes:
        unit: The unit that its headings or cells name, if any does.
    """

    def __init__(self, table: DataTable, numbers: Numbers) -> None:
        self._table = table
        self._numbers = numbers
        self.unit: str | None = None

    def read(self, role: str) -> list[float | None]:
        """The times in the column of this role."""
        table, column = self._table, self._table[role]
        headed = _heading_units(column)
        try:
            for unit in headed:
                self._note(unit)
        except InputError as error:
            raise table.heading_error(column, error.problem, error.remedy) from None
        self._read_unit_columns()
        has_unit: set[bool] = set()

        def time(cell: Cell) -> float | None:
            number, unit = split_unit(cell)
            value = self._numbers.amount(number)
            if unit:
                self._note(unit)
            if value and not headed:
                has_unit.add(unit is not None)
                if len(has_unit) > 1:
                    problem = "some times have a unit and some have none"
                    raise InputError(problem, "Put the unit in the heading alone.")
            return value

        return table.read(column, time)

    def amount(self, cell: Cell) -> float | None:
        """The number in one cell that has been read before."""
        return self._numbers.amount(split_unit(cell)[0])

    def _read_unit_columns(self) -> None:
        for column in self._table.candidates("time_unit"):
            if names_units(column.cells):
                self._table.recast("time_unit", [column])
                self._table.read(self._table["time_unit"], self._note_cell)

    def _note_cell(self, cell: Cell) -> None:
        if word := _unit_word(cell):
            self._note(TIME_UNITS.get(word, word))

    def _note(self, unit: str) -> None:
        if self.unit not in (None, unit):
            problem = f"the times are in different units, {shown(self.unit)} and {shown(unit)}"
            raise InputError(problem, _REMEDY)
        self.unit = unit


def names_units(cells: list[Cell]) -> bool:
    """Whether a column headed "unit" or "units" holds units of time, not serial numbers."""
    words = {_unit_word(cell) for cell in set(cells[:SAMPLE_ROWS])} - {""}
    # Units lettered A, B, C, D are not in days.
    is_lettered = all(len(word) == 1 for word in words) and not words <= TIME_UNITS.keys()
    return not is_lettered and not words.isdisjoint(TIME_UNITS)


def _unit_word(cell: Cell) -> str:
    return folded(text_of(cell)).rstrip(".")


def _heading_units(column: Column) -> list[str]:
    aside = column.heading.aside
    words = f"{column.heading.word} {aside}".replace(",", " ").split()
    units = [TIME_UNITS[word] for word in words if word in TIME_UNITS]
    # A word in brackets that we do not know, such as "landings", is a unit all the same.
    is_unit = aside.isalpha() and aside not in (*QUANTITY_WORDS, *TIME_KINDS)
    return units or ([aside] if is_unit else [])
