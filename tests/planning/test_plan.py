"""Pinned values were recomputed independently of the product, or follow from a closed form."""

import doctest
import itertools
import math
from dataclasses import replace

import pytest

from studies import after
from surebound import InputError, Known, PassFail, Study, TimeOnTest, assess, life, plan, size
from surebound._methods.bound import Bound
from surebound._planning.plan import planner
from surebound._planning.plan.goal import Goal


def new(**keys):
    return PassFail(0, 0, **keys)


def mixed(**keys):
    components = {"a": new(cost=10), "b": new(cost=1), "c": new(cost=4)}
    return Study(components, "series(a, parallel(b, c))", reliability=0.99, **keys)


def duplicated(**changes):
    """The system of Pavlov and Tedeluri (2018), example 1, before any tests."""
    components = {f"s{i}": TimeOnTest(0) for i in range(1, 6)} | changes
    structure = "series(s1, s2, parallel(s3 * 2), parallel(s4 * 2), parallel(s5 * 2))"
    return Study(components, structure, reliability=0.9, confidence=0.95, mission_time=100)


def test_the_docstring_example():
    assert doctest.testmod(planner) == (0, 4)


def test_a_hundred_in_series_need_29_each_and_not_2844():
    study = Study({f"e{i}": new() for i in range(100)}, reliability=0.9, confidence=0.95)
    result = plan(study)
    assert list(result.additional.values()) == [29] * 100
    assert list(result.even_split.additional.values()) == [2844] * 100
    assert (result.cost, result.optimal, result.warnings) == (2900, True, ())
    assert result.lower_bound == pytest.approx(0.901855, abs=1e-6)
    assert "saves 281,500" in " ".join(repr(result).split())


def test_redundancy_and_unequal_costs():
    result = plan(mixed())
    assert (result.cost, result.optimal, result.guarantee) == (2344, True, "proved")
    assert tuple(result.additional.values()) in [(230, 20, 6), (230, 24, 5)]
    assert assess(after(mixed(), result.additional)).met
    for name, amount in result.additional.items():
        assert not assess(after(mixed(), {**result.additional, name: amount - 1})).met


@pytest.mark.parametrize(
    ("reliability", "confidence"), [(0.5, 0.75), (0.9, 0.19), (0.999999, 0.9), (0.999999999, 0.95)]
)
def test_one_element_needs_what_size_says(reliability, confidence):
    result = plan(Study({"a": new()}), reliability=reliability, confidence=confidence)
    assert result.additional == {"a": size(reliability, confidence).trials}
    assert result.optimal


def test_exposure_for_the_duplicated_system():
    result = plan(duplicated())
    assert (round(result.cost, 1), result.optimal) == (8050.9, True)
    single, double = (
        100 * math.log(0.05) / math.log(0.9),
        100 * math.log(0.05) / math.log(1 - 0.1**0.5),
    )
    for name, least in (("s1", single), ("s5", double)):
        assert least <= result.additional[name] <= least * (1 + 1e-5)


def test_pavlovs_frontier():
    result = plan(duplicated(), method="pavlov")
    assert result.cost == pytest.approx(13114.6, abs=0.1)
    assert [round(result.additional[name], 1) for name in ("s1", "s3")] == [3845.7, 1807.7]
    assert not result.optimal
    assert result.lower_bound > 0.9


@pytest.mark.parametrize(
    "changes",
    [
        {"s1": TimeOnTest(2000, 1, cost=3), "s4": TimeOnTest(500, 1, operating_time=40)},
        {"s2": TimeOnTest(0, max_exposure=3200)},
        {"s3": TimeOnTest(0, max_exposure=1200)},
        {"s1": TimeOnTest(9000, 0), "s2": TimeOnTest(9000, 0)},
    ],
)
def test_a_pavlov_plan_just_reaches_the_life_by_pavlovs_formula(changes):
    study = duplicated(**changes)
    result = plan(study, method="pavlov")
    assert 100 <= life(after(study, result.additional), method="pavlov").life < 100.01


def test_a_pavlov_plan_in_batches_against_brute_force():
    components = {"a": TimeOnTest(300, 0, batch=700, cost=2), "b": TimeOnTest(0, batch=450)}
    study = Study(components, "series(a, parallel(b * 2))", reliability=0.9, mission_time=100)
    least = min(
        2 * 700 * i + 450 * j
        for i, j in itertools.product(range(40), range(1, 40))
        if 230.2585 / (300 + 700 * i) + (230.2585 / (450 * j)) ** 2 <= -math.log(0.9)
    )
    assert plan(study, method="pavlov").cost == least


def test_a_pavlov_plan_allows_failures_in_either_kind():
    result = plan(duplicated(), method="pavlov", allow_failures=1)
    done = [after(duplicated(), result.additional, [name]) for name in ("s1", "s5")]
    assert 100 <= min(life(study, method="pavlov").life for study in done) < 100.01


def test_pavlov_refusals():
    with pytest.raises(InputError, match="pavlov covers only"):
        plan(mixed(), method="pavlov")
    with pytest.raises(InputError, match="max_exposure = 2000 of s2"):
        plan(duplicated(s2=TimeOnTest(0, max_exposure=2000)), method="pavlov")


def test_results_in_hand_count_and_a_top_up_warns():
    result = plan(Study({"a": PassFail(10, 0), "b": PassFail(40, 0)}, reliability=0.9))
    assert result.additional == {"a": 12}
    assert "raises the consumer's risk" in result.warnings[0]


@pytest.mark.parametrize("component", [PassFail(22, 0), PassFail(60, 2), Known(0.95)])
def test_a_requirement_already_met_gives_an_empty_plan(component):
    result = plan(Study({"a": component}, reliability=0.9), allow_failures=1)
    assert (result.additional, result.cost, result.optimal, result.warnings) == ({}, 0, True, ())
    assert repr(result).startswith("No more tests are needed")


def test_batches():
    components = {"a": PassFail(3, 0, batch=10), "b": TimeOnTest(0, batch=0.3)}
    result = plan(Study(components, reliability=0.9, mission_time=0.1))
    assert (result.additional, result.optimal) == ({"a": 20, "b": 2.4}, True)


def test_a_limit_counts_the_results_in_hand_and_moves_tests_elsewhere():
    components = {"b": PassFail(4, 0, max_trials=10), "c": new(cost=4)}
    study = Study(components, "parallel(b, c)", reliability=0.99)
    result = plan(study)
    assert result.additional["b"] <= 6
    assert result.optimal
    assert assess(after(study, result.additional)).met


def test_a_weibull_component_gets_whole_units_of_its_duration():
    bearing = TimeOnTest(units=4, duration=200, failures=0, shape=2)
    result = plan(Study({"a": bearing}, reliability=0.95, confidence=0.95, mission_time=100))
    assert result.additional == {"a": (15 - 4) * 200}
    assert "11 units for 200 each" in repr(result)


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (TimeOnTest(0, shape=2), "how long each further unit runs"),
        (TimeOnTest(units=0, duration=200, shape=2, batch=5), "batch.*whole number of units"),
    ],
)
def test_weibull_refusals(component, message):
    with pytest.raises(InputError, match=f"components.a.*{message}"):
        plan(Study({"a": component}, reliability=0.9, mission_time=100))


def test_a_known_component_uses_up_part_of_the_requirement():
    result = plan(Study({"a": new(), "k": Known(0.95)}, reliability=0.9))
    assert result.additional == {"a": math.ceil(math.log(0.1) / math.log(0.9 / 0.95))}


def test_free_tests_are_not_wasted():
    result = plan(Study({"b": new(cost=0), "c": new()}, "parallel(b, c)", reliability=0.9))
    assert (result.additional, result.cost, result.optimal) == ({"b": 22}, 0, True)


@pytest.mark.parametrize(
    ("component", "allowed", "message"),
    [
        (Known(0.85), 0, "stated reliability of weak holds the system to 0.849"),
        (PassFail(5, 0, max_trials=21), 0, "max_trials = 21 of weak:"),
        (PassFail(0, 0, max_trials=25, batch=10), 0, "25 of weak in whole batches"),
        (PassFail(0, 0, max_trials=30), 1, "max_trials = 30 of weak:"),
        (TimeOnTest(5, 1, max_exposure=30), 0, "max_exposure = 30 of weak:"),
    ],
)
def test_an_unreachable_requirement_names_what_is_in_the_way(component, allowed, message):
    components = {"a": new(), "b": new(max_trials=500), "k": Known(0.999), "weak": component}
    with pytest.raises(InputError, match=message):
        plan(Study(components, reliability=0.9, mission_time=1), allow_failures=allowed)


@pytest.mark.parametrize(("price", "whole", "each"), [(2, 22, 0), (4, 0, 22)])
def test_whole_system_tests_compete(price, whole, each):
    study = Study({name: new() for name in "abc"}, reliability=0.9, system_cost=price)
    result = plan(study)
    assert (result.system_trials, result.additional.get("a", 0)) == (whole, each)
    assert result.optimal


def test_whole_system_tests_make_up_for_a_limit():
    components = {"a": new(max_trials=15), "b": new()}
    study = Study(components, reliability=0.9, system_cost=9, system_trials=2, system_failures=0)
    result = plan(study)
    assert (result.additional, result.system_trials) == ({"a": 15, "b": 15}, 5)
    assert "(whole system)" in repr(result)


def test_a_floor_is_honoured_with_its_warning():
    study = Study({"a": new(), "b": new()}, reliability=0.9, confidence=0.95, floor=0.7)
    result = plan(study)
    assert (result.additional, result.guarantee) == ({"a": 8, "b": 8}, "assumed")
    assert result.lower_bound == pytest.approx(0.7 + 0.3 * 0.05 ** (1 / 8))
    assert result.consumer_risk == pytest.approx(0.9**8, rel=1e-3)
    assert "assumption" in result.warnings[0]
    assert plan(replace(study, floor=0.9)).additional == {}


@pytest.mark.parametrize(("past", "allowed", "trials"), [(1, 0, 46), (0, 2, 61), (1, 2, 76)])
def test_failures_of_one_element(past, allowed, trials):
    study = Study({"a": PassFail(5, past)}, reliability=0.9, confidence=0.95)
    result = plan(study, allow_failures=allowed)
    assert (result.additional, result.optimal) == ({"a": trials - 5}, True)
    assert (result.cost_lower_bound, result.gap) == (trials - 5, 0)


@pytest.mark.parametrize("allowed", [1, 2])
def test_the_plan_passes_wherever_the_allowed_failures_fall(allowed):
    components = {"a": PassFail(9, 0, cost=3), "b": TimeOnTest(0), "c": new(cost=2)}
    study = Study(components, "series(a, parallel(b, c))", reliability=0.85, mission_time=1)
    result = plan(study, allow_failures=allowed)
    ways = itertools.combinations_with_replacement(result.additional, allowed)
    answers = [assess(after(study, result.additional, failed)) for failed in ways]
    assert all(answer.met for answer in answers)
    assert min(a.lower_bound for a in answers) == pytest.approx(result.lower_bound, abs=1e-4)


def test_a_plan_that_fails_its_check_is_enlarged_and_no_longer_optimal(monkeypatch):
    assessed = Goal.assessed

    def stricter(goal, amounts, deadline):
        return Bound(assessed(goal, amounts, deadline).hazard * 1.05, "proof", "")

    monkeypatch.setattr(Goal, "assessed", stricter)
    result = plan(Study({"a": new()}, reliability=0.9))
    assert (result.additional, result.optimal) == ({"a": 23}, False)


def test_with_no_time_the_plan_still_passes_and_says_so():
    result = plan(mixed(), time_limit=1e-9)
    assert not result.optimal
    assert any("time limit" in warning for warning in result.warnings)
    assert assess(after(mixed(), result.additional)).met


def test_the_command(run, tmp_path):
    (tmp_path / "s.toml").write_text("[components]\na = { trials = 0, cost = 2.5 }\n")
    answer = run("plan", "s.toml", "--reliability", "90%", "--json").json
    assert (answer["additional"], answer["cost"], answer["optimal"]) == ({"a": 22}, 55, True)
    assert answer["lower_bound"] == pytest.approx(0.1 ** (1 / 22))
    assert "38 trials" in run("plan", "s.toml", "--reliability", 0.9, "--allow-failures", 1).out
    refused = run("plan", "s.toml")
    assert refused.status == 2
    assert "s.toml: requirement: a plan needs a required reliability" in refused.err
