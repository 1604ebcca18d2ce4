"""What other requirements, and other chances of passing, would cost. For the plan's figure."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from surebound._model.errors import InputError
from surebound._model.progress import Deadline, listening, report_progress
from surebound._planning.plan.allowance import Allowance, Anywhere
from surebound._planning.plan.asking import likely
from surebound._planning.plan.frontier import frontier
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.passing import Expectation, passing
from surebound._planning.plan.solving import Solved, solved
from surebound._proof.arrays import Floats

_HAZARDS = (2, 1.3, 0.85, 0.7)  # Times the required hazard, above that of the known components.
_RISKS = (0.8, 0.5, 0.2, 0.05)
_SECONDS = 4.0  # For each plan. One that runs out of them may cost more than it need.

Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class TradeOffs:
    """Other plans that are proved to pass.

    Attributes:
        hazards: Each one's cost and its bound's hazard, with the same failures allowed.
        chances: Each one's cost and its chance of passing, at the same requirement.
        volumes, frontier: For Pavlov and Tedeluri's method, in their place, what `frontier` gives.
    """

    hazards: Points = ()
    chances: Points = ()
    volumes: Floats | None = None
    frontier: Floats | None = None


def trade_offs(goal: Goal, amounts: Floats, *, on_frontier: bool) -> TradeOffs:
    if on_frontier:
        volumes, curve = frontier(goal, amounts)
        time = goal.study.mission_time or 1.0
        return TradeOffs(volumes=volumes * time, frontier=curve * time)
    known = goal.problem.stated_hazard
    goals = (replace(goal, required=known + x * (goal.required - known)) for x in _HAZARDS)
    hazards = [(goal.offers.cost(plan.amounts), plan.bound.figure) for _, plan in _plans(goals)]
    expected = Expectation.of(goal.study, goal.problem)
    goals = (replace(goal, allowance=each) for each in _allowances(goal, expected))
    chances = []
    for other, plan in _plans(goals if expected.covers(amounts) else ()):
        chance = passing(other, plan.amounts, expected, Deadline(_SECONDS / 4)).chance
        chances += [] if chance is None else [(goal.offers.cost(plan.amounts), chance)]
    return TradeOffs(tuple(hazards), tuple(chances))


def _allowances(goal: Goal, expected: Expectation) -> Iterator[Allowance]:
    nothing = goal.offers.nothing
    if not goal.allowance.empty:
        yield Allowance(nothing)
    for count, risk in enumerate(_RISKS, 1):
        with suppress(InputError):
            if goal.method.traits.testing_on:
                yield Anywhere(nothing + count)
            else:
                yield likely(expected, goal.problem, goal.offers, goal.required, risk)


def _plans(goals: Iterable[Goal]) -> Iterator[tuple[Goal, Solved]]:
    """Each goal that can be reached, with its plan."""
    for goal in goals:
        report_progress(f"Planning for {math.exp(-goal.required):.6g}, for the figure")
        try:
            with listening(None):
                plan = solved(goal, Deadline(_SECONDS))
        except InputError:
            continue
        yield goal, plan
