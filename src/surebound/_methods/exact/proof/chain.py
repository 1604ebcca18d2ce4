"""A proof for a long series of parts that have one tested component each.

Scores and hazards add along a series. A table holds, for each total hazard on a grid and each total
score, a bound on the chance of scoring no more, however that hazard is shared among the parts so
far. Between grid points the bound is the straight line. Parts join one at a time, so the work grows
with their number, where boxes would grow with its power.
"""

import math
from typing import NamedTuple

import numpy as np

from surebound._methods.exact.outcomes.count import DEAD
from surebound._methods.exact.outcomes.listing import most_failures
from surebound._methods.exact.outcomes.question import LOWER, Indices, Question
from surebound._methods.exact.proof.boxes import MARGIN, TOLERANCE
from surebound._methods.exact.proof.chords import chords
from surebound._methods.problem import Floats
from surebound._model.progress import Deadline, report_progress

_GRIDS = ((32, 512), (64, 1024), (128, 2048), (256, 4096), (512, 4096))  # Steps, and score cells.
_MOST_COUNTS = 4_000
_WORTH_TRYING = 5 * TOLERANCE


class _Table(NamedTuple):
    """P(score ≤ scores[i]) at each step of hazard, for the scores that can occur, in cells."""

    scores: Indices
    at_most: Floats


def proves(question: Question, target: float, deadline: Deadline) -> bool:
    """Whether no plausible state has a hazard beyond `target`. False is no disproof."""
    if question.sign != LOWER or any(len(part.axes) > 1 for part in question.parts):
        return False
    hazard = target - question.least_hazard
    kinds = _kinds(question, deadline)
    if hazard <= 0 or not kinds or any(most > _MOST_COUNTS for _, most, _ in kinds):
        return False
    for steps, cells in _GRIDS:
        # The lines credit each part with up to one step for nothing, the more so the larger it is.
        unearned = np.sort(np.minimum(question.sizes * hazard / steps / 2, 1))[-steps:]
        if unearned.sum() > _WORTH_TRYING * steps:
            continue
        table, left = None, len(question.axes)
        for part, most, copies in kinds:
            added = _part_table(part, most, hazard, steps, cells)
            for _ in range(copies):
                report_progress(f"Proving the bound along the series: {left:,} parts to go")
                before, left = deadline.remaining, left - 1
                table = _joined(table, added, cells) if table else added
                if left * (before - deadline.remaining) >= 2 * deadline.remaining:
                    return False
        if table and _chance(question, table, cells, target) < question.alpha * (1 - MARGIN):
            return True
    return False


def _kinds(question: Question, deadline: Deadline) -> list[tuple[Question, float, int]]:
    """Each kind of part, its most failures and how many are alike, the most scattered first.

    The parts that join later choose their share before seeing the counts of the earlier ones, so
    this order concedes the least. Out of time, the list is empty.
    """
    kinds: dict[tuple[object, ...], list[Question]] = {}
    for axis, count in enumerate(question.counts):
        if deadline.passed:
            return []
        part = question.restricted([axis])
        shape = tuple(
            (node.kind, node.children, node.k, node.links) for node in part.system.logic.nodes
        )
        # Parts of one shape differ if they hold known components.
        apart = axis if len(part.system.components) > 1 else None
        kinds.setdefault((count, shape, apart), []).append(part)

    listed = []
    for alike in kinds.values():
        if deadline.passed:
            return []
        listed.append((alike[0], most_failures(alike[0])[0], len(alike)))
    return sorted(listed, key=lambda kind: (kind[1], kind[0].sizes[0]))


def _part_table(part: Question, most: float, hazard: float, steps: int, cells: int) -> _Table:
    counts = np.arange(most + 1)
    added = part.score(part.ranked(0, counts)[None]) - part.least_score
    budget = max(part.threshold - part.least_score, 1e-300)
    # Rounding scores down can only raise the chance of passing.
    cell = np.clip(np.floor(added / budget * cells * (1 - 1e-9)), 0, cells).astype(np.intp)
    last = np.flatnonzero(np.diff(cell, append=-1))

    goals = part.least_hazard + np.linspace(0, hazard, steps + 1)
    low, high = np.full(steps + 1, -120.0), np.full(steps + 1, math.log(DEAD))
    for _ in range(48):
        middle = (low + high) / 2
        over = part.hazard(np.exp(middle)[None]) > goals
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    grid = np.append(0, np.exp(low[1:]))
    lines = chords(part.counts[0], int(part.units[0]), counts[last], grid[:-1], grid[1:], LOWER)
    # A part with a known one in parallel has no state beyond the step at which it is dead.
    lines[high[:-1] == math.log(DEAD)] = 0
    at_most = np.zeros((steps + 1, len(last)))
    at_most[:-1] = lines[:, 0]
    at_most[1:] = np.maximum(at_most[1:], lines[:, 1])
    # A part too slight to show beside the known hazard is dead at the first step, yet can pass.
    at_most[0] = 1
    return _Table(cell[last], at_most)


def _joined(table: _Table, part: _Table, cells: int) -> _Table:
    """The table with one more part.

    Within a square of steps, the chance is bilinear in the two hazards. Where they add up to a
    whole step it is a parabola, whose top serves as the new table's value.
    """
    scores = np.unique(table.scores[:, None] + part.scores)
    scores = scores[scores <= cells]
    moved = np.searchsorted(table.scores, scores - part.scores[:, None], side="right")
    rows = len(table.at_most)
    padded = np.hstack([np.zeros((rows, 1)), table.at_most])
    chances = np.diff(part.at_most, axis=1, prepend=0)
    result = np.zeros((rows, len(scores)))
    before = chances @ padded[0, moved]
    result[0] = before[0]
    for step in range(1, rows):
        now = chances[: rows - step + 1] @ padded[step, moved]
        mine, theirs = before[1 : len(now)], now[:-1]
        twist = np.maximum(before[: len(now) - 1] + now[1:] - mine - theirs, 1e-300)
        bulge = np.maximum(twist - np.abs(mine - theirs), 0) ** 2 / (4 * twist)
        np.maximum(result[step:], np.maximum(mine, theirs) + bulge, out=result[step:])
        before = now
    return _Table(scores, result)


def _chance(question: Question, table: _Table, cells: int, target: float) -> float:
    """The bound on passing, with the whole system's failures taking their share of the score."""
    if not question.whole:
        return float(table.at_most[-1, -1])
    budget = question.threshold - question.least_score
    room = np.floor(budget * (1 + 1e-9 - table.scores / cells) / question.weight)
    passing = question.whole.at_most(room, np.array([target]))[:, 0]
    return float(np.diff(table.at_most[-1], prepend=0) @ passing)
