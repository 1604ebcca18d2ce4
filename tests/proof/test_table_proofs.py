"""The proof by tables, against oracles that share no code with it."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from brute_force import Oracle, Tiny
from forced_proofs import boxes_show, by_tables, narrowed
from random_studies import modules_in_series, small_system
from studies import ladder
from surebound import Known, PassFail, Study, TimeOnTest, assess
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._proof.outcomes.listing import EXACT, Effort, list_outcomes
from surebound._proof.problem import Problem
from surebound._proof.question import Question
from surebound._proof.ranking import system_weight
from surebound._proof.tables import decomposition, series
from surebound._proof.tables.assembled import assembly_bound
from surebound._proof.tables.chance_table import ChanceTable, between, share
from surebound._proof.tables.modules import Component, Shared, WideVote
from surebound._proof.tables.upper_line import UpperLine

pytestmark = pytest.mark.filterwarnings("error")


_SERIES = (
    "series(a, b * 2, parallel(c * 2), parallel(d, k))",
    "series(a, parallel(b, c), parallel(d, e, k))",
    "series(a, k_of_n(2, b, c, d), e)",
)


def asked(study):
    problem = Problem.of(study)
    return Question.lower(problem)


def tiny(seed):
    rng = random.Random(seed)
    system = Tiny.random(rng, count := 2 + seed % 2, timed=0.3 if count == 2 else 0.15)
    failures = [rng.choice([0, 1, 1, 2, 3]) for _ in range(count)]
    whole = (8, seed % 3) if seed % 4 == 0 else (0, 0)
    study = system.study(failures, system_trials=whole[0], system_failures=whole[1])
    oracle = Oracle(system, failures, whole=(*whole, system_weight(Problem.of(study))))
    return asked(study), -math.log1p(-min(oracle.extreme(), 1 - 1e-12))


@pytest.mark.parametrize("seed", range(310, 326))
def test_each_proof_alone_is_at_or_below_brute_force(seed):
    question, hazard = tiny(seed)
    assert hazard <= by_tables(question, hazard) <= 1.3 * hazard
    assert hazard <= by_tables(question, hazard / 20, finest=0)
    outcomes = list_outcomes(question, [Effort(EXACT, 1, 300_000)])
    assert not boxes_show(question, outcomes, 0.999 * hazard, most=2000)


@pytest.mark.parametrize("seed", range(12))
def test_moments_alone_hold_and_come_near(seed, monkeypatch):
    rng = random.Random(seed)
    kinds = (rng.choice([PassFail, TimeOnTest]) for _ in range(5))
    parts = {
        x: kind(rng.randint(20, 300), rng.randint(x == "a", 2))
        for x, kind in zip("abcde", kinds, strict=True)
    }
    study = Study(
        parts | {"k": Known(0.8)},
        _SERIES[seed % 3],
        mission_time=1,
    )
    hazard = lower_bound(Problem.of(study), Aim(prove=False)).hazard
    monkeypatch.setattr(series, "_JOINED", (0,))
    assert hazard <= by_tables(asked(study), hazard) <= 1.7 * hazard


@pytest.mark.parametrize("seed", range(8))
def test_narrowing_keeps_a_worst_case_that_lies_just_beyond_its_target(seed):
    rng = random.Random(seed)
    kinds = (rng.choice([PassFail, TimeOnTest]) for _ in range(5))
    parts = {
        x: kind(rng.randint(20, 20 * 4 ** (1 + seed % 2)), rng.randint(x == "a", 2))
        for x, kind in zip("abcde", kinds, strict=True)
    }
    whole = {"system_trials": 15, "system_failures": seed % 2} if seed > 4 else {}
    structure = ("series(a, b, c, d, e, k)", *_SERIES[:2])[seed % 3]
    study = Study(parts | {"k": Known(0.97)}, structure, mission_time=1, **whole)
    hazard = lower_bound(Problem.of(study), Aim(prove=False)).hazard
    *_, last = narrowed(asked(study), [0.99 * hazard, 0.999 * hazard, 0.999 * hazard])
    assert hazard <= last <= 1.06 * hazard


def test_narrowing_brings_a_long_chain_of_joins_within_one_per_cent():
    study = modules_in_series(16)
    hazard = lower_bound(Problem.of(study), Aim(prove=False)).hazard
    before, after = narrowed(asked(study), [1.005 * hazard])
    assert hazard < after <= min(before, 1.01 * hazard)


# Here and below, each ratio is what the tables give, rounded up by a few per cent, so that they
# cannot get looser unnoticed. Validity needs the lower limit: the hazard of a plausible state.
_LINKED_RATIOS = {3: 1.95, 4: 2.2, 6: 1.4, 8: 1.2, 9: 1.1, 11: 3.55, 14: 1.75, 15: 1.17}


@pytest.mark.parametrize("seed", range(16))
def test_coarse_tables_hold_for_linked_parts_and_stay_as_tight_as_recorded(seed):
    study = small_system(seed + 20, count=4 + seed % 2, most_failures=5)
    hazard = lower_bound(Problem.of(study), Aim(prove=False)).hazard
    assert 1 <= by_tables(asked(study), hazard, finest=1) / hazard <= _LINKED_RATIOS.get(seed, 1.05)


@pytest.mark.parametrize("failures", [0, 2])
@pytest.mark.parametrize(
    ("structure", "ratios"),
    [
        ("k_of_n(2, a, b, c, d)", {0: 6.2, 2: 11}),
        ("k_of_n(4, a * 2, b, c, d, k)", {0: 1.55, 2: 3.4}),
        ("k_of_n(3, parallel(a, k * 1), b, series(c, d), k * 1)", {0: 1.32, 2: 1.23}),
        ("series(parallel(a * 1, b), parallel(a * 1, c), parallel(a * 1, d))", {0: 3, 2: 3}),
    ],
)
def test_wide_votes_and_scattered_copies_hold_and_stay_as_tight_as_recorded(
    structure, ratios, failures, monkeypatch
):
    parts = {"a": PassFail(40, failures), "b": TimeOnTest(25, 0), "k": Known(0.9)}
    parts |= {"c": PassFail(90, failures // 2), "d": PassFail(60, 0)}
    study = Study(parts, structure, mission_time=1)
    hazard = lower_bound(Problem.of(study), Aim(prove=False)).hazard
    monkeypatch.setattr(decomposition, "MOST_LINKED", 2)
    module = decomposition.decomposed(asked(study))
    assert isinstance(module, WideVote) or "share" in shape(module)
    proved = by_tables(asked(study), hazard, none_failed=not failures)
    assert 1 <= proved / hazard <= ratios[failures]


def shape(module):
    if isinstance(module, Component):
        return "x"
    inside = sorted(map(shape, module.children))
    return f"{'share' if isinstance(module, Shared) else ''}({' '.join(inside)})"


@pytest.mark.parametrize(
    ("structure", "expected"),
    [
        ("series(a, b * 2, parallel(c * 2, k))", "(((x)) (x) x)"),
        ("parallel(series(a, k_of_n(2, b, c, d), k) * 2)", "(((x x x) x))"),
        ("parallel(series(a * 1, b * 1, c), series(a * 1, b * 1, d, e))", "((x x) (x x) x)"),
        ("series(e, parallel(series(a, b), series(a, c, d)))", "(((x x) x x) x)"),
    ],
)
def test_what_stands_together_is_one_module(structure, expected):
    parts = {name: PassFail(50, 1) for name in "abcde"} | {"k": Known(0.9)}
    assert shape(decomposition.decomposed(asked(Study(parts, structure)))) == expected


@pytest.mark.parametrize("seed", range(5))
def test_a_line_lies_above_its_points_and_segments(seed):
    rng = np.random.default_rng(seed)
    hazards, knots = rng.exponential(1, 60), np.append(0, np.sort(rng.exponential(1, 12)))
    chances = np.minimum(rng.random((7, 60)) * 3 * np.exp(-2 * hazards), 1)
    near, far = segments = rng.integers(0, 60, (2, 40))
    line = ChanceTable.of(
        knots, np.arange(1.0), UpperLine(hazards, knots, segments).above(chances).T[:, :1], math.inf
    )
    assert (line.at(hazards)[:, 0] >= chances[0] - 1e-15).all()
    for w in np.linspace(0, 1, 11):
        mixed = -np.log((1 - w) * np.exp(-hazards[near]) + w * np.exp(-hazards[far]))
        assert (
            line.at(mixed)[:, 0] >= (1 - w) * chances[0, near] + w * chances[0, far] - 1e-12
        ).all()


@pytest.mark.parametrize(
    "function", [np.sqrt, np.square, lambda h: 7 * h, lambda h: h - np.log1p(np.minimum(h, 1e9))]
)
def test_any_rising_function_of_a_module_has_a_table(function):
    # The last is the hazard of a unit with one cold spare.
    knots = np.append(0, np.geomspace(0.01, 8, 20))
    table = ChanceTable.of(knots, np.zeros(1), np.exp(-3 * knots)[:, None], math.inf)
    hazards = np.random.default_rng(0).exponential(1, 2000)
    assert (table.mapped(function).at(function(hazards)) >= table.at(hazards) - 1e-12).all()


def test_a_mixture_and_its_weight_are_inverses():
    w = np.linspace(0, 1, 9)
    for low, high in np.array([(0, 1e-12), (0.3, 0.4), (2, np.inf)]):
        assert share(between(w, low, high), low, high) == pytest.approx(w)


def test_only_a_large_linked_part_is_left_to_the_search():
    more = {f"s{i}": PassFail(400 + i, 0) for i in range(6)}
    for rungs, guarantee in ((2, "proved"), (4, "searched")):
        study = ladder(rungs)
        study = replace(
            study,
            components={**study.components, **more},
            structure=f"series(net, {', '.join(more)})",
        )
        result = assess(study)
        assert result.guarantee == guarantee
        assert result.lower_bound <= result.searched_bound
    assert "(searched, not proved)" in repr(result).splitlines()[0]
    assert result.lower_bound < result.searched_bound


def test_a_very_deep_structure():
    structure, parts = "c0", {"c0": PassFail(30, 0)}
    for depth in range(1, 300):
        parts[f"c{depth}"] = Known(0.9) if depth % 30 else PassFail(30, 1)
        structure = f"{'series' if depth % 2 == 0 else 'parallel'}(c{depth}, {structure})"
    question = asked(Study(parts, structure))
    assert question.least_hazard <= by_tables(question, 0.1, finest=0) < 0.1


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_from_assembled_modules_holds_at_every_state(seed):
    rng = random.Random(seed)
    system = Tiny.random(rng, count := 2 + seed % 2, timed=0.3 if count == 2 else 0.15)
    module = decomposition.decomposed(asked(system.study([1] * count)))
    ranks = system.ranks()
    fails = [np.geomspace(1e-3, 0.999, 25)] * count
    hazards = -np.log1p(-np.minimum(system.unreliability(fails), 1 - 1e-12)).ravel()
    for rank in np.quantile(ranks[ranks < 0.9], [0, 0.01, 0.1, 0.5], method="lower"):
        bound = assembly_bound(module, -np.log1p(-np.array([rank])), 1)(hazards)[0]
        assert (system.expect(1.0 * (ranks <= rank), fails).ravel() <= bound + 1e-12).all()


def test_the_bound_from_assembled_modules_survives_underflow():
    pair = Study({"a": PassFail(1000, 700), "b": PassFail(1000, 700)}, "parallel(a, b)")
    bound = assembly_bound(decomposition.decomposed(asked(pair)), np.array([0.0125, 5]), 1)
    low, high = bound(np.linspace(0.6, 0.9, 400))
    assert (low > 0).all()
    assert (high == 1).all()


def test_a_reliability_too_small_to_subtract_from_one():
    parts = {"a": PassFail(400_000, 399_999), "b": PassFail(1, 1)}
    question = asked(Study(parts, "parallel(a, b)", confidence=1 - 1e-15))
    # With b dead, one pass or more in 400,000 trials has the chance 400,000 · R.
    assert by_tables(question, 47, finest=0) >= math.log(400_000 / question.alpha)
