"""The search for the extreme state, over a set of outcomes that has been listed."""

import math
from collections.abc import Sequence

import numpy as np

from surebound._bounds.exact.chance import chance, plausibility
from surebound._bounds.exact.count import DEAD
from surebound._bounds.exact.cuts import minimal_cuts, spare_sets
from surebound._bounds.exact.question import LOWER, Extreme, Question
from surebound._bounds.exact.trie import Table
from surebound._bounds.problem import Floats
from surebound._model.progress import Deadline, report_progress

NEARLY_DEAD = 3.0
_STEP = 1e-7  # Of the finite differences.
_EDGES_PER_SCREEN = 4e6  # Outcome edges times starting states.


def search(question: Question, outcomes: Table, deadline: Deadline) -> Extreme:
    """Screen many starting states, then climb from the most promising."""
    report_progress("Searching for the worst case")
    base, direction = _starts(question, outcomes)
    states = project(question, outcomes, base, direction, tolerance=1e-3)
    order = np.argsort(-merit(question, states), kind="stable")
    states = states[:, order[~np.isnan(states[0, order])]]
    if not states.size:
        # Even with every axis dead the results are too bad, so the upper bound is least there.
        dead = np.full(len(states), np.inf)
        return Extreme(float(question.hazard(dead)), dead)
    found: list[Extreme] = []
    patterns = set()
    for state in states.T:
        pattern = (np.sign(state) + (state > 1)).tobytes()
        if pattern not in patterns and len(found) < 2 + len(state):
            patterns.add(pattern)
            found.append(climb(question, outcomes, state))
            if deadline.passed:
                best = best_of(question, found)
                return Extreme(best.hazard, best.state, complete=False)
    return best_of(question, found)


def best_of(question: Question, found: Sequence[Extreme]) -> Extreme:
    """The most extreme of several states."""
    return max(found, key=lambda extreme: question.sign * extreme.hazard)


def merit(question: Question, states: Floats) -> Floats:
    """How extreme each state is. A column of NaN, which is no state, comes last."""
    return np.where(
        np.isnan(states[0]), -np.inf, question.sign * question.hazard(np.nan_to_num(states))
    )


def project(
    question: Question,
    outcomes: Table,
    base: Floats,
    direction: Floats,
    *,
    tolerance: float = 1e-11,
    ceiling: Floats | None = None,
) -> Floats:
    """The state base + s · direction at the edge of the plausible, or NaN where there is none."""
    level = question.alpha if question.sign == LOWER else 1 - question.alpha
    goal = math.log(-math.log(level))
    count = base.shape[1]
    most = 2 * DEAD if ceiling is None else ceiling[:, None]
    result = np.full(base.shape, np.nan)
    log, slope = np.zeros(count), np.full(count, 2.0)
    low, high = np.full(count, -np.inf), np.full(count, np.inf)
    before = np.full((2, count), np.nan)
    open_ = np.arange(count)
    for _ in range(80):
        states = np.minimum(base[:, open_] + np.exp(log[open_]) * direction[:, open_], most)
        g = chance(question, outcomes, states)
        # ln(−ln G) is close to a straight line in ln s, so secants converge in a few steps.
        gap = np.log(-np.log(np.clip(g, 1e-300, 1 - 1e-16))) - goal
        close = (np.abs(gap) < tolerance) | (high[open_] - low[open_] < 1e-13)
        keep = close | (plausibility(question, g) >= question.alpha)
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


def climb(
    question: Question, outcomes: Table, start: Floats, box: tuple[Floats, Floats] | None = None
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
            plausible = plausibility(question, chance(question, outcomes, states))
            logs = np.log(np.clip([question.hazard(states), plausible], 1e-300, 1e300))
            logs[:, 1:] = (logs[:, 1:] - logs[:, :1]) / _STEP
            logs[0] *= -10 * question.sign
            logs[1, 0] -= math.log(question.alpha)
            cache[x.tobytes()] = logs
        return cache[x.tobytes()]

    solution = minimize(
        lambda x: float(terms(x)[0, 0]),
        np.log1p(sizes * np.clip(start, low, high)),
        jac=lambda x: terms(x)[0, 1:].copy(),
        method="SLSQP",
        bounds=list(zip(np.log1p(sizes * low), np.log1p(sizes * high), strict=True)),
        constraints={
            "type": "ineq",
            "fun": lambda x: float(terms(x)[1, 0]),
            "jac": lambda x: terms(x)[1, 1:].copy(),
        },
        options={"ftol": 1e-10, "maxiter": 60},
    )
    end = np.where(solution.x > 1e-9, np.expm1(solution.x) / sizes, 0.0)
    # The optimiser may have stopped short or outside, so its answer counts only as a direction.
    directions = np.column_stack([end, start])
    states = project(
        question, outcomes, np.zeros_like(directions), directions, ceiling=box and high
    )
    best = states[:, int(np.argmax(merit(question, states)))]
    return origin if np.isnan(best[0]) else Extreme(float(question.hazard(best)), best)


def _starts(question: Question, outcomes: Table) -> tuple[Floats, Floats]:
    """Rays along each minimal cut set, with and without all but one of it dead, and at random."""
    free = len(question.axes)
    cuts = minimal_cuts(question).astype(float)
    zero, unit = np.zeros(free), np.eye(free)
    rays = [(zero, np.ones(free))] + [(zero, cut) for cut in cuts]
    for cut in cuts:
        members = np.flatnonzero(cut) if cut.sum() > 1 else ()
        rays += [(NEARLY_DEAD * (cut - unit[axis]), unit[axis]) for axis in members]
    for spare in spare_sets(question) if question.sign != LOWER else ():
        rays += [(zero, 1.0 * spare)] + [(DEAD * spare, unit[a]) for a in np.flatnonzero(~spare)]
    random = np.random.default_rng(0)
    extra = int(np.clip(_EDGES_PER_SCREEN / outcomes.edges - len(rays), 0, 8 * free))
    for _ in range(extra):
        base, direction = rays[random.integers(len(rays))]
        rays.append((base, direction + random.random(free) ** 4 * (random.random(free) < 0.6)))
    bases, directions = (np.array(column).T for column in zip(*rays, strict=True))
    return bases, directions * 3 / question.sizes[:, None]
