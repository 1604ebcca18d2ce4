"""The questions whose answer needs no search (Lemma 2.2). They are not rounded (Lemma 6.7)."""

import math
from typing import NamedTuple

import numpy as np

from surebound._proof import failure_free
from surebound._proof.arrays import Floats
from surebound._proof.outcomes.listing import most_failures
from surebound._proof.question import LOWER, UPPER, Question


class ClosedForm(NamedTuple):
    """No plausible state lies beyond `hazard`. `state` is shown to the user as the worst case."""

    hazard: float
    state: Floats


def closed_form(question: Question) -> ClosedForm | None:
    """The answer to a question that has a closed form."""
    found = _lower(question) if question.sign == LOWER else _upper(question)
    if found is not None or not all(count.plain for count in question.counts):
        return found
    state = failure_free.worst_state(question) if question.none_failed else _one_count(question)
    return None if state is None else ClosedForm(float(question.hazard(state)), state)


def _lower(question: Question) -> ClosedForm | None:
    perfect, dead = np.zeros(len(question.axes)), np.full(len(question.axes), np.inf)
    # An outcome passes only if the outermost node has so few failures, which alone caps the hazard.
    cap = question.whole.limit(_most_of_outermost(question), question.alpha)
    if cap <= question.least_hazard or not question.ranks_components:
        return ClosedForm(max(min(cap, question.dead_hazard), question.stated_hazard), perfect)
    if not len(question.axes):
        return ClosedForm(question.least_hazard, perfect)
    if question.none_failed:
        return None
    # No state is worse than all axes dead. Where that outcome passes, nothing can be ruled out.
    if math.isinf(question.threshold) or (
        not question.whole.size and question.score(dead) <= question.threshold
    ):
        return ClosedForm(question.dead_hazard, dead)
    return None


def _upper(question: Question) -> ClosedForm | None:
    perfect = np.zeros(len(question.axes))
    if not question.ranks_components:
        fewer = _most_of_outermost(question)
        least = question.whole.limit(fewer, question.alpha, UPPER) if fewer >= 0 else 0.0
        return ClosedForm(max(least, question.least_hazard), perfect)
    # No state is better than all axes perfect. Where no outcome passes, that state is plausible.
    if question.least_score > question.threshold or not len(question.axes):
        return ClosedForm(question.least_hazard, perfect)
    return None


def _most_of_outermost(question: Question) -> float:
    """How many failures of the outermost node pass, if no other node has any."""
    room = 0.0 if question.none_failed else question.threshold
    if question.weight and not question.none_failed:
        room = (room - question.least_score) / question.weight
    return math.floor(room) if math.isfinite(room) else math.inf


def _one_count(question: Question) -> Floats | None:
    """With one count, the outcomes that pass are those up to some number: Clopper and Pearson."""
    if len(question.every_count) > 1:
        return None
    most = most_failures(question)[0]
    return np.array([question.counts[0].limit(most, question.alpha, question.sign)])
