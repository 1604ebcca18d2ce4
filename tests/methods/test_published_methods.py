"""The Lindstrom–Madden, weakest-link, Pavlov and normal methods."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from studies import bundled, pass_fail
from surebound import InputError, Known, PassFail, Study, TimeOnTest, assess
from surebound._methods.table import METHODS, method_for
from surebound._model.progress import Deadline
from surebound._proof.problem import Problem

FOUR_IN_SERIES = [(0, 20), (1, 50), (1, 100), (4, 400)]
SERIES_METHODS = ("lindstrom-madden", "weakest-link")


def clopper_pearson(trials, failures, confidence=0.9):
    return stats.beta.ppf(1 - confidence, trials - failures, failures + 1)


def test_lindstrom_madden_gives_the_recomputed_bracket():
    result = assess(pass_fail(FOUR_IN_SERIES), method="lindstrom-madden")
    assert result.lower_bound == pytest.approx(0.833261, abs=1e-6)
    assert result.bracket == pytest.approx((0.833261, 0.891251), abs=1e-6)
    assert result.guarantee == "approximate"
    assert "0.8332 to 0.8912" in repr(result)


def test_lindstrom_madden_agrees_with_the_r_package_serieslcb():
    result = assess(pass_fail([(0, 35), (3, 100), (1, 60)]), method="lindstrom-madden")
    assert result.lower_bound == pytest.approx(0.869394, abs=1e-6)


@pytest.mark.parametrize(("failures", "trials"), [(1, 3), (1, 10), (3, 7), (7, 49), (29, 100)])
def test_whole_failures_are_not_rounded_down_further(failures, trials):
    result = assess(pass_fail([(failures, trials), (0, 500)]), method="lindstrom-madden")
    assert result.bracket == pytest.approx([clopper_pearson(trials, failures)] * 2)


def test_weakest_link_is_the_lowest_own_bound_and_warns_that_it_overstates():
    result = assess(pass_fail(FOUR_IN_SERIES), method="weakest-link")
    assert result.lower_bound == pytest.approx(
        min(clopper_pearson(n, m) for m, n in FOUR_IN_SERIES)
    )
    assert result.lower_bound > 0.870783  # The exact bound, recomputed independently.
    assert result.guarantee == "approximate"
    assert "overstates" in result.warnings[0]


@pytest.mark.parametrize("method", SERIES_METHODS)
@pytest.mark.parametrize("system_trials", [0, 12])
def test_with_no_failures_the_series_methods_are_exact(method, system_trials):
    # Solovyov and Mirny: three copies tested 60 times are worth 20 trials of the three.
    components = {"a": PassFail(50, 0), "b": PassFail(60, 0), "c": TimeOnTest(54, 0)}
    keys = {"system_trials": system_trials, "system_failures": 0, "mission_time": 2}
    result = assess(Study(components, "series(a, b * 3, c)", **keys), method=method)
    assert result.lower_bound == pytest.approx(0.1 ** (1 / (20 + system_trials)))
    assert result.guarantee == "proved"


@pytest.mark.parametrize("method", SERIES_METHODS)
def test_stated_components_multiply_and_may_be_redundant(method):
    study = Study({"a": PassFail(10, 1), "k": Known(0.9)}, "series(a, parallel(k * 2))")
    assert assess(study, method=method).lower_bound == pytest.approx(0.663152 * 0.99, abs=1e-6)


@pytest.mark.parametrize("method", SERIES_METHODS)
def test_the_series_methods_refuse_redundancy(method):
    with pytest.raises(InputError, match=r"only a series.*valve.*exact method"):
        assess(bundled("five-elements"), method=method)


def test_normal_gives_the_recomputed_values_for_the_five_elements():
    result = assess(bundled("five-elements"), method="normal")
    found = result.estimate, result.sd, result.lower_bound
    assert found == pytest.approx((0.97980, 0.01177, 0.96471), abs=1e-5)


def test_normal_warns_that_it_claims_certainty():
    result = assess(pass_fail([(0, 3), (0, 1)]), method="normal")
    assert result.lower_bound == 1
    assert "claims certainty" in result.warnings[0]


def test_whole_system_tests_add_to_the_equivalent_item():
    study = pass_fail([(1, 20), (2, 50)], system_trials=10, system_failures=1)
    expected = clopper_pearson(30, 20 * (1 - 0.95 * 0.96) + 1)
    assert assess(study, method="lindstrom-madden").lower_bound == pytest.approx(expected)
    assert assess(study, method="weakest-link").lower_bound == pytest.approx(clopper_pearson(30, 2))


def test_normal_pools_whole_system_tests_like_more_trials_of_a_lone_component():
    study = pass_fail([(2, 40)], system_trials=10, system_failures=3)
    expected = 0.9 - stats.norm.ppf(0.9) * math.sqrt(0.9 * 0.1 / 49)
    assert assess(study, method="normal").lower_bound == pytest.approx(expected)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "pavlov"])
@pytest.mark.parametrize("counts", [[(1, 20), (2, 50)], [(0, 20), (0, 50)], [(0, 0), (0, 50)]])
def test_no_method_ignores_failures_of_the_whole_system(method, counts):
    bounds = [
        assess(pass_fail(counts, system_trials=10, system_failures=m), method=method).lower_bound
        for m in (0, 3)
    ]
    assert bounds[1] < bounds[0] - 0.01


@pytest.mark.parametrize("method", [*SERIES_METHODS, "normal"])
def test_many_outcomes_at_once_give_the_bounds_of_each_alone(method):
    components = {"a": PassFail(4, 0), "b": TimeOnTest(9, 0), "k": Known(0.99)}
    keys = {"system_trials": 2, "system_failures": 0, "mission_time": 1}
    study = Study(components, "series(a * 2, b, k)", **keys)
    problem = Problem.of(study)
    outcomes = np.indices((5, 4, 1, 3)).reshape(4, -1).astype(float)
    each = method_for(study, method, problem)
    alone = [
        each.plain_bound(problem.with_evidence(failures=x), each.aim, Deadline())
        for x in outcomes.T
    ]
    together = each.hazards(outcomes)
    assert together == pytest.approx([bound.hazard for bound in alone])


def test_weakest_link_accepts_the_papers_own_plan_which_the_exact_bound_rejects():
    study = pass_fail([(1, 46), *[(0, 29)] * 4], reliability=0.9, confidence=0.95)
    weakest, exact = assess(study, method="weakest-link"), assess(study)
    assert (weakest.met, exact.met) == (True, False)
    assert weakest.lower_bound == pytest.approx(0.900976, abs=1e-6)
    assert exact.searched_bound == pytest.approx(0.890204, abs=1e-6)
    assert "just one element it can overstate" in weakest.warnings[0]
    assert not assess(pass_fail([(1, 46)]), method="weakest-link").warnings


def test_pavlov_gives_the_requirement_at_the_papers_life():
    study = bundled("duplicated")
    result = assess(study, method="pavlov", mission_time=45.2756)
    assert result.lower_bound == pytest.approx(0.9, abs=1e-6)
    assert result.guarantee == "approximate"
    assert "proved confidence is 90.25%" in result.basis
    with pytest.raises(InputError, match="tests of the whole system"):
        assess(replace(study, system_trials=3, system_failures=1), method="pavlov", mission_time=9)


def test_pavlov_counts_copies_and_operating_times():
    parts = {"a": TimeOnTest(900, 0, operating_time=2), "b": TimeOnTest(500, 0)}
    study = Study(parts, "series(a * 3, parallel(b * 2) * 2)", mission_time=10)
    mean = math.log(10)
    expected = math.exp(-3 * mean * 2 / 900 - 2 * (mean * 10 / 500) ** 2)
    assert assess(study, method="pavlov").lower_bound == pytest.approx(expected)


def test_normal_gives_every_block_and_component():
    result = assess(bundled("five-elements"), method="normal")
    data = result.to_dict()
    assert data["blocks"]["main_line"]["sd"] == pytest.approx(0.041, abs=5e-4)
    valve, z = data["components"]["valve"], stats.norm.ppf(0.9)
    assert valve["sd"] == pytest.approx(math.sqrt(0.96 * 0.04 / 49))
    assert valve["normal_bound"] == pytest.approx(0.96 - z * valve["sd"])
    assert valve["lower_bound"] == pytest.approx(clopper_pearson(50, 2))
    for block in data["blocks"].values():
        assert block["lower_bound"] == pytest.approx(block["estimate"] - z * block["sd"])
    assert "block main_line" in repr(result)
