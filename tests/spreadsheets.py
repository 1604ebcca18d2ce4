"""Writes rows in each kind of file that a table may come in."""

import csv
import io

WORKBOOKS = ("xlsx", "xls", "ods")


def write_text(path, rows, *, separator=",", encoding="utf-8", newline="\n", start="", quote=False):
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if quote else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=separator, lineterminator=newline, quoting=quoting).writerows(rows)
    path.write_bytes((start + text.getvalue()).encode(encoding))
    return path


def write_workbook(path, sheets, merges=()):
    """`sheets` is rows, or rows by sheet name. A merge is (column, first row, last row), from 0."""
    sheets = sheets if isinstance(sheets, dict) else {"Results": sheets}
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](str(path), sheets, merges)
    return path


def _cells(rows):
    for r, row in enumerate(rows):
        yield from ((r, c, value) for c, value in enumerate(row) if value != "")


def _xlsx(path, sheets, merges):
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"default_date_format": "d-mmm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for column, first, last in merges:
                sheet.merge_range(first, column, last, column, "")
            for cell in _cells(rows):
                sheet.write(*cell)


def _xls(path, sheets, merges):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for column, first, last in merges:
            sheet.merge(first, last, column, column)
        for r, c, value in _cells(rows):
            style = [xlwt.easyxf(num_format_str="D-MMM")] if hasattr(value, "year") else []
            sheet.write(r, c, value, *style)
    book.save(path)


def _ods(path, sheets, merges):
    from odf import opendocument, table, text

    spans = {(first, column): last - first + 1 for column, first, last in merges}
    covered = {(r, column) for column, first, last in merges for r in range(first + 1, last + 1)}
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for r, row in enumerate(rows):
            line = table.TableRow()
            for c, value in enumerate(row or [""]):
                keys = {"numberrowsspanned": spans[r, c]} if (r, c) in spans else {}
                if (r, c) in covered:
                    cell = table.CoveredTableCell()
                elif value == "":
                    cell = table.TableCell()
                elif isinstance(value, bool):
                    cell = table.TableCell(valuetype="boolean", booleanvalue=str(value).lower())
                elif isinstance(value, str):
                    cell = table.TableCell(valuetype="string", **keys)
                    cell.addElement(text.P(text=value))
                elif hasattr(value, "year"):
                    cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
                else:
                    cell = table.TableCell(valuetype="float", value=value, **keys)
                line.addElement(cell)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(path)
