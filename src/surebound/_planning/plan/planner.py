"""`plan`: find the tests, check them as `assess` would, and say what they are worth."""

import math
from dataclasses import dataclass, replace

import numpy as np

from surebound._analyses import floor as floors
from surebound._analyses.diagnostics.review import review
from surebound._analyses.stated import refuse_negation
from surebound._methods.pavlov import classify
from surebound._methods.problem import Bound, Floats, Problem
from surebound._model import checks
from surebound._model.errors import InputError, located
from surebound._model.evidence import PassFail, TimeOnTest
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, report_progress
from surebound._model.study import Study, missing_requirement, overridden, study_warnings
from surebound._planning.cautions import floor_warning
from surebound._planning.plan.cutting import cheapest, divisible
from surebound._planning.plan.even import even_split
from surebound._planning.plan.frontier import cheapest_volumes
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.offers import Offers, unit_duration
from surebound._planning.plan.reach import check_reachable
from surebound._planning.plan.result import EvenSplit, Line, Plan
from surebound._planning.plan.search import best_found

_MOST_ALLOWED = 100
_PROOF_ROOM = 0.02
_LEAST_CHECK_SECONDS = 3.0
_TOLERANCE = 1e-3  # Of the cost of divisible tests, within which a plan counts as optimal.
# How much a plan is enlarged, in turn, when its check finds a worse case than the search did.
_MARGINS = (0.0, 5e-4, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0)


@dataclass(frozen=True, eq=False)
class _Checked:
    amounts: Floats
    bound: Bound
    optimal: bool = False
    warnings: tuple[str, ...] = ()


def plan(
    study: Study,
    *,
    method: str = "exact",
    allow_failures: int = 0,
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    mission_time: float | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Plan:
    """The cheapest further tests after which the exact bound meets the requirement.

    Args:
        study: The system, its results so far, and each component's cost, limit and batch.
        method: "exact", or "pavlov" for the cheapest point on Pavlov and Tedeluri's frontier.
        allow_failures: How many of the further tests may fail, wherever those fall.
        reliability: The required reliability, in place of the study's.
        confidence: The one-sided confidence, in place of the study's.
        mission_time: The length of the mission, in place of the study's.
        time_limit: Seconds after which to answer with the best so far, and label it so.

    Raises:
        InputError: If there is no requirement, or no tests can reach it. The message names the
            component or the limit in the way.

    Example:
        >>> from surebound import PassFail, Study
        >>> pair = Study({"valve": PassFail(0, 0), "pump": PassFail(10, 0)}, reliability=0.9)
        >>> result = plan(pair, confidence=0.95)
        >>> dict(result.additional), result.optimal
        ({'valve': 29, 'pump': 19}, True)
    """
    deadline = Deadline(checks.positive(time_limit, "time_limit"))
    checks.choice(method, "method", ("exact", "pavlov"))
    allowed = checks.count(allow_failures, "allow_failures")
    if allowed > _MOST_ALLOWED:
        remedy = f"Allow {_MOST_ALLOWED} at most."
        raise InputError(f"{allowed:,} is too many", remedy, "allow_failures")
    study = overridden(
        study, reliability=reliability, confidence=confidence, mission_time=mission_time
    )
    with located(file=study._origin.file):
        if study.reliability is None:
            raise missing_requirement("a plan")
        problem = Problem.of(study)
        refuse_negation(problem)
        required = floors.needed(study.reliability, study.floor or 0.0)
        goal = Goal(study, problem, Offers.of(study, problem), required, allowed)
        work = deadline.share(0.8) if study.floor else deadline
        checked = _by_frontier(goal, work) if method == "pavlov" else _by_exact_bound(goal, work)
        return _result(goal, method, study.reliability, checked, deadline)


def _by_exact_bound(goal: Goal, deadline: Deadline) -> _Checked:
    if met := _already_met(goal, deadline.share(0.5)):
        return met
    check_reachable(goal, deadline.share(0.2))
    offers, searching = goal.offers, deadline.share(0.7)
    first = searching.share(0.3 if goal.failures else 0.7)
    relaxation = cheapest(goal.problem, goal.parts, offers, goal.required, first)
    amounts: Floats | None = relaxation.amounts
    least_cost = None if goal.failures else relaxation.least_cost
    if least_cost is None:
        amounts = best_found(goal, relaxation.amounts, searching)
    if amounts is None:
        raise _none_found()
    cut_short = least_cost is None and (searching.passed or (first.passed and not goal.failures))
    checked = _checked(goal, amounts, deadline)
    if least_cost is None:
        warning = "The time limit ended the search. A longer one may find a cheaper plan."
        return replace(checked, warnings=(warning,) * cut_short)
    inexact = offers.sizes(amounts) / offers.worth * divisible(offers, amounts)
    slack = _TOLERANCE * offers.cost(inexact) + 1e-12 * least_cost
    proved = checked.bound.guarantee == "proved"
    return replace(checked, optimal=proved and offers.cost(checked.amounts) <= least_cost + slack)


def _by_frontier(goal: Goal, deadline: Deadline) -> _Checked:
    elements = classify(goal.study)
    amounts = goal.offers.nothing
    if math.isfinite(goal.required) and cheapest_volumes(replace(goal, allowed=0), elements).any():
        amounts = cheapest_volumes(goal, elements)
    return _checked(goal, amounts, deadline)


def _already_met(goal: Goal, deadline: Deadline) -> _Checked | None:
    nothing = goal.offers.nothing
    if not goal.searched(nothing, deadline).meets(goal.required):
        return None
    bound = goal.assessed(nothing, _ample(deadline))
    return _Checked(nothing, bound, optimal=True) if bound.meets(goal.required) else None


def _checked(goal: Goal, amounts: Floats, deadline: Deadline) -> _Checked:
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
        if tried is not None and np.array_equal(larger, tried):
            continue
        report_progress("Checking the plan")
        time = _ample(deadline)
        tried, bound = larger, goal.assessed(larger, time)
        if bound.meets(goal.required):
            if bound.guarantee != "proved" and time.passed and not deadline.passed:
                return _with_room(goal, larger, deadline) or _Checked(larger, bound)
            return _Checked(larger, bound)
        # Tests must grow about as much as the hazard must fall.
        short = min(margin + bound.hazard / goal.required - 1, 0.3)
    raise _none_found()


def _with_room(goal: Goal, amounts: Floats, deadline: Deadline) -> _Checked | None:
    """A slightly larger plan, if that can be proved: a close verdict takes far longer."""
    larger = goal.offers.scaled(amounts, 1 + _PROOF_ROOM, amounts > 0)
    bound = goal.assessed(larger, deadline)
    proved = bound.guarantee == "proved" and bound.meets(goal.required)
    return _Checked(larger, bound) if proved else None


def _ample(deadline: Deadline) -> Deadline:
    """Time for a check, even past the limit: one that is cut short may pass a bad plan."""
    return Deadline(max(0.5 * deadline.remaining, _LEAST_CHECK_SECONDS))


def _none_found() -> InputError:
    remedy = "Raise max_trials, max_exposure or the time limit, or lower the requirement."
    return InputError("no plan was found that reaches the requirement", remedy)


def _result(
    goal: Goal, method: str, reliability: float, checked: _Checked, deadline: Deadline
) -> Plan:
    study, offers, amounts = goal.study, goal.offers, checked.amounts
    hazard = floors.raised(checked.bound.hazard, study.floor or 0.0)
    risk = _floor_risk(goal, amounts, reliability, deadline) if study.floor else None
    even = even_split(goal) if amounts.any() else None
    additional = _by_name(goal, amounts)
    reviewed = review(study, goal.problem, deadline, planned=additional)
    return Plan(
        title=study.title,
        method=method,
        additional=additional,
        system_trials=round(amounts[-1]),
        cost=offers.cost(amounts),
        optimal=checked.optimal,
        lower_bound=math.exp(-hazard),
        unreliability_bound=-math.expm1(-hazard),
        guarantee="assumed" if study.floor or reviewed.conditions else checked.bound.guarantee,
        consumer_risk=risk,
        even_split=None
        if even is None
        else EvenSplit(additional=_by_name(goal, even), cost=offers.cost(even)),
        allow_failures=goal.allowed,
        reliability=reliability,
        confidence=study.confidence,
        mission_time=study.mission_time,
        floor=study.floor or None,
        notes=(*reviewed.notes, *study._origin.notes),
        _sources=study._origin.sources,
        warnings=(*study_warnings(study), *reviewed.warnings, *_warnings(goal, checked, risk)),
        _conditions=reviewed.conditions,
        _claimed_hazard=floors.raised(checked.bound.claimed_hazard, study.floor or 0.0),
        _lines=_lines(goal),
        _system=Line(False, study.system_trials, study.system_cost or 0.0, None),
        _with_failures=bool(goal.failures),
    )


def _floor_risk(goal: Goal, amounts: Floats, reliability: float, deadline: Deadline) -> float:
    from surebound._methods.exact.risk import consumer_risk

    if math.isinf(goal.required):
        return 1.0
    report_progress("Working out the consumer's risk")
    return consumer_risk(
        goal.outcome(amounts),
        true_hazard=checks.hazard_of(reliability),
        passing_hazard=goal.required,
        deadline=deadline,
    )


def _warnings(goal: Goal, checked: _Checked, risk: float | None) -> list[str]:
    warnings = [*checked.bound.warnings, *checked.warnings]
    if risk is not None:
        warnings.append(floor_warning(goal.study.floor or 0.0, goal.study.reliability or 0.0, risk))
    if checked.amounts.any() and goal.offers.in_hand.any():
        warnings.append(
            "This plan tops up results already seen. Adding tests until they pass, and then "
            "assessing the total as if it had been fixed beforehand, raises the consumer's risk "
            f"above {goal.problem.alpha:.12g}. Top up once, and tell the reviewers."
        )
    return warnings


def _by_name(goal: Goal, amounts: Floats) -> dict[str, float]:
    problem = goal.problem
    return {
        problem.system.components[row]: float(f"{amounts[row]:.15g}")
        if problem.timed[row]
        else round(amounts[row])
        for row in np.flatnonzero(amounts[:-1])
    }


def _lines(goal: Goal) -> dict[str, Line]:
    lines = {}
    for name in goal.problem.system.components:
        component = goal.study.components[name]
        if isinstance(component, PassFail):
            lines[name] = Line(False, component.trials, component.cost, None)
        elif isinstance(component, TimeOnTest):
            lines[name] = Line(True, component._total(), component.cost, unit_duration(component))
    return lines
