"""The one place where a hazard becomes a proved one (Lemma 1.3).

A `Proof` splits a question into cases, and each case collects bounds from closed forms, boxes and
tables. Code outside this folder chooses which of them to try, how finely and for how long.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from surebound._model.progress import Deadline
from surebound._proof.arrays import Indices
from surebound._proof.boxes.by_boxes import ByBoxes
from surebound._proof.closed_forms import ClosedForm, closed_form
from surebound._proof.distributions import Count
from surebound._proof.failure_free import separate_parts
from surebound._proof.outcomes.listing import Effort, list_outcomes
from surebound._proof.outcomes.trie import Trie, only_best
from surebound._proof.question import LOWER, Question
from surebound._proof.tables.by_tables import ByTables
from surebound._proof.tables.decomposition import decomposed


class Proof:
    """What has been shown of one question so far.

    Attributes:
        cases: The most extreme plausible state is no more extreme than that of one of these.
    """

    def __init__(self, question: Question) -> None:
        self.question = question
        undivided = Case(question)
        if undivided.try_closed_form():
            self.cases = [undivided]
        elif question.none_failed:
            self.cases = [Case(question, *part) for part in separate_parts(question)]
        elif len(distinct := _distinct_axes(question)) < len(question.axes):
            self.cases = [Case(question, distinct)]
        else:
            self.cases = [undivided]

    @property
    def hazard(self) -> float:
        """No plausible state lies beyond this hazard."""
        sign = self.question.sign
        return sign * float(np.max([sign * case.hazard for case in self.cases]))


class Case:
    """A question, with all but some of its axes held at a hazard of 0.

    Attributes:
        axes: Those that vary.
        ceiling: A bound that is known from the start. By default it rules out no state.
    """

    def __init__(
        self, question: Question, axes: Indices | None = None, ceiling: float | None = None
    ) -> None:
        self._undivided, self._is_restricted = question, axes is not None
        self.axes = np.arange(len(question.axes)) if axes is None else axes
        trivial = math.inf if question.sign == LOWER else question.least_hazard
        self.ceiling = trivial if ceiling is None else ceiling
        self._closed: ClosedForm | None = None
        self._listings: list[Trie | None] = []
        self._boxes: list[ByBoxes] = []
        self._tables: list[ByTables] = []

    @cached_property
    def question(self) -> Question:
        """The question over this case's axes alone."""
        return self._undivided.restricted(self.axes) if self._is_restricted else self._undivided

    @property
    def shown(self) -> list[float]:
        """The bounds that have been worked out. Boxes give theirs only once none is left."""
        closed = [self._closed.hazard] if self._closed else []
        boxes = [each.hazard for each in self._boxes if each.finished]
        return [*closed, *boxes, *(each.hazard for each in self._tables)]

    @property
    def hazard(self) -> float:
        """No plausible state of this case lies beyond this hazard."""
        if self._closed:
            return self._closed.hazard  # It is exact, so a ceiling could beat it only by rounding.
        sign = self._undivided.sign
        return sign * min(sign * hazard for hazard in (self.ceiling, *self.shown))

    def try_closed_form(self) -> ClosedForm | None:
        """Settle the case by a closed form, if it has one."""
        self._closed = self._closed or closed_form(self.question)
        return self._closed

    def outcomes(self, efforts: Sequence[Effort], deadline: Deadline) -> Trie | None:
        """The outcomes that pass, rounded toward caution. None if they cannot be listed."""
        question = self.question
        if not all(count.plain for count in question.counts):
            return None
        if question.none_failed:
            self._listings.append(only_best(question.every_count))
        else:
            self._listings.append(list_outcomes(question, efforts, deadline=deadline))
        return self._listings[-1]

    def by_boxes(self, outcomes: Trie) -> ByBoxes:
        """A new proof by boxes, for the caller to advance."""
        if not any(outcomes is own for own in self._listings):
            raise ValueError("a proof takes only outcomes that it has listed itself")
        self._boxes.append(ByBoxes(self.question, outcomes))
        return self._boxes[-1]

    def by_tables(self) -> ByTables | None:
        """A new proof by tables, for the caller to refine. None unless `has_tables`."""
        if self.question.sign != LOWER or (system := decomposed(self.question)) is None:
            return None
        self._tables.append(ByTables(self.question, system))
        return self._tables[-1]


def has_tables(question: Question) -> bool:
    """Whether tables can bound it: a lower bound, with no large linked part."""
    return question.sign == LOWER and decomposed(question) is not None


def _distinct_axes(question: Question) -> Indices:
    """All axes but the repeats among lone units in series with equal time on test (Lemma 2.3)."""
    first: dict[Count, int] = {}
    distinct = np.ones(len(question.axes), dtype=bool)
    for part in question.parts:
        if len(part.axes) == len(part.system.logic.nodes) == 1:
            axis = int(part.axes[0])
            count = question.counts[axis]
            if count.timed and count.plain:
                distinct[axis] = first.setdefault(count, axis) == axis
    return np.flatnonzero(distinct)
