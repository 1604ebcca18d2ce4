"""How the least cost moves when one judgement, a significance or a ceiling, is a little off."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from surebound._model.programme import Parameter, Programme
from surebound._model.progress import Deadline, report_progress
from surebound._planning.programme.obstacles import out_of_reach
from surebound._planning.programme.problem import Problem, exact, pose
from surebound._planning.programme.result import Variation
from surebound._planning.programme.search import Found, cheapest

_STEP = exact(0.05)


@dataclass(frozen=True)
class _Change:
    quantity: str
    name: str
    stated: float
    value: float

    def applied(self, programme: Programme) -> Programme:
        if self.quantity == "significance":
            kind = replace(programme.test_types[self.name], significance=self.value)
            return replace(programme, test_types={**programme.test_types, self.name: kind})
        own = replace(programme.parameters.get(self.name, Parameter()), ceiling=self.value)
        return replace(programme, parameters={**programme.parameters, self.name: own})


def variations(
    programme: Programme, rule: str, problem: Problem, base: Found, deadline: Deadline
) -> list[Variation]:
    """Each change's least cost, or what is known of it by the deadline."""
    changes = list(_changes(programme, rule, problem))
    known = {change: _implied(change, problem, base) for change in changes}
    # Every change gets a quick estimate before any gets a proof.
    for prove in (False, True):
        for number, change in enumerate(changes, 1):
            if known[change].optimal or deadline.passed:
                continue
            report_progress(f"Varying the judgements: {number} of {len(changes)}")
            varied = change.applied(programme)
            known[change] = _improved(varied, rule, known[change], base, deadline, prove)
    return [
        Variation(
            **vars(change),
            cost=None if found.runs is None else float(problem.cost(found.runs)),
            cost_lower_bound=found.floor,
            optimal=found.optimal,
        )
        for change, found in known.items()
    ]


def _changes(programme: Programme, rule: str, problem: Problem) -> Iterator[_Change]:
    # A ceiling plays a part only after a fix, and only under the significance rule.
    for standing in problem.standings if rule == "significance" else ():
        if any(pair.before_fix is not None for pair in standing.pairs.values()):
            room = min(standing.ceiling, float(1 - exact(standing.ceiling)) or 1)
            yield from _either_side("ceiling", standing.name, standing.ceiling, room)
    for name, kind in programme.test_types.items():
        yield from _either_side("significance", name, kind.significance, kind.significance)


def _either_side(quantity: str, name: str, stated: float, room: float) -> Iterator[_Change]:
    step = min(_STEP, exact(room) / 2)
    for value in (float(exact(stated) - step), min(float(exact(stated) + step), 1.0)):
        if value not in (0, stated):
            yield _Change(quantity, name, stated, value)


def _implied(change: _Change, problem: Problem, base: Found) -> Found:
    """What is known with no work, since a higher value never lowers a bound."""
    if change.value < change.stated:
        return Found(None, base.floor)
    floor = float(problem.cost(problem.fewest))
    return Found(base.runs, floor, optimal=base.optimal and base.floor == floor)


def _improved(
    programme: Programme, rule: str, known: Found, base: Found, deadline: Deadline, prove: bool
) -> Found:
    problem = pose(programme, rule)
    if out_of_reach(programme, problem):
        return Found(None, math.inf, optimal=True)
    if base.runs and base.optimal and known.floor == base.floor and not problem.failing(base.runs):
        return base
    found = cheapest(problem, deadline, start=known.runs or base.runs, prove=prove)
    floor = max(found.floor, known.floor)
    runs = min(filter(None, (found.runs, known.runs)), key=problem.cost, default=None)
    cost = math.inf if runs is None else float(problem.cost(runs))
    return Found(runs, min(floor, cost), optimal=floor >= cost)
