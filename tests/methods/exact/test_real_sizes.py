"""Systems of 9 to 30 components. The simulation here shares no code with the product."""

import itertools
import math
import random
from types import SimpleNamespace

import numpy as np
import pytest

from studies import pass_fail
from surebound import PassFail, Study, TimeOnTest, assess
from surebound._methods.aim import Aim
from surebound._methods.exact import proving
from surebound._methods.exact.lower import lower_bound
from surebound._model import progress
from surebound._model.numbers import bound as printed
from surebound._proof.problem import Problem

DRAWS = 20_000
ONE_FAILURE = [(0, n) for n in range(50, 71, 2)] + [(1, 100)]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """A clock that stands still, so that the machine's speed decides nothing."""
    stopped = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(progress, "time", stopped)
    return stopped


@pytest.mark.parametrize(
    ("counts", "confidence", "exact"),
    [  # With one failure, by the one-line constraint on the failed and the least tested element.
        (ONE_FAILURE, 0.9, 0.951262),
        ([(0, n) for n in range(40, 59)] + [(1, 75)], 0.9, 0.938579),
        ([(1, 46)] + [(0, 29)] * 4, 0.95, 0.890204),
        ([(999, 34_784)], 0.9, 0.970098),
    ],
)
def test_the_reference_series(counts, confidence, exact):
    result = assess(pass_fail(counts, confidence=confidence))
    assert result.guarantee == "proved"
    assert result.searched_bound == pytest.approx(exact, abs=1e-6)
    assert exact**1.01 <= result.proved_bound <= exact + 1e-6
    assert f"at least {printed(result.proved_bound)} with" in repr(result).splitlines()[0]


@pytest.mark.parametrize(("required", "met"), [(0.953, False), (0.95125, True)])
def test_the_verdict_is_proved_however_close(required, met):
    result = assess(pass_fail(ONE_FAILURE, reliability=required))
    assert (result.met, result.guarantee, result.warnings) == (met, "proved", ())


def test_with_no_time_the_bound_is_still_proved(clock):
    clock.monotonic = itertools.count(step=100).__next__  # Every deadline passes at once.
    result = assess(pass_fail(ONE_FAILURE, reliability=0.95))
    assert (result.guarantee, result.met) == ("proved", False)
    assert 0.9 < result.proved_bound <= 0.951262 <= result.searched_bound
    assert f"could be as high as {printed(result.searched_bound)}" in " ".join(repr(result).split())


def test_a_search_that_finds_nothing_cannot_raise_the_bound(monkeypatch):
    # Finer tables would only take longer.
    monkeypatch.setattr(proving, "_FINEST", 2)

    def nothing(question, *_, **__):
        return proving.Extreme(1e-3, np.full(len(question.axes), 1e-4))

    monkeypatch.setattr("surebound._methods.exact.solve.search_sparse", nothing)
    result = assess(pass_fail(ONE_FAILURE))
    assert result.searched_bound == pytest.approx(math.exp(-1e-3))
    assert 0.94 < result.proved_bound <= 0.951263


def drawn(seed):
    """A tree of (k, children) over names, where a name that stands twice is two copies."""
    rng = random.Random(seed)
    names = [f"c{i}" for i in range(rng.randint(9, 30))]
    left, modules = list(names), []
    while left:
        a, *others = group = [
            left.pop() for _ in range(min(rng.choice([1, 1, 1, 2, 3]), len(left)))
        ]
        if seed % 3 == 0:
            modules += group
        elif others:
            modules.append(rng.choice([(len(group) - 1, group), (1, [a, (len(others), others)])]))
        else:
            modules.append(rng.choice([a, a, (1, [a, a]), (2, [a, a]), (2, [a, a, a])]))
    trains = [(len(half), half) for half in (modules[::2], modules[1::2])]
    usual, spread = math.exp(rng.uniform(3, 6)), rng.choice([0.1, 1.0])
    sizes = {name: max(round(usual * math.exp(rng.gauss(0, spread))), 8) for name in names}
    failed = rng.choices(names, k=rng.choice([1, 1, 2, 5, 12]))
    timed = {name for name in names if rng.random() < 0.25}
    return (1 if seed % 4 == 3 else 2, trains), sizes, failed, timed


def written(tree):
    return (
        f"{tree} * 1"
        if isinstance(tree, str)
        else f"k_of_n({tree[0]}, {', '.join(map(written, tree[1]))})"
    )


def reliability(tree, works):
    if isinstance(tree, str):
        return works[tree]
    k, children = tree
    if k == len(children):
        return math.prod(reliability(child, works) for child in children)
    exactly = [1.0]
    for child in children:
        p = reliability(child, works)
        exactly = [a * (1 - p) + b * p for a, b in zip([*exactly, 0], [0, *exactly], strict=True)]
    return sum(exactly[k:])


@pytest.mark.parametrize("seed", range(12))
def test_no_state_just_beyond_the_proved_bound_is_plausible(seed):
    tree, sizes, failed, timed = drawn(seed)
    parts = {
        x: (TimeOnTest if x in timed else PassFail)(n, failed.count(x)) for x, n in sizes.items()
    }
    problem = Problem.of(Study(parts, written(tree), mission_time=1))
    bound, rng = lower_bound(problem, Aim(close=False)), np.random.default_rng(seed)
    assert bound.guarantee == "proved"
    beyond = math.exp(-1.0001 * bound.hazard)

    def rank(counts):
        return reliability(
            tree,
            {
                x: np.exp(-(counts[x] + 1) / n) if x in timed else (n - counts[x]) / (n + 1)
                for x, n in sizes.items()
            },
        )

    def chance(shares):
        """That of results as good, along this direction just beyond the bound."""
        low, high = 0.0, 50.0
        for _ in range(40):
            scale = (low + high) / 2
            works = {x: math.exp(-scale * shares.get(x, 0)) for x in sizes}
            low, high = (scale, high) if reliability(tree, works) > beyond else (low, scale)
        if high == 50:
            return 0.0
        counts = dict.fromkeys(sizes, 0)
        for x, share in shares.items():
            n, hazard = sizes[x], high * share
            counts[x] = (
                rng.poisson(n * hazard, DRAWS)
                if x in timed
                else rng.binomial(n, -math.expm1(-hazard), DRAWS)
            )
        return np.mean(rank(counts) >= rank({x: failed.count(x) for x in sizes}) * (1 - 1e-13))

    worst = lower_bound(problem, Aim(prove=False)).worst_case
    worst = {x: min(h, 5) for x, h in zip(problem.system.components, worst, strict=True) if h}
    least = sorted(sizes, key=sizes.get)
    states = [worst, dict.fromkeys(sizes, 1), {x: 10 / n for x, n in sizes.items()}]
    for weak in least[:3]:
        states += [{weak: 1 - w, x: w} for x in sorted(set(failed))[:3] for w in (0.05, 0.2, 0.5)]
    for other in rng.choice(least, 12):
        states.append(
            {other: 0.1 * max(worst.values())}
            | {x: h * rng.lognormal(0, 0.2) for x, h in worst.items()}
        )
    chances = [chance(state) for state in states]
    assert max(chances) <= 0.1 + 3.5 * math.sqrt(0.09 / DRAWS)
    assert max(chances) > 0.01  # The states do come near the edge.


def test_the_risk_of_a_floor_is_a_closed_form_where_no_failure_passes():
    result = assess(pass_fail([(0, 8)] * 12, reliability=0.9, confidence=0.95, floor=0.7))
    assert result.consumer_risk == pytest.approx(0.9**8, rel=1e-6)


def test_the_risk_of_a_floor_covers_a_state_that_passes_often():
    result = assess(pass_fail(ONE_FAILURE, reliability=0.975, floor=0.5))
    # These results pass. With all the hazard on the last element, so does one failure or none.
    assert result.met
    assert 0.975**100 + 2.5 * 0.975**99 <= result.consumer_risk < 0.5
