"""Reliability as a circuit of one kind of gate: if a works then b, else c.

Every row carries both the chance of working and the chance of failing. Each is a sum of products
of non-negative numbers, so neither loses digits however small it is. A large decision diagram
stands in the circuit as one row, and so does the worse of two rows.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from surebound._model.errors import InputError
from surebound._structure.diagram import (
    FAILS,
    MAX_DIAGRAM_NODES,
    WORKS,
    Diagram,
    Floats,
    Indices,
    too_large,
)

T = TypeVar("T")

FIRST_INPUT = 2
MAX_GATES = 4_000_000
_MOST_NODES_AS_GATES = 500  # Small diagrams are quicker as gates, which share their layers.


def joined_in_pairs(items: Sequence[T], join: Callable[[T, T], T]) -> T:
    """One or more items joined as a balanced tree: each with its neighbour, until one is left."""
    while len(items) > 1:
        joined = [join(a, b) for a, b in zip(items[::2], items[1::2], strict=False)]
        items = [*joined, *items[2 * len(joined) :]]
    return items[0]


class Embedded(NamedTuple):
    """A diagram, and the row that each of its levels tests."""

    diagram: Diagram
    tests: Indices


class CircuitBuilder:
    """Collects gates. Rows are the two constants, then the inputs, then the gates."""

    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self._gates: dict[tuple[int, ...], int] = {}
        self._depth = [0] * (FIRST_INPUT + inputs)
        self._embedded: dict[int, Embedded] = {}
        self._diagram_nodes = 0
        self._large_votes: dict[tuple[int, ...], int] = {}

    def choose(self, test: int, then: int, otherwise: int) -> int:
        """The row of "if `test` works", where `test` is independent of both branches."""
        if test == WORKS or then == otherwise:
            return then
        if test == FAILS:
            return otherwise
        if (then, otherwise) == (WORKS, FAILS):
            return test
        return self._row(test, then, otherwise)

    def worse(self, one: int, other: int) -> int:
        """The row of whichever is the less reliable in each state."""
        return one if one == other else self._row(one, other)

    def _row(self, *sources: int) -> int:
        depth = self._depth
        row = self._gates.setdefault(sources, len(depth))
        if row == len(depth):
            depth.append(1 + max(map(depth.__getitem__, sources)))
        return row

    def vote(self, k: int, rows: Sequence[int]) -> int:
        """The row of "at least k work", for independent parts. Equal rows are alike, not shared."""
        n = len(rows)
        if k <= 0 or k > n:
            return WORKS if k <= 0 else FAILS
        # A balanced tree keeps the circuit shallow, and lets copies share their gates.
        if k == 1:
            return joined_in_pairs(rows, lambda a, b: self.choose(a, WORKS, b))
        if k == n:
            return joined_in_pairs(rows, lambda a, b: self.choose(a, b, FAILS))
        if k * (n - k + 1) + len(self._gates) > MAX_GATES:
            problem = f"k_of_n with {k:,} of {n:,} needs more than {MAX_GATES:,} steps"
            raise InputError(problem, "Split it into smaller groups.")
        if k * (n - k + 1) > _MOST_NODES_AS_GATES:
            key = (k, *rows)
            if key not in self._large_votes:
                self._large_votes[key] = self.decide(Diagram.of_vote(k, n), rows)
            return self._large_votes[key]
        at_least = [WORKS] + [FAILS] * k
        for seen, row in enumerate(rows, 1):
            for need in range(min(k, seen), max(0, k - (n - seen) - 1), -1):
                at_least[need] = self.choose(row, at_least[need - 1], at_least[need])
        return at_least[k]

    def decide(self, diagram: Diagram, tests: Sequence[int]) -> int:
        """The row of a diagram whose levels test these rows, which are independent."""
        self._diagram_nodes += diagram.size
        if self._diagram_nodes > MAX_DIAGRAM_NODES:
            raise too_large()
        if diagram.size <= _MOST_NODES_AS_GATES:
            rows = [FAILS, WORKS]
            for test, level in zip(tests, diagram.levels, strict=True):
                rows += [self.choose(test, rows[a], rows[b]) for a, b in level.T.tolist()]
            return rows[-1]
        row = len(self._depth)
        self._gates[row, FAILS, FAILS] = row  # Holds its place: no real gate has equal branches.
        self._depth.append(1 + max(self._depth[test] for test in tests))
        self._embedded[row] = Embedded(diagram, np.array(tests, dtype=np.intp))
        return row

    def finish(self, output: int) -> "Circuit":
        """The gates and diagrams that `output` needs, sorted into layers."""
        base = FIRST_INPUT + self._inputs
        gates = list(self._gates)
        needed = [False] * len(self._depth)
        needed[output] = True
        layers = defaultdict(list)  # A diagram is a layer of its own.
        for row in reversed(range(base, len(needed))):
            if needed[row]:
                embedded = self._embedded.get(row)
                kind = row if embedded else -len(gates[row - base])
                layers[self._depth[row], kind].append(row)
                for source in embedded.tests.tolist() if embedded else gates[row - base]:
                    needed[source] = True
        new = np.arange(len(needed))
        result: list[Indices | Embedded] = []
        count = base
        for (_, diagram_row), rows in sorted(layers.items()):
            if embedded := self._embedded.get(diagram_row):
                result.append(embedded._replace(tests=new[embedded.tests]))
            else:
                result.append(new.take(np.array([gates[row - base] for row in rows]).T))
            new[rows] = np.arange(count, count + len(rows))
            count += len(rows)
        used = np.array(needed[FIRST_INPUT:base], dtype=bool)
        return Circuit(used, tuple(result), count, int(new[output]))


@dataclass(frozen=True, eq=False)
class Circuit:
    """Layers, each one diagram or an array of gates in three rows: the test and two branches.

    An array of two rows holds pairs, of which the worse is taken.

    Attributes:
        used: For each input, whether the output depends on it.
    """

    used: NDArray[np.bool_]
    layers: tuple[Indices | Embedded, ...]
    rows: int
    output: int

    @cached_property
    def size(self) -> int:
        return self.rows + sum(s.diagram.size for s in self.layers if isinstance(s, Embedded))

    def probabilities(self, works: Floats, fails: Floats) -> Floats:
        """The output's (works, fails) by states, from inputs by states."""
        return np.array(self._forward(works, fails)[self.output])

    def importance(self, works: Floats, fails: Floats) -> tuple[Floats, Floats]:
        """The same, and the derivative of the output's reliability by each input's."""
        diagram_slopes: list[Floats] = []
        values = self._forward(works, fails, diagram_slopes)
        slope = np.zeros((self.rows, values.shape[2]))
        slope[self.output] = 1
        end = self.rows
        for layer, (order, starts, targets) in zip(self.layers[::-1], self._sums, strict=True):
            if isinstance(layer, Embedded):
                end -= 1
                shares = slope[end] * diagram_slopes.pop()
            elif len(layer) == 2:
                one, other = values.take(layer, axis=0)
                first = np.where(one[:, 1] < 0.5, one[:, 1] > other[:, 1], one[:, 0] < other[:, 0])
                own = slope[end - len(one) : end]
                end -= len(one)
                shares = np.concatenate([own * first, own * ~first])
            else:
                test, then, otherwise = values.take(layer, axis=0)
                # Subtract whichever pair is smaller, so that the difference keeps its digits.
                gain = np.where(
                    then[:, 0] < otherwise[:, 1],
                    then[:, 0] - otherwise[:, 0],
                    otherwise[:, 1] - then[:, 1],
                )
                own = slope[end - len(test) : end]
                end -= len(test)
                shares = np.concatenate([own * gain, own * test[:, 0], own * test[:, 1]])
            slope[targets] += np.add.reduceat(shares.take(order, axis=0), starts)
        return values[self.output].copy(), slope[FIRST_INPUT:end].copy()

    def _forward(self, works: Floats, fails: Floats, slopes: list[Floats] | None = None) -> Floats:
        """Every row's (works, fails), shaped (rows, 2, states). `slopes` gets each diagram's."""
        values = np.empty((self.rows, 2, works.shape[1]))
        values[FAILS, 0] = values[WORKS, 1] = 0
        values[FAILS, 1] = values[WORKS, 0] = 1
        start = FIRST_INPUT + len(works)
        values[FIRST_INPUT:start, 0] = works
        values[FIRST_INPUT:start, 1] = fails
        for layer in self.layers:
            if isinstance(layer, Embedded):
                if slopes is not None:
                    slopes.append(np.zeros((len(layer.tests), works.shape[1])))
                parts = values[layer.tests]
                values[start] = layer.diagram.evaluate(parts, slopes[-1] if slopes else None)
                start += 1
                continue
            if len(layer) == 2:
                pairs, own = values.take(layer, axis=0), values[start : start + layer.shape[1]]
                own[:, 0], own[:, 1] = pairs[:, :, 0].min(axis=0), pairs[:, :, 1].max(axis=0)
                start += len(own)
                continue
            test, then, otherwise = values.take(layer, axis=0)
            then *= test[:, :1]
            otherwise *= test[:, 1:]
            np.add(then, otherwise, out=values[start : start + len(test)])
            start += len(test)
        return values

    @cached_property
    def _sums(self) -> list[tuple[Indices, Indices, Indices]]:
        """For each layer from the last: how to add up its shares by the row that they go to."""
        sums = []
        for layer in reversed(self.layers):
            sources = layer.tests if isinstance(layer, Embedded) else layer.ravel()
            order = np.argsort(sources, kind="stable")
            targets, starts = np.unique(sources[order], return_index=True)
            sums.append((order, starts, targets))
        return sums
