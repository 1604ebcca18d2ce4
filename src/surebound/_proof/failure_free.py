"""Where nothing has failed, the plausible states are those with Σ nθ + N·H ≤ −ln α.

The right side is called the *budget*. Parts in series gain nothing by sharing it (Lemma 2.4).
"""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats, Indices
from surebound._proof.question import Part, Question
from surebound._structure.simplify import is_parallel, simplify

# These two decide only how tight a ceiling is, and how long it takes.
_STEPS = {2: 200, 3: 60, 4: 24}  # Steps of the budget, by the number of a part's axes.
_MANY_PARTS = 30


def separate_parts(question: Question) -> list[tuple[Indices, float]]:
    """Groups of axes, of which the worst case uses only one, each with a hazard it cannot pass."""
    parts = [part for part in question.parts if len(part.axes)]
    stated = (question.true_rest > 0) & question.system.relevant
    if any(stated[part.rows].any() for part in parts):
        return [(np.arange(len(question.axes)), math.inf)]
    on_grid = np.full(len(question.axes), math.inf)
    for axes in by_form(question) if len(parts) >= _MANY_PARTS else ():
        if len(axes) in _STEPS:
            on_grid[axes] = _ceilings_on_grid(question, axes)
    return [
        (part.axes, min(_ceiling_in_series(question, part.axes), float(on_grid[part.axes[0]])))
        for part in parts
    ]


def _ceiling_in_series(question: Question, axes: Indices) -> float:
    """No structure is worse than its units in series (Lemma 2.5)."""
    rate = float(np.max(question.units[axes] / question.sizes[axes]))
    whole = question.whole.size
    budget = -math.log(question.alpha) - whole * question.least_hazard
    return question.least_hazard + budget * rate / (1 + whole * rate)


def _ceilings_on_grid(question: Question, axes: Indices) -> Floats:
    """A ceiling for each of many parts of one form, with axes shaped (k, parts) (Lemma 2.5)."""
    step = -math.log(question.alpha) / _STEPS[len(axes)] / question.sizes[axes]
    states = _sharings(len(axes))[:, :, None] * step[:, None, :]
    hazards: Floats = question.restricted(axes[:, 0]).hazard(states).max(axis=0)
    return rounding.up(hazards, question.operations)


@cache
def _sharings(count: int) -> Floats:
    """All ways to share m + k − 1 steps among k axes, as columns."""
    total = _STEPS[count] + count - 1
    cuts = itertools.combinations_with_replacement(range(total + 1), count - 1)
    return np.diff(np.array([(0, *each, total) for each in cuts], dtype=float)).T


def by_form(question: Question) -> list[Indices]:
    """The axes of the parts that differ only in their sizes, each shaped (k, parts)."""
    alike = defaultdict(list)
    for part in question.parts:
        if len(part.axes):
            alike[_form(question, part)].append(part.axes)
    return [np.array(axes).T for axes in alike.values()]


def _form(question: Question, part: Part) -> object:
    place = {name: index for index, name in enumerate(part.system.components)}
    nodes = [(node._replace(name=""), place.get(node.name)) for node in part.system.logic.nodes]
    varying = set(question.axes[part.axes].tolist())
    rest = [None if row in varying else question.true_rest[row] for row in part.rows.tolist()]
    return tuple(nodes), tuple(rest)


def worst_state(question: Question) -> Floats | None:
    """The worst plausible state, for one axis or for units that are all in parallel (Lemma 2.6)."""
    budget = -math.log(question.alpha)
    if len(question.axes) == 1:
        return onto_budget(question, np.array([[budget / question.sizes[0]]]))[:, 0]
    *below, top = simplify(question.system.logic).nodes
    if is_parallel(top) and all(node.kind == "unit" for node in below) and not question.whole.size:
        return _in_parallel(question, budget)
    return None


def onto_budget(question: Question, states: Floats) -> Floats:
    """States that spend the budget on Σ nθ, scaled down until N·H fits too. They err outward."""
    if not question.whole.size:
        return states
    budget = -math.log(question.alpha)
    states = states * budget / np.maximum(question.sizes @ states, 1e-300)
    low, high = np.full(states.shape[1], -60.0), np.zeros(states.shape[1])
    for _ in range(60):
        trial = states * np.exp(middle := (low + high) / 2)
        over = question.sizes @ trial + question.whole.size * question.hazard(trial) > budget
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return np.asarray(states * np.exp(high))


def _in_parallel(question: Question, budget: float) -> Floats:
    """ln Q = Σ u·ln(1 − exp(−θ)) is concave, so its one maximum has θ = ln(1 + s·u/n)."""
    ratio = question.units / question.sizes
    low, high = math.log(budget / question.units.sum()), 690 - math.log(ratio.max())
    for _ in range(64):
        middle = (low + high) / 2
        over = question.sizes @ np.logaddexp(0, middle + np.log(ratio)) > budget
        low, high = (low, middle) if over else (middle, high)
    state = np.logaddexp(0, high + np.log(ratio))
    return np.asarray(state * budget / (question.sizes @ state))
