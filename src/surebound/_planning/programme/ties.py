"""Of the cheapest plans, the one with fewest runs of the costliest type, then the next, and so on.

A solve for each type would take several times as long as finding the least cost. So each solve
settles several types: it minimises one whole number whose leading digits are the cost, and whose
later digits are those types' runs.
"""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from surebound._model.progress import Deadline
from surebound._planning.programme.problem import TestMix, total
from surebound._planning.programme.relaxation import Grid, Relaxation
from surebound._planning.programme.search import Found, Search, best_plan, common_step
from surebound._planning.programme.standing import Runs

_LARGEST_OBJECTIVE = 10**9  # HiGHS tells whole numbers apart well up to here.
_LARGEST_GROUP = 10**5  # Combinations of runs that one solve settles.


@dataclass(frozen=True)
class _Group:
    """The next types to settle. `size` exceeds any difference in their weighted runs."""

    problem: TestMix
    weights: tuple[Decimal, ...]
    size: int


@dataclass(frozen=True)
class Choice:
    """The plan to give, a floor under the cost of any that is as good, and whether there was time
    to break every tie."""

    best: Found
    cost_floor: float
    ties_broken: bool


def first_best(problem: TestMix, deadline: Deadline) -> Choice:
    """The cheapest plan or, where the duration is minimised, the cheapest of the shortest."""
    if problem.minimise == "cost":
        found, ties_broken = _first_cheapest(problem, deadline)
        return Choice(found, found.floor, ties_broken)
    shortest = best_plan(problem, deadline.share(0.75))
    if shortest.runs is None:
        return Choice(shortest, math.inf if shortest.floor == math.inf else 0.0, ties_broken=True)
    as_short = replace(problem, minimise="cost", time_left=problem.duration(shortest.runs))
    found, ties_broken = _first_cheapest(as_short, deadline, shortest.runs)
    runs = found.runs or shortest.runs
    optimal = float(problem.duration(runs)) <= shortest.floor
    return Choice(Found(runs, shortest.floor, optimal), found.floor, ties_broken)


def _first_cheapest(
    problem: TestMix, deadline: Deadline, start: Runs | None = None
) -> tuple[Found, bool]:
    found = best_plan(problem, deadline, start=start, prove=False)
    if found.runs is None:
        found = best_plan(problem, deadline)
    while found.runs is not None and not deadline.passed:
        if found.optimal and problem.fewest == problem.most:
            return found, True
        problem = replace(problem, cost_limit=problem.cost(found.runs))
        settle = _settle_runs if found.optimal else _settle_cost
        found, narrower = settle(problem, found, found.runs, deadline)
        if narrower is None:
            break
        problem = narrower
    return found, False


def _settle_cost(
    problem: TestMix, found: Found, runs: Runs, deadline: Deadline
) -> tuple[Found, TestMix | None]:
    """Find the least cost, and settle as many types as there are digits to spare for."""
    step = common_step([*problem.prices, *problem.setups])
    room = int(_LARGEST_OBJECTIVE * step / Fraction(problem.cost(runs)))
    group = _next_group(problem, runs, min(room, _LARGEST_GROUP), deadline)
    # One step of cost outweighs any difference in runs.
    scale = group.size / step
    # The known plan's cost goes into the caps. As a row it would only slow the solver.
    best, narrower = _solve(replace(group.problem, cost_limit=None), group, scale, runs, deadline)
    runs = best.runs or runs
    cost = float(problem.cost(runs))
    most_weight = float(total(group.weights, group.problem.most))
    steps = math.ceil((best.floor - most_weight) / group.size * (1 - 1e-12))
    floor = max(found.floor, float(steps * step))
    if best.optimal or floor >= cost:
        return Found(runs, cost, optimal=True), narrower
    return Found(runs, floor), None


def _settle_runs(
    problem: TestMix, found: Found, runs: Runs, deadline: Deadline
) -> tuple[Found, TestMix | None]:
    """Settle more types. Every plan left costs the same, but the cost still guides the solver."""
    group = _next_group(problem, runs, _LARGEST_GROUP, deadline, cost_known=True)
    scale = Fraction(10) ** (7 - problem.cost(runs).adjusted())
    best, narrower = _solve(group.problem, group, scale, runs, deadline)
    return replace(found, runs=best.runs), narrower


def _solve(
    problem: TestMix, group: _Group, scale: Fraction, runs: Runs, deadline: Deadline
) -> tuple[Found, TestMix | None]:
    """The best plan and, if it is proved best, the problem with the group's runs fixed at it."""

    def scaled(amount: Decimal) -> Decimal:
        # Dividing last keeps it exact. A rounded rate could cap a type below the known plan.
        return amount * scale.numerator / scale.denominator

    rates = [scaled(price) + w for price, w in zip(problem.prices, group.weights, strict=True)]
    search = Search(problem, rates, [scaled(setup) for setup in problem.setups])
    search.offer(runs)
    search.focus(runs)
    search.prove(deadline)
    best = search.found()
    if best.runs is None or not best.optimal:
        return best, None
    for kind, count in enumerate(best.runs):
        if group.weights[kind]:
            problem = problem.confined(kind, count, count)
    return best, problem


def _next_group(
    problem: TestMix, runs: Runs, room: int, deadline: Deadline, *, cost_known: bool = False
) -> _Group:
    """The costliest unsettled types whose combinations of runs number at most `room`.

    Once the cost is known, there is always room for one.
    """
    weights, size = [0] * len(runs), 1
    for kind in problem.costliest_first:
        if problem.fewest[kind] < problem.most[kind]:
            problem = _narrowed(problem, runs, kind, deadline)
        if cost_known and size == 1:  # Costlier types are settled, so more runs lose the tie.
            problem = problem.confined(kind, problem.fewest[kind], runs[kind])
        choices = problem.most[kind] - problem.fewest[kind] + 1
        if size * choices > room and not (cost_known and size == 1):
            break
        if choices > 1:
            weights = [weight * choices for weight in weights]
            weights[kind], size = 1, size * choices
    return _Group(problem, tuple(map(Decimal, weights)), size)


def _narrowed(problem: TestMix, runs: Runs, kind: int, deadline: Deadline) -> TestMix:
    """One type confined to the runs that a linear programme allows within the cost limit."""
    caps = problem.caps()
    model = Relaxation(problem, caps, Grid.coarse(problem, runs))
    nothing = [Decimal(0)] * len(runs)
    fewest, most = problem.fewest[kind], caps[kind]

    def least(sign: int) -> float:
        rates = [Decimal(sign if j == kind else 0) for j in problem.types]
        floor = model.minimise(rates, nothing, deadline, whole=False).floor
        # The margin is far beyond the solver's tolerance.
        return floor - 0.01 - 1e-5 * abs(floor) if math.isfinite(floor) else -caps[kind]

    if runs[kind] > fewest:
        fewest = max(fewest, math.ceil(least(1)))
    if runs[kind] < most and model.counts_runs(kind):
        most = min(most, math.floor(-least(-1)))
    return problem.confined(kind, min(fewest, runs[kind]), max(most, runs[kind]))
