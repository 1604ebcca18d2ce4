"""The consumer's risk of a rule that accepts a system on its exact bound."""

import itertools
import math
import pickle
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from surebound._methods.aim import SEARCH, Aim
from surebound._methods.estimates import own_hazards
from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.proving import SURE_AXES, proved_chance
from surebound._methods.exact.solve import solve
from surebound._methods.exact.upper import best_case
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, listening
from surebound._proof.outcomes.listing import EXACT, Effort, list_outcomes
from surebound._proof.problem import OUTERMOST, Problem
from surebound._proof.proof import has_tables
from surebound._proof.question import Question
from surebound._proof.ranking import observed_score, score
from surebound._proof.rounding import TIE, within

_EXCESSES = (3, 1, 0.3, 0.1, 0.03, 0.01, 1e-3, 2e-5)  # Of the risks put to the proof, in turn.
_ROUGHLY = 0.01  # To what share a large system's last passing score is found, from above.
_LOGITS = (-25, -3, 1, 5, 25)


def consumer_risk(
    problem: Problem,
    true_hazard: float,
    passing_hazard: float,
    upper: bool = False,
    deadline: Deadline | None = None,
) -> float:
    """A bound on the chance that a system of `true_hazard` passes these tests.

    Results pass where their lower bound, or their upper one, has a hazard of `passing_hazard` or
    less. Those are the results up to some score, and their chance is the α at which that score's
    lower bound has the true hazard. It is proved, except for a large linked part. Out of time, it
    errs toward a greater risk.
    """
    risk = _Risk(problem, passing_hazard, upper, deadline or Deadline(DEFAULT_TIME_LIMIT))
    with listening(None):
        if not risk.passes(risk.best):
            return 0.0
        last = risk.last_passing()
        return 1.0 if math.isinf(last) else risk.chance(last, true_hazard)


class _Risk:
    def __init__(self, problem: Problem, passing: float, upper: bool, deadline: Deadline) -> None:
        self._problem, self._passing = problem, passing
        self._upper, self._deadline = upper, deadline
        self._verdicts: dict[object, bool] = {}
        self.best = observed_score(problem.without_failures())
        question = Question.lower(problem, self.best)
        self._has_tables = has_tables(question) and question.ranks_components
        self._large = self._has_tables and len(question.axes) > SURE_AXES

    def passes(self, threshold: float) -> bool:
        """A search finds no more than the bound's hazard, so this errs toward passing."""
        problem, upper = self._problem, self._upper
        question = (Question.upper if upper else Question.lower)(problem, threshold)
        key = (threshold != self.best and _listed(question)) or threshold
        if key not in self._verdicts:
            if upper:
                found = best_case(question, SEARCH, self._deadline)
            else:
                found = self._lower(threshold, problem.alpha, SEARCH)
            self._verdicts[key] = within(found.hazard, self._passing)
        return self._verdicts[key]

    def last_passing(self) -> float:
        """A score that no passing outcome exceeds."""
        problem = self._problem
        if self._large and not self._upper:
            tested = problem.relevant & (problem.evidence.size > 0)
            one_each = np.eye(len(tested))[:, tested]
            scores = score(problem, one_each)
            second, failed = scores.min(), one_each[:OUTERMOST, scores.argmin()]
            # That component alone at its own limit is a plausible state, and often bad enough.
            limits = own_hazards(problem.with_evidence(failures=failed))
            alone = problem.system.hazard(np.where(problem.under_test & (failed == 0), 0, limits))
            if (
                not tested[OUTERMOST]
                and second > self.best
                and not (within(float(alone), self._passing) and self.passes(second))
            ):
                return self.best
        low, high = self.best, max(2 * self.best, self._passing, 1e-300)
        while self.passes(high):
            if math.isinf(high) or self._deadline.passed:
                return math.inf
            low, high = high, 2 * high if high < 1e3 else math.inf
        high = min(high, sys.float_info.max)
        # Two scores that can occur may be as close as a tie, and only one of them pass.
        halving = self._deadline.share(0.5)
        while high - low > 0.1 * TIE * high:
            if halving.passed or (self._large and high - low < _ROUGHLY * (high - self.best)):
                return high
            middle = (low + min(high, 4 * low + 1e3)) / 2
            low, high = (middle, high) if self.passes(middle) else (low, middle)
        # The step lies at a score that can occur. For an upper bound that score still passes.
        return high if self._upper else low

    def chance(self, last: float, hazard: float) -> float:
        """A bound on the chance of scoring `last` or less, for all states of this hazard."""
        question = self._question(last)
        risk = 1.0
        if question.none_failed or not self._large:
            found = _root(
                lambda alpha: self._lower(last, alpha, SEARCH).hazard - hazard,
                self._deadline.share(0.6),
            )
            closed = found < 1 and self._lower(last, found, SEARCH).proved is not None
            if closed or not self._has_tables:
                return found
            for trial in (found * (1 + excess) for excess in _EXCESSES if found * (1 + excess) < 1):
                proved = self._lower(last, trial, Aim(hazard, close=False)).proved
                if proved is None or not within(proved, hazard):
                    break
                risk = trial
            if risk <= 1.01 * found < 1:
                return risk
        if math.isinf(question.threshold) or not len(question.axes):
            return risk
        return min(risk, proved_chance(question, hazard, self._deadline))

    def _lower(self, threshold: float, alpha: float, aim: Aim) -> Extreme:
        return solve(replace(self._question(threshold), alpha=alpha), aim, self._deadline)

    def _question(self, threshold: float) -> Question:
        question = Question.lower(self._problem, threshold)
        return replace(question, none_failed=threshold == self.best)


def _listed(question: Question) -> bytes | None:
    """The set of outcomes, where it is small. Most thresholds of a bisection give the same one."""
    ordinary = question.least_score <= question.threshold < math.inf and not question.whole.size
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
