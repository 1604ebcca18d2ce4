"""Bounds on the chance of a set of outcomes over boxes of states.

Each axis runs from a box's `start` to its `end`, and w is how far along it is in unreliability.
`enclose` gives G at the start and slopes g ≥ 0 such that, all over the box,

    |G(start) − G(w)| ≥ Σ gᵢ wᵢ.

Move the axes one at a time. The change due to axis i is a sum over the trie's nodes of the chance
of reaching the node, by axes already moved, times a change that has one sign. So it is at least
the same sum with each factor at its least: a level's chance is unimodal in the hazard, and so least
at an end, and the mean slope of a distribution function from the start is unimodal too.

Boxes share their halves of the axes. Each half is worked out once, from its own end of the trie.
"""

from collections.abc import Sequence

import numpy as np

from surebound._bounds.exact.question import Indices
from surebound._bounds.exact.trie import Layer, Leaf, Table, Variable
from surebound._bounds.problem import Floats

# A stack of vectors holds the chances at the start, the least chances, and then one slope an axis.
_AT_START, _LEAST, _SLOPES = 0, 1, 2
_CELLS_AT_ONCE = 1 << 17
_SPARSE_FROM = 3_000  # Edges times vectors, from which a sparse product repays setting it up.


def enclose(outcomes: Table, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """G at each box's start, and the least slopes shaped (axes, boxes)."""
    boxes = _Boxes(start, end)
    layers = outcomes.layers
    ends = np.cumsum([0] + [len(layer.source.axes) for layer in layers])
    cut = int(np.argmin(np.abs(ends - ends[-1] / 2)))
    left, left_of = _sweep(layers[:cut], boxes, backward=False)
    right, right_of = _sweep(layers[cut:][::-1], boxes, backward=True)

    chance = np.empty(start.shape[1])
    slopes = np.empty(start.shape)
    moved_first = [axis for layer in layers[:cut] for axis in layer.source.axes]
    moved_last = [axis for layer in layers[cut:][::-1] for axis in layer.source.axes]
    step = max(1, _CELLS_AT_ONCE // left[0].size)
    for first in range(0, len(chance), step):
        some = slice(first, first + step)
        near, far = left[left_of[some]], right[right_of[some]]
        products = np.einsum("bvn,bn->vb", near, far[:, _AT_START])
        chance[some] = products[_AT_START]
        slopes[moved_first, some] = products[_SLOPES:]
        slopes[moved_last, some] = np.einsum("bvn,bn->vb", far[:, _SLOPES:], near[:, _LEAST])
    return chance, np.maximum(slopes, 0)


class _Boxes:
    """Each axis's distinct intervals, and which of them each box has."""

    def __init__(self, start: Floats, end: Floats) -> None:
        self.count = start.shape[1]
        self.intervals = []
        for a, b in zip(start, end, strict=True):
            points, index = np.unique(np.concatenate([a, b]), return_inverse=True)
            first, second = np.split(index, 2)
            first, second, which = _distinct_pairs(first, second)
            self.intervals.append((points, first, second, which))


def _distinct_pairs(first: Indices, second: Indices) -> tuple[Indices, Indices, Indices]:
    """The distinct pairs in order of `first`, and which of them each pair is."""
    span = int(second.max()) + 1
    keys, which = np.unique(first * span + second, return_inverse=True)
    return keys // span, keys % span, which


def _cumulative(variable: Variable, boxes: _Boxes) -> tuple[Floats, Indices]:
    """Stacks summed over levels, shaped (distinct, vectors, levels + 1), and which each box has."""
    if isinstance(variable, Leaf):
        points, first, second, which = boxes.intervals[variable.axes[0]]
        at_most = variable.count.at_most(variable.tops, points).T
        level = np.diff(at_most, axis=1, prepend=0)
        width = unreliability_gap(points[first], points[second])[:, None]
        tangent = variable.count.slope(variable.tops, points).T[first] * width
        slope = np.minimum(np.abs(at_most[first] - at_most[second]), tangent)
        least = np.cumsum(np.minimum(level[first], level[second]), axis=1)
        stacks = np.stack([at_most[first], least, slope], axis=1)
    else:
        stacks, which = _sweep(variable.layers, boxes, backward=False)
        stacks = np.cumsum(stacks, axis=2)
    return np.concatenate([np.zeros((*stacks.shape[:2], 1)), stacks], axis=2), which


def _sweep(layers: Sequence[Layer], boxes: _Boxes, *, backward: bool) -> tuple[Floats, Indices]:
    """Stacks over the nodes past `layers`, shaped (distinct, vectors, nodes), and which is whose."""
    stacks, which = np.ones((1, 2, 1)), np.zeros(boxes.count, dtype=np.intp)
    for layer in layers:
        weights, weight_of = _cumulative(layer.source, boxes)
        own, earlier, which = _distinct_pairs(weight_of, which)
        stacks = _cross(layer, stacks, earlier, weights, own, backward=backward)
    return stacks, which


def _cross(
    layer: Layer, stacks: Floats, earlier: Indices, weights: Floats, own: Indices, *, backward: bool
) -> Floats:
    """Carry `stacks[earlier]` across the layer with `weights[own]`.

    Axes nearer the root move first. A slope takes those at their least chances, and those further
    on at their start.
    """
    held, added = stacks.shape[1], weights.shape[1] - _SLOPES
    if backward:
        vector = [*range(held), *[_AT_START] * added]
        weight = [_AT_START, *[_LEAST] * (held - 1), *range(_SLOPES, _SLOPES + added)]
        source, first, stop = layer.child, layer.first, layer.stop
        starts = np.searchsorted(layer.parent, np.arange(layer.parents))
    else:
        vector = [*range(held), *[_LEAST] * added]
        weight = [_AT_START, _LEAST, *[_AT_START] * (held - 2), *range(_SLOPES, _SLOPES + added)]
        order, starts = layer.by_child
        source, first, stop = layer.parent[order], layer.first[order], layer.stop[order]

    result = np.empty((len(own), len(vector), len(starts)))
    if len(source) * len(own) * len(vector) > _SPARSE_FROM * 20 * len(weights):
        from scipy.sparse import csr_array

        shape = (len(starts), stacks.shape[2])
        matrix = csr_array((np.ones(len(source)), source, np.append(starts, len(source))), shape)
        ends = np.searchsorted(own, np.arange(len(weights) + 1))
        for each, some in zip(weights, map(slice, ends, ends[1:]), strict=True):
            for kind in set(weight):
                slots = [slot for slot, used in enumerate(weight) if used == kind]
                block = stacks[earlier[some, None], [vector[slot] for slot in slots]]
                matrix.data = each[kind].take(stop) - each[kind].take(first)
                product = matrix @ block.reshape(-1, shape[1]).T
                result[some, slots] = product.T.reshape(-1, len(slots), shape[0])
        return result
    step = max(1, _CELLS_AT_ONCE // (len(source) * len(vector)))
    for at in range(0, len(own), step):
        some = slice(at, at + step)
        used = weights[own[at] : own[some][-1] + 1]
        edges = used.take(stop, axis=2) - used.take(first, axis=2)
        flow = stacks[earlier[some, None], vector].take(source, axis=2)
        flow *= edges[own[some, None] - own[at], weight]
        np.add.reduceat(flow, starts, axis=2, out=result[some])
    return result


def unreliability_gap(a: Floats, b: Floats) -> Floats:
    """The distance between two hazards, in unreliability."""
    low, high = np.minimum(a, b), np.maximum(a, b)
    return np.exp(-low) * -np.expm1(np.minimum(low, 1e300) - high)
