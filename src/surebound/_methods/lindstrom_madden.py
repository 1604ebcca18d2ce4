"""The Lindstrom–Madden bound for a series, with the bracket of Tsarev and Tsarev (2023).

The series counts as one item with n trials and n(1 − P) failures, where P is the product of the
components' estimates and n the smallest sample. A component with c copies has P to the power c
and a sample of n/c. Tests of the whole system are added to the item's counts.
"""

import math

import numpy as np

from surebound._methods.aim import Aim
from surebound._methods.bound import Bound
from surebound._methods.estimates import likeliest_hazards
from surebound._methods.method import Method
from surebound._methods.series import copies_in_series, proved_if_failure_free
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats
from surebound._proof.distributions import binomial_hazard
from surebound._proof.problem import OUTERMOST, Problem


class LindstromMadden(Method):
    def plain_bound(self, problem: Problem, aim: Aim, deadline: Deadline) -> Bound:
        """The bound, and the higher one that comes of rounding the failures down."""
        trials, (failures,) = _one_item(problem, problem.outcome)
        whole = min(math.floor(failures + 1e-9), failures)  # 0.9999999999999998 must not become 0.
        known = problem.stated_hazard
        hazard, rounded = (
            known + binomial_hazard(trials, m, problem.alpha) for m in (failures, whole)
        )
        included = ", whole-system tests included" if problem.whole.size else ""
        basis = (
            f"The Lindstrom-Madden method treats the series as one item with {failures:,.4g} "
            f"failures in {trials:,.10g} trials{included}."
        )
        details = {"bracket": tuple(math.exp(-self.with_floor(end)) for end in (hazard, rounded))}
        return proved_if_failure_free(
            problem, Bound(hazard, "approximation", basis, details=details)
        )

    def hazards(self, outcomes: Floats) -> Floats:
        trials, failures = _one_item(self.problem, outcomes)
        distinct, index = np.unique(failures, return_inverse=True)
        limits = np.array([binomial_hazard(trials, m, self.problem.alpha) for m in distinct])
        return np.asarray(limits[index] + self.problem.stated_hazard)


def _one_item(problem: Problem, outcomes: Floats) -> tuple[float, Floats]:
    """The trials of the item that stands for the series, and its failures in each outcome."""
    copies = copies_in_series(problem, "lindstrom-madden")
    tested = copies > 0
    trials = float(np.min(problem.size[tested] / copies[tested]))
    likeliest = likeliest_hazards(problem, outcomes[:OUTERMOST])
    hazard = (copies[tested, None] * likeliest[tested]).sum(axis=0)
    return trials + problem.whole.size, trials * (0.0 - np.expm1(-hazard)) + outcomes[OUTERMOST]
