"""The states that stay plausible however testing goes on: those with Σ r·v·θ ≤ Λ (Lemma 7.3).

Here r are weights fixed before any result, v the passed trials or the missions on test, and θ the
hazards. Arrays have one entry for each node.
"""

import math
from functools import cache

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem

_PANELS, _NODES = 26, 16
_PRECISION = 1e-12  # Newton's method stops at this share. It stays above the root throughout.


def budget(failures: Floats, weights: Floats, alpha: float) -> float:
    """Λ, rounded up: the root of ∫ 2c·exp(cΛ)·Π (1 − c·r)ᵈ dc = 1/α over c from 0 to 1."""
    stakes, log_shares = _mixture()
    failed = failures > 0
    lost = np.log1p(-stakes[:, None] * weights[failed]) @ failures[failed]
    # All three terms are negative. Lowering them by every error that follows can only raise Λ.
    operations = len(stakes) + int(failed.sum())
    start = rounding.up(log_shares + lost + math.log(alpha), operations)
    # One term alone reaches 1/α here. From above, Newton's steps on a convex function stay above.
    value = checked = float(np.min(-start / stakes)) * (1 + _PRECISION)
    for _ in range(200):
        exponents = start + stakes * value
        terms = np.exp(exponents - exponents.max())
        excess = float(exponents.max() + np.log(terms.sum()))
        if not excess >= 0:
            break
        checked, step = value, excess * float(terms.sum() / (terms @ stakes))
        if step < value * _PRECISION:
            break
        value -= step * (1 - 1e-3)
    return checked


def discount(failures: Floats, weights: Floats, alpha: float) -> float:
    """−ln α / Λ: the share of its size that each weighted test keeps in `failure_free`."""
    return -math.log(alpha) / budget(failures, weights, alpha)


def passed(problem: Problem) -> Floats:
    """v: the trials that passed, or the missions on test."""
    size, failures, timed = problem.evidence
    return np.where(timed, size, size - failures)


def failure_free(problem: Problem, weights: Floats) -> Problem:
    """The problem with no failures that has the same bound (Lemma 7.4).

    Both sides of Σ r·v·θ ≤ Λ are scaled until the right one is −ln α. The sizes are then no whole
    numbers, so every count is taken as Poisson.
    """
    sizes = weights * passed(problem) * discount(problem.evidence.failures, weights, problem.alpha)
    return problem.without_failures().with_evidence(
        size=sizes, timed=np.append(problem.under_test, True)
    )


@cache
def _mixture() -> tuple[Floats, Floats]:
    """The values of c and the logarithms of their shares: a Gauss rule for the density 2c."""
    nodes, shares = np.polynomial.legendre.leggauss(_NODES)
    edges = np.append(0, 0.5 ** np.arange(_PANELS)[::-1])
    widths = np.diff(edges)[:, None]
    stakes = (edges[:-1, None] + widths * (nodes + 1) / 2).ravel()
    shares = (widths * shares).ravel() * stakes
    return stakes, np.log(shares / shares.sum())
