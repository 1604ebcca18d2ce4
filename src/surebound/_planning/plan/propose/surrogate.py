"""A quick estimate of whether a plan passes, by which to steer. No claim rests on it.

Scores of parts in series add. The worst state usually puts most of its hazard on a cut set of one
part. Counts are whole, so that part leaves some of the allowed score unused, and the rest of the
hazard goes to another part, the *filler*, whose failures can use it. So each part is tried along
*rays*, which are directions of hazard within its cut sets, with each share of the hazard from a
half up, beside the best filler among the other parts.

Scores here are counted from that of no failures.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from surebound._planning.plan.allowance import scores_of
from surebound._planning.plan.parts import DEAD, Part, far_states, onto_requirement
from surebound._proof.arrays import Flags, Floats
from surebound._proof.distributions import at_most, mean_count, ranked_hazard
from surebound._proof.problem import OUTERMOST, Problem
from surebound._proof.ranking import system_weight

_STEPS = 20  # The steps from no share of the hazard to a half.
_CELLS = 1024  # Scores up to twice the required hazard are rounded to this many cells.
_LEVELS = (48, 16, 8, 5)  # The grid's values for each count, where 1, 2, 3 or 4 counts vary.
# Two fillers together gain about this share of what a choice of filler for each score would.
_TWO_FILLERS = 0.4
_SCREENED, _FULLY_TRIED = 16, 2  # How many rays are tried at all, and how many with every share.

Sample = tuple[Floats, Floats]  # Scores in cells, and their chances, shaped (states, points).


class Surrogate:
    """The estimate for one system and one required hazard."""

    def __init__(self, problem: Problem, parts: list[Part], required: float) -> None:
        self._problem, self._required = problem, required
        self.gain = required - math.fsum(part.least_hazard(problem) for part in parts)
        tested = [part for part in parts if problem.under_test[part.rows].any()]
        self.parts = [WorstStates(part, problem, self.gain, len(tested) > 1) for part in tested]

    def fillers(self, planned: Problem) -> list["Filler"]:
        """For each part, the other parts."""
        own = np.array([part.filler(planned.size[part.rows]) for part in self.parts])
        own = self._with_whole_tests(planned, own)
        if len(own) == 1:
            return [Filler(own, np.ones(1, dtype=bool), own[0])]
        second, first = np.partition(own, -2, axis=0)[-2:]
        return [
            Filler(own, others, np.where(table == first, second, first))
            for table, others in zip(own, ~np.eye(len(own), dtype=bool), strict=True)
        ]

    def passes(self, planned: Problem, score: float, fillers: list["Filler"]) -> bool:
        pairs = zip(self.parts, fillers, strict=True)
        return all(part.passes(planned.size[part.rows], score, filler) for part, filler in pairs)

    def _with_whole_tests(self, planned: Problem, filler: Floats) -> Floats:
        if not planned.whole.size:
            return filler
        step = system_weight(planned) / (2 * self.gain) * _CELLS
        counts = np.arange(min(_CELLS / max(step, 1), planned.whole.size + 1))
        whole = planned.evidence.of_node(OUTERMOST)
        masses = np.diff(whole.at_most(counts, np.array([self._required]))[:, 0], prepend=0)
        joined = np.zeros_like(filler)
        for shift, mass in zip((counts * step).astype(int), masses, strict=True):
            joined[..., shift:] += mass * filler[..., : _CELLS - shift]
        return joined


class Filler(NamedTuple):
    """Chances of scoring within each cell, for each share of the hazard up to a half.

    Attributes:
        tables: Those of every part, of which `others` may fill.
        best: The greatest of those, cell by cell.
    """

    tables: Floats
    others: Flags
    best: Floats

    def chances(self, left: Floats) -> Floats:
        """Each ray's best chance to pass, from those of the cells left: (rays, shares, cells)."""
        own = slice(left.shape[1]), slice(left.shape[2])
        one = np.einsum("rsc,psc->prs", left, self.tables[:, *own])[self.others].max(axis=0)
        any_one = (left * self.best[own]).sum(axis=2)
        return np.asarray((one + _TWO_FILLERS * (any_one - one)).max(axis=1))


class WorstStates:
    """The states of one part that take the system to the requirement.

    Attributes:
        cuts: Those in which it does so alone, shaped (components, states).
    """

    def __init__(self, part: Part, problem: Problem, gain: float, shared: bool) -> None:
        self.rows, self._gain = part.rows, gain
        self._problem = own = part.problem(problem)
        least = part.least_hazard(problem)
        rays = far_states(own, gain, least)
        shares = np.linspace(1, 0, 2 * _STEPS + 1) if shared else np.ones(1)
        targets = np.tile(least + gain * shares, rays.shape[1])
        states = onto_requirement(own, np.repeat(rays, len(shares), axis=1), targets)
        self._reached = (own.system.hazard(states) >= targets * (1 - 1e-9)).reshape(-1, len(shares))
        self._states = np.minimum(states, DEAD).reshape(len(states), -1, len(shares))
        self._states[own.under_test] *= self._states[own.under_test] > 1e-30
        self._alone = self._states[:, :, 0]
        self.cuts = (self._alone * own.under_test[:, None])[:, self._reached[:, 0]]
        self._slopes = own.system.gradient(self._alone)[1] * own.under_test[:, None]
        self._varying = int(np.clip((rays[own.under_test] > 0).sum(axis=0).max(), 1, 4))
        self._sample = lru_cache(2048 if len(self.rows) == 1 else 24)(self._sampled)
        self._filler = lru_cache(8)(self._as_filler)

    def passes(self, sizes: Floats, score: float, filler: Filler) -> bool:
        """Whether these sizes rule out the part's states, given the total score and the filler."""
        key, cells = sizes.tobytes(), score / (2 * self._gain) * _CELLS
        rays = self._likeliest_to_pass(sizes, score)[:_SCREENED]

        def chances(rays: tuple[int, ...], shares: int) -> Floats:
            scores, masses = self._sample(key, rays, 0, shares)
            left = np.floor(cells * (1 + 1e-9) - scores).astype(np.intp)
            width = min(int(cells * (1 + 1e-9)) + 1, _CELLS)
            places = np.clip(left, 0, width - 1) + width * np.arange(len(left))[:, None]
            totals = np.bincount(places.ravel(), (masses * (left >= 0)).ravel(), width * len(left))
            return filler.chances(totals.astype(float).reshape(len(rays), shares, width))

        if len(rays) > _FULLY_TRIED:
            alone = chances(rays, 1)
            if alone.max() > self._problem.alpha:
                return False
            rays = tuple(rays[index] for index in np.argsort(-alone, kind="stable")[:_FULLY_TRIED])
        return bool(chances(rays, len(filler.best)).max() <= self._problem.alpha)

    def filler(self, sizes: Floats) -> Floats:
        """The part's greatest chance of scoring within each cell, for each share up to a half."""
        return self._filler(sizes.tobytes())

    def _as_filler(self, key: bytes) -> Floats:
        if self._states.shape[2] == 1:
            return np.ones((1, _CELLS))
        sizes = np.frombuffer(key)
        # The ray whose score varies least is the likeliest to fit in what is left of the total,
        # unless one that varies more happens to score nothing.
        least_variance = int(self._deviations(sizes).argmin())
        rays = tuple({least_variance, self._likeliest_to_pass(sizes, 0.3 * self._gain)[0]})
        scores, masses = self._sample(key, rays, _STEPS, 2 * _STEPS + 1)
        cells = np.minimum(scores, _CELLS).astype(np.intp)
        cells += (_CELLS + 1) * np.arange(len(cells))[:, None]
        totals = np.bincount(cells.ravel(), masses.ravel(), (_CELLS + 1) * len(cells))
        chances = totals.reshape(len(rays), -1, _CELLS + 1)[:, ::-1, :-1].cumsum(axis=2)
        return np.asarray(chances.max(axis=0))

    def _deviations(self, sizes: Floats) -> Floats:
        spread = np.where(self._problem.timed[:, None], self._alone, np.expm1(self._alone))
        variance = (self._slopes**2 * spread / np.maximum(sizes, 1e-3)[:, None]).sum(axis=0)
        return np.asarray(np.sqrt(variance) + 1e-300)

    def _likeliest_to_pass(self, sizes: Floats, score: float) -> tuple[int, ...]:
        """The rays, by how few standard deviations their mean score lies above this one."""
        if self._alone.shape[1] == 1:
            return (0,)
        means = scores_of(self._problem, sizes[:, None], self._means(sizes, self._alone))
        best = scores_of(self._problem, sizes, 0.0)
        with np.errstate(invalid="ignore", over="ignore"):
            distance = np.nan_to_num((means - best - score) / self._deviations(sizes))
        return tuple(np.lexsort((distance, ~self._reached[:, 0])).tolist())

    def _means(self, sizes: Floats, states: Floats) -> Floats:
        return mean_count(sizes[:, None], self._problem.timed[:, None], states)

    def _sampled(self, key: bytes, rays: tuple[int, ...], start: int, stop: int) -> Sample:
        """Each state's smallest counts vary over a grid, and the others stay at their means."""
        problem, sizes = self._problem, np.frombuffer(key)
        states = self._states[:, rays, start:stop].reshape(len(sizes), -1)
        means = self._means(sizes, states)
        varying = np.argsort(np.where(means > 0, means, np.inf), axis=0)[: self._varying]
        columns = np.arange(states.shape[1])
        counts, chances = _grids(sizes[varying], problem.timed[varying], states[varying, columns])
        levels = ranked_hazard(sizes[varying, None], problem.timed[varying, None], counts)
        grid = np.indices([counts.shape[2]] * len(counts)).reshape(len(counts), -1)
        ranked = ranked_hazard(sizes[:, None], problem.timed[:, None], means)
        ranked = np.repeat(ranked[:, :, None], grid.shape[1], axis=2)
        masses = self._reached[rays, start:stop].reshape(-1, 1).astype(float)
        for rows, own, chance, places in zip(varying, levels, chances, grid, strict=True):
            ranked[rows, columns] = own[:, places]
            masses = masses * chance[:, places]
        ranked[~problem.under_test] = problem.known[~problem.under_test, None, None]
        with np.errstate(invalid="ignore"):
            scores = problem.system.hazard(ranked) - scores_of(problem, sizes, 0.0)
        cells = np.nan_to_num(scores / (2 * self._gain) * _CELLS, posinf=1e9)
        return np.clip(cells, 0, 1e9), masses


def _grids(sizes: Floats, timed: Flags, hazards: Floats) -> tuple[Floats, Floats]:
    """Counts around each mean and their chances, shaped (counts that vary, states, levels)."""
    mean = mean_count(sizes, timed, hazards)
    deviation = np.sqrt(mean * np.where(timed, 1, np.exp(-hazards)))
    low = np.floor(np.maximum(mean - 3.2 * deviation, 0))
    span = np.ceil(mean + 2.4 * deviation) + 1 - low
    levels = int(min(span.max(), _LEVELS[len(sizes) - 1]))
    stride = np.ceil(span / levels)[:, :, None]
    first = low[:, :, None] + stride * np.arange(levels)
    tops, size, hazard, is_timed = np.broadcast_arrays(
        first + stride - 1, sizes[:, :, None], hazards[:, :, None], timed[:, :, None]
    )
    chances = np.ones(tops.shape)
    for kind in (True, False):
        own = is_timed == kind
        chances[own] = at_most(tops[own], size[own], kind, hazard[own])
    chances[:, :, -1] = 1
    return first + (stride - 1) / 2, np.diff(chances, axis=2, prepend=0)
