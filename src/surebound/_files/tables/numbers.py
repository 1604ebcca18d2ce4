"""Numbers as people write them, with either decimal mark."""

import re
from functools import cached_property

from surebound._files.tables.sheet import ERROR, UNCALCULATED, Cell, text_of
from surebound._files.tables.table import DataTable
from surebound._files.tables.vocabulary import COUNTS, TIME_UNITS, folded
from surebound._model import checks
from surebound._model.errors import InputError, shown
from surebound._model.notice import Setting, aside

_LARGEST = 1e100
_AMOUNTS = ("exposure", "start", "operating_time", "cost")

# For each decimal mark: a number with its thousands grouped, or one with an optional exponent.
_FORMS = {
    name: re.compile(
        rf"[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?"
        rf"|(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_TO_PYTHON = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}
_CLEAR = re.compile(r"\d{1,15}(?:[.,](?:\d{1,2}|\d{4,20}))?|\d{4,15}[.,]\d{3}", re.ASCII)
_TO_ASCII = str.maketrans("０１２３４５６７８９．，\xa0\u202f\u2009’−", "0123456789.,   '-")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+)\.?")
_CURRENCY = re.compile(r"^[$€£¥₽] ?| ?(?:[$€£¥₽]|руб\.?)$")
_MONTH = (
    "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mär|mrz|mai|okt|dez"
    r"|янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)\w*"
)
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?:[ t].*)?|\d\d?[-. ]+{_MONTH}.*|{_MONTH}[-. ]+\d+.*"
    r"|\d+:\d\d.*"
)


class Numbers:
    """Reads the numbers of one table. A blank cell is None.

    Attributes:
        notes: What was made of a number that could be read in two ways.
    """

    def __init__(self, table: DataTable) -> None:
        self._table = table
        self._stated = table.settings.decimal
        self.notes: list[str] = []

    def count(self, cell: Cell) -> int | None:
        """A whole number, 0 or more."""
        value = self.amount(cell)
        if value is not None and not value.is_integer():
            problem = f"{shown(text_of(cell))} is not a valid count"
            raise InputError(problem, "Write a whole number, 0 or more.")
        return None if value is None else checks.count(value, "")

    def cost(self, cell: Cell) -> float | None:
        """An amount that may bear the sign of a currency."""
        return self.amount(_CURRENCY.sub("", cell.strip()) if isinstance(cell, str) else cell)

    def amount(self, cell: Cell) -> float | None:
        """A number, 0 or more."""
        if isinstance(cell, float):
            value = cell
        elif isinstance(cell, str) and not self._stated and _CLEAR.fullmatch(cell):
            return float(cell.replace(",", "."))
        elif not (text := text_of(cell)):
            return None
        else:
            value = self._value(cell, text)
        if not 0 <= value <= _LARGEST:
            problem = f"{shown(text_of(cell))} is {'negative' if value < 0 else 'too large'}"
            raise InputError(problem, "Write the real value, 0 or more.")
        return value

    def _value(self, cell: Cell, text: str) -> float:
        readings = readings_of(text) if isinstance(cell, str) else {}
        if not readings:
            raise _not_a_number(cell)
        if self._stated:
            if self._stated not in readings:
                problem = f"{shown(text)} is not a number with a decimal {self._stated}"
                raise InputError(problem, "Correct the cell, or the setting of the decimal mark.")
            return readings[self._stated]
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self._mark is None:
            small, large = sorted(readings.values())
            either = f"{large:g} or {small:g}"
            marks = aside(": {} or {}", Setting("decimal", "point"), Setting("decimal", "comma"))
            remedy = f"Write {either}, or name the decimal mark" + marks + "."
            raise InputError(f"{shown(text)} could be {either}", remedy)
        if not self.notes:
            self.notes.append(f"Read {shown(text)} as {readings[self._mark]:g}, and others alike.")
        return readings[self._mark]

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark, where the table settles it."""
        counts = self._texts(COUNTS)
        texts = counts | {split_unit(_CURRENCY.sub("", t))[0] for t in self._texts(_AMOUNTS)}
        marks, has_point = set[str](), False
        for text in texts:
            readings = readings_of(str(text))
            has_point |= "." in str(text)
            if len(readings) == 1:
                marks.update(readings)
        if marks:
            return marks.pop() if len(marks) == 1 else None
        by_commas = self._table.header.sheet.separator == ","
        if by_commas and has_point:
            return "point"
        # A count is whole: 1,200 trials are not 1.2. That leaves 1,000 open, but for a file of
        # commas whose other counts show no decimals.
        for text in counts:
            whole = [mark for mark, value in readings_of(text).items() if value.is_integer()]
            marks.update(whole if len(whole) == 1 else ())
        if by_commas and any("," in t for t in counts) and any(t.isdigit() for t in counts):
            marks.add("point")
        return marks.pop() if len(marks) == 1 else None

    def _texts(self, roles: tuple[str, ...]) -> set[str]:
        columns = [column for role in roles for column in self._table.candidates(role)]
        return {cell.strip() for c in columns for cell in set(c.cells) if isinstance(cell, str)}


def split_unit(cell: Cell) -> tuple[Cell, str | None]:
    """A time such as "120 h", as its number and its unit."""
    if isinstance(cell, str) and not cell[-1:].isdigit():
        parts = _WITH_UNIT.fullmatch(cell.translate(_TO_ASCII).strip()[:100])
        if parts and (unit := TIME_UNITS.get(folded(parts[2]))):
            return parts[1], unit
    return cell, None


def is_date(cell: Cell) -> bool:
    """Whether a cell holds a date or a time of day, as such or in words."""
    if isinstance(cell, str):
        return bool(_DATE.fullmatch(folded(cell[:100])))
    return not isinstance(cell, float)


def is_calendar(word: str) -> bool:
    """Whether a number may be a year, or a date such as 20240131."""
    return is_date(word) or bool(re.fullmatch(r"(19|20)\d\d(\d{4})?", word))


def check_has_value(cell: Cell) -> None:
    """Refuse a cell in which a spreadsheet has an error, or a formula with no value."""
    if cell == UNCALCULATED:
        remedy = "Open the workbook in a spreadsheet program, recalculate it and save it."
        raise InputError("this formula has not been worked out", remedy)
    if cell == ERROR or cell in ("#REF!", "#N/A", "#NAME?", "#VALUE!", "#DIV/0!"):
        raise InputError("this cell holds a spreadsheet error", "Mend its formula.")


def readings_of(text: str) -> dict[str, float]:
    """The number that the text is, under each decimal mark that fits it."""
    text = text if text.isascii() else text.translate(_TO_ASCII)
    sign, digits = (-1, text[1:]) if text.startswith("-") else (1, text.removeprefix("+"))
    return {
        mark: sign * float(digits.translate(_TO_PYTHON[mark])) + 0.0
        for mark, form in _FORMS.items()
        if form.fullmatch(digits)
    }


def _not_a_number(cell: Cell) -> InputError:
    check_has_value(cell)
    if is_date(cell):
        return InputError(
            f"{shown(text_of(cell))} is a date or a time of day, not a number",
            "Excel may have changed what was typed: format the cell as a number and type it again.",
        )
    return InputError(f"{shown(text_of(cell))} is not a number", "Write the number alone.")
