"""Cold standby and common cause, against formulas and simulated lifetimes."""

import math
import random
from decimal import Decimal, localcontext

import numpy as np
import pytest

from redundant_systems import expression, random_study, simulated, units
from surebound import Known, Study
from surebound._model.study import with_beta
from surebound._structure.system import System


def both(structure, hazards, beta=None):
    parts = {name: Known(failure_rate=1, common_cause=beta) for name in hazards}
    system = System(Study(parts, structure)._logic, list(hazards))
    return tuple(map(float, system.probabilities(np.array(list(hazards.values()), dtype=float))))


def sum_of_lives(rates):
    """The textbook formula for distinct rates, with digits to spare."""
    with localcontext(prec=200):
        rates = list(map(Decimal, rates))
        works = sum((-a).exp() * math.prod(b / (b - a) for b in rates if b != a) for a in rates)
        return float(works), float(1 - works)


@pytest.mark.parametrize(
    "rates",
    [
        (0.1, 0.3),
        (0.1, 0.1 + 1e-15),
        (1e-9, 2e-9, 1.000001e-9),
        (1e-7, 1e7, 3.0),
        (300.0, 300.0 + 1e-9, 301.0),
        (3.9, 4.1, 0.2, 17.0, 4.0),
    ],
)
def test_unlike_spares_keep_their_digits(rates):
    hazards = dict(zip("abcde", rates, strict=False))
    found = both(f"standby({', '.join(hazards)})", hazards)
    assert found == pytest.approx(sum_of_lives(rates), rel=1e-12, abs=0)


@pytest.mark.parametrize("theta", [1e-6, 0.3, 9.0])
@pytest.mark.parametrize("structure", ["a * 3", "a * 2, b"])
def test_each_change_over_needs_the_switch(structure, theta):
    hazards = {"a": theta, "b": theta, "s": -math.log(0.9)}
    works, fails = both(f"standby({structure}, switch = s)", hazards)
    expected = math.exp(-theta) * (1 + 0.9 * theta + (0.9 * theta) ** 2 / 2)
    assert (works, fails) == pytest.approx((expected, 1 - expected), rel=1e-8)


def test_a_dead_unit_still_takes_a_change_over():
    works, _ = both("standby(a, b, switch = s)", {"a": math.inf, "b": 0.2, "s": 0.1})
    assert works == pytest.approx(math.exp(-0.3))


def test_a_common_cause_is_in_series_with_redundant_trains():
    works, _ = both("parallel(series(a, b) * 2)", {"a": 0.1, "b": 0.2}, beta=0.1)
    assert works == pytest.approx(math.exp(-0.03) * (1 - math.expm1(-0.27) ** 2))


def test_one_cause_fails_copies_wherever_they_stand():
    works, _ = both("series(parallel(a * 2), parallel(a * 2))", {"a": 0.1}, beta=0.1)
    assert works == pytest.approx(math.exp(-0.01) * (1 - math.expm1(-0.09) ** 2) ** 2)


@pytest.mark.parametrize(
    ("structure", "theta"),
    [("series(a * 3)", 0.1), ("k_of_n(9, a * 10)", 0.2), ("series(a, parallel(a * 2))", 0.1)],
)
def test_no_credit_is_taken_where_failing_together_would_help(structure, theta):
    assert both(structure, {"a": theta}, beta=0.3) == both(structure, {"a": theta})


def test_copies_in_series_do_not_offset_a_pair():
    works, _ = both("series(a * 3, parallel(b * 2))", {"a": 0.1, "b": 0.1}, beta=0.5)
    assert works == pytest.approx(math.exp(-0.35) * (1 - math.expm1(-0.05) ** 2))


@pytest.mark.parametrize(
    "structure",
    [
        "series(a * 3, parallel(series(a, b) * 2))",
        "series(a * 3, k_of_n(2, series(a, b) * 3))",
        "k_of_n(4, a * 4, b * 1, parallel(b * 2))",
        "series(standby(b * 2, switch = a * 1), a * 4, parallel(series(a, b) * 2))",
    ],
)
@pytest.mark.parametrize("theta", [0.01, 0.3])
def test_one_common_cause_never_offsets_another(structure, theta):
    def works(*betas):
        parts = {n: Known(failure_rate=1, common_cause=b) for n, b in zip("ab", betas, strict=True)}
        system = System(Study(parts, structure)._logic, "ab")
        return system.probabilities(np.array([theta, theta / 3]))[0]

    assert works(0.2, 0.1) <= min(works(0, 0.1), works(0.2, 0), works(0.1, 0.1), works(0, 0))


def drawn(seed):
    rng = random.Random(seed)
    tree, study = random_study(rng, "abcde"[: rng.randint(1, 5)])
    system = System(study._logic)
    return tree, study, system, np.array([rng.choice([0.05, 0.2, 1.5]) for _ in system.components])


@pytest.mark.parametrize("seed", range(25))
def test_against_simulated_lifetimes(seed):
    tree, study, system, state = drawn(seed)
    hazards, error = dict(zip(system.components, state, strict=True)), 4 * 0.5 / math.sqrt(40_000)
    copied = [name for name in hazards if units(tree).count(name) > 1]
    betas = {name: study.components[name].common_cause or 0 for name in copied}
    apart = System(with_beta(study, hazards, 0)._logic).probabilities(state)[0]
    assert apart == pytest.approx(simulated(tree, hazards, {}, 40_000), abs=error)
    works = system.probabilities(state)[0]
    assert works <= min(apart * (1 + 1e-13), simulated(tree, hazards, betas, 40_000) + error)


@pytest.mark.parametrize(
    "tree",
    [
        ("standby", ["a", "a", "a"], "b"),
        ("vote", 2, [("vote", 2, ["a", "b"])] * 3),
        ("vote", 1, [("vote", 2, ["b", ("standby", ["a", "a"], None)])] * 2),
    ],
)
def test_the_usual_common_causes_are_exact(tree):
    hazards = {"a": 0.15, "b": 0.1}
    betas = {name: 0.4 for name in hazards if units(tree).count(name) > 1}
    works, _ = both(expression(tree), hazards, beta=0.4)
    assert works == pytest.approx(simulated(tree, hazards, betas, 200_000), abs=0.003)


@pytest.mark.parametrize("seed", range(25))
def test_what_the_proofs_rest_on(seed):
    _, _, system, state = drawn(seed)
    for row, count in enumerate(system.units):
        states = np.tile(state[:, None], 41)
        states[row] = np.append(-np.log1p(-np.linspace(0, 1, 41)[:-1]) / count, np.inf)
        steps = np.diff(system.probabilities(states)[1])
        assert min(steps.min(), np.diff(steps).min()) > -1e-13
        assert not system.linear[row] or np.ptp(steps) < 1e-13
    scales = np.geomspace(0.01, 20, 30)
    assert np.diff(system.hazard(state[:, None] * scales) / scales).min() > -1e-12


@pytest.mark.parametrize("seed", range(15))
def test_the_gradient(seed):
    _, _, system, state = drawn(seed)
    step = 1e-6 * np.eye(len(state))
    rise = system.hazard(state[:, None] + step) - system.hazard(state[:, None] - step)
    assert system.gradient(state)[1] == pytest.approx(rise / 2e-6, abs=1e-7)
    ends = np.random.default_rng(seed).choice([0, 1e-9, 3, 800, np.inf], (len(state), 50))
    works, fails, slope = system.importance(ends)
    assert np.isfinite(slope).all()
    assert works + fails == pytest.approx(1, abs=1e-13)
