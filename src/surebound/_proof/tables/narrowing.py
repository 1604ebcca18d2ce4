"""Tightens the bound of a series, by leaving out of each join what cannot matter (Lemma 5.9).

The chain is joined from each end in turn, and each pass takes the tables of the remaining parts
from the pass before.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Flags, Floats, Indices
from surebound._proof.separation import sum_excess
from surebound._proof.tables.join import Corners
from surebound._proof.tables.mesh import Mesh, Work
from surebound._proof.tables.modules import Module, excess
from surebound._proof.tables.series import Link, corners_of, with_known

# For total scores of the components, the greatest chance that results with them pass.
Passing = Callable[[Floats], Floats]
_HALVINGS = 7


class Chain:
    """The parts of a whole series, joined one by one.

    Attributes:
        table: That of all its states. With `one_level` it tells only passing from failing.
        used: For each part, about the most hazard that it adds in a state that is still covered.
    """

    def __init__(
        self, series: Module, links: Sequence[Link], mesh: Mesh, work: Work, one_level: bool
    ) -> None:
        self._series, self._links, self._mesh = series, list(links), mesh
        self._joined, self._target = [links[0]], 0.0
        for link in links[1:]:
            last = link is links[-1]
            own = mesh if last else mesh.within_series()
            corners = corners_of(series, (self._joined[-1], link), own, work, last and one_level)
            self._joined.append((corners.module, corners.table()))
        self.table = with_known(series, self._joined.pop())
        self.used: dict[Module, float] = {}

    def narrow(self, target: float, shown: float, passing: Passing, work: Work) -> float:
        """One more pass. No plausible state lies beyond the hazard that it gives.

        That is `shown`, which is known already, or less: at best the highest target so far.
        """
        if len(self._links) < 3:
            return shown
        self._target = target = max(target, self._target)
        first, *middle, last = links = self._links[::-1]
        self.used |= {first[0]: math.inf, last[0]: math.inf}
        joined, mesh = [first], self._mesh.within_series()
        for link, rest in zip(middle, self._joined[-2::-1], strict=True):
            corners = corners_of(self._series, (joined[-1], link), mesh, work)
            cells = _Cells(self._series, corners, rest, passing, work)
            if not (kept := cells.open_at(target)).any():
                return min(target, shown)
            shown = cells.edge(target, shown)
            knots = link[1].knots
            self.used[link[0]] = float(knots[:-1][kept.any(axis=1)].max() - knots[0])
            joined.append((corners.module, corners.table(kept)))
        self._links, self._joined = links, joined
        return shown


class _Cells:
    """The cells of three tables that hold all the parts: a join's two, and one of the rest."""

    def __init__(
        self, series: Module, corners: Corners, rest: Link, passing: Passing, work: Work
    ) -> None:
        module, table = rest
        known = excess(series.best, corners.module.best + module.best)
        passes = passing(known + corners.levels[:, None] + table.levels) @ table.masses.T
        self._chances = corners.means(passes) / rounding.down(
            corners.mesh.alpha, 8 + len(table.levels)
        )
        knots = (part.knots for part in (*corners.parts, table))
        self._least, self._work = series.least, work
        stated = excess(series.least, corners.module.least + module.least)
        self._hazards = reduce(np.add.outer, knots) + stated
        # Each test is negated, so that a NaN could only keep a cell.
        self._open = np.array(np.nonzero(~(self._chances[:-1, :-1, :-1] < 1)))

    def open_at(self, target: float) -> Flags:
        """The join's cells that may hold a plausible state beyond the target. The rest go."""
        self._open = self._beyond(target)
        kept = np.zeros(np.subtract(self._chances.shape[:2], 1), dtype=bool)
        kept[self._open[0], self._open[1]] = True
        return kept

    def edge(self, low: float, high: float) -> float:
        """A hazard from `low` to `high` beyond which no cell is open, or else `high`."""
        if not low < high < math.inf or self._beyond(high).size:
            return high
        for _ in range(_HALVINGS):
            if (cells := self._beyond(middle := (low + high) / 2)).size:
                low, self._open = middle, cells
            else:
                high = middle
        return high

    def _beyond(self, target: float) -> Indices:
        cells = self._open[:, ~(self._hazards[tuple(self._open + 1)] < target)]
        if not cells.size or not self._least < target < rounding.UNDERFLOW:
            return cells
        self._work.add(1000 * cells.shape[1])
        corners = tuple(np.indices((2, 2, 2))[..., None] + cells[:, None, None, None])
        rising = 1 + np.expm1(target - self._hazards[corners]) / math.expm1(self._least - target)
        return cells[:, ~(sum_excess(self._chances[corners], rising) < 0)]
