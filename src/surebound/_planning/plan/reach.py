"""Whether any plan can meet the requirement, and what is in the way if none can."""

import math
from dataclasses import replace

import numpy as np

from surebound._model.errors import InputError
from surebound._model.progress import Deadline
from surebound._model.study import listed
from surebound._planning.plan.goal import Goal
from surebound._proof.arrays import Flags, Floats

_NEGLIGIBLE = 0.01  # Of the largest share in the shortfall.


def check_reachable(goal: Goal, deadline: Deadline) -> None:
    """Refuse a requirement that known components, or the limits on testing, rule out."""
    problem, offers = goal.problem, goal.offers
    best = problem.perfect
    hazard = float(problem.system.hazard(best))
    if hazard >= goal.required:
        blamed = _to_blame(goal, best, ~problem.under_test)
        names = listed([problem.system.components[row] for row in np.flatnonzero(blamed)])
        raise InputError(
            f"no tests can reach {goal.study.reliability}: with every tested component perfect, "
            f"the stated reliability of {names} holds the system to {_shown(goal, hazard)}",
            "Improve that part of the design, or lower the requirement.",
        )
    unlimited = np.isinf(offers.most)
    limited = problem.under_test & problem.system.relevant & ~unlimited[:-1]
    if unlimited[-1] or not limited.any():
        return
    # Unlimited tests, all passed, make a component as good as known to be perfect.
    idealised = problem.stating(unlimited[:-1], 0.0)
    rest = replace(offers, in_hand=np.where(unlimited, 0.0, offers.in_hand))
    bound = replace(goal, problem=idealised, offers=rest).searched(
        np.where(unlimited, 0.0, offers.most), deadline
    )
    if not bound.reaches(goal.required):
        blamed = limited if bound.worst_case is None else _to_blame(goal, bound.worst_case, limited)
        verb = "reaches" if goal.allowance.empty else "was found that reaches"
        raise InputError(
            f"no plan {verb} {goal.study.reliability} within {limits(goal, blamed)}: with every "
            f"limit used up, the bound is {_shown(goal, bound.hazard)} at best",
            "Raise the limit, or lower the requirement.",
        )


def limits(goal: Goal, which: Flags) -> str:
    """These components' limits, for a sentence."""
    names = goal.problem.system.components
    phrases = []
    for row in np.flatnonzero(which):
        component = goal.study.components[names[row]]
        key = "max_exposure" if goal.problem.timed[row] else "max_trials"
        lots = " in whole batches" if getattr(component, "batch", None) else ""
        phrases.append(f"{key} = {getattr(component, key):.12g} of {names[row]}{lots}")
    return listed(phrases)


def _to_blame(goal: Goal, state: Floats, suspects: Flags) -> Flags:
    """The suspects that bear a real share of the system's hazard in this state."""
    state = np.minimum(state, 20.0)  # At a reliability of 0 every slope would vanish.
    share = goal.problem.system.importance(state)[2] * -np.expm1(-state) * suspects
    blamed: Flags = share > _NEGLIGIBLE * share.max()
    return blamed if blamed.any() else suspects & (state > 0)


def _shown(goal: Goal, hazard: float) -> str:
    """A reliability with enough digits to tell it from the requirement."""
    hazard = goal.method.with_floor(hazard)
    nines = int(-math.log10(min(max(hazard, 1e-12), 1)))
    return f"{math.exp(-hazard):.{nines + 4}g}"
