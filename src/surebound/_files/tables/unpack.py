"""The process that opens a workbook: its bytes come in, and rows of cells go out."""

import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from zipfile import ZipFile

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from surebound._files.tables.markup import Marks, ods_merges, xlsx_valueless
from surebound._files.tables.sheet import MAX_CELLS, MAX_ROWS, Cell, Merge, Row, too_many_rows
from surebound._model.errors import InputError, shown, suggestion

MAX_UNPACKED_MEGABYTES = 500
MAX_MEMORY_MEGABYTES = 1_400

_SMALLER = "Clear stray cells far from the table, or save its sheet as CSV."

Unpacked = tuple[list[tuple[str, list[bytes], list[Merge]]], list[str]]


def main() -> None:
    """Answer with the sheets, or with the error that says why not."""
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_MEGABYTES * 10**6,) * 2)
    answer: Unpacked | InputError
    try:
        answer = _unpack(*pickle.load(sys.stdin.buffer))
    except InputError as error:
        answer = error
    except PasswordError:
        answer = InputError("the workbook has a password", "Save a copy without one.")
    except MemoryError:
        answer = InputError("the workbook needs too much memory", _SMALLER)
    except Exception as error:  # A damaged file can fail in any layer, with any error.
        if "limit" in str(error):
            answer = _too_many_cells()
        else:
            problem = f"this is no workbook, or a damaged or oversized one ({str(error)[:100]})"
            answer = InputError(problem, "Open it and save it again as XLSX or CSV.")
    pickle.dump(answer, sys.stdout.buffer)


def _unpack(data: bytes, wanted: str | None) -> Unpacked:
    archive = ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive and sum(i.file_size for i in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 10**6:
        problem = f"the workbook unpacks to over the limit of {MAX_UNPACKED_MEGABYTES} MB"
        raise InputError(problem, "Save the sheet with the results as CSV.")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    every = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in every]
    chosen = [sheet.name for sheet in every if sheet.visible == SheetVisibleEnum.Visible]
    if wanted is not None:
        alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        chosen = [wanted] if wanted in names else alike
        if not chosen:
            raise InputError(f"there is no sheet {shown(wanted)}", suggestion(wanted, names))

    parts = archive.namelist() if archive else []
    spans = ods_merges(archive) if archive and "content.xml" in parts else {}
    sheets, cells = [], 0
    for name in chosen:
        marks = xlsx_valueless(archive, name) if archive and "xl/workbook.xml" in parts else {}
        sheet = book.get_sheet_by_name(name)
        if sheet.start is None or sheet.end is None:
            continue
        cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if sheet.end[0] >= MAX_ROWS:
            raise too_many_rows()
        if cells > MAX_CELLS:
            raise _too_many_cells()
        merges = [(a[1], a[0] + 1, b[0] + 1) for a, b in sheet.merged_cell_ranges or ()]
        rows = _rows(sheet, sheet.start[1], marks)
        batches = []
        while batch := list(islice(rows, 2000)):
            batches.append(pickle.dumps(batch))
        sheets.append((name, batches, spans.get(name, merges)))
    return sheets, names


def _rows(sheet: CalamineSheet, margin: int, marks: Marks) -> Iterator[Row]:
    """Every row from the first, with every cell from column A."""
    number = 0
    for number, values in enumerate(sheet.iter_rows(), 1):
        cells: list[Cell] = [""] * margin
        cells += [_cell(value) if isinstance(value, int) else value for value in values]
        yield number, _marked(cells, marks[number]) if number in marks else cells
    for later in sorted(row for row in marks if row > number):
        yield later, _marked([], marks[later])


def _marked(cells: list[Cell], marks: dict[int, str]) -> list[Cell]:
    cells += [""] * (max(marks) + 1 - len(cells))
    return [marks.get(column, cell) for column, cell in enumerate(cells)]


def _cell(value: int) -> Cell:
    return str(value).upper() if isinstance(value, bool) else float(value)


def _too_many_cells() -> InputError:
    return InputError(f"the workbook is over the limit of {MAX_CELLS:,} cells", _SMALLER)


if __name__ == "__main__":
    main()
