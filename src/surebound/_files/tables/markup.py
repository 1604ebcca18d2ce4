"""What the workbook library leaves out, taken from the workbook's own XML."""

import re
from collections import defaultdict
from xml.parsers import expat
from zipfile import ZipFile

from surebound._files.tables.sheet import Merge

Marks = dict[int, dict[int, str]]  # Text by row number and column index.

UNCALCULATED, ERROR = "#FORMULA!", "#ERROR!"

_SPECIAL_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"([^<>/]*)>\s*(<f\b[^<>]*(?:/>|>[^<]*</f>))?\s*(?:<v>([^<]*))?'
)


def xlsx_valueless(archive: ZipFile, sheet: str) -> Marks:
    """The cells that hold an error, or a formula that no spreadsheet has yet worked out.

    The library gives them as blank or as 0, and a failure count of 0 would be believed.
    """
    book = _elements(archive.read("xl/workbook.xml"))
    links = _elements(archive.read("xl/_rels/workbook.xml.rels"))
    link = next(keys["id"] for keys in book["sheet"] if keys["name"] == sheet)
    target = next(keys["Target"] for keys in links["Relationship"] if keys["Id"] == link)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if not re.search(rb'<f[ >/]| t="e"', xml):
        return {}
    # Programs that write formulas without working them out store 0, and ask for this.
    stale = any(keys.get("fullCalcOnLoad") in ("1", "true") for keys in book["calcPr"])
    marks: Marks = defaultdict(dict)
    for match in _SPECIAL_CELL.finditer(xml):
        name, row, attributes, formula, value = match.groups()
        is_error = b't="e"' in attributes
        is_empty = not value and b't="str"' not in attributes
        if is_error or (formula and (is_empty or (stale and value == b"0"))):
            column = sum((letter - 64) * 26**power for power, letter in enumerate(name[::-1]))
            marks[int(row)][column - 1] = ERROR if is_error else UNCALCULATED
    return dict(marks)


def ods_merges(archive: ZipFile) -> dict[str, list[Merge]]:
    """The cells of each sheet that are merged downward."""
    xml = archive.read("content.xml")
    if not re.search(rb"""number-rows-spanned=["'](?!1["'])""", xml):
        return {}
    merges: dict[str, list[Merge]] = defaultdict(list)
    sheet, row, next_row, column = "", 0, 1, 0

    def start(tag: str, keys: dict[str, str]) -> None:
        nonlocal sheet, row, next_row, column
        if tag == "table:table":
            sheet, next_row = keys.get("table:name", ""), 1
        elif tag == "table:table-row":
            row, column = next_row, 0
            next_row += int(keys.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if (span := int(keys.get("table:number-rows-spanned", 1))) > 1:
                merges[sheet].append((column, row, row + span - 1))
            column += int(keys.get("table:number-columns-repeated", 1))

    parser = _parser()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return dict(merges)


def _elements(xml: bytes) -> dict[str, list[dict[str, str]]]:
    """The attributes of every element, by tag, with no namespace prefixes."""
    found: dict[str, list[dict[str, str]]] = defaultdict(list)
    parser = _parser()
    parser.StartElementHandler = lambda tag, keys: found[tag.rpartition(":")[2]].append(
        {key.rpartition(":")[2]: value for key, value in keys.items()}
    )
    parser.Parse(xml, True)
    return found


def _parser() -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    return parser
