"""A first row of results is never taken for the headings."""

import pytest

from surebound import InputError, assess, load


def loaded(tmp_path, rows, **settings):
    (file := tmp_path / "log.csv").write_text(rows.replace(" / ", "\n"))
    return load(file, **settings)


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        ("valve,FAIL / valve,PASS / valve,PASS", {}),
        ("FAIL / PASS / PASS", {}),
        ("FAIL,housing split / PASS / PASS,", {}),
        ("pump,failed / valve,passed", {}),
        ("pump,ok / valve,nok", {}),
        ("pump,fail / pump,fail / pump,pass", {}),
        ("serial 1,fail / serial 2,pass", {}),
        ("valve,leak / valve,pass / valve,pass", {}),
        ("100,F / 200,S / 300,S", {"exposure": "100", "outcome": "F"}),
        ("pump,10,1 / valve,20,0", {}),
        ("pump,10,1 / valve,20,0", {"component": "pump", "trials": "10", "failures": "1"}),
    ],
)
def test_a_table_with_no_headings_is_refused(tmp_path, rows, columns):
    with pytest.raises(InputError, match=r"row 1: .* looks like a result"):
        loaded(tmp_path, rows, columns=columns)


@pytest.mark.parametrize(
    "rows",
    [
        "Failed / yes / no",
        "Engine,Failed / E1,1 / E2,0",
        "Engine,Passed / E1,✓ / E2,✗",
        "Part,Failed / valve,fail / valve,pass",
        "Serial no,Pass / A1,fail / A2,pass",
        "Shot,How it went / 1,fail / 2,pass",
        "Shot,How it went / 1,fail / Shot,How it went / 2,pass",
    ],
)
def test_headings_that_are_outcome_words_are_still_read(tmp_path, rows):
    parts = loaded(tmp_path, rows).components.values()
    assert (sum(p.trials for p in parts), sum(p.failures for p in parts)) == (2, 1)


@pytest.mark.parametrize("rows", ["burst / ok / ok", "S1,burst / S2,pass / S3,pass"])
def test_an_unknown_word_above_the_outcomes_is_a_warning_until_it_is_chosen(tmp_path, rows):
    warnings = assess(loaded(tmp_path, rows)).warnings
    assert any("If 'burst' is a failure, it was not counted" in each for each in warnings)
    chosen = {"outcome": "burst", "component": ""}
    assert not assess(loaded(tmp_path, rows, columns=chosen)).warnings


def test_blank_rows_do_not_hide_that_the_first_row_is_a_result(tmp_path):
    with pytest.raises(InputError, match="'FAIL' looks like a result"):
        loaded(tmp_path, "FAIL" + " / " * 1200 + "PASS / PASS")
