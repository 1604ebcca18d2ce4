"""The cheapest real sizes under linear cuts and smooth constraints, by SciPy's SLSQP."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from surebound._proof.arrays import Floats

_MOST_VARIABLES = 200  # With more, all sizes are only scaled together.
_FACTORS = 1.006 ** np.arange(3000)


def cheapest_sizes(
    prices: Floats,
    cuts: Floats,
    slack: Callable[[Floats], Floats],
    start: Floats,
    low: Floats,
    high: Floats,
) -> Floats | None:
    """The cheapest sizes from `low` to `high` with cuts · sizes ≥ 1 and no negative slack."""
    from scipy.optimize import minimize

    def shortfall(sizes: Floats) -> float:
        return -min(float(slack(sizes[:, None]).min()), float((cuts @ sizes).min(initial=1)) - 1)

    if shortfall(low) <= 0:
        return low
    free = np.flatnonzero(high > low)
    start = np.clip(start, low, high)
    if not len(free) or shortfall(high) > 1e-6:
        return None
    if len(free) > _MOST_VARIABLES:
        multiples = (np.minimum(low * factor, high) for factor in _FACTORS)
        return next((sizes for sizes in multiples if shortfall(sizes) <= 0), None)
    steps = 1e-6 * np.eye(len(free), len(free) + 1, 1)
    weights = prices[free] / (prices @ start)

    def sizes(logs: Floats) -> Floats:
        full = np.repeat(start[:, None], logs.shape[1], axis=1)
        full[free] = np.exp(logs)
        return full

    def margins(logs: Floats) -> Floats:
        each = sizes(logs)
        return np.vstack([slack(each), np.log(cuts @ each + 1e-300)])

    def slopes(logs: Floats) -> Floats:
        values = margins(logs[:, None] + steps)
        return np.asarray((values[:, 1:] - values[:, :1]) / 1e-6)

    def cost(logs: Floats) -> float:
        return 10 * math.log(weights @ np.exp(logs))

    settings: dict[str, Any] = {
        "jac": lambda logs: 10 * weights * np.exp(logs) / (weights @ np.exp(logs)),
        "bounds": np.log([low[free], high[free]]).T,
        "constraints": {"type": "ineq", "fun": lambda x: margins(x[:, None])[:, 0], "jac": slopes},
        "options": {"ftol": 1e-4, "maxiter": 80},
    }
    answer = minimize(cost, np.log(start[free]), method="SLSQP", **settings)
    best = np.clip(sizes(answer.x[:, None])[:, 0], low, high)
    return best if shortfall(best) < 0.02 else None
