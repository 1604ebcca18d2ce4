import math

import numpy as np
import pytest
from scipy import optimize, stats

from random_studies import field_data, long_series, small_system
from surebound import PassFail, Study, TimeOnTest
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._methods.exact.search.sparse import search_sparse
from surebound._methods.exact.search.windows import settled
from surebound._methods.exact.upper import upper_bound
from surebound._model.progress import Deadline
from surebound._proof.problem import Problem
from surebound._proof.question import Question
from surebound._proof.ranking import observed_score, score
from surebound._proof.rounding import TIE


def simulated_chance(problem, state, draws=20_000):
    """How often the state gives results ranked as well as those in hand."""
    rng = np.random.default_rng(0)
    counts = [
        rng.poisson(n * min(x, 700), draws)
        if timed
        else rng.binomial(int(n), -math.expm1(-x), draws)
        for n, x, timed in zip(problem.size, state, problem.timed, strict=True)
    ]
    return np.mean(
        score(problem, np.array([*counts, 0 * counts[0]])) <= observed_score(problem) * (1 + TIE)
    )


@pytest.mark.parametrize("seed", range(18))
def test_the_search_for_large_systems_comes_within_two_per_cent(seed):
    problem = Problem.of(small_system(seed, count=3 + seed % 3))
    exact = lower_bound(problem)
    question = Question.of(problem, observed_score(problem) * (1 + TIE))
    assert exact.guarantee == "proved"
    assert search_sparse(question, Deadline()).hazard == pytest.approx(exact.hazard, rel=0.015)


@pytest.mark.parametrize("study", [long_series(1, 60, 30), field_data(0), field_data(2)])
def test_the_worst_case_is_at_the_edge_of_the_plausible(study):
    problem = Problem.of(study)
    bound = lower_bound(problem, Aim(prove=False))
    assert simulated_chance(problem, bound.worst_case) == pytest.approx(0.1, abs=0.012)
    assert bound.searched == pytest.approx(problem.system.hazard(bound.worst_case))


def test_a_dead_timed_branch_stays_inside_its_window():
    parts = {"a": PassFail(36, 3), "b": PassFail(37, 4), "c": PassFail(74, 2)}
    parts |= {"d": PassFail(117, 3), "e": TimeOnTest(44, 0)}
    problem = Problem.of(Study(parts, "series(a, parallel(b, c, d, e))", mission_time=1))
    question = Question.of(problem, observed_score(problem) * (1 + TIE))
    state = np.array([0.0833, 0.143, 19, 45, 720])
    found = settled(question, np.arange(5), state, Deadline())
    assert found.hazard <= lower_bound(problem, Aim(prove=False)).hazard * 1.01


def test_failures_in_different_elements_call_for_a_spread_worst_case():
    # Two failures in one element rank worse than these, so only a spread hazard may show two.
    parts = {f"c{index}": PassFail(50, int(index < 2)) for index in range(30)}

    def chance(hazard):
        none, one = stats.binom.pmf([0, 1], 50, -math.expm1(-hazard / 30))
        return none**30 + 30 * one * none**29 + math.comb(30, 2) * one**2 * none**28

    bound = lower_bound(Problem.of(Study(parts)))
    assert bound.guarantee == "proved"
    assert bound.searched == pytest.approx(
        optimize.brentq(lambda x: chance(x) - 0.1, 0, 1), rel=1e-5
    )


def test_a_cut_set_too_wide_to_list_is_proved_all_the_same():
    parts = {f"c{index}": PassFail(2000 + index, 100) for index in range(16)}
    problem = Problem.of(Study(parts, f"k_of_n(8, {', '.join(parts)})"))
    bound = lower_bound(problem, deadline=Deadline(3))
    assert bound.guarantee == "proved"
    assert bound.searched <= bound.hazard < 1e-3
    assert simulated_chance(problem, bound.worst_case) <= 0.11


def test_no_failures_in_a_large_linked_part():
    lines = {side: [f"{side}{index}" for index in range(12)] for side in "ab"}
    parts = {
        name: PassFail(100 + 10 * i, 0) for line in lines.values() for i, name in enumerate(line)
    }
    structure = ", ".join(f"series({', '.join(line)})" for line in lines.values())
    bound = lower_bound(Problem.of(Study(parts, f"parallel({structure})")))
    assert -math.expm1(-bound.searched) == pytest.approx((1 - 0.1 ** (1 / 200)) ** 2, rel=1e-6)
    assert bound.searched <= bound.hazard <= 1.01 * bound.searched


def test_failures_that_redundancy_can_hide_leave_the_upper_bound_at_one():
    parts = {f"{x}{index}": PassFail(50, 1) for index in range(10) for x in "ab"}
    structure = ", ".join(f"parallel(a{index}, b{index})" for index in range(10))
    assert upper_bound(Problem.of(Study(parts, f"series({structure})"))).reliability == 1


def test_the_upper_bound_of_a_large_system_lies_at_the_edge_of_the_plausible():
    parts = {f"s{index}": PassFail(60 + 7 * index, 2) for index in range(10)}
    parts |= {"a": PassFail(50, 0), "b": PassFail(50, 0)}
    problem = Problem.of(Study(parts, f"series({', '.join(list(parts)[:10])}, parallel(a, b))"))
    bound = upper_bound(problem)
    assert bound.guarantee == "searched"
    assert simulated_chance(problem, bound.worst_case) == pytest.approx(0.9, abs=0.015)
