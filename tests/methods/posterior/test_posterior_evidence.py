"""Priors, unusual evidence, whole-system tests and warnings. Expected values are closed forms."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import special

from posteriors import five_elements, joined, solve, warned
from surebound import InputError, Known, PassFail, Study, TimeOnTest
from surebound._methods.aim import Aim
from surebound._methods.posterior.records import Equivalent
from surebound._methods.table import method_for
from surebound._model.logic import Logic, Node
from surebound._model.origin import Origin
from surebound._model.progress import Deadline
from surebound._proof.problem import Problem


def alone(component, prior=None, **more):
    return solve(Study({"a": component}, mission_time=2, **more), prior=prior)


@pytest.mark.parametrize(
    ("own", "default", "a", "b"),
    [
        (None, None, 19, 3),
        (None, "jeffreys", 18.5, 2.5),
        ("uniform", "jeffreys", 19, 3),
        ((9, 1), "jeffreys", 27, 3),
    ],
)
def test_beta_priors(own, default, a, b):
    bound = alone(PassFail(20, 2, prior=own), default)
    assert bound.reliability == pytest.approx(special.betaincinv(a, b, 0.1), rel=1e-10)
    assert ("own priors" in bound.basis) == (own is not None)


@pytest.mark.parametrize(
    ("own", "shape", "missions"), [(None, 4, 50), ("jeffreys", 3.5, 50), ((2, 60), 5, 80)]
)
def test_gamma_priors(own, shape, missions):
    hazard = alone(TimeOnTest(100, 3, prior=own)).hazard
    assert hazard == pytest.approx(special.gammainccinv(shape, 0.1) / missions, rel=1e-10)


@pytest.mark.parametrize(
    ("component", "default", "words"),
    [
        (PassFail(5, 0), "jefreys", "Did you mean 'jeffreys'"),
        (PassFail(5, 0, prior=(3, 0)), None, "components.a.prior: a beta prior with b = 0"),
        (TimeOnTest(times=[9], failures=0, shape=2, prior=(1, 5)), None, "Weibull shape"),
    ],
)
def test_priors_that_mean_nothing_are_refused(component, default, words):
    with pytest.raises(InputError, match=words):
        alone(component, default)


def test_counts_come_from_the_problem():
    study = Study({"a": PassFail(20, 0)})
    problem = Problem.of(study).with_evidence(failures=np.array([2.0]), size=np.array([30.0]))
    bound = method_for(study, "posterior").plain_bound(problem, Aim(), Deadline())
    assert bound.hazard == alone(PassFail(30, 2)).hazard


def test_a_billion_trials():
    bound = alone(PassFail(10**9, 0), confidence=0.9999999)
    assert bound.hazard == pytest.approx(-math.log(1e-7) / (10**9 + 1), rel=1e-10, abs=0)
    assert bound.details["equivalent"] == Equivalent(trials=10**9, failures=0)


def test_all_failed():
    assert alone(PassFail(10, 10)).reliability == pytest.approx(1 - 0.9 ** (1 / 11))


def test_an_untested_one_shot_component_is_its_prior():
    bound = alone(PassFail(0, 0))
    assert bound.reliability == pytest.approx(0.1)
    assert warned(bound, "no test results for a")


def test_an_untested_timed_component_counts_as_failed():
    parts = {"idle": TimeOnTest(0), "b": PassFail(50, 1)}
    in_series, in_parallel = (solve(joined(parts, series=series)) for series in (True, False))
    assert in_series.reliability == 0
    assert in_parallel.reliability == pytest.approx(special.betaincinv(50, 2, 0.1))
    assert warned(in_series, "no proper posterior for idle")
    assert warned(in_parallel, "no proper posterior for idle")


@pytest.mark.parametrize("q", [0, 1e-13, 0.3, 1])
def test_known_components_leave_no_doubt(q):
    bound = solve(Study({"a": Known(unreliability=q)}, "k_of_n(2, a * 3)"))
    assert bound.unreliability == pytest.approx(3 * q**2 - 2 * q**3, rel=1e-13, abs=0)
    assert [bound.details[key] for key in ("sd", "numerical_error", "beta")] == [0, 0, None]


@pytest.mark.parametrize(
    "odd",
    [
        PassFail(10**15, 10**14),
        PassFail(10**15, 10**15),
        PassFail(0, 0, prior=(0.001, 0.001)),
        TimeOnTest(1e-3, 2),
        TimeOnTest(1e-200, 0),
        TimeOnTest(1e99, 0),
        TimeOnTest(1e20, 10**15),
        Known(0),
        Known(1),
    ],
)
@pytest.mark.parametrize("system_trials", [0, 5])
@pytest.mark.parametrize("series", [True, False])
def test_extreme_evidence_gives_a_sound_answer(odd, series, system_trials):
    parts = {"odd": odd, "b": PassFail(50, 1)}
    bound = solve(joined(parts, series=series, system_trials=system_trials, system_failures=0))
    assert 0 <= bound.reliability <= 1
    assert 0 <= bound.details["numerical_error"] <= 1
    if series and not system_trials:
        assert bound.reliability <= special.betaincinv(50, 2, 0.1)
    for part in (
        bound.details["_posterior"],
        *(own["posterior"] for own in bound.details["components"].values()),
    ):
        assert np.isfinite([part.mean, part.sd, part.lower_bound]).all()
        assert np.isfinite(part._curve).all()
        assert set(json.loads(json.dumps(part.to_dict()))) >= {"mean", "sd", "lower_bound"}


def test_negation_is_sampled():
    """A gate that works while its input fails: its reliability is the input's unreliability."""
    logic = Logic((Node("unit", "a"), Node("not", children=(0,))))
    bound = solve(Study({"a": PassFail(30, 5)}, _origin=Origin(logic=logic)))
    assert bound.reliability == pytest.approx(special.betaincinv(6, 26, 0.1), abs=1e-5)


def test_more_failures_or_confidence_never_raise_the_bound():
    def bound(failures, confidence):
        parts = {"a": PassFail(40, failures), "b": TimeOnTest(70, 1), "c": PassFail(25, 0)}
        study = Study(parts, "series(c, parallel(a, b))", mission_time=1, confidence=confidence)
        return solve(study).reliability

    table = np.array([[bound(m, level) for m in (0, 1, 5, 40)] for level in (0.6, 0.9, 0.9999)])
    assert (np.diff(table, axis=0) < 0).all()
    assert (np.diff(table, axis=1) < 0).all()


def test_whole_system_tests_of_one_component_simply_add():
    bound = alone(PassFail(20, 1), system_trials=10, system_failures=2)
    assert bound.details["equivalent"] == Equivalent(trials=30, failures=3)
    assert bound.hazard == pytest.approx(alone(PassFail(30, 3)).hazard, rel=1e-9)


@pytest.mark.parametrize(("trials", "failures"), [(1, 0), (1000, 0), (10, 1), (10, 10), (10**6, 9)])
def test_a_poor_fit_never_lets_whole_system_tests_overstate(trials, failures):
    """Three copies in parallel fail with q³. Bayes' rule on a fine grid of q is the oracle."""
    tests = {"system_trials": trials, "system_failures": failures}
    bound = solve(Study({"a": PassFail(10, 0)}, "parallel(a * 3)", **tests))
    q = np.linspace(0, 1, 400_001)[1:-1]
    log_weight = 10 * np.log1p(-q) + (trials - failures) * np.log1p(-(q**3))
    log_weight += 3 * failures * np.log(q)
    below = np.cumsum(np.exp(log_weight - log_weight.max()))
    assert bound.unreliability >= q[np.searchsorted(below, 0.9 * below[-1]) - 1] ** 3
    assert warned(bound, "the lower result is given")


def test_whole_system_tests_are_never_dropped_in_silence():
    bound = alone(Known(0.99), system_trials=5, system_failures=4)
    assert warned(bound, "whole-system tests cannot change")


def test_a_poor_fit_is_named():
    assert warned(solve(Study({"a": PassFail(30, 0)}, "parallel(a * 3)")), "fits the system")
    assert alone(PassFail(29, 0)).warnings == ()


def test_a_prior_that_decides_the_verdict_is_named():
    assert warned(solve(five_elements(reliability=0.93)), "the requirement would be met")
    assert warned(solve(five_elements(reliability=0.93), prior="jeffreys"), "would not be met")
    assert solve(five_elements(reliability=0.9)).warnings == ()


def test_a_prior_that_outweighs_the_tests_is_named():
    assert warned(alone(PassFail(5, 0, prior=(1000, 1))), "prior counts for more")
    assert alone(PassFail(50, 1, prior=(9, 1))).warnings == ()


def test_a_passed_deadline_costs_only_the_sampled_blocks():
    parts = {name: PassFail(20 + i, 1) for i, name in enumerate("abcd")}
    blocks = {"vote": "k_of_n(2, a, b, c)", "pair": "parallel(d * 2)"}
    study = Study(parts, "series(vote, pair)", blocks=blocks)
    hurried, full = solve(study, deadline=Deadline(0)), solve(study)
    assert hurried.hazard == full.hazard
    assert set(hurried.details["blocks"]) == {"pair"}
    assert set(full.details["blocks"]) == {"pair", "vote"}
    assert warned(hurried, "left out: vote")


def test_the_records_import_without_numpy():
    code = "import sys, surebound._methods.posterior.records; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
