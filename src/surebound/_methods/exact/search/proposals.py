"""Guesses at the worst case of a large system, from a normal approximation.

They only choose where to look. Every value that is reported comes from listing outcomes.
"""

import math
from dataclasses import dataclass

import numpy as np

from surebound._methods.exact.search.cut_sets import MOST_LISTED_AXES, minimal_cuts, weak_cuts
from surebound._methods.exact.search.rays import NEARLY_DEAD
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats, Indices
from surebound._proof.distributions import ranked_hazard
from surebound._proof.question import Question

SMALL_PART = 4  # A part with no more axes is searched whole.
_MOST_CUTS = 64
_MOST_LEADING = 24  # In a wider cut set only the two least tested get a role of their own.
_LARGE = 200  # From so many operations for one state, few rays are tried after the deadline.
_GRID = 32
_ROLES = ((1, math.inf), (0, 1), (0.4, 1))  # The power of one member, and that of the others.


@dataclass(frozen=True, eq=False)
class Proposal:
    """A state of a few axes, and the hazard that it adds: by smooth counts, and by whole ones."""

    axes: Indices
    state: Floats
    hazards: tuple[float, float]
    explored: Indices  # The axes to search for it: its whole part if that is small, or its own.


class Rays:
    """The ways in which one part may fail: along a cut set, with its members in several roles.

    Along a ray each member's count is (1 + x)ᵖ − 1, for a power p of its own. An infinite power
    stands for a dead member.
    """

    def __init__(self, question: Question, axes: Indices, deadline: Deadline) -> None:
        self._axes = axes
        self._seldom_over: dict[float, list[Proposal]] = {}
        self._part = part = question.restricted(axes)
        cuts = minimal_cuts(part) if len(axes) <= MOST_LISTED_AXES else weak_cuts(part, deadline)
        cuts = cuts[cuts.any(axis=1)]
        late = len(axes) > MOST_LISTED_AXES and part.system.size > _LARGE and deadline.passed
        cuts = cuts[np.argsort(cuts.sum(axis=1), kind="stable")[: 2 if late else _MOST_CUTS]]
        unit = np.eye(len(axes), dtype=bool)
        rays = [np.where(cut, 1.0, np.nan) for cut in cuts]
        for cut in cuts[cuts.sum(axis=1) > 1]:
            members = unit[cut]
            if len(members) > _MOST_LEADING:
                members = members[np.argsort(part.sizes[cut], kind="stable")[:2]]
            for own, others in _ROLES:
                rays += [np.where(one, own, np.where(cut, others, np.nan)) for one in members]
        powers = np.array(rays).reshape(-1, len(axes)).T[:, :, None]
        self._moving, self._dead = np.isfinite(powers), np.isinf(powers)
        self._powers = np.where(self._moving, powers, 0)
        self._size = part.sizes[:, None, None]
        self._timed = np.array([count.timed for count in part.counts])[:, None, None]
        self._grid = np.linspace(0, math.log1p(max(count.most for count in part.counts)), _GRID)
        ranked = ranked_hazard(self._size, self._timed, np.expm1(self._powers * self._grid))
        self._scores = part.score(np.where(self._dead, np.inf, ranked)) - part.least_score

    def proposals(self, budget: float, z: float, most: int | None = None) -> list[Proposal]:
        """States whose counts, `z` standard deviations below their means, add `budget` in score."""
        scores = np.log(np.clip(self._scores, 1e-300, 1e300))
        goal = math.log(max(budget, 1e-300))
        reach = np.array([np.interp(goal, row, self._grid) for row in scores])
        counts = np.expm1(self._powers * reach[:, None])
        states = self._true(np.concatenate([counts, np.floor(counts)], axis=2), z)
        hazards = self._part.hazard(states) - self._part.least_hazard
        used = (self._moving | self._dead)[:, :, 0].T
        explored = used | (len(self._axes) <= SMALL_PART)
        within = np.flatnonzero(self._scores[:, 0] <= budget + 1e-12 * self._part.least_score)
        axes = self._axes
        return [
            Proposal(axes[used[i]], states[used[i], i, 0], tuple(hazards[i]), axes[explored[i]])
            for i in within[np.argsort(-hazards[within, 1], kind="stable")[:most]]
        ]

    def seldom_over(self, budget: float) -> list[Proposal]:
        """The state, if any, that adds the most hazard while seldom scoring over the budget."""
        if budget not in self._seldom_over:
            self._seldom_over[budget] = self.proposals(budget, -1.2, most=1)
        return self._seldom_over[budget]

    def _true(self, counts: Floats, z: float) -> Floats:
        """Each count's own upper limit, with z shared out so that the smallest gets the most.

        That limit is a quantile of a sum of exponentials, taken here by Wilson and Hilferty's cube.
        """
        pull = self._moving / (counts + 1)
        share = z * np.sqrt(pull / pull.sum(axis=0))
        end = np.maximum(self._size - counts - 0.5, 0.5)
        start = np.maximum(self._size + 0.5, end + 1)
        mean = np.where(self._timed, (counts + 1) / self._size, np.log1p((start - end) / end))
        spread = np.where(self._timed, 1 / (counts + 1), (start - end) / (start * end * mean**2))
        state = mean * np.maximum(1 - spread / 9 + share * np.sqrt(spread) / 3, 0.1) ** 3
        return np.where(self._dead, NEARLY_DEAD, state * self._moving)
