"""The chance of a set of outcomes, at many states in one pass."""

import math

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.outcomes.listing import COARSE, EXACT, FINE, Effort, list_outcomes
from surebound._proof.outcomes.trie import Leaf, Trie, Variable
from surebound._proof.problem import Problem
from surebound._proof.question import Question

_CELLS_AT_ONCE = 1 << 19
_FEW_CELLS = 200


def chance(question: Question, outcomes: Trie, states: Floats) -> Floats:
    """G, the chance of the outcomes, for states shaped (axes, states)."""
    states = question.at_nodes(states)
    step = max(1, _CELLS_AT_ONCE // outcomes.edges)
    chunks = (states[:, start : start + step] for start in range(0, states.shape[1], step))
    return np.concatenate([_at_most(outcomes, chunk)[:, 1] for chunk in chunks])


def _at_most(variable: Variable, hazards: Floats) -> Floats:
    """P(level < i) for i from 0, shaped (states, levels + 1)."""
    table = np.zeros((hazards.shape[1], variable.ranked.shape[1] + 1))
    if isinstance(variable, Leaf):
        table[:, 1:] = variable.count.at_most(variable.tops, hazards[variable.axes[0]]).T
        return table
    reached = np.ones((len(table), 1))
    for layer in variable.layers:
        below = _at_most_once_each(layer.source, hazards)
        parent, first, stop, starts = layer.by_child
        flow = below.take(stop, axis=1) - below.take(first, axis=1)
        flow *= reached.take(parent, axis=1)
        reached = np.add.reduceat(flow, starts, axis=1)
    np.cumsum(reached, axis=1, out=table[:, 1:])
    return table


def _at_most_once_each(variable: Variable, hazards: Floats) -> Floats:
    """`_at_most`. A climb steps along one axis at a time, so most variables repeat one state."""
    if isinstance(variable, Leaf) and len(variable.tops) * hazards.shape[1] < _FEW_CELLS:
        return _at_most(variable, hazards)
    own = hazards[list(variable.axes)]
    new = (own != own[:, :1]).any(axis=0)
    new[0] = True
    return _at_most(variable, hazards[:, new])[np.where(new, np.cumsum(new) - 1, 0)]


def is_plausible(results: Problem, states: Floats) -> bool:
    """Whether a quick listing shows that these results leave one of these states plausible."""
    question = Question.lower(results)
    free = len(question.axes)
    if free < 2 or math.isinf(question.threshold) or not question.ranks_components:
        return False
    efforts = [Effort(EXACT, 1, 4_000), Effort(FINE, free, 60_000), Effort(COARSE, free, 300_000)]
    outcomes = list_outcomes(question, efforts)
    return outcomes is not None and bool(
        chance(question, outcomes, states[question.axes]).max() > results.alpha
    )
