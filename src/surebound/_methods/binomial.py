"""Exact one-sided limits for a single item, as hazards (−ln reliability) to keep their digits."""

import math
from functools import lru_cache

from surebound._methods.quantiles import beta_quantile, gamma_quantile


@lru_cache(maxsize=4096)
def binomial_hazard(trials: float, failures: float, alpha: float) -> float:
    """−ln of the Clopper–Pearson lower bound at confidence 1 − alpha. Counts may be fractional."""
    if failures >= trials:
        return math.inf
    if failures == 0:
        return -math.log(alpha) / trials
    unreliability = float(beta_quantile(failures + 1, trials - failures, alpha, upper=True))
    if unreliability < 0.5:
        return -math.log1p(-unreliability)
    reliability = float(beta_quantile(trials - failures, failures + 1, alpha, upper=False))
    return -math.log(reliability) if reliability > 0 else math.inf


def poisson_mean(failures: float, alpha: float) -> float:
    """The upper bound of a Poisson mean at confidence 1 − alpha."""
    return float(gamma_quantile(failures + 1, alpha, upper=True)) if failures else -math.log(alpha)


def lower_bound(trials: float, failures: float, alpha: float) -> float:
    """The Clopper–Pearson lower bound of the reliability at confidence 1 − alpha."""
    return math.exp(-binomial_hazard(trials, failures, alpha))
