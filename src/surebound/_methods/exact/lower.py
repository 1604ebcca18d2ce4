"""The exact lower bound."""

import math
from dataclasses import replace

import numpy as np

from surebound._methods.bound import Bound
from surebound._methods.exact import failure_free
from surebound._methods.exact.aim import QUICK_STEPS, Aim
from surebound._methods.exact.guarantee import bound_from
from surebound._methods.exact.solve import solve
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._proof.distributions import Count
from surebound._proof.problem import Problem
from surebound._proof.question import Extreme, Question
from surebound._proof.ranking import TIE, UNDERFLOW, observed_score


def lower_bound(
    problem: Problem,
    *,
    required: float | None = None,
    deadline: Deadline | None = None,
    prove: bool = True,
    close: bool = True,
    steps: float = QUICK_STEPS,
) -> Bound:
    """Buehler's lower bound. `Aim` explains `required`, `prove`, `close` and `steps`."""
    question = as_good(problem, observed_score(problem))
    none_failed = not (problem.failures[question.axes].any() or problem.system_failures)
    deadline = deadline or Deadline(DEFAULT_TIME_LIMIT)
    aim = Aim(required, prove, close, steps=steps)
    worst = worst_case(problem, question, none_failed, aim, deadline)
    bound = bound_from(question, worst, required)
    return replace(bound, warnings=(*bound.warnings, *contradiction(problem, worst.hazard)))


def as_good(problem: Problem, score: float) -> Question:
    """The question for the outcomes that rank as well as `score`, ties included."""
    question = Question.of(problem, score * (1 + TIE))
    # Tests of the whole system add to a score, so there a high one need not mean underflow.
    components = question.least_score if question.whole else score
    if components > UNDERFLOW and (question.weight or not question.whole):
        return replace(question, threshold=math.inf)
    return question


def worst_case(
    problem: Problem,
    question: Question,
    none_failed: bool,
    aim: Aim,
    deadline: Deadline,
) -> Extreme:
    """The least reliable plausible state. `none_failed` makes the set that one outcome."""
    perfect, dead = np.zeros(len(question.axes)), np.full(len(question.axes), np.inf)
    if question.whole:
        allowed = 0.0 if none_failed else most_system_failures(question)
        most = question.whole.limit(allowed, question.alpha)
        if most <= question.least_hazard or not question.weight:
            # The whole system's tests decide alone, within what the known components allow.
            least = float(problem.system.hazard(np.nan_to_num(problem.known, posinf=np.inf)))
            return Extreme.closed(max(min(most, float(question.hazard(dead))), least), perfect)
    if not len(question.axes) or math.isinf(question.least_hazard):
        return Extreme.closed(question.least_hazard, perfect)
    if none_failed:
        return failure_free.solve(question, aim, deadline)
    if math.isinf(question.threshold) or (
        not question.whole and question.score(dead) <= question.threshold
    ):
        return Extreme.closed(float(question.hazard(dead)), dead)
    return solve(question, aim, deadline)


def most_system_failures(question: Question) -> float:
    """How many failures of the whole system rank as well as the threshold, with no others."""
    room = question.threshold
    if question.weight:
        room = (room - question.least_score) / question.weight
    return math.floor(room) if math.isfinite(room) else math.inf


def contradiction(problem: Problem, hazard: float) -> list[str]:
    """A warning where the whole system failed too often even for the worst plausible hazard."""
    if not problem.system_failures:
        return []
    whole, fewer = Count(problem.system_trials, timed=False), problem.system_failures - 1.0
    if 1 - whole.at_most(np.array([fewer]), np.array([hazard]))[0, 0] >= problem.alpha / 2:
        return []
    return [
        "The whole system failed more often than its components can explain. The structure may "
        "leave out a cause of failure, and the bound would then be too high."
    ]
