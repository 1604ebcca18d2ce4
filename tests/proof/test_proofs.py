"""A proof must fail for any target below the true extreme, whatever the search had found."""

import random
from dataclasses import replace

import numpy as np
import pytest

from forced_proofs import by_tables
from random_studies import small_system
from surebound import Known, PassFail, Study, TimeOnTest
from surebound._methods.aim import Aim
from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.lower import lower_bound
from surebound._methods.exact.proving import prove
from surebound._methods.exact.search.chance import chance
from surebound._methods.exact.search.climb import search
from surebound._methods.exact.upper import upper_bound
from surebound._model.progress import Deadline
from surebound._proof.boxes.enclosure import Enclosure
from surebound._proof.failure_free import by_form
from surebound._proof.outcomes.listing import EXACT, FINE, ROUGH, Effort, list_outcomes
from surebound._proof.problem import Problem
from surebound._proof.proof import Case
from surebound._proof.question import LOWER, UPPER, Question
from surebound._proof.ranking import observed_score
from surebound._proof.rounding import TIE
from surebound._proof.separation import product_excess, sum_excess


def listed(study, sign=LOWER):
    problem = Problem.of(study)
    question = Question.of(problem, observed_score(problem) * (1 + TIE), sign)
    return question, list_outcomes(question, [Effort(EXACT, 1, 300_000)])


def between(corners, w):
    for share in w:
        corners = corners[0] * (1 - share) + corners[1] * share
    return corners


@pytest.mark.parametrize("sign", [LOWER, UPPER])
@pytest.mark.parametrize("seed", range(12))
def test_the_enclosure_holds_all_over_random_boxes(seed, sign):
    question, outcomes = listed(small_system(seed, count=3, most_failures=6), sign)
    rng = np.random.default_rng(seed)
    shape = (len(question.axes), 300)
    low = np.exp(rng.normal(0, 1.5, shape)) * (rng.random(shape) < 0.7) / question.sizes[:, None]
    high = low + np.exp(rng.normal(0, 2, shape)) / question.sizes[:, None]
    high[rng.random(shape) < 0.05] = np.inf
    w, units = rng.random(shape), question.units[:, None]
    states = low - np.log1p(w * np.expm1(units * (low - high))) / units
    boxes = np.array([low, high][::sign])
    corners = Enclosure(outcomes, question.units, sign).corners(boxes, 0)
    bound = between(corners, w if sign == LOWER else 1 - w)
    assert (sign * (bound - chance(question, outcomes, states)) >= -1e-12).all()


@pytest.mark.parametrize("test", [product_excess, sum_excess])
def test_no_box_with_a_common_point_is_cleared(test):
    rng = np.random.default_rng(0)
    falling, rising = (rng.random((2, 2, 2, 2000)) ** 6 for _ in range(2))
    for axis in range(3):
        falling, rising = falling.cumsum(axis), rising.cumsum(axis)
    falling, w = falling[::-1, ::-1, ::-1], rng.random((3, 2000)).round(1)
    falling, rising = falling / between(falling, w), rising / between(rising, w)
    assert test(falling, rising).min() >= 0
    assert test(np.full_like(falling, 0.9), np.full_like(rising, 1.5)).max() < 0


@pytest.mark.parametrize("seed", range(8))
def test_the_boxes_recover_from_a_poor_search(seed):
    question, outcomes = listed(small_system(seed, count=3))
    searched = search(question, outcomes, Deadline())
    state, case = searched.state / 3, Case(question)
    own = case.outcomes([Effort(EXACT, 1, 10**6)], Deadline())
    found = prove(case, own, Extreme(float(question.hazard(state)), state), Aim(), Deadline())
    # The search is no oracle. With seed 5 it stops at a local extreme, 4 % short of the worst case.
    assert found.hazard >= searched.hazard * (1 - 1e-6)
    assert chance(question, outcomes, found.state[:, None]) >= question.alpha * (1 - 1e-9)
    assert found.hazard <= case.hazard <= 1.01 * found.hazard


def test_an_upper_bound_is_not_proved_where_alpha_is_lost_in_rounding():
    study = Study({"a": PassFail(20, 6), "b": PassFail(30, 9)})
    for confidence, guarantee in ((1 - 1e-6, "proved"), (1 - 1e-12, "searched")):
        assert upper_bound(Problem.of(replace(study, confidence=confidence))).guarantee == guarantee


def test_a_series_with_no_failures_is_always_called_a_closed_form():
    for trials in range(10, 60):
        study = Study({"a": PassFail(trials, 0), "b": PassFail(trials + 3, 0)})
        assert "closed form" in lower_bound(Problem.of(study)).basis


def test_parts_share_a_form_only_if_the_same_members_vary():
    parts = {name: PassFail(50, 0) for name in "abcdef"}
    study = Study(parts, "series(parallel(a, series(b, c)), parallel(d, series(e, f)))")
    question = Question.lower(Problem.of(study))
    assert len(by_form(question)) == 1
    assert len(by_form(question.restricted([0, 1, 4, 5]))) == 2


@pytest.mark.parametrize("seed", range(8))
def test_rounding_only_enlarges_the_set(seed):
    question, outcomes = listed(small_system(seed, count=4, most_failures=8))
    rng = np.random.default_rng(seed)
    states = rng.exponential(3, (len(question.axes), 50)) / question.sizes[:, None]
    exact = chance(question, outcomes, states)
    for tolerance in (FINE, ROUGH):
        rounded = list_outcomes(question, [Effort(tolerance, 3, 300_000)])
        assert (chance(question, rounded, states) >= exact - 1e-12).all()


@pytest.mark.parametrize("seed", range(10))
def test_the_series_proof_holds_just_above_the_extreme_and_not_below(seed):
    rng = random.Random(seed)
    kinds = (rng.choice([PassFail, TimeOnTest]) for _ in range(4))
    parts = {
        x: kind(rng.randint(20, 80), rng.randint(x == "a", 2))
        for x, kind in zip("abcd", kinds, strict=True)
    }
    structure = "series(a, b * 2, parallel(c * 2), parallel(d, k))"
    study = Study(parts | {"k": Known(0.5)}, structure, mission_time=1)
    if seed % 2:
        study = replace(study, system_trials=10, system_failures=seed % 3)
    question, outcomes = listed(study)
    hazard = search(question, outcomes, Deadline()).hazard
    assert hazard <= by_tables(question, hazard, finest=3) <= hazard * 1.03
