"""The exact upper bound: the mirror image of the lower one."""

from dataclasses import replace

import numpy as np

from surebound._methods.aim import SEARCH, Aim
from surebound._methods.bound import Bound
from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.lower import bound_from
from surebound._methods.exact.search.climb import best_of
from surebound._methods.exact.solve import MOST_AXES_TOGETHER, solve
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._proof.arrays import Floats
from surebound._proof.closed_forms import closed_form
from surebound._proof.problem import Problem
from surebound._proof.proof import Proof
from surebound._proof.question import Question


def upper_bound(
    problem: Problem, aim: Aim | None = None, deadline: Deadline | None = None
) -> Bound:
    """The most reliable system that would give results ranked this badly with probability α."""
    question, aim = Question.upper(problem), aim or Aim()
    best = best_case(question, aim, deadline or Deadline(DEFAULT_TIME_LIMIT))
    return bound_from(question, best, aim.required)


def best_case(question: Question, aim: Aim, deadline: Deadline) -> Extreme:
    """The most reliable plausible state."""
    if closed_form(question):
        return solve(question, aim, deadline)
    spare = _spare(question, deadline.with_grace())
    if question.score(np.maximum(spare, question.ranked_rest[question.axes])) > question.threshold:
        return Extreme(question.least_hazard, spare, Proof(question).hazard)
    if len(question.axes) <= MOST_AXES_TOGETHER or not spare.any():
        return solve(question, aim, deadline)
    # A search of few axes at a time would miss what many hidden failures do together.
    alive = np.flatnonzero(spare == 0)
    hidden = replace(
        question,
        axes=question.axes[alive],
        counts=tuple(question.counts[axis] for axis in alive),
        true_rest=question.filled(spare),
        ranked_rest=np.maximum(question.filled(spare), question.ranked_rest),
    )
    found = solve(hidden, SEARCH, deadline.share(0.5)).widened(alive, len(spare))
    found = replace(found, state=found.state + spare, proved=None)
    if deadline.passed:
        return replace(found, complete=False)
    best = best_of(question, [found, solve(question, SEARCH, deadline)])
    return replace(best, complete=found.complete and not deadline.passed)


def _spare(question: Question, deadline: Deadline) -> Floats:
    """A state with as many axes dead as redundancy hides, which gives bad results at no cost."""
    state = np.zeros(len(question.axes))
    for axes in (part.axes for part in question.parts if len(part.axes) > 1):
        part = question.restricted(axes)
        least = part.hazard(np.zeros(len(axes)))
        for axis in axes[np.argsort(-part.sizes, kind="stable")]:
            if deadline.passed:
                return state
            state[axis] = np.inf
            if part.hazard(state[axes]) > least:
                state[axis] = 0
    return state
