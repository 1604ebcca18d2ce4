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
_SHARP = 1e-6
_HALVINGS = 8
_BEAM = 250


def probed(
    question: Question, outcomes: Trie, boxes: Floats, excess: Floats, best: Extreme, lead: float
) -> Extreme:
    """Climb from the middle of a box, if one leads `best` by this share of its hazard."""
    order = np.argsort(-excess)
    chosen = np.union1d(order[: _PROBES // 2], order[:: len(order) * 2 // _PROBES + 1])
    centres = middle(*boxes[:, :, chosen])
    states = project(question, outcomes, np.zeros_like(centres), centres, tolerance=1e-7)
    merits = merit(question, states)
    if merits.max() < question.sign * best.hazard * (1 + question.sign * lead):
        return best
    return best_of(question, [best, climb(question, outcomes, states[:, np.argmax(merits)])])


def sharpened(question: Question, outcomes: Trie, best: Extreme, deadline: Deadline) -> Extreme:
    """`best`, or a better state that lies too close to it in hazard for a proof to care.

    It is the proof with almost no tolerance, keeping only the most promising boxes.
    """
    proof, boxes = ByBoxes(question, outcomes), first_box(question)
    rounds = _HALVINGS * len(question.axes)
    for done in range(1, rounds + 1):
        if not boxes.size or question.at_utmost(best.hazard):
            break
        if deadline.passed:
            return replace(best, complete=False)
        boxes, excess, worth = proof.survivors(boxes, best.hazard * (1 + question.sign * _SHARP))
        if boxes.size and done > rounds // 2 and done % len(question.axes) == 0:
            best = probed(question, outcomes, boxes, excess, best, _SHARP)
        kept = np.argsort(-excess)[:_BEAM]
        boxes = halves(boxes[:, :, kept], worth[:, kept])
    return best
