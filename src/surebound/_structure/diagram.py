"""A binary decision diagram as arrays, evaluated one level at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from surebound._model.errors import InputError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

FAILS, WORKS = 0, 1
MAX_DIAGRAM_NODES = 5_000_000
_ENDS = 2
_CELLS_AT_ONCE = 1 << 20  # Nodes times states in one pass.


def too_large() -> InputError:
    problem = f"the structure needs more than {MAX_DIAGRAM_NODES:,} decision-diagram nodes"
    return InputError(problem, "Assess its subsystems apart, or share fewer units.")


@dataclass(frozen=True, eq=False)
class Diagram:
    """Levels from the bottom up. All nodes of a level test the same independent part.

    A level has two rows: where each node leads if that part works, and where if it fails. Nodes
    are numbered on from FAILS and WORKS, and the last is the root.
    """

    levels: tuple[Indices, ...]

    @classmethod
    def of_vote(cls, k: int, n: int) -> "Diagram":
        """At least k of n. A node stands for how many of the parts below it must still work."""
        levels, below, first, count = [], np.empty(0, np.intp), 1, _ENDS
        for left in range(1, n + 1):
            needs = np.arange(max(1, k - (n - left)), min(k, left) + 1)
            # `below` starts at a need of `first`. One less is none, and one more is too many.
            onward = np.concatenate([[WORKS], below, [FAILS]])
            levels.append(onward[np.stack([needs - first, needs - first + 1])])
            below, first, count = count + np.arange(len(needs)), int(needs[0]), count + len(needs)
        return cls(tuple(levels))

    @cached_property
    def size(self) -> int:
        return sum(level.shape[1] for level in self.levels)

    def evaluate(self, parts: Floats, slopes: Floats | None = None) -> Floats:
        """The root's (works, fails) by states, from the parts' shaped (levels, 2, states).

        `slopes`, if given, is filled with the derivative of its reliability by each part's.
        """
        both = np.empty(parts.shape[1:])
        states = np.arange(parts.shape[2])
        # Only the smaller of the two chances needs summing: its complement loses no digits.
        for end, own in ((FAILS, 1), (WORKS, 0)):
            for chunk in self._chunks(states):
                chosen = np.ascontiguousarray(parts[:, :, chunk])
                chance, branches = self._forward(chosen, end, keep=slopes is not None)
                both[own, chunk], both[1 - own, chunk] = chance, 1 - chance
                if slopes is not None and (end == WORKS or chance.min() <= 0.75):
                    by_branch = self._backward(chosen, branches)
                    slopes[:, chunk] = by_branch[:, own] - by_branch[:, 1 - own]
            states = np.flatnonzero(both[1] > 0.75)
        return both

    def _chunks(self, states: Indices) -> Iterator[Indices]:
        step = max(1, _CELLS_AT_ONCE // self.size)
        return (states[start : start + step] for start in range(0, len(states), step))

    def _forward(self, parts: Floats, end: int, *, keep: bool) -> tuple[Floats, list[Floats]]:
        """The chance of getting from the root to `end`, and that from each level's branches."""
        chance = np.empty((_ENDS + self.size, parts.shape[2]))
        chance[end], chance[1 - end] = 1, 0
        kept, start = [], _ENDS
        for level, part in zip(self.levels, parts, strict=True):
            branches = chance.take(level, axis=0, mode="clip")
            stop = start + level.shape[1]
            np.einsum("bns,bs->ns", branches, part, out=chance[start:stop])
            start = stop
            if keep:
                kept.append(branches)
        return chance[-1], kept

    def _backward(self, parts: Floats, branches: list[Floats]) -> Floats:
        """For each level and branch, the chance of coming to that level and then to the end."""
        states = parts.shape[2]
        result = np.empty(parts.shape)
        flow = np.empty((2 * self.size, states))  # The chance of passing along each edge.
        stop = len(flow)
        reach: Floats = np.ones((1, states))  # The chance of coming to each node of a level.
        for index in reversed(range(len(self.levels))):
            if stop < len(flow):
                reach = np.asarray(self._inflows[index] @ flow)
            start = stop - 2 * len(reach)
            np.einsum(
                "bs,ns->bns", parts[index], reach, out=flow[start:stop].reshape(2, -1, states)
            )
            np.einsum("bns,ns->bs", branches[index], reach, out=result[index])
            stop = start
        return result

    @cached_property
    def _inflows(self) -> list["csr_array[np.float64]"]:
        """For each level, a matrix that adds up the edges that come into each of its nodes."""
        from scipy.sparse import csr_array

        targets = np.concatenate([level.ravel() for level in self.levels]).astype(np.int32)
        edges = np.arange(len(targets), dtype=np.int32)
        shape = _ENDS + self.size, len(edges)
        whole = csr_array((np.ones(len(edges)), (targets, edges)), shape=shape)
        stops = np.cumsum([_ENDS, *(level.shape[1] for level in self.levels)]).tolist()
        return [whole[start:stop] for start, stop in pairwise(stops)]
