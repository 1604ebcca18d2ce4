"""The branch-and-bound proof that no plausible state lies beyond the one found.

Boxes of states are shaped (2, axes, boxes): the most plausible corner, then the most extreme.
"""

import math
from dataclasses import replace

import numpy as np

from surebound._methods.exact.outcomes.chance import plausibility
from surebound._methods.exact.outcomes.listing import most_failures
from surebound._methods.exact.outcomes.question import LOWER, Extreme, Question
from surebound._methods.exact.outcomes.trie import Table
from surebound._methods.exact.proof.enclosure import Enclosure
from surebound._methods.exact.proof.separation import product_excess, sum_excess
from surebound._methods.exact.search.climb import best_of, climb
from surebound._methods.exact.search.rays import merit, project
from surebound._methods.problem import Floats
from surebound._model.progress import Deadline, report_progress

# Just inside 1 %, so that the promise survives rounding.
TOLERANCE = 0.00999
# A box is dropped only by this margin, which is far above the rounding error of its bounds.
MARGIN = 1e-10
SURE_AXES = 6
_CORNERS_AT_ONCE = 1 << 18
_MOST_AT_ONCE = 4096
_PROBES = 8
_SHARP = 1e-6
_HALVINGS = 8
_BEAM = 250
_LEAST_GAIN = 1e-280


def target_for(question: Question, hazard: float, required: float | None) -> float:
    """The hazard to prove: within the tolerance, and on the same side of the requirement."""
    target = hazard * (1 + question.sign * TOLERANCE)
    if required is None or (hazard <= required) == (target <= required):
        return target
    return required if question.sign == LOWER else math.nextafter(required, math.inf)


def time_for(question: Question, deadline: Deadline) -> Deadline:
    """All the time for a few axes. A proof of more may never end, and gets a tenth."""
    return deadline if len(question.axes) <= SURE_AXES else deadline.share(0.1)


def prove(
    question: Question, outcomes: Table, best: Extreme, required: float | None, deadline: Deadline
) -> Extreme:
    """`best`, or a better state met on the way, with its proof if that ended in time."""
    enclosure = _enclosure(question, outcomes)
    batch = min(_MOST_AT_ONCE, _CORNERS_AT_ONCE >> len(question.axes))
    pending = [_first_box(question)]
    examined, next_probe = 0, 200
    while pending and question.sign * (_utmost(question) - best.hazard) > 0:
        if deadline.passed:
            return best
        target = target_for(question, best.hazard, required)
        boxes = _take(pending, batch)
        examined += boxes.shape[2]
        report_progress(f"Proving the bound: {examined:,} boxes examined")
        boxes, excess, worth = _survivors(question, enclosure, boxes, target)
        if boxes.size:
            if examined >= next_probe:
                next_probe = examined + min(examined, 8 * batch)
                best = _probe(question, outcomes, boxes, excess, best, -TOLERANCE / 4)
            pending.append(_halves(boxes, worth))
    return replace(best, proved=target_for(question, best.hazard, required), complete=True)


def sharpened(question: Question, outcomes: Table, best: Extreme, deadline: Deadline) -> Extreme:
    """`best`, or a better state that lies too close to it in hazard for the proof to care.

    It is the proof with almost no tolerance, keeping only the most promising boxes.
    """
    enclosure = _enclosure(question, outcomes)
    boxes = _first_box(question)
    rounds = _HALVINGS * len(question.axes)
    for done in range(1, rounds + 1):
        if not boxes.size or question.sign * (_utmost(question) - best.hazard) <= 0:
            break
        if deadline.passed:
            return replace(best, complete=False)
        target = best.hazard * (1 + question.sign * _SHARP)
        boxes, excess, worth = _survivors(question, enclosure, boxes, target)
        if boxes.size and done > rounds // 2 and done % len(question.axes) == 0:
            best = _probe(question, outcomes, boxes, excess, best, _SHARP)
        kept = np.argsort(-excess)[:_BEAM]
        boxes = _halves(boxes[:, :, kept], worth[:, kept])
    return best


def _enclosure(question: Question, outcomes: Table) -> Enclosure:
    units = question.units if question.sign == LOWER else np.ones_like(question.units)
    return Enclosure(outcomes, units, question.sign)


def _utmost(question: Question) -> float:
    return np.finfo(float).max if question.sign == LOWER else question.least_hazard


def _first_box(question: Question) -> Floats:
    free = len(question.axes)
    if question.sign != LOWER:
        return np.array([np.full(free, np.inf), np.zeros(free)])[:, :, None]
    most = most_failures(question)
    high = [c.limit(m, question.alpha) for c, m in zip(question.counts, most, strict=False)]
    return np.array([np.zeros(free), np.array(high) * (1 + 1e-6)])[:, :, None]


def _take(pending: list[Floats], batch: int) -> Floats:
    """The newest boxes, which lie close together and so share much of their work."""
    boxes = pending.pop()
    while pending and boxes.shape[2] < batch:
        boxes = np.concatenate([pending.pop(), boxes], axis=2)
    if boxes.shape[2] > batch:
        pending.append(boxes[:, :, :-batch])
    return boxes[:, :, -batch:]


def _survivors(
    question: Question, enclosure: Enclosure, boxes: Floats, target: float
) -> tuple[Floats, Floats, Floats]:
    """The boxes that may hold a plausible state beyond the target.

    With them come the excess by which each stays, and how much each axis is worth halving.
    Each test is negated, so that a NaN could only keep a box.
    """
    sign, free = question.sign, boxes.shape[1]
    none = boxes[:, :, :0], np.zeros(0), boxes[0, :, :0]
    boxes = boxes[:, :, ~(sign * question.hazard(boxes[1]) <= sign * target)]
    if not boxes.size:
        return none
    # Beyond the target the whole system's own results are less plausible than at it.
    plausible = plausibility(question, enclosure.corners(boxes, target)) / question.alpha
    alive = ~(plausible[(0,) * free] < 1 - MARGIN)
    boxes, plausible = boxes[..., alive], plausible[..., alive]
    beyond = _beyond(question, boxes, target)
    excess = np.zeros(0)
    for test in (product_excess, sum_excess):
        if not boxes.size:
            return none
        excess = test(plausible, _bounding(question, beyond))
        alive = ~(excess < -MARGIN)
        boxes, plausible, beyond, excess = (
            x[..., alive] for x in (boxes, plausible, beyond, excess)
        )
    return boxes, excess, _worth(question, boxes, plausible, beyond)


def _beyond(question: Question, boxes: Floats, target: float) -> Floats:
    """At each corner, a linear function of reliability that is 1 at the target and more beyond."""
    sides = np.indices((2,) * boxes.shape[1])
    hazards = question.hazard(np.array([boxes[side, axis] for axis, side in enumerate(sides)]))
    least = question.least_hazard
    # A target on top of the least hazard has no scale. There the test by monotonicity is left.
    if target - least < _LEAST_GAIN:
        return np.ones_like(hazards)
    share = np.expm1(least - hazards) / math.expm1(least - target)
    return share if question.sign == LOWER else 1 + (1 - share) / 2


def _bounding(question: Question, beyond: Floats) -> Floats:
    """Corner values whose multilinear function lies above the true one.

    Unreliability is convex along each axis, as a lower bound needs. For an upper bound it is
    straight only without copies, so an axis with copies takes its best end throughout.
    """
    if question.sign != LOWER:
        for axis in np.flatnonzero(question.units > 1):
            beyond = beyond.take([1, 1], axis=axis)
    return beyond


def _worth(question: Question, boxes: Floats, plausible: Floats, beyond: Floats) -> Floats:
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


def _middle(a: Floats, b: Floats) -> Floats:
    """Halfway in √θ, which evens out the counts' spread. An endless interval is cut at 4θ."""
    low, high = np.minimum(a, b), np.maximum(a, b)
    middle: Floats = (np.sqrt(low) + np.sqrt(high)) ** 2 / 4
    return np.where(np.isinf(high), np.maximum(4 * low, 1), middle)


def _halves(boxes: Floats, worth: Floats) -> Floats:
    axis, box = np.argmax(worth, axis=0), np.arange(boxes.shape[2])
    halves = np.repeat(boxes, 2, axis=2)
    halves[1, axis, 2 * box] = halves[0, axis, 2 * box + 1] = _middle(*boxes[:, axis, box])
    return halves


def _probe(
    question: Question, outcomes: Table, boxes: Floats, excess: Floats, best: Extreme, lead: float
) -> Extreme:
    """Climb from the middle of a box, if one leads `best` by this share of its hazard."""
    order = np.argsort(-excess)
    chosen = np.union1d(order[: _PROBES // 2], order[:: len(order) * 2 // _PROBES + 1])
    centres = _middle(*boxes[:, :, chosen])
    states = project(question, outcomes, np.zeros_like(centres), centres, tolerance=1e-7)
    merits = merit(question, states)
    if merits.max() < question.sign * best.hazard * (1 + question.sign * lead):
        return best
    return best_of(question, [best, climb(question, outcomes, states[:, np.argmax(merits)])])
