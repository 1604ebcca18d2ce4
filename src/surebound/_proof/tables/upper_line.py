"""A broken line above points and segments in the plane of unreliability and chance (Lemma 5.5).

Points have fixed hazards, and one chance for each of many scores. Chances are shaped
(scores, points), and a line is its values at the knots, shaped (scores, knots). Its last value
covers all that lies beyond the last knot.
"""

from collections.abc import Callable

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats, Indices
from surebound._proof.tables.chance_table import ChanceTable, between, share

_PIECES = 12  # A bound is sampled on this many pieces between two knots.
_LIFT = 1e-8  # It keeps a point that sits on a knot from deciding the slope.


class UpperLine:
    """Lines above these points, and above the segments between the given pairs of them."""

    def __init__(self, hazards: Floats, knots: Floats, segments: Indices | None = None) -> None:
        self._order = np.argsort(hazards, kind="stable")
        interval = np.maximum(np.searchsorted(knots, hazards, side="right") - 1, 0)
        self._points = _Groups(interval[self._order], len(knots))
        own = interval[self._order]
        following = knots[np.minimum(own + 1, len(knots) - 1)]
        self._weights = share(hazards[self._order], knots[own], following)

        # A line is straight between knots, so it covers a segment if it covers the segment's ends
        # and the places where the segment crosses a knot.
        near, far = np.zeros((2, 0), dtype=np.intp) if segments is None else segments
        near, far = np.where(hazards[near] <= hazards[far], (near, far), (far, near))
        crossed = interval[far] - interval[near]
        segment = np.repeat(np.arange(len(near)), crossed)
        knot = interval[far][segment] + np.arange(len(segment)) + 1 - np.cumsum(crossed)[segment]
        by_knot = np.argsort(knot, kind="stable")
        knot, segment = knot[by_knot], segment[by_knot]
        self._near, self._far = near[segment], far[segment]
        self._along = rounding.down(share(knots[knot], hazards[self._near], hazards[self._far]))
        self._crossings = _Groups(knot, len(knots))

    @property
    def size(self) -> int:
        return len(self._order) + len(self._near)

    def above(self, chances: Floats, lift: bool = True) -> Floats:
        """The line through the highest chance at or beyond each knot, lifted over every point.

        Without `lift` it only rises at the far end of an interval, which suits points that end
        abruptly.
        """
        points, w = self._points, self._weights
        ordered = chances.take(self._order, axis=1)
        line = points.highest(ordered)
        if len(self._near):
            crossing = chances.take(self._near, axis=1)
            crossing *= 1 - self._along
            crossing += chances.take(self._far, axis=1) * self._along
            np.maximum(line, self._crossings.highest(crossing), out=line)
        line = np.maximum.accumulate(line[:, ::-1], axis=1)[:, ::-1]

        near = line
        if lift:
            slope = np.diff(line, axis=1, append=line[:, -1:])
            lifted = points.highest(ordered - points.spread(slope) * w)
            near = np.maximum(np.minimum(lifted, 1), line)
        near = near * (1 + _LIFT)
        # No point lies above `near`, so a weight that is rounded up only flattens the line.
        ordered -= points.spread(near)
        ordered /= np.maximum(w, 1e-30)
        far = rounding.up(near, 8) + points.highest(ordered, empty=-np.inf)
        near[:, 1:] = np.maximum(near[:, 1:], far[:, :-1])
        return near


class Thinned:
    """Many points as few: those in one bin become one, at their greatest hazard and chance."""

    def __init__(self, hazards: Floats, bins: Floats) -> None:
        kept, self.places = np.unique(np.searchsorted(bins, hazards), return_inverse=True)
        self._order = np.argsort(self.places, kind="stable")
        self._groups = _Groups(self.places[self._order], len(kept))
        self.hazards: Floats = self.highest(hazards[None])[0]

    def highest(self, chances: Floats) -> Floats:
        return self._groups.highest(chances.take(self._order, axis=1))


def tabulated(
    bound: Callable[[Floats], Floats], knots: Floats, edges: Floats, best: float, dead: float
) -> ChanceTable:
    """The table of a bound on the chance of scoring each edge or less.

    `bound` gives it, shaped (edges, hazards), for all states of each hazard or more.
    """
    hazards = between(np.arange(_PIECES) / _PIECES, knots[:-1, None], knots[1:, None]).ravel()
    hazards = np.append(hazards, knots[-1])
    chances = UpperLine(np.append(hazards[1:], knots[-1]), knots).above(bound(hazards))
    return ChanceTable.of(knots, np.append(best, edges[:-1]), chances.T, dead)


class _Groups:
    """Items in order of their group."""

    def __init__(self, groups: Indices, count: int) -> None:
        self._sizes = np.bincount(groups, minlength=count)
        self._filled = np.flatnonzero(self._sizes)
        self._starts = (np.cumsum(self._sizes) - self._sizes)[self._filled]

    def highest(self, values: Floats, empty: float = 0.0) -> Floats:
        result = np.full((len(values), len(self._sizes)), empty)
        result[:, self._filled] = np.maximum.reduceat(values, self._starts, axis=1)
        return result

    def spread(self, values: Floats) -> Floats:
        return np.repeat(values, self._sizes, axis=1)
