"""The results that a plan's tests may give, if the design is as good as expected."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.distributions import Count
from surebound._proof.problem import Problem
from surebound._proof.ranking import score
from surebound._proof.rounding import TIE

_RARE = 1e-11  # Less likely results are left out, and so count as not passing.
_MOST_CELLS = 4_000_000  # Results times components.
_DRAWS, _FEW_DRAWS = 1 << 16, 1 << 11
_MOST_LEVELS = 4000
# The chance that a simulation errs by more than its allowance (Dvoretzky, Kiefer and Wolfowitz).
_SIMULATION_RISK = 1e-4


@dataclass(frozen=True, eq=False)
class Prospects:
    """Results in the order of their rank, the best first.

    Attributes:
        failures: The further failures of each, a column with a last row for the whole system.
        scores: Its score, with the failures in hand.
        masses: Its own chance, or its share of the draws.
        chances: No more than the chance of results that rank as well.
        simulated: Whether they were too many to list, and so were drawn.
    """

    failures: Floats
    scores: Floats
    masses: Floats
    chances: Floats
    simulated: bool

    def chance(self, threshold: float, others: Sequence[tuple[Problem, float]] = ()) -> float:
        """Of scoring no more than this, and in each other problem no more than its threshold."""
        count = int(np.searchsorted(self.scores, threshold * (1 + TIE), side="right"))
        chance = float(self.chances[count - 1]) if count else 0.0
        for planned, most in others:
            beyond = ranks(planned, self.failures[:, :count]) > most * (1 + TIE)
            chance -= float(self.masses[:count][beyond].sum())
        return max(chance, 0.0)

    def covering(self, chance: float) -> Floats:
        """The best result that, with all those better, has this chance. The last, if none has."""
        return self.failures[:, np.searchsorted(self.chances[:-1], chance * (1 - 1e-12))]


def prospects(
    planned: Problem,
    tests: Floats,
    hazards: Floats,
    *,
    most_score: float = math.inf,
    rough: bool = False,
) -> Prospects:
    """The results of further tests of these sizes, at these true hazards.

    `planned` holds the tests already. Results beyond `most_score` may be left out. `rough` ones
    are quick, and only good to steer by.
    """
    timed = planned.evidence.timed
    cumulatives = {
        int(row): _cumulative(Count(float(tests[row]), bool(timed[row])), float(hazards[row]))
        for row in np.flatnonzero((tests > 0) & (hazards > 0))
    }
    most = _FEW_DRAWS if rough else _MOST_CELLS // len(tests)
    listed = _listed(planned, cumulatives, most, most_score)
    draws = _FEW_DRAWS if rough else min(_DRAWS, max(most, _FEW_DRAWS))
    failures, masses = listed or _drawn(len(tests), cumulatives, draws)
    scores = ranks(planned, failures)
    order = np.argsort(scores, kind="stable")
    chances = np.cumsum(masses[order])
    if not listed and not rough:
        chances -= math.sqrt(-math.log(_SIMULATION_RISK) / (2 * len(masses)))
    return Prospects(
        failures[:, order], scores[order], masses[order], np.clip(chances, 0, 1), not listed
    )


Cumulative = tuple[Floats, Floats]  # Counts, and the chance of no more than each.


def _cumulative(count: Count, hazard: float) -> Cumulative:
    """If there are too many counts, each one kept stands for the better ones just below it."""
    mean = count.mean(hazard)
    reach = 7 * math.sqrt(mean) + 12
    low, high = math.floor(max(mean - reach, 0)), math.ceil(min(mean + reach, count.most))
    counts = np.linspace(low, high, min(high - low + 1, _MOST_LEVELS)).round()
    return counts, count.at_most(counts, np.array([hazard]))[:, 0]


def _listed(
    planned: Problem, cumulatives: dict[int, Cumulative], most: int, most_score: float
) -> tuple[Floats, Floats] | None:
    failures, masses = np.zeros((len(planned.size) + 1, 1)), np.ones(1)
    for row, (counts, chances) in cumulatives.items():
        if len(masses) * len(counts) > 30 * most:
            return None
        joint = np.outer(masses, np.diff(chances, prepend=0))
        before, own = np.nonzero(joint >= min(_RARE, joint.max()))
        if len(before) > most:
            return None
        failures, masses = failures[:, before], joint[before, own]
        failures[row] = counts[own]
        if math.isfinite(most_score):
            scores = ranks(planned, failures)
            kept = scores <= max(most_score * (1 + TIE), scores.min())
            failures, masses = failures[:, kept], masses[kept]
    return failures, masses


def _drawn(rows: int, cumulatives: dict[int, Cumulative], draws: int) -> tuple[Floats, Floats]:
    failures = np.zeros((rows, draws))
    for row, (counts, chances) in cumulatives.items():
        failures[row] = counts[np.searchsorted(chances[:-1], _uniform(row, draws))]
    return failures, np.full(draws, 1 / draws)


@lru_cache(maxsize=128)
def _uniform(row: int, draws: int) -> Floats:
    """The same for every plan, so that two plans differ by their tests and not by chance."""
    return np.random.default_rng(row).random(draws)


def ranks(planned: Problem, further: Floats) -> Floats:
    """The scores of results with these further failures, as columns.

    No failure at all ranks first even where others score the same, so it gets 0.
    """
    outcomes = planned.outcome + further
    any_failed = outcomes[planned.relevant & (planned.evidence.size > 0)].any(axis=0)
    return np.where(any_failed, np.maximum(score(planned, outcomes), 1e-300), 0.0)
