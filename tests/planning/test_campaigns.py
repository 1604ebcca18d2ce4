"""The audit that plays whole campaigns: plan, test, assess and top up."""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import pytest
from scipy import stats

from studies import pass_fail
from surebound import InputError, PassFail, Study, TimeOnTest, audit, size
from surebound._audit import campaigns
from surebound._planning.cautions import top_up_risk


@pytest.fixture
def few(monkeypatch):
    return lambda count: monkeypatch.setattr(campaigns, "CAMPAIGNS", count)


def test_two_rounds_of_one_item_have_the_risk_of_one_top_up():
    found = audit(pass_fail([(0, 9)], reliability=0.5), method="exact", rounds=2).accepted["exact"]
    # Four trials, then 7, 9, 12 or 14 in all after one to four failures.
    expected = (1 + 4 / 2**3 + 6 / 2**5 + 4 / 2**8 + 1 / 2**10) / 16
    assert top_up_risk(0.5, 0.1) == pytest.approx(expected)
    assert found.by_round[0] == pytest.approx(found.true_reliability**4)
    assert found.share == pytest.approx(expected, abs=3 * found.standard_error)
    assert found.standard_error < 0.005


def test_topping_up_a_series_breaks_the_exact_bound_and_not_the_sequential(few):
    few(50)
    result = audit(pass_fail([(0, 9), (1, 9)], reliability=0.44, confidence=0.8), rounds=2)
    exact, sequential = result.accepted["exact"], result.accepted["sequential"]
    assert exact.by_round[0] <= 0.2 < exact.share - 5 * exact.standard_error
    assert sequential.by_round[0] < sequential.share < 0.2 - 3 * sequential.standard_error
    assert 0.439 < exact.true_reliability < 0.44
    assert [word in repr(result) for word in ("too often", "holds")] == [True, True]
    assert result.plot().get_label().startswith("How often a system")


def test_an_executor_has_no_effect_on_time_on_test_and_whole_system_tests(few):
    few(8)
    parts = {"a": TimeOnTest(failures=1, units=3, duration=2, shape=2), "b": PassFail(0, 0, cost=9)}
    study = Study(parts, reliability=0.7, confidence=0.6, mission_time=1, system_cost=5)
    with ThreadPoolExecutor(2) as executor:
        pooled = audit(study, method="sequential", rounds=2, executor=executor)
    assert pooled == audit(study, method="sequential", rounds=2)
    assert pooled.accepted["sequential"].campaigns == 8


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"rounds": 11}, "10 at most"),
        ({"rounds": 0}, "rounds"),
        ({"rounds": 2, "method": "normal"}, "exact or sequential"),
        ({"rounds": 2}, "needs a required reliability"),
    ],
)
def test_what_cannot_be_played_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        audit(pass_fail([(0, 9)]), **keys)


def test_each_top_up_of_one_item_raises_the_risk_further():
    """By recursion over the failures so far, with the sizes that `size` gives for them."""
    sizes = [size(0.95, failures=count).trials for count in range(60)]
    going, risks = {(0, 0): 1.0}, [0.0]
    for _ in range(6):
        later = defaultdict(float)
        risks.append(risks[-1])
        for (failed, run), chance in going.items():
            masses = stats.binom.pmf(range(60 - failed), sizes[failed] - run, 0.05)
            risks[-1] += chance * masses[0]
            for more, mass in enumerate(masses[1:], 1):
                later[failed + more, sizes[failed]] += chance * mass
        going = {state: chance for state, chance in later.items() if chance > 1e-8}
    assert [round(risks[rounds], 3) for rounds in (1, 2, 3, 6)] == [0.099, 0.160, 0.206, 0.292]
    assert top_up_risk(0.95, 0.1) == pytest.approx(risks[2])
