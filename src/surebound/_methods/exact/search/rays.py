"""Rays through the states, and where each meets the edge of the plausible."""

import math

import numpy as np

from surebound._methods.exact.search.chance import chance
from surebound._methods.exact.search.cut_sets import minimal_cuts, spare_sets
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats
from surebound._proof.distributions import DEAD
from surebound._proof.outcomes.trie import Trie
from surebound._proof.question import LOWER, Question

NEARLY_DEAD = 4.0
_LATE_RAYS = 4
_RATIOS = (0.5, 0.3, 0.17, 0.09, 0.04, 0.015)


def starting_rays(question: Question) -> tuple[Floats, Floats]:
    """Bases and directions along each minimal cut set, with its members in many proportions.

    Each whole count that one member may show gives a local extreme of its own.
    """
    free = len(question.axes)
    zero, unit = np.zeros(free), np.eye(free)
    cuts = minimal_cuts(question).astype(float)
    rays = [(zero, np.ones(free))] + [(zero, cut) for cut in cuts]
    for cut in cuts[cuts.sum(axis=1) > 1]:
        for one in unit[cut > 0]:
            rays.append((NEARLY_DEAD * (cut - one), one))
            rays += [(zero, one + (cut - one) / ratio) for ratio in _RATIOS]
            if cut.sum() > 2:
                rays += [(NEARLY_DEAD * one, cut - one), (zero, cut + 3 * one)]
    for spare in spare_sets(question) if question.sign != LOWER else ():
        rays += [(zero, 1.0 * spare)] + [(DEAD * spare, one) for one in unit[~spare]]
    bases, directions = (np.array(column).T for column in zip(*rays, strict=True))
    return bases, directions * 3 / question.sizes[:, None]


def merit(question: Question, states: Floats) -> Floats:
    """How extreme each state is. A column of NaN, which is no state, comes last."""
    hazards = question.hazard(np.nan_to_num(states))
    return np.where(np.isnan(states[0]), -np.inf, question.sign * hazards)


def best_state(question: Question, states: Floats) -> Floats | None:
    """The most extreme of these states, if there is any."""
    best = states[:, int(np.argmax(merit(question, states)))]
    return None if np.isnan(best[0]) else best


def project(
    question: Question,
    outcomes: Trie,
    base: Floats | None,
    direction: Floats,
    tolerance: float,
    *,
    ceiling: Floats | None = None,
    deadline: Deadline | None = None,
) -> Floats:
    """The state base + s · direction at the edge of the plausible, or NaN where there is none.

    After the deadline only the first few rays are followed to the edge.
    """
    level = question.alpha if question.sign == LOWER else 1 - question.alpha
    goal = math.log(-math.log(level))
    base, count = np.zeros_like(direction) if base is None else base, direction.shape[1]
    most = 2 * DEAD if ceiling is None else ceiling[:, None]
    result = np.full(base.shape, np.nan)
    log, slope = np.zeros(count), np.full(count, 2.0)
    low, high = np.full(count, -np.inf), np.full(count, np.inf)
    before = np.full((2, count), np.nan)
    open_ = np.arange(count)
    for _ in range(80):
        if deadline and deadline.passed and not len(open_ := open_[open_ < _LATE_RAYS]):
            break
        states = np.minimum(base[:, open_] + np.exp(log[open_]) * direction[:, open_], most)
        g = chance(question, outcomes, states)
        # ln(−ln G) is close to a straight line in ln s, so secants converge in a few steps.
        gap = np.log(-np.log(np.clip(g, 1e-300, 1 - 1e-16))) - goal
        close = (np.abs(gap) < tolerance) | (high[open_] - low[open_] < 1e-13)
        keep = close | (question.plausibility(g) >= question.alpha)
        result[:, open_[keep]] = states[:, keep]
        at = log[open_]
        low[open_] = np.where(gap < 0, at, low[open_])
        high[open_] = np.where(gap < 0, high[open_], at)
        with np.errstate(all="ignore"):
            secant = (gap - before[1, open_]) / (at - before[0, open_])
            slope[open_] = np.where(np.isnan(secant), slope[open_], np.maximum(secant, 1e-9))
            guess = at - np.clip(gap / slope[open_], -6, 6)
            inside = (low[open_] < guess) & (guess < high[open_])
            log[open_] = np.where(inside, guess, (low[open_] + high[open_]) / 2)
        before[:, open_] = at, gap
        open_ = open_[~close & (np.abs(log[open_]) < 48)]
        if not len(open_):
            break
    return result
