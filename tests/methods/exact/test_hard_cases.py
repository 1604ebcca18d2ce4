"""Structures and sizes at which a search, a proof or floating point is most easily misled."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from forced_proofs import by_tables
from random_studies import small_system
from surebound import Known, PassFail, Study, TimeOnTest
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._methods.exact.risk import consumer_risk
from surebound._model.progress import Deadline
from surebound._proof.closed_forms import closed_form
from surebound._proof.outcomes.listing import EXACT, Effort, list_outcomes
from surebound._proof.problem import Problem
from surebound._proof.question import Question

pytestmark = pytest.mark.filterwarnings("error")


def asked(study):
    problem = Problem.of(study)
    return problem, Question.lower(problem)


def series(items):
    return f"series({', '.join(items)})"


def test_the_series_proof_survives_a_part_too_slight_to_show():
    parts = {"a": PassFail(50, 2), "b": PassFail(60, 1), "z": PassFail(50, 0)}
    parts |= {"k": Known(unreliability=1e-20), "j": Known(0.99)}
    problem, question = asked(Study(parts, "series(j, a, b, parallel(z, k))"))
    hazard = lower_bound(problem).searched
    assert hazard <= by_tables(question, hazard * 0.9) <= 1.1 * hazard


def test_the_series_proof_tells_a_known_spare_from_a_copy():
    parts = {"c": PassFail(5000, 0), "b": PassFail(50, 0), "k": Known(0.99), "a": PassFail(50, 2)}
    problem, question = asked(Study(parts, "series(c, parallel(b, k), parallel(a * 2))"))
    hazard = lower_bound(problem).searched
    assert hazard <= by_tables(question, hazard * 0.9) <= 1.1 * hazard


def test_many_parts_with_known_spares_can_all_be_weak_at_once():
    # Each part costs 0.105 at most, so no few parts explain these results.
    # The plausible state is recomputed by simulation.
    failures = np.arange(30) % 3 + 1
    parts = {f"a{i}": PassFail(10, int(m)) for i, m in enumerate(failures)}
    structure = series(f"parallel({name}, k * 1)" for name in parts)
    bound = lower_bound(Problem.of(Study(parts | {"k": Known(0.9)}, structure)), Aim(prove=False))
    counts = np.random.default_rng(1).binomial(10, 0.22, (20_000, 30))
    ranks, seen = (np.log1p(-0.1 * (m + 1) / 11).sum(axis=-1) for m in (counts, failures))
    assert np.mean(ranks >= seen) > 0.12
    assert -30 * math.log1p(-0.022) < bound.hazard < -30 * math.log1p(-0.026)


def test_a_wide_vote_is_weakest_with_every_member_a_little_weak():
    parts = {f"a{i}": TimeOnTest(200, i % 2) for i in range(20)}
    study = Study(parts, f"k_of_n(18, {', '.join(parts)})", mission_time=1, confidence=0.5)
    # The rank is nearly that of the total count, and 9 or fewer always pass.
    mean = stats.gamma.ppf(0.5, 10) / 20
    even = stats.binom.sf(2, 20, -math.expm1(-mean / 200))
    assert lower_bound(Problem.of(study), Aim(prove=False)).unreliability >= even


def test_two_trains_are_spread_together():
    parts = {f"{x}{i}": PassFail(50, int(i < m)) for x, m in (("a", 3), ("b", 2)) for i in range(6)}
    trains = ", ".join(series(f"{x}{i}" for i in range(6)) for x in "ab")
    bound = lower_bound(Problem.of(Study(parts, f"parallel({trains})")), Aim(prove=False))

    # Recomputed independently, over each train's counts up to 4 an element.
    counts = np.indices((5,) * 6).reshape(6, -1)
    ranks, which = np.unique((1 - ((50 - counts) / 51).prod(axis=0)).round(13), return_inverse=True)
    seen = math.prod(1 - (49 / 51) ** m * (50 / 51) ** (6 - m) for m in (3, 2))
    passes = np.outer(ranks, ranks) <= seen * (1 + 1e-10)

    def chance(q):
        law = np.bincount(which, stats.binom.pmf(counts, 50, q).prod(axis=0))
        return law @ passes @ law

    q = optimize.brentq(lambda q: chance(q) - 0.1, 0.001, 0.1)
    assert bound.unreliability >= (1 - (1 - q) ** 6) ** 2


def test_a_ranking_about_to_underflow_errs_toward_caution():
    parts = {f"c{index}": PassFail(2, int(index == 0)) for index in range(1825)}
    own = stats.beta.ppf(0.1, 1, 2)
    assert lower_bound(Problem.of(Study(parts))).reliability <= own


def test_a_hazard_that_underflows_is_proved_without_warning():
    parts = {"a": PassFail(10, 0), "b": PassFail(20, 0), "c": PassFail(9, 0)}
    bound = lower_bound(Problem.of(Study(parts, "parallel(a * 1000, series(b, c))")))
    assert (bound.reliability, bound.guarantee) == (1, "proved")


def test_a_known_hazard_does_not_blur_the_consumers_risk():
    def risk(known):
        parts = {"a": PassFail(10**9, 0), "k": Known(math.exp(-known))}
        hazards = {"true_hazard": known + 8e-9, "passing_hazard": known + 7e-9}
        return consumer_risk(Problem.of(Study(parts)), **hazards)

    # Three failures pass: their 90 % limit is 6.68 and that of four is 7.99.
    assert risk(0.01) == pytest.approx(stats.poisson.cdf(3, 8), rel=1e-4)


def test_any_number_of_system_failures_passes_an_endless_threshold():
    parts = {"a": PassFail(0, 0), "b": PassFail(35, 1)}
    _, question = asked(Study(parts, system_trials=10, system_failures=1))
    assert closed_form(replace(question, threshold=math.inf)).hazard == math.inf


def test_a_listing_gives_up_at_its_deadline():
    _, question = asked(small_system(3, count=3))
    efforts = [Effort(EXACT, 1, 300_000)]
    assert list_outcomes(question, efforts)
    assert list_outcomes(question, efforts, deadline=Deadline(0)) is None


def test_a_member_of_a_wide_vote_that_ranks_as_dead():
    parts = {f"c{i}": PassFail(20, 2) for i in range(8)}
    structure = f"k_of_n(6, {', '.join(parts)}, series(x * 2))"
    _, question = asked(Study(parts | {"x": TimeOnTest(0.002, 0)}, structure, mission_time=1))
    # At a reliability of 0.9 each, and with x dead, the system's is 0.962.
    assert -math.log(0.962) < by_tables(question, 0.1, finest=1)


def test_a_shared_unit_that_is_also_in_series():
    parts = {f"c{i}": PassFail(50 + i, int(i < 2)) for i in range(10)}
    plain = lower_bound(Problem.of(Study(parts)), Aim(prove=False)).hazard
    _, question = asked(Study(parts, series([*parts, "parallel(c0, c1)"])))
    assert plain <= by_tables(question, plain) < 1.1 * plain


def test_a_test_worth_more_missions_than_an_integer_holds():
    parts = {f"c{i}": PassFail(200 + i, 2) for i in range(9)} | {"x": TimeOnTest(1e26, 1)}
    assert (
        0.09 < lower_bound(Problem.of(Study(parts, mission_time=1)), Aim(close=False)).hazard < 0.15
    )


def test_the_risk_counts_a_passing_score_that_nearly_ties_with_a_failing_one():
    parts = {"a": TimeOnTest(100, 0), "b": TimeOnTest(100.001, 2)}
    problem = Problem.of(Study(parts, mission_time=1))
    passing = lower_bound(problem).hazard
    risk = consumer_risk(problem, true_hazard=passing / 2, passing_hazard=passing * (1 + 1e-9))
    assert risk >= stats.poisson.cdf(2, 100.001 * passing / 2)
