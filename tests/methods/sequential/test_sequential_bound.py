"""The sequential bound, against values and chances that were worked out independently."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize

from random_studies import long_series
from studies import pass_fail
from surebound import InputError, Known, PassFail, Study, TimeOnTest, assess
from surebound._methods.aim import Aim
from surebound._methods.exact import worst_states
from surebound._methods.exact.lower import lower_bound
from surebound._methods.sequential.weights import weights_of
from surebound._model.progress import Deadline
from surebound._model.study import overridden
from surebound._planning.cautions import top_up_risk
from surebound._proof.problem import Problem
from surebound._proof.sequential import budget, failure_free


def one_item(failures, alpha=0.1):
    return budget(np.array([float(failures)]), np.ones(1), alpha)


def sequential(study, **keys):
    return assess(study, method="sequential", **keys)


def weights(study):
    return weights_of(study, Problem.of(study).system).tolist()


def test_the_budgets_and_sizes_of_one_item():
    expected = [3.111347, 5.448183, 7.450434, 9.293351]
    assert [one_item(d) for d in range(4)] == pytest.approx(expected, abs=1e-6)
    for failures, trials in enumerate((61, 108, 148, 185)):
        studies = [pass_fail([(failures, n)], reliability=0.95) for n in (trials - 1, trials)]
        assert [sequential(study).met for study in studies] == [False, True]


@pytest.mark.parametrize("alpha", [0.9, 0.1, 1e-12])
@pytest.mark.parametrize("failures", [(0, 0), (3, 40), (2000, 5)])
def test_the_budget_solves_its_integral(failures, alpha):
    value = budget(np.array(failures, dtype=float), np.array([1, 0.3]), alpha)

    def integrand(c):
        lost = failures[0] * math.log1p(-c) + failures[1] * math.log1p(-0.3 * c)
        return 2 * c * math.exp(c * value + lost)

    found = integrate.quad(integrand, 0, 1, points=[0.01, 0.1], epsabs=0, epsrel=1e-11)[0]
    assert found * alpha == pytest.approx(1, rel=1e-8)


def test_the_true_risk_of_testing_one_item_on_for_1500_trials():
    failures = np.arange(200)
    passes_at = np.array([d + one_item(d) / -math.log(0.95) for d in failures])
    going, risk = (failures == 0) * 1.0, 0.0
    for trials in range(1, 1501):
        going = 0.95 * going + 0.05 * np.append(0, going[:-1])
        risk += going[passes_at <= trials].sum()
        going[passes_at <= trials] = 0
    assert risk == pytest.approx(0.0867, abs=5e-5)


def test_one_top_up_of_a_fixed_test():
    assert top_up_risk(0.95, 0.1) == pytest.approx(0.160, abs=5e-4)
    # Two trials, then three in all after one failure or five after two.
    assert top_up_risk(0.1, 0.05) == pytest.approx(0.01 + 0.18 * 0.1 + 0.81 * 0.001)
    assert top_up_risk(1 - 1e-15, 0.1) == pytest.approx(top_up_risk(0.99999, 0.1), abs=1e-4)


def test_a_series_with_planned_sizes():
    rows = {"a": (60, 0, 50), "b": (100, 1, 100), "c": (200, 2, 200)}
    result = sequential(Study({k: PassFail(n, m, planned=p) for k, (n, m, p) in rows.items()}))
    assert dict(result.weights) == {"a": 1, "b": 0.5, "c": 0.25}
    assert -49.5 * math.log(result.lower_bound) == pytest.approx(4.322990, abs=1e-6)
    assert (result.lower_bound, result.guarantee) == (pytest.approx(0.916372, abs=1e-6), "proved")


@pytest.mark.parametrize(("trials", "failures"), [(1, 0), (7, 2), (5000, 1), (3, 3)])
def test_tests_of_the_whole_system_are_one_more_term(trials, failures):
    study = pass_fail([(1, 20), (0, 30)], "parallel(a * 2)")
    study = replace(study, system_trials=trials, system_failures=failures)

    def hazard(theta):
        return -math.log1p(-(math.expm1(-theta) ** 2))

    def spent(theta):
        return 19 * theta + (trials - failures) * hazard(theta) - one_item(1 + failures)

    expected = hazard(optimize.brentq(spent, 0, 5, xtol=1e-14))
    assert -math.log(sequential(study).lower_bound) == pytest.approx(expected, rel=1e-8)


def test_very_many_failures_do_not_underflow():
    study = pass_fail([(5000, 100_000)], system_trials=1, system_failures=0)
    assert sequential(study).lower_bound == pytest.approx(math.exp(-one_item(5000) / 95_000))


def test_time_on_test_a_shape_and_a_stated_value():
    parts = {"a": TimeOnTest(failures=1, units=5, duration=40, shape=2), "k": Known(0.99)}
    result = sequential(Study(parts, mission_time=10))
    assert result.lower_bound == pytest.approx(0.99 * math.exp(-5.448183 / 80))
    assert result.components["a"].lower_bound == pytest.approx(math.exp(-5.448183 / 80))


def mixed(trials, failures, times):
    parts = {
        "a": PassFail(trials, failures, planned=200),
        "b": TimeOnTest(failures=failures, times=times, shape=2, planned=900),
        "c": PassFail(2 * trials, 0),
        "d": PassFail(trials, failures, planned=300),
        "k": Known(failure_rate=1e-4),
    }
    structure = "series(a, parallel(b * 2), c, parallel(d, k))"
    return Study(parts, structure, reliability=0.97, mission_time=5)


def test_no_result_size_reached_or_flag_moves_the_weights():
    study = mixed(0, 0, [])
    own = weights(study)
    assert all(0 < weight <= 1 for weight in own)
    assert weights(mixed(70, 3, [5, 80, 900])) == own
    assert weights(replace(study, system_trials=9, system_failures=1, floor=0.8)) == own
    assert weights(overridden(study, reliability=0.5, confidence=0.99, mission_time=70)) == own
    assert weights(replace(study, reliability=0.5)) != own


def test_a_floor_moves_no_weight_and_is_passed_in_the_end():
    study = pass_fail([(0, 30), (1, 20)], "series(a, parallel(b * 2))", reliability=0.97)
    floored = sequential(replace(study, floor=0.9))
    assert floored.weights == sequential(study).weights
    assert (floored.guarantee, floored.consumer_risk) == ("assumed", 1)


def test_a_fitted_shape_is_refused():
    study = Study({"a": TimeOnTest(failures=0, times=[9])}, mission_time=1)
    system = Problem.of(study).system
    object.__setattr__(study.components["a"], "shape", "fit")
    with pytest.raises(InputError, match="fitted to the results"):
        weights_of(study, system)


@pytest.mark.parametrize("seed", range(2))
def test_sparing_the_search_of_parts_with_a_low_ceiling_changes_no_bound(seed):
    study = long_series(seed, 32, 6)
    problem = Problem.of(study)
    # Large weights for the single elements, so that a redundant part holds the worst case.
    whole = failure_free(problem, np.append(np.where(problem.size > 500, 1, 0.02), 1))
    each_alone = whole.system.hazard(worst_states(whole, Deadline())).max()
    assert lower_bound(whole, Aim(prove=False)).hazard == pytest.approx(each_alone, rel=1e-9)


def test_choosing_the_next_component_by_the_results_keeps_the_confidence():
    """Each batch goes to the component with the fewer passes. One of them bears all the hazard."""
    rng, verdicts = np.random.default_rng(0), {}
    study = pass_fail([(0, 0), (0, 0)])
    problem, required, accepted = Problem.of(study), -math.log(0.8), 0
    for _ in range(400):
        trials, failures = np.zeros(2), np.zeros(2)
        for _ in range(16):
            row = np.argmin(trials - failures)
            trials[row] += 5
            failures[row] += rng.binomial(5, (0.2001, 0)[row])
            if (key := (*trials, *failures)) not in verdicts:
                now = problem.with_evidence(size=trials, failures=failures)
                verdicts[key] = lower_bound(failure_free(now, np.ones(3))).meets(required)
            if verdicts[key]:
                accepted += 1
                break
    assert 0.02 < accepted / 400 <= 0.1


def test_pooled_failures_keep_the_bound_of_redundant_modules_below_the_truth():
    structure = "series({})".format(", ".join(f"parallel({name} * 2)" for name in "abcde"))
    found = sequential(pass_fail([(3000, 100_000)] * 5, structure)).lower_bound
    assert found == pytest.approx(1 - math.expm1(-one_item(15_000) / 97_000) ** 2)
    assert 0.978 < found < 0.979
