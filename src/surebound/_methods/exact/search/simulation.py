"""The last resort, for a state of so many axes that even its own outcomes are too many to list."""

import math

import numpy as np

from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats
from surebound._proof.distributions import DEAD, draw
from surebound._proof.question import LOWER, Question

_STANDARD_ERRORS = 3
_HITS = 1000


def simulated_edge(question: Question, direction: Floats, deadline: Deadline) -> Floats:
    """The state along a ray at which simulated results stop being plausible, erring outward."""
    draws = _draws(question, _HITS)
    low, high = -8.0, 8.0
    for step in range(14):
        if step > 5 and deadline.passed:
            break
        middle = (low + high) / 2
        hits = _hits(question, np.minimum(direction * math.exp(middle), DEAD), draws)
        error = math.sqrt(hits * (1 - hits / draws) + 1)
        plausible = hits + _STANDARD_ERRORS * error >= question.alpha * draws
        low, high = (middle, high) if plausible == (question.sign == LOWER) else (low, middle)
    return np.minimum(direction * math.exp(high if question.sign == LOWER else low), DEAD)


def resolves(question: Question) -> bool:
    """Whether the draws can tell α from 0. Otherwise a simulated edge lies far too far out."""
    return question.alpha * _draws(question, _HITS) >= 30


def seems_plausible(question: Question, state: Floats) -> bool:
    """Whether simulated results clearly exceed α. A short run turns away what is far below."""
    for hits, errors in ((30, -2), (2000, 2.5)):
        draws = _draws(question, hits)
        expected = question.alpha * draws
        spread = math.sqrt(expected * (1 - question.alpha))
        if _hits(question, state, draws) < max(expected + errors * spread, 1):
            return False
    return True


def _draws(question: Question, hits: int) -> int:
    """Enough draws to see the rarer side of α this many times, if that can be afforded."""
    rarer = min(question.alpha, 1 - question.alpha)
    work = max(question.cost, 10 * len(question.axes))
    return int(max(10 * math.sqrt(hits), min(hits / rarer, 2e4 * hits / work, 200 * hits)))


def _hits(question: Question, state: Floats, draws: int) -> int:
    random = np.random.default_rng(0)
    hazards = question.at_nodes(state)
    ranked = np.repeat(question.best_ranks[:, None], draws, axis=1)
    for node in np.flatnonzero(hazards).tolist():
        count, own = question.every_count[node], np.full((1, draws), min(hazards[node], DEAD))
        failures = draw(np.array([count.size]), np.array([count.timed]), own, random)
        ranked[node] = question.ranked(node, failures[0])
    passing = int((question.score(ranked) <= question.threshold).sum())
    return passing if question.sign == LOWER else draws - passing
