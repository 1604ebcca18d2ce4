"""Parts in series that have one form, so that thousands of them are worked out together."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np

from surebound._proof.arrays import Floats, Indices
from surebound._proof.problem import Problem
from surebound._proof.question import Part, Question

_STEPS = {1: 1, 2: 200, 3: 60, 4: 24}  # Of the budget, by the number of a part's components.
_MANY_PARTS = 30


def by_form(question: Question) -> list[Indices]:
    """The axes of the parts that differ only in their sizes, each shaped (components, parts)."""
    alike = defaultdict(list)
    for part in question.parts:
        if len(part.axes):
            alike[_form(question, part)].append(part.axes)
    return [np.array(axes).T for axes in alike.values()]


def without_idle_parts(problem: Problem) -> Problem:
    """A failure-free problem, with each part made perfect that is shown not to hold the worst case.

    Where no part mixes stated and tested components, the worst case lies in one part alone. Round
    each of its k components' shares of the budget up to m-ths: they add up to m + k − 1 at most.
    So the worst of those points is a ceiling, and scaled back to m they are plausible states.
    """
    question = Question.of(problem, math.inf)
    stated = (question.true_rest > 0) & question.system.relevant
    mixed = any(len(part.axes) and stated[part.rows].any() for part in question.parts)
    if mixed or problem.system_trials or len(question.parts) < _MANY_PARTS:
        return problem
    ceilings, reached = np.full(len(question.axes), math.inf), 0.0
    for axes in (axes for axes in by_form(question) if len(axes) in _STEPS):
        part, steps = question.restricted(axes[:, 0]), _STEPS[len(axes)]
        step = -math.log(problem.alpha) / steps / question.sizes[axes]
        states = _points(len(axes))[:, :, None] * step[:, None, :]
        hazards = part.hazard(states)
        ceilings[axes] = hazards.max(axis=0)
        worst = states[:, hazards.argmax(axis=0), np.arange(axes.shape[1])]
        reached = max(reached, float(part.hazard(worst * steps / (steps + len(axes) - 1)).max()))
    idle = np.isin(np.arange(len(problem.size)), question.axes[ceilings * (1 + 1e-9) < reached])
    size, known = np.where(idle, 0.0, problem.size), np.where(idle, 0.0, problem.known)
    return replace(problem, size=size, known=known, timed=problem.timed & ~idle)


def _form(question: Question, part: Part) -> object:
    place = {name: index for index, name in enumerate(part.system.components)}
    nodes = [(node._replace(name=""), place.get(node.name)) for node in part.system.logic.nodes]
    return tuple(nodes), question.true_rest[part.rows].tobytes()


@cache
def _points(count: int) -> Floats:
    """All ways to share m + k − 1 steps among k components, as columns."""
    total = _STEPS[count] + count - 1
    cuts = itertools.combinations_with_replacement(range(total + 1), count - 1)
    return np.diff(np.array([(0, *each, total) for each in cuts], dtype=float)).T
