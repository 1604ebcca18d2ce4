"""Wear in every answer. The seal's values were computed independently of the product."""

import math
import pickle
from dataclasses import replace

import pytest

from studies import missions_of
from surebound import (
    InputError,
    PassFail,
    Study,
    TimeOnTest,
    assess,
    audit,
    life,
    load,
    plan,
    report,
)
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._planning.plan.offers import with_tests

FAILED = [310, 520, 640, 780, 870, 960]
SEALS = "hours,status,count|" + "".join(f"{t},failed,1|" for t in FAILED) + "1000,running,34"


def seal(shape, **keys):
    return TimeOnTest(units=40, duration=1000, failure_times=FAILED, shape=shape, **keys)


def alone(part, mission_time=400, **keys):
    return Study({"seal": part}, mission_time=mission_time, **keys)


def loaded(table, text, keys):
    return load(table(f"tests = '{table(text).name}'|[components.seal]|{keys}", name="s.toml"))


@pytest.mark.parametrize(
    ("shape", "bounds", "worst"),
    [
        ("1", (0.895269, 0.660429), (None, None)),
        ("[1, 3]", (0.895269, 0.377123), (1, 3)),
        ("[0.5, 4]", (0.842525, 0.227791), (0.5, 4)),
        ("'rising'", (0.894456, 0), (None, None)),
    ],
)
def test_the_bounds_of_the_seal(table, shape, bounds, worst):
    study = loaded(table, SEALS, f"shape = {shape}")
    results = [assess(study, mission_time=length) for length in (400, 1500)]
    assert [result.lower_bound for result in results] == pytest.approx(bounds, abs=1e-6)
    assert tuple(result.components["seal"].shape for result in results) == worst
    assert {result.guarantee for result in results} == {"proved"}


@pytest.mark.parametrize(
    ("length", "estimate", "bound"), [(400, 0.980650, 0.946217), (1500, 0.659520, 0.413485)]
)
def test_the_fit_of_the_seal(table, length, estimate, bound):
    listed = TimeOnTest(times=[*FAILED, (1000, 34)], failure_times=FAILED, shape="fit")
    for part in (seal("fit"), listed, loaded(table, SEALS, "shape = 'fit'").components["seal"]):
        result = pickle.loads(pickle.dumps(assess(alone(part, length))))
        own = result.components["seal"]
        assert (result.estimate, result.lower_bound) == pytest.approx((estimate, bound), abs=1e-6)
        assert (own.estimate, own.shape) == pytest.approx((estimate, 2.3142), abs=1e-4)
        assert (result.guarantee, result.proved_bound) == ("approximate", None)
        assert ("extrapolated" in repr(result)) == (length > 1000)
        assert "rests on a fitted" in " ".join(repr(result).split())
        assert "counted for the whole duration" not in repr(result)


def test_the_bearing_cage():
    # Abernethy's field data, which have the published shape 2.035.
    failed = [230, 334, 423, 990, 1009, 1510]
    counts = [
        288,
        148,
        124,
        111,
        106,
        99,
        110,
        114,
        119,
        127,
        123,
        93,
        47,
        41,
        27,
        11,
        6,
        0,
        1,
        0,
        2,
    ]
    part = TimeOnTest(times=[*failed, *zip(range(50, 2100, 100), counts, strict=True)], failures=6)
    steady = assess(alone(replace(part, failure_times=failed), 8000))
    worn = assess(alone(replace(part, failure_times=failed, shape="fit"), 8000))
    assert (steady.lower_bound, steady.guarantee) == (pytest.approx(0.920, abs=5e-4), "assumed")
    assert any("p = 0.058" in finding.text for finding in steady._review.findings)
    found = worn.components["seal"].shape, worn.estimate, worn.lower_bound
    assert found == pytest.approx((2.035, 0.635, 0.034), abs=5e-4)


def test_nothing_that_rests_on_a_fit_is_proved():
    study = alone(seal("fit"), reliability=0.97)
    page = report(study)
    found = life(study)
    assert {page.assessment.guarantee, found.guarantee, plan(study).guarantee} == {"approximate"}
    assert (found.proved_life, found.proved_confidence) == (None, None)
    assert assess(study, mission_time=found.life).lower_bound == pytest.approx(0.97)
    assert "(proved)" not in page.html
    assert "are proved" not in page.html
    assert "Fitted wear" in page.html
    assert "The fitted Weibull shape of seal is 2.31" in page.html
    assert "approximate, assumed" in repr(assess(replace(study, floor=0.5)))
    for refused in (lambda: audit(study), lambda: plan(study, allow_failures=1)):
        with pytest.raises(InputError, match="fit"):
            refused()


def test_a_fit_that_cannot_matter_leaves_the_proof():
    parts = {"a": seal("fit"), "b": PassFail(9, 0)}
    study = Study(parts, "parallel(b, series(a, b))", mission_time=20)
    assert assess(study).guarantee == "proved"


@pytest.mark.parametrize("shape", [(1, 3), "rising", "fit"])
def test_there_is_no_upper_bound_or_mtbf(shape):
    with pytest.raises(InputError, match="upper bound needs a known"):
        assess(alone(seal(shape)), stage="production")
    with pytest.raises(InputError, match="no mission time"):
        assess(alone(seal(shape), None))


def test_past_every_run_a_rising_rate_counts_as_dead():
    study = Study({"a": seal("rising"), "b": PassFail(30, 1)}, "parallel(a, b)", mission_time=1500)
    result = assess(study, compare=True)
    assert result.lower_bound == pytest.approx(assess(Study({"b": PassFail(30, 1)})).lower_bound)
    assert "No unit of a ran for a whole mission" in result.warnings[0]
    assert "no test results" not in repr(result)


@pytest.mark.parametrize("factor", [1, 0.7])
def test_a_rising_life_ends_with_the_longest_run(factor):
    result = life(alone(seal("rising", acceleration=factor), reliability=0.3))
    assert (result.proved_life, result.guarantee) == (1000 * factor, "proved")


def test_a_life_is_proved_across_the_drops():
    parts = {
        "a": TimeOnTest(times=[(40, 30), (90, 6), 20], failures=1, shape="rising"),
        "b": TimeOnTest(times=[(60, 40), (500, 4)], failures=1, shape=(0.8, 2)),
    }
    study = Study(parts, "parallel(a, b)", reliability=0.85)
    result, missions = life(study), missions_of(study)
    assert result.guarantee == "proved"
    assert result.proved_life > 90  # Past the longest run of a, b alone carries the system.
    lengths = (10, 40, 40.001, 89, 90.001, result.proved_life, 1.01 * result.life)
    meets = [
        lower_bound(missions.of_length(t), Aim(prove=False)).reliability >= 0.85 for t in lengths
    ]
    assert meets == [True] * 6 + [False]
    for length in lengths:
        own = assess(Study({"b": parts["b"]}, mission_time=length)).lower_bound
        size = missions.of_length(length).size[1]
        assert own == pytest.approx(math.exp(-3.88972 / size), rel=1e-4)


@pytest.mark.parametrize(
    ("part", "length", "optimal"),
    [
        (TimeOnTest(units=0, duration=200, shape=(1, 3)), 200, True),
        (TimeOnTest(units=3, duration=800, failures=0, shape=(1, 3)), 800, True),
        (TimeOnTest(times=[(100, 200), 1200], failures=0, shape=(1, 3)), 1200, False),
        (
            TimeOnTest(times=[(100, 200), 1200], failures=0, shape=(1, 3), max_exposure=8e4),
            1200,
            False,
        ),
        (TimeOnTest(0, shape="rising"), 400, True),
        (TimeOnTest(units=9, duration=50, failures=0, shape="rising", acceleration=4), 100, True),
        (TimeOnTest(times=[5000], failures=0, shape="rising"), 5000, False),
        (seal("rising"), 1000, True),
        (seal("fit", acceleration=0.9), 1000, False),
    ],
)
def test_a_plan_passes_and_a_smaller_one_does_not(part, length, optimal):
    study = alone(part, reliability=0.98)
    result = plan(study)
    amount = result.additional["seal"]
    assert (result._lines["seal"].duration, result.optimal) == (length, optimal)
    # Where worth is not in proportion to the units, rounding twice may leave one to spare.
    spare = not optimal and part.shape != "rising"
    for exposure, met in ((amount, True), (amount - length * (1 + spare), False)):
        after = with_tests(part, exposure, 0, 400)
        assert after._total() == pytest.approx(part._total() + exposure)
        assert assess(replace(study, components={"seal": after})).met == met


def test_acceleration_is_time_in_service_in_every_answer():
    def studies(**keys):
        for exposure, factor in ((8000, 1), (2000, 4)):
            part = TimeOnTest(exposure, 1, acceleration=factor, prior=(1, 500))
            yield Study({"a": part, "b": part}, "series(a, parallel(b * 2))", **keys)

    plain, sped = studies(mission_time=100, reliability=0.97)
    for answer in (
        lambda study: assess(study, method="posterior").lower_bound,
        lambda study: life(study, method="pavlov").life,
        lambda study: assess(replace(study, structure="a", mission_time=None)).mtbf_bound,
        lambda study: life(replace(study, structure="a")).life,
    ):
        assert answer(sped) == pytest.approx(answer(plain))
    for method in ("exact", "pavlov"):
        costs = [plan(replace(s, structure="a"), method=method).cost for s in (plain, sped)]
        assert costs[0] == pytest.approx(4 * costs[1], rel=2e-3)
    assert "accelerated by a factor of 4 for a, 4 for b" in " ".join(assess(sped).notes)


def test_a_limit_is_in_time_on_test_and_a_run_is_judged_in_service():
    part = TimeOnTest(units=10, duration=100, failures=0, acceleration=4, max_exposure=3000)
    assert assess(alone(part)).guarantee == "proved"
    assert "longer than 100 (400 in service)" in assess(alone(part, 401)).warnings[0]
    assert plan(alone(part, reliability=0.92)).additional["seal"] < 2000
    with pytest.raises(InputError, match="max_exposure"):
        plan(alone(part, reliability=0.93))


@pytest.mark.parametrize(
    ("shape", "words"), [((3, 9), None), ((8, 9), "a shape from 8 to 9"), ("rising", None)]
)
def test_the_ages_may_reject_a_range(shape, words):
    said = " ".join(assess(alone(seal(shape))).warnings)
    assert f"reject {words}" in said if words else not said


def test_early_failures_reject_a_rising_rate():
    part = TimeOnTest(units=40, duration=1000, failure_times=[1, 2, 2, 5, 9, 30], shape="rising")
    assert "reject a failure rate that never falls" in assess(alone(part)).warnings[0]


def test_late_starts_and_repairs(table):
    text = "id,hours,status|A,500,start|A,950,failed|A,1000,end|B,80,failed|B,700,end"
    for shape in ("[1, 3]", "'rising'", "'fit'"):
        study = loaded(table, text, f"shape = {shape}")
        assert study.components["seal"].times == ((500, 1), (700, 1))
        assert "as old as it was" in study._origin.warnings[0]
    with pytest.raises(InputError, match="late starts"):
        loaded(table, text, "shape = [0.9, 3]")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"times": [5], "failures": 0, "shape": [3, 1]}, r"Write \[1, 3\]"),
        ({"times": [5], "failures": 0, "shape": [0, 1]}, "not above 0"),
        ({"times": [5], "failures": 0, "shape": [1, 2, 3]}, "not a shape"),
        ({"times": [5], "failures": 0, "shape": "Rising"}, "Did you mean 'rising'"),
        ({"times": [5], "failures": 0, "acceleration": 0}, "not above 0"),
        ({"times": [5.0, math.nan], "failures": 0}, "not a finite"),
        ({"times": [5.0, -1.0], "failures": 0}, "negative"),
        ({"exposure": 5, "failures": 0, "shape": "rising"}, "total exposure"),
        ({"times": [5, 6], "failures": 2, "shape": "fit"}, "failure_times"),
        ({"exposure": 9, "failure_times": [5]}, "the other units"),
        ({"times": [9], "failure_times": [5]}, "the failed ones too"),
        ({"times": [5, 9], "failure_times": [5], "failures": 2}, "every failure"),
        ({"units": 1, "duration": 9, "failure_times": [5, 6]}, "more than the 1 units"),
        ({"units": 3, "duration": 4, "failure_times": [5]}, "after the duration"),
    ],
)
def test_bad_wear_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        TimeOnTest(**keys)


def test_the_plot_needs_ages_and_no_fit():
    one = TimeOnTest(units=9, duration=900, failure_times=[450])
    parts = assess(Study({"a": one, "b": TimeOnTest(900, 1)}, mission_time=9)).components
    (legend,) = parts["a"].plot().legends
    labels = [text.get_text() for text in legend.get_texts()]
    assert labels == ["failures", "suspensions", "constant rate", "mission 9"]
    with pytest.raises(InputError, match="failure_times"):
        parts["b"].plot()


@pytest.mark.parametrize("shape", [(1, 3), "rising"])
def test_the_sequential_bound_takes_a_weaker_assumption(table, shape):
    study = replace(loaded(table, SEALS, "shape = 1"), mission_time=400, reliability=0.8)
    steady = assess(study, method="sequential").lower_bound
    study = replace(study, components={"seal": replace(study.components["seal"], shape=shape)})
    result = assess(study, method="sequential")
    assert 0.8 < result.lower_bound <= steady * (1 + 1e-12)
    assert result.plot().axes
    assert 400 < life(study, method="sequential").life < life(study).life
    with pytest.raises(InputError, match="upper bound needs a known"):
        assess(study, two_sided=True)


@pytest.mark.parametrize("command", [assess, life])
def test_the_sequential_bound_refuses_a_fit(command):
    with pytest.raises(InputError, match="fit"):
        command(alone(seal("fit"), reliability=0.8), method="sequential")
