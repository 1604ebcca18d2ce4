"""Each allowance against arithmetic of 45 digits, up to the greatest count that a study may hold.

Set SUREBOUND_ROUNDING_CASES to try more cases than the default, and run with -s to see the errors.
"""

import math
import os
import random
from functools import cache

import mpmath
import numpy as np
import pytest
from mpmath import mpf
from mpmath.calculus.quadrature import GaussLegendre
from scipy import special

from random_studies import small_system
from structures import expression, random_tree, unreliability
from surebound import Known, PassFail, Study, TimeOnTest, assess
from surebound._methods.exact.lower import lower_bound
from surebound._model.checks import MAX_COUNT
from surebound._proof import distributions, rounding, sequential
from surebound._proof.boxes.enclosure import Enclosure
from surebound._proof.chords import chords
from surebound._proof.distributions import Count
from surebound._proof.outcomes.listing import EXACT, Effort, list_outcomes
from surebound._proof.problem import Problem
from surebound._proof.question import LOWER, UPPER, Question
from surebound._proof.worth import least_worth

CASES = int(os.environ.get("SUREBOUND_ROUNDING_CASES", "600"))


@pytest.fixture(autouse=True)
def _many_digits():
    with mpmath.workdps(45):
        yield


def true_log_slope(count, failures, hazard):
    c, n, h = mpf(failures), mpf(count.size), mpf(hazard)
    if count.timed:
        return c * mpmath.log(n * h) - n * h - mpmath.loggamma(c + 1) + mpmath.log(n)
    scale = mpmath.loggamma(c + 1) + mpmath.loggamma(n - c) - mpmath.loggamma(n + 1)
    return c * mpmath.log(-mpmath.expm1(-h)) - (n - c) * h - scale


def true_chance(count, failures, hazard):
    """P(count ≤ failures): a sum of terms or, for many failures, the integral of its slope."""
    c, n, h = mpf(failures), mpf(count.size), mpf(hazard)
    if c <= 400:
        total = term = mpmath.exp(-n * h)
        odds = h if count.timed else mpmath.expm1(h)
        for k in range(int(c)):
            term *= odds * (n if count.timed else n - k) / (k + 1)
            total += term
        return min(total, 1)
    return integrated(count, failures, hazard)


def integrated(count, failures, hazard):
    """The slope is log-concave, so it is integrated away from its peak, on panels that double."""
    c, n, h = mpf(failures), mpf(count.size), mpf(hazard)

    def log(t):
        if count.timed:
            return c * mpmath.log(t) - n * t
        return c * mpmath.log(-mpmath.expm1(-t)) - (n - c) * t

    rise = c / h - n if count.timed else c / mpmath.expm1(h) - (n - c)
    spread = mpmath.sqrt(c) / n if count.timed else mpmath.sqrt(c / n / (n - c))
    start, width, total, first = h, 2 / max(1 / spread, abs(rise)), 0, log(h)
    width *= -1 if rise > 0 else 1
    for _ in range(7):
        points = ((start + width * (x + 1) / 2, w) for x, w in gauss_rule())
        total += (part := sum(w * mpmath.exp(log(t) - first) for t, w in points if t > 0) * width)
        if abs(part) < abs(total) * 1e-22:
            break
        start, width = start + width, 2 * width
    return total / 2 * mpmath.exp(true_log_slope(count, c, h)) + (rise > 0)


@cache
def gauss_rule():
    return GaussLegendre(mpmath.mp).calc_nodes(4, 150)


def drawn(rng):
    """A count of any size, a number of failures, and a hazard from one far tail to the other."""
    timed = rng.random() < 0.35
    if timed:
        size = 10 ** rng.uniform(-2, rng.choice([18, 100]))
    else:
        size = float(round(10 ** rng.uniform(0, rng.choice([3, 6, 10, 15]))))
    most = min(700 * size if timed else size - 1, rng.choice([100, 1e4, MAX_COUNT, MAX_COUNT]))
    failures = float(math.floor((most + 1) ** rng.random()) - 1)
    if not timed and rng.random() < 0.2:
        failures = size - 1 - failures
    mean, shape = (failures + 1) / size, failures + 1
    if not timed:
        mean = math.log1p((failures + 1) / (size - failures))
        shape = mean**2 * (size + 1) * (size - failures) / (failures + 1)
    z = rng.choice([rng.uniform(-6, 6), rng.uniform(-3, 9), rng.uniform(-9, 37)]) / math.sqrt(shape)
    factor = max(1 + z / 3, 0.01) ** 3 if z < 0 else 1 + z + z * z / 2.5
    return Count(size, timed), failures, mean * factor


def one(function, failures, hazard, *more):
    return function(np.array([failures], dtype=float), np.array([hazard]), *more).item()


def test_the_reference_agrees_with_mpmath_and_with_itself():
    for count, hazard in ((Count(5000.0, False), 0.083), (Count(5000.0, True), 0.074)):
        summed = true_chance(count, 400, hazard)
        assert abs(integrated(count, 400, hazard) / summed - 1) < 1e-18
    assert abs(mpmath.gammainc(401, 5000 * mpf(0.074), regularized=True) / summed - 1) < 1e-30


def test_the_allowance_covers_scipy_and_a_hazard_that_is_a_few_roundings_off():
    rng, worst = random.Random(0), 0
    for count, failures, hazard in (drawn(rng) for _ in range(CASES)):
        true = true_chance(count, failures, hazard)
        assert one(count.rounded, failures, hazard, -1) <= true
        assert one(count.rounded, failures, hazard, 1) >= true
        share = rounding.chance_error(np.array([failures]), count.size, count.timed).item()
        error = abs(one(count.at_most, failures, hazard) - true)
        slope = true_log_slope(count, failures, hazard)
        moved = hazard * mpmath.exp(slope) * rounding.error(4.0)
        allowed = share * true + rounding.LOST_CHANCE
        assert error + moved <= allowed, (count, failures, hazard)
        worst = max(worst, error / allowed)
        assert one(count.log_slope, failures, hazard) <= slope, (count, failures, hazard)
    print(f"The worst error is {float(worst):.3f} of its allowance.")


@pytest.mark.parametrize("sign", [LOWER, UPPER])
def test_a_poisson_count_beyond_those_checked_is_a_step_moved_outward(sign):
    count, failures = Count(1e30, True), 1e20
    for hazard in 1e-10 * (1 + np.array([-1e-4, -1e-9, 0, 1e-9, 1e-4])):
        true = float(true_chance(count, failures, hazard))
        assert sign * (one(count.rounded, failures, hazard, sign) - true) >= 0
    assert one(count.rounded, failures, 1.0001e-10, sign) < 1e-200


def test_one_pass_in_many_trials_keeps_its_chance():
    # The unreliability rounds to 1 here, so the chance has to come from the reliability.
    count = Count(2e6, False)
    assert one(count.at_most, 2e6 - 1, 40.0) / math.exp(-40) == pytest.approx(2e6)


@pytest.mark.parametrize("sign", [LOWER, UPPER])
def test_a_limit_is_never_short_by_more_than_the_disclosed_share(sign):
    rng = random.Random(sign)
    for count, failures, _ in (drawn(rng) for _ in range(CASES // 6)):
        alpha = rng.choice([0.99, 0.5, 0.1, 0.01, 1e-4, 1e-15 if sign == LOWER else 0.05])
        limit = mpf(count.limit(failures, alpha, sign))
        if sign == UPPER and not limit:
            assert failures > 1e5  # α is within the allowance, so the bound claims nothing.
            continue
        beyond, short = (
            true_chance(count, failures, limit * (1 + sign * mpf(share)))
            for share in (1.1 * rounding.EQUAL_HAZARD, -1e-3)
        )
        case = count, failures, alpha
        if sign == LOWER:
            assert beyond <= alpha <= short, case
        else:
            assert 1 - beyond <= alpha, case
            assert alpha <= 1 - short or failures > 1e9, case


@pytest.mark.parametrize("failures", [3, 3000])
def test_a_limit_holds_though_scipy_gives_it_too_low(failures, monkeypatch):
    true = special.gammainccinv(failures + 1, 0.1)
    monkeypatch.setattr(distributions, "gamma_quantile", lambda *_, **__: true * (1 - 1e-7))
    assert true <= distributions.poisson_mean.__wrapped__(failures, 0.1) <= true * (1 + 2e-7)


@pytest.mark.parametrize("sign", [LOWER, UPPER])
def test_chords_stay_on_their_side_at_any_size(sign):
    rng = random.Random(sign)
    for count, failures, low in (drawn(rng) for _ in range(CASES // 12)):
        high = low * (1 + 10 ** rng.uniform(-9, 0))
        ends = np.array([[low], [high]])[::sign]
        near, far = chords(count, 1, np.array([failures]), *ends, sign).ravel()[::sign]
        for w in (0, mpf(rng.random()), 1):
            hazard = high if w == 1 else low - mpmath.log1p(w * mpmath.expm1(mpf(low) - high))
            line = (1 - w) * mpf(near) + w * mpf(far)
            # A line from below is 1 minus another, and the test of a box allows for that rounding.
            slack = 0 if sign == LOWER else rounding.OPERATION / 8
            assert sign * (line - true_chance(count, failures, hazard)) >= -slack


@pytest.mark.parametrize("sign", [LOWER, UPPER])
@pytest.mark.parametrize("trials", [50, 10**6, 10**9, MAX_COUNT])
def test_six_components_are_enclosed_at_single_states(trials, sign):
    parts = {name: PassFail(trials, int(name == "a")) for name in "abcdef"}
    question = Question.lower(Problem.of(Study(parts)))
    outcomes = list_outcomes(question, [Effort(EXACT, 1, 1000)])
    states = np.random.default_rng(0).exponential(0.7 / trials, (6, 20))
    enclosure = Enclosure(outcomes, question.units, sign)
    bounds = enclosure.corners(np.array([states, states * (1 + 1e-15)])[::sign], 0)
    for bound, state in zip(bounds[(0 if sign == LOWER else 1,) * 6], states.T, strict=True):
        # The outcomes that pass have one failure in all, or none.
        hazards = list(map(mpf, state))
        true = mpmath.exp(-trials * sum(hazards)) * (1 + trials * sum(map(mpmath.expm1, hazards)))
        assert 0 <= sign * (bound / true - 1) < 1e-4


def test_the_hazard_of_a_structure_is_within_its_allowance():
    rng = random.Random(0)
    for _ in range(CASES // 20):
        tree = random_tree(rng, "abcdef")
        system = Problem.of(Study(dict.fromkeys("abcdef", PassFail(9, 0)), expression(tree))).system
        state = 10 ** np.array([rng.uniform(-9, 0.7) for _ in system.components])
        fails = {x: -mpmath.expm1(-mpf(h)) for x, h in zip(system.components, state, strict=True)}
        with mpmath.workdps(200):
            true = -mpmath.log1p(-unreliability(tree, fails))
        allowed = rounding.error(rounding.in_structure(system))
        assert abs(float(system.hazard(state)) - true) <= allowed * true / 2


def test_a_long_series_is_within_its_allowance():
    system = Problem.of(Study({f"c{i}": PassFail(9, 0) for i in range(5000)})).system
    for hazard in (1e-17, 1e-9, 1e-4, 0.1):
        error = float(system.hazard(np.full(5000, hazard))) / (5000 * mpf(hazard)) - 1
        assert abs(error) <= rounding.error(rounding.in_structure(system)) / 2
    assert rounding.tie(system) > rounding.TIE == rounding.tie(Problem.of(small_system(0)).system)


@pytest.mark.parametrize("alpha", [1 - 1e-6, 0.1, 1e-15])
@pytest.mark.parametrize("failures", [0, 3, 1e6, MAX_COUNT])
def test_the_sequential_budget_is_rounded_up(failures, alpha):
    counts, weights = np.array([failures, failures // 3], dtype=float), np.array([1, 0.37])
    budget = sequential.budget(counts, weights, alpha)
    stakes, shares = (list(map(mpf, column)) for column in sequential._mixture())

    def mixture(value):
        pairs = list(zip(counts, weights, strict=True))
        lost = (sum(d * mpmath.log1p(-c * r) for d, r in pairs) for c in stakes)
        terms = (
            mpmath.exp(s + c * value + x) for c, s, x in zip(stakes, shares, lost, strict=True)
        )
        return sum(terms) / sum(map(mpmath.exp, shares))

    assert mixture(budget * (1 - 1e-5)) < 1 / mpf(alpha) <= mixture(budget)


def test_the_least_worth_over_a_range_of_shapes_is_rounded_down():
    rng = np.random.default_rng(0)
    for mission in (1e-6, 1.0, 1e9):
        times = mission * np.append(rng.uniform(0.1, 0.9, 30), 3)
        found = least_worth(times, np.ones(31), mission, 0.2, 8)
        true = sum((mpf(time) / mission) ** found.shape for time in times)
        assert 0.2 < found.shape < 8
        assert true * (1 - 1e-9) < found.missions < true


@pytest.mark.parametrize(
    ("component", "confidence", "reliability"),
    [
        (PassFail(1, 0), 0.9, 0.1),
        (PassFail(2, 0), 0.19, 0.9),
        (PassFail(2, 1), 0.81, 0.1),
        (PassFail(3, 1), 0.5, 0.5),  # The median of a symmetric beta distribution.
        (PassFail(401, 200), 0.5, 0.5),
        (Known(0.95), 0.9, 0.95),
    ],
)
def test_a_closed_form_that_equals_the_requirement_meets_it(component, confidence, reliability):
    result = assess(Study({"a": component}, confidence=confidence, reliability=reliability))
    assert result.met
    assert f"{reliability:.4f}" in repr(result)


@pytest.mark.parametrize("failures", [0, 1, 50, 201, 5000, 200_000])
def test_the_least_time_on_test_meets_its_requirement(failures):
    exposure = distributions.poisson_mean(failures, 0.1) / 0.003
    study = Study({"a": TimeOnTest(exposure, failures)}, mission_time=1)
    assert lower_bound(Problem.of(study)).meets(0.003)
    assert not lower_bound(Problem.of(study)).meets(0.003 * (1 - 1e-13))


@pytest.mark.parametrize("failures", [0, 2, 150, 300, 5000])
@pytest.mark.parametrize("trials", [10**4, 10**7, 10**11])
def test_the_least_number_of_trials_meets_its_requirement(trials, failures):
    def meets(size, required):
        return lower_bound(Problem.of(Study({"a": PassFail(size, failures)}))).meets(required)

    # The true limit for these trials, raised by a tenth of what one trial is worth.
    count = Count(float(trials), False)
    guess = mpf(count.limit(failures, 0.1))
    true = guess + (true_chance(count, failures, guess) - 0.1) / mpmath.exp(
        true_log_slope(count, failures, guess)
    )
    required = float(true) * (1 + 0.1 / trials)
    assert meets(trials, required)
    assert not meets(trials - 1, required)
