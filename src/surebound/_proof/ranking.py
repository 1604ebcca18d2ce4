"""The order of outcomes. It is fixed before the data, and no further failure improves a rank."""

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.distributions import ranked_hazard
from surebound._proof.problem import Problem

# Scores this close are ties. It is far above rounding error, and a tie can only widen a bound.
TIE = 1e-11
# Beyond this score a reliability is too small to keep its digits, so all such outcomes tie.
UNDERFLOW = 700.0


def ranked_hazards(problem: Problem, failures: Floats) -> Floats:
    """Each component's hazard in the ranking, for counts shaped (components, outcomes)."""
    tested = ranked_hazard(problem.size[:, None], problem.timed[:, None], failures)
    return np.where(problem.under_test[:, None], tested, problem.known[:, None])


def system_weight(problem: Problem) -> float:
    """What a failure of the whole system adds to the score.

    It counts as much as the most telling component failure. The weight is 0 where the components'
    counts tell nothing, and outcomes are then ranked by the system's failures alone.
    """
    start = ranked_hazards(problem, np.zeros((len(problem.size), 1)))[:, 0]
    _, slope = problem.system.gradient(start)
    tested = problem.size > 0
    return float(np.max(slope[tested] / problem.size[tested], initial=0))


def score(problem: Problem, failures: Floats, system_failures: Floats | float = 0) -> Floats:
    """−ln T for counts shaped (components, outcomes). A lower score is a better outcome."""
    components = problem.system.hazard(ranked_hazards(problem, np.asarray(failures, dtype=float)))
    if not problem.system_trials:
        return components
    if weight := system_weight(problem):
        return components + weight * system_failures
    return np.zeros_like(components) + system_failures


def observed_score(problem: Problem) -> float:
    """The score of the results in hand."""
    return float(score(problem, problem.failures[:, None], problem.system_failures)[0])
