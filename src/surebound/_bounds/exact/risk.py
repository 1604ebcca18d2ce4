"""The consumer's risk of a rule that accepts a system on its exact bound."""

import math
from dataclasses import replace

from surebound._bounds.exact.lower import worst_case
from surebound._bounds.exact.question import Question
from surebound._bounds.exact.ranking import TIE, score
from surebound._bounds.exact.upper import best_case, strictly_better
from surebound._bounds.problem import Problem, within
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, listening, report_progress

_STEPS = 24


def consumer_risk(
    problem: Problem,
    *,
    true_hazard: float,
    passing_hazard: float,
    upper: bool = False,
    deadline: Deadline | None = None,
) -> float:
    """The greatest chance found that a system of `true_hazard` passes these tests.

    Results pass where their lower bound, or their upper one, has a hazard of `passing_hazard` or
    less. Those are the results up to some score, and their chance is the α at which that score's
    lower bound has the true hazard. Out of time, each bisection returns its end of greater risk.
    """
    report_progress("Finding the consumer's risk")
    deadline = deadline or Deadline(DEFAULT_TIME_LIMIT)
    best = float(score(problem, 0 * problem.failures[:, None])[0])

    def hazard(threshold: float, alpha: float, *, upper: bool) -> float:
        if upper:
            return best_case(strictly_better(problem, threshold), None, deadline, False).hazard
        question = replace(Question.of(problem, threshold * (1 + TIE)), alpha=alpha)
        return worst_case(problem, question, threshold == best, None, deadline, False).hazard

    def passes(threshold: float) -> bool:
        return within(hazard(threshold, problem.alpha, upper=upper), passing_hazard)

    with listening(None):
        if not passes(best):
            return 0.0
        low, high = best, max(2 * best, passing_hazard)
        while passes(high):
            low, high = high, max(2 * high, 1e-300) if high < 1e15 else math.inf
            if math.isinf(low) or deadline.passed:
                return 1.0
        for _ in range(_STEPS):
            if deadline.passed:
                low = high
                break
            middle = (low + high) / 2
            low, high = (middle, high) if passes(middle) else (low, middle)

        least, most = -30.0, 30.0  # The logit of the risk.
        for _ in range(_STEPS + 8):
            if deadline.passed:
                break
            middle = (least + most) / 2
            reached = hazard(low, _chance(middle), upper=False) >= true_hazard
            least, most = (middle, most) if reached else (least, middle)
    return _chance(most)


def _chance(logit: float) -> float:
    return 1 / (1 + math.exp(-logit))
