"""The search for the extreme state, over a set of outcomes that has been listed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.search.chance import chance
from surebound._methods.exact.search.rays import best_state, merit, project, starting_rays
from surebound._model.progress import Deadline, report_progress
from surebound._proof.arrays import Floats
from surebound._proof.distributions import DEAD
from surebound._proof.outcomes.listing import ROUGH, Effort, list_outcomes
from surebound._proof.outcomes.trie import Trie
from surebound._proof.question import Question

_STEP = 1e-7  # The step of the finite differences.
_MANY_EDGES = 8_000  # Above this, the search explores a rougher set and only finishes on this one.
_KEPT = 12
_VARIATIONS = 3
_CLOSE = 0.04  # A state this close to the best may still climb past it.
_NUDGES = (0.15, 0.6, 2.0)  # Expected failures given to an axis that has none.


def search(question: Question, outcomes: Trie, deadline: Deadline) -> Extreme:
    """Follow many rays, vary the best at random, and climb from the most promising."""
    report_progress("Searching for the worst case")
    free = len(question.axes)
    rough, latest = outcomes, deadline.with_grace()
    if outcomes.edges > _MANY_EDGES:
        fewer = list_outcomes(question, [Effort(ROUGH, max(free - 1, 1), 100_000)], None, latest)
        rough = fewer if fewer and fewer.edges < outcomes.edges else outcomes
    rays = starting_rays(question)
    states = _leading(question, project(question, rough, *rays, tolerance=1e-3, deadline=latest))
    if not states.size:
        # Even with every axis dead the results are too bad, so the upper bound is least there.
        dead = np.full(free, np.inf)
        return Extreme(float(question.hazard(dead)), dead, complete=not latest.passed)
    if latest.passed:
        return Extreme(float(question.hazard(states[:, 0])), states[:, 0], complete=False)
    first = states
    random = np.random.default_rng(0)
    for _ in range(_VARIATIONS if free > 1 and not deadline.passed else 0):
        varied = np.repeat(states, 3, axis=1)
        varied *= np.exp(0.3 * random.standard_normal(varied.shape))
        seeded = random.random(varied.shape) < 1 / free
        varied += seeded * np.exp(random.normal(-0.5, 1, varied.shape)) / question.sizes[:, None]
        varied = project(question, rough, None, varied, tolerance=1e-3, deadline=latest)
        states = _leading(question, np.hstack([states, varied]))

    found = _climbs(question, rough, states, 6, deadline)
    if latest.passed:
        return replace(best_of(question, found), complete=False)
    nudged = _nudged(question, rough, best_of(question, found))
    found += _climbs(question, rough, nudged, 2, deadline)
    if rough is not outcomes:
        # The rough set may have overrated some states, so the first ones are tried again.
        states = np.column_stack([*(each.state for each in found), states[:, :4], first])
        states = project(question, outcomes, None, states, tolerance=1e-3)
        found = _climbs(question, outcomes, _leading(question, states), 3, deadline) or found
    return replace(best_of(question, found), complete=not deadline.passed)


def best_of(question: Question, found: Sequence[Extreme]) -> Extreme:
    """The most extreme of several states."""
    return max(found, key=lambda extreme: question.sign * extreme.hazard)


def _leading(question: Question, states: Floats) -> Floats:
    """The most extreme states, the best first, leaving out any that lies close to a better one."""
    states = states[:, np.argsort(-merit(question, states), kind="stable")]
    states = states[:, ~np.isnan(states[0])]
    places = np.log(2 + question.sizes[:, None] * np.minimum(states, 2))
    kept: list[int] = []
    for index in range(states.shape[1]):
        distances = np.abs(places[:, kept] - places[:, [index]]).max(axis=0)
        if len(kept) < _KEPT and not (distances < 0.2).any():
            kept.append(index)
    return states[:, kept]


def _climbs(
    question: Question, outcomes: Trie, states: Floats, most: int, deadline: Deadline
) -> list[Extreme]:
    found: list[Extreme] = []
    merits = merit(question, states)
    for state, value in zip(states.T[:most], merits, strict=False):
        if found and (deadline.passed or not value > merits[0] * (1 - question.sign * _CLOSE)):
            break
        found.append(climb(question, outcomes, state))
    return found


def _nudged(question: Question, outcomes: Trie, best: Extreme) -> Floats:
    """States beside `best` that use one more axis. A climb may leave a flat axis at 0."""
    unused = np.eye(len(best.state))[:, best.state * question.sizes < 0.1] / question.sizes[:, None]
    base = np.hstack([unused * nudge for nudge in _NUDGES])
    if not base.size:
        return base
    direction = np.repeat(best.state[:, None], base.shape[1], axis=1)
    states = project(question, outcomes, base, direction, tolerance=1e-6)
    close = merit(question, states) > question.sign * best.hazard * (1 - question.sign * _CLOSE / 4)
    return _leading(question, states[:, close])


def climb(
    question: Question,
    outcomes: Trie,
    start: Floats,
    box: tuple[Floats, Floats] | None = None,
    precision: float = 1e-11,
) -> Extreme:
    """A local extreme from a state at the edge of the plausible, within `box` if there is one."""
    from scipy.optimize import minimize

    origin = Extreme(float(question.hazard(start)), start)
    if origin.hazard in (0, math.inf):
        return origin
    sizes = question.sizes
    low, high = box or (np.zeros(len(sizes)), np.full(len(sizes), DEAD))
    steps = np.hstack([np.zeros((len(sizes), 1)), _STEP * np.eye(len(sizes))])
    cache: dict[bytes, Floats] = {}

    # The variables are ln(1 + expected failures): linear near 0, where the slope must not vanish.
    def terms(x: Floats) -> Floats:
        if x.tobytes() not in cache:
            states = np.expm1(np.maximum(x, 0)[:, None] + steps) / sizes[:, None]
            plausible = question.plausibility(chance(question, outcomes, states))
            logs = np.log(np.clip([question.hazard(states), plausible], 1e-300, 1e300))
            logs[:, 1:] = (logs[:, 1:] - logs[:, :1]) / _STEP
            logs[0] *= -10 * question.sign
            logs[1, 0] -= math.log(question.alpha)
            cache[x.tobytes()] = logs
        return cache[x.tobytes()]

    def loss(x: Floats) -> float:
        return float(terms(x)[0, 0])

    def room(x: Floats) -> float:
        return float(terms(x)[1, 0])

    settings: dict[str, Any] = {
        "jac": lambda x: terms(x)[0, 1:].copy(),
        "bounds": np.log1p(sizes * [low, high]).T,
        "constraints": {"type": "ineq", "fun": room, "jac": lambda x: terms(x)[1, 1:].copy()},
        "options": {"ftol": 10 * precision, "maxiter": 60},
    }
    first = np.log1p(sizes * np.clip(start, low, high))
    solution = minimize(loss, first, method="SLSQP", **settings)
    end = np.where(solution.x > 1e-9, np.expm1(solution.x) / sizes, 0.0)
    # The optimiser may have stopped short or outside, so its answer counts only as a direction.
    directions = np.column_stack([end, start])
    states = project(question, outcomes, None, directions, precision, ceiling=box and high)
    best = best_state(question, states)
    return origin if best is None else Extreme(float(question.hazard(best)), best)
