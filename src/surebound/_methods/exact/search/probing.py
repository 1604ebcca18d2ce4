"""Looks for a worse state inside the boxes that a proof could not drop."""

from dataclasses import replace

import numpy as np

from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.search.climb import best_of, climb
from surebound._methods.exact.search.rays import merit, project
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats
from surebound._proof.boxes.by_boxes import ByBoxes, first_box, halves, middle
from surebound._proof.outcomes.trie import Trie
from surebound._proof.question import Question

_PROBES = 8
_PRECISION = 1e-6
_HALVINGS = 8
_BOXES_KEPT = 250


def probed(
    question: Question, outcomes: Trie, boxes: Floats, excess: Floats, best: Extreme, lead: float
) -> Extreme:
    """Climb from the middle of a box, if one leads `best` by this share of its hazard."""
    order = np.argsort(-excess)
    chosen = np.union1d(order[: _PROBES // 2], order[:: len(order) * 2 // _PROBES + 1])
    centres = middle(*boxes[:, :, chosen])
    states = project(question, outcomes, None, centres, tolerance=1e-7)
    merits = merit(question, states)
    if merits.max() < question.sign * best.hazard * (1 + question.sign * lead):
        return best
    return best_of(question, [best, climb(question, outcomes, states[:, np.argmax(merits)])])


def sharpened(question: Question, outcomes: Trie, best: Extreme, deadline: Deadline) -> Extreme:
    """`best`, or a more extreme state that is within the tolerance of the proof.

    It is the proof with almost no tolerance, keeping only the most promising boxes.
    """
    proof, boxes = ByBoxes(question, outcomes), first_box(question)
    rounds = _HALVINGS * len(question.axes)
    for done in range(1, rounds + 1):
        if not boxes.size or question.is_most_extreme(best.hazard):
            break
        if deadline.passed:
            return replace(best, complete=False)
        target = best.hazard * (1 + question.sign * _PRECISION)
        boxes, excess, priority = proof.survivors(boxes, target)
        if boxes.size and done > rounds // 2 and done % len(question.axes) == 0:
            best = probed(question, outcomes, boxes, excess, best, _PRECISION)
        kept = np.argsort(-excess)[:_BOXES_KEPT]
        boxes = halves(boxes[:, :, kept], priority[:, kept])
    return best
