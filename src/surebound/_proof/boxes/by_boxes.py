"""The proof by boxes: branch and bound over the states of a few components (Lemma 4.5).

Boxes of states are shaped (2, axes, boxes): the most plausible corner, then the most extreme.
"""

import math

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats
from surebound._proof.boxes.enclosure import Enclosure
from surebound._proof.outcomes.listing import most_failures
from surebound._proof.outcomes.trie import Trie
from surebound._proof.question import LOWER, Question
from surebound._proof.separation import product_excess, sum_excess

_CORNERS_AT_ONCE = 1 << 18
_MOST_AT_ONCE = 4096
_LEAST_GAIN = 1e-280  # A target this near the least hazard would make a division overflow.


class ByBoxes:
    """Covers all states with boxes, and drops those with no plausible state beyond a target."""

    def __init__(self, question: Question, outcomes: Trie) -> None:
        self._question = question
        units = question.units if question.sign == LOWER else np.ones_like(question.units)
        self._enclosure = Enclosure(outcomes, units, question.sign)
        self._pending = [first_box(question)]
        self._targets: set[float] = set()
        self.batch = min(_MOST_AT_ONCE, _CORNERS_AT_ONCE >> len(question.axes))
        self.examined = 0

    @property
    def finished(self) -> bool:
        return not self._pending

    @property
    def hazard(self) -> float:
        """Once it is finished, no plausible state lies beyond this: the loosest target used."""
        return max(self._targets, key=lambda target: self._question.sign * target)

    def advance(self, target: float) -> tuple[Floats, Floats]:
        """Examine a batch and halve the boxes that stay. Gives those, each with its excess."""
        boxes = _take(self._pending, self.batch)
        self.examined += boxes.shape[2]
        self._targets.add(target)
        boxes, excess, priority = self.survivors(boxes, target)
        if boxes.size:
            self._pending.append(halves(boxes, priority))
        return boxes, excess

    def survivors(self, boxes: Floats, target: float) -> tuple[Floats, Floats, Floats]:
        """The boxes that may hold a plausible state beyond the target.

        With them come the excess by which each stays, and each axis's priority for halving.
        Each test is negated, so that a NaN could only keep a box.
        """
        question, sign = self._question, self._question.sign
        none = boxes[:, :, :0], np.zeros(0), boxes[0, :, :0]
        extreme = np.clip(_outward(question, boxes[1]), question.least_hazard, question.dead_hazard)
        boxes = boxes[:, :, ~(sign * extreme <= sign * target)]
        if not boxes.size:
            return none
        # Beyond the target the whole system's own results are less plausible than at it.
        plausible = question.plausibility(self._enclosure.corners(boxes, target)) / question.alpha
        alive = ~(rounding.up(plausible[(0,) * boxes.shape[1]]) < 1)
        boxes, plausible = boxes[..., alive], plausible[..., alive]
        beyond = _beyond(question, boxes, target)
        for test in (product_excess, sum_excess):
            if not boxes.size:
                return none
            excess = test(plausible, _bounding(question, beyond))
            alive = ~(excess < 0)
            boxes, plausible, beyond, excess = (
                x[..., alive] for x in (boxes, plausible, beyond, excess)
            )
        return boxes, excess, _priority(question, boxes, plausible, beyond)


def first_box(question: Question) -> Floats:
    """A box that holds every plausible state."""
    free = len(question.axes)
    if question.sign != LOWER:
        return np.array([np.full(free, np.inf), np.zeros(free)])[:, :, None]
    most = most_failures(question)
    high = [c.limit(m, question.alpha) for c, m in zip(question.counts, most, strict=False)]
    return np.array([np.zeros(free), np.array(high) * (1 + 2 * rounding.EQUAL_HAZARD)])[:, :, None]


def _take(pending: list[Floats], batch: int) -> Floats:
    """The newest boxes, which lie close together and so share much of their work."""
    boxes = pending.pop()
    while pending and boxes.shape[2] < batch:
        boxes = np.concatenate([pending.pop(), boxes], axis=2)
    if boxes.shape[2] > batch:
        pending.append(boxes[:, :, :-batch])
    return boxes[:, :, -batch:]


def _outward(question: Question, states: Floats) -> Floats:
    """The system's hazard, rounded toward the extreme (Lemma 6.5)."""
    return question.hazard(states) * (1 + question.sign * rounding.error(question.operations))


def _beyond(question: Question, boxes: Floats, target: float) -> Floats:
    """At each corner, a linear function of reliability that is 1 at the target and more beyond."""
    sides = np.indices((2,) * boxes.shape[1])
    hazards = _outward(question, np.array([boxes[side, axis] for axis, side in enumerate(sides)]))
    least = question.least_hazard
    if target - least < _LEAST_GAIN:
        return np.ones_like(hazards)
    share = np.expm1(least - hazards) / math.expm1(least - target)
    return share if question.sign == LOWER else 1 + (1 - share) / 2


def _bounding(question: Question, beyond: Floats) -> Floats:
    """Corner values whose multilinear function lies above the true one (Lemma 4.1)."""
    # An upper bound cannot use convexity, so an axis that is not linear takes its best end.
    if question.sign != LOWER:
        for axis in np.flatnonzero(~question.linear):
            beyond = beyond.take([1, 1], axis=axis)
    return beyond


def _priority(question: Question, boxes: Floats, plausible: Floats, beyond: Floats) -> Floats:
    """A bound's slack grows with an axis's effect, and with its width in its count's own spread."""
    every = tuple(range(boxes.shape[1]))

    def effect(corners: Floats) -> Floats:
        edges = np.array([np.abs(np.diff(corners, axis=axis)).max(axis=every) for axis in every])
        return np.asarray(edges / np.maximum(edges.sum(axis=0), 1e-300))

    timed = np.array([count.timed for count in question.counts])[:, None]
    ends = np.minimum(boxes, 1e3)
    ends = np.where(timed, np.sqrt(ends), np.arcsin(np.sqrt(-np.expm1(-ends))))
    width = np.abs(ends[0] - ends[1]) * np.sqrt(question.sizes[:, None])
    return np.asarray((effect(beyond) + 0.02 * effect(plausible)) * np.sqrt(width))


def middle(a: Floats, b: Floats) -> Floats:
    """Halfway in √θ, which evens out the counts' spread. An endless interval is cut at 4θ."""
    low, high = np.minimum(a, b), np.maximum(a, b)
    centre: Floats = (np.sqrt(low) + np.sqrt(high)) ** 2 / 4
    return np.where(np.isinf(high), np.maximum(4 * low, 1), centre)


def halves(boxes: Floats, priority: Floats) -> Floats:
    axis, box = np.argmax(priority, axis=0), np.arange(boxes.shape[2])
    both = np.repeat(boxes, 2, axis=2)
    both[1, axis, 2 * box] = both[0, axis, 2 * box + 1] = middle(*boxes[:, axis, box])
    return both
