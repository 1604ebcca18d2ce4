"""The distribution of one component's failure count, as a function of its hazard."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np
from scipy import special

from surebound._proof.arrays import Floats
from surebound._proof.quantiles import beta_quantile, gamma_quantile

# Beyond this hazard a reliability underflows, and the component counts as dead.
DEAD = 745.0
# Up to here exp(−θ) holds enough digits of n·θ for the quicker of SciPy's two beta functions.
_MANY_TRIALS = 1e6


@dataclass(frozen=True)
class Count:
    """Binomial over `size` trials or, if `timed`, Poisson over `size` missions."""

    size: float
    timed: bool
    plain: ClassVar[bool] = True  # Whether `at_most` is that distribution, and not a bound.

    @property
    def most(self) -> float:
        """The count from which the component ranks as dead."""
        return float(math.ceil(DEAD * self.size)) if self.timed else self.size

    def ranked(self, failures: Floats) -> Floats:
        """The hazard by which these counts are ranked."""
        return ranked_hazard(np.float64(self.size), np.bool_(self.timed), failures)

    def ladder(self, step: float) -> tuple[Floats, Floats]:
        """Every small count and then counts in a ratio, up to `most`, with the rank of each."""
        logs = np.arange(0, math.log1p(self.most), step)
        failures = np.unique(np.append(np.floor(np.expm1(logs)), [1, self.most]))
        return failures, np.where(failures < self.most, self.ranked(failures), np.inf)

    def at_most(self, failures: Floats, hazards: Floats) -> Floats:
        """P(count ≤ failures), shaped (failures, hazards)."""
        c, n = failures[:, None], self.size
        chance: np.typing.ArrayLike
        if self.timed:
            chance = special.gammaincc(c + 1, n * hazards)
        elif n <= _MANY_TRIALS:
            chance = special.betainc(np.maximum(n - c, 1), c + 1, np.exp(-hazards))
        else:
            chance = special.betaincc(c + 1, np.maximum(n - c, 1), -np.expm1(-hazards))
        return np.where(c >= self.most, 1.0, chance)

    def log_slope(self, failures: Floats, hazards: Floats) -> Floats:
        """ln of how fast `at_most` falls with the hazard, for finite hazards."""
        c, n = failures[:, None], self.size
        if self.timed:
            log = special.xlogy(c, n * hazards) - n * hazards - special.gammaln(c + 1) + math.log(n)
        else:
            rest = np.maximum(n - c, 1)
            log = (
                special.xlogy(c, -np.expm1(-hazards)) - rest * hazards - special.betaln(c + 1, rest)
            )
        return np.where(c >= self.most, -np.inf, log)

    def limit(self, failures: float, chance: float) -> float:
        """The hazard at which P(count ≤ failures) falls to `chance`."""
        if failures >= self.most:
            return math.inf
        if self.timed:
            return poisson_mean(failures, chance) / self.size
        return binomial_hazard(self.size, failures, chance)

    def mean(self, hazard: float) -> float:
        """The expected count."""
        return self.size * (min(hazard, DEAD) if self.timed else -math.expm1(-hazard))


def ranked_hazard(
    size: Floats | np.float64, timed: np.typing.ArrayLike, failures: Floats
) -> Floats:
    """−ln p̃, with p̃ = (n − m)/(n + 1) for pass/fail and exp(−(d + 1)/n) for time on test."""
    with np.errstate(divide="ignore"):
        one_shot = np.log1p((failures + 1) / np.maximum(size - failures, 0))
        return np.where(timed, (failures + 1) / size, one_shot)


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
