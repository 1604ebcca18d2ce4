"""Sorts a sheet's rows into results, totals and remarks, and refuses rows that are out of shape."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter

from surebound._files.tables.header import RESULTS, VERDICTS, Header
from surebound._files.tables.settings import Settings
from surebound._files.tables.sheet import MAX_NAMES, Cell, Row, is_number, text_of
from surebound._files.tables.vocabulary import NO, OUTCOMES, TOTALS, YES, folded
from surebound._model.errors import InputError, shown

_BATCH_ROWS = 250
# A batch with none of these in it has no total and no stray quote.
_SIGNS = ("\n", *(word for word in TOTALS if not any(other in word for other in TOTALS - {word})))
_TOTAL_CELLS = frozenset(
    case(word) + end
    for word in TOTALS
    for case in (str.lower, str.upper, str.capitalize, str.title)
    for end in ("", ":", " ", ": ")
)


class Rows:
    """One pass over the rows of results, in batches. The attributes are complete when it ends.

    Attributes:
        totals: The rows that add up others.
        maybe_totals: The numbers of rows with a name, and the word "total" in another column.
        remarks: The numbers of rows that hold no results, though they are not empty.
    """

    def __init__(self, header: Header, settings: Settings, key: int | None) -> None:
        self.totals: list[Row] = []
        self.maybe_totals: set[int] = set()
        self.remarks: list[int] = []
        self._header = header
        self._key = key
        self._words = {*OUTCOMES, *YES, *NO, *settings.outcomes}
        self._results = self._indexes(*RESULTS)
        self._verdicts = self._indexes(*VERDICTS)
        self._merges = sorted(merge[1:] for merge in header.sheet.merges if merge[0] == key)
        self._merged_names: dict[int, Cell] = {first: "" for first, _ in self._merges}
        self._below_total = False
        self._footer: list[Row] = []
        # A row is known by its name or, in a table of one item, by its outcome.
        self._probe = self._verdicts[0] if key is None else key
        self._ordinary: set[Cell] = set()  # Rows with these need no second look.
        self._lengths: dict[int, int] = {}

    def __iter__(self) -> Iterator[list[Row]]:
        rows = self._header.sheet.rows()
        while batch := list(islice(rows, _BATCH_ROWS)):
            yield batch if self._is_ordinary(batch) else list(self._sifted(batch))
        self.remarks += [number for number, _ in self._footer]
        self._check_lengths(self._lengths)

    def _is_ordinary(self, batch: list[Row]) -> bool:
        """Whether all these rows are plainly results, which is quicker to ask of many at once."""
        rows, width = list(map(itemgetter(1), batch)), len(self._header.cells)
        if self._below_total or self._merges or set(map(len, rows)) != {width}:
            return False
        if not self._ordinary.issuperset(map(itemgetter(self._probe), rows)):
            return False
        cells = chain.from_iterable(rows)
        if self._header.sheet.separator:
            text = "".join(cells).casefold()
            self._lengths.setdefault(width, batch[0][0])
        else:
            text = "".join(cell for cell in cells if isinstance(cell, str)).casefold()
        return not any(word in text for word in _SIGNS)

    def _sifted(self, batch: list[Row]) -> Iterator[Row]:
        header, key, probe = self._header, self._key, self._probe
        width, is_text = len(header.cells), bool(header.sheet.separator)
        for number, cells in batch:
            length = len(cells)
            if cells.count("") == length or number == header.number:
                continue
            if is_text and "\n" in "".join(cells):  # type: ignore[arg-type]
                self._check_quotes(number, cells)
            if length < width:
                cells += [""] * (width - length)
            if number < header.number:
                self._check_title(number, cells)
                continue
            if number in self._merged_names:
                self._merged_names[number] = cells[probe]
            if key is None or self._below_total or cells[key] not in self._ordinary:
                if not self._holds_results(number, cells):
                    continue
                # More results follow, so what stood below the total was no footer.
                yield from self._footer
                self._below_total, self._footer = False, []
                if cells[probe] not in (header.cells[probe], ""):
                    self._ordinary.add(cells[probe])
                if key is not None and len(self._ordinary) > MAX_NAMES:
                    problem = f"the table is over the limit of {MAX_NAMES:,} names"
                    remedy = "Check that this column holds the names, and not serial numbers."
                    raise InputError(problem, remedy, header.sheet.place(number, key))
            if is_text:
                self._lengths.setdefault(length, number)
                if length > width and any(map(text_of, cells[width:])):
                    raise self._too_wide(number)
            if not _TOTAL_CELLS.isdisjoint(cells):
                self.maybe_totals.add(number)
            yield number, cells

    def _indexes(self, *roles: str) -> list[int]:
        return [heading.index for role in roles for heading in self._header.roles.get(role, ())]

    def _holds_results(self, number: int, cells: list[Cell]) -> bool:
        header, key = self._header, self._key
        if key is None:
            return self._holds_item_results(number, cells)
        name = text_of(cells[key])
        if is_total(name) or (not name and any(is_total(text_of(cell)) for cell in cells)):
            self.totals.append((number, cells))
            self._below_total = True
            return False
        if cells == header.cells or not any(map(text_of, cells)):
            return False
        if not name:
            cells[key] = self._merged_name(number)
            name = text_of(cells[key])
        has_results = any(text_of(cells[index]) for index in self._results)
        if self._is_comment(cells) or not (name or has_results):
            self.remarks.append(number)
            return False
        if self._below_total and not has_results:
            self._footer.append((number, cells))
            return False
        if not name:
            remedy = (
                "Name it in every row, or write Total if this row adds up the others. "
                "A merged cell is read from a workbook, but a CSV file does not record it."
            )
            if number == header.number + 1:
                remedy = "Name it in every row. If the headings take two rows, put them in one."
            place = header.sheet.place(number, key, text_of(header.cells[key]))
            raise InputError(f"the {header.key} is not named", remedy, place)
        return True

    def _holds_item_results(self, number: int, cells: list[Cell]) -> bool:
        """With no names to go by, a total is known by the row's first words."""
        texts = [text for text in map(text_of, cells) if text]
        if not texts or cells == self._header.cells:
            return False
        verdict = cells[self._probe]
        if is_total(texts[0]) and (is_number(verdict) or not text_of(verdict)):
            self.totals.append((number, cells))
            return False
        is_remark = len(texts) == 1 and not text_of(verdict) and not texts[0][0].isdigit()
        if (
            is_remark
            or self._is_comment(cells)
            or not any(text_of(cells[i]) for i in self._results)
        ):
            self.remarks.append(number)
            return False
        if summed_group(folded(texts[0])):
            self.maybe_totals.add(number)
        return True

    def _is_comment(self, cells: list[Cell]) -> bool:
        """A line such as "# checked". A row of results may begin with #12, #A7 or #REF!."""
        start = re.match(r"#+(?:$| +\D|.?[a-z]{2})", text_of(cells[0]))
        return bool(start) and not self._resembles_results(cells)

    def _merged_name(self, number: int) -> Cell:
        above = bisect_right(self._merges, (number, 0))
        first, last = self._merges[above - 1] if above else (0, 0)
        return self._merged_names[first] if number <= last else ""

    def _resembles_results(self, cells: Sequence[Cell]) -> bool:
        words = (folded(text_of(cells[i])).strip('"') for i in self._verdicts if i < len(cells))
        return any(word in self._words or re.fullmatch(r"\d[\d.,]*", word) for word in words)

    def _check_title(self, number: int, cells: list[Cell]) -> None:
        filled = sum(bool(text_of(cells[index])) for index in self._results)
        name = text_of(cells[self._key or 0])
        is_full = name and not is_total(name) and filled >= 2
        if is_full and self._resembles_results(cells):
            problem = f"this looks like results, but the headings are in row {self._header.number}"
            remedy = "Move it below the headings, or delete it."
            raise InputError(problem, remedy, self._header.sheet.place(number))

    def _check_quotes(self, number: int, cells: list[Cell]) -> None:
        """A stray quote, such as a ditto mark, would hide the next rows inside one cell."""
        separator = self._header.sheet.separator
        lines = separator.join(map(str, cells)).split("\n")
        written = sum(self._resembles_results(line.split(separator)) for line in lines)
        if written > self._resembles_results(cells):
            problem = "a quote opens here, and takes the next rows into one cell"
            remedy = "Remove the quote or the line break, or close the quote in this row."
            raise InputError(problem, remedy, self._header.sheet.place(number))

    def _check_lengths(self, lengths: dict[int, int]) -> None:
        """An unquoted 1,200 shifts its row, and may push no more than a blank off the end."""
        width = len(self._header.cells)
        ends_in_results = width - 1 in self._indexes("failures", "outcome")
        is_ragged = len(lengths) > 1 and max(lengths) > width
        if self._header.sheet.separator == "," and is_ragged and not ends_in_results:
            raise self._too_wide(lengths[max(lengths)])

    def _too_wide(self, number: int) -> InputError:
        sheet = self._header.sheet
        return InputError(
            "the row has more cells than there are headings",
            f"Put quotes round a number or name with {shown(sheet.separator)} in it, "
            "or give every column a heading.",
            sheet.place(number),
        )


def summed_group(name: str) -> str:
    """The "pump" of "pump total" or "total pump"."""
    (start, _, last), (first, _, rest) = name.rpartition(" "), name.partition(" ")
    return start if last in TOTALS else rest if first in TOTALS else ""


def is_total(name: str) -> bool:
    """Whether a name is a label such as "Total:" or "Total (all parts)"."""
    word = folded(name[:200]).partition("(")[0].strip(" :.*")
    return word in TOTALS or word.startswith(("итого ", "всего ", "total for ", "total of "))
