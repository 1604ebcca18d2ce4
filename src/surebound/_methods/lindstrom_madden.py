"""The Lindstrom–Madden bound for a series, with the bracket of Tsarev and Tsarev (2023).

The series counts as one item with n trials and n(1 − P) failures, where P is the product of the
components' estimates and n the smallest sample. A component with c copies has P to the power c
and a sample of n/c. Tests of the whole system are added to the item's counts.
"""

import math

import numpy as np

from surebound._methods.bound import Bound
from surebound._methods.estimates import likeliest_hazards
from surebound._methods.series import copies_in_series, proved_if_failure_free
from surebound._proof.arrays import Floats
from surebound._proof.distributions import binomial_hazard
from surebound._proof.problem import Problem


def bound(problem: Problem) -> Bound:
    """The bound, and the higher one that comes of rounding the failures down."""
    trials, (failures,) = _one_item(problem, problem.outcome)
    whole = min(math.floor(failures + 1e-9), failures)  # 0.9999999999999998 must not become 0.
    known = problem.stated_hazard
    hazard, rounded = (known + binomial_hazard(trials, m, problem.alpha) for m in (failures, whole))
    basis = (
        f"The Lindstrom-Madden method treats the series as one item with {failures:,.4g} failures "
        f"in {trials:,.10g} trials{', whole-system tests included' * bool(problem.whole.size)}."
    )
    details = {"bracket": (math.exp(-hazard), math.exp(-rounded))}
    return proved_if_failure_free(problem, Bound(hazard, "approximate", basis, details=details))


def hazards(problem: Problem, outcomes: Floats) -> Floats:
    """The bound's hazard for each outcome."""
    trials, failures = _one_item(problem, outcomes)
    distinct, index = np.unique(failures, return_inverse=True)
    limits = np.array([binomial_hazard(trials, m, problem.alpha) for m in distinct])
    return np.asarray(limits[index] + problem.stated_hazard)


def _one_item(problem: Problem, outcomes: Floats) -> tuple[float, Floats]:
    """The trials of the item that stands for the series, and its failures in each outcome."""
    copies = copies_in_series(problem, "lindstrom-madden")
    tested = copies > 0
    trials = float(np.min(problem.size[tested] / copies[tested]))
    hazard = (copies[tested, None] * likeliest_hazards(problem, outcomes[:-1])[tested]).sum(axis=0)
    return trials + problem.whole.size, trials * (0.0 - np.expm1(-hazard)) + outcomes[-1]
