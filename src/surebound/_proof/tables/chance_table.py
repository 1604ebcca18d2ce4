"""A module's table: for each true hazard, a bound on the chance of each score or a better one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats, Indices

_PIECES = 48  # A function is sampled on this many pieces between two knots.


@dataclass(frozen=True, eq=False)
class ChanceTable:
    """A broken line that lies above every state of a module.

    Row k is an imagined state of hazard `knots[k]`, which scores `levels[l]` or less with the
    chance `chances[k, l]`. For every real state, some mixture of two neighbouring rows has no less
    unreliability and scores no worse (Lemma 5.1).

    Knots and levels never fall. Chances fall along a column and rise along a row.
    """

    knots: Floats
    levels: Floats
    chances: Floats

    def __post_init__(self) -> None:
        # A NaN sorts last, where it would count as a score too high to pass.
        if any(np.isnan(part).any() for part in (self.knots, self.levels, self.chances)):
            raise FloatingPointError

    @classmethod
    def of(cls, knots: Floats, levels: Floats, chances: Floats, dead: float) -> "ChanceTable":
        """The table whose last row also serves for all greater hazards, up to `dead`."""
        if knots[-1] < dead or len(knots) == 1:
            knots = np.append(knots, max(dead, knots[-1]))
            chances = np.vstack([chances, chances[-1]])
        chances = np.maximum.accumulate(np.maximum.accumulate(chances[::-1])[::-1], axis=1)
        return cls(knots, levels, chances)

    @property
    def masses(self) -> Floats:
        """The chance of each level itself, in each row."""
        return np.diff(self.chances, axis=1, prepend=0)

    def at(self, hazards: Floats) -> Floats:
        """Rows that hold for all states of these hazards or more."""
        low = np.clip(np.searchsorted(self.knots, hazards) - 1, 0, len(self.knots) - 2)
        w = rounding.down(share(hazards, self.knots[low], self.knots[low + 1]))[:, None]
        return np.asarray((1 - w) * self.chances[low] + w * self.chances[low + 1])

    def reach(self, budget: float, alpha: float) -> float:
        """About the hazard that the module could add by itself, within this much further score."""
        level = np.searchsorted(self.levels, self.levels[0] + budget, side="right") - 1
        knots = np.minimum(self.knots, 1e300)
        return float(np.interp(-alpha, -self.chances[:, level], knots) - knots[0])

    def merged(self, edges: Floats) -> "ChanceTable":
        """One level for the scores up to each edge, at the best of them. Higher scores go."""
        first, last = runs(np.searchsorted(edges, self.levels), len(edges))
        return ChanceTable(self.knots, self.levels[first], self.chances[:, last])

    def mapped(self, hazard: Callable[[Floats], Floats]) -> "ChanceTable":
        """The table of a module whose hazard is a rising function of this one's (Lemma 5.4)."""
        w = np.linspace(0, 1, _PIECES + 1)
        images = hazard(between(w, self.knots[:-1, None], self.knots[1:, None]))
        images = np.maximum.accumulate(images.ravel()).reshape(images.shape)
        low, high = images[:, 0], images[:, -1]
        short = (share(images[:, 1:], low[:, None], high[:, None]) - w[:-1]).max(axis=1)
        # Between equal rows any mixture will do.
        short *= (self.chances[:-1] != self.chances[1:]).any(axis=1)
        near, far = between(short, low, high), between(1 + short, low, high)
        # A row cannot move beyond certain failure. There the nearer row covers the whole interval.
        near, far = np.where(np.isinf(far) & (short > 0), high, (near, far))
        knots = np.maximum(np.append(near, 0), np.append(0, far))
        return ChanceTable(np.maximum.accumulate(knots), self.levels, self.chances)


def share(hazard: Floats, low: Floats, high: Floats) -> Floats:
    """The weight on `high` in the mixture that has this hazard's unreliability, from 0 to 1."""
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        weight = np.expm1(low - hazard) / np.expm1(low - high)
    return np.where(hazard <= low, 0.0, np.where(hazard >= high, 1.0, weight))


def between(weight: Floats, low: Floats, high: Floats) -> Floats:
    """The hazard of the mixture with this weight on `high`. The weight may exceed 1."""
    with np.errstate(invalid="ignore", divide="ignore"):
        hazard = low - np.log1p(np.maximum(weight * np.expm1(low - high), -1))
    return np.where((weight == 1) | (low == high), high, hazard)


def runs(bins: Indices, count: int) -> tuple[Indices, Indices]:
    """The first and last place of each run of equal bins below `count`, for bins in order."""
    starts = np.flatnonzero(np.diff(bins, prepend=-1))
    ends = np.append(starts[1:], len(bins)) - 1
    return starts[bins[starts] < count], ends[bins[starts] < count]
