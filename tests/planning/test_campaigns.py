"""The audit that plays whole campaigns: plan, test, assess and top up."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from studies import pass_fail
from surebound import InputError, PassFail, Study, TimeOnTest, audit
from surebound._planning.audit import campaigns


@pytest.fixture
def few(monkeypatch):
    return lambda count: monkeypatch.setattr(campaigns, "CAMPAIGNS", count)


def test_topping_up_breaks_the_exact_bound_and_not_the_sequential(few):
    few(400)
    result = audit(pass_fail([(0, 9), (1, 9)], reliability=0.7), rounds=3)
    exact, sequential = result.accepted["exact"], result.accepted["sequential"]
    assert exact.share > 0.1 + 3 * exact.standard_error
    assert 0.02 < sequential.share <= 0.1
    # The first round passes only with no failure, in 7 and in 9 trials of each.
    for found, trials in ((exact, 7), (sequential, 9)):
        assert found.by_round[0] == pytest.approx(0.7**trials, abs=0.03)
        assert 0.699 < found.true_reliability < 0.7
    assert "too often" in repr(result)
    assert result.plot().get_label().startswith("How often a system")


def test_an_executor_has_no_effect_on_time_on_test_and_whole_system_tests(few):
    few(16)
    parts = {"a": TimeOnTest(failures=1, units=3, duration=2, shape=2), "b": PassFail(0, 0, cost=9)}
    study = Study(parts, reliability=0.7, confidence=0.6, mission_time=1, system_cost=5)
    with ThreadPoolExecutor(2) as executor:
        pooled = audit(study, method="sequential", rounds=2, executor=executor)
    assert pooled == audit(study, method="sequential", rounds=2)
    assert pooled.accepted["sequential"].campaigns == 16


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
