"""`plan`: the cheapest further tests, and what they are worth."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from surebound._analyses.diagnostics.review import notes_of, review
from surebound._analyses.stated import refuse_negation
from surebound._analyses.wear import uncertain_shapes
from surebound._methods.method import Method
from surebound._methods.table import PLANNING_METHODS, method_for
from surebound._model import checks
from surebound._model.errors import located
from surebound._model.evidence import PassFail, TimeOnTest
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._model.study import (
    Study,
    missing_requirement,
    overridden,
    study_warnings,
)
from surebound._planning.cautions import floor_warning, top_up_risk, top_up_warning
from surebound._planning.plan.allowance import Likely
from surebound._planning.plan.asking import checked_allowance, goal_of
from surebound._planning.plan.even import even_split
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.offers import unit_duration
from surebound._planning.plan.passing import Expectation, passing
from surebound._planning.plan.result import Basis, EvenSplit, Line, Plan
from surebound._planning.plan.solving import Solved, on_frontier, solved
from surebound._planning.plan.trade_offs import trade_offs
from surebound._proof.arrays import Flags, Floats


def plan(
    study: Study,
    *,
    method: str | None = None,
    allow_failures: int | Mapping[str, int] = 0,
    producer_risk: float | str | None = None,
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    mission_time: float | None = None,
    common_cause: float | str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Plan:
    """The cheapest further tests after which the bound meets the requirement.

    Args:
        study: The system, its results so far, and each component's cost, limit and batch.
        method: "exact"; "sequential", after which testing may go on; or "pavlov" for the cheapest
            point on Pavlov and Tedeluri's frontier. Default: "sequential" if the study declares
            it, and else "exact".
        allow_failures: How many of the further tests may fail, wherever those fall. Or how many in
            each of some components, by name.
        producer_risk: The greatest chance that a design as good as expected may fail the plan.
        reliability: The required reliability, in place of the study's.
        confidence: The one-sided confidence, in place of the study's.
        mission_time: The length of the mission, in place of the study's.
        common_cause: The beta factor of all redundant copies that state none.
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
    study = overridden(study, reliability, confidence, mission_time, common_cause)
    chosen = method_for(study, method, among=PLANNING_METHODS)
    risk = None if producer_risk is None else checks.probability(producer_risk, "producer_risk")
    allowed = checked_allowance(allow_failures, risk, chosen)
    with located(file=study._origin.file):
        if study.reliability is None:
            raise missing_requirement("a plan")
        refuse_negation(chosen.problem)
        goal = goal_of(chosen.with_proof, allowed, risk)
        work = deadline.share(0.8) if chosen.floor else deadline
        found = on_frontier(goal, work) if chosen.traits.formula else solved(goal, work)
        return _result(goal, chosen, allowed, study.reliability, found, deadline)


def _result(
    goal: Goal,
    method: Method,
    allowed: int | dict[str, int],
    reliability: float,
    found: Solved,
    deadline: Deadline,
) -> Plan:
    study, offers, amounts = goal.study, goal.offers, found.amounts
    cost = offers.cost(amounts)
    expected = Expectation.of(study, goal.problem)
    passes = passing(goal, amounts, expected, deadline.share(0.3))
    warnings, risk, top_up = [*found.bound.warnings, *method.testing_on_warnings()], None, None
    if found.cut_short:
        warnings.append("The time limit ended the search. A longer one may find a cheaper plan.")
    if method.floor:
        true = checks.hazard_of(reliability)
        risk = goal.method.consumer_risk(goal.outcome(amounts), true, goal.required, deadline)
        warnings.append(floor_warning(method.floor, reliability, risk, at_most=deadline.passed))
    if amounts.any() and offers.in_hand.any() and not method.traits.testing_on:
        top_up = top_up_risk(reliability, goal.problem.alpha)
        warnings.append(top_up_warning(goal.problem.alpha, top_up))
    warnings += method.cautions(goal.problem, deadline)
    asked = goal.allowance.risk if isinstance(goal.allowance, Likely) else 1.0
    if missed := 1 - (passes.chance or 0.0) > asked * (1 + 1e-9):
        warnings.append(
            f"A producer's risk as low as {asked:g} could not be shown. Ask for a higher one, or "
            "go by the chance of passing that is given."
        )
    even = None
    if amounts.any() and (split := even_split(goal)) is not None:
        split = goal.matched(split)
        even = EvenSplit(additional=_by_name(goal, split), cost=offers.cost(split))
    additional = _by_name(goal, amounts)
    reviewed = review(method, goal.problem, deadline, planned=additional)
    names = goal.problem.system.components
    claim = found.bound.assuming(*reviewed.assumptions)
    return Plan(
        title=study.title,
        method=method.name,
        additional=additional,
        system_trials=round(amounts[-1]),
        cost=cost,
        cost_lower_bound=found.least_cost,
        gap=1 - found.least_cost / cost if cost else 0.0,
        optimal=found.optimal and not missed,
        lower_bound=claim.reliability,
        unreliability_bound=claim.unreliability,
        guarantee=claim.guarantee,
        consumer_risk=risk,
        producer_risk=None if passes.chance is None else max(1 - passes.chance, 0.0),
        failures_alone={names[row]: int(passes.alone[row]) for row in np.flatnonzero(amounts[:-1])},
        top_up_risk=top_up,
        even_split=even,
        allow_failures=allowed,
        reliability=reliability,
        confidence=study.confidence,
        mission_time=study.mission_time,
        floor=method.floor or None,
        notes=notes_of(method, claim, reviewed),
        _sources=study._origin.sources,
        warnings=(*study_warnings(study), *reviewed.warnings, *warnings),
        _claim=claim,
        _lines=_lines(goal),
        _system=Line(False, study.system_trials, study.system_cost or 0.0, None),
        _basis=_basis(goal, amounts, expected),
        _for_risk=isinstance(goal.allowance, Likely),
        _untrimmed=found.untrimmed,
        _system_failures_alone=int(passes.alone[-1]),
        _trade_offs=partial(trade_offs, goal, amounts, on_frontier=method.traits.formula),
    )


def _basis(goal: Goal, amounts: Floats, expected: Expectation) -> Basis:
    problem, hazards, estimated = goal.problem, expected.hazards[:-1], expected.estimated[:-1]
    needed = problem.uncertain & ((amounts[:-1] > 0) | (amounts[-1] > 0))

    def names(which: Flags) -> tuple[str, ...]:
        return tuple(problem.system.components[row] for row in np.flatnonzero(which & needed))

    unknown = np.isnan(hazards)
    kinds = ~estimated & ~unknown, estimated, estimated & (hazards == 0), unknown
    open_shape = np.isin(problem.system.components, list(uncertain_shapes(goal.study, problem)))
    return Basis(*map(names, (*kinds, open_shape)))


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
            duration = unit_duration(component, goal.study.mission_time)
            lines[name] = Line(True, component._total(), component.cost, duration)
    return lines
