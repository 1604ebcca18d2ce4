"""Opens a workbook, as a rule in a process of its own: bytes come in, and rows of cells go out."""

import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any
from zipfile import ZipFile

from surebound._files.tables.biff import xls_marks, xlsb_marks
from surebound._files.tables.markup import main_part, ods_marks_and_merges, xlsx_marks
from surebound._files.tables.sheet import (
    MAX_CELLS,
    MAX_ROWS,
    SMALLER,
    Cell,
    Marks,
    Merge,
    Row,
    too_many_cells,
    too_many_rows,
)
from surebound._model.errors import InputError, shown, suggestion
from surebound._model.notice import Notice, Setting

MAX_UNPACKED_MEGABYTES = 500
MAX_MEMORY_MEGABYTES = 1_400
# The answer follows this, to tell it from anything that a site's start-up code prints.
ANSWER_MARK = b"\0surebound workbook\0"

Unpacked = tuple[list[tuple[str, list[bytes], list[Merge]]], list[str]]


def main() -> None:
    """Answer on standard output, within a limit on memory."""
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_MEGABYTES * 10**6,) * 2)
    answer = unpack(*pickle.load(sys.stdin.buffer))
    with open(1, "wb", closefd=False) as output:
        output.write(ANSWER_MARK)
        pickle.dump(answer, output)


def unpack(data: bytes, wanted: str | None) -> Unpacked | InputError:
    """The sheets and the names of all sheets, or the error that says why not."""
    from python_calamine import PasswordError

    try:
        return _unpack(data, wanted)
    except InputError as error:
        return error
    except PasswordError:
        return InputError("the workbook has a password", "Save a copy without one.")
    except MemoryError:
        return InputError("the workbook needs too much memory", SMALLER)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file can fail in any layer, even with a Rust panic.
        if "limit" in str(error):
            return too_many_cells()
        problem = f"this is no workbook, or a damaged or oversized one ({str(error)[:100]})"
        return InputError(problem, "Open it and save it again as XLSX or CSV.")


def _unpack(data: bytes, wanted: str | None) -> Unpacked:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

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
            problem = Notice("there is no sheet {}", shown(wanted), Setting("sheet"))
            raise InputError(problem, suggestion(wanted, names))

    spans: dict[str, list[Merge]] = {}
    if archive is None:
        marks = xls_marks(data, book.sheet_names)
    elif "content.xml" in archive.namelist():
        marks, spans = ods_marks_and_merges(archive)
    else:
        path = main_part(archive)
        marks = (xlsb_marks if path.endswith(".bin") else xlsx_marks)(archive, path, chosen)
    sheets, cells = [], 0
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        if sheet.start is None or sheet.end is None:
            continue
        cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if sheet.end[0] >= MAX_ROWS:
            raise too_many_rows()
        if cells > MAX_CELLS:
            raise too_many_cells()
        merges = [(a[1], a[0] + 1, b[0] + 1) for a, b in sheet.merged_cell_ranges or ()]
        rows = _rows(sheet, sheet.start[1], marks.get(name, {}))
        batches = []
        while batch := list(islice(rows, 2000)):
            batches.append(pickle.dumps(batch))
        sheets.append((name, batches, spans.get(name, merges)))
    return sheets, names


def _rows(sheet: Any, margin: int, marks: Marks) -> Iterator[Row]:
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


if __name__ == "__main__":
    main()
