"""The branch-and-bound proof that no plausible state lies beyond the one found."""

import math
from dataclasses import replace

import numpy as np

from surebound._bounds.exact.chance import plausibility
from surebound._bounds.exact.count import ranked_hazard
from surebound._bounds.exact.enclosure import enclose, unreliability_gap
from surebound._bounds.exact.outcomes import most_failures
from surebound._bounds.exact.question import LOWER, Extreme, Question
from surebound._bounds.exact.search import best_of, climb, merit, project
from surebound._bounds.exact.trie import Table
from surebound._bounds.problem import Flags, Floats
from surebound._model.progress import Deadline, report_progress

# Just inside 1 %, so that the promise survives rounding.
TOLERANCE = 0.00999
# A box is dropped only by this margin, which is far above the rounding error of its bounds.
_MARGIN = 1e-10
_BATCH = 4096
_MOST_OPEN = 4_000_000
STATS = {}


def target_for(question: Question, hazard: float, required: float | None) -> float:
    """The hazard to prove: within the tolerance, and on the same side of the requirement."""
    target = hazard * (1 + question.sign * TOLERANCE)
    if required is None or (hazard <= required) == (target <= required):
        return target
    return required if question.sign == LOWER else math.nextafter(required, math.inf)


def prove(
    question: Question, outcomes: Table, best: Extreme, required: float | None, deadline: Deadline
) -> Extreme:
    """`best`, or a better state met on the way, with its proof if that ended in time."""
    pending = [_first_box(question)]
    examined, next_probe = 0, 200
    while pending:
        if deadline.passed or sum(boxes.shape[2] for boxes in pending) > _MOST_OPEN:
            STATS["boxes"] = examined
            return best
        if math.isinf(best.hazard) or (best.hazard == 0 and question.sign != LOWER):
            break
        boxes = _take(pending)
        target = target_for(question, best.hazard, required)
        boxes, promise = _survivors(question, outcomes, boxes, target)
        examined += boxes.shape[2]
        report_progress(f"Proving the bound: {examined:,} boxes examined")
        if boxes.shape[2]:
            if examined >= next_probe:
                next_probe = examined + min(examined, 8 * _BATCH)
                best = _probe(question, outcomes, boxes[:, :, np.argsort(-promise)[:8]], best)
            pending.append(_halves(question, boxes))
    STATS["boxes"] = examined
    return replace(best, proved=target_for(question, best.hazard, required))


def _first_box(question: Question) -> Floats:
    """Boxes are shaped (2, axes, boxes): the most plausible corner, then the most extreme."""
    free = len(question.axes)
    if question.sign != LOWER:
        return np.array([np.full(free, np.inf), np.zeros(free)])[:, :, None]
    most = most_failures(question)
    high = [c.limit(m, question.alpha) for c, m in zip(question.counts, most, strict=False)]
    return np.array([np.zeros(free), np.array(high) * (1 + 1e-9)])[:, :, None]


def _take(pending: list[Floats]) -> Floats:
    """The newest boxes, which lie close together and so share much of their work."""
    boxes = pending.pop()
    while pending and boxes.shape[2] < _BATCH:
        boxes = np.concatenate([pending.pop(), boxes], axis=2)
    if boxes.shape[2] > _BATCH:
        pending.append(boxes[:, :, :-_BATCH])
    return boxes[:, :, -_BATCH:]


def _survivors(
    question: Question, outcomes: Table, boxes: Floats, target: float
) -> tuple[Floats, Floats]:
    """The boxes that may hold a plausible state beyond the target, and how promising each is."""
    far = question.hazard(boxes[1])
    beyond = question.sign * far > question.sign * target * (1 - question.sign * 1e-14)
    boxes, far = boxes[:, :, beyond], far[beyond]
    if not beyond.any():
        return boxes, far
    start, end = boxes
    corners = question.filled(boxes.min(axis=0)), question.filled(boxes.max(axis=0))
    gain = least_importance(question.system, *corners)[question.axes]
    gain *= unreliability_gap(start, end) * math.exp(-question.offset)
    if question.whole:
        # Beyond the target the whole system's results are less plausible than at it.
        start, end = (np.vstack([x, np.full(x.shape[1], target)]) for x in (start, end))
    g, cost = enclose(outcomes, start, end)
    slack = plausibility(question, g) - question.alpha * (1 - _MARGIN)
    spare = unreliability_gap(far, np.array(target))
    forgone = _least_forgone(gain, cost[: len(gain)], slack)
    alive = (slack >= 0) & (forgone * (1 - _MARGIN) <= spare)
    near = question.hazard(boxes[0][:, alive])
    # The hazard at which a straight line through the start's plausibility would run out.
    share = np.minimum(slack[alive] / np.maximum(cost[:, alive].sum(axis=0), 1e-300), 1)
    promise = np.expm1(-near) * (share - 1) - np.expm1(-far[alive]) * share
    return boxes[:, :, alive], question.sign * promise


def _least_forgone(gain: Floats, cost: Floats, slack: Floats) -> Floats:
    """min Σ gain·(1 − w) over 0 ≤ w ≤ 1 with Σ cost·w ≤ slack: a fractional knapsack."""
    order = np.argsort(cost / np.maximum(gain, 1e-300), axis=0)
    gain, cost = np.take_along_axis(gain, order, 0), np.take_along_axis(cost, order, 0)
    short = np.clip(np.cumsum(cost, axis=0) - slack, 0, cost)
    return np.asarray((gain * short / np.maximum(cost, 1e-300)).sum(axis=0))


def _middle(a: Floats, b: Floats) -> Floats:
    """Halfway in √θ, which evens out the counts' spread. An endless interval is cut at 4θ."""
    low, high = np.minimum(a, b), np.maximum(a, b)
    return np.where(np.isinf(high), np.maximum(4 * low, 1), (np.sqrt(low) + np.sqrt(high)) ** 2 / 4)


def _halves(question: Question, boxes: Floats) -> Floats:
    """Halve each box along the axis that does the most toward dropping a half, by either test."""
    start, end = boxes
    free, count = start.shape
    middle = _middle(start, end)
    along: Flags = np.eye(free, free + 1, dtype=bool)[:, :, None]

    def change(measure, corner, other):
        values = -np.expm1(-measure(np.where(along, other[:, None], corner[:, None])))
        return np.abs(values[:-1] - values[-1])

    def expected_score(states):
        size = question.sizes[:, None, None]
        timed = np.array([c.timed for c in question.counts])[:, None, None]
        mean = size * np.where(timed, states, -np.expm1(-states))
        with np.errstate(invalid="ignore"):
            return question.score(ranked_hazard(size, timed, mean))

    worth = RULE(
        change(question.hazard, end, start), change(expected_score, start, end), boxes, question
    )
    axis, box = np.argmax(worth, axis=0), np.arange(count)
    halves = np.repeat(boxes, 2, axis=2)
    halves[1, axis, 2 * box] = halves[0, axis, 2 * box + 1] = middle[axis, box]
    return halves


def RULE(a, b, boxes, question):
    return a + b


def _probe(question: Question, outcomes: Table, boxes: Floats, best: Extreme) -> Extreme:
    centres = _middle(*boxes)
    states = project(question, outcomes, np.zeros_like(centres), centres, tolerance=1e-3)
    merits = merit(question, states)
    if merits.max() < question.sign * best.hazard * (1 - question.sign * TOLERANCE / 2):
        return best
    return best_of(question, [best, climb(question, outcomes, states[:, np.argmax(merits)])])


def least_importance(system, low, high):
    c = system._circuit
    lo = c.forward(np.exp(-low), -np.expm1(-low))
    hi = c.forward(np.exp(-high), -np.expm1(-high))
    slope = np.zeros((c.rows, low.shape[1]))
    slope[c.output] = 1
    end = c.rows
    for layer, (order, starts, targets) in zip(c.layers[::-1], c._sums, strict=True):
        test, then, otherwise = layer
        gain = np.where(
            hi[then, 0] < lo[otherwise, 1],
            hi[then, 0] - lo[otherwise, 0],
            lo[otherwise, 1] - hi[then, 1],
        ).clip(0)
        own = slope[end - len(test) : end]
        shares = np.concatenate([own * gain, own * hi[test, 0], own * lo[test, 1]])
        slope[targets] += np.add.reduceat(shares[order], starts)
        end -= len(test)
    return slope[2:end]
