"""The consumer's risk of a rule that accepts a system on its exact bound."""

import itertools
import math
import pickle
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from surebound._methods.exact.aim import Aim
from surebound._methods.exact.lower import as_good, worst_case
from surebound._methods.exact.outcomes.listing import EXACT, Effort, list_outcomes
from surebound._methods.exact.outcomes.question import Extreme, Question
from surebound._methods.exact.outcomes.ranking import TIE, score
from surebound._methods.exact.proving import SURE_AXES, provable
from surebound._methods.exact.upper import best_case, strictly_better
from surebound._methods.problem import Problem, within
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, listening, report_progress

_SEARCH = Aim(prove=False)
_EXCESSES = (3, 1, 0.3, 0.1, 0.03, 0.01, 1e-3, 2e-5)  # Of the risks put to the proof, in turn.
_LOGITS = (-25, -3, 1, 5, 25)


def consumer_risk(
    problem: Problem,
    *,
    true_hazard: float,
    passing_hazard: float,
    upper: bool = False,
    deadline: Deadline | None = None,
) -> float:
    """A bound on the chance that a system of `true_hazard` passes these tests.

    Results pass where their lower bound, or their upper one, has a hazard of `passing_hazard` or
    less. Those are the results up to some score, and their chance is the α at which that score's
    lower bound has the true hazard. A search finds that α, and the least that can be proved
    is given. A large linked part has only the search. Out of time, it errs toward a greater risk.
    """
    report_progress("Finding the consumer's risk")
    deadline = deadline or Deadline(DEFAULT_TIME_LIMIT)
    best = float(score(problem, 0 * problem.failures[:, None])[0])

    def lower(threshold: float, alpha: float, aim: Aim) -> Extreme:
        question = replace(as_good(problem, threshold), alpha=alpha)
        return worst_case(problem, question, threshold == best, aim, deadline)

    verdicts: dict[object, bool] = {}

    def passes(threshold: float) -> bool:
        """A search finds no more than the bound's hazard, so this errs toward passing."""
        question = strictly_better(problem, threshold) if upper else as_good(problem, threshold)
        key = _listed(question) or threshold
        if key not in verdicts:
            found = (
                best_case(question, _SEARCH, deadline)
                if upper
                else lower(threshold, problem.alpha, _SEARCH)
            )
            verdicts[key] = within(found.hazard, passing_hazard)
        return verdicts[key]

    with listening(None):
        if not passes(best):
            return 0.0
        low, high = best, max(2 * best, passing_hazard, 1e-300)
        while passes(high):
            if math.isinf(high) or deadline.passed:
                return 1.0
            low, high = high, 2 * high if high < 1e3 else math.inf
        high = min(high, sys.float_info.max)
        # Two scores that can occur may be as close as a tie, and only one of them pass.
        halving = deadline.share(0.4)
        while high - low > 0.1 * TIE * high:
            if halving.passed:
                low = high
                break
            middle = (low + min(high, 4 * low + 1e3)) / 2
            low, high = (middle, high) if passes(middle) else (low, middle)
        # The step lies at a score that can occur. For an upper bound that score still passes.
        last = high if upper else low
        found = _root(lambda a: lower(last, a, _SEARCH).hazard - true_hazard, deadline.share(0.5))
        if found == 1 or lower(last, found, _SEARCH).proved is not None:
            return found  # A closed form.
        if not provable(as_good(problem, last)):
            return found
        risk, verdict = 1.0, Aim(true_hazard, close=False)
        for trial in (found * (1 + excess) for excess in _EXCESSES):
            if trial < 1:
                proved = lower(last, trial, verdict).proved
                if proved is None or not within(proved, true_hazard):
                    break
                risk = trial
        return risk


def _listed(question: Question) -> bytes | None:
    """The set of outcomes, where it is small. Most thresholds of a bisection give the same one."""
    ordinary = question.least_score <= question.threshold < math.inf and not question.whole
    if not ordinary or not 1 < len(question.axes) <= SURE_AXES:
        return None
    outcomes = list_outcomes(question, [Effort(EXACT, 1, 10_000)])
    return None if outcomes is None else pickle.dumps(outcomes.layers)


def _root(excess: Callable[[float], float], deadline: Deadline) -> float:
    """The chance at which a falling function reaches 0, or a greater one if time runs out."""
    from scipy.optimize import brentq

    known = [1.0]

    @cache
    def at(logit: float) -> float:
        if deadline.passed:
            raise TimeoutError
        value = excess(chance := 1 / (1 + math.exp(-logit)))
        if deadline.passed:
            raise TimeoutError  # A search that was cut short may have found too little.
        if value < 0:
            known.append(chance)
        return min(value, 1e3)

    try:
        for low, high in itertools.pairwise(_LOGITS):
            if at(high) < 0:
                if at(low) >= 0:
                    return 1 / (1 + math.exp(-brentq(at, low, high, xtol=1e-7) - 1e-7))
                break
    except TimeoutError:
        pass
    return min(known)
