"""Finds the table in a file: its sheet or separator, and its headings."""

from collections.abc import Collection
from pathlib import PurePath

from surebound._files.tables.contents import with_contents
from surebound._files.tables.delimited import check_is_text, text_sheets, unknown_format
from surebound._files.tables.header import Header, best_header, check_header
from surebound._files.tables.headless import check_is_headings
from surebound._files.tables.settings import Settings
from surebound._files.tables.sheet import Sheet
from surebound._files.tables.workbook import is_workbook, workbook_sheets
from surebound._files.text import CODE_PAGES, any_encoding
from surebound._model.errors import InputError, shown
from surebound._model.notice import Notice, Setting, aside
from surebound._model.study import listed

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xls", ".ods")


def find_header(
    data: bytes, path: str, key: str, settings: Settings, known: Collection[str]
) -> tuple[Header, list[str]]:
    """The headings of the results, and notes on where they were found."""
    header, notes = likeliest_header(data, path, key, settings, known)
    check_is_headings(header, settings)
    check_header(header, settings)
    return header, notes


def likeliest_header(
    data: bytes, path: str, key: str, settings: Settings, known: Collection[str]
) -> tuple[Header, list[str]]:
    """The same, though a column that is needed may be missing."""
    if is_workbook(data):
        header, notes = _workbook_header(data, key, settings, known)
    else:
        if settings.sheet is not None:
            remedy = Notice("Leave out the sheet's name.", Setting("sheet"))
            raise InputError("a text file has no sheets", remedy)
        check_is_text(data)
        encoding = any_encoding(data)
        notes = [f"The text was taken to be in {encoding}."] if encoding in CODE_PAGES else []
        header = _text_header(text_sheets(data, encoding), key, settings)
        header = with_contents(header, settings, known)
        suffix = PurePath(path).suffix.lower()
        may_be_table = suffix in TABLE_SUFFIXES or header.known > 1
        if suffix in ("", ".txt", ".dat"):
            may_be_table |= len(header.headings) > 1
        if header.number and not (header.tells_of_failures or may_be_table):
            raise unknown_format()
    return header, notes


def _workbook_header(
    data: bytes, key: str, settings: Settings, known: Collection[str]
) -> tuple[Header, list[str]]:
    sheets, names = workbook_sheets(data, settings.sheet)
    headers = [best_header(sheet, key, settings) for sheet in sheets or [Sheet(lambda: iter(()))]]
    # A sheet with a full set of headings wins over those whose columns have to be guessed.
    plain = [header for header in headers if header.complete]
    headers = [with_contents(header, settings, known) for header in plain or headers]
    tables = [header for header in headers if header.tells_of_failures]
    tables = [header for header in tables if len(header.roles) > 1] or tables
    if len(tables) > 1:
        found = [header.sheet.name for header in tables]
        problem = f"several sheets hold results: {listed(list(map(shown, found)))}"
        example = aside(", as in {}", Setting("sheet", found[0]))
        raise InputError(problem, "Choose one" + example + ", or put all the rows on one sheet.")
    header = max(tables or headers, key=lambda header: header.rank)
    others = [name for name in names if name != header.sheet.name]
    return header, [f"Ignored sheets: {listed(others, 20)}."] if others else []


def _text_header(sheets: list[Sheet], key: str, settings: Settings) -> Header:
    """The headings under the separator that suits them best."""
    headers, errors = [], []
    for sheet in sheets:
        try:
            headers.append(best_header(sheet, key, settings))
        except InputError as error:  # Under the wrong separator, quotes do not pair up.
            errors.append(error)
    if errors and not any(header.complete or header.known > 1 for header in headers):
        raise errors[0]
    return max(headers, key=lambda h: (h.complete, h.known if h.known > 1 else 0, len(h.headings)))
