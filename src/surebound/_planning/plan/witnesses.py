"""A quick way to reject a plan: try it against the worst cases of earlier plans.

A *witness* is a state in which the system is only just as reliable as required. If it would give
results ranked as well as the plan's with a chance above α, the plan fails. A plan that no witness
rejects may fail all the same, so this only spares most of the searches, and replaces none.
"""

import math

import numpy as np

from surebound._methods.exact.lower import as_good
from surebound._methods.exact.outcomes.chance import chance
from surebound._methods.exact.outcomes.listing import COARSE, EXACT, FINE, Effort, list_outcomes
from surebound._methods.exact.outcomes.question import Question
from surebound._methods.exact.outcomes.ranking import observed_score
from surebound._methods.problem import Floats, Problem
from surebound._planning.plan.parts import DEAD, onto_requirement

_MOST_AXES_TOGETHER = 6  # With more, each witness is tried on the few axes that it uses.
_MOST_KEPT = 40


class Witnesses:
    """The states that have been found so far, the most recently useful first."""

    def __init__(self, problem: Problem, required: float) -> None:
        self._problem, self._required = problem, required
        self._states: list[Floats] = []

    def __len__(self) -> int:
        return len(self._states)

    def add(self, worst_case: Floats) -> None:
        """Keep a plan's worst case, scaled up or down onto the requirement."""
        problem = self._problem
        larger = np.where(problem.under_test, 4 * np.minimum(worst_case, DEAD), problem.known)
        if problem.system.hazard(larger) >= self._required:
            state = onto_requirement(problem, larger[:, None], self._required)[:, 0]
            others = [old for old in self._states if not np.allclose(old, state, 1e-3, 0)]
            self._states = [state, *others][:_MOST_KEPT]

    def against(self, outcome: Problem) -> tuple[bool, Floats | None]:
        """Whether these results could be tried, and a witness that rejects them if one does."""
        question = as_good(outcome, observed_score(outcome))
        free = len(question.axes)
        if free < 2 or math.isinf(question.threshold) or (question.whole and not question.weight):
            return False, None
        states = np.array(self._states).T[question.axes]
        supports: dict[bytes, list[int]] = {}
        for index, state in enumerate(states.T):
            used = (state > 0) | (free <= _MOST_AXES_TOGETHER) | (not state.any())
            supports.setdefault(np.flatnonzero(used).tobytes(), []).append(index)
        for support, members in supports.items():
            axes = np.frombuffer(support, dtype=np.intp)
            chances = _chances(question.restricted(axes), states[axes][:, members])
            if chances is None:
                return False, None
            if chances.max() > outcome.alpha:
                self._states.insert(0, self._states.pop(members[int(chances.argmax())]))
                return True, self._states[0]
        return True, None


def _chances(question: Question, states: Floats) -> Floats | None:
    free = len(question.axes)
    if free > 2 * _MOST_AXES_TOGETHER:
        return None
    efforts = [Effort(EXACT, 1, 4_000), Effort(FINE, free, 60_000), Effort(COARSE, free, 300_000)]
    outcomes = list_outcomes(question, efforts)
    return None if outcomes is None else chance(question, outcomes, states)
