"""How the optimum moves when one judgement, a significance or a ceiling, is a little off."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from surebound._model.programme import Parameter, Programme
from surebound._model.progress import Deadline, report_progress
from surebound._planning.programme.obstacles import out_of_reach
from surebound._planning.programme.problem import TestMix, exact, pose
from surebound._planning.programme.result import Variation
from surebound._planning.programme.search import Found, best_plan

_STEP = exact(0.05)


def variations(
    programme: Programme, rule: str, problem: TestMix, base: Found, deadline: Deadline
) -> list[Variation]:
    """Each change's optimum, or what is known of it by the deadline."""
    changes = list(_changes(programme, rule, problem))
    known = {change: _implied(change, problem, base) for change in changes}
    # Every change gets a quick estimate before any gets a proof.
    for prove in (False, True):
        for number, change in enumerate(changes, 1):
            if known[change].optimal or deadline.passed:
                continue
            report_progress(f"Varying the judgements: {number} of {len(changes)}")
            varied = _applied(change, programme)
            posed = pose(varied, rule, problem.minimise)
            known[change] = _improved(varied, posed, known[change], base, deadline, prove)
    return [_variation(change, problem, found) for change, found in known.items()]


def _applied(change: Variation, programme: Programme) -> Programme:
    def in_place_of(old: float | Mapping[str, float] | None) -> float | Mapping[str, float]:
        if isinstance(old, Mapping) and change.applies_to is not None:
            return {**old, change.applies_to: change.value}
        return change.value

    if change.quantity == "significance":
        kind = programme.test_types[change.name]
        kind = replace(kind, significance=in_place_of(kind.significance))
        return replace(programme, test_types={**programme.test_types, change.name: kind})
    own = programme.parameters.get(change.name, Parameter())
    own = replace(own, ceiling=in_place_of(own.ceiling))
    return replace(programme, parameters={**programme.parameters, change.name: own})


def _variation(change: Variation, problem: TestMix, found: Found) -> Variation:
    least = None if found.runs is None else float(problem.value(found.runs))
    if problem.minimise == "cost":
        return replace(change, cost=least, cost_lower_bound=found.floor, optimal=found.optimal)
    return replace(change, duration=least, duration_lower_bound=found.floor, optimal=found.optimal)


def _changes(programme: Programme, rule: str, problem: TestMix) -> Iterator[Variation]:
    # A ceiling plays a part only after a fix, and only under the significance rule.
    for standing in problem.standings if rule == "significance" else ():
        each = isinstance(programme.parameters.get(standing.name, Parameter()).ceiling, Mapping)
        in_use = {
            name if each else None: standing.ceilings[kind]
            for name, kind in standing.types.items()
            if standing.pairs[kind].before_fix is not None
        }
        for key, ceiling in in_use.items():
            room = min(ceiling, float(1 - exact(ceiling)) or 1)
            yield from _either_side("ceiling", standing.name, key, ceiling, room)
    for name, test_type in programme.test_types.items():
        stated = test_type.significance
        for key, value in stated.items() if isinstance(stated, Mapping) else [(None, stated)]:
            yield from _either_side("significance", name, key, value, value)


def _either_side(
    quantity: str, name: str, key: str | None, stated: float, room: float
) -> Iterator[Variation]:
    step = min(_STEP, exact(room) / 2)
    for value in (float(exact(stated) - step), min(float(exact(stated) + step), 1.0)):
        if value not in (0, stated):
            yield Variation(
                quantity=quantity, name=name, applies_to=key, stated=stated, value=value
            )


def _implied(change: Variation, problem: TestMix, base: Found) -> Found:
    """What is known with no work, since a higher value never lowers a bound."""
    if change.value < change.stated:
        return Found(None, base.floor)
    floor = float(problem.value(problem.fewest))
    return Found(base.runs, floor, optimal=base.optimal and base.floor == floor)


def _improved(
    programme: Programme,
    problem: TestMix,
    known: Found,
    base: Found,
    deadline: Deadline,
    prove: bool,
) -> Found:
    if out_of_reach(programme, problem):
        return Found(None, math.inf, optimal=True)
    if base.runs and base.optimal and known.floor == base.floor and not problem.failing(base.runs):
        return base
    found = best_plan(problem, deadline, start=known.runs or base.runs, prove=prove)
    floor = max(found.floor, known.floor)
    runs = min(filter(None, (found.runs, known.runs)), key=problem.value, default=None)
    least = math.inf if runs is None else float(problem.value(runs))
    return Found(runs, min(floor, least), optimal=floor >= least)
