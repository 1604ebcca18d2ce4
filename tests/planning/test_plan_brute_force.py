"""Plans for small random systems against every plan there is. No product code is in the oracle."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy import special

from structures import expression, random_tree, unreliability
from surebound import InputError, Known, PassFail, Study, plan

ALPHA = 0.2


def edge_states(tree, names, known, reliability):
    """Unreliabilities at which the system is just as required, along a grid of directions."""
    shares = np.concatenate([[0], np.geomspace(0.003, 1, 60 if len(names) < 3 else 36)])
    rays = np.array(
        [ray for ray in itertools.product(shares, repeat=len(names)) if max(ray) == 1]
    ).T

    def fails(scale):
        states = dict(zip(names, -np.expm1(-rays * scale), strict=True))
        return unreliability(tree, states | known) + 0 * scale

    low, high = np.zeros(rays.shape[1]), np.full(rays.shape[1], 1e4)
    for _ in range(55):
        middle = (low + high) / 2
        beyond = fails(middle) >= 1 - reliability
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return (rays * high)[:, fails(high) >= 1 - reliability]


def every_plan(components, most):
    """Total trials, one row a plan, and their costs, cheapest first."""
    ranges = [range(c.trials, (c.max_trials or most) + 1, c.batch or 1) for c in components]
    totals = np.array(list(itertools.product(*ranges)))
    costs = (totals - [c.trials for c in components]) @ [c.cost for c in components]
    order = np.argsort(costs, kind="stable")
    return totals[order], costs[order]


def planned_totals(result, tested):
    return np.array([c.trials + result.additional.get(name, 0) for name, c in tested.items()])


@pytest.mark.parametrize("seed", range(40))
def test_with_no_failures_the_plan_is_the_cheapest(seed):
    rng = random.Random(seed)
    names = list("abc"[: rng.randint(2, 3)])
    known = {name: rng.choice([0.02, 0.08]) for name in "kl"[: rng.choice([0, 0, 1, 2])]}
    tree = random_tree(rng, [*names, *known])
    tested = {
        name: PassFail(
            rng.choice([0, 0, 2, 5]),
            0,
            cost=rng.choice([1, 2, 3.5, 10]),
            batch=rng.choice([None, None, 3]),
            max_trials=rng.choice([6, 12, 30, 30, 30]),
        )
        for name in names
    }
    reliability = rng.choice([0.7, 0.8, 0.88])
    stated = {name: Known(unreliability=q) for name, q in known.items()}
    study = Study(tested | stated, expression(tree), reliability=reliability, confidence=1 - ALPHA)
    states = edge_states(tree, names, known, reliability)
    totals, costs = every_plan(tested.values(), 30)

    def evidence(plans):
        return (plans @ states).min(axis=-1, initial=math.inf) / -math.log(ALPHA)

    if evidence(totals.max(axis=0)) < 1:
        with pytest.raises(InputError, match=r"no tests can reach|no plan reaches"):
            plan(study)
        return
    result = plan(study)
    assert result.optimal
    assert evidence(planned_totals(result, tested)) >= 1
    # The grid misses the worst state by a little, so it passes a few plans that just fail.
    assert (evidence(totals[costs < result.cost]) < 1.005).all()


def passes(tree, names, totals, failures, states):
    """Whether no state at the requirement gives results ranked this well more often than α."""
    outcomes = np.array(list(itertools.product(*(range(n + 1) for n in totals)))).T

    def rank(counts):
        estimates = ((m + 1) / (n + 1) for m, n in zip(counts, totals, strict=True))
        return unreliability(tree, dict(zip(names, estimates, strict=True)))

    as_good = outcomes[:, rank(outcomes) <= rank(failures) * (1 + 1e-9), None]
    q = -np.expm1(-states)[:, None]
    n = np.array(totals)[:, None, None]
    chances = special.comb(n, as_good) * q**as_good * (1 - q) ** (n - as_good)
    return chances.prod(axis=0).sum(axis=0).max() <= ALPHA


@pytest.mark.parametrize("seed", range(6))
def test_with_failures_the_plan_passes_and_is_the_cheapest(seed):
    rng = random.Random(seed)
    names = ["a", "b"]
    tree = random_tree(rng, names)
    tested = {
        "a": PassFail(rng.randint(3, 6), rng.randint(1, 2), cost=rng.choice([1, 2, 5])),
        "b": PassFail(rng.randint(1, 4), rng.randint(0, 1), cost=rng.choice([1, 2, 5])),
    }
    reliability = 0.7 if tree[0] == 2 else 0.88
    result = plan(Study(tested, expression(tree), reliability=reliability, confidence=1 - ALPHA))
    states = edge_states(tree, names, {}, reliability)
    failures = [c.failures for c in tested.values()]
    assert passes(tree, names, planned_totals(result, tested), failures, states)
    totals, costs = every_plan(tested.values(), 90)
    assert (result.optimal, result.cost_lower_bound) == (True, result.cost)
    cheaper = totals[costs < result.cost]
    assert not any(passes(tree, names, each, failures, states) for each in cheaper)


@pytest.mark.parametrize(
    "tree", [(3, ["a", "b", "c"]), (2, ["a", (1, ["b", "c"])])], ids=["series", "mixed"]
)
def test_three_components_with_failures_get_the_cheapest_plan(tree):
    tested = {
        "a": PassFail(7, 1, cost=3, max_trials=13),
        "b": PassFail(4, 1, cost=2, batch=2, max_trials=16),
        "c": PassFail(4, 0, cost=1, batch=3, max_trials=13),
    }
    reliability = 0.62 if tree[0] == 3 else 0.71
    result = plan(Study(tested, expression(tree), reliability=reliability, confidence=1 - ALPHA))
    states = edge_states(tree, "abc", {}, reliability)[:, ::3]
    totals, costs = every_plan(tested.values(), 0)
    assert result.optimal
    assert passes(tree, "abc", planned_totals(result, tested), [1, 1, 0], states)
    cheaper = totals[costs < result.cost]
    assert len(cheaper) > 5
    assert not any(passes(tree, "abc", each, [1, 1, 0], states) for each in cheaper)
