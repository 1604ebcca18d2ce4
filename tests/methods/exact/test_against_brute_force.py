import itertools
import random

import numpy as np
import pytest

from brute_force import Oracle, Tiny
from surebound._methods.exact.lower import lower_bound
from surebound._methods.exact.risk import consumer_risk
from surebound._methods.exact.upper import upper_bound
from surebound._proof.problem import Problem
from surebound._proof.ranking import system_weight


def drawn(seed):
    rng = random.Random(seed)
    count = 2 + seed % 2
    system = Tiny.random(rng, count, timed=0.3 if count == 2 else 0.15)
    return system, [rng.choice([0, 0, 1, 1, 2, 3]) for _ in range(count)]


def check(problem, oracle):
    """No grid point is beyond the bound, and the bound's own state is plausible and near it."""
    bound = (lower_bound if oracle.sign > 0 else upper_bound)(problem)
    assert bound.guarantee == "proved"
    assert oracle.sign * (oracle.extreme() - bound.unreliability) <= 1e-6 * bound.unreliability
    state = dict(zip(problem.system.components, -np.expm1(-bound.worst_case), strict=True))
    true, chance = oracle.on_grid([np.array([state[name]]) for name in oracle.system.sizes])
    assert true.item() == pytest.approx(-np.expm1(-bound.searched), abs=1e-9)
    assert bound.hazard == pytest.approx(bound.searched, rel=0.01)
    assert chance.item() >= problem.alpha * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(60))
def test_the_bounds_match_a_dense_grid(seed):
    system, failures = drawn(seed)
    check(Problem.of(system.study(failures)), Oracle(system, failures, upper=seed >= 40))


@pytest.mark.parametrize("seed", range(200, 212, 2))
@pytest.mark.parametrize("upper", [False, True])
def test_tests_of_the_whole_system_match_a_dense_grid(seed, upper):
    system, failures = drawn(seed)
    failed = seed // 2 % 3
    failures = failures if seed % 4 else [0, 0]
    problem = Problem.of(system.study(failures, system_trials=8, system_failures=failed))
    check(problem, Oracle(system, failures, upper, (8, failed, system_weight(problem))))


def every_bound(system, method):
    outcomes = itertools.product(*system.counts())
    bounds = [method(Problem.of(system.study(map(int, x)))).unreliability for x in outcomes]
    return np.reshape(bounds, [len(counts) for counts in system.counts()])


@pytest.mark.parametrize("seed", range(6))
def test_coverage_is_never_below_the_confidence(seed):
    count = 3 if seed > 3 else 2
    system = Tiny.random(
        random.Random(seed), count, sizes=(1, 2) if count == 3 else (2, 5), timed=0
    )
    bounds = every_bound(system, lower_bound)
    fails = [np.linspace(0, 1, 41 if count == 2 else 17)] * count
    true = system.unreliability(fails)
    coverage = np.zeros_like(true)
    for outcome in np.ndindex(bounds.shape):
        alone = np.zeros(bounds.shape)
        alone[outcome] = 1
        coverage += system.expect(alone, fails) * (bounds[outcome] >= true - 1e-9)
    assert coverage.min() >= system.confidence - 1e-9


@pytest.mark.parametrize("upper", [False, True])
def test_the_consumers_risk_is_the_greatest_chance_of_passing(upper):
    system = Tiny((2, ["a", "b"]), {"a": 5, "b": 7}, {"a": False, "b": False})
    passing, true = (0.2, 0.2) if upper else (0.65, 0.4)
    passes = every_bound(system, upper_bound if upper else lower_bound) <= passing
    first = np.linspace(0, true, 400)
    chances = system.expect(1.0 * passes, [first, 1 - (1 - true) / (1 - first)]).diagonal()
    risk = consumer_risk(
        Problem.of(system.study([0, 0])),
        true_hazard=-np.log1p(-true),
        passing_hazard=-np.log1p(-passing),
        upper=upper,
    )
    assert risk == pytest.approx(chances.max(), rel=1e-4)
