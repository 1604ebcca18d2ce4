"""Guesses at the worst case of a large system, from a normal approximation.

They only choose where to look. Every value that is reported comes from listing outcomes.
"""

import math
from dataclasses import dataclass

import numpy as np

from surebound._bounds.exact.count import ranked_hazard
from surebound._bounds.exact.cuts import MOST_LISTED_AXES, minimal_cuts, spread_budget
from surebound._bounds.exact.question import Indices, Question
from surebound._bounds.exact.search import NEARLY_DEAD
from surebound._bounds.problem import Flags, Floats
from surebound._model.progress import Deadline

_MOST_CUTS = 48
_GRID = 40


@dataclass(frozen=True, eq=False)
class Proposal:
    """A state of a few axes, the hazard that it adds, and that hazard at a whole failure count."""

    axes: Indices
    state: Floats
    hazard: float
    whole_hazard: float


class Rays:
    """The ways in which one part may fail: along a cut set, or along one of it with the rest dead."""

    def __init__(self, question: Question, axes: Indices, deadline: Deadline) -> None:
        self._axes = axes
        self._part = part = question.restricted(axes)
        cuts = minimal_cuts(part) if len(axes) <= MOST_LISTED_AXES else _some_cuts(part, deadline)
        cuts = cuts[np.argsort(cuts.sum(axis=1), kind="stable")[:_MOST_CUTS]]
        unit = np.eye(len(axes), dtype=bool)
        rays = [(cut, cut & False) for cut in cuts]
        rays += [(one, cut & ~one) for cut in cuts if cut.sum() > 1 for one in unit[cut]]
        self._moving, self._dead = (
            np.array([ray[side] for ray in rays], dtype=bool).reshape(-1, len(axes)).T[:, :, None]
            for side in (0, 1)
        )
        self._size = part.sizes[:, None, None]
        self._timed = np.array([count.timed for count in part.counts])[:, None, None]
        most = max(count.most for count in part.counts)
        self._counts = np.geomspace(1, most + 1, _GRID) - 1
        self._scores = part.score(self._ranked(self._counts)) - part.least_score

    def proposals(self, budget: float, z: float) -> list[Proposal]:
        """States whose counts, `z` standard deviations below their means, add `budget` in score."""
        scores = np.log(np.clip(self._scores, 1e-300, 1e300))
        grid, goal = np.log1p(self._counts), math.log(max(budget, 1e-300))
        counts = np.expm1([np.interp(goal, row, grid) for row in scores])
        states = self._true(np.column_stack([counts, np.floor(counts)]), z)
        hazards = self._part.hazard(states) - self._part.least_hazard
        used = (self._moving | self._dead)[:, :, 0]
        return [
            Proposal(self._axes[used[:, ray]], states[used[:, ray], ray, 0], *hazards[ray])
            for ray in np.flatnonzero(self._scores[:, 0] <= budget + 1e-12 * self._part.least_score)
        ]

    def _ranked(self, counts: Floats) -> Floats:
        ranked = ranked_hazard(self._size, self._timed, counts * self._moving)
        return np.where(self._dead, np.inf, ranked)

    def _true(self, counts: Floats, z: float) -> Floats:
        """Shift each count on the scale where its standard deviation is 1/2."""
        shift = z / 2 / np.sqrt(self._moving.sum(axis=0) * self._size)
        share = (counts + (z > 0)) / self._size
        timed = np.maximum(np.sqrt(share) + shift, 0) ** 2
        angle = np.clip(np.arcsin(np.sqrt(np.minimum(share, 1))) + shift, 0, 1.55)
        state = np.where(self._timed, timed, -2 * np.log(np.cos(angle)))
        return np.where(
            self._dead, NEARLY_DEAD, np.where(self._moving, state + 1e-3 / self._size, 0)
        )


def _some_cuts(part: Question, deadline: Deadline) -> Flags:
    starts = int(np.clip(2e7 / part.system.size / 8, 12, _MOST_CUTS))
    states = spread_budget(part, np.geomspace(1, 30, starts), deadline)
    shares = states * part.sizes[:, None]
    return np.unique(shares > 0.05 * shares.max(axis=0), axis=1).T
