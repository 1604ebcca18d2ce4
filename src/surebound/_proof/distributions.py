"""The distribution of a count of failures, as a function of the hazard of what was tested.

A hazard is −ln of the reliability for one mission. A count is binomial over `size` trials or, if it
is `timed`, Poisson over `size` missions. This is the only file that knows either law.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from surebound._proof.arrays import Flags, Floats
from surebound._proof.quantiles import beta_quantile, gamma_quantile

# Beyond this hazard a reliability underflows, and the component counts as dead.
DEAD = 745.0
# Up to here exp(−θ) holds enough digits of n·θ for the quicker of SciPy's two beta functions.
_MANY_TRIALS = 1e6


@dataclass(frozen=True)
class Count:
    """The failures in one node's tests. A node that was never tested has a size of 0."""

    size: float
    timed: bool
    plain: ClassVar[bool] = True  # Whether `at_most` is that distribution, and not a bound on it.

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
        """P(count ≤ failures), shaped (failures, hazards). It is 1 from `most` on."""
        chance = at_most(failures[:, None], self.size, self.timed, hazards)
        return np.where(failures[:, None] >= self.most, 1.0, chance)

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
        return hazard_limit(self.size, failures, self.timed, chance)

    def mean(self, hazard: float) -> float:
        """The expected count."""
        return self.size * (min(hazard, DEAD) if self.timed else -math.expm1(-hazard))


def at_most(
    failures: Floats | float, size: Floats | float, timed: bool, hazards: Floats | float
) -> Floats:
    """P(count ≤ failures), for arguments that broadcast together. It falls as the hazard rises."""
    if timed:
        return np.asarray(special.gammaincc(failures + 1, size * hazards))
    passes = np.maximum(size - failures, 1)
    if np.max(size, initial=0) <= _MANY_TRIALS:
        chance = special.betainc(passes, failures + 1, np.exp(-hazards))
    else:
        chance = special.betaincc(failures + 1, passes, -np.expm1(-hazards))
    return np.where(failures >= size, 1.0, chance)


def masses(counts: int, size: Floats | float, timed: bool, hazards: Floats | float) -> Floats:
    """P(count = k), with a new first axis for k from 0 to `counts` − 1.

    Each chance follows from the one before, which keeps its digits however many the trials are.
    """
    size, hazards = np.broadcast_arrays(size, np.minimum(hazards, DEAD))
    k = np.arange(counts).reshape(-1, *[1] * size.ndim)
    passes = size + 0 * k if timed else np.maximum(size - k, 0)
    with np.errstate(divide="ignore"):
        steps = np.log(passes * mean_count(1.0, timed, hazards) / (k + 1))
    logs = np.concatenate([np.zeros((1, *size.shape)), steps.cumsum(axis=0)])[:-1]
    return np.asarray(np.exp(logs - passes * hazards))


def mean_count(size: Floats | float, timed: ArrayLike, hazards: Floats) -> Floats:
    """The expected count, for arguments that broadcast together."""
    return size * np.where(timed, hazards, -np.expm1(-hazards))


def draw(size: Floats, timed: Flags, hazards: Floats, rng: np.random.Generator) -> Floats:
    """Random counts, for hazards shaped (nodes, draws). No proof uses them."""
    counts = np.empty(hazards.shape)
    counts[timed] = rng.poisson(np.minimum(size[timed, None] * hazards[timed], 1e18))
    counts[~timed] = rng.binomial(size[~timed, None].astype(np.int64), -np.expm1(-hazards[~timed]))
    return counts


def ranked_hazard(size: Floats | np.float64, timed: ArrayLike, failures: Floats) -> Floats:
    """−ln p̃, with p̃ = (n − m)/(n + 1) for pass/fail and exp(−(d + 1)/n) for time on test."""
    with np.errstate(divide="ignore"):
        one_shot = np.log1p((failures + 1) / np.maximum(size - failures, 0))
        return np.where(timed, (failures + 1) / size, one_shot)


def hazard_limit(size: float, failures: float, timed: bool, alpha: float) -> float:
    """The hazard of one item's exact lower bound, at the confidence 1 − alpha."""
    if timed:
        return poisson_mean(failures, alpha) / size if size > 0 else math.inf
    return binomial_hazard(size, failures, alpha)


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
