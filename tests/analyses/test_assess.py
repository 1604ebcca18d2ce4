"""The `assess` function: its result, the comparison, the production stage and the floor."""

import dataclasses
import json
import math
import pickle

import pytest
from scipy import stats

from studies import bundled, ladder, pass_fail
from surebound import InputError, Known, PassFail, Study, assess
from surebound._methods.bound import Bound
from surebound._methods.exact.method import Exact
from surebound._model.logic import Logic, Node
from surebound._model.origin import Origin


@pytest.fixture(scope="module")
def compared():
    return assess(bundled("five-elements"), compare=True)


def exact_answering(monkeypatch, bound):
    monkeypatch.setattr(Exact, "plain_bound", lambda *_: bound)


def test_the_five_elements_meet_their_requirement(compared):
    assert compared.searched_bound == pytest.approx(0.940416, abs=1e-5)  # Worked out separately.
    assert (compared.met, compared.guarantee) == (True, "proved")
    assert compared.reliability <= compared.proved_bound == compared.lower_bound <= 0.940416
    assert compared.unreliability_bound == pytest.approx(1 - compared.lower_bound)
    assert set(compared.worst_case) == set(compared.components)
    assert repr(compared).startswith("Met: reliability is at least 0.9404 with 90% confidence (pro")


def test_each_component_has_its_own_estimate_and_bound(compared):
    valve, controller = compared.components["valve"], compared.components["controller"]
    assert (valve.trials, valve.failures, valve.estimate) == (50, 2, pytest.approx(0.96))
    assert valve.lower_bound == pytest.approx(stats.beta.ppf(0.1, 48, 3))
    assert controller.estimate == pytest.approx(math.exp(-1.5 / 150))
    assert controller.lower_bound == pytest.approx(math.exp(-1.5 * stats.chi2.ppf(0.9, 4) / 300))


def test_a_comparison_has_every_method_or_the_reason_why_not(compared):
    guarantees = {name: result.guarantee for name, result in compared.methods.items()}
    proved = {"exact": "proved", "sequential": "proved"}
    assert guarantees == {**proved, "normal": "approximate", "posterior": "assumed"}
    assert list(compared.not_applicable) == ["lindstrom-madden", "weakest-link", "pavlov"]
    assert "Left out: weakest-link covers only a series" in repr(compared)
    assert any(warning.startswith("normal: ") for warning in compared.warnings)


def test_the_posterior_reports_its_blocks_and_equivalent_tests(compared):
    # Recomputed independently from Lukin and Sukhoruchenkov (2010), table 1.
    data = compared.methods["posterior"].to_dict()
    found = data["estimate"], data["sd"], data["lower_bound"]
    assert found == pytest.approx((0.9531, 0.0192, 0.9274), abs=3e-4)
    assert data["equivalent"] == {"trials": pytest.approx(122, abs=3), "failures": 5}
    assert data["blocks"]["feed"]["lower_bound"] == pytest.approx(0.970, abs=0.002)
    assert data["components"]["valve"]["posterior"]["mean"] == pytest.approx(49 / 52)


def test_a_result_is_frozen_and_travels(compared):
    with pytest.raises(dataclasses.FrozenInstanceError):
        compared.met = False
    data = json.loads(json.dumps(compared.to_dict(), allow_nan=False))
    assert pickle.loads(pickle.dumps(compared)).to_dict() == data
    assert "upper_bound" not in data
    assert data["methods"]["normal"]["worst_case"] is None


def test_a_name_stays_text_in_a_notebook():
    assert "<b>" not in assess(Study({"<b>": PassFail(5, 0)}, title="<b>"))._repr_html_()


def test_a_bound_that_equals_the_requirement_meets_it():
    assert assess(pass_fail([(0, 1)], reliability=0.1)).met
    assert assess(pass_fail([(0, 29)] * 100, reliability=0.9, confidence=0.95)).met
    assert not assess(pass_fail([(0, 28)] * 100, reliability=0.9, confidence=0.95)).met


def test_the_printed_bound_is_on_the_right_side_of_the_requirement():
    result = assess(pass_fail([(0, 27)], reliability=0.918251))  # 0.1 ** (1 / 27) = 0.9182542...
    assert repr(result).startswith("Met: reliability is at least 0.918254 ")


def test_a_verdict_that_the_proof_does_not_cover_is_not_met(monkeypatch):
    exact_answering(monkeypatch, Bound(0.1056, "proof", "", searched=0.1050))
    result = assess(pass_fail([(1, 40)], reliability=0.9))
    assert result.lower_bound == result.proved_bound < 0.9 < result.searched_bound
    assert result.met is False
    assert repr(result).startswith("Not met: reliability is at least 0.8997 with")


@pytest.mark.parametrize(
    ("derivation", "opening", "label"),
    [
        ("search", "Met by a search, with no proof:", "searched, not proved"),
        ("approximation", "Met by an approximation, with no proof:", "approximate"),
    ],
)
def test_a_bound_with_no_proof_says_so_in_the_first_line(monkeypatch, derivation, opening, label):
    exact_answering(monkeypatch, Bound(0.1, derivation, ""))
    headline = repr(assess(pass_fail([(1, 40)], reliability=0.9))).splitlines()[0]
    assert headline.startswith(opening)
    assert f"({label})" in headline


@pytest.mark.parametrize(("failures", "upper", "met"), [(4, 0.909787, True), (5, 0.873074, False)])
def test_the_production_stage_judges_by_the_upper_bound(failures, upper, met):
    # Tsarev and Tsarev (2023), recomputed.
    result = assess(pass_fail([(failures, 20)], reliability=0.9), stage="production")
    assert (result.upper_bound, result.met) == (pytest.approx(upper, abs=1e-6), met)
    assert result.lower_bound is None
    assert result.consumer_risk == pytest.approx(stats.binom.cdf(4, 20, 0.1), abs=1e-4)
    assert "one passed test is enough" in " ".join(repr(result).split())


def test_only_the_exact_method_has_a_production_stage():
    study = pass_fail([(1, 20), (0, 20)], reliability=0.9)
    with pytest.raises(InputError, match="only a lower bound"):
        assess(study, method="normal", stage="production")
    assert list(assess(study, compare=True, stage="production").methods) == ["exact"]


@pytest.mark.parametrize("method", ["exact", "lindstrom-madden", "weakest-link"])
def test_a_floor_is_an_assumption_and_comes_with_its_risk(method):
    # Tsarev and Tsarev (2023) print 7 trials, which reach only 0.8956.
    seven, eight = (
        assess(pass_fail([(0, n)], reliability=0.9, confidence=0.95, floor=0.7), method=method)
        for n in (7, 8)
    )
    assert (seven.lower_bound, seven.met) == (pytest.approx(0.8956, abs=1e-4), False)
    assert (eight.met, eight.guarantee, eight.proved_bound) == (True, "assumed", None)
    assert eight.consumer_risk == pytest.approx(0.9**8, abs=1e-4)
    assert "43.1% of the time" in " ".join(repr(eight).split())


def test_a_floor_above_the_requirement_passes_anything():
    result = assess(pass_fail([(3, 3)], reliability=0.9, floor=0.95))
    assert (result.lower_bound, result.met, result.consumer_risk) == (pytest.approx(0.95), True, 1)


def test_a_floor_with_no_requirement_has_the_risk_of_its_own_claim():
    result = assess(pass_fail([(0, 8)], floor=0.7))
    assert result.consumer_risk == pytest.approx(result.lower_bound**8, abs=1e-4)


def exclusive_or(components):
    units = Node("unit", "a"), Node("unit", "b"), Node("not", children=(0,))
    gates = Node("not", children=(1,)), Node("vote", k=2, children=(0, 3))
    top = Node("vote", k=2, children=(1, 2)), Node("vote", k=1, children=(4, 5))
    return Study(components, _origin=Origin(logic=Logic((*units, *gates, *top))))


def test_stated_probabilities_give_an_exact_value_even_with_negation():
    result = assess(exclusive_or({"a": Known(0.9), "b": Known(0.8)}), compare=True)
    assert result.lower_bound == result.estimate == pytest.approx(0.9 * 0.2 + 0.1 * 0.8)
    assert "confidence" not in repr(result)


def test_negation_with_test_results_is_refused():
    with pytest.raises(InputError, match="negation"):
        assess(exclusive_or({"a": Known(0.9), "b": PassFail(10, 0)}))


def test_a_tiny_probability_keeps_its_digits():
    result = assess(Study({"a": Known(unreliability=1e-7)}, "parallel(a * 2)"))
    assert result.unreliability_bound == pytest.approx(1e-14, rel=1e-12, abs=0)


def test_whole_system_tests_that_contradict_stated_values_are_pointed_out():
    result = assess(Study({"a": Known(0.999)}, system_trials=10, system_failures=2))
    assert ["not used" in result.warnings[0], "contradict" in result.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"method": "exakt"}, "Did you mean 'exact'"),
        ({"stage": "prod"}, "stage"),
        ({"prior": "jeffreys"}, "only the posterior"),
        ({"time_limit": 0}, "time_limit"),
        ({"confidence": 90}, "0.9"),
    ],
)
def test_bad_arguments_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        assess(pass_fail([(0, 5)]), **keys)


def test_a_floor_does_not_hide_that_the_bound_under_it_has_no_proof(monkeypatch):
    exact_answering(monkeypatch, Bound(0.1, "search", ""))
    headline = repr(assess(pass_fail([(0, 8)], reliability=0.9, floor=0.95))).splitlines()[0]
    assert "(searched, not proved, assumed floor of 0.95)" in headline


def test_a_search_that_ran_out_of_time_meets_nothing():
    result = assess(ladder(4), reliability=0.5, time_limit=1e-9)
    assert (result.guarantee, result.met) == ("approximate", False)
    assert "the search ran out of time, so it counts as not met" in " ".join(repr(result).split())
