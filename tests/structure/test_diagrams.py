"""Large diagrams, their orders and their limits."""

import _thread
import itertools
import math
import pickle
import random
import tempfile
import threading
from fractions import Fraction

import numpy as np
import pytest

from surebound import InputError
from surebound._model.logic import Logic, Node
from surebound._structure import circuit, construction, diagram, ordering, shared
from surebound._structure.simplify import series_parts
from surebound._structure.system import System


def units(count):
    return [Node("unit", f"u{index}") for index in range(count)]


def vote(k, children):
    return Node("vote", children=tuple(children), k=k)


def network(links, *, directed=False):
    links = random.Random(0).sample(links, len(links))
    gate = Node("network", "", tuple(range(len(links))), 0, tuple(links), directed)
    return Logic((*units(len(links)), gate))


def grid(rows, columns, *, directed=False):
    """From one corner to the opposite one, with its links shuffled."""
    ends = {(0, 0): "in", (rows - 1, columns - 1): "out"}
    name = {p: ends.get(p, str(p)) for p in itertools.product(range(rows), range(columns))}
    pairs = [((i, j), other) for i, j in name for other in ((i + 1, j), (i, j + 1))]
    return network([(name[a], name[b]) for a, b in pairs if b in name], directed=directed)


def tangle(rng, count, gates):
    """Votes, negations and networks that share their inputs freely."""
    nodes = units(count)
    for _ in range(gates):
        children = rng.sample(range(len(nodes)), rng.randint(2, 5))
        kind = rng.random()
        if kind < 0.1:
            nodes.append(Node("not", children=(children[0],)))
        elif kind < 0.25:
            links = tuple(tuple(rng.choices(["in", "x", "y", "out"], k=2)) for _ in children)
            nodes.append(Node("network", "", tuple(children), 0, links, rng.random() < 0.5))
        else:
            nodes.append(vote(rng.choice([1, 2, len(children)]), children))
    nodes.append(vote(2, range(len(nodes) - 4, len(nodes))))
    return Logic.below(nodes, len(nodes) - 1)


def truth_table(logic, q):
    """The unreliability, summed over every state of the units."""
    states = np.array(list(itertools.product([False, True], repeat=len(q)))).T
    works = []
    for node in logic.nodes:
        inputs = [works[child] for child in node.children]
        if node.kind == "unit":
            works.append(states[logic.components.index(node.name)])
        elif node.kind == "network":
            arcs = [(*link, up) for link, up in zip(node.links, inputs, strict=True)]
            arcs += [] if node.directed else [(b, a, up) for a, b, up in arcs]
            reached = {p: np.full(states.shape[1], p == "in") for p in ("in", "x", "y", "out")}
            for a, b, up in arcs * 3:
                reached[b] = reached[b] | (reached[a] & up)
            works.append(reached["out"])
        else:
            works.append(~inputs[0] if node.kind == "not" else sum(inputs) >= node.k)
    chance = np.where(states[:, :, None], 1 - q[:, None], q[:, None]).prod(axis=0)
    return chance[~works[-1]].sum(axis=0)


def at(system, q):
    return system.probabilities(np.full(len(system.components), -math.log1p(-q)))


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_every_order_and_path_matches_a_truth_table(seed, large, monkeypatch):
    if large:
        monkeypatch.setattr(circuit, "_MOST_NODES_AS_GATES", 0)
        monkeypatch.setattr(construction, "_MOST_NODES_TO_WALK", 0)
        monkeypatch.setattr(diagram, "_CELLS_AT_ONCE", 40)
        monkeypatch.setattr(shared, "_SHALLOW", 0)

    def one_order(nodes):
        every = list(ordering.orders(nodes))
        for order in every:
            assert sorted(order) == [i for i, node in enumerate(nodes) if node.kind == "unit"]
        return iter([every[seed % len(every)]])

    monkeypatch.setattr(shared, "orders", one_order)
    logic = tangle(random.Random(seed), 9, 10)
    q = np.random.default_rng(seed).random((len(logic.components), 6)) ** [0.05, 0.3, 1, 1, 4, 9]
    system = System(logic)
    works, fails, slope = system.importance(-np.log1p(-q))
    assert fails == pytest.approx(truth_table(logic, q), rel=1e-12, abs=0)
    assert works + fails == pytest.approx(1, rel=1e-14)
    assert system.probabilities(-np.log1p(-q))[1].tolist() == fails.tolist()
    for row in range(len(q)):
        # A complex step differentiates a polynomial with no rounding error.
        stepped = q + 1e-30j * (np.arange(len(q)) == row)[:, None]
        assert slope[row] == pytest.approx(truth_table(logic, stepped).imag * 1e30, abs=1e-13)


@pytest.mark.parametrize(("k", "q"), [(150, 1e-3), (150, 0.25), (150, 0.9), (2, 0.5), (299, 1e-9)])
def test_a_large_vote_keeps_the_digits_of_both_chances(k, q):
    n = 200 if k == 150 else 300
    system = System(Logic((*[Node("unit", "a")] * n, vote(k, range(n)))))
    works, fails, slope = system.importance(np.array([-math.log1p(-q)]))
    # The binomial sums, in exact fractions.
    down = Fraction(q)
    terms = [math.comb(n, up) * (1 - down) ** up * down ** (n - up) for up in range(n + 1)]
    assert works == pytest.approx(float(sum(terms[k:])), rel=1e-11, abs=0)
    assert fails == pytest.approx(float(sum(terms[:k])), rel=1e-11, abs=0)
    assert slope[0] == pytest.approx(float(k * terms[k] / (1 - down)), rel=1e-10, abs=0)


def test_a_shuffled_grid_stays_small_and_is_self_dual():
    # With n + 1 columns of n points joined to the two sides, half the links give a crossing in
    # exactly half the cases (the square lattice is its own dual).
    n = 6
    name = {(i, j): str((i, j)) for i in range(n) for j in range(1, n)}
    name |= {(i, j): end for i in range(n) for j, end in ((0, "in"), (n, "out"))}
    links = [(name[i, j], name[i, j + 1]) for i in range(n) for j in range(n)]
    links += [(name[i, j], name[i + 1, j]) for i in range(n - 1) for j in range(1, n)]
    assert at(System(network(links)), 0.5)[1] == pytest.approx(0.5, rel=1e-13)
    assert System(grid(6, 6)).size < 5_000


def test_a_long_shuffled_ladder():
    # Recomputed rung by rung: the chance that both rails, the upper or the lower is reached.
    rungs, p = 500, 0.99
    q = 1 - p
    both, upper, lower = p, q, 0
    for _ in range(rungs - 1):
        one_rail = p * (upper + lower) + 2 * p * q * both
        both, upper, lower = (
            p * p * both + p * one_rail,
            q * p * (upper + q * both),
            q * p * (lower + q * both),
        )
    system = System(grid(2, rungs))
    assert system.size < 12 * rungs
    assert at(system, q)[0] == pytest.approx(both + lower, rel=1e-11)


def test_a_shuffled_chain_of_overlapping_pairs():
    n, q = 600, 0.01
    pairs = [vote(1, (i, i + 1)) for i in random.Random(0).sample(range(n - 1), n - 1)]
    system = System(Logic((*units(n), *pairs, vote(n - 1, range(n, 2 * n - 1)))))
    up, down = 1 - q, q  # No two neighbours have failed, and the last works or does not.
    for _ in range(n - 1):
        up, down = (up + down) * (1 - q), up * q
    assert system.size < 5 * n
    assert at(system, q)[0] == pytest.approx(up + down, rel=1e-12)


def test_deep_nesting_with_shared_units():
    nodes, top = units(2001), 0
    for level in range(2000):
        nodes.append(vote(3 if level % 2 else 1, (top, level + 1, level % 7 + 1990)))
        top = len(nodes) - 1
    logic = Logic.below(nodes, top)
    states = np.random.default_rng(0).random((2001, 50)) < np.linspace(0.3, 0.9, 50)
    works = list(states)
    for node in nodes[2001:]:
        works.append(sum(works[child] for child in node.children) >= node.k)
    hazards = np.where(states, 0, np.inf)
    assert System(logic).probabilities(hazards)[0].tolist() == works[-1].tolist()
    assert sum(len(part.components) for part in series_parts(logic)) == 2001


def test_a_system_pickles_and_takes_any_shape_of_states():
    system = System(grid(5, 5))
    hazards = np.random.default_rng(0).random((40, 2, 3))
    value, slope = system.gradient(hazards)
    copy = pickle.loads(pickle.dumps(system))
    assert copy.gradient(hazards)[1].tolist() == slope.tolist()
    assert copy.hazard(hazards[:, 1, 2]) == pytest.approx(value[1, 2], rel=1e-13)
    assert copy.gradient(hazards[:, :0])[1].shape == (40, 0, 3)


def test_the_quick_export_is_used_and_is_not_needed(monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr(construction.Attempt, "_walked")
        expected = at(System(grid(5, 5)), 0.1)
    monkeypatch.setattr(tempfile, "tempdir", "no such folder")
    assert at(System(grid(5, 5)), 0.1) == expected


def test_a_diagram_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(shared, "MAX_DIAGRAM_NODES", 20_000)
    with pytest.raises(InputError, match="decision-diagram nodes"):
        System(grid(12, 12))


def test_the_limit_holds_for_all_modules_together(monkeypatch):
    monkeypatch.setattr(circuit, "MAX_DIAGRAM_NODES", 4_000)
    halves = [vote(50, range(100)), vote(50, range(100, 200))]
    assert System(Logic((*units(100), halves[0]))).size > 2_000
    with pytest.raises(InputError, match="decision-diagram nodes"):
        System(Logic((*units(200), *halves, vote(1, (200, 201)))))


def test_ctrl_c_is_heard_while_a_diagram_is_built(monkeypatch):
    heard, stopped = threading.Event(), threading.Event()
    attempts = []
    run = construction.Attempt.run

    def interrupted(attempt):
        attempts.append(attempt)
        _thread.interrupt_main()
        heard.wait(30)
        run(attempt)
        stopped.set()

    monkeypatch.setattr(construction.Attempt, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        System(grid(30, 30))
    heard.set()
    assert stopped.wait(30)
    assert [attempt.steps for attempt in attempts] == [1]
