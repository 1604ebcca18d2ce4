"""The questions that decide a life, which ends at the first length that misses the requirement.

Each length needs a ranking of outcomes that is fixed before the results (Lemma 8.1). Lengths up to
the study's mission may take that mission's ranking, and any other is ranked for itself.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from surebound._proof.arrays import Floats
from surebound._proof.distributions import Count
from surebound._proof.missions import Missions
from surebound._proof.question import Question
from surebound._proof.ranking import ranked_hazards
from surebound._proof.rounding import tie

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
class _ChernoffCount(Count):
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


@dataclass(frozen=True, eq=False)
class LifeQuestions:
    """The question for each length of mission, and for each span of lengths.

    Attributes:
        as_mission: Whether lengths up to the study's mission take its ranking. The choice must not
            depend on the results.
    """

    missions: Missions
    as_mission: bool

    @property
    def mission_length(self) -> float:
        """The length up to which the mission's ranking serves, or 0."""
        return self.missions.start if self.as_mission else 0.0

    def is_steady(self, length: float) -> bool:
        """Whether the same outcomes pass at all lengths up to this, so the bound only falls."""
        missions = self.missions
        return length <= self.mission_length or missions.none_failed or missions.tested.sum() < 2

    def over(self, shortest: float, longest: float) -> Question:
        """A question whose bound covers all lengths above `shortest`, up to `longest`."""
        if shortest < self.mission_length < longest:
            return _ruling_nothing_out(self.at(longest))  # No lemma covers two kinds of ranking.
        if self.is_steady(longest):
            return self.at(longest)
        return spanning(self.missions, shortest, longest)

    def at(self, length: float) -> Question:
        """The question for one length (Lemma 8.2). 0 and infinity give its limits."""
        missions = self.missions
        own = missions.own if self.as_mission and length <= missions.start else None
        problem = missions.of_length(length, whole=own is not None)
        if own is None or not own.has_failures:
            return Question.lower(problem)
        ranking = Question.lower(own)
        ageing = missions.ageing[ranking.axes]
        question = replace(
            ranking,
            counts=tuple(
                _RankedAs(float(problem.size[row]), count.timed, count) if ages else count
                for row, count, ages in zip(ranking.axes, ranking.counts, ageing, strict=True)
            ),
            true_rest=np.where(missions.rated, problem.known, ranking.true_rest),
            stated_hazard=problem.stated_hazard,
        )
        if length or not ageing.any():
            return question
        # In the limit, what ages is perfect. No life is claimed by this: it may only end a search.
        lasting = np.flatnonzero(~ageing)
        return question.restricted(lasting) if len(lasting) else Question.lower(problem)


def _ruling_nothing_out(question: Question) -> Question:
    return replace(question, threshold=math.inf, none_failed=False)


def spanning(missions: Missions, shortest: float, longest: float) -> Question:
    """The question for all lengths above `shortest`, which may be 0, up to `longest` (Lemma 8.3).

    An outcome that ranks as well as the observed one at any length of the span has a score for the
    shortest no greater than the observed score for the longest. All such outcomes are taken, with
    the system's hazard for the longest. A lone element in series with a constant rate scores in
    proportion to the length, so its share is measured at whichever end lets fewer outcomes in
    (Lemma 8.4).
    """
    shorter, longer = missions.just_past(shortest), missions.of_length(longest)
    truth = Question.lower(longer)
    # A test that loses all its worth within the span would count as dead in every score.
    lost = missions.tested & (longer.size == 0) & ((shorter.size > 0) | (shortest == 0))
    if math.isinf(truth.threshold) or lost.any():
        return _ruling_nothing_out(truth)
    none = np.zeros((len(longer.size), 1))
    at_longest = ranked_hazards(longer, none)[:, 0]
    seen = ranked_hazards(longer, longer.failures[:, None])[:, 0]
    best = ranked_hazards(shorter, none)[:, 0]

    # The observed score above that of no failures: the lone elements' share, and the others'.
    lone, hazard = missions.constant_in_series, longer.system.hazard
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
            return _ChernoffCount(count.size, count.timed)
        return _RankedAs(count.size, count.timed, Count(float(shorter.size[row]), count.timed))

    best = np.where(kept, at_longest, best)
    counts = tuple(map(ranked_as, truth.axes.tolist(), truth.counts))
    # Ties are judged on the whole score, which is no more than at the longest.
    stretch = longest / shortest if shortest and divided else 1
    threshold = float(hazard(best)) + budget + 2 * tie(longer.system) * truth.threshold * stretch
    return replace(truth, counts=counts, ranked_rest=best, threshold=threshold, none_failed=False)
