"""Exact one-sided limits for a single item, as hazards (−ln reliability) to keep their digits."""

import math

from scipy import special

_MANY_TRIALS = 1e6


def binomial_hazard(trials: float, failures: float, alpha: float) -> float:
    """−ln of the Clopper–Pearson lower bound at confidence 1 − alpha. Counts may be fractional."""
    if failures >= trials:
        return math.inf
    if failures == 0:
        return -math.log(alpha) / trials
    unreliability = float(special.betainccinv(failures + 1, trials - failures, alpha))
    if unreliability < 0.5:
        if trials > _MANY_TRIALS:
            unreliability = _refined(unreliability, failures + 1, trials - failures, alpha)
        return -math.log1p(-unreliability)
    reliability = float(special.betaincinv(trials - failures, failures + 1, alpha))
    return -math.log(reliability) if reliability > 0 else math.inf


def _refined(x: float, a: float, b: float, alpha: float) -> float:
    """One Newton step. With very many trials SciPy's inverse is good to only seven digits."""
    log_density = (a - 1) * math.log(x) + (b - 1) * math.log1p(-x) - special.betaln(a, b)
    return x + float(special.betaincc(a, b, x) - alpha) / math.exp(log_density)


def poisson_mean(failures: float, alpha: float) -> float:
    """The upper bound of a Poisson mean at confidence 1 − alpha."""
    return float(special.gammainccinv(failures + 1, alpha)) if failures else -math.log(alpha)


def lower_bound(trials: float, failures: float, alpha: float) -> float:
    """The Clopper–Pearson lower bound of the reliability at confidence 1 − alpha."""
    return math.exp(-binomial_hazard(trials, failures, alpha))
