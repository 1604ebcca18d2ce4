"""The stated numerical error against closed forms, and any structure against plain sampling."""

import math
import random

import numpy as np
import pytest
from scipy import optimize, special

from posteriors import five_elements, joined, solve, warned
from structures import expression, random_tree, unreliability
from surebound import Known, PassFail, Study, TimeOnTest
from surebound._methods.posterior import sample, solver
from surebound._methods.posterior.priors import BetaPosterior
from surebound._methods.table import method_for
from surebound._model.checks import complement
from surebound._model.progress import Deadline


def quick_hazard(study, prior=None):
    method = method_for(study, "posterior", prior=prior)
    return method.hazards(method.problem.outcome)[0]


def assert_brackets(bound, true_unreliability, within):
    """The bound is never optimistic, and its stated error reaches the truth and is small."""
    error = bound.details["numerical_error"]
    assert 0 <= bound.unreliability - true_unreliability <= error
    assert error <= within * true_unreliability


def beta_chain(a, steps, *, series):
    """Beta(a, b₁)·Beta(a + b₁, b₂)··· is Beta(a, Σb): of reliabilities, or of unreliabilities."""
    starts = a + np.cumsum([0, *steps[:-1]])
    pairs = zip(starts, steps, strict=True) if series else zip(steps, starts, strict=True)
    return {f"c{i}": PassFail(0, 0, prior=pair) for i, pair in enumerate(pairs)}


@pytest.mark.parametrize("confidence", [0.1, 0.5, 0.9, 0.999, 0.9999999])
@pytest.mark.parametrize("series", [True, False])
def test_convolution_brackets_products_of_betas(series, confidence):
    rng = np.random.default_rng(1)
    for _ in range(12):
        a, steps = 10 ** rng.uniform(0.5, 4), 10 ** rng.uniform(0, 2.5, rng.choice([2, 3, 9]))
        study = joined(beta_chain(a, steps, series=series), series=series, confidence=confidence)
        shape = (steps.sum(), a) if series else (a, steps.sum())
        assert_brackets(solve(study), special.betainccinv(*shape, complement(confidence)), 0.01)


@pytest.mark.parametrize("confidence", [0.9, 0.9999, 0.9999999])
@pytest.mark.parametrize("series", [True, False])
def test_sampling_brackets_products_of_betas(series, confidence):
    parts = beta_chain(30, [1, 2, 40], series=series)
    bound = solve(joined(parts, series=series, sampled=True, confidence=confidence))
    shape = (43, 30) if series else (30, 43)
    assert_brackets(bound, special.betainccinv(*shape, complement(confidence)), 0.01)
    assert ("splitting" in bound.basis) == (confidence > 0.9)
    assert bound.details["estimate"] == pytest.approx(shape[1] / 73, abs=1e-5)


@pytest.mark.parametrize("confidence", [0.9, 0.9999999])
@pytest.mark.parametrize("trials", [30, 10**4, 10**9])
def test_a_series_of_very_unlike_parts(trials, confidence):
    """With no failures each hazard is exponential, and so their sum has a closed form."""
    alpha, slow, fast = complement(confidence), 21, trials + 1

    def excess(h):
        return (fast * math.exp(-slow * h) - slow * math.exp(-fast * h)) / (fast - slow) / alpha - 1

    hazard = optimize.brentq(excess, 0, 5, xtol=1e-15)
    study = joined(
        {"a": PassFail(20, 0), "b": PassFail(trials, 0)}, series=True, confidence=confidence
    )
    assert_brackets(solve(study), -math.expm1(-hazard), 1e-4)


@pytest.mark.parametrize(("sampled", "within"), [(False, 1e-4), (True, 0.005)])
def test_an_unreliability_of_1e_13_keeps_its_digits(sampled, within):
    """The product of two unit exponentials exceeds x with the chance 2√x·K₁(2√x)."""
    x = optimize.brentq(lambda x: 2 * x**0.5 * special.k1(2 * x**0.5) - 0.1, 1, 9, xtol=1e-14)
    parts = {"a": TimeOnTest(5e6, 0), "b": TimeOnTest(5e6, 0)}
    bound = solve(joined(parts, series=False, sampled=sampled))
    assert_brackets(bound, x / 25e12, within)
    assert bound.details["_posterior"]._unreliability == pytest.approx(1 / 25e12, rel=0.002, abs=0)
    assert bound.details["sd"] == pytest.approx(3**0.5 / 25e12, rel=0.01, abs=0)


@pytest.mark.parametrize("prior", ["uniform", "jeffreys"])
def test_a_thousand_parts_in_series(prior):
    parts = {f"c{i}": TimeOnTest(1e6, i % 7) for i in range(1000)}
    shape = sum(part.failures + (1 if prior == "uniform" else 0.5) for part in parts.values())
    bound = solve(joined(parts, series=True, confidence=0.9999999), prior=prior)
    assert_brackets(bound, -math.expm1(-special.gammainccinv(shape, 1e-7) / 1e6), 1e-4)


@pytest.mark.parametrize(
    ("structure", "of_q"),
    [
        ("parallel(a * 2)", lambda q: q**2),
        ("series(a * 3)", lambda q: 1 - (1 - q) ** 3),
        ("k_of_n(2, a * 3)", lambda q: 3 * q**2 - 2 * q**3),
        ("parallel(series(a * 2) * 2, k)", lambda q: 0.1 * (1 - (1 - q) ** 2) ** 2),
        ("parallel(series(k, a * 1), series(k, a * 1))", lambda q: 0.1 + 0.9 * q**2),
    ],
)
def test_copies_share_one_draw(structure, of_q):
    bound = solve(Study({"a": PassFail(30, 1), "k": Known(0.9)}, structure))
    assert_brackets(bound, of_q(special.betainccinv(2, 30, 0.1)), 1e-9)


def test_copies_of_a_block_share_one_draw_and_need_no_sampling():
    parts = beta_chain(40, [1, 2], series=True)
    bound = solve(Study(parts, "k_of_n(2, line * 3)", blocks={"line": "series(c0, c1)"}))
    q = special.betainccinv(3, 40, 0.1)
    assert_brackets(bound, 3 * q**2 - 2 * q**3, 1e-4)


@pytest.mark.parametrize("seed", range(25))
def test_any_structure_agrees_with_sampled_truth_tables(seed, monkeypatch):
    monkeypatch.setattr(solver, "_EFFORT", 4e6)
    rng, draws = random.Random(seed), 20_000
    parts = {name: PassFail(rng.randint(5, 40), rng.randint(0, 3)) for name in "abcd"}
    tree = random_tree(rng, parts)
    sampler = np.random.default_rng(seed)
    fails = {
        name: sampler.beta(part.failures + 1, part.trials - part.failures + 1, draws)
        for name, part in parts.items()
    }
    truth = unreliability(tree, fails)
    bound = solve(Study(parts, expression(tree)))
    noise = 4 * math.sqrt(0.1 * 0.9 / draws)
    assert np.mean(truth > bound.unreliability) < 0.1 + noise
    assert np.mean(truth > bound.unreliability - bound.details["numerical_error"]) > 0.1 - noise
    assert 1 - bound.details["estimate"] == pytest.approx(truth.mean(), abs=truth.std() / 30)


def test_blocks_of_a_sampled_system_are_those_of_the_blocks_alone():
    parts = {name: PassFail(20 + 5 * i, i % 2) for i, name in enumerate("abcs")}
    blocks = {"left": "series(a, s)", "right": "series(k_of_n(2, a, b, c), s)"}
    found = solve(Study(parts, "parallel(left, right)", blocks=blocks)).details["blocks"]
    for name, structure in blocks.items():
        alone = solve(Study(parts, structure)).reliability
        assert found[name].lower_bound == pytest.approx(alone, abs=5e-4)


@pytest.mark.parametrize("confidence", [0.9, 0.9999999])
def test_a_costly_circuit_stops_at_the_time_limit_with_a_safe_bound(confidence, monkeypatch):
    monkeypatch.setattr(sample, "_COSTLY", 1)
    parts = beta_chain(300, [1, 2, 3], series=True)
    study = joined(parts, series=True, sampled=True, confidence=confidence)
    bound = solve(study, deadline=Deadline(0))
    assert_brackets(bound, special.betainccinv(6, 300, complement(confidence)), 2)
    assert warned(bound, "time limit cut the sampling short")


def test_a_tail_too_costly_to_sample_gets_a_safe_bound_and_a_warning(monkeypatch):
    monkeypatch.setattr(solver, "_EFFORT", 1e3)
    parts = beta_chain(300, [1, 2, 3], series=True)
    bound = solve(joined(parts, series=True, sampled=True, confidence=0.9999999))
    assert_brackets(bound, special.betainccinv(6, 300, 1e-7), 2)
    assert warned(bound, "numerical error is large")


@pytest.mark.parametrize(("a", "b"), [(2.1e5, 2), (3e6, 2e6), (1e9, 1e6 + 1), (0.5, 6e5), (5, 5)])
def test_limits_for_huge_counts_agree_with_the_beta(a, b):
    scores = np.array([-5.0, -1, 0, 2])
    odds = BetaPosterior(a, b).odds(scores)
    below = special.betainc(b, a, special.expit(odds))
    assert below == pytest.approx(special.ndtr(scores), rel=1e-6)


def test_the_same_input_gives_the_same_digits_in_any_order():
    parts = {name: PassFail(20 + 7 * i, i % 3) for i, name in enumerate("abcde")}
    forward = solve(joined(parts, series=True))
    assert solve(joined(dict(reversed(parts.items())), series=True)).hazard == forward.hazard
    first, second = (solve(Study(parts, "k_of_n(2, a, b, c)")) for _ in range(2))
    assert (first.hazard, first.details) == (second.hazard, second.details)


def test_the_hazard_alone_is_that_of_the_full_answer():
    for study in five_elements(), five_elements(system_trials=9, system_failures=1):
        quick = quick_hazard(study, "jeffreys")
        assert quick == solve(study, prior="jeffreys").hazard
    study = joined(beta_chain(30, [1, 2, 3], series=True), series=True, sampled=True)
    true_hazard = -math.log(special.betaincinv(30, 6, 0.1))
    assert quick_hazard(study) == pytest.approx(true_hazard, rel=0.01)


def test_each_lattice_has_a_primitive_root():
    for prime, root in sample._ROOTS.items():
        assert len({pow(root, power, prime) for power in range(prime - 1)}) == prime - 1
