"""What a smaller or a larger plan of the same proportions would show, for the plan's figure."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from surebound._analyses import floor as floors
from surebound._methods.exact.lower import lower_bound
from surebound._methods.pavlov import classify
from surebound._methods.problem import Floats
from surebound._model.progress import Deadline, listening, report_progress
from surebound._planning.plan.allowance import Allowance
from surebound._planning.plan.frontier import frontier
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.passing import Expectation, passing
from surebound._planning.plan.sequential import SequentialGoal

_FACTORS = (0, 0.25, 0.5, 0.75, 1.25, 1.5, 2, 3)
_SECONDS = 2.0  # For each proof. One that runs out of them is looser.
_CHANCE_STEP = 0.02


class Point(NamedTuple):
    """A plan's cost, its bound's hazard if no further test fails, and its chance of passing."""

    cost: float
    hazard: float
    chance: float | None


@dataclass(frozen=True, eq=False)
class TradeOffs:
    """Other plans, and the plan's own hazard with no further failure.

    Attributes:
        volumes, frontier: For Pavlov and Tedeluri's method, in their place, what `frontier` gives.
    """

    points: tuple[Point, ...] = ()
    hazard: float = 0.0
    volumes: Floats | None = None
    frontier: Floats | None = None


def trade_offs(goal: Goal, amounts: Floats, method: str) -> TradeOffs:
    if method == "pavlov":
        volumes, curve = frontier(goal, classify(goal.study), amounts)
        time = goal.study.mission_time or 1.0
        return TradeOffs(volumes=volumes * time, frontier=curve * time)
    plain = replace(goal, allowance=Allowance(goal.offers.nothing))
    plans = {(x := goal.offers.rounded(amounts * factor)).tobytes(): x for factor in _FACTORS}
    plans.pop(amounts.tobytes(), None)
    expected = Expectation.of(goal.study, goal.problem)
    hazard = _hazard(plain, amounts)
    points = (_point(plain, each, expected) for each in plans.values())
    return TradeOffs(tuple(points), floors.raised(hazard, goal.study.floor or 0.0))


def _hazard(goal: Goal, amounts: Floats) -> float:
    report_progress(f"Bounding a plan that costs {goal.offers.cost(amounts):,.6g}")
    with listening(None):
        if isinstance(goal, SequentialGoal):
            return goal.assessed(amounts, Deadline(_SECONDS)).claimed_hazard
        return lower_bound(goal.planned(amounts), deadline=Deadline(_SECONDS)).claimed_hazard


def _point(goal: Goal, amounts: Floats, expected: Expectation) -> Point:
    hazard, chance = _hazard(goal, amounts), 0.0 if expected.covers(amounts) else None
    if chance is not None and hazard <= goal.required:
        chance = passing(goal, amounts, expected, Deadline(_SECONDS), _CHANCE_STEP).chance
    return Point(goal.offers.cost(amounts), floors.raised(hazard, goal.study.floor or 0.0), chance)
