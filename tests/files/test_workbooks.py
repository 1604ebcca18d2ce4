import datetime
import random
import re
import struct
import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlwt

from flagged import refused
from spreadsheets import WORKBOOKS, write_workbook
from surebound import InputError, PassFail, load

HEADINGS = ["component", "trials", "failures"]


@pytest.fixture(params=WORKBOOKS)
def path(request, tmp_path):
    return tmp_path / f"tests.{request.param}"


def test_a_merged_name_covers_its_rows_and_no_more(path):
    rows = [[], ["", "part", "failed"], ["", 101, True], ["", "", False], ["", "b", False]]
    study = load(write_workbook(path, rows, merges=[(1, 2, 3)]))
    assert study.components == {"101": PassFail(2, 1), "b": PassFail(1, 0)}
    with pytest.raises(InputError, match=r"sheet 'Results', row 6, cell B6.*not named"):
        load(write_workbook(path, [*rows, ["", "", False]], merges=[(1, 2, 3)]))


def test_a_number_turned_into_a_date(path):
    with pytest.raises(InputError, match=r"cell B2.*is a date"):
        load(write_workbook(path, [HEADINGS, ["a", datetime.date(2024, 5, 1), 0]]))


def test_choice_of_sheet(tmp_path):
    path = tmp_path / "tests.xlsx"
    sheets = {"Cover": [["Report"]], "Empty": [], "May": [HEADINGS, ["a", 5, 0]]}
    assert load(write_workbook(path, sheets))._origin.notes == (
        "Read tests.xlsx, sheet 'May': 1 row, 1 component, 5 trials, 0 failures.",
        "Ignored sheets: Cover, Empty.",
    )
    write_workbook(path, {**sheets, "June": [HEADINGS, ["a", 5, 1]]})
    with refused(r"'May', 'June'.*--sheet"):
        load(path)
    assert load(path, sheet="june").components == {"a": PassFail(5, 1)}
    with pytest.raises(InputError, match="Did you mean 'June'"):
        load(path, sheet="Jun")


def test_a_formula_that_was_never_worked_out_is_not_zero(tmp_path):
    path = write_workbook(tmp_path / "tests.xlsx", [HEADINGS, ["a", 5, "=1+1"]])
    with pytest.raises(InputError, match=r"cell C2.*not been worked out"):
        load(path)


@pytest.mark.parametrize(("cell", "words"), [("=Other!A1", "formula"), ("#REF!", "error")])
def test_a_row_with_no_values_is_not_blank(tmp_path, cell, words):
    book = openpyxl.Workbook()
    for row in (HEADINGS, ["a", 5, 0], [cell] * 3):
        book.active.append(row)
    book.save(tmp_path / "tests.xlsx")
    with pytest.raises(InputError, match=f"cell A3.*{words}"):
        load(tmp_path / "tests.xlsx")


def rewritten(path, part, change):
    """The workbook, with the XML of one part changed."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = change(parts[part].decode()).encode()
    assert changed != parts[part]
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (parts | {part: changed}).items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace('<c r="C2"', "<c s='0' r='C2'"),
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: xml.replace("<f>", "\n  <f>").replace("<v>0</v></c></row>", "\n</c></row>"),
    ],
    ids=["prefixed", "reordered", "no addresses", "indented"],
)
def test_an_xlsx_formula_with_no_value_however_it_is_written(tmp_path, change):
    path = write_workbook(tmp_path / "tests.xlsx", [HEADINGS, ["a", 50, "=2+3"]])
    with pytest.raises(InputError, match=r"cell C2.*recalculate"):
        load(rewritten(path, "xl/worksheets/sheet1.xml", change))


def ods_with(path, keys, text):
    """A workbook whose one failure count is a formula."""
    write_workbook(path, [HEADINGS, ["a", 50, 77]])
    shown = "" if text is None else f"<text:p>{text}</text:p>"
    cell = f'<table:table-cell table:formula="of:=A9" {keys}>{shown}</table:table-cell>'
    old = r'<table:table-cell [^>]*"77"[^>]*/>'
    return rewritten(path, "content.xml", lambda xml: re.sub(old, cell, xml))


ZERO = 'office:value-type="float" office:value="0"'


@pytest.mark.parametrize(
    ("keys", "text", "words"),
    [
        (ZERO, "#DIV/0!", "error"),
        (ZERO, "Err:502", "error"),
        ('xmlns:e="e" e:value-type="error" office:value-type="string"', "#WERT!", "error"),
        (ZERO, None, "recalculate"),
        ("", None, "recalculate"),
    ],
)
def test_an_ods_formula_with_no_value(tmp_path, keys, text, words):
    with pytest.raises(InputError, match=f"cell C2.*{words}"):
        load(ods_with(tmp_path / "tests.ods", keys, text))


def test_an_ods_formula_that_came_to_zero(tmp_path):
    assert load(ods_with(tmp_path / "tests.ods", ZERO, "0")).components == {"a": PassFail(50, 0)}


@pytest.mark.parametrize("words", ["error", "recalculate"])
def test_an_xls_cell_with_no_value(tmp_path, words):
    book = xlwt.Workbook()
    book.add_sheet("Cover")
    sheet = book.add_sheet("Results")
    for row, cells in enumerate([HEADINGS, ["a", 50]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    if words == "error":
        sheet.row(1).set_cell_error(2, "#DIV/0!")
    else:
        sheet.write(1, 2, xlwt.Formula("2+3"))
    book.save(tmp_path / "tests.xls")
    with pytest.raises(InputError, match=f"cell C2.*{words}"):
        load(tmp_path / "tests.xls")


def test_an_xlsb_error(tmp_path):
    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128])
            + bytes([len(body)])
            + body
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def links(kind, target):
        link = f'<Relationship Id="r1" Type="x/{kind}" Target="{target}"/>'
        return f"<Relationships>{link}</Relationships>"

    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 2)) + record(145)
    for row, cells in enumerate([HEADINGS, ["a", "50"]]):
        sheet += record(0, struct.pack("<I13x", row))
        sheet += b"".join(record(6, struct.pack("<I4x", i) + wide(c)) for i, c in enumerate(cells))
    sheet += record(3, struct.pack("<I4xB", 2, 7)) + record(146) + record(130)
    book = record(156, bytes(8) + wide("r1") + wide("S")) + record(144) + record(132)
    with zipfile.ZipFile(tmp_path / "tests.xlsb", "w") as archive:
        archive.writestr("_rels/.rels", links("officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/_rels/workbook.bin.rels", links("worksheet", "worksheets/s.bin"))
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/worksheets/s.bin", sheet)
    with pytest.raises(InputError, match=r"cell C2.*error"):
        load(tmp_path / "tests.xlsb")


@pytest.mark.parametrize(("name", "value"), [("frozen", True), ("executable", "/opt/cad/cad")])
def test_an_application_is_not_started_again(path, monkeypatch, name, value):
    monkeypatch.setattr(sys, name, value, raising=False)
    monkeypatch.delattr(subprocess, "run")
    assert load(write_workbook(path, [HEADINGS, ["a", 5, 1]])).components == {"a": PassFail(5, 1)}
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="damaged"):
        load(path)


def test_start_up_code_that_prints(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', flush=True)\nprint('again')")
    monkeypatch.syspath_prepend(tmp_path)
    path = write_workbook(tmp_path / "tests.xlsx", [HEADINGS, ["a", 5, 1]])
    assert load(path).components == {"a": PassFail(5, 1)}


def test_text_under_a_workbook_name(tmp_path):
    path = tmp_path / "export.xls"
    path.write_text("part\ttests\tfailures\na\t5\t1\n")
    assert load(path).components == {"a": PassFail(5, 1)}


def test_a_damaged_workbook(path, capfd):
    data = write_workbook(path, [HEADINGS, ["a", 5, 0]]).read_bytes()
    for damaged in (data[: len(data) // 3], data[:60] + random.Random(1).randbytes(len(data))):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="workbook"):
            load(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("stray", ["XFD1048576", "CL1000000"])
def test_a_stray_cell_far_away(tmp_path, stray):
    book = openpyxl.Workbook()
    book.active.append(HEADINGS)
    book.active[stray] = "x"
    book.save(tmp_path / "tests.xlsx")
    with pytest.raises(InputError, match=r"20,000,000 cells|too much memory"):
        load(tmp_path / "tests.xlsx")


def test_a_workbook_that_unpacks_too_large(tmp_path):
    path = write_workbook(tmp_path / "tests.xlsx", [HEADINGS, ["a", 5, 0]])
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/media/large", b"")
        archive.getinfo("xl/media/large").file_size = 501_000_000
    with pytest.raises(InputError, match="500 MB"):
        load(path)
