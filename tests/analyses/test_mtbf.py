"""The bound on the MTBF, a stated MTBF, and very reliable results."""

import math
from pathlib import Path

import pytest
from scipy import stats

from surebound import InputError, Known, PassFail, Study, TimeOnTest, assess, life

DRIVE = "component,hours,failures|drive,12000,4"


def test_one_item_gets_the_chi_squared_bound(run, table):
    answer = run("assess", table(DRIVE), "--json", "-o", "out.csv").json
    expected = pytest.approx(2 * 12000 / stats.chi2.ppf(0.9, 10), rel=1e-9)
    assert answer["mtbf_bound"] == expected
    assert answer["components"]["drive"]["mtbf_bound"] == expected
    assert [answer[key] for key in ("lower_bound", "mission_time", "met")] == [None] * 3
    assert "system_mtbf_bound" in Path("out.csv").read_text()
    first = run("assess", table(DRIVE)).out.splitlines()[0]
    assert first == "The MTBF is at least 1,501 with 90% confidence (proved)."


def test_a_series_with_equal_exposures_pools_its_failures():
    parts = {"a": TimeOnTest(9000, 2), "b": TimeOnTest(9000, 1), "c": Known(mtbf=50_000)}
    exact = 1 / (stats.gamma.ppf(0.9, 4) / 9000 + 1 / 50_000)
    assert 0.99 * exact < assess(Study(parts)).mtbf_bound <= exact * (1 + 1e-9)


@pytest.mark.parametrize("length", [0.1, 50])
def test_it_agrees_with_the_bound_for_any_mission(length):
    study = Study({"a": TimeOnTest(9000, 2), "b": TimeOnTest(4000, 1)}, "series(a * 2, b)")
    hazard = -math.log(assess(study, mission_time=length).lower_bound)
    assert assess(study).mtbf_bound == pytest.approx(length / hazard, rel=0.01)


@pytest.mark.parametrize(
    ("part", "mtbf"),
    [(TimeOnTest(0), 0), (Known(mtbf=800), 800), (Known(failure_rate=0), math.inf)],
)
def test_untested_and_stated_items(part, mtbf):
    result = assess(Study({"a": part}))
    assert result.mtbf_bound == pytest.approx(mtbf)
    assert repr(result).startswith("The MTBF is")


@pytest.mark.parametrize(
    "study",
    [
        Study({"a": TimeOnTest(900, 1)}, "parallel(a * 2)"),
        Study({"a": TimeOnTest(900, 1), "b": PassFail(9, 0)}),
        Study({"a": TimeOnTest(times=[900], failures=1, shape=2)}),
        Study({"a": TimeOnTest(900, 1)}, floor=0.5),
    ],
)
def test_a_system_with_no_constant_rate_needs_a_mission_time(study):
    with pytest.raises(InputError, match="no mission time"):
        assess(study)


def test_a_required_reliability_is_not_judged(run, table):
    assert "not judged" in run("assess", table(DRIVE), "--reliability", 0.9).err
    assert run("assess", table(DRIVE), "--reliability", 0.9, "--check").status == 2


def test_wear_leaves_the_mtbf_assumed(run, table):
    text = "hours,status|" + "|".join(f"{age},failed" for age in range(990, 1000))
    answer = run("assess", table(text), "--json").json
    assert answer["guarantee"] == "assumed"
    assert "no one MTBF" in answer["warnings"][0]


def test_a_known_mtbf_is_a_failure_rate(run):
    Path("study.toml").write_text("requirement.mission_time = 10\ncomponents.a.mtbf = 500")
    answer = run("assess", "study.toml", "--json").json
    assert answer["lower_bound"] == pytest.approx(math.exp(-10 / 500))
    found = life(Study({"a": Known(mtbf=500)}), reliability=0.9).life
    assert found == pytest.approx(-500 * math.log(0.9), rel=1e-3)
    for keys in ({"mtbf": 0}, {"mtbf": 1e-320}, {"mtbf": 5, "failure_rate": 0.2}):
        with pytest.raises(InputError, match="mtbf"):
            Known(**keys)


def test_a_row_of_nines_comes_with_its_failure_probability():
    result = assess(Study({"a": PassFail(1000, 0)}, "parallel(a * 2)"))  # (1 − 0.1^0.001)²
    assert "0.9999947 (failure probability at most 5.3e-6)" in repr(result)
    assert "failure probability" not in repr(assess(Study({"a": PassFail(1000, 0)})))
