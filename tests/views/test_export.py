"""Saved tables are read with csv and openpyxl, and compared with the result itself."""

import csv
from dataclasses import replace

import openpyxl
import pytest

import surebound
from surebound import InputError, PassFail, Study, TimeOnTest

NAMES = ["=SUM(A1)", "+1", "-a", "@b", "<script>", "$x$", "<r><t>a</t></r>", "a;=1", 'Насос, "Б"']


def quick(study, **options):
    return surebound.assess(study, method="posterior", **options)


@pytest.fixture(scope="module")
def awkward():
    return quick(Study({name: PassFail(30 + 7 * k, k % 3) for k, name in enumerate(NAMES)}))


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet_rows(path, name):
    headings, *rows = openpyxl.load_workbook(path)[name].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_csv_has_all_digits_and_no_formula(awkward, tmp_path):
    awkward.save(path := tmp_path / "a.csv")
    rows = csv_rows(path)
    assert path.read_bytes().startswith(b"\xef\xbb\xbfcomponent,")
    assert [row["component"] for row in rows] == [f"'{n}" for n in NAMES[:4]] + NAMES[4:]
    assert b'\r\n"a;=1",' in path.read_bytes()
    bounds = [component.lower_bound for component in awkward.components.values()]
    assert [float(row["lower_bound"]) for row in rows] == bounds
    assert {float(row["system_lower_bound"]) for row in rows} == {awkward.lower_bound}


def test_workbook_has_numbers_and_text(awkward, tmp_path):
    replace(awkward, title="=1+1", warnings=("Take care.",)).save(path := tmp_path / "a.XLSX")
    rows = sheet_rows(path, "components")
    assert [row["component"] for row in rows] == NAMES
    gaps = [component._unreliability_bound for component in awkward.components.values()]
    assert any(float(f"{gap:.16g}") != gap for gap in gaps), "some must need 17 digits"
    assert [row["unreliability_bound"] for row in rows] == gaps
    summary = {row["key"]: row["value"] for row in sheet_rows(path, "summary")}
    assert (summary["title"], summary["warning"]) == ("=1+1", "Take care.")
    book = openpyxl.load_workbook(path)
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_assessment_reads_back_as_results(tmp_path, kind):
    parts = {"Насос": PassFail(1200, 1), "風扇": TimeOnTest(1234.567, 2), "new": PassFail(0, 0)}
    first = quick(Study(parts, mission_time=2))
    first.save(path := tmp_path / f"a.{kind}")
    again = quick(surebound.load(path, mission_time=2))
    assert again.components == first.components


def test_a_comparison_has_a_sheet_of_methods(tmp_path):
    result = surebound.assess(Study({"a": PassFail(20, 1)}), compare=True)
    result.save(path := tmp_path / "a.xlsx")
    saved = {row["method"]: row["lower_bound"] for row in sheet_rows(path, "methods")}
    assert saved == {name: answer.lower_bound for name, answer in result.methods.items()}


def test_an_upper_bound_is_not_headed_as_a_lower_one(tmp_path):
    result = surebound.assess(Study({"a": PassFail(20, 3)}), stage="production")
    result.save(path := tmp_path / "a.csv")
    (row,) = csv_rows(path)
    assert float(row["system_upper_bound"]) == result.upper_bound
    assert "system_lower_bound" not in row


def test_a_plan_adds_up(tmp_path):
    plan = surebound.plan(Study({"a": PassFail(5, 0), "b": PassFail(9, 0)}), reliability=0.9)
    plan.save(path := tmp_path / "a.xlsx")
    rows = sheet_rows(path, "plan")
    # 0.9^22 is the first power below 0.1, so each part in series needs 22 trials.
    assert {row["component"]: row["additional"] for row in rows} == {"a": 17, "b": 13}
    assert sum(row["cost"] for row in rows) == plan.cost


def test_a_programme_adds_up(tmp_path):
    (file,) = surebound.example("programme-after-fix", folder=tmp_path).files
    plan = surebound.programme(surebound.load_programme(file), sensitivity_time=0)
    plan.save(path := tmp_path / "a.xlsx")
    runs = sheet_rows(path, "runs")
    assert {row["test_type"]: row["additional"] for row in runs} == dict(plan.additional)
    assert sum(row["cost"] for row in runs) == plan.cost
    assert {r["parameter"]: r["bound"] for r in sheet_rows(path, "parameters")} == dict(plan.bounds)


@pytest.mark.parametrize("command", ["assess", "plan"])
def test_save_spares_an_input_even_from_another_folder(tmp_path, monkeypatch, command):
    (table := tmp_path / "t.csv").write_text(text := "component,trials,failures\na,30,0\n")
    monkeypatch.chdir(tmp_path)
    result = getattr(surebound, command)(surebound.load("t.csv"), reliability=0.9)
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(InputError, match="is an input"):
        result.save(table)
    assert table.read_text() == text


@pytest.mark.parametrize("path", ["a.txt", "a", None])
def test_other_kinds_of_file_are_refused(awkward, path):
    with pytest.raises(InputError, match=r"\.csv or \.xlsx|not a path"):
        awkward.save(path)
