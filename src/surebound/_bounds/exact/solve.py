"""Chooses how to answer a question: by closed form, by search and proof, or by search alone."""

import math
from dataclasses import replace

import numpy as np

from surebound._bounds.exact import proof
from surebound._bounds.exact.outcomes import (
    COARSE,
    EXACT,
    FINE,
    Effort,
    list_outcomes,
    most_failures,
)
from surebound._bounds.exact.question import LOWER, Extreme, Question
from surebound._bounds.exact.search import search
from surebound._bounds.exact.sparse import search_sparse
from surebound._model.progress import Deadline

SURE_AXES = 6  # With more, a proof gets a tenth of the time, since it may not end.
_MOST_LISTED_AXES = 8
# Without a proof, the search of few axes is widened by this for the axes that it left out.
SPARSE_MARGIN = 0.01


def solve(question: Question, required: float | None, deadline: Deadline, prove: bool) -> Extreme:
    """The extreme plausible state, for a set that holds the outcome with no failures."""
    free = len(question.axes)
    if free == 1 and not question.whole:
        level = question.alpha if question.sign == LOWER else 1 - question.alpha
        state = np.array([question.counts[0].limit(most_failures(question)[0], level)])
        return Extreme.closed(float(question.hazard(state)), state)
    outcomes = None
    if free <= _MOST_LISTED_AXES:
        efforts = [Effort(EXACT, 1, 60_000), Effort(FINE, (free + 1) // 2, 300_000)]
        outcomes = list_outcomes(question, [*efforts, Effort(COARSE, free, 300_000)])
    if outcomes is None:
        return with_margin(question, search_sparse(question, deadline))
    best = search(question, outcomes, deadline)
    if not prove:
        return best
    time = deadline if free <= SURE_AXES else deadline.share(0.1)
    return proof.prove(question, outcomes, best, required, time)


def with_margin(question: Question, found: Extreme) -> Extreme:
    """A sparse search's result, moved toward caution."""
    if question.sign != LOWER or math.isinf(found.hazard):
        return replace(found, complete=found.complete and question.sign == LOWER)
    gain = found.hazard - question.least_hazard
    return replace(found, hazard=found.hazard + SPARSE_MARGIN * gain)
