"""The chance of a set of outcomes, at many states in one pass."""

import numpy as np

from surebound._bounds.exact.question import LOWER, Question
from surebound._bounds.exact.trie import Leaf, Table, Variable
from surebound._bounds.problem import Floats

_CELLS_AT_ONCE = 1 << 19


def chance(question: Question, outcomes: Table, states: Floats) -> Floats:
    """G, the chance of the outcomes, for states shaped (axes, states)."""
    if question.whole:
        states = np.vstack([states, question.hazard(states)])
    return chance_at(outcomes, states)


def chance_at(outcomes: Table, hazards: Floats) -> Floats:
    """G where the whole system's count, if there is one, has its own last row of hazards."""
    step = max(1, _CELLS_AT_ONCE // outcomes.edges)
    chunks = (hazards[:, start : start + step] for start in range(0, hazards.shape[1], step))
    return np.concatenate([_at_most(outcomes, chunk)[:, 1] for chunk in chunks])


def plausibility(question: Question, g: Floats) -> Floats:
    """The chance of results at least this extreme. A state is plausible where it reaches α."""
    return g if question.sign == LOWER else 1 - g


def _at_most(variable: Variable, hazards: Floats) -> Floats:
    """P(level < i) for i from 0, shaped (states, levels + 1)."""
    own = hazards[list(variable.axes)]
    if isinstance(variable, Leaf):
        distinct, which = np.unique(own[0], return_inverse=True)
        table = variable.count.at_most(variable.tops, distinct).T
    else:
        # A search steps along one axis at a time, so most modules see one state many times.
        same = (own == own[:, :1]).all(axis=0)
        same[0] = False
        which = np.where(same, 0, np.cumsum(~same) - 1)
        reached = np.ones((int((~same).sum()), 1))
        for layer in variable.layers:
            below = _at_most(layer.source, hazards[:, ~same])
            order, starts = layer.by_child
            flow = below.take(layer.stop[order], axis=1) - below.take(layer.first[order], axis=1)
            flow *= reached.take(layer.parent[order], axis=1)
            reached = np.add.reduceat(flow, starts, axis=1)
        table = np.cumsum(reached, axis=1)
    return np.hstack([np.zeros((len(table), 1)), table])[which]
