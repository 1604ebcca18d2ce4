"""A multilinear bound on the chance of a set of outcomes, over boxes of states (Lemma 4.3).

Boxes share their halves of the axes. Each half is worked out once, from its own end of the trie.
"""

from collections.abc import Sequence

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats, Indices
from surebound._proof.chords import chords
from surebound._proof.outcomes.trie import Layer, Leaf, Trie, Variable

_CELLS_AT_ONCE = 1 << 17
_SPARSE_FROM = 20_000  # Edges times vectors, from which a sparse product repays setting it up.


class Enclosure:
    """The bound for one set of outcomes.

    Args:
        units: For each axis, the u by which `chords` measures it.
        sign: 1 for a bound from above, −1 for one from below.
    """

    def __init__(self, outcomes: Trie, units: Indices, sign: int) -> None:
        self._units, self._sign = units, sign
        self._outward = 1 + sign * rounding.error(outcomes.edges + 16.0 * len(outcomes.axes))
        layers = outcomes.layers
        ends = np.cumsum([0] + [len(layer.source.axes) for layer in layers])
        cut = int(np.argmin(np.abs(ends - ends[-1] / 2)))
        self._near, self._far = layers[:cut], layers[cut:][::-1]
        order = [axis for layer in (*self._near, *self._far) for axis in layer.source.axes]
        self._order = np.argsort([axis for axis in order if axis < len(units)])
        self._lines: dict[tuple[int, float, float], Floats] = {}

    def corners(self, boxes: Floats, system_hazard: float) -> Floats:
        """The bound at each corner, shaped (2, …, 2, boxes), for boxes shaped (2, axes, boxes)."""
        near, near_of = self._sweep(self._near, boxes, system_hazard, backward=False)
        far, far_of = self._sweep(self._far, boxes, system_hazard, backward=True)
        values = np.empty((boxes.shape[2], near.shape[1], far.shape[1]))
        step = max(1, _CELLS_AT_ONCE // max(near[0].size, far[0].size))
        for first in range(0, len(values), step):
            some = slice(first, first + step)
            np.matmul(near[near_of[some]], far[far_of[some]].transpose(0, 2, 1), out=values[some])
        cube = self._outward * values.reshape(-1, *[2] * len(self._order))
        return np.ascontiguousarray(cube.transpose(*(self._order + 1), 0))

    def _sweep(
        self, layers: Sequence[Layer], boxes: Floats, system_hazard: float, *, backward: bool
    ) -> tuple[Floats, Indices]:
        """Values at the nodes past `layers`, shaped (distinct, corners, nodes), and each box's."""
        values, which = np.ones((1, 1, 1)), np.zeros(boxes.shape[2], dtype=np.intp)
        for layer in layers:
            weights, weight_of = self._below(layer.source, boxes, system_hazard)
            pairs, which = np.unique(weight_of * len(values) + which, return_inverse=True)
            own, earlier = np.divmod(pairs, len(values))
            values = _cross(layer, values, earlier, weights, own, backward=backward)
        return values, which

    def _below(
        self, variable: Variable, boxes: Floats, system_hazard: float
    ) -> tuple[Floats, Indices]:
        """Bounds on P(level < i), shaped (distinct, corners, levels + 1), and each box's."""
        if isinstance(variable, Trie):
            chances, which = self._sweep(variable.layers, boxes, system_hazard, backward=False)
            at_most = np.cumsum(chances, axis=2)
        elif variable.axes[0] == len(self._units):
            hazard = np.array([system_hazard])
            at_most = variable.count.rounded(variable.tops, hazard, self._sign).T[None]
            which = np.zeros(boxes.shape[2], dtype=np.intp)
        else:
            at_most, which = self._chords(variable, *boxes[:, variable.axes[0]])
        return np.concatenate([np.zeros((*at_most.shape[:2], 1)), at_most], axis=2), which

    def _chords(self, leaf: Leaf, start: Floats, end: Floats) -> tuple[Floats, Indices]:
        axis = leaf.axes[0]
        points, index = np.unique(np.concatenate([start, end]), return_inverse=True)
        pairs, which = np.unique([len(points), 1] @ index.reshape(2, -1), return_inverse=True)
        intervals = points[np.array(np.divmod(pairs, len(points)))]
        keys = [(axis, a, b) for a, b in intervals.T.tolist()]
        if new := [i for i, key in enumerate(keys) if key not in self._lines]:
            a, b = intervals[:, new]
            lines = chords(leaf.count, int(self._units[axis]), leaf.tops, a, b, self._sign)
            self._lines.update(zip((keys[i] for i in new), lines, strict=True))
        return np.array([self._lines[key] for key in keys]), which


def _cross(
    layer: Layer, values: Floats, earlier: Indices, weights: Floats, own: Indices, *, backward: bool
) -> Floats:
    """Carry `values[earlier]` across the layer with `weights[own]`, for `own` in order."""
    if backward:
        source, first, stop = layer.child, layer.first, layer.stop
        starts = np.searchsorted(layer.parent, np.arange(layer.parents))
    else:
        source, first, stop, starts = layer.by_child
    held, added = values.shape[1], weights.shape[1]
    result = np.empty((len(own), held, added, len(starts)))
    if len(source) * len(own) * held > _SPARSE_FROM * len(weights):
        from scipy.sparse import csr_array

        shape = (len(starts), values.shape[2])
        matrix = csr_array((np.ones(len(source)), source, np.append(starts, len(source))), shape)
        ends = np.searchsorted(own, np.arange(len(weights) + 1))
        for each, some in zip(weights, map(slice, ends, ends[1:]), strict=True):
            block = np.ascontiguousarray(values[earlier[some]].reshape(-1, shape[1]).T)
            for corner, below in enumerate(each):
                matrix.data = below.take(stop) - below.take(first)
                result[some, :, corner] = (matrix @ block).T.reshape(-1, held, shape[0])
    else:
        step = max(1, _CELLS_AT_ONCE // (len(source) * held * added))
        for at in range(0, len(own), step):
            some = slice(at, at + step)
            used = weights[own[at] : own[some][-1] + 1]
            edges = (used.take(stop, axis=2) - used.take(first, axis=2))[own[some] - own[at]]
            flow = values[earlier[some]].take(source, axis=2)[:, :, None] * edges[:, None]
            np.add.reduceat(flow, starts, axis=3, out=result[some])
    return result.reshape(len(own), held * added, -1)
