"""One question whose bound covers every length of mission in a span.

The chance of an outcome does not depend on the mission's length, but its score does, and only
rises with it. So an outcome that ranks as well as the observed one at any length of the span has a
score for the shortest no greater than the observed score for the longest. Taking all such outcomes,
and the system's hazard for the longest mission, can only overstate each length's hazard. All that
this asks of a test's worth is that it never rises with the length, so it may jump. A component
whose test is worth nothing at the longest counts as dead, and as having had no failures in the
score of an outcome.

A lone element in series with a constant rate scores in proportion to the length. Its score for no
failures cancels, and the rest is measured at whichever end lets fewer outcomes in.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from surebound._analyses.life.missions import Missions
from surebound._proof.arrays import Floats
from surebound._proof.distributions import Count
from surebound._proof.question import Question
from surebound._proof.ranking import TIE, ranked_hazards

_FRACTIONS = 8  # Of a failure, in which the scores of all shorter missions are counted.


@dataclass(frozen=True)
class _RankedAs(Count):
    """A count that is ranked as another is."""

    other: Count

    @property
    def most(self) -> float:
        return self.other.most

    def ranked(self, failures: Floats) -> Floats:
        return self.other.ranked(failures)


@dataclass(frozen=True)
class _OrMore(Count):
    """Time on test worth `size` missions or more, scored in fractions of a failure.

    With n missions, d failures score more than d/n. Chernoff's bound on the chance of any such
    score is greatest at the least n.
    """

    plain = False

    @property
    def most(self) -> float:
        return _FRACTIONS * super().most

    def ranked(self, failures: Floats) -> Floats:
        return failures / (_FRACTIONS * self.size)

    def at_most(self, failures: Floats, hazards: Floats) -> Floats:
        below, mean = (failures[:, None] + 1) / _FRACTIONS, self.size * np.minimum(hazards, 1e6)
        chance = np.exp(-special.kl_div(below, np.maximum(mean, below)))
        return np.where(failures[:, None] >= self.most, 1.0, chance)

    def log_slope(self, failures: Floats, hazards: Floats) -> Floats:
        return np.full((len(failures), len(hazards)), -np.inf)  # It claims only not to rise.


def spanning(missions: Missions, shortest: float, longest: float) -> Question:
    """The question for all lengths above `shortest`, which may be 0, up to `longest`."""
    longer = missions.of_length(longest)
    truth = Question.lower(longer)
    if math.isinf(truth.threshold):
        return truth
    none = np.zeros((len(longer.size), 1))
    at_longest = ranked_hazards(longer, none)[:, 0]
    seen = ranked_hazards(longer, longer.failures[:, None])[:, 0]
    shorter = missions.just_past(shortest) if shortest else missions.with_ageing_at(0.0)
    best = ranked_hazards(shorter, none)[:, 0]

    # The observed score above that of no failures: the lone elements' share, and the others'.
    lone, hazard = missions.lone, longer.system.hazard
    of_lone = float(missions.units[lone] @ (seen[lone] - at_longest[lone]))
    of_others = max(float(hazard(np.where(lone, 0, seen)) - hazard(np.where(lone, 0, best))), 0)
    # An outcome passes at length t only if (t/longest)·lone + others ≤ (t/longest)·of_lone +
    # of_others. That implies one inequality as it stands, and another once divided by the ratio.
    stretched = of_others * longest / shortest if shortest else math.inf if of_others else 0.0
    divided = stretched - of_others <= of_lone * (1 - shortest / longest)
    budget = of_lone + (stretched if divided else of_others)
    kept = lone if divided else np.zeros_like(lone)

    def ranked_as(row: int, count: Count) -> Count:
        if kept[row] or not missions.ageing[row]:
            return count
        if not shortest:
            return _OrMore(count.size, count.timed)
        return _RankedAs(count.size, count.timed, Count(float(shorter.size[row]), count.timed))

    best = np.where(kept, at_longest, best)
    counts = tuple(map(ranked_as, truth.axes.tolist(), truth.counts))
    # Ties are judged on the whole score, which is no more than at the longest.
    threshold = (
        float(hazard(best))
        + budget
        + 2 * TIE * truth.threshold * (longest / shortest if shortest and divided else 1)
    )
    return replace(truth, counts=counts, ranked_rest=best, threshold=threshold, none_failed=False)
