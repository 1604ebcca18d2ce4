import datetime
import random
import zipfile

import openpyxl
import pytest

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
    with pytest.raises(InputError, match=r"'May', 'June'.*--sheet"):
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
