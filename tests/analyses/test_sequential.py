"""A study that declares that testing may go on, through assess, life and the report."""

import math
import pickle
from dataclasses import replace
from pathlib import Path

import pytest

from studies import bundled, pass_fail
from surebound import InputError, Known, PassFail, Study, TimeOnTest, assess, life, load, report
from surebound._model.progress import Deadline

NO_FAILURE, ONE_FAILURE = 3.111347, 5.448183
STUDY = """
tests = "log.csv"
requirement = { reliability = 0.9, mission_time = 10, sequential = true }
components = { valve.planned = 40, pump = { planned = 800, shape = 2 } }
"""
LOG = """part,hours,result,count
valve,,pass,30
pump,50,still running,4
valve,,fail,1
pump,100,still running,1
valve,,pass,40
"""


@pytest.fixture
def logged(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def test_the_declaration_makes_it_the_verdict(run, logged):
    data = run("assess", logged, "--json").json
    assert (data["method"], data["weights"]) == ("sequential", {"valve": 1, "pump": 0.5})
    assert data["lower_bound"] == pytest.approx(math.exp(-ONE_FAILURE / 70))
    fixed = run("assess", logged, "--method", "exact")
    assert "does not hold its confidence" in fixed.err
    for flags in (["--two-sided"], ["--stage", "production"]):
        assert "only a lower bound" in run("assess", logged, *flags).err
    with pytest.raises(InputError, match="true or false"):
        pass_fail([(0, 9)], sequential="yes")


def test_the_course_has_the_bound_of_the_first_rows(logged):
    result = assess(load(logged))
    course = pickle.loads(pickle.dumps(result))._history.course(result._claim.figure, Deadline())
    expected = [math.inf, NO_FAILURE / 30, ONE_FAILURE / 30, ONE_FAILURE / 30, ONE_FAILURE / 70]
    assert list(course.hazards.values()) == pytest.approx(expected)
    assert (course.failed, course.proved, course.complete) == ((3,), True, True)


def test_the_course_counts_each_units_own_time(logged):
    logged.write_text(STUDY.replace("mission_time = 10", "mission_time = 50"))
    result = assess(load(logged))
    hazards = result._history.course(result._claim.figure, Deadline()).hazards
    assert result.weights["pump"] == 1
    assert hazards[2] == pytest.approx(NO_FAILURE / 4)
    assert hazards[4] == pytest.approx(hazards[3] / 2)


def test_the_report_records_the_weights_and_draws_the_course(logged):
    result = report(load(logged), reliability=0.8)
    assert (result.assessment.method, result.life.method) == ("sequential", "sequential")
    assert "history" in result.figures
    for words in ("exposure 800", "requirement of 0.9 for a mission of 10", "voids the guarantee"):
        assert words in result.html
    assert "amount of testing was fixed before the results" not in result.html


def test_assess_saves_a_figure_and_a_table_at_once(run, logged):
    assert run("assess", logged, "--plot", "a.svg", "-o", "a.csv").status == 0
    assert "as the tests came in" in Path("a.svg").read_text(encoding="utf-8")
    assert "sequential" in Path("a.csv").read_text(encoding="utf-8")


def test_missing_planned_sizes_are_named_only_where_they_cost_much():
    uneven = pass_fail([(0, 50), (6, 2000)])
    assert "No planned size is given for a, b" in assess(uneven, method="sequential").warnings[0]
    assert not assess(pass_fail([(0, 50), (0, 2000)]), method="sequential").warnings
    compared = assess(uneven, compare=True)
    assert "No planned size" in repr(compared)
    assert not any("planned" in warning for warning in compared.warnings)


def test_the_limiting_component_is_that_of_the_sequential_bound():
    parts = {"a": PassFail(60, 0, planned=50), "b": PassFail(100, 0, planned=200)}
    (limit,) = assess(Study(parts, sequential=True)).limiting
    assert limit.components == ("b",)
    assert limit.bound_if_doubled == pytest.approx(math.exp(-NO_FAILURE / 50), abs=1e-3)


def test_the_mtbf():
    parts = {"a": TimeOnTest(1000, 1, planned=900), "b": TimeOnTest(9000, 0, planned=1800)}
    result = assess(Study(parts, sequential=True))
    assert (result.mtbf_bound, result.weights["b"]) == (pytest.approx(1000 / ONE_FAILURE), 0.5)


def test_the_life_is_where_the_bound_meets_the_requirement():
    study = replace(bundled("duplicated"), sequential=True, mission_time=50)
    found = life(study)
    assert (found.method, found.guarantee) == ("sequential", "proved")
    verdicts = [assess(study, mission_time=found.life * share).met for share in (1, 1.002)]
    assert verdicts == [True, False]


def test_failures_of_what_ages_count_even_for_the_shortest_mission():
    def with_failures(count):
        parts = {"shot": PassFail(35, 0), "fan": TimeOnTest(1e6, count)}
        return life(Study(parts, reliability=0.9, sequential=True)).life

    assert (with_failures(0) > 0, with_failures(1)) == (True, 0)
    spared = Study({"fan": TimeOnTest(9, 1), "k": Known(0.95)}, "parallel(fan, k)", reliability=0.9)
    assert life(spared, method="sequential").life == math.inf


def test_system_failures_that_the_components_cannot_explain_are_warned_of():
    parts = {"a": PassFail(1000, 0), "b": PassFail(1000, 0)}
    result = assess(Study(parts, system_trials=10, system_failures=6, sequential=True))
    assert any("more often than its components" in warning for warning in result.warnings)
