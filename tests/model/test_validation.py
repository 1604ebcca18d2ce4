import dataclasses
import math
import pickle
from decimal import Decimal

import numpy as np
import pytest

from surebound import InputError, Known, Network, PassFail, Study, TimeOnTest
from surebound._model import checks
from surebound._model.stages import Stages
from surebound._model.study import overridden, study_warnings

ONE = {"a": PassFail(10, 0)}


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: PassFail(5, 6), "more than"),
        (lambda: PassFail(10**16, 0), "too large"),
        (lambda: PassFail(5, 0, batch=0), "batch"),
        (lambda: PassFail(5, 0, cost=-1), "negative"),
        (lambda: PassFail(5, 0, prior="jefreys"), "jeffreys"),
        (lambda: TimeOnTest(5), "failure count is missing"),
        (lambda: TimeOnTest(0, 1), "no running time"),
        (lambda: TimeOnTest(units=5, failures=0), "missing or given twice"),
        (lambda: TimeOnTest(5, 0, times=[5]), "missing or given twice"),
        (lambda: TimeOnTest(times=[(5, 1.5)], failures=0), "count"),
        (lambda: TimeOnTest(5, 0, shape=2), "Weibull"),
        (lambda: TimeOnTest(times=[1e9], failures=0, shape=99)._missions(1), "1e100"),
        (lambda: Known(), "exactly one"),
        (lambda: Known(0.9, failure_rate=1), "exactly one"),
        (lambda: Known(99), 'Write 0.99 or "99%"'),
        (lambda: Network([["out", "in", "a"]], directed=True), "no path"),
        (lambda: Network([["in", "out"]]), "link 1"),
        (lambda: Study({}), "no components"),
        (lambda: Study({"a": (10, 0)}), "Use PassFail"),
        (lambda: Study({" ": PassFail(1, 0)}), "blank"),
        (lambda: Study(ONE, floor=1), "system.floor"),
        (lambda: Study(ONE, floor=False), "system.floor"),
        (lambda: Study(ONE, system_trials=1, system_failures=2), "system.failures"),
        (lambda: overridden("study.toml"), "surebound.load"),
        (lambda: Stages(("1",), (5,), (6,)), "stage '1'"),
        (lambda: Stages(("1",), (5, 5), (0,)), "differ in length"),
        (lambda: Stages((), (), ()), "no stages"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(InputError, match=words):
        make()


ODD = [None, True, np.True_, "x", "nan", "sNaN%", "1e999999999", [], {}, 1j, -1, math.nan, math.inf]


@pytest.mark.parametrize("value", [*ODD, Decimal("sNaN"), 10**5000], ids=lambda v: type(v).__name__)
@pytest.mark.parametrize("check", [checks.count, checks.non_negative, checks.probability])
def test_odd_values_raise_only_our_error(check, value):
    with pytest.raises(InputError, match=r"^key: "):
        check(value, "key")


def test_numbers_of_any_type():
    assert PassFail(np.int64(50), 2.0) == PassFail(50, 2)
    assert TimeOnTest(times=np.array([1, 2.5]), failures=0).times == (1, 2.5)
    assert checks.probability(" 99.9 % ", "") == 0.999


def test_many_nines_keep_their_digits():
    assert checks.complement(0.999999999) == 1e-9
    assert Known(0.9999999999999)._hazard(1) == pytest.approx(1e-13, rel=1e-12, abs=0)


def test_time_counts_as_its_kth_power():
    # Recomputed independently: 15 units for two lifetimes at shape 2 are worth 15 · 2² missions.
    assert TimeOnTest(units=15, duration=6, failures=0, shape=2)._missions(3) == 60


def test_a_study_is_frozen_and_can_be_pickled():
    components = dict(ONE)
    study = Study(components, "parallel(a * 2)")
    components.clear()
    assert pickle.loads(pickle.dumps(study)) == Study(ONE, "parallel(a * 2)")
    with pytest.raises(dataclasses.FrozenInstanceError):
        study.confidence = 0.5


def test_a_new_mission_time_warns_of_operating_times():
    study = Study({"a": TimeOnTest(9, 0, operating_time=1)}, mission_time=2)
    changed = overridden(study, mission_time=4, confidence="80%")
    assert (changed.mission_time, changed.confidence, study.mission_time) == (4, 0.8, 2)
    assert "operating_time of a" in study_warnings(changed)[0]
