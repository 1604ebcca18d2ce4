"""Finds the plan by the means that suit the goal, and checks it as `assess` would."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from surebound._methods import pavlov
from surebound._methods.bound import Bound
from surebound._model.errors import InputError
from surebound._model.progress import Deadline, report_progress
from surebound._planning.plan.allowance import Allowance
from surebound._planning.plan.frontier import cheapest_volumes
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.optimality import branching
from surebound._planning.plan.optimality.cutting import Relaxation, cheapest, divisible
from surebound._planning.plan.optimality.least_cost import least_cost
from surebound._planning.plan.propose.search import Search
from surebound._planning.plan.reach import check_reachable
from surebound._planning.plan.sequential import SequentialGoal
from surebound._proof.arrays import Floats

_LEAST_CHECK_SECONDS = 3.0
# How much a plan is enlarged, in turn, when its check finds a worse case than the search did.
_MARGINS = (0.0, 5e-4, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0)


@dataclass(frozen=True, eq=False)
class Solved:
    """A plan that passes, with its bound.

    Attributes:
        least_cost: No plan that passes costs less.
        cut_short: Whether the time limit ended a search that could have found a cheaper one.
        untrimmed: Whether more time would have let the real bound cut each line.
    """

    amounts: Floats
    bound: Bound
    least_cost: float = 0.0
    optimal: bool = False
    cut_short: bool = False
    untrimmed: bool = False


def solved(goal: Goal, deadline: Deadline) -> Solved:
    """The cheapest plan that is found for the exact or the sequential bound."""
    if met := _already_met(goal, deadline.share(0.5)):
        return met
    try:
        check_reachable(goal, deadline.share(0.2))
    except InputError:
        if spared := _sparing_limited(goal, deadline):
            return spared
        raise
    searching = deadline.share(0.7)
    if isinstance(goal, SequentialGoal):
        found = goal.cheapest(searching)
        late = not found.solved and searching.passed
        return _rated(goal, _checked(goal, found.amounts, deadline), found.least_cost, late)
    first = searching.share(0.1 if goal.has_failures else 0.7)
    relaxation = cheapest(goal.problem, goal.parts, goal.offers, goal.required, first)
    if relaxation.solved and not goal.has_failures:
        return _rated(goal, _checked(goal, relaxation.amounts, deadline), relaxation.least_cost)
    plan = _searched(goal, relaxation, searching, deadline)
    late = searching.passed or (first.passed and not goal.has_failures)
    least = least_cost(goal, relaxation, goal.offers.cost(plan.amounts))
    plan = _rated(goal, plan, least, late)
    if plan.optimal or not branching.applies(goal):
        return plan
    boxes = branching.Branching(goal, plan.amounts)
    boxes.run(time := deadline.share(0.5))
    better = plan if boxes.best is plan.amounts else _checked(goal, boxes.best, deadline)
    plan = min(plan, better, key=lambda each: goal.offers.cost(each.amounts))
    plan = _rated(goal, plan, max(least, boxes.least_cost), late or time.passed)
    closed = boxes.closed and plan.amounts is boxes.best
    return replace(plan, optimal=True, cut_short=False) if closed else plan


def on_frontier(goal: Goal, deadline: Deadline) -> Solved:
    """The cheapest point of Pavlov and Tedeluri's frontier."""
    pavlov.divisors(goal.study)  # Refuses a system that the formula does not cover.
    amounts = goal.offers.nothing
    plain = replace(goal, allowance=Allowance(goal.offers.nothing))
    if math.isinf(goal.required) or not cheapest_volumes(plain).any():
        return _checked(goal, amounts, deadline)
    plan = _checked(goal, cheapest_volumes(goal), deadline)
    relaxation = cheapest(goal.problem, goal.parts, goal.offers, goal.required, deadline.share(0.5))
    least = least_cost(goal, relaxation, goal.offers.cost(plan.amounts))
    return replace(_rated(goal, plan, least), optimal=False)


def _already_met(goal: Goal, deadline: Deadline) -> Solved | None:
    nothing = goal.offers.nothing
    if not goal.searched(nothing, deadline).reaches(goal.required):
        return None
    bound = goal.assessed(nothing, _ample(deadline))
    return Solved(nothing, bound, optimal=True) if bound.meets(goal.required) else None


def _sparing_limited(goal: Goal, deadline: Deadline) -> Solved | None:
    """A test that may fail can do more harm than good, so try with no limited component tested."""
    offers = goal.offers.only(np.isinf(goal.offers.most))
    if not goal.allowance.empty and (offers.for_sale != goal.offers.for_sale).any():
        with suppress(InputError):
            plan = solved(replace(goal, offers=offers), deadline)
            return replace(plan, least_cost=0.0, optimal=False)
    return None


def _searched(goal: Goal, relaxation: Relaxation, time: Deadline, deadline: Deadline) -> Solved:
    search = Search(goal, time, roughly=branching.applies(goal))
    search.run(relaxation.amounts)
    if search.best is None:
        raise _none_found()
    if search.proof and search.proof.has_proof:
        plan = Solved(goal.matched(search.best), search.proof)
    else:
        plan = _checked(goal, search.best, deadline)
    return replace(plan, untrimmed=not search.trims)


def _rated(goal: Goal, plan: Solved, least: float, late: bool = False) -> Solved:
    offers, cost = goal.offers, goal.offers.cost(plan.amounts)
    least = least if goal.firm else 0.0
    inexact = offers.sizes(plan.amounts) / offers.worth * divisible(offers, plan.amounts)
    slack = branching.TOLERANCE * min(offers.cost(inexact), cost) + 1e-12 * least
    optimal = plan.bound.has_proof and cost <= least + slack
    least = cost if cost <= least * (1 + 1e-12) else least
    return replace(plan, least_cost=least, optimal=optimal, cut_short=late and not optimal)


def _checked(goal: Goal, amounts: Floats, deadline: Deadline) -> Solved:
    """The plan, enlarged if need be until `assess` would pass it."""
    offers, tried, short = goal.offers, None, 0.0
    for margin in _MARGINS:
        if margin < short / 2:
            continue
        # The first margin leaves whole lots alone: one more of each would be a large step.
        which = divisible(offers, amounts) if margin < 1e-3 else amounts > 0
        if margin > 0.02 or not amounts.any():
            which = offers.for_sale
        larger = offers.scaled(amounts, 1 + margin, which) if margin else amounts
        larger = goal.matched(larger)
        if tried is not None and np.array_equal(larger, tried):
            continue
        report_progress("Checking the plan")
        tried, bound = larger, goal.assessed(larger, _ample(deadline))
        if bound.reaches(goal.required):
            return Solved(larger, bound)
        # Tests must grow about as much as the hazard must fall.
        short = min(margin + bound.hazard / goal.required - 1, 0.3)
    raise _none_found()


def _ample(deadline: Deadline) -> Deadline:
    """Time for a check, even past the limit: one that is cut short may pass a bad plan."""
    return Deadline(max(0.5 * deadline.remaining, _LEAST_CHECK_SECONDS))


def _none_found() -> InputError:
    remedy = "Raise max_trials, max_exposure or the time limit, or lower the requirement."
    return InputError("no plan was found that reaches the requirement", remedy)
