"""Tries states that use many axes at once, which a search by cut set cannot reach.

They are the worst where each axis can do only a little harm: beside a known spare, in a wide vote,
or with samples so small that the failures in hand could not all come from a few components.
"""

import math
from collections.abc import Iterator

import numpy as np

from surebound._methods.exact.search.simulation import resolves, seems_plausible, simulated_edge
from surebound._methods.exact.search.windows import SparseState, settled
from surebound._model.progress import Deadline, report_progress
from surebound._proof.arrays import Floats, Indices
from surebound._proof.distributions import DEAD
from surebound._proof.question import Question

_LEAD = 0.005  # A state must beat the best by this share, so that a tie is not simulated.
_NEARLY_BEST = 0.04
_MOST_LISTED = 128
_AGREEMENT = 0.05


def broadened(question: Question, found: SparseState, deadline: Deadline) -> SparseState:
    """`found`, or a more extreme state that shares its hazard among many axes."""
    report_progress("Trying states of many components")
    best, inside = found, None
    for direction in _directions(question, found):
        gain = best.hazard - question.least_hazard
        if math.isinf(gain):
            break
        # A simulated edge errs outward, so other directions are tried a little short of it.
        lead = _LEAD if inside is None else -_NEARLY_BEST
        state = _scaled(question, direction, best.hazard + question.sign * lead * gain)
        if state is not None and seems_plausible(question, state):
            axes, edge = np.flatnonzero(state), simulated_edge(question, state, deadline)
            hazard = float(question.hazard(edge))
            if question.sign * (hazard - best.hazard) > 0:
                best, inside = SparseState(axes, edge[axes], hazard, listed=False), state[axes]
        if deadline.passed:
            break
    if inside is not None and len(best.axes) <= _MOST_LISTED and not deadline.passed:
        best = _listed(question, best, inside, deadline)
    return max(found, best, key=lambda each: question.sign * each.hazard)


def _directions(question: Question, found: SparseState) -> Iterator[Floats]:
    """Equal hazards on each group, and on all axes hazards that fall or rise with their samples."""
    for axes in _groups(question, found):
        yield np.isin(np.arange(len(question.axes)), axes).astype(np.float64)
    sizes = question.sizes
    yield from (sizes.min() / sizes, sizes / sizes.max())


def _groups(question: Question, found: SparseState) -> Iterator[Indices]:
    """All axes, and those in parts like the worst case's. Of each, the least and most tested."""
    parts = [part for part in question.parts if len(part.axes)]
    shapes = {part.shape for part in parts if np.isin(part.axes, found.axes).any()}
    groups = [parts, *([p for p in parts if p.shape == shape] for shape in sorted(shapes))]
    seen = set()
    for group in groups:
        # A small part does no harm unless its axes fail together.
        pieces = [part.axes for part in group]
        if len(pieces) < 4:
            pieces = list(np.concatenate(pieces)[:, None])
        pieces.sort(key=lambda axes: question.sizes[axes].min())
        count = len(pieces)
        while count > 1:
            for chosen in (pieces[:count], pieces[-count:]):
                axes = np.sort(np.concatenate(chosen))
                if axes.tobytes() not in seen:
                    seen.add(axes.tobytes())
                    yield axes
            count = 2 * count // 3 if count < 64 else count // 3


def _scaled(question: Question, direction: Floats, hazard: float) -> Floats | None:
    """The state of this hazard along a direction, or None if there is none."""
    low, high = -60.0, math.log(DEAD)
    for _ in range(4):
        logs = np.linspace(low, high, 25)
        over = question.hazard(np.outer(direction, np.exp(logs))) > hazard
        if over[0] or not over[-1]:
            return None
        low, high = logs[over.argmax() - 1], logs[over.argmax()]
    return direction * math.exp(high)


def _listed(
    question: Question, simulated: SparseState, inside: Floats, deadline: Deadline
) -> SparseState:
    """The same edge from a listing, unless that rounds so heavily that it lies well beyond."""
    if not resolves(question):
        return settled(question, simulated.axes, inside, deadline) or simulated
    listed = settled(question, simulated.axes, simulated.state, deadline)
    allowed = _AGREEMENT * (simulated.hazard - question.least_hazard)
    if listed and question.sign * (listed.hazard - simulated.hazard) <= allowed:
        return listed
    return simulated
