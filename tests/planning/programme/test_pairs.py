"""Fixes that other types verify, values for single pairs, the shortest plan and the other rule.
Expected values come from the formulas, worked with scipy.stats or by brute force."""

from dataclasses import replace

import pytest
from scipy import stats

from flagged import refused
from programmes import AFTER_FIX, FRESH, brute_force, risk
from surebound import (
    InputError,
    LogEntry,
    Parameter,
    Programme,
    TestType,
    load_programme,
    programme,
)
from surebound._views.flags import FLAGS

fresh, after_fix = load_programme(FRESH), load_programme(AFTER_FIX)
H = stats.beta.ppf(0.1, 9, 2)  # One failure in ten flights.


def solved(given, **options):
    return programme(given, sensitivity_time=0, **options)


def words(plan):
    return " ".join(repr(plan).split())


def verified(*later, by=("ground",)):
    *before, fix = after_fix.log
    return replace(after_fix, log=[*before, replace(fix, verify_with=by), *later])


def credited(plan):
    return next(p.credited for p in plan._pairs if (p.parameter, p.test_type) == ("y1", "flight"))


def timed(**limits):
    types = {
        "ground": TestType(2, 0.67, ["a"], duration=3),
        "flight": TestType(50, 1, ["a"], duration=1),
    }
    return Programme(types, reliability=0.9, **limits)


def test_ground_runs_restore_the_bound_but_not_the_risk():
    runs = {"bench_1": 30, "ground": 30}
    strict, plan = solved(after_fix, evaluate=runs), solved(verified(), evaluate=runs)
    assert (strict.bounds["y1"], plan.bounds["y1"]) == pytest.approx((0.7391, 0.9121), abs=1e-4)
    assert plan.current_bounds == strict.current_bounds
    assert plan.consumer_risk == strict.consumer_risk
    assert plan.consumer_risk["y1"] == pytest.approx(0.967**30 * 0.933**30)
    assert "By verify_with, y1 in flight" in words(plan)
    assert plan._growth[-1].bounds == plan.bounds


@pytest.mark.parametrize(
    ("later", "level", "warns"),
    [
        (LogEntry("ground", 1), H, False),
        (LogEntry("ground", 1, failures={"y2": 1}), H, False),
        (LogEntry("ground", 2, failures={"y1": 1}), H, True),
        (LogEntry("ground", 1, failures={"y1": 1}), 0, False),
        (LogEntry("ground", 0), 0, False),
        (LogEntry("bench_1", 5), 0, False),
        (LogEntry("flight", 1), H + 0.1 * (0.9 - H), False),
    ],
)
def test_only_a_passed_run_of_a_named_type_after_the_fix_verifies_it(later, level, warns):
    plan = solved(verified(later), evaluate={})
    assert credited(plan) == pytest.approx(level)
    assert any("failed again" in warning for warning in plan.warnings) == warns


def test_a_second_fix_needs_its_own_verification():
    again = LogEntry("flight", 1, failures={"y1": 1}, fixed=True)
    assert credited(solved(verified(LogEntry("ground", 1), again), evaluate={"ground": 1})) == 0


def test_verify_with_makes_a_plan_where_no_flight_is_left():
    types = {**timed().test_types, "flight": TestType(50, 1, ["a"], max_tests=20)}
    fix = LogEntry("flight", 20, failures={"a": 1}, fixed=True)
    given = Programme(types, reliability=0.9, log=[fix])
    with refused(r"verify_with.* --rule detection, the cheapest .* 68 more"):
        solved(given)
    given = replace(given, log=[replace(fix, verify_with=["ground"])])
    assert solved(given).additional == brute_force(given, "significance", 30)[1]
    assert solved(given, rule="detection").cost == 68  # 0.933³³ > 0.1 > 0.933³⁴


@pytest.mark.parametrize("rule", ["significance", "detection"])
def test_a_table_of_equal_values_is_the_same_as_one_number(rule):
    each = {"bench_1": 0.8, "ground": 0.8, "flight": 0.8}
    ground = replace(fresh.test_types["ground"], significance={"y1": "67%", "y2": 0.67})
    tables = replace(
        after_fix,
        test_types={**fresh.test_types, "ground": ground},
        parameters={"y1": Parameter(confidence=each, ceiling=each)},
    )
    numbers = replace(after_fix, parameters={"y1": Parameter(confidence=0.8, ceiling=0.8)})
    assert solved(tables, rule=rule).to_dict() == solved(numbers, rule=rule).to_dict()


def test_detection_holds_the_risk_to_the_highest_confidence_of_the_pairs():
    given = timed(parameters={"a": Parameter(confidence={"ground": 0.6, "flight": 0.99})})
    assert risk(given, "a", solved(given, rule="detection").additional) <= 0.01
    assert "60% to 99%" in words(solved(given))


def test_upper_limits_are_clopper_pearsons_at_each_pairs_confidence():
    log = [LogEntry("ground", 15, failures={"a": 4}), LogEntry("flight", 1, failures={"a": 1})]
    given = timed(log=log, parameters={"a": Parameter(confidence={"flight": 0.8})})
    plan = solved(given, evaluate={"ground": 5})
    expected = {"ground": stats.beta.ppf(0.9, 17, 4), "flight": 0.8}
    assert dict(plan.upper_bounds["a"]) == pytest.approx(expected)
    assert "a ground 20 4 90% 0.6393 0.9098" in words(plan)
    assert set(solved(after_fix).upper_bounds["y1"].values()) == {1}


@pytest.mark.parametrize("minimise", ["cost", "duration"])
def test_each_value_of_a_table_is_varied_alone(minimise):
    def built(a=0.7, b=0.4):
        ground = TestType(1, {"a": a, "b": b}, ["a", "b"], duration=1)
        flight = TestType(9, 1, ["a", "b"], duration=7)
        return Programme({"ground": ground, "flight": flight}, reliability=0.8)

    plan = programme(built(), minimise=minimise, sensitivity_time=60)
    varied = [v.to_dict() for v in plan.sensitivity if v.name == "ground"]
    assert [v["applies_to"] for v in varied] == ["a", "a", "b", "b"]
    for v in varied:
        least, _ = brute_force(built(**{v["applies_to"]: v["value"]}), "significance", 30, minimise)
        assert v[minimise] == v[f"{minimise}_lower_bound"] == least
    assert "significance of ground for b" in words(plan)


def test_the_budget_limits_the_shortest_plan():
    assert solved(timed(), minimise="duration").additional == {"ground": 0, "flight": 22}
    plan = solved(given := timed(budget=500), minimise="duration")
    assert (plan.duration, plan.additional) == brute_force(given, "significance", 40, "duration")
    assert (plan.duration_lower_bound, plan.cost_lower_bound) == (plan.duration, plan.cost)
    own = solved(given, minimise="duration", evaluate={"flight": 22})
    assert (own.met, own.optimal, own.optimum.duration) == (False, False, plan.duration)
    assert "more than the budget" in own.warnings[0]


def test_no_shortest_plan_says_what_is_lacking():
    least, _ = brute_force(timed(), "significance", 60)
    with pytest.raises(InputError, match=f"of 100. Raise the budget to at least {least:g}"):
        solved(timed(budget=100), minimise="duration")
    with pytest.raises(InputError, match="Raise max_duration to at least 22"):
        solved(timed(budget=100, max_duration=5), minimise="duration")
    with pytest.raises(InputError, match="no type of test has a duration"):
        solved(fresh, minimise="duration")


def test_with_no_time_the_shortest_plan_passes_and_is_not_called_optimal():
    plan = solved(timed(), minimise="duration", time_limit=1e-9)
    assert (plan.met, plan.optimal, plan.notes) == (True, False, ())
    assert plan.duration_lower_bound <= 22 <= plan.duration


def test_the_other_rule_is_named_only_where_it_disagrees():
    assert solved(fresh).notes == ()  # 95 against 110
    cost = solved(after_fix, rule="detection").cost
    assert f"detection, the cheapest plan costs {cost:g} more" in FLAGS(solved(after_fix).notes[0])
    weak = Programme({"bench": TestType(1, 0.5, ["a"])}, reliability=0.9)
    assert "--rule significance, there is no plan" in FLAGS(solved(weak, rule="detection").notes[0])
    with refused("--rule detection, the cheapest plan costs 45"):
        solved(weak)  # 0.95⁴⁴ > 0.1 > 0.95⁴⁵
