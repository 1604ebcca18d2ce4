"""Reliability as a circuit of one kind of gate: if a works then b, else c.

Every row carries both the chance of working and the chance of failing. Each is a sum of products
of non-negative numbers, so neither loses digits however small it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from surebound._model.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

FAILS, WORKS, FIRST_INPUT = 0, 1, 2
MAX_GATES = 4_000_000


class CircuitBuilder:
    """Collects gates. Rows are the two constants, then the inputs, then the gates."""

    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self._gates: dict[tuple[int, int, int], int] = {}
        self._depth = [0] * (FIRST_INPUT + inputs)

    def choose(self, test: int, then: int, otherwise: int) -> int:
        """The row of "if `test` works", where `test` is independent of both branches."""
        if test == WORKS or then == otherwise:
            return then
        if test == FAILS:
            return otherwise
        if (then, otherwise) == (WORKS, FAILS):
            return test
        depth = self._depth
        row = self._gates.setdefault((test, then, otherwise), len(depth))
        if row == len(depth):
            depth.append(1 + max(depth[test], depth[then], depth[otherwise]))
        return row

    def vote(self, k: int, rows: Sequence[int]) -> int:
        """The row of "at least k work", for independent parts. Equal rows are alike, not shared."""
        n = len(rows)
        if k <= 0 or k > n:
            return WORKS if k <= 0 else FAILS
        if k in (1, n):
            # A balanced tree keeps the circuit shallow, and lets copies share their gates.
            while len(rows) > 1:
                pairs = zip(rows[::2], rows[1::2], strict=False)
                joined = [
                    self.choose(a, WORKS, b) if k == 1 else self.choose(a, b, FAILS)
                    for a, b in pairs
                ]
                rows = [*joined, *rows[2 * len(joined) :]]
            return rows[0]
        if k * (n - k + 1) + len(self._gates) > MAX_GATES:
            problem = f"k_of_n with {k:,} of {n:,} needs more than {MAX_GATES:,} steps"
            raise InputError(problem, "Split it into smaller groups.")
        at_least = [WORKS] + [FAILS] * k
        for seen, row in enumerate(rows, 1):
            for need in range(min(k, seen), max(0, k - (n - seen) - 1), -1):
                at_least[need] = self.choose(row, at_least[need - 1], at_least[need])
        return at_least[k]

    def finish(self, output: int) -> "Circuit":
        """The gates that `output` needs, sorted into layers."""
        base = FIRST_INPUT + self._inputs
        gates = np.array(list(self._gates), dtype=np.intp).reshape(-1, 3)
        depth = np.array(self._depth[base:], dtype=np.intp)
        order = np.argsort(depth, kind="stable")
        layers = np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)
        needed = np.zeros(len(self._depth), dtype=bool)
        needed[output] = True
        for index in reversed(range(len(layers))):
            layers[index] = layers[index][needed[base + layers[index]]]
            needed[gates[layers[index]]] = True
        new = np.arange(len(self._depth))
        kept = np.concatenate(layers)
        new[base + kept] = base + np.arange(len(kept))
        sources = tuple(np.ascontiguousarray(new[gates[lay]].T) for lay in layers if len(lay))
        return Circuit(needed[FIRST_INPUT:base], sources, base + len(kept), int(new[output]))


@dataclass(frozen=True, eq=False)
class Circuit:
    """Layers of gates, each an array of three rows: the test and its two branches.

    Attributes:
        used: For each input, whether the output depends on it.
    """

    used: NDArray[np.bool_]
    layers: tuple[Indices, ...]
    rows: int
    output: int

    def forward(self, works: Floats, fails: Floats) -> Floats:
        """Every row's (works, fails), shaped (rows, 2, states), from inputs by states."""
        values = np.empty((self.rows, 2, works.shape[1]))
        values[FAILS, 0] = values[WORKS, 1] = 0
        values[FAILS, 1] = values[WORKS, 0] = 1
        start = FIRST_INPUT + len(works)
        values[FIRST_INPUT:start, 0] = works
        values[FIRST_INPUT:start, 1] = fails
        for layer in self.layers:
            test, then, otherwise = values[layer]
            then *= test[:, :1]
            otherwise *= test[:, 1:]
            np.add(then, otherwise, out=values[start : start + len(test)])
            start += len(test)
        return values

    def backward(self, values: Floats) -> Floats:
        """The derivative of the output's reliability by each input's, from `forward`'s values."""
        slope = np.zeros((self.rows, values.shape[2]))
        slope[self.output] = 1
        end = self.rows
        for layer, (order, starts, targets) in zip(self.layers[::-1], self._sums, strict=True):
            test, then, otherwise = values[layer]
            # Subtract whichever pair is smaller, so that the difference keeps its digits.
            gain = np.where(
                then[:, 0] < otherwise[:, 1],
                then[:, 0] - otherwise[:, 0],
                otherwise[:, 1] - then[:, 1],
            )
            own = slope[end - len(test) : end]
            shares = np.concatenate([own * gain, own * test[:, 0], own * test[:, 1]])
            slope[targets] += np.add.reduceat(shares[order], starts)
            end -= len(test)
        return slope[FIRST_INPUT:end]

    @cached_property
    def _sums(self) -> list[tuple[Indices, Indices, Indices]]:
        """For each layer from the last: how to add up its shares by the row that they go to."""
        sums = []
        for layer in reversed(self.layers):
            order = np.argsort(layer.ravel(), kind="stable")
            targets, starts = np.unique(layer.ravel()[order], return_index=True)
            sums.append((order, starts, targets))
        return sums
