"""The page names its own controls, where the command names flags and Python names arguments."""

import re

import pytest

from surebound import InputError, size
from surebound._workbench.pages.wording import WORDING, said


def asked(bench, table):
    page = bench.open(table.replace("|", "\n"), "log.csv").page("import")
    return re.findall(r'<section class="question.*?</b> (.*?)</p>', page, re.S)


@pytest.mark.parametrize(
    ("table", "ending"),
    [
        ("part;hours;failures|fan;1,200;1", "Write 1200 or 1.2, or name the decimal mark."),
        ("part,result|a,1|a,0", "Say which, or head the column Failed or Passed."),
        ("part,result|a,pass|a,wet", "Write pass or fail, or say what it means."),
        ("part,tests,Duds|a,5,1", "Head a column failures, or say which it is."),
        ("hours,event|5,start|9,end", "Say which column names the units."),
        ("hours,status|1,failed|2,failed|3,running", "If not, choose “separate times”."),
        ("Type,tests,failures|pump,50,2|fan,9,0", "item, choose no column for the component."),
    ],
)
def test_a_remedy_names_the_control(bench, table, ending):
    (text,) = asked(bench, table)
    assert text.endswith(ending)


def test_a_note_names_the_control(bench):
    page = bench.open("unit,hours,status\nA,300,failed\nA,700,running", "log.csv").page("import")
    assert "If they add up, choose “separate times”." in page


def test_a_heading_that_looks_like_a_flag_is_left_alone(bench):
    (text,) = asked(bench, "part,tests,failures,--times gaps|a,5,0,3|b,9,1,8")
    assert text.startswith("The numbers under '--times gaps' were left out.")
    assert "<span>What does “--times gaps” hold?</span>" in bench.page("import")


@pytest.mark.parametrize("row", ["a,5,x", f'"{1:0200000}'], ids=["a cell", "a long row"])
def test_an_error_in_a_table_opens_with_its_row(bench, row):
    assert asked(bench, f"part,tests,failures|{row}")[0].startswith("Row 2")


def test_one_test_names_its_fields():
    with pytest.raises(InputError, match="shape needs lifetimes or units") as caught:
        size(0.9, shape=2)
    assert said(caught.value).startswith("A Weibull shape needs missions each or units.")
    assert any("under “A good item”." in str(WORDING(part)) for part in size(0.9)._summary().parts)
