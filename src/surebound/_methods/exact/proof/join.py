"""The table of a module, from those of its children.

Take one row from each child's table. That imagined state has a hazard, and its chances follow by
summing over the children's levels. Between rows, the chances are linear in each child's mixture and
the unreliability is convex. So every real state lies under the convex hull of the corners of one
cell of the mesh, and a line above all those hulls is a table.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from surebound._methods.exact.outcomes.question import Indices
from surebound._methods.exact.proof.envelope import Envelope, Thinned
from surebound._methods.exact.proof.mesh import Mesh, Work
from surebound._methods.exact.proof.modules import Module
from surebound._methods.exact.proof.table import Table, between
from surebound._methods.problem import Flags, Floats

_CELLS_AT_ONCE = 1 << 17
_ROWS_AT_ONCE = 24
_BINS = 6  # Between two knots, where corners are too many to keep.

Line = Callable[[Floats], Floats]


def joined(module: Module, parts: Sequence[Table], mesh: Mesh, edges: Floats, work: Work) -> Table:
    """The table with a level for the scores up to each edge."""
    knots = mesh.knots(module)
    hazards = module.on_mesh([part.knots for part in parts], ranked=False)
    scores = module.on_mesh([part.levels for part in parts], ranked=True)
    levels, passing = _passing(scores, edges)
    dropped = 1e-13 * mesh.faint
    masses = [_Masses(part, dropped) for part in parts[:-1]]
    last = np.vstack([np.zeros(len(parts[-1].knots)), parts[-1].chances.T])
    faint = _chances(masses, last, passing[-1:]).reshape(hazards.shape) < mesh.faint
    line, size = line_over(hazards, knots, faint)
    summed = passing[0].size * last.shape[1]
    step = max(1, _CELLS_AT_ONCE // max(size, summed))
    rows = []
    for start in range(0, len(levels), step):
        some = passing[start : start + step]
        work.add(len(some) * (size + summed * (1 + masses[0].width / 24) / 3) + 2e4)
        rows.append(line(_chances(masses, last, some)))
    work.add(8 * scores.size + 30 * size + 2e5)
    chances = np.concatenate(rows).T + 2 * len(parts) * dropped
    return Table.of(knots, levels, chances, module.dead)


def _passing(scores: Floats, edges: Floats) -> tuple[Floats, Indices]:
    """The levels that occur, each at its best score. For each, and each combination of the other
    parts' levels, how many of the last part's levels then score within it."""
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

    def __init__(self, table: Table, dropped: float) -> None:
        self.rows, self._bands = len(table.knots), []
        for start in range(0, self.rows, _ROWS_AT_ONCE):
            block = table.chances[start : start + _ROWS_AT_ONCE]
            low = int(np.argmax(block[0] > dropped))
            high = max(low, int(np.argmax((block >= block[:, -1:] * (1 - 1e-7)).all(axis=0))))
            below = block[:, low - 1 : low] if low else np.zeros((len(block), 1))
            band = np.diff(np.hstack([below, block[:, low:high], block[:, -1:]]), axis=1)
            self._bands.append((start, low, band))
        self.width = sum(band.size for *_, band in self._bands) / len(table.levels)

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


def line_over(hazards: Floats, knots: Floats, faint: Flags) -> tuple[Line, int]:
    """What takes chances at the corners of a mesh to a line above all its cells, and its work."""
    if hazards.ndim == 2:
        return _line_over_segments(hazards, knots)
    return _line_over_spans(hazards, knots, faint)


def _line_over_segments(hazards: Floats, knots: Floats) -> tuple[Line, int]:
    """For two parts: the hull of a cell is bounded by its four sides and two diagonals."""
    corner = np.arange(hazards.size).reshape(hazards.shape)
    pairs = (
        (corner[:-1], corner[1:]),
        (corner[:, :-1], corner[:, 1:]),
        (corner[:-1, :-1], corner[1:, 1:]),
        (corner[1:, :-1], corner[:-1, 1:]),
    )
    segments = np.hstack([np.reshape(pair, (2, -1)) for pair in pairs])
    envelope = Envelope(hazards.ravel(), knots, segments)
    return envelope.above, 2 * envelope.size


def _line_over_spans(hazards: Floats, knots: Floats, faint: Flags) -> tuple[Line, int]:
    """For more parts: a cell's hull lies under that of all the points within its span of hazard."""
    low, high = (slice(-1),) * hazards.ndim, (slice(1, None),) * hazards.ndim
    # No corner of a cell has a greater chance than its low one, nor a greater hazard than its high
    # one. So a faint cell is covered by one point, and its span is left out.
    moved = hazards.copy()
    moved[low] = np.where(faint[low], hazards[high], hazards[low])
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
    np.maximum.at(reach, first[~faint[low]], last[~faint[low]])
    within = np.arange(len(reach)) <= np.maximum.accumulate(reach)[:, None]
    envelope = Envelope(points.hazards, knots, np.array(np.nonzero(np.triu(within, 1))))
    return lambda chances: envelope.above(points.highest(chances)), hazards.size + 2 * envelope.size
