"""The optimum, against brute force on rules that were written out independently."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from programmes import (
    FRESH,
    brute_force,
    detailed_programme,
    random_programme,
    risk,
    significance_bound,
)
from surebound import InputError, LogEntry, Programme, TestType, load_programme, programme
from surebound._model.progress import Deadline
from surebound._planning.programme import detection, relaxation, significance
from surebound._planning.programme.problem import pose
from surebound._planning.programme.search import best_plan
from surebound._planning.programme.standing import standings
from surebound._planning.solver import Solution

RULES = ["significance", "detection"]
BOX = 70


def solved(given, rule="significance", **options):
    return programme(given, rule=rule, sensitivity_time=0, **options)


def check_against_brute_force(given, rule, box=BOX, minimise="cost"):
    expected = brute_force(given, rule, box, minimise)
    try:
        plan = solved(given, rule, minimise=minimise)
    except InputError:
        assert expected is None
        return
    assert plan.optimal
    assert plan.met == (plan.within_budget is not False)
    assert plan.met or minimise == "cost" or plan.cost == 0
    least = getattr(plan, minimise)
    assert not any("stopped" in warning for warning in plan.warnings)
    if max(plan.additional.values()) <= box:
        assert (least, plan.additional) == (pytest.approx(expected[0]), expected[1])
    else:
        assert expected is None or least <= expected[0] + 1e-9
    for name, need in plan.requirements.items():
        assert plan.bounds[name] >= need.reliability
        assert plan.consumer_risk[name] == pytest.approx(risk(given, name, plan.additional))
        if rule == "significance":
            bound = significance_bound(given, name, plan.additional)
            assert plan.bounds[name] == pytest.approx(bound, abs=1e-12)
        else:
            at_bound = risk(given, name, plan.additional, plan.bounds[name])
            assert at_bound == pytest.approx(1 - need.confidence)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(40))
def test_small_programmes_with_logs_agree_with_brute_force(seed, rule):
    check_against_brute_force(random_programme(seed), rule)


@pytest.mark.parametrize("minimise", ["cost", "duration"])
@pytest.mark.parametrize("seed", range(24))
def test_pairs_verified_fixes_and_durations_agree_with_brute_force(seed, minimise):
    rule = "significance" if seed % 4 else "detection"
    check_against_brute_force(detailed_programme(seed), rule, box=40, minimise=minimise)


def test_ties_are_broken_where_the_step_of_cost_has_no_decimal_inverse():
    check_against_brute_force(detailed_programme(98), "significance", 10, "duration")


@pytest.mark.parametrize("rule", RULES)
def test_hundreds_of_runs_agree_with_brute_force(rule):
    types = {"ground": TestType(2, 0.67, ["a"]), "flight": TestType(3, 1, ["a"], max_tests=400)}
    log = [LogEntry("ground", 30, failures={"a": 2})]
    check_against_brute_force(Programme(types, reliability=0.995, log=log), rule, box=1600)


def test_a_million_runs_are_counted_exactly():
    # ln 0.1 / ln 0.999999 = 2,302,583.94
    given = Programme({"flight": TestType(1, 1, ["a"])}, reliability=0.999999)
    for rule in RULES:
        plan = solved(given, rule)
        assert (plan.additional, plan.optimal) == ({"flight": 2_302_584}, True)


def test_no_cap_hides_a_great_many_cheap_runs():
    # ln 0.1 / ln(1 - 0.001 × 0.1) = 23,024.7 runs, for far less than one flight.
    types = {"flight": TestType(1e6, 1, ["a"]), "bench": TestType(0.01, 0.001, ["a"])}
    plan = solved(Programme(types, reliability=0.9), "detection")
    assert (plan.additional, plan.optimal) == ({"flight": 0, "bench": 23_025}, True)


def test_a_free_type_is_run_no_more_than_helps():
    types = {"flight": TestType(5, 1, ["a"]), "model": TestType(0, 0.3, ["a"], max_tests=50)}
    check_against_brute_force(Programme(types, reliability=0.9), "significance")


@pytest.mark.parametrize("unit", [1e-9, 1 / 3, 1234567.89, 1e15])
def test_the_unit_of_cost_does_not_change_the_optimum(unit):
    given = load_programme(FRESH)
    types = {name: replace(t, cost=t.cost * unit) for name, t in given.test_types.items()}
    plan = solved(replace(given, test_types=types))
    assert plan.optimal
    assert plan.cost == pytest.approx(95 * unit, rel=1e-12, abs=0)


def test_the_order_of_types_does_not_change_the_plan():
    given = load_programme(FRESH)
    backwards = replace(given, test_types=dict(reversed(list(given.test_types.items()))))
    assert solved(backwards).additional == solved(given).additional


def test_a_plan_that_misses_by_less_than_the_solvers_tolerance_is_not_passed():
    given = load_programme(FRESH)
    runs = {"bench_1": 0, "bench_2": 0, "bench_3": 9, "ground": 3, "flight": 16}
    just_above = float(significance_bound(given, "y3", runs)) + 1e-13
    plan = solved(given, reliability=just_above)
    assert plan.optimal
    assert plan.additional != runs
    assert min(plan.bounds.values()) >= just_above


@pytest.mark.parametrize(("limit", "flights"), [(2.2, 22), (2.2 - 1e-12, 21)])
def test_the_limit_on_duration_is_exact(limit, flights):
    types = {"flight": TestType(1, 1, ["a"], duration=0.1), "bench": TestType(9, 0.5, ["a"])}
    given = Programme(types, reliability=0.9, max_duration=limit)
    assert solved(given).additional["flight"] == flights


def test_with_no_time_the_plan_still_passes_and_says_that_it_is_not_proved():
    plan = programme(load_programme(FRESH), time_limit=1e-9)
    assert (plan.met, plan.optimal) == (True, False)
    assert plan.cost_lower_bound <= 95 <= plan.cost
    assert plan.gap == pytest.approx(1 - plan.cost_lower_bound / plan.cost)
    assert "not proved" in repr(plan)
    assert "stopped" in plan.warnings[0]


def test_a_solver_that_is_cut_short_leaves_a_true_floor(monkeypatch):
    solve = relaxation.solve

    def unfinished(*arguments, whole, **options):
        answer = solve(*arguments, whole=whole, **options)
        if whole is False:
            return answer
        return Solution(answer.values, answer.cost, 0.99 * answer.cost, optimal=False)

    monkeypatch.setattr(relaxation, "solve", unfinished)
    given = replace(load_programme(FRESH), reliability=0.95)
    plan = solved(given)
    monkeypatch.undo()
    least = best_plan(pose(given, "significance"), Deadline()).floor
    assert 0.95 * least < plan.cost_lower_bound <= least <= plan.cost


@pytest.mark.parametrize("seed", range(12))
def test_the_linear_condition_admits_every_plan_that_passes_detection(seed):
    draw = random.Random(seed)
    types = {name: TestType(1, draw.uniform(0.2, 1), ["a"]) for name in "xyz"}
    failures = draw.randint(1, 6)
    log = [LogEntry("x", failures, failures={"a": failures})]
    given = Programme(types, reliability=draw.choice([0.2, 0.6, 0.85]), log=log)
    row = detection.row(standings(given)[0])
    runs = np.ix_(*[np.arange(60)] * 3)
    passing = risk(given, "a", dict(zip(types, runs, strict=True))) <= 0.1
    assert sum(row.gains[j].at(runs[j]) for j in range(3))[passing].min() >= row.need


@pytest.mark.parametrize("fixed", [False, True])
def test_each_line_lies_above_its_gain(fixed):
    log = [LogEntry("x", 5, failures={"a": 4}, fixed=fixed)]
    given = Programme({"x": TestType(1, 1, ["a"])}, reliability=0.9, confidence=0.99, log=log)
    gain = significance.row(standings(given)[0]).gains[0]
    for first, last in itertools.combinations([0, 1, 3, 10, 60, 900], 2):
        start, slope = gain.line(first, last)
        above = [start + slope * (n - first) - gain.at(n) for n in range(first, last + 1)]
        assert min(above) > -1e-12
