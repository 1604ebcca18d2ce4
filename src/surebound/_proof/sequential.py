"""The states that stay plausible however testing goes on: those with Σ r·u·θ ≤ Λ.

Here r are weights fixed before any result, u the passed trials or the missions on test, d the
failures and θ the hazards. For each c in (0, 1], Π exp(c·r·u·θ)(1 − c·r)ᵈ is a supermartingale at
the true θ, and so is any mixture over c. By Ville's inequality the mixture ever reaches 1/α with a
chance of α at most. It does so where Σ r·u·θ is the budget Λ.

Arrays have one entry for each of the system's components, and a last one for the whole system.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem

_PANELS, _NODES = 26, 16
_ROUNDING = 1e-12  # Relative. Far above the rounding error of the mixture's exponents.
_MOST_BUDGET = 500.0  # Keeps exp(−Λ) from underflow.


def budget(failures: Floats, weights: Floats, alpha: float) -> float:
    """Λ, rounded up: the root of ∫ 2c·exp(cΛ)·Π (1 − c·r)ᵈ dc = 1/α over c from 0 to 1."""
    stakes, log_shares = _mixture()
    failed = failures > 0
    lost = np.log1p(-stakes[:, None] * weights[failed]) @ failures[failed]
    start = log_shares + lost + math.log(alpha)
    # One term alone reaches 1/α here. From above, Newton's steps on a convex function stay above.
    value = checked = float(np.min(-start / stakes)) * (1 + _ROUNDING)
    for _ in range(200):
        exponents = start + stakes * value
        terms = np.exp(exponents - exponents.max())
        excess = float(exponents.max() + np.log(terms.sum()))
        if not excess >= 0:
            break
        checked, step = value, excess * float(terms.sum() / (terms @ stakes))
        if step < value * _ROUNDING:
            break
        value -= step * (1 - 1e-3)
    return checked * (1 + _ROUNDING)


def passed(problem: Problem) -> Floats:
    """u: the trials that passed, or the missions on test."""
    own = np.where(problem.timed, problem.size, problem.size - problem.failures)
    return np.append(own, problem.system_trials - problem.system_failures)


def failure_free(problem: Problem, weights: Floats) -> Problem:
    """The problem with no failures that has the same plausible states, and so the same bound.

    Both sides of Σ r·u·θ ≤ Λ are scaled, so that α stays near the study's own and the whole
    system's trials stay a whole number. The sizes are real, so every count is taken as Poisson.
    """
    allowed = budget(np.append(problem.failures, problem.system_failures), weights, problem.alpha)
    sizes = weights * passed(problem)
    scale = -math.log(problem.alpha) / allowed
    whole = math.ceil(sizes[-1] * scale)
    if whole and allowed * whole / sizes[-1] <= _MOST_BUDGET:
        scale = whole / sizes[-1]
    else:
        whole = math.floor(sizes[-1] * scale)
    return replace(
        problem,
        size=sizes[:-1] * scale,
        failures=np.zeros_like(problem.failures),
        timed=problem.under_test,
        alpha=math.exp(-allowed * scale),
        system_trials=whole,
        system_failures=0,
    )


@cache
def _mixture() -> tuple[Floats, Floats]:
    """The values of c and the logarithms of their shares: a Gauss rule for the density 2c.

    The shares are positive, fixed and add up to 1, so the rule is itself a mixture. Its error as
    an integral could cost tightness, but never validity.
    """
    nodes, shares = np.polynomial.legendre.leggauss(_NODES)
    edges = np.append(0, 0.5 ** np.arange(_PANELS)[::-1])
    widths = np.diff(edges)[:, None]
    stakes = (edges[:-1, None] + widths * (nodes + 1) / 2).ravel()
    shares = (widths * shares).ravel() * stakes
    return stakes, np.log(shares / shares.sum())
