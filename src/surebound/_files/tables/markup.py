"""What the workbook library leaves out of XLSX and ODS files, taken from their own XML.

It gives an error, or a formula that no spreadsheet has yet worked out, as blank or as 0. A failure
count of 0 would be believed.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from surebound._files.tables.sheet import (
    ERROR,
    MAX_CELLS,
    UNCALCULATED,
    Marks,
    Merge,
    too_many_cells,
)

Keys = dict[str, str]

_XLSX_SPECIAL = re.compile(rb"""f(?<=[<:]f)[\s>/]|t\s*=\s*["']e["']""")
# A whole cell that is of the error type, or that starts with a formula.
_XLSX_CELL = re.compile(
    rb"""<(?:[\w.-]+:)?c(?=[\s>])(?=[^<>]*(?:["']e["']|>\s*<(?:[\w.-]+:)?f[\s>/]))"""
    rb"""(?:[^<>]*/>|.*?</(?:[\w.-]+:)?c\s*>)""",
    re.DOTALL,
)
_ADDRESSED = re.compile(rb"[^>]*\sr\s*=")
_ODS_SPECIAL = re.compile(rb"""formula\s*=|["']error["']|rows-spanned\s*=\s*["'](?!1["'])""")
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")


def read_part(archive: ZipFile, path: str) -> bytes:
    """A part of a workbook, whose name may be in any case."""
    names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    return archive.read(names[path.lower()])


def linked_parts(archive: ZipFile, path: str) -> list[Keys]:
    """The links from a part, or from the whole file, each with the full path of its Target."""
    folder, name = posixpath.split(path)
    xml = read_part(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    return [
        keys | {"Target": posixpath.normpath(posixpath.join(folder, keys["Target"])).lstrip("/")}
        for keys in _elements(xml)["Relationship"]
    ]


def main_part(archive: ZipFile) -> str:
    """The path of the part that lists the sheets."""
    try:
        links = linked_parts(archive, "")
    except KeyError:
        return "xl/workbook.xml"
    return next(keys["Target"] for keys in links if keys["Type"].endswith("/officeDocument"))


def xlsx_marks(archive: ZipFile, path: str, sheets: list[str]) -> dict[str, Marks]:
    """The cells of these sheets that have no value."""
    book = _elements(read_part(archive, path))
    targets = {keys["Id"]: keys["Target"] for keys in linked_parts(archive, path)}
    # Programs that write formulas without working them out store 0, and ask for this.
    stale = any(keys.get("fullCalcOnLoad") in ("1", "true") for keys in book["calcPr"])
    return {
        keys["name"]: _xlsx_sheet(read_part(archive, targets[keys["id"]]), stale)
        for keys in book["sheet"]
        if keys["name"] in sheets
    }


def _xlsx_sheet(xml: bytes, stale: bool) -> Marks:
    if not _XLSX_SPECIAL.search(xml):
        return {}
    cells = _XLSX_CELL.findall(xml)
    if all(map(_ADDRESSED.match, cells)):  # The other cells are then not needed, even to count.
        xml = b"".join([b"<cells>", *cells, b"</cells>"])
    marks: Marks = defaultdict(dict)
    row, name, since, kind, has_formula = 0, "", 0, "", False
    text: list[str] = []

    def start(tag: str, keys: Keys) -> None:
        nonlocal row, name, since, kind, has_formula
        if tag == "c":
            # A cell that states no address follows the one before it.
            name, since = (keys["r"], 0) if "r" in keys else (name, since + 1)
            kind, has_formula = keys.get("t", ""), False
            text.clear()
        elif tag == "row":
            row, name, since = int(keys.get("r", row + 1)), "", 0

    def end(tag: str) -> None:
        nonlocal has_formula
        if tag == "f":
            has_formula = True
            text.clear()
        elif tag == "c" and (has_formula or kind == "e"):
            value = "".join(text).strip()
            is_empty = not value and kind not in ("str", "inlineStr")
            if kind == "e" or is_empty or (stale and value in ("0", "0.0")):
                column = name.rstrip("0123456789")
                index = sum((ord(c) - 64) * 26**i for i, c in enumerate(column.upper()[::-1]))
                number = int(name[len(column) :] or row)
                marks[number][index + since - 1] = ERROR if kind == "e" else UNCALCULATED

    _walk(xml, start, end, text.append)
    return dict(marks)


def ods_marks_and_merges(archive: ZipFile) -> tuple[dict[str, Marks], dict[str, list[Merge]]]:
    """The cells of each sheet that have no value, and those that are merged downward."""
    xml = archive.read("content.xml")
    if not _ODS_SPECIAL.search(xml):
        return {}, {}
    marks: dict[str, Marks] = defaultdict(lambda: defaultdict(dict))
    merges: dict[str, list[Merge]] = defaultdict(list)
    sheet, rows, columns, room = "", range(1), range(0), MAX_CELLS
    cell: Keys = {}
    text: list[str] = []
    is_shown = False

    def start(tag: str, keys: Keys) -> None:
        nonlocal sheet, rows, columns, cell, is_shown
        is_error = any(value == "error" for key, value in keys.items() if "value-type" in key)
        keys = _unprefixed(keys)
        if tag == "table":
            sheet, rows = keys.get("name", ""), range(1)
        elif tag == "table-row":
            rows = range(rows.stop, rows.stop + int(keys.get("number-rows-repeated", 1)))
            columns = range(0)
        elif tag in ("table-cell", "covered-table-cell"):
            repeats = int(keys.get("number-columns-repeated", 1))
            columns = range(columns.stop, columns.stop + repeats)
            if (span := int(keys.get("number-rows-spanned", 1))) > 1:
                merges[sheet].append((columns.start, rows.start, rows.start + span - 1))
            cell, is_shown = keys | {"value-type": "error"} if is_error else keys, False
        elif tag == "p":
            is_shown = True
            text.clear()

    def end(tag: str) -> None:
        nonlocal room
        if tag != "table-cell":
            return
        if mark := _ods_mark(cell, "".join(text).strip() if is_shown else None):
            room -= len(rows) * len(columns)
            if room < 0:
                raise too_many_cells()
            for row, column in product(rows, columns):
                marks[sheet][row][column] = mark

    _walk(xml, start, end, text.append)
    return marks, merges


def _ods_mark(cell: Keys, shown: str | None) -> str | None:
    """A spreadsheet that works a formula out also stores the text that it shows."""
    if cell.get("value-type") == "error":
        return ERROR
    if "formula" not in cell:
        return None
    if shown and _ODS_ERROR.fullmatch(shown):
        return ERROR
    stored = [value for key, value in cell.items() if key.endswith("value")]
    has_value = any(value not in ("", "0", "0.0") for value in stored)
    return UNCALCULATED if not has_value and (shown is None or shown.startswith("=")) else None


def _elements(xml: bytes) -> dict[str, list[Keys]]:
    """The attributes of every element, by tag, with no namespace prefixes."""
    found: dict[str, list[Keys]] = defaultdict(list)
    _walk(xml, lambda tag, keys: found[tag].append(_unprefixed(keys)))
    return found


def _unprefixed(keys: Keys) -> Keys:
    return {key.rpartition(":")[2]: value for key, value in keys.items()}


def _walk(
    xml: bytes,
    start: Callable[[str, Keys], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Visit every element, by its tag with no namespace prefix."""

    def refuse(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = lambda tag, keys: start(tag.rpartition(":")[2], keys)
    if end:
        parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    parser.Parse(xml, True)
