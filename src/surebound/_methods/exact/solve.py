"""Chooses how to answer a question: by closed form, by search and proof, or by search alone."""

import math
from dataclasses import replace

import numpy as np

from surebound._methods.exact.outcomes.listing import (
    COARSE,
    EXACT,
    FINE,
    Effort,
    list_outcomes,
    most_failures,
    with_grace,
)
from surebound._methods.exact.outcomes.question import LOWER, Extreme, Question
from surebound._methods.exact.outcomes.trie import Table
from surebound._methods.exact.proof import boxes as proof
from surebound._methods.exact.proof import chain
from surebound._methods.exact.search.climb import search
from surebound._methods.exact.search.cut_sets import MOST_LISTED_AXES
from surebound._methods.exact.search.few_components import search_sparse
from surebound._model.progress import Deadline

MOST_AXES_TOGETHER = 8
_MOST_SHARPENED = 4
_MANY_EDGES = 60_000
# Without a proof, a search of few axes at a time is widened for the axes that it left out, and
# more where a part is too large for all its cut sets to be tried.
_MARGIN, _WIDE_MARGIN = 0.015, 0.05


def solve(question: Question, required: float | None, deadline: Deadline, prove: bool) -> Extreme:
    """The extreme plausible state, for a set that holds the outcome with no failures."""
    axes = _distinct_axes(question)
    if len(axes) < len(question.axes):
        found = solve(question.restricted(axes), required, deadline, prove)
        return found.widened(np.array(axes), len(question.axes))
    if len(axes) == 1 and not question.whole:
        level = question.alpha if question.sign == LOWER else 1 - question.alpha
        state = np.array([question.counts[0].limit(most_failures(question)[0], level)])
        return Extreme.closed(float(question.hazard(state)), state)

    outcomes = _whole_set(question, with_grace(deadline), thorough=prove and deadline.remaining > 5)
    best = search(question, outcomes, deadline) if outcomes else search_sparse(question, deadline)
    if outcomes and len(axes) <= _MOST_SHARPENED and not deadline.passed:
        best = proof.sharpened(question, outcomes, best, deadline)
    if prove:
        best = _proved(question, outcomes, best, None, proof.time_for(question, deadline))
        if best.proved and best.proved != proof.target_for(question, best.hazard, required):
            # The first proof stands if this closer one, of the verdict, runs out of time.
            closer = _proved(question, outcomes, best, required, deadline)
            best = closer if closer.proved else replace(closer, proved=best.proved)
    return best if outcomes or best.proved is not None else with_margin(question, best)


def with_margin(question: Question, found: Extreme) -> Extreme:
    """A sparse search's result, moved toward caution."""
    if question.sign != LOWER or math.isinf(found.hazard):
        return found
    wide = any(len(part.axes) > MOST_LISTED_AXES for part in question.parts)
    gain = found.hazard - question.least_hazard
    return replace(found, hazard=found.hazard + (_WIDE_MARGIN if wide else _MARGIN) * gain)


def _distinct_axes(question: Question) -> list[int]:
    """All axes but repeats. Lone units in series with equal time on test act as one count."""
    first: dict[float, int] = {}
    repeats = set()
    for part in question.parts:
        if len(part.axes) == len(part.system.logic.nodes) == 1:
            axis = int(part.axes[0])
            count = question.counts[axis]
            if count.timed and first.setdefault(count.size, axis) != axis:
                repeats.add(axis)
    return [axis for axis in range(len(question.axes)) if axis not in repeats]


def _whole_set(question: Question, deadline: Deadline, *, thorough: bool) -> Table | None:
    """The outcomes of all axes: exact if that is small, and else as fine as a proof can afford."""
    free = len(question.axes)
    if free > MOST_AXES_TOGETHER:
        return None
    half = (free + 1) // 2
    efforts = [Effort(EXACT, 1, 60_000), Effort(FINE, half, 300_000)]
    outcomes = list_outcomes(question, efforts, deadline=deadline)
    if outcomes and outcomes.edges <= _MANY_EDGES:
        return outcomes
    efforts = [Effort(COARSE, half, 300_000), Effort(COARSE, free, 300_000)]
    if thorough and free <= proof.SURE_AXES and not outcomes:
        efforts.append(Effort(COARSE, free, 3_000_000))
    coarser = list_outcomes(question, efforts, deadline=deadline)
    return coarser if coarser and (not outcomes or 2 * coarser.edges < outcomes.edges) else outcomes


def _proved(
    question: Question,
    outcomes: Table | None,
    best: Extreme,
    required: float | None,
    deadline: Deadline,
) -> Extreme:
    best = replace(best, proved=None)
    target = proof.target_for(question, best.hazard, required)
    if math.isinf(target):
        # Nothing lies below a lower bound of 0. An upper bound of 0 rests on the search.
        sure = question.sign == LOWER or (outcomes and best.complete)
        return replace(best, proved=target) if sure else best
    time = deadline.share(0.3) if outcomes else deadline
    if len(question.axes) > proof.SURE_AXES - 1 and chain.proves(question, target, time):
        return replace(best, proved=target, complete=True)
    return proof.prove(question, outcomes, best, required, deadline) if outcomes else best
