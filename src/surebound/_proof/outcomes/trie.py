"""Sets of outcomes as tries in which equal branches are merged (Lemma 3.3).

A *variable* is one count (`Leaf`) or a module of several (`Trie`), and takes one of a few
*levels*, from the best to the worst. A level stands for a range of outcomes and is scored as one
of them, so that few levels can describe many outcomes.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from surebound._proof.arrays import Floats, Indices
from surebound._proof.distributions import Count

Score = Callable[[Floats], Floats]


class TooManyOutcomesError(Exception):
    """The set is too large to list at this resolution."""


@dataclass(frozen=True, eq=False)
class Leaf:
    """One count. Level i holds the counts above `tops[i − 1]`, up to `tops[i]`.

    `ranked` has one row: the hazard by which each level is scored.
    """

    axes: tuple[int]
    count: Count
    tops: Floats
    ranked: Floats


@dataclass(frozen=True, eq=False)
class Layer:
    """Edges from one depth of a trie to the next, in order of `parent`.

    An edge is taken when `source` has a level from `first` up to, but not including, `stop`.
    """

    source: "Variable"
    parent: Indices
    child: Indices
    first: Indices
    stop: Indices
    parents: int
    children: int

    @cached_property
    def by_child(self) -> tuple[Indices, Indices, Indices, Indices]:
        """`parent`, `first` and `stop` in order of child, and where each child's edges start."""
        order = np.argsort(self.child, kind="stable")
        starts = np.searchsorted(self.child[order], np.arange(self.children))
        return self.parent[order], self.first[order], self.stop[order], starts


@dataclass(frozen=True, eq=False)
class Trie:
    """A trie whose ends are levels. `ranked` has the outcome that each is scored as, by `axes`."""

    axes: tuple[int, ...]
    layers: tuple[Layer, ...]
    ranked: Floats

    @cached_property
    def edges(self) -> int:
        inner = (layer.source for layer in self.layers)
        nested = sum(source.edges for source in inner if isinstance(source, Trie))
        return nested + sum(len(layer.parent) for layer in self.layers)


Variable = Leaf | Trie


def passing(variables: Sequence[Variable], score: Score, threshold: float, most: int) -> Trie:
    """The outcomes that score `threshold` or less, as a trie with one level.

    `score` takes ranked hazards with rows in the order of the variables' axes.
    """
    prefixes, widths = _prefixes(variables, score, threshold, most)
    last = widths.pop()
    stops, nodes = np.unique(last, return_inverse=True)
    zeros = np.zeros(len(stops), dtype=np.intp)
    layer = Layer(variables[-1], np.arange(len(stops)), zeros, zeros, stops, len(stops), 1)
    layers = (*_merged(variables[:-1], widths, nodes, len(stops)), layer)
    return Trie(_axes(variables), tuple(map(_trimmed, layers)), _ranked(variables, prefixes[:, :1]))


def only_best(counts: Sequence[Count]) -> Trie:
    """The set of one outcome: no failures."""
    zero, one = np.zeros(1, dtype=np.intp), np.ones(1, dtype=np.intp)
    leaves = (Leaf((axis,), c, np.zeros(1), np.zeros((1, 1))) for axis, c in enumerate(counts))
    layers = tuple(Layer(leaf, zero, zero, zero, one, 1, 1) for leaf in leaves)
    return Trie(tuple(range(len(counts))), layers, np.zeros((len(counts), 1)))


def graded(
    variables: Sequence[Variable],
    score: Score,
    threshold: float,
    most: int,
    grade: Callable[[Floats], tuple[Indices, Indices]],
) -> Trie:
    """The outcomes that score `threshold` or less, sorted into levels.

    `grade` maps outcomes to each one's level, and to the one that stands for each level.
    """
    prefixes, widths = _prefixes(variables, score, threshold, most)
    outcomes = _extended(prefixes, widths[-1], 8 * most)
    ranked = _ranked(variables, outcomes)
    levels, chosen = grade(ranked)
    layers = _merged(variables, widths, levels, len(chosen))
    return Trie(_axes(variables), tuple(layers), ranked[:, chosen])


def _axes(variables: Sequence[Variable]) -> tuple[int, ...]:
    return tuple(axis for variable in variables for axis in variable.axes)


def _ranked(variables: Sequence[Variable], levels: Indices) -> Floats:
    """Outcomes from the levels of the first few variables, with the rest at their best."""
    best = np.zeros(levels.shape[1], dtype=np.intp)
    rows = [*levels, *[best] * (len(variables) - len(levels))]
    return np.concatenate([v.ranked[:, row] for v, row in zip(variables, rows, strict=True)])


def _prefixes(
    variables: Sequence[Variable], score: Score, threshold: float, most: int
) -> tuple[Indices, list[Indices]]:
    """The passing levels of all variables but the last, and at each depth how many pass next."""
    prefixes = np.zeros((0, 1), dtype=np.intp)
    widths: list[Indices] = []
    row = 0
    for variable in variables:
        if widths:
            prefixes = _extended(prefixes, widths[-1], most)
        ranked = _ranked(variables, prefixes)
        rows = slice(row, row := row + len(variable.axes))
        # Each prefix passes with the rest at their best, so level 0 does. Bisect for the last.
        low = np.zeros(prefixes.shape[1], dtype=np.intp)
        high = np.full_like(low, variable.ranked.shape[1])
        while (high - low > 1).any():
            middle = (low + high) // 2
            ranked[rows] = variable.ranked[:, middle]
            passes = score(ranked) <= threshold
            low, high = np.where(passes, middle, low), np.where(passes, high, middle)
        widths.append(low + 1)
    return prefixes, widths


def _extended(prefixes: Indices, widths: Indices, most: int) -> Indices:
    if widths.sum() > most:
        raise TooManyOutcomesError
    return np.vstack([np.repeat(prefixes, widths, axis=1), _ramps(widths)])


def _ramps(widths: Indices) -> Indices:
    """0, 1, … up to each width in turn."""
    return np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)


def _merged(
    variables: Sequence[Variable], widths: Sequence[Indices], nodes: Indices, count: int
) -> list[Layer]:
    """Layers from the bottom up. `nodes` is where each listed outcome ends, among `count`."""
    layers = []
    for variable, width in zip(reversed(variables), reversed(widths), strict=True):
        level = _ramps(width)
        parent = np.repeat(np.arange(len(width)), width)
        layer, nodes = _layer(variable, parent, nodes, level + 1, len(width), count)
        layers.append(layer)
        count = layer.parents
    return layers[::-1]


def _layer(
    source: Variable, parent: Indices, child: Indices, stop: Indices, parents: int, children: int
) -> tuple[Layer, Indices]:
    """A layer with equal parents merged, and the new number of each parent.

    Each parent's edges follow on from level 0. A child or parent of −1 passes no outcome.
    """
    parent, child, stop = (column[child >= 0] for column in (parent, child, stop))
    last = (np.diff(parent, append=-1) != 0) | (np.diff(child, append=-1) != 0)
    edges = np.column_stack([child[last], stop[last]]).astype(np.int32)
    ends = (8 * np.searchsorted(parent[last], np.arange(parents + 1))).tolist()
    raw, seen = edges.tobytes(), {b"": -1}
    merged = [seen.setdefault(raw[a:b], len(seen) - 1) for a, b in itertools.pairwise(ends)]
    child, stop = np.frombuffer(b"".join(seen), dtype=np.int32).astype(np.intp).reshape(-1, 2).T
    lengths = np.array([len(key) // 8 for key in seen][1:], dtype=np.intp)
    parent = np.repeat(np.arange(len(lengths)), lengths)
    first = np.where(_ramps(lengths) == 0, 0, np.roll(stop, 1))
    layer = Layer(source, parent, child.copy(), first, stop.copy(), len(lengths), children)
    return layer, np.array(merged, dtype=np.intp)


def _trimmed(layer: Layer) -> Layer:
    """The layer with only those levels of its source that its edges tell apart."""
    cuts = np.union1d(layer.stop, [0])
    source = layer.source
    if isinstance(source, Leaf):
        source = replace(source, tops=source.tops[cuts[1:] - 1], ranked=source.ranked[:, cuts[:-1]])
    else:
        nodes = np.searchsorted(cuts, np.arange(source.ranked.shape[1]), side="right") - 1
        nodes[cuts[-1] :] = -1
        count, layers = len(cuts) - 1, []
        for inner in reversed(source.layers):
            edges = inner.parent, nodes[inner.child], inner.stop
            inner, nodes = _layer(inner.source, *edges, inner.parents, count)
            layers.append(_trimmed(inner))
            count = inner.parents
        source = Trie(source.axes, tuple(layers[::-1]), source.ranked[:, cuts[:-1]])
    first, stop = np.searchsorted(cuts, layer.first), np.searchsorted(cuts, layer.stop)
    return replace(layer, source=source, first=first, stop=stop)
