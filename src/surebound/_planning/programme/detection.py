"""The detection rule, and the consumer's risk that it holds to α.

A run of significance w reveals a fault with chance p = w·(1 − R). The risk is the chance that a
product of reliability R shows no more failures than were seen, in the runs since the last fix.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from surebound._planning.programme.rule import Row
from surebound._planning.programme.standing import Runs, Standing
from surebound._proof.distributions import poisson_mean

CURVED = False
_BELOW_ONE = 1 - 1e-15
_MOST_CELLS = 4096
_MOST_TERMS = 100_000  # Cells × failures. Fewer cells only weaken the condition.
_ROUNDS = 200


def consumer_risk(standing: Standing, runs: Runs) -> float:
    """The chance of results this good from a product at exactly the required reliability."""
    return _tail(standing, runs, standing.allowed)


def passes(standing: Standing, runs: Runs) -> bool:
    return consumer_risk(standing, runs) <= standing.alpha


def bound(standing: Standing, runs: Runs) -> float:
    """The reliability at which the risk is α: a lower confidence bound."""
    from scipy.optimize import brentq

    def excess(unreliability: float) -> float:
        return _tail(standing, runs, unreliability) - standing.alpha

    if excess(_BELOW_ONE) >= 0:
        return 0.0
    root = 1 - float(brentq(excess, 0, _BELOW_ONE, xtol=1e-16, maxiter=500))
    # The last digit of the root must not contradict the verdict.
    if passes(standing, runs):
        return max(root, standing.reliability)
    return min(root, math.nextafter(standing.reliability, 0))


def _tail(standing: Standing, runs: Runs, unreliability: float) -> float:
    """P(a sum of binomial counts, one for each type, ≤ the failures seen)."""
    groups = [
        (count, min(pair.significance * unreliability, _BELOW_ONE))
        for kind, pair in standing.pairs.items()
        if (count := standing.recent_runs[kind] + runs[kind])
    ]
    failures = standing.recent_failures
    if failures == 0 or unreliability == 0:
        return math.exp(sum(count * math.log1p(-chance) for count, chance in groups))
    total = np.ones(1)
    for count, chance in groups:
        k = np.arange(min(count, failures), dtype=float)
        steps = np.log((count - k) / (k + 1)) + special.logit(chance)
        masses = np.exp(count * math.log1p(-chance) + np.append(0.0, np.cumsum(steps)))
        total = np.convolve(total, masses)[: failures + 1]
    return min(float(total.sum()), 1.0)


@dataclass(frozen=True)
class _Straight:
    slope: float

    def at(self, runs: int) -> float:
        return self.slope * runs

    def line(self, first: int, last: int) -> tuple[float, float]:
        return self.at(first), self.slope


def row(standing: Standing) -> Row:
    """With no failures, the rule in logarithms. With failures, a little less than the rule."""
    chances = tuple(
        min(pair.significance * standing.allowed, _BELOW_ONE) for pair in standing.pairs.values()
    )
    if standing.recent_failures:
        need, slopes = _linear_condition(chances, standing.recent_failures, standing.alpha)
    else:
        need, slopes = -math.log(standing.alpha), tuple(-math.log1p(-p) for p in chances)
    by_type = dict(zip(standing.pairs, slopes, strict=True))
    need -= sum(slope * standing.recent_runs[kind] for kind, slope in by_type.items())
    return Row(need, {kind: _Straight(slope) for kind, slope in by_type.items()})


@lru_cache(maxsize=1024)
def _linear_condition(
    chances: tuple[float, ...], failures: int, alpha: float
) -> tuple[float, tuple[float, ...]]:
    """A need and slopes such that Σ slope·runs ≥ need wherever the risk is at most α.

    Give each run the odds r = p / (1 − p). Let S = Σ r, and let m = Σ r² / S be their weighted
    mean. The risk is exp(−Σ ln(1 + r)) · Σ e(k), for k up to the failures, where e(k) sums the
    products of k different runs' odds. Two inequalities leave only S and m in it:

    - Σ ln(1 + r) ≤ S·c(m), where c is the chord of the convex function ln(1 + r) / r;
    - e(k + 1) ≥ e(k)·(S − k·m) / (k + 1), by Chebyshev's sum inequality.

    So a pass needs S ≥ T(m). For any positive line l, Σ r·l(r) = S·l(m), which is linear in the
    runs and at least the smallest T(m)·l(m). The line through 1/T at both ends loses least.
    """
    odds = np.array(chances) / (1 - np.array(chances))
    ends = np.array([odds.min(), odds.max()])
    cells = min(_MOST_CELLS, _MOST_TERMS // failures)
    means = np.linspace(ends[0], ends[1], cells + 1)
    # Each cell of m takes the end that favours a pass, in each inequality.
    chord = np.interp(means[:-1], ends, np.log1p(ends) / ends)
    k = np.arange(failures, dtype=float)
    least = np.full(cells, poisson_mean(failures, alpha))
    for _ in range(_ROUNDS):  # Each round turns a lower limit of T into a higher one.
        ratios = np.maximum(least[:, None] - k * means[1:, None], 1e-300) / (k + 1)
        logs = np.logaddexp.reduce(np.cumsum(np.log(ratios), axis=1), axis=1, initial=0.0)
        least, before = np.maximum((logs - math.log(alpha)) / chord, least), least
        if np.all(least - before < 1e-4 * ends[0]):
            break
    heights = least[0] / least[[0, -1]]
    line = np.interp(means, ends, heights)
    need = float(np.min(least * np.minimum(line[:-1], line[1:])))
    return need, tuple((odds * np.interp(odds, ends, heights)).tolist())
