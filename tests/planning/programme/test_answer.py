"""The figures around the plan. The examples and the published plans are from Tsarev and others
(2019). Optima and costs were recomputed independently: the paper misprints its totals."""

import math
import pickle
from dataclasses import replace

import pytest

from flagged import refused
from programmes import AFTER_FIX, FRESH, brute_force, random_programme, significance_bound
from surebound import (
    InputError,
    LogEntry,
    Parameter,
    Programme,
    TestType,
    load_programme,
    programme,
)

fresh, after_fix = load_programme(FRESH), load_programme(AFTER_FIX)


def solved(given, **options):
    return programme(given, sensitivity_time=0, **options)


def runs(*counts):
    return dict(zip(fresh.test_types, counts, strict=True))


def changed(given, **keys):
    return replace(given, test_types={n: replace(t, **keys) for n, t in given.test_types.items()})


def test_the_tie_at_95_goes_to_the_plan_with_fewer_flights():
    plan = solved(fresh)
    assert (plan.cost, plan.additional, plan.optimal) == (95, runs(0, 0, 9, 3, 16), True)
    assert (plan.spent, plan.restart_cost, plan.gap) == (0, 95, 0)


def test_one_run_of_each_type_costs_97():
    assert solved(changed(fresh, min_tests=1)).cost == 97


def test_detection_costs_110_and_holds_the_risk():
    plan = solved(fresh, rule="detection")
    assert plan.cost == 110
    assert plan.consumer_risk == pytest.approx(dict.fromkeys(plan.bounds, 0.9**22))


def test_37_more_after_the_fix():
    plan = solved(after_fix)
    assert (plan.spent, plan.cost, plan.restart_cost) == (64, 37, 95)
    assert plan.additional == runs(2, 0, 3, 1, 6)
    # Flights count for nothing until one has been flown since the fix.
    two_runs = math.sqrt(0.1)
    assert plan.current_bounds["y1"] == pytest.approx(
        1 - (1 - 0.33 * two_runs) * (1 - 0.67 * two_runs)
    )


def test_the_published_plans_are_scored():
    plan = solved(fresh, evaluate=runs(2, 2, 6, 2, 17))
    assert (plan.cost, plan.met, plan.optimal) == (99, True, False)
    assert (plan.optimum.cost, plan.optimum.saving) == (95, 4)
    assert list(plan.bounds.values()) == pytest.approx([0.910583, 0.910583, 0.901806], abs=5e-7)
    assert plan.consumer_risk["y1"] == pytest.approx(0.136, abs=5e-4)
    plan = solved(after_fix, evaluate=runs(2, 0, 0, 1, 8))
    assert (plan.cost, plan.spent + plan.cost, plan.met) == (44, 108, True)


def test_a_plan_is_optimal_only_if_it_is_valid_and_cheapest():
    assert solved(fresh, evaluate=runs(0, 0, 6, 2, 17)).optimal
    short = solved(fresh, evaluate={"flight": 19})
    assert (short.cost, short.met, short.optimal, short.gap) == (95, False, False, None)


@pytest.mark.parametrize(
    ("given", "limit"),
    [
        (changed(fresh, min_tests=1), "min_tests"),
        (changed(fresh, max_tests=29), "max_tests"),
        (replace(changed(fresh, duration=1), max_duration=29), "max_duration"),
    ],
)
def test_a_plan_that_breaks_a_limit_is_not_met(given, limit):
    plan = solved(given, evaluate={"flight": 30})
    assert not plan.met
    assert limit in plan.warnings[0]
    assert "breaks a limit" in repr(plan)


def test_following_the_plan_finishes_the_programme():
    done = [LogEntry(name, count) for name, count in solved(after_fix).additional.items()]
    plan = programme(replace(after_fix, log=[*after_fix.log, *done]))
    assert (plan.cost, plan.spent, plan.optimal) == (0, 101, True)
    assert plan.current_bounds == plan.bounds
    assert "already meets" in repr(plan)


def test_a_set_up_is_paid_once():
    given = Programme({"flight": TestType(5, 1, ["a"], setup_cost=7)}, reliability=0.9)
    plan = solved(replace(given, log=[LogEntry("flight", 2)]))
    assert (plan.spent, plan.cost, plan.restart_cost) == (17, 100, 117)


@pytest.mark.parametrize(("budget", "within"), [(101, True), (100.5, False), (10, False)])
def test_the_budget_covers_the_log_too(budget, within):
    plan = solved(replace(after_fix, budget=budget))
    assert (plan.cost, plan.within_budget, plan.met) == (37, within, within)
    assert ("can no longer finish" in " ".join(repr(plan).split())) != within


def test_a_dear_plan_of_ones_own_does_not_lose_the_budget():
    plan = solved(replace(fresh, budget=100), evaluate={"flight": 22})
    assert plan.within_budget is False
    assert "cannot finish" not in " ".join(repr(plan).split())


def test_a_log_that_overran_a_limit_is_kept_with_a_warning():
    types = {**fresh.test_types, "bench_3": replace(fresh.test_types["bench_3"], max_tests=4)}
    plan = solved(replace(after_fix, test_types=types))
    assert plan.additional["bench_3"] == 0
    assert "more runs of bench_3" in plan.warnings[0]


def test_a_parameters_own_requirement_stands_against_the_argument():
    plan = solved(replace(fresh, parameters={"y3": Parameter(reliability=0.95)}), reliability="80%")
    assert [need.reliability for need in plan.requirements.values()] == [0.8, 0.8, 0.95]
    assert "y3" in plan.warnings[0]


def timed(**types):
    return Programme(types, reliability=0.9, max_duration=30)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (replace(fresh, parameters={"y4": Parameter()}), "y4 cannot .* no type measures it"),
        (changed(fresh, significance=0.6), "y3 cannot .* significances .* below 0.84,"),
        (timed(x=TestType(1, 0.9, ["a"])), "a cannot .* significances .* below 0.9,"),
        (changed(fresh, max_tests=3), "y1 cannot .* max_tests .* Also out of reach: y2, y3"),
        (timed(x=TestType(1, 1, ["a"], duration=2)), "a cannot .* of 30.* at least 44"),
        (timed(x=TestType(1, 1, ["a"], duration=1, min_tests=31)), "min_tests .* to 31, over 30"),
        (
            timed(
                x=TestType(1, 1, ["a"], duration=1),
                y=TestType(1, 1, ["b"]),
                z=TestType(1, 1, ["c"], duration=1),
            ),
            "max_duration: a, c cannot .* at least 44",
        ),
        (replace(fresh, reliability=1 - 1e-12), "y1 cannot .* in 1,000,000,000 runs"),
        (replace(fresh, reliability=None), "y1 has no required reliability"),
    ],
)
def test_an_infeasible_programme_names_the_parameter_and_the_reason(given, words):
    with pytest.raises(InputError, match=words):
        programme(given)


def test_an_infeasible_programme_can_still_show_where_it_stands():
    given = changed(after_fix, max_tests=10)
    with refused("--evaluate bench_1=0"):
        programme(given)
    plan = programme(given, evaluate={"bench_1": 0})
    assert (plan.spent, plan.met, plan.optimum, plan.restart_cost) == (64, False, None, None)
    assert plan.to_dict()["cost_lower_bound"] is None
    assert "No plan can pass" in repr(plan)


@pytest.mark.parametrize("seed", [2, 3, 5, 7])
def test_each_variation_agrees_with_brute_force(seed):
    given = replace(changed(random_programme(seed), max_tests=None), max_duration=None)
    plan = programme(given, sensitivity_time=60)
    assert {v.name for v in plan.sensitivity} >= set(given.test_types)
    for v in plan.sensitivity:
        if v.quantity == "significance":
            kind = replace(given.test_types[v.name], significance=v.value)
            varied = replace(given, test_types={**given.test_types, v.name: kind})
        else:
            own = replace(given.parameters.get(v.name, Parameter()), ceiling=v.value)
            varied = replace(given, parameters={**given.parameters, v.name: own})
        assert v.optimal
        assert v.cost == pytest.approx(brute_force(varied, "significance", 70)[0])


def test_variations_that_run_out_of_time_bracket_the_true_ones():
    full, cut = (programme(after_fix, sensitivity_time=seconds) for seconds in (60, 1e-9))
    ceilings = [(v.name, v.value) for v in full.sensitivity if v.quantity == "ceiling"]
    assert ceilings == [("y1", 0.85), ("y1", 0.95)]
    for true, known in zip(full.sensitivity, cut.sensitivity, strict=True):
        assert not known.optimal
        assert known.cost_lower_bound <= true.cost <= (known.cost or math.inf)
    assert "37 or more" in repr(cut)


def test_a_variation_may_leave_no_plan():
    plan = programme(Programme({"x": TestType(1, 0.92, ["a"])}, reliability=0.9))
    assert (plan.sensitivity[0].cost, plan.sensitivity[0].optimal) == (None, True)
    assert "no plan" in repr(plan)


@pytest.mark.parametrize("rule", ["significance", "detection"])
def test_growth_runs_through_the_log_and_the_plan(rule):
    plan = solved(after_fix, rule=rule)
    steps = plan._growth
    assert [step.runs for step in steps] == sorted([*range(23 + sum(plan.additional.values())), 22])
    marks = [(step.runs, step.failed, step.fixed) for step in steps if step.failed or step.fixed]
    assert marks == [(22, ("y1",), ()), (22, (), ("y1",))]
    now = [step for step in steps if not step.planned][-1]
    assert (now.cost, now.bounds) == (64, plan.current_bounds)
    assert (steps[-1].cost, steps[-1].bounds) == (64 + plan.cost, plan.bounds)


def test_each_step_of_growth_follows_the_formula():
    plan = solved(fresh)
    so_far = runs(0, 0, 0, 0, 0)
    for step in plan._growth[1:]:
        so_far[step.test_type] += 1
        assert step.bounds["y3"] == pytest.approx(significance_bound(fresh, "y3", so_far))


def test_growth_of_a_long_programme_is_sampled():
    plan = solved(Programme({"x": TestType(1, 1, ["a"])}, reliability=0.99999))
    assert len(plan._growth) < 600
    assert plan._growth[-1].bounds == plan.bounds


def test_the_result_can_be_pickled_and_shows_names_as_text():
    plan = solved(Programme({"<b>": TestType(1, 1, ["<i>"])}, reliability=0.9))
    assert pickle.loads(pickle.dumps(plan)) == plan
    assert "&lt;b&gt;" in plan._repr_html_()
    assert "<i>" not in plan._repr_html_()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: programme("programme.toml"), "load_programme"),
        (lambda: programme(fresh, rule="detect"), "Did you mean 'detection'"),
        (lambda: programme(fresh, evaluate={"flight": -1}), "evaluate.flight"),
        (lambda: programme(fresh, time_limit=0), "time_limit"),
        (lambda: Programme({"x": {"cost": 1}}), "test_types.x: .* Use TestType"),
        (lambda: replace(fresh, log=["flight"]), r"log\[1\]: .* Use LogEntry"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
