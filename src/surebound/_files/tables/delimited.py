"""CSV and TSV files."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from typing import cast

from surebound._files.tables.sheet import MAX_ROW_CHARACTERS, MAX_ROWS, Row, Sheet, too_many_rows
from surebound._model.errors import InputError

_SEPARATORS = ",;\t|"


def text_sheets(data: bytes, encoding: str) -> list[Sheet]:
    """The file as each separator would divide it. Its headings will show which is meant."""
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
        raise too_many_rows()
    start = _open(data, encoding).read(1000).lstrip("\ufeff")
    if "\0" in start or start.lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "%pdf")):
        raise InputError("this is not a table that can be read", "Save it as CSV or XLSX.")
    stated = re.match(r'"?sep=([^\w"\r\n ])', start, re.IGNORECASE)
    return [
        Sheet(partial(_rows, data, encoding, separator), separator=separator)
        for separator in (stated[1] if stated else _SEPARATORS)
    ]


def _open(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding)


def _rows(data: bytes, encoding: str, separator: str) -> Iterator[Row]:
    number, room = 1, MAX_ROW_CHARACTERS

    def lines() -> Iterator[str]:
        nonlocal room
        for line in iter(partial(_open(data, encoding).readline, MAX_ROW_CHARACTERS + 1), ""):
            room -= len(line)
            if room < 0:
                problem = f"the row is over the limit of {MAX_ROW_CHARACTERS:,} characters"
                remedy = "Look for a quote that is not closed, or shorten the row."
                raise InputError(problem, remedy, f"row {number}")
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield cast("Row", (number, cells))
            number, room = reader.line_num + 1, MAX_ROW_CHARACTERS
    except csv.Error as error:
        remedy = "Save the table again as CSV."
        raise InputError(f"this is not valid CSV ({error})", remedy, f"row {number}") from None
