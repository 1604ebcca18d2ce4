"""Plans where tests have failed or may fail: their cost bound and their chance of passing."""

import itertools
import math
import pickle
from dataclasses import replace

import pytest
from scipy import stats

from studies import after
from surebound import InputError, Known, PassFail, Study, TimeOnTest, assess, plan, size
from surebound._planning.cautions import floor_warning
from surebound._planning.plan import prospects
from surebound._planning.plan.optimality import branching
from surebound._planning.plan.propose import search
from surebound._views.flags import FLAGS


def said(result):
    return " ".join(repr(result).split())


def pair(**keys):
    """The optimum at 0.92, 15 and 49 more, is from an independent search of all plans."""
    return Study({"a": PassFail(40, 1, cost=7), "b": PassFail(60, 2, cost=2)}, **keys)


def expecting(**expected):
    parts = {name: PassFail(0, 0, expected=value) for name, value in expected.items()}
    return Study(parts, reliability=0.7, confidence=0.8)


@pytest.fixture(scope="module")
def planned_pair():
    return plan(pair(reliability=0.92))


def test_two_components_with_failures_get_the_proved_optimum(planned_pair):
    result = planned_pair
    assert (dict(result.additional), result.cost, result.optimal) == ({"a": 15, "b": 49}, 203, True)
    assert (result.cost_lower_bound, result.gap) == (203, 0)
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_chance_of_passing_is_by_the_estimates_and_says_so(planned_pair):
    clean = (39 / 40) ** 15 * (58 / 60) ** 49
    assert planned_pair.producer_risk == pytest.approx(1 - clean)
    assert "at least 12.9%, by each component's estimate. It will most" in said(planned_pair)


def test_a_top_up_gives_its_risk_and_points_to_the_sequential_method(planned_pair):
    assert 0.15 < planned_pair.top_up_risk < 0.17
    assert "--method sequential" in FLAGS(planned_pair.warnings[0])


def test_the_least_cost_by_parts_lies_between_the_failure_free_one_and_the_optimum(monkeypatch):
    monkeypatch.setattr(branching, "_MOST_TESTED", 0)
    result = plan(pair(reliability=0.92))
    assert 0 < result.cost_lower_bound <= 203 <= result.cost
    assert result.gap == pytest.approx(1 - result.cost_lower_bound / result.cost)
    assert not result.optimal
    assert "a gap of" in said(result)
    assert "saves" not in said(result)


def test_no_line_of_a_small_plan_can_be_cut():
    counts = {"a": (12, 1, 9), "b": (15, 0, 4), "c": (10, 1, 2), "d": (20, 1, 1)}
    parts = {x: PassFail(n, m, cost=cost) for x, (n, m, cost) in counts.items()}
    study = Study(parts, "series(a, b, parallel(c * 2), d)", reliability=0.8, confidence=0.8)
    more = plan(study).additional
    assert assess(after(study, more)).met
    for name, amount in more.items():
        assert not assess(after(study, {**more, name: amount - max(amount // 50, 1)})).met


def test_a_larger_system_gets_a_proved_plan_that_spares_its_dearest_tests(monkeypatch):
    monkeypatch.setattr(search, "_ALL_STEPS", 0)
    parts = {f"e{i}": PassFail(40 + 9 * i, int(i > 3), cost=10 * 3 ** (6 - i)) for i in range(7)}
    study = Study(parts | {"k": Known(0.999)}, reliability=0.93)
    result = plan(study)
    assert result.guarantee == "proved"
    assert result.lower_bound >= 0.93
    assert 0 < result.cost_lower_bound < result.cost
    assert assess(after(study, result.additional)).met
    assert "may trim its lines" in " ".join(str(result).split())
    # Doubling every test, which does not pass yet, would cost over twice as much.
    assert result.cost < sum(part.trials * part.cost for part in parts.values()) / 2


def test_one_component_at_a_producers_risk_needs_what_size_says():
    result = plan(Study({"a": PassFail(0, 0, expected=0.95)}, reliability=0.9), producer_risk=0.2)
    sized = size(0.9, good_reliability=0.95, producer_risk=0.2)
    assert (result.additional["a"], result.failures_alone["a"], result.optimal) == (128, 8, True)
    assert (sized.trials, sized.failures) == (128, 8)
    assert result.producer_risk == pytest.approx(sized.producer_risk)


def test_the_chance_of_passing_and_the_failures_alone_are_those_of_assess():
    study = expecting(a=0.97, b=0.93)
    result = plan(study, producer_risk=0.2)
    n = result.additional
    passed = [
        counts
        for counts in itertools.product(range(3), range(4))
        if assess(after(study, n, ["a"] * counts[0] + ["b"] * counts[1])).met
    ]
    chance = sum(
        stats.binom.pmf(a, n["a"], 0.03) * stats.binom.pmf(b, n["b"], 0.07) for a, b in passed
    )
    assert 1 - result.producer_risk == pytest.approx(chance)
    assert chance >= 0.8
    assert tuple(result.failures_alone.values()) == tuple(map(max, zip(*passed, strict=True)))
    assert "let assess decide" in said(result)


def test_a_simulated_chance_errs_low(monkeypatch):
    study = Study({"a": PassFail(0, 0, expected=0.95)}, reliability=0.9)
    listed = plan(study, allow_failures=2).producer_risk
    monkeypatch.setattr(prospects, "_MOST_CELLS", 2)
    margin = math.sqrt(math.log(1e4) / (2 * 2048))
    assert listed < plan(study, allow_failures=2).producer_risk < listed + 2 * margin


def test_an_estimate_from_no_failures_is_called_too_hopeful():
    result = plan(Study({"a": PassFail(9, 0), "b": PassFail(0, 0, expected=0.99)}, reliability=0.9))
    assert result.producer_risk == pytest.approx(1 - 0.99**22)
    assert "by expected for b, and by the estimate for a. That is too hopeful" in said(result)


def test_a_failure_that_ties_with_none_is_not_said_to_pass():
    parts = {"a": TimeOnTest(0, cost=600, expected=0.5), "b": PassFail(0, 0, expected=0.999)}
    study = Study(parts, "parallel(a, b)", reliability=0.99, mission_time=1)
    result = plan(study)
    assert not assess(after(study, result.additional, ["a"])).met
    assert result.failures_alone["a"] == 0


def test_a_limited_component_whose_test_may_fail_is_left_alone():
    parts = {"a": PassFail(22, 0, max_trials=23), "b": PassFail(0, 0)}
    assert plan(Study(parts, reliability=0.9), allow_failures={"a": 1}).additional == {"b": 22}


def test_a_small_top_up_is_optimal_only_within_a_share_of_its_own_cost():
    parts = {"a": TimeOnTest(1000, 0), "b": TimeOnTest(1000, 0)}
    result = plan(Study(parts, "parallel(a, b)", reliability=1 - 1.3238e-6, mission_time=1))
    assert result.optimal == (result.gap <= 1e-3)


def test_a_producers_risk_that_cannot_be_shown_is_warned_of():
    result = plan(expecting(a=0.999), producer_risk=1e-14)
    assert not result.optimal
    assert "could not be shown" in result.warnings[0]


def test_with_no_expectation_it_is_asked_for():
    study = Study({"a": PassFail(0, 0), "b": PassFail(30, 0)}, reliability=0.9)
    assert (result := plan(study)).producer_risk is None
    assert "give expected for a:" in said(result)
    with pytest.raises(InputError, match="a has neither results nor an expected"):
        plan(study, producer_risk=0.2)


def test_failures_may_be_allowed_in_one_component_only():
    study = expecting(a=0.9, b=0.9)
    result = plan(study, allow_failures={"b": 1})
    assert result.to_dict()["allow_failures"] == {"b": 1}
    assert assess(after(study, result.additional, ["b"])).met
    assert not assess(after(study, result.additional, ["a"])).met
    assert result.cost < plan(study, allow_failures=1).cost


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"allow_failures": {"aa": 1}}, "not a tested component.*Did you mean"),
        ({"allow_failures": {"a": -1}}, "allow_failures"),
        ({"allow_failures": 1, "producer_risk": 0.2}, "does not go with"),
        ({"method": "sequential", "producer_risk": 0.2}, "cannot plan for it"),
        ({"producer_risk": 0.2, "reliability": 0.85}, "reliability of 0.81, so no plan"),
        ({"producer_risk": 1.5}, "producer_risk"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        plan(expecting(a=0.9, b=0.9), **keys)


@pytest.mark.parametrize(("failures", "trials"), [(0, 61), (1, 108), (2, 148), (3, 185)])
def test_a_sequential_plan_is_proved_at_every_round_with_no_warning(failures, trials):
    result = plan(Study({"a": PassFail(20, failures)}, reliability=0.95, sequential=True))
    assert (result.method, result.additional["a"], result.optimal) == (
        "sequential",
        trials - 20,
        True,
    )
    assert (result.warnings, result.top_up_risk) == ((), None)


@pytest.mark.parametrize("allowed", [1, {"a": 1}])
def test_a_sequential_plan_passes_with_the_failures_that_it_allows(allowed):
    parts = {
        "a": PassFail(10, 1, planned=90, expected=0.99),
        "b": TimeOnTest(5, 0, planned=40, expected=0.98),
    }
    study = Study(parts, reliability=0.9, mission_time=1, sequential=True)
    result = plan(study, allow_failures=allowed)
    for name in parts if allowed == 1 else allowed:
        assert assess(after(study, result.additional, [name])).met
    n, mean = result.additional["a"], -math.log(0.98) * result.additional["b"]
    chance = 0.99**n * math.exp(-mean) * (1 + n / 99 + mean * (allowed == 1))
    assert result.producer_risk == pytest.approx(1 - chance)


def test_a_floors_risk_that_ran_out_of_time_is_worded_as_at_most():
    assert "risk is 43.1%" in floor_warning(0.7, 0.9, 0.9**8)
    assert "risk is at most 100%" in floor_warning(0.7, 0.9, 1.0, at_most=True)


def test_the_figure_has_the_bound_and_the_chance_against_the_cost():
    bounds, chances = plan(expecting(a=0.99)).plot().axes
    costs, shown = bounds.lines[0].get_data()
    assert list(shown) == pytest.approx([0.2 ** (1 / cost) for cost in costs])
    # Five trials pass 95.1 % of the time, so no risk that is drawn needs more.
    assert [list(each) for each in chances.lines[0].get_data()] == [[5], [pytest.approx(0.99**5)]]
    assert len(costs) == 5


def test_the_figure_of_pavlovs_method_is_its_frontier():
    parts = {"a": TimeOnTest(0), "b": TimeOnTest(0)}
    study = Study(parts, "series(a, parallel(b * 2))", reliability=0.9, mission_time=100)
    (axes,) = plan(replace(study, confidence=0.95), method="pavlov").plot().axes
    single, double = axes.lines[0].get_data()
    budget = -100 * math.log(0.05)
    assert budget / single + (budget / double) ** 2 == pytest.approx(-math.log(0.9))


def test_the_command_takes_names_and_a_risk(run, tmp_path):
    (tmp_path / "s.toml").write_text(
        'requirement.reliability = 0.7\n[components]\n"a=b" = { trials = 0, expected = 0.95 }\n'
    )
    assert run("plan", "s.toml", "--allow-failures", "a=b=2", "--json").json["cost"] == 16
    assert run("plan", "s.toml", "--producer-risk", "20%", "--json").json["producer_risk"] < 0.2
    mixed = run("plan", "s.toml", "--allow-failures", "1", "--allow-failures", "a=b=2")
    assert (mixed.status, "does not go with names" in mixed.err) == (2, True)


def test_a_plan_of_whole_units_says_what_its_failures_and_its_chance_suppose():
    seal = TimeOnTest(units=0, duration=100, shape="rising", expected=0.97)
    words = said(plan(Study({"seal": seal}, reliability=0.9, mission_time=100), allow_failures=1))
    assert "A unit of seal that fails must be repaired" in words
    assert "no more severe than the bound credits" in words
