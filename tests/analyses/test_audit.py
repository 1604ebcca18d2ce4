"""The audit, against coverages summed independently."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from scipy import stats

from studies import pass_fail
from surebound import InputError, Known, PassFail, Study, TimeOnTest, assess, audit
from surebound._methods.coverage import search


@pytest.fixture(scope="module")
def two_in_series():
    return audit(pass_fail([(0, 20), (1, 20)]))


@pytest.fixture
def simulating(monkeypatch):
    for name in ("_AMPLE", "_SPARING"):
        monkeypatch.setattr(search, name, replace(getattr(search, name), outcomes=0, anchors=4))


def summed_coverage(sizes, structure, method, found):
    """By `assess` on every outcome, and SciPy's binomial."""
    total = 0
    for failures in itertools.product(*(range(n + 1) for n in sizes)):
        rows = zip(failures, sizes, found.at.values(), strict=True)
        chance = math.prod(stats.binom.pmf(m, n, 1 - p) for m, n, p in rows)
        study = pass_fail(list(zip(failures, sizes, strict=True)), structure)
        total += chance * (assess(study, method=method).lower_bound <= found.true_reliability)
    return total


def test_normal_falls_far_short_and_exact_keeps_its_word(two_in_series):
    methods = two_in_series.methods
    assert methods["normal"].lowest_coverage < 0.1
    assert methods["weakest-link"].lowest_coverage < 0.8
    # No higher bound would be valid, so there is a state where it has nothing to spare.
    assert 0.9 <= methods["exact"].lowest_coverage < 0.901
    assert all(found.standard_error == 0 and found.complete for found in methods.values())
    assert repr(two_in_series).startswith("Holding 90% confidence at every state tried: exact")


def test_the_state_reported_has_the_reliability_reported(two_in_series):
    for found in two_in_series.methods.values():
        assert math.prod(found.at.values()) == pytest.approx(found.true_reliability)


@pytest.mark.parametrize(
    ("method", "structure"),
    [("exact", "parallel(a, b)"), ("weakest-link", None), ("normal", None), ("posterior", None)],
)
def test_the_coverage_is_that_summed_over_every_outcome(method, structure):
    found = audit(pass_fail([(0, 3), (1, 4)], structure), method=method).methods[method]
    assert found.lowest_coverage == pytest.approx(summed_coverage((3, 4), structure, method, found))


@pytest.mark.parametrize("method", ["exact", "weakest-link"])
def test_a_simulation_agrees_with_the_sum_within_its_standard_error(simulating, method):
    found = audit(pass_fail([(0, 4), (1, 5)]), method=method).methods[method]
    expected = summed_coverage((4, 5), None, method, found)
    assert 0 < found.standard_error < 0.004
    assert found.lowest_coverage == pytest.approx(expected, abs=3 * found.standard_error)


@pytest.mark.parametrize("method", ["exact", "lindstrom-madden", "posterior"])
def test_the_seed_alone_decides_the_result(simulating, method):
    study = pass_fail([(0, 6), (1, 9)])
    alone = audit(study, method=method, seed=5)
    with ThreadPoolExecutor(3) as executor:
        assert audit(study, method=method, seed=5, executor=executor) == alone
    assert audit(study, method=method, seed=6).methods != alone.methods


def test_time_on_test_stated_values_and_whole_system_tests_are_audited():
    components = {"a": TimeOnTest(12, 1), "b": PassFail(0, 0), "k": Known(0.99)}
    study = Study(components, mission_time=1, system_trials=8, system_failures=0)
    found = audit(study, method="exact").methods["exact"]
    assert 0.9 <= found.lowest_coverage < 0.91
    assert found.at["k"] == pytest.approx(0.99)


def test_a_bound_that_is_always_zero_always_holds():
    found = audit(pass_fail([(0, 0), (0, 5)]), method="exact").methods["exact"]
    assert found.lowest_coverage == pytest.approx(1)


def test_running_out_of_time_is_said_and_invents_nothing():
    result = audit(pass_fail([(0, 20), (1, 20)]), method="posterior", time_limit=1e-9)
    assert result.methods["posterior"].lowest_coverage is None
    assert "time limit" in result.warnings[0]
    assert "No coverage could be measured" in repr(result)


def test_what_cannot_be_audited_is_refused():
    with pytest.raises(InputError, match="no bound to audit"):
        audit(Study({"a": Known(0.9)}))
    with pytest.raises(InputError, match="only a series"):
        audit(pass_fail([(0, 5)], "parallel(a * 2)"), method="weakest-link")
    with pytest.raises(InputError, match="not an executor"):
        audit(pass_fail([(0, 5)]), executor=2)
