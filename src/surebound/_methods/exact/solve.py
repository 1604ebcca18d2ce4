"""Chooses how to answer a question: by closed form, by search and proof, or by search alone."""

from dataclasses import replace

import numpy as np

from surebound._methods.exact.aim import Aim
from surebound._methods.exact.proving import SURE_AXES, provable, prove
from surebound._methods.exact.search.climb import search
from surebound._methods.exact.search.probing import sharpened
from surebound._methods.exact.search.sparse import search_sparse
from surebound._model.progress import Deadline
from surebound._proof.distributions import Count
from surebound._proof.outcomes.listing import (
    COARSE,
    EXACT,
    FINE,
    Effort,
    list_outcomes,
    most_failures,
    with_grace,
)
from surebound._proof.outcomes.trie import Trie
from surebound._proof.question import LOWER, Extreme, Question
from surebound._proof.tables.modules import excess

MOST_AXES_TOGETHER = 8
_MOST_SHARPENED = 4
_MANY_EDGES = 60_000
# Where nothing can be proved, a search of few axes at a time is widened for those it left out.
_UNPROVED_MARGIN = 0.05


def solve(question: Question, aim: Aim, deadline: Deadline) -> Extreme:
    """The extreme plausible state, for a set that holds the outcome with no failures."""
    axes = _distinct_axes(question)
    if len(axes) < len(question.axes):
        found = solve(question.restricted(axes), aim, deadline)
        return found.widened(np.array(axes), len(question.axes))
    if len(axes) == 1 and not question.whole:
        level = question.alpha if question.sign == LOWER else 1 - question.alpha
        state = np.array([question.counts[0].limit(most_failures(question)[0], level)])
        return Extreme.closed(float(question.hazard(state)), state)

    time = deadline.share(0.6) if aim.prove else deadline
    # A quick answer for more than a few axes comes sooner from tables alone.
    listed = aim.close or len(axes) <= SURE_AXES or not provable(question)
    outcomes = (
        _whole_set(question, with_grace(time), thorough=aim.prove and aim.close) if listed else None
    )
    if outcomes and (aim.close or aim.required is None or not provable(question)):
        best = search(question, outcomes, time)
        if len(axes) <= _MOST_SHARPENED and aim.close and not time.passed:
            best = sharpened(question, outcomes, best, time)
    elif not provable(question):
        best = search_sparse(question, deadline)
        gain = excess(best.hazard, question.least_hazard) if question.sign == LOWER else 0
        return replace(best, margin=_UNPROVED_MARGIN * gain)
    elif aim.close:
        best = search_sparse(question, time, thorough=False)
    else:
        best = Extreme.perfect(question)
    return prove(question, outcomes, best, aim, deadline) if aim.prove else best


def _distinct_axes(question: Question) -> list[int]:
    """All axes but repeats. Lone units in series with equal time on test act as one count."""
    first: dict[Count, int] = {}
    repeats = set()
    for part in question.parts:
        if len(part.axes) == len(part.system.logic.nodes) == 1:
            axis = int(part.axes[0])
            count = question.counts[axis]
            if count.timed and first.setdefault(count, axis) != axis:
                repeats.add(axis)
    return [axis for axis in range(len(question.axes)) if axis not in repeats]


def _whole_set(question: Question, deadline: Deadline, *, thorough: bool) -> Trie | None:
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
    if thorough and free <= SURE_AXES and not outcomes:
        efforts.append(Effort(COARSE, free, 3_000_000))
    coarser = list_outcomes(question, efforts, deadline=deadline)
    return coarser if coarser and (not outcomes or 2 * coarser.edges < outcomes.edges) else outcomes
