import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from random_studies import small_system
from surebound import Known, PassFail, Study, TimeOnTest
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._methods.exact.upper import upper_bound
from surebound._model.progress import Deadline
from surebound._proof.problem import Problem


def bound(study, deadline=None, **aim):
    return lower_bound(Problem.of(study), Aim(**aim), deadline)


@pytest.mark.parametrize("seed", range(9))
def test_failures_and_confidence_never_raise_it_and_order_changes_nothing(seed):
    study = small_system(seed, count=2 + seed % 3, most_failures=6)
    hazard = bound(study).hazard
    name, part = list(study.components.items())[seed % len(study.components)]
    worse = {**study.components, name: replace(part, failures=part.failures + 1)}
    assert bound(replace(study, components=worse)).hazard >= hazard * (1 - 1e-7)
    assert bound(replace(study, confidence=0.95)).hazard > hazard
    backward = dict(reversed(list(study.components.items())))
    assert bound(replace(study, components=backward)).hazard == pytest.approx(hazard, rel=1e-6)
    assert upper_bound(Problem.of(study)).hazard < hazard


@pytest.mark.parametrize("failures", [0, 1])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_close_verdict_is_proved(failures, side):
    parts = {"a": PassFail(30, failures), "b": PassFail(40, 0), "c": TimeOnTest(25, 0)}
    study = Study(parts, "k_of_n(2, a, b, c)", mission_time=1)
    required = bound(study).searched * (1 + side * 1e-4)
    result = bound(study, required=required)
    assert result.guarantee == "proved"
    assert result.meets(required) == (side > 0)
    assert (result.hazard <= required) == (side > 0)


def test_out_of_time_the_proof_is_only_looser():
    study = small_system(3, count=5)
    result = bound(study, deadline=Deadline(0))
    assert result.guarantee == "proved"
    assert result.hazard > bound(study, close=False).hazard


@pytest.mark.parametrize("confidence", [0.01, 0.9, 0.9999999])
@pytest.mark.parametrize("trials", [1, 7, 10**9])
def test_one_component_is_clopper_pearson(trials, confidence):
    for failures in {0, 1, min(trials, 5)}:
        result = bound(Study({"a": PassFail(trials, failures)}, confidence=confidence))
        chance = stats.binom.cdf(failures, trials, result.unreliability)
        assert chance == pytest.approx(1 if failures == trials else 1 - confidence, rel=1e-6)


def test_a_billion_trials_are_the_poisson_limit():
    def hazard(kind):
        parts = {"a": kind(10**9, 3), "b": kind(3 * 10**9 + 7, 2), "c": kind(10**8, 1)}
        result = bound(Study(parts, mission_time=1, confidence=0.9999999))
        assert result.guarantee == "proved"
        return result.hazard

    assert hazard(PassFail) == pytest.approx(hazard(TimeOnTest), rel=1e-3)


def test_equal_times_on_test_in_series_pool_their_failures():
    parts = {f"c{index}": TimeOnTest(100, index % 3) for index in range(30)}
    result = bound(Study(parts, mission_time=1))
    assert result.guarantee == "proved"
    assert result.hazard == pytest.approx(stats.gamma.ppf(0.9, 31) / 100)


@pytest.mark.parametrize("failures", [0, 2])
def test_known_untested_and_irrelevant_components(failures):
    tested = PassFail(30, failures)
    own = 1 - stats.beta.ppf(0.9, failures + 1, 30 - failures)

    def reliability(other, structure):
        return bound(Study({"a": tested, "b": other}, structure)).reliability

    assert reliability(Known(0.9), "series(a, b)") == pytest.approx(0.9 * own)
    assert reliability(Known(0.9), "parallel(a, b)") == pytest.approx(1 - 0.1 * (1 - own))
    assert reliability(PassFail(0, 0), "parallel(a, b)") == pytest.approx(own)
    assert reliability(PassFail(0, 0), "series(a, b)") == 0
    assert reliability(PassFail(5, 5), "series(a, b)") == 0
    assert reliability(PassFail(9, 4), "series(a, parallel(a, b))") == pytest.approx(own)


def test_known_components_can_make_the_worst_case_use_two_parts():
    parts = {"a": PassFail(2, 0), "b": PassFail(2, 0), "k": Known(0.9)}
    result = bound(Study(parts, "series(parallel(a, k * 1), parallel(b, k * 1))"))
    assert result.guarantee == "proved"
    assert result.reliability == pytest.approx((1 - 0.1 * (1 - 0.1**0.25)) ** 2)


def test_whole_system_tests_with_no_failures_add_to_a_series():
    parts = {"a": PassFail(20, 0), "b": PassFail(35, 0)}
    result = bound(Study(parts, system_trials=9, system_failures=0))
    assert result.hazard == pytest.approx(math.log(10) / 29, rel=1e-12)


def test_whole_system_tests_stand_alone_where_a_component_is_untested():
    parts = {"a": PassFail(0, 0), "b": PassFail(35, 1)}
    result = bound(Study(parts, system_trials=10, system_failures=1))
    assert result.reliability == pytest.approx(stats.beta.ppf(0.1, 9, 2))


def test_system_failures_that_the_components_cannot_explain_warn():
    parts = {"a": PassFail(1000, 0), "b": PassFail(1000, 0)}
    result = bound(Study(parts, "parallel(a, b)", system_trials=5, system_failures=2))
    assert "more often than its components can explain" in result.warnings[0]


def test_a_long_series_with_no_failures_does_not_underflow():
    result = bound(Study({f"c{index}": PassFail(1, 0) for index in range(2000)}))
    assert result.reliability == pytest.approx(0.1)
    assert np.count_nonzero(result.worst_case) == 1
