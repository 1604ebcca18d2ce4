"""Turns the arguments of `plan` into a goal, or says what is wrong with them."""

import math
from collections.abc import Mapping

import numpy as np

from surebound._methods.method import Method
from surebound._methods.sequential.method import Sequential
from surebound._model import checks
from surebound._model.errors import InputError, shown, suggestion
from surebound._model.study import listed
from surebound._planning.plan.allowance import Allowance, Anywhere, Likely
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.offers import Offers
from surebound._planning.plan.passing import Expectation
from surebound._planning.plan.sequential import SequentialGoal
from surebound._proof.problem import Problem

_MOST_ALLOWED = 100


def checked_allowance(allowed: object, risk: float | None, method: Method) -> int | dict[str, int]:
    """The failures to allow: in all, or by name."""
    checked: int | dict[str, int]
    if isinstance(allowed, Mapping):
        checked = {name: _count(count) for name, count in allowed.items()} or 0
    else:
        checked = _count(allowed)
    if risk is not None and checked:
        remedy = "Give one of the two: a producer's risk decides the failures to allow."
        raise InputError("this does not go with producer_risk", remedy, "allow_failures")
    if risk is not None and not method.traits.ranks_outcomes:
        remedy = "Use the exact method, or allow some failures instead."
        raise InputError(f"the {method.name} method cannot plan for it", remedy, "producer_risk")
    return checked


def goal_of(method: Method, allowed: int | dict[str, int], risk: float | None) -> Goal:
    """The goal for a method that `proves`."""
    study, problem, required = method.study, method.problem, method.required
    assert required is not None
    offers = Offers.of(study, problem)
    allowance = Allowance(offers.nothing)
    if risk is not None:
        allowance = likely(Expectation.of(study, problem), problem, offers, required, risk)
    elif isinstance(allowed, dict):
        for name, count in allowed.items():
            allowance.counts[_row(problem, name)] = count
    elif allowed:
        allowance = Anywhere(offers.nothing + allowed)
    if isinstance(method, Sequential):
        return SequentialGoal(method, problem, offers, required, allowance)
    return Goal(method, problem, offers, required, allowance)


def _count(value: object) -> int:
    count = checks.count(value, "allow_failures")
    if count > _MOST_ALLOWED:
        raise InputError(
            f"{count:,} is too many", f"Allow {_MOST_ALLOWED} at most.", "allow_failures"
        )
    return count


def _row(problem: Problem, name: object) -> int:
    names = problem.system.components
    tested = [each for each, own in zip(names, problem.under_test, strict=True) if own]
    if name not in tested:
        message = f"{shown(name)} is not a tested component of the structure"
        raise InputError(message, suggestion(str(name), tested), "allow_failures")
    return names.index(name)


def likely(
    expected: Expectation, problem: Problem, offers: Offers, required: float, risk: float
) -> Likely:
    """The allowance for a producer's risk, unless the design is unknown or not good enough."""
    if not expected.covers(offers.most):
        names = np.array(problem.system.components)[np.isnan(expected.hazards[:-1])].tolist()
        raise InputError(
            f"a producer's risk needs to know how good the design is, and {listed(names)} "
            f"{'has' if len(names) == 1 else 'have'} neither results nor an expected reliability",
            "Give each of them expected, such as expected = 0.999.",
            "components",
        )
    hazards = np.nan_to_num(expected.hazards, posinf=np.inf)
    if (whole := float(problem.system.hazard(hazards[:-1]))) >= required:
        raise InputError(
            f"a design as good as expected has a reliability of {math.exp(-whole):.6g}, so no "
            "plan is likely to show the requirement",
            "Improve the design, or give expected for the components whose estimates are too low.",
            "producer_risk",
        )
    return Likely(hazards, risk)
