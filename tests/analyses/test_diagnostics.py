"""The checks of assumptions. Bounds are from closed forms, and p-values from SciPy."""

import math
import pickle
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from surebound import PassFail, Study, TimeOnTest, assess, life, load, plan, report
from surebound._analyses.diagnostics.findings import findings
from surebound._analyses.diagnostics.homogeneity import difference
from surebound._analyses.diagnostics.shape import shape_test
from surebound._model.log import Groups

WORN = (
    "part,hours,status,count|seal,100,running,900|seal,400,running,100|seal,430,failed,1|"
    "seal,460,failed,1|seal,480,failed,1|seal,495,failed,1|seal,500,running,16"
)
MILD = "hours,status,count|" + "".join(f"{t},failed,1|" for t in (310, 520, 640, 780, 870, 960))
MILD += "1000,running,34"
UNLIKE = "part,unit,hours,failures|pump,P1,9000,1|pump,P2,8000,2|pump,P3,300,9"
TOTALS = "part,hours,failures|fan,40,1|fan,150,2|fan,420,3|fan,800,4|fan,1500,5"
SHORT = TimeOnTest(units=500, duration=10, failures=0)


def said(result):
    return " ".join(result.warnings)


def test_a_long_mission_and_a_rejected_shape_are_both_said(table):
    result = assess(load(table(WORN)), mission_time=1000, reliability=0.9, compare=True)
    assert result.lower_bound == pytest.approx(math.exp(-stats.gamma.ppf(0.9, 5) / 139.865))
    assert (result.guarantee, result.met, result.proved_bound) == ("assumed", True, None)
    assert {answer.guarantee for answer in result.methods.values()} == {"assumed"}
    assert "longer than 500" in result.warnings[0]
    assert "p = 4e-9" in result.warnings[1]
    assert "[components.seal]" in result.warnings[1]
    assert "With shape = [1, 3], these results would show 0.4389" in result.warnings[1]
    first = repr(result).splitlines()[0]
    assert first.startswith("Met on an assumption")
    assert "(assumed), if the failure rate is constant" in first


def test_a_rejected_shape_is_enough(table):
    result = assess(load(table(WORN)), mission_time=50)
    assert (result.guarantee, len(result.warnings)) == ("assumed", 1)
    assert "would be no lower" in said(result)  # Wear spares a short mission.


def test_shape_1_states_it_on_purpose_and_the_report_still_tells(table, tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(f"tests = '{table(WORN).name}'\ncomponents.seal.shape = 1")
    page = report(load(path), mission_time=1000)
    assert (page.assessment.guarantee, page.assessment.warnings) == ("proved", ())
    assert "A constant failure rate is assumed for seal." in page.assessment.notes
    assert "Checked, and in doubt. The times of seal reject" in page.html
    assert "the structure shows it.<br>Not checked." in page.html


def test_a_wrong_stated_shape_is_a_warning(table, tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(f"tests = '{table(WORN).name}'\ncomponents.seal.shape = 0.5")
    assert "reject a shape of 0.5" in said(assess(load(path), mission_time=1000))


def test_mild_wear_is_quiet_within_the_runs_only(table):
    study = load(table(MILD))
    assert (assess(study, mission_time=1000).guarantee, study._origin.warnings) == ("proved", ())
    assert assess(study, mission_time=1001).guarantee == "assumed"
    test = shape_test(study.components["tests"]._log.ages, 1.0)
    times = stats.CensoredData([310, 520, 640, 780, 870, 960], right=[1000] * 34)
    assert test.fitted == pytest.approx(stats.weibull_min.fit(times, floc=0)[0], rel=1e-3)
    assert test.p == pytest.approx(0.066, abs=5e-4)


def test_late_starts_and_repairs_enter_the_likelihood(table):
    text = "id,hours,status|A,900,start|A,950,failed|A,990,failed|A,1000,end|B,80,failed|B,700,end"
    ages = load(table(text)).components["tests"]._log.ages

    def loss(k):
        return -3 * math.log(k / (1000**k - 900**k + 700**k)) - k * math.log(950 * 990 * 80)

    best = optimize.minimize_scalar(loss, bounds=(0.1, 20))
    assert shape_test(ages, 1.0).p == pytest.approx(stats.chi2.sf(2 * (loss(1) - best.fun), 1))


@pytest.mark.parametrize(
    "text",
    [
        "hours,status,count|500,failed,9|500,running,90",
        "hours,inspected,failed|100,50,0|200,40,0|400,30,20",
        "hours,status|0,failed|300,failed|900,running|800,running",
        "unit,hours,failures|A,100,0|A,900,4|B,200,1|B,800,1",
        "id,cumulative hours,failures|1,100,1|2,200,0|3,900,1",
        "serial,result|A,pass|B,fail|C,fail|D,pass",
        "lot,trials,failures|A,5,5|B,3,3",
        "id,part,trials,failures|1,a,50,0|2,a,50,1",
        "system,part,trials,failures|fuel,a,50,0|fuel,b,50,1",
    ],
)
def test_clean_or_uninformative_logs_are_quiet(table, text):
    result = assess(load(table(text)), mission_time=10)
    assert (result.guarantee, result.warnings) == ("proved", ())


@pytest.mark.parametrize(
    ("part", "guarantee"),
    [
        (SHORT, "assumed"),
        (replace(SHORT, cost=2), "assumed"),
        (pickle.loads(pickle.dumps(SHORT)), "assumed"),
        (replace(SHORT, shape=1), "proved"),
        (replace(SHORT, shape=2), "proved"),
        (replace(SHORT, operating_time=10), "proved"),
        (TimeOnTest(times=[(10, 500), (99, 0)], failures=0), "assumed"),
        (TimeOnTest(times=[(10, 500), 20], failures=0), "proved"),
        (TimeOnTest(5000, 0), "proved"),
        (TimeOnTest(19, 0), "assumed"),
        (TimeOnTest(0), "proved"),
    ],
)
def test_a_mission_longer_than_any_run(part, guarantee):
    assert assess(Study({"a": part}, mission_time=20)).guarantee == guarantee


def test_the_other_figure_is_the_systems_bound_with_wear():
    parts = {"a": SHORT, "b": PassFail(400, 0)}
    worn = Study(parts | {"a": replace(SHORT, shape=(1, 3))}, mission_time=20)
    figure = math.floor(1e4 * assess(worn).lower_bound) / 1e4
    warning = said(assess(Study(parts, mission_time=20)))
    assert f"With shape = [1, 3], these results would show {figure}" in warning
    assert '"rising"' in warning
    assert SHORT.shape == 1.0


def test_a_component_that_cannot_matter_is_not_checked():
    study = Study({"a": SHORT, "b": PassFail(9, 0)}, "parallel(b, series(a, b))", mission_time=20)
    assert assess(study).guarantee == "proved"


def test_the_rows_follow_a_component_until_its_results_change(table):
    seal = load(table(WORN)).components["seal"]
    assert assess(Study({"x": seal}, mission_time=1000)).guarantee == "assumed"
    changed = replace(seal, exposure=1e6)
    assert assess(Study({"x": changed}, mission_time=1000)).guarantee == "proved"


@pytest.mark.parametrize("method", ["exact", "pavlov"])
def test_a_life_beyond_the_runs_is_assumed(method):
    study = Study({"a": SHORT}, reliability=0.9)
    result = life(study, method=method)
    assert result.life == pytest.approx(5000 * math.log(0.9) / math.log(0.1), rel=1e-3)
    assert (result.guarantee, result.proved_life, result.proved_confidence) == (
        "assumed",
        None,
        None,
    )
    assert "assumed), if the failure rate is constant." in repr(result).splitlines()[0]
    within = life(study, method=method, reliability=0.999)
    assert (within.warnings, within.notes) == ((), ("A constant failure rate is assumed for a.",))


def test_a_plan_has_the_guarantee_of_its_assessment():
    study = Study({"a": SHORT}, reliability=0.9, mission_time=20)
    empty = plan(study)
    assert (dict(empty.additional), empty.guarantee) == ({}, "assumed")
    assert "already met on an assumption, if the failure rate is constant" in repr(empty)
    longer = plan(study, reliability=0.999)
    done = TimeOnTest(times=[(10, 500), longer.additional["a"]], failures=0)
    after = assess(replace(study, components={"a": done}), reliability=0.999)
    assert (longer.guarantee, after.guarantee, after.met) == ("proved", "proved", True)
    assert "run for a whole mission" in longer.notes[0]


def test_the_report_of_an_assumed_verdict_claims_no_proof():
    page = report(Study({"a": SHORT}, reliability=0.9, mission_time=20))
    assert "Requirement met, on an assumption" in page.html
    assert "(proved)" not in page.html


def test_the_report_gives_each_finding_once(table):
    page = report(load(table(UNLIKE)), mission_time=100, reliability=0.95)
    assert page.plan is not None
    assert sum("is unlike the rest" in warning for warning in page.warnings) == 1
    page = report(Study({"a": SHORT}, reliability=0.9))
    assert sum("ran longer than" in warning for warning in page.warnings) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (UNLIKE, "Unit 'P3' of pump is unlike the rest"),
        ("part,hours,failures|a,9000,1|a,300,9|a,8000,2", "Row 3 of a is unlike"),
        ("part,trials,failures|a,10,8|a,10,0", "Row 2 of a is unlike"),
        ("lot no,result,count|A,pass,99|A,fail,1|B,pass,10|B,fail,6", "Lot 'B'"),
        ("batch,hours,status,count|X,900,running,50|Y,900,failed,5", "Lot 'Y'"),
        (
            "unit,hours,status|"
            + "A,50,failed|" * 6
            + "A,50,running|B,50,running|"
            + "".join(f"C{n},50,running|" for n in range(20)),
            "Unit 'A'",
        ),
    ],
)
def test_unlike_groups_are_named_and_the_bound_stands(table, text, words):
    result = assess(load(table(text)), mission_time=10)
    assert words in said(result)
    assert result.guarantee == "proved"


def test_the_worst_group_alone_gives_the_other_figure(table):
    figure = math.floor(1e4 * math.exp(-stats.gamma.ppf(0.9, 10) / 30)) / 1e4
    assert f"would show {figure}" in said(assess(load(table(UNLIKE)), mission_time=10))


def test_two_lots_are_compared_by_fishers_test():
    found = difference(Groups("lot", "AB", [40, 25], [2, 9]), timed=False)
    expected = stats.fisher_exact([[9, 16], [2, 38]], alternative="greater").pvalue
    assert found == (pytest.approx(2 * expected), 1)


def test_a_wide_spread_is_found_with_no_outlier():
    counts = [12, 28] * 15
    found = difference(Groups("row", range(30), [1.0] * 30, counts), timed=True)
    assert found.p == pytest.approx(2 * stats.chisquare(counts).pvalue)


@pytest.mark.parametrize(
    "text",
    [
        "part,serial number,result" + "|catch,U1,pass" * 15 + "|catch,U2,pass" * 15,
        "part,s/n,trials,failures|catch,U1,15,0|catch,U2,15,0",
        "part,unit,hours,result,count|catch,U1,,pass,15|catch,U2,,pass,15",
    ],
)
def test_few_articles_give_the_bound_by_article_too(table, text):
    result = assess(load(table(text)))
    assert (result.lower_bound, result.guarantee) == (pytest.approx(0.1 ** (1 / 30)), "proved")
    assert "30 trials of catch are of 2 articles" in said(result)
    assert "0.3162" in said(result)  # The square root of 0.1.
    assert "articles" not in said(assess(load(table(text), columns={"unit": ""})))


@pytest.mark.parametrize(
    "text",
    [
        TOTALS,
        "hours,status|100,failed|300,failed|900,running",
        "hours,failures|300,1|100,0|200,1|600,2",
        "hours,inspected,failed|100,50,0|200,50,1|400,50,2",
    ],
)
def test_rows_that_may_overlap_are_never_called_proved(run, table, text):
    first = run("assess", table(text), "--mission-time", 10).out.splitlines()[0]
    assert first.endswith("(assumed), if no row of the table includes another.")


@pytest.mark.parametrize("times", ["totals", "gaps"])
def test_saying_how_the_rows_relate_restores_the_proof(table, times):
    assert assess(load(table(TOTALS), times=times), mission_time=10).guarantee == "proved"


def test_only_the_doubtful_component_counts(table):
    study = load(table(TOTALS + "|pump,900,0"), structure="pump")
    assert assess(study, mission_time=10).guarantee == "proved"


def test_false_alarms_are_rare_for_a_whole_study(table):
    rng, studies, parts = np.random.default_rng(1), 500, 3
    rows = [
        f"part {part},L{unit % 2},{min(age, 2000):.1f},{'failed' if age < 2000 else 'running'}"
        for part in range(studies * parts)
        for unit, age in enumerate(rng.exponential(1000, 8))
    ]
    random.Random(0).shuffle(rows)
    every = list(load(table("|".join(["part,lot,hours,status", *rows]))).components.items())
    alarms = 0
    for start in range(0, len(every), parts):
        study = dict(every[start : start + parts])
        alarms += any(f.is_alarm for f in findings(study, dict.fromkeys(study, 1.0), {}))
    assert 0 < alarms < 0.05 * studies


def test_the_log_is_no_key_of_a_study(run):
    Path("study.toml").write_text("components.a = { trials = 1, failures = 0, _log = 1 }")
    assert run("assess", "study.toml").status == 2
