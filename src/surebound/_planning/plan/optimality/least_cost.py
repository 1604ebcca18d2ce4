"""A cost below which no plan passes, from states that any passing plan must rule out.

Let s be the plan's total score above that of no failures. A part of one tested component, alone as
bad as the requirement allows, shows k failures or fewer with a chance above α. So the score of k
failures must exceed s, which asks for many tests where s is high. And the failures in hand must
fit in s, which asks for many where it is low. For each range of s, a Lagrange multiplier bounds the
cost of both. Every other part costs at least what it takes to rule out a few of its states with
no further failure.
"""

import math
from typing import NamedTuple

import numpy as np

from surebound._planning.plan.allowance import scores_of
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.optimality.cutting import Relaxation
from surebound._planning.plan.parts import DEAD, Part, far_states, onto_requirement
from surebound._planning.solver import solve
from surebound._proof.arrays import Floats
from surebound._proof.distributions import Count, at_most

_RANGES = 400  # How many ranges one component's further tests are split into.
# Totals are in units of the required hazard, and multipliers in units of the cost divided by it.
_TOTALS = np.concatenate([[0], np.geomspace(1e-3, 2, 500), [np.inf]])
_MULTIPLIERS = np.append(0, np.geomspace(0.03, 3000, 50))
_MARGIN = 1e-9  # Relative, and far above the rounding error of a cost or a score.


class _Options(NamedTuple):
    """For each range of a component's further tests, what holds for every plan in it.

    Attributes:
        cost: It costs no less.
        past: Its failures in hand score no less.
        floor: The total is no less, since its own allowed failures must pass.
        ceiling: The plan fails with a total of this or more.
    """

    cost: Floats
    past: Floats
    floor: Floats
    ceiling: Floats


def least_cost(goal: Goal, failure_free: Relaxation, cost: float) -> float:
    """The bound, given the optimum with no failures and the cost of a plan that passes."""
    if goal.problem.whole.size or goal.offers.for_sale[-1] or not cost:
        return failure_free.least_cost
    totals, multipliers = _TOTALS * goal.required, _MULTIPLIERS * cost / goal.required
    bounds = np.zeros((len(totals) - 1, len(multipliers)))
    bounds[:-1] -= totals[1:-1, None] * multipliers
    bounds[-1, 1:] = -np.inf
    for part, least in zip(goal.parts, failure_free.by_part, strict=True):
        options = _options(goal, part, cost)
        if options is None:
            bounds += max(least, _with_its_failures(goal, part))
            continue
        fits = (options.ceiling > totals[:-1, None]) & (options.floor <= totals[1:, None])
        values = options.cost + multipliers[:, None] * options.past
        kinds, which = np.unique(fits, axis=0, return_inverse=True)
        # A plan beyond the last range costs more than `cost` in any case.
        own = np.array([values[:, kind].min(axis=1, initial=cost) for kind in kinds])
        bounds += own[which.ravel()]
    return max(failure_free.least_cost, min(float(bounds.max(axis=1).min()) * (1 - _MARGIN), cost))


def _with_its_failures(goal: Goal, part: Part) -> float:
    """The least cost of making this part's own results in hand, and no more failures, rare enough.

    Those results and all better ones always pass, so their chance must be α or less in each state.
    """
    offers, problem = goal.offers.of_rows(part.rows), part.problem(goal.problem)
    gain = goal.required - goal.problem.stated_hazard
    if not problem.failures.any():
        return 0.0
    least = part.least_hazard(goal.problem)
    states = onto_requirement(problem, far_states(problem, gain, least), least + gain)
    states = np.minimum(states, DEAD)
    states = states[:, problem.system.hazard(states) >= least + gain] * problem.under_test[:, None]
    if not states.size:
        return 0.0
    counts = (Count(*each) for each in zip(problem.size, problem.timed, strict=True))
    chances = [c.at_most(problem.failures[[row]], states[row])[0] for row, c in enumerate(counts)]
    needed = np.log(np.prod(chances, axis=0) / problem.alpha + 1e-300)
    matrix = states.T * offers.worth
    found = solve(offers.price, matrix, at_least=needed - 1e-5, upper=offers.most, whole=False)
    return found.lower_bound if found.optimal else 0.0


def _options(goal: Goal, part: Part, cost: float) -> _Options | None:
    offers, problem = goal.offers, part.problem(goal.problem)
    if problem.under_test.sum() != 1:
        return None
    own = int(problem.under_test.argmax())
    row = int(part.rows[own])
    needed = goal.required - goal.problem.stated_hazard + part.least_hazard(goal.problem)
    dead = np.where(problem.under_test, DEAD + needed, problem.known)[:, None]
    most = min(offers.most[row], cost / offers.price[row] if offers.price[row] else math.inf)
    if math.isinf(most) or not problem.uncertain.any() or problem.system.hazard(dead) < needed:
        return None
    hazard = onto_requirement(problem, dead, needed * (1 + _MARGIN))[own, 0]
    if problem.system.hazard(np.where(problem.under_test, hazard, problem.known)) < needed:
        return None

    hand, worth, lot = offers.in_hand[row], offers.worth[row], offers.lot[row]
    ends = (np.geomspace(hand + 1, hand + 1 + worth * most, _RANGES) - hand - 1) / worth
    ends = np.unique(np.maximum(np.ceil(ends / lot - _MARGIN) * lot if lot else ends, 0))
    low, high = np.append(0, ends[:-1] + lot), np.append(0, ends[1:])
    small, large = hand + worth * low, hand + worth * high
    timed, past = bool(problem.timed[own]), problem.failures[own]
    allowed = past + np.array([goal.allowance.alone(row, Count(worth * x, timed)) for x in low])
    likely = _fewest_likely(large, timed, hazard, problem.alpha * (1 + _MARGIN))

    def excess(failures: Floats, sizes: Floats, base: Floats) -> Floats:
        each = (np.tile(x, (len(part.rows), 1)) for x in (sizes, failures, base))
        sizes, failures, base = each
        with np.errstate(invalid="ignore"):
            gain = scores_of(problem, sizes, failures) - scores_of(problem, base, 0.0)
        return np.asarray(np.clip(np.nan_to_num(gain, posinf=1e300), 0, 1e300))

    ceiling = np.where(likely <= allowed, 0, excess(likely, small, large) * (1 + _MARGIN) + 1e-300)
    lower = (excess(count, large, small) * (1 - _MARGIN) for count in (past + 0 * low, allowed))
    scored, floor = lower
    return _Options(offers.price[row] * low, np.minimum(scored, 1e6), floor, ceiling)


def _fewest_likely(sizes: Floats, timed: bool, hazard: float, alpha: float) -> Floats:
    """For each size, a count k that has P(count ≤ k) > α: the least, but for huge ones."""
    low, high = np.full(len(sizes), -1.0), np.ceil(sizes * (DEAD + 2 * hazard if timed else 1)) + 9
    for _ in range(int(high.max()).bit_length()):
        k = np.maximum(np.floor((low + high) / 2), 0)
        chance = at_most(k, sizes, timed, hazard)
        low, high = np.where(chance > alpha, (low, k), (k, high))
    return high
