"""The last resort, for a cut set so wide that even its own outcomes are too many to list."""

import math

import numpy as np

from surebound._bounds.exact.count import DEAD
from surebound._bounds.exact.question import LOWER, Question
from surebound._bounds.problem import Floats
from surebound._model.progress import Deadline

_STANDARD_ERRORS = 3


def simulated_edge(question: Question, direction: Floats, deadline: Deadline) -> Floats:
    """The state along a ray at which simulated results stop being plausible, erring outward."""
    draws = int(max(500, min(1000 / question.alpha, 2e7 / question.cost, 200_000)))
    low, high = -8.0, 8.0
    for step in range(14):
        if step > 5 and deadline.passed:
            break
        middle = (low + high) / 2
        hits = _hits(question, np.minimum(direction * math.exp(middle), DEAD), draws)
        plausible = hits + _STANDARD_ERRORS * math.sqrt(hits + 1) >= question.alpha * draws
        low, high = (middle, high) if plausible == (question.sign == LOWER) else (low, middle)
    return np.minimum(direction * math.exp(high if question.sign == LOWER else low), DEAD)


def _hits(question: Question, state: Floats, draws: int) -> int:
    random = np.random.default_rng(0)
    ranked = []
    for axis, hazard in enumerate(
        [*state, float(question.hazard(state))][: len(question.every_count)]
    ):
        count = question.every_count[axis]
        mean = count.mean(hazard)
        if count.timed:
            failures = random.poisson(min(mean, 1e18), draws)
        else:
            failures = random.binomial(int(count.size), mean / count.size, draws)
        ranked.append(question.ranked(axis, failures.astype(float)))
    passing = int((question.score(np.array(ranked)) <= question.threshold).sum())
    return passing if question.sign == LOWER else draws - passing
