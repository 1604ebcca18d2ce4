import itertools
import math
import random

import numpy as np
import pytest

from structures import expression, random_tree, unreliability
from surebound import Network, PassFail, Study
from surebound._structure.simplify import in_series, series_parts, simplify
from surebound._structure.system import System


def system(structure, names, **parts):
    return System(Study(dict.fromkeys(names, PassFail(1, 0)), structure, **parts)._logic, names)


@pytest.mark.parametrize("seed", range(60))
def test_matches_a_truth_table(seed):
    rng = random.Random(seed)
    names = "abcdef"[: rng.randint(1, 6)]
    tree = random_tree(rng, names)
    compiled = system(expression(tree), names)
    q = np.random.default_rng(seed).random((len(names), 5)) ** 4
    hazards = -np.log1p(-q)
    expected = unreliability(tree, dict(zip(names, q, strict=True)))
    works, fails, slope = compiled.importance(hazards)
    assert fails == pytest.approx(expected, rel=1e-12, abs=0)
    assert works + fails == pytest.approx(1)
    for row, name in enumerate(names):
        # A complex step differentiates a polynomial with no rounding error.
        stepped = unreliability(tree, dict(zip(names, q, strict=True)) | {name: q[row] + 1e-30j})
        assert slope[row] == pytest.approx(stepped.imag * 1e30, abs=1e-13)
        assert compiled.relevant[row] == (slope[row] > 0).any()
    parts = series_parts(compiled.logic)
    assert sum(len(part.components) for part in parts) == len(compiled.logic.components)
    rejoined = System(in_series(parts), names)
    assert rejoined.hazard(hazards) == pytest.approx(compiled.hazard(hazards), rel=1e-12, abs=0)
    hazards[0] = math.inf
    without = System(simplify(compiled.logic, {"a": False}), names)
    assert without.hazard(hazards) == pytest.approx(compiled.hazard(hazards), rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(20))
def test_a_network_matches_a_truth_table(seed):
    rng = random.Random(seed)
    directed = seed % 2 == 0
    links = [["in", "x", "a"], ["x", "out", "b"]]
    links += [[*rng.sample(["in", "x", "y", "z", "out"], 2), rng.choice("acdef")] for _ in range(6)]
    q = np.random.default_rng(seed).random(6)
    expected = 0
    for state in itertools.product([False, True], repeat=6):
        arcs = [(u, v) for u, v, name in links if state["abcdef".index(name)]]
        arcs += [] if directed else [(v, u) for u, v in arcs]
        reached = {"in"}
        for _ in links:
            reached |= {v for u, v in arcs if u in reached}
        expected += ("out" in reached) * np.where(state, 1 - q, q).prod()
    compiled = system("net", "abcdef", networks={"net": Network(links, directed=directed)})
    assert compiled.probabilities(-np.log1p(-q))[0] == pytest.approx(expected, rel=1e-12)


def test_a_tiny_unreliability_keeps_its_digits():
    compiled = system("series(a, parallel(b, series(c, a)), parallel(c * 2))", "abc")
    assert compiled.hazard(np.array([1e-13, 0, 1e-7])) == pytest.approx(1.1e-13, rel=1e-7, abs=0)


def test_copies_of_a_block_have_units_of_their_own():
    compiled = system("parallel(line * 2)", "ab", blocks={"line": "series(a, b)"})
    assert compiled.probabilities(-np.log([0.9, 0.8]))[1] == pytest.approx(0.28**2)


def test_deep_nesting_needs_no_recursion():
    text = "a"
    for level in range(2000):
        text = f"{'series' if level % 2 else 'parallel'}(b * 1, {text})"
    works = 0.9
    for level in range(2000):
        works = 0.8 * works if level % 2 else 1 - 0.2 * (1 - works)
    assert system(text, "ab").probabilities(-np.log([0.9, 0.8]))[0] == pytest.approx(works)
