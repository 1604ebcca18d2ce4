"""What a report says. Bounds with no failures are recomputed here as (1 − confidence)^(1/n)."""

import hashlib
import itertools
import json
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import surebound
from fault_tree_files import events, gate, model, tag
from reported import SCRIPT, Read, awkward_programme
from studies import bundled, bundled_path, pass_fail
from surebound import InputError, Known, LogEntry, PassFail, Programme, Study, TimeOnTest, report
from surebound._analyses import curves
from surebound._methods.aim import QUICK
from surebound._methods.bound import Bound, LifeBound
from surebound._methods.exact.method import Exact
from surebound._methods.table import method_for
from surebound._model.progress import Deadline
from surebound._report import findings
from surebound._report.study_page import all_warnings, study_page


def words(html):
    return " ".join(Read(html).words.split())


def flights(*log):
    return Programme({"flight": surebound.TestType(5, 1, ["thrust"])}, reliability=0.9, log=log)


def test_a_study_that_falls_short_gets_every_section():
    parts = {"valve": PassFail(20, 0, cost=2), "fan": TimeOnTest(5000, 0), "bolt": Known(0.9999)}
    result = report(Study(parts, reliability=0.85, mission_time=400))
    assert Read(result.html).headings == [
        "Requirement not met",
        "The system",
        "The evidence",
        "The cheapest further tests",
        "Importance",
        "The methods compared",
        "Other confidences",
        "The posterior",
        "Length of the mission",
        "Warnings",
        "Assumptions",
        "Record and signatures",
    ]
    text = words(result.html)
    assert "at least 0.8316 with 90% confidence" in text  # 0.9999 × 0.1^(400 / 5000)
    assert "true reliability at most 10% of the time" in text
    for assumption in ("Independence", "Test conditions", "Constant failure rate", "Sample sizes"):
        assert assumption in text
    assert f"Surebound {surebound.__version__}" in text
    assert "equivalent tests" in text
    assert list(result.plan.additional) == ["fan"]
    assert list(result.figures) == ["intervals", "confidence", "posterior", "life"]
    assert all(isinstance(figure, Figure) for figure in result.figures.values())
    assert result.html.count("<svg") == 2 + len(result.figures)
    assert result.path is None


def test_the_curve_is_the_exact_bound_at_each_confidence():
    curve = findings.gather(pass_fail([(0, 30)], confidence=0.85), None, Deadline(60)).curve
    assert list(curve.bounds) == sorted([0.85, *curves.CONFIDENCES])
    assert curve.bounds == pytest.approx({c: (1 - c) ** (1 / 30) for c in curve.bounds}, rel=1e-12)


def test_the_points_of_a_curve_are_proved():
    text = words(report(pass_fail([(1, 30), (1, 20)], "parallel(a, b)")).html)
    assert "other points are proved too" in text
    assert "No requirement is stated" in text


def test_a_point_whose_search_was_cut_short_is_left_out(monkeypatch):
    plain_bound = Exact.plain_bound

    def slow(method, problem, aim, deadline):
        if aim != QUICK:
            return plain_bound(method, problem, aim, deadline)
        deadline._end = 0
        return Bound(1e-9, "approximation", "")

    monkeypatch.setattr(Exact, "plain_bound", slow)
    result = report(pass_fail([(0, 30)]))
    assert "confidence" not in result.figures
    assert "The time ran out before any other confidence" in words(result.html)
    assert result.warnings[-1] == "The time limit cut short the bound against confidence."


def test_with_no_time_there_is_still_a_verdict_and_each_gap_is_explained():
    study = Study({"fan": TimeOnTest(100, 0)}, reliability=0.99, mission_time=2)
    result = report(study, time_limit=1e-6)
    assert result.assessment.met is False
    assert (result.plan, result.life) == (None, None)
    assert words(result.html).count("No time was left for this section") == 3
    assert "the plan, the bound against confidence, the guaranteed life" in result.warnings[-1]


def test_a_life_that_the_curve_contradicts_is_flagged(monkeypatch):
    monkeypatch.setattr(curves, "_point", lambda *_: Bound(1.0, "search", ""))
    study = Study({"fan": TimeOnTest(5000, 0)}, reliability=0.9)
    searched = LifeBound(228.0, "search", "")
    warnings = curves.with_curve(method_for(study), searched, Deadline()).warnings
    assert "Claim no life beyond that" in warnings[-1]


def test_the_length_at_which_the_curve_dips_is_rounded_down(monkeypatch):
    monkeypatch.setattr(curves, "_point", lambda *_: Bound(1.0, "search", ""))
    study = Study({"fan": TimeOnTest(5000, 0)}, reliability=0.9)
    searched = LifeBound(228.09, "search", "")  # The shortest length on its curve is 22.809.
    warnings = curves.with_curve(method_for(study), searched, Deadline()).warnings
    assert "for a mission of 22.8, which" in warnings[-1]


def test_a_verdict_that_is_not_proved_says_so_in_its_heading():
    study = pass_fail([(0, 10)], reliability=0.9, floor=0.7)
    found = findings.gather(study, None, Deadline(60))
    page = study_page(found).html()
    assert Read(page).headings[0] == "Requirement met, on an assumption"
    assert "the tests alone show 0.7943" in words(page)
    assert "of the time, under the assumptions" not in words(page)
    assert found.curve.bounds[0.5] == pytest.approx(0.7 + 0.3 * 0.5 ** (1 / 10))

    claim = replace(found.assessment._claim, derivation="search", assumptions=())
    searched = replace(found.assessment, guarantee="searched", floor=None, _claim=claim)
    page = study_page(findings.Findings(study, searched)).html()
    assert Read(page).headings[0] == "Requirement met, by a search, with no proof"


def test_an_impossible_plan_gives_its_reason():
    study = Study({"valve": PassFail(5, 0, max_trials=6)}, reliability=0.99)
    found = findings.gather(study, None, Deadline(60))
    assert found.plan is None
    assert "valve" in found.remarks["plan"]
    assert not any("time limit" in warning for warning in all_warnings(found))


def test_with_no_mission_time_the_verdict_is_the_life():
    result = report(bundled("duplicated"))
    assert Read(result.html).headings[:3] == [
        "Guaranteed life",
        "The system",
        "Length of the mission",
    ]
    assert result.life.life == surebound.life(bundled("duplicated")).life
    assert result.assessment.mission_time <= result.life.life
    assert result.assessment.met is None


def test_a_life_of_zero_still_lists_the_evidence():
    result = report(Study({"fan": TimeOnTest(0), "a": PassFail(50, 0)}, reliability=0.9))
    assert Read(result.html).headings[0] == "No length of mission is shown"
    assert "fan untested" in words(result.html)


def test_a_large_fault_tree_is_summarised(run):
    names = [f"e{i}" for i in range(60)]
    pairs = [tag("and", a, b) for a, b in itertools.pairwise(names)]
    Path("t.xml").write_text(
        model(gate("top", tag("or", *pairs)), events(**dict.fromkeys(names, 0.01)))
    )
    assert run("report", "t.xml").status == 0
    page = Path("report.html").read_text(encoding="utf-8")
    assert "<svg" not in page
    for part in ("too large to draw", "basic events 60", "AND gates 59", "20 of 60 components"):
        assert part in words(page)


def test_a_programme_after_a_fix(run):
    answer = run("report", bundled_path("programme-after-fix"), "-o", "p.html", "--json")
    page = Path("p.html").read_text(encoding="utf-8")
    assert Read(page).headings[:6] == [
        "Requirements not yet met",
        "Parameters and types of test",
        "The plan and its costs",
        "The log",
        "Bounds and consumer&#x27;s risks",
        "Growth",
    ]
    assert "y3 · · ● · ●" in words(page)
    assert "flight 10 1 of y1 fixed y1" in words(page)
    assert "y1 0.464 0.1 ▲ above it" in words(page)  # (1 − 0.033)² (1 − 0.067) 0.9⁶, rounded up
    assert list(answer.json) == ["path", "assessment", "life", "plan", "warnings"]
    assert (answer.json["path"], answer.json["assessment"]) == ("p.html", None)


@pytest.mark.parametrize(
    ("log", "rule", "heading"),
    [
        ([], None, "Nothing has been run yet"),
        ([LogEntry("flight", 21)], "detection", "Requirements not yet met"),  # 0.9²¹ > 0.1 > 0.9²²
        ([LogEntry("flight", 22)], "detection", "Requirements met"),
        ([LogEntry("flight", 22)], None, "Requirements met, by an engineering convention"),
    ],
)
def test_a_programme_is_judged_by_its_log_and_not_its_plan(log, rule, heading):
    assert Read(report(flights(*log), rule=rule).html).headings[0] == heading


def test_a_programme_with_no_plan_shows_its_log_and_every_parameter():
    result = report(awkward_programme())
    page = Read(result.html)
    assert page.headings[0] == "Requirements not met"
    assert "No plan can pass" in page.words
    assert "after plan" not in page.words
    assert list(result.figures) == ["growth", "growth-2"]
    assert SCRIPT in page.words
    assert not page.tags & {"script", "img", "u"}
    assert Read(result._repr_html_()).tags == {"iframe"}


def test_each_input_is_fingerprinted_and_flags_apply(run):
    Path("t.csv").write_text("component,trials,failures\na,30,0\nb,40,0\n")
    Path("s.toml").write_text('tests = "t.csv"\n')
    answer = run("report", "s.toml", "--reliability", "0.9", "--confidence", "80%", "-o", "s.html")
    assert answer.out.startswith("Met: reliability is at least 0.9477 with 80% confidence")
    assert "Wrote s.html." in answer.out
    text = words(Path("s.html").read_text(encoding="utf-8"))
    for name in ("s.toml", "t.csv"):
        assert f"{name} SHA-256 {hashlib.sha256(Path(name).read_bytes()).hexdigest()}" in text


def test_the_same_input_gives_the_same_page():
    first, second = (report(pass_fail([(0, 30)])) for _ in range(2))
    assert first.html == second.html
    assert json.loads(json.dumps(first.to_dict()))["assessment"]["method"] == "exact"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["t.html", "-o", "t.html"], "never overwritten"),
        (["t.html", "-o", "r.pdf"], "print that page from a browser"),
        (["t.html", "-o", "missing/r.html"], "folder does not exist"),
        (["t.html", "--rule", "detection"], "a study has no use for this"),
        (["timed.csv", "-o", "old.html"], "no mission time"),
        (["absent.toml"], "cannot be read"),
        ([bundled_path("programme"), "--mission-time", "2"], "a programme has no use for this"),
        ([bundled_path("programme"), "--structure", "a"], "this is a programme"),
    ],
)
def test_bad_input_changes_no_file(run, arguments, message):
    files = {
        "t.html": "component,trials,failures\na,30,0\n",
        "timed.csv": "component,exposure,failures\na,30,0\n",
        "old.html": "signed",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    answer = run("report", *arguments)
    assert answer.status == 2
    assert message in answer.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


def test_a_path_is_no_study():
    with pytest.raises(InputError, match="not a study or a programme"):
        report("study.toml")
