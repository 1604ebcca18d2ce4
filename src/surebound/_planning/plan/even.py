"""The usual practice, for comparison: split the requirement evenly among the elements."""

from dataclasses import replace

import numpy as np

from surebound._model.errors import InputError
from surebound._planning.fixed import Exposure, Trials
from surebound._planning.plan.allowance import Likely
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.parts import DEAD, onto_requirement
from surebound._proof.arrays import Floats


def even_split(goal: Goal) -> Floats | None:
    """The amounts with which each component alone shows an equal share of the requirement.

    The share is the reliability that, given to every unit under test, just meets it: R^(1/m) for
    m in series. Limits are set aside. None where there is no such share, or no such test, and
    for a producer's risk or the sequential bound, which that practice does not know.
    """
    problem, offers = goal.problem, goal.offers
    dead = np.where(problem.under_test, DEAD + goal.required, problem.known)[:, None]
    rows = np.flatnonzero(problem.under_test & problem.system.relevant)
    if isinstance(goal.allowance, Likely) or goal.method.traits.testing_on:
        return None
    if not rows.size or problem.system.hazard(dead)[0] < goal.required:
        return None
    share = float(onto_requirement(problem, dead, goal.required)[rows[0], 0])
    sizes = offers.nothing
    for row in rows:
        kind = Exposure() if problem.timed[row] else Trials()
        failures = int(problem.failures[row] + goal.allowance.counts[row])
        try:
            sizes[row] = kind.least_size(failures, share, problem.alpha)
        except InputError:
            return None
    return replace(offers, most=np.where(sizes > 0, np.inf, 0.0)).reaching(sizes)
