"""The table of a module, from those of its children (Lemma 5.6)."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Flags, Floats, Indices
from surebound._proof.tables.chance_table import ChanceTable, between
from surebound._proof.tables.mesh import Mesh, Work
from surebound._proof.tables.modules import Module
from surebound._proof.tables.upper_line import Thinned, UpperLine

_CELLS_AT_ONCE = 1 << 17
_ROWS_AT_ONCE = 24
_BINS = 6  # Where corners are many, they are merged into this many between two knots.
# Shares of a negligible chance and of a row's total, within which levels are not told apart.
_DROPPED, _MERGED = 1e-13, 1e-7

Line = Callable[[Floats], Floats]


class Corners:
    """The imagined states that take one row from each child's table.

    Attributes:
        levels: The scores that are told apart: the best of those up to each edge.
    """

    def __init__(
        self, module: Module, parts: Sequence[ChanceTable], mesh: Mesh, edges: Floats, work: Work
    ) -> None:
        self.module, self.parts, self.mesh, self._work = module, parts, mesh, work
        scores = module.on_mesh([part.levels for part in parts], ranked=True)
        self.levels, self._passing = _passing(scores, edges)
        self._dropped = _DROPPED * mesh.negligible
        self._lost = 2 * len(parts) * self._dropped  # More than all that `_Masses` leaves out.
        self._operations = 32 + len(self.levels) + sum(len(part.levels) for part in parts)
        work.add(8 * scores.size + 2e5)

    def table(self, cells: Flags | None = None) -> ChanceTable:
        """The module's table. With two children, it may be told to cover only some cells."""
        module, knots = self.module, self.mesh.knots(self.module)
        rows = [slice(None)] * len(self.parts)
        if cells is not None:
            rows = [slice(used.min(), used.max() + 2) for used in np.nonzero(cells)]
            cells = cells[tuple(slice(own.start, own.stop - 1) for own in rows)]
        axes = [part.knots[own] for part, own in zip(self.parts, rows, strict=True)]
        hazards = module.on_mesh(axes, ranked=False)
        if cells is not None:
            knots = _focused(knots, hazards[:-1, :-1][cells].min(), hazards[1:, 1:][cells].max())
        if hazards.ndim == 2:
            line, size = _line_over_segments(hazards, knots, cells)
        else:
            ((_, last),) = self._chances(rows, self._passing[-1:], 0)
            negligible = last.reshape(hazards.shape) < self.mesh.negligible
            line, size = line_over(hazards, knots, negligible)
        self._work.add(30 * size)
        lines = [line(chances) for _, chances in self._chances(rows, self._passing, size)]
        chances = rounding.up(np.concatenate(lines).T + self._lost, self._operations)
        return ChanceTable.of(knots, self.levels, chances, module.dead)

    def means(self, values: Floats) -> Floats:
        """Bounds at each corner on the means of columns of chances that never rise with the level.

        They are shaped (…, columns), with an axis for each child.
        """
        falls = np.maximum(-np.diff(values, axis=0, append=0), 0)
        shape = [len(part.knots) for part in self.parts]
        means = np.full((math.prod(shape), values.shape[1]), self._lost)
        every = [slice(None)] * len(shape)
        for some, chances in self._chances(every, self._passing, means.size / 60, least=64):
            means += chances.T @ falls[some]
        return rounding.up(means.reshape(*shape, -1), self._operations)

    def _chances(
        self, rows: Sequence[slice], passing: Indices, size: float, least: int = 1
    ) -> Iterator[tuple[slice, Floats]]:
        """The chances of a few levels at a time, shaped (levels, corners of these rows)."""
        *others, own = (part.chances[some] for part, some in zip(self.parts, rows, strict=True))
        masses = [_Masses(chances, self._dropped) for chances in others]
        last = np.vstack([np.zeros(len(own)), own.T])
        summed = passing[0].size * len(own)
        step = max(least, int(_CELLS_AT_ONCE // max(size, summed)))
        for start in range(0, len(passing), step):
            some = passing[start : start + step]
            self._work.add(len(some) * (size + summed * (1 + masses[0].width / 24) / 3) + 2e4)
            yield slice(start, start + step), _chances(masses, last, some)


def _focused(knots: Floats, low: float, high: float) -> Floats:
    """The knots that serve these hazards, and as many again as there were, evenly between them."""
    high = min(high, knots[-1])
    even = np.linspace(min(low, high), high, len(knots))
    within = knots[(low < knots) & (knots < high)]
    return np.unique(np.concatenate([knots[:1], within, even, [high + 1e-3 * (high - knots[0])]]))


def _passing(scores: Floats, edges: Floats) -> tuple[Floats, Indices]:
    """The levels that occur, each at its best score, and how many of the last part's reach each.

    Those counts have an axis for the levels, and one for those of each other part.
    """
    if np.isnan(scores).any():
        raise FloatingPointError
    bins = np.searchsorted(edges, scores.ravel())
    levels = np.full(len(edges) + 1, np.inf)
    np.minimum.at(levels, bins, scores.ravel())
    others = math.prod(scores.shape[:-1])
    cells = bins.reshape(others, -1) * others + np.arange(others)[:, None]
    counts = np.bincount(cells.ravel(), minlength=len(levels) * others).reshape(-1, others)[:-1]
    occur = counts.any(axis=1)
    return levels[:-1][occur], counts[occur].cumsum(axis=0).reshape(-1, *scores.shape[:-1])


class _Masses:
    """A table's masses in blocks of rows, each with the band of levels that holds nearly all.

    The mass above a band joins its last level. That below it, `dropped` at most, is left out.
    """

    def __init__(self, chances: Floats, dropped: float) -> None:
        self.rows, self._bands = len(chances), []
        for start in range(0, self.rows, _ROWS_AT_ONCE):
            block = chances[start : start + _ROWS_AT_ONCE]
            low = int(np.argmax(block[0] > dropped))
            high = max(low, int(np.argmax((block >= block[:, -1:] * (1 - _MERGED)).all(axis=0))))
            below = block[:, low - 1 : low] if low else np.zeros((len(block), 1))
            band = np.diff(np.hstack([below, block[:, low:high], block[:, -1:]]), axis=1)
            self._bands.append((start, low, band))
        self.width = sum(band.size for *_, band in self._bands) / chances.shape[1]

    def mean(self, values: Floats) -> Floats:
        """In each row, the mean of values shaped (…, levels, …) that never rise with the level."""
        result = np.empty((len(values), self.rows, values.shape[2]))
        for start, low, band in self._bands:
            rows, levels = band.shape
            np.matmul(band, values[:, low : low + levels], out=result[:, start : start + rows])
        return result


def _chances(masses: Sequence[_Masses], last: Floats, passing: Indices) -> Floats:
    """The chance of each of some levels at every corner, shaped (levels, corners)."""
    chances = last.take(passing, axis=0)
    done = len(passing)
    for each, levels in zip(masses, passing.shape[1:], strict=True):
        chances = each.mean(chances.reshape(done, levels, -1))
        done *= each.rows
    return chances.reshape(len(passing), -1)


def line_over(hazards: Floats, knots: Floats, negligible: Flags) -> tuple[Line, int]:
    """What takes chances at the corners of a mesh to a line above all its cells, and its work."""
    if hazards.ndim == 2:
        return _line_over_segments(hazards, knots)
    return _line_over_spans(hazards, knots, negligible)


def _line_over_segments(
    hazards: Floats, knots: Floats, cells: Flags | None = None
) -> tuple[Line, int]:
    """For two parts: the hull of a cell is bounded by its four sides and two diagonals."""
    corner = np.arange(hazards.size).reshape(hazards.shape)
    cells = np.ones(corner[1:, 1:].shape, dtype=bool) if cells is None else cells
    padded = np.pad(cells, 1)
    pairs = (
        (corner[:-1], corner[1:], padded[1:-1, :-1] | padded[1:-1, 1:]),
        (corner[:, :-1], corner[:, 1:], padded[:-1, 1:-1] | padded[1:, 1:-1]),
        (corner[:-1, :-1], corner[1:, 1:], cells),
        (corner[1:, :-1], corner[:-1, 1:], cells),
    )
    ends = np.hstack([np.array([near[used], far[used]]) for near, far, used in pairs])
    if cells.all():
        upper = UpperLine(hazards.ravel(), knots, ends)
        return upper.above, 2 * upper.size
    points, segments = np.unique(ends, return_inverse=True)
    upper = UpperLine(hazards.ravel()[points], knots, segments.reshape(ends.shape))

    def line(chances: Floats) -> Floats:
        return upper.above(chances.take(points, axis=1), lift=False)

    return line, 2 * upper.size


def _line_over_spans(hazards: Floats, knots: Floats, negligible: Flags) -> tuple[Line, int]:
    """For more parts: a cell's hull lies under that of all the points within its span of hazard."""
    low, high = (slice(-1),) * hazards.ndim, (slice(1, None),) * hazards.ndim
    # No corner of a cell has a greater chance than its low one, nor a greater hazard than its high
    # one. So a negligible cell is covered by one point, and its span is left out.
    moved = hazards.copy()
    moved[low] = np.where(negligible[low], hazards[high], hazards[low])
    fractions = np.arange(_BINS) / _BINS
    bins = between(fractions, knots[:-1, None], knots[1:, None]).ravel()
    beyond = knots[0] + (knots[-1] - knots[0]) * np.geomspace(1, 4, 4 * _BINS)
    points = Thinned(moved.ravel(), np.append(bins, beyond))

    places = points.places.reshape(hazards.shape)
    first = last = places
    for axis in range(hazards.ndim):
        near, far = (slice(None),) * axis + (slice(-1),), (slice(None),) * axis + (slice(1, None),)
        first, last = np.minimum(first[near], first[far]), np.maximum(last[near], last[far])
    reach = np.arange(len(points.hazards))
    np.maximum.at(reach, first[~negligible[low]], last[~negligible[low]])
    within = np.arange(len(reach)) <= np.maximum.accumulate(reach)[:, None]
    upper = UpperLine(points.hazards, knots, np.array(np.nonzero(np.triu(within, 1))))
    return lambda chances: upper.above(points.highest(chances)), hazards.size + 2 * upper.size
