"""CSV and TSV files."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from typing import cast

from surebound._files.tables.sheet import MAX_ROW_CHARACTERS, MAX_ROWS, Row, Sheet, too_many_rows
from surebound._files.text import unicode_encoding
from surebound._model.errors import InputError, at_line

_SEPARATORS = ",;\t|"
_NO_TABLE = re.compile(
    r"""\0|\A\s*(?:<!doctype|<html|<\?xml|%pdf|\{\s*["\\]|\[\s*[\[{])""",
    re.IGNORECASE,
)


def unknown_format() -> InputError:
    """The error for a file that is none of the kinds that can be read."""
    return InputError(
        "this is not a table or a study, but a file of an unknown format",
        "Give a study (TOML), a fault tree (Open-PSA XML) or a table: XLSX, XLS, ODS, or text with "
        "commas, semicolons, tabs or bars between its cells.",
    )


def check_is_text(data: bytes) -> None:
    """Refuse a binary file, a web page, a PDF or JSON."""
    start = data[:4000].decode(unicode_encoding(data), "ignore").lstrip("\ufeff")
    if _NO_TABLE.search(start):
        raise unknown_format()


def text_sheets(data: bytes, encoding: str) -> list[Sheet]:
    """The file as each separator would divide it. Its headings will show which is meant."""
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
        raise too_many_rows()
    start = _open(data, encoding).read(1000).lstrip("\ufeff")
    stated = re.match(r'"?sep=([^\w"\r\n ])', start, re.IGNORECASE)
    rows = _line_rows if _has_a_row_a_line(data, encoding) else _rows
    return [
        Sheet(partial(rows, data, encoding, separator), separator=separator)
        for separator in (stated[1] if stated else _SEPARATORS)
    ]


def _open(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding)


def _has_a_row_a_line(data: bytes, encoding: str) -> bool:
    """Whether no row can span lines or pass the limit, so that neither need be watched for."""
    if b'"' in data or encoding.startswith(("utf-16", "utf-32")):
        return False
    step = MAX_ROW_CHARACTERS // 2
    return all(data.find(b"\n", end - step, end) >= 0 for end in range(step, len(data) + 1, step))


def _line_rows(data: bytes, encoding: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(_open(data, encoding), delimiter=separator, skipinitialspace=True)
    return cast("Iterator[Row]", enumerate(reader, 1))


def _rows(data: bytes, encoding: str, separator: str) -> Iterator[Row]:
    number, room = 1, MAX_ROW_CHARACTERS

    def lines() -> Iterator[str]:
        nonlocal room
        for line in iter(partial(_open(data, encoding).readline, MAX_ROW_CHARACTERS + 1), ""):
            room -= len(line)
            if room < 0:
                problem = f"the row is over the limit of {MAX_ROW_CHARACTERS:,} characters"
                remedy = "Look for a quote that is not closed, or shorten the row."
                raise InputError(problem, remedy, at_line(number, "row"))
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield cast("Row", (number, cells))
            number, room = reader.line_num + 1, MAX_ROW_CHARACTERS
    except csv.Error as error:
        problem, place = f"this is not valid CSV ({error})", at_line(number, "row")
        raise InputError(problem, "Save the table again as CSV.", place) from None
