"""The order of outcomes: fixed before the data, and improved by no failure (Lemma 1.2)."""

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.distributions import ranked_hazard
from surebound._proof.problem import OUTERMOST, Problem


def ranked_hazards(problem: Problem, outcomes: Floats) -> Floats:
    """Each component's hazard in the ranking, for counts shaped (nodes, outcomes)."""
    failures = outcomes[: len(problem.size)]
    tested = ranked_hazard(problem.size[:, None], problem.timed[:, None], failures)
    return np.where(problem.under_test[:, None], tested, problem.known[:, None])


def best_ranks(problem: Problem) -> Floats:
    """Each component's hazard in the ranking, if nothing fails."""
    return ranked_hazards(problem, 0 * problem.outcome)[:, 0]


def system_weight(problem: Problem) -> float:
    """What a failure of the outermost node adds to the score, or 0 if that node is untested.

    It counts as much as the component failure that counts most. The weight is also 0 where the
    components' counts change nothing, and outcomes are then ranked by that node's failures alone.
    """
    if not problem.evidence.size[OUTERMOST]:
        return 0.0
    _, slope = problem.system.gradient(best_ranks(problem))
    tested = problem.size > 0
    return float(np.max(slope[tested] / problem.size[tested], initial=0))


def score(problem: Problem, outcomes: Floats) -> Floats:
    """The score of counts shaped (nodes, outcomes). A lower score is a better outcome."""
    weight = system_weight(problem)
    if problem.evidence.size[OUTERMOST] and not weight:
        return np.asarray(outcomes[OUTERMOST], dtype=float)
    components = problem.system.hazard(ranked_hazards(problem, outcomes))
    return np.asarray(components + weight * outcomes[OUTERMOST])


def observed_score(problem: Problem) -> float:
    """The score of the results in hand."""
    return float(score(problem, problem.outcome)[0])
