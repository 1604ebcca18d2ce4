"""The cells of XLS and XLSB files that have no value, taken from their binary records.

The records are named as in Microsoft's specifications, [MS-XLS] and [MS-XLSB].
"""

import io
from collections import defaultdict
from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

from surebound._files.tables.markup import linked_parts, read_part
from surebound._files.tables.sheet import ERROR, UNCALCULATED, Marks

_FORMULA, _EOF, _BOUND_SHEET, _RECALC_ID, _BOOL_ERR, _BOF = 0x6, 0xA, 0x85, 0x1C1, 0x205, 0x809
_ROW_HDR, _CELL_ERROR, _FMLA_ERROR, _BUNDLE_SH = 0, 3, 11, 156


def xls_marks(data: bytes, names: list[str]) -> dict[str, Marks]:
    """The marks of each sheet, given the names of all of them in order."""
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    book = list(_xls_records(stream, 0))
    # A spreadsheet that works the formulas out records which version of it did.
    stale = all(kind != _RECALC_ID for kind, _ in book)
    starts = [unpack_from("<I", body)[0] for kind, body in book if kind == _BOUND_SHEET]
    return {name: _xls_sheet(stream, at, stale) for name, at in zip(names, starts, strict=True)}


def _xls_sheet(stream: bytes, start: int, stale: bool) -> Marks:
    marks: Marks = defaultdict(dict)
    for kind, body in _xls_records(stream, start):
        if kind not in (_FORMULA, _BOOL_ERR):
            continue
        row, column = unpack_from("<HH", body)
        # A result that is no number ends in FFFF, and starts with 2 for an error or 3 for a blank.
        other = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None
        if other == 2 or (kind == _BOOL_ERR and body[7]):
            marks[row + 1][column] = ERROR
        elif kind == _FORMULA and stale:
            asks_for_calculation = body[14] & 3
            if other == 3 or (asks_for_calculation and not any(body[6:14])):
                marks[row + 1][column] = UNCALCULATED
    return dict(marks)


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of one sheet or of the book's own part, less those of any chart within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        at += 4 + size
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at - size : at]


def xlsb_marks(archive: ZipFile, path: str, sheets: list[str]) -> dict[str, Marks]:
    """The cells of these sheets that hold an error."""
    targets = {keys["Id"]: keys["Target"] for keys in linked_parts(archive, path)}
    marks = {}
    for kind, body in _xlsb_records(read_part(archive, path)):
        if kind == _BUNDLE_SH:
            link, end = _wide_text(body, 8)
            if (name := _wide_text(body, end)[0]) in sheets:
                marks[name] = _xlsb_sheet(read_part(archive, targets[link]))
    return marks


def _xlsb_sheet(stream: bytes) -> Marks:
    marks: Marks = defaultdict(dict)
    row = 0
    for kind, body in _xlsb_records(stream):
        if kind == _ROW_HDR:
            row = unpack_from("<I", body)[0] + 1
        elif kind in (_CELL_ERROR, _FMLA_ERROR):
            marks[row][unpack_from("<I", body)[0]] = ERROR
    return dict(marks)


def _xlsb_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(stream):
        kind, at = _seven_bit_number(stream, at)
        size, at = _seven_bit_number(stream, at)
        at += size
        yield kind, stream[at - size : at]


def _seven_bit_number(stream: bytes, at: int) -> tuple[int, int]:
    """A number and where it ends. Each byte's high bit says that another follows, up to four."""
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (stream[at] & 0x7F) << shift
        at += 1
        if stream[at - 1] < 0x80:
            break
    return number, at


def _wide_text(body: bytes, at: int) -> tuple[str, int]:
    """A text and where it ends. A length of -1 stands for none."""
    end = at + 4 + 2 * max(unpack_from("<i", body, at)[0], 0)
    return body[at + 4 : end].decode("utf-16-le"), end
