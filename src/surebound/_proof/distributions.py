"""The distribution of a count of failures, as a function of the hazard of what was tested.

A hazard is −ln of the reliability for one mission. A count is binomial over `size` trials or, if it
is `timed`, Poisson over `size` missions. This is the only file that knows either law.
"""

import math
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from surebound._proof import rounding
from surebound._proof.arrays import Flags, Floats
from surebound._proof.quantiles import beta_quantile, gamma_quantile

# Beyond this hazard a reliability underflows, and the component counts as dead.
DEAD = 745.0
# Up to this many failures, a limit is confirmed without SciPy. The second is for many trials, where
# the allowance for SciPy could be worth more than the one trial by which a plan just passes.
_MOST_SUMMED, _MOST_SUMMED_OF_MANY = 200, 100_000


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

    def rounded(self, failures: Floats, hazards: Floats, sign: int = 1) -> Floats:
        """`at_most`, moved above the true chance, or below it for `sign` −1 (Lemma 6.2)."""
        c = failures[:, None]
        error = rounding.chance_error(c, self.size, self.timed)
        chance = self.at_most(failures, hazards) * (1 + sign * error)
        if self.timed and failures.max() > rounding.MOST_CHECKED:
            step = self.size * hazards < c * (1 + sign * rounding.UNCHECKED_SHARE)
            chance = np.where(c > rounding.MOST_CHECKED, step, chance)
        return np.where(c >= self.most, 1.0, np.clip(chance + sign * rounding.LOST_CHANCE, 0, 1))

    def log_slope(self, failures: Floats, hazards: Floats) -> Floats:
        """ln of how fast `at_most` falls with the hazard, for finite hazards, rounded down."""
        c, n = failures[:, None], self.size
        if self.timed:
            failed, passed = special.xlogy(c, n * hazards), n * hazards
            scale = special.gammaln(c + 1) - math.log(n)
        else:
            rest = np.maximum(n - c, 1)
            failed, passed = special.xlogy(c, -np.expm1(-hazards)), rest * hazards
            scale = special.betaln(c + 1, rest)
        error = rounding.slope_error(np.abs(failed) + passed + np.abs(scale), c, n, self.timed)
        return np.where(c >= self.most, -np.inf, failed - passed - scale - error)

    def limit(self, failures: float, alpha: float, sign: int = 1) -> float:
        """The hazard at which P(count ≤ failures) falls to α, or to 1 − α for `sign` −1."""
        if failures >= self.most:
            return math.inf
        if sign > 0:
            return hazard_limit(self.size, failures, self.timed, alpha)
        return _confirmed(self, failures, self.limit(failures, 1 - alpha), alpha, sign)

    def mean(self, hazard: float) -> float:
        """The expected count."""
        return float(mean_count(self.size, self.timed, min(hazard, DEAD)))


def at_most(
    failures: Floats | float, size: Floats | float, timed: bool, hazards: Floats | float
) -> Floats:
    """P(count ≤ failures), for arguments that broadcast together. It falls as the hazard rises."""
    if timed:
        return np.asarray(special.gammaincc(failures + 1, size * hazards))
    passes = np.maximum(size - failures, 1)
    chance = special.betainc(passes, failures + 1, np.exp(-hazards))
    if np.max(size, initial=0) > rounding.MANY_TRIALS:
        # Of the reliability and the unreliability, the smaller holds more digits of the hazard.
        by_unreliability = special.betaincc(failures + 1, passes, -np.expm1(-hazards))
        chance = np.where(hazards < math.log(2), by_unreliability, chance)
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


def mean_count(size: Floats | float, timed: ArrayLike, hazards: Floats | float) -> Floats:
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
        hazard = -math.log1p(-unreliability)
    else:
        reliability = float(beta_quantile(trials - failures, failures + 1, alpha, upper=False))
        hazard = -math.log(reliability) if reliability > 0 else math.inf
    return _confirmed(Count(trials, timed=False), failures, hazard, alpha)


@lru_cache(maxsize=4096)
def poisson_mean(failures: float, alpha: float) -> float:
    """The upper bound of a Poisson mean at confidence 1 − alpha."""
    if failures == 0:
        return -math.log(alpha)
    mean = float(gamma_quantile(failures + 1, alpha, upper=True))
    return mean * _confirmed(Count(mean, timed=True), failures, 1.0, alpha)


def _confirmed(count: Count, failures: float, hazard: float, alpha: float, sign: int = 1) -> float:
    """A guess at `Count.limit`, moved outward until the true one is no further (Lemma 6.3)."""
    if failures % 1:
        return hazard  # No proof has a fractional count.
    step, many = rounding.EQUAL_HAZARD, count.size > rounding.MANY_TRIALS and not count.timed
    with localcontext(Context(prec=50)):
        while 0 < hazard < math.inf:
            beyond = hazard * (1 + sign * rounding.EQUAL_HAZARD)
            if failures <= (_MOST_SUMMED_OF_MANY if many else _MOST_SUMMED):
                chance = _summed(count, int(failures), Decimal(beyond))
            else:
                bound = count.rounded(np.array([failures], float), np.array([beyond]), sign)
                chance = Decimal(bound.item())
            if (chance if sign > 0 else 1 - chance) <= Decimal(alpha):
                break
            hazard, step = hazard * (1 + step) ** sign, 2 * step
    return hazard


def _summed(count: Count, failures: int, hazard: Decimal) -> Decimal:
    """P(count ≤ failures), term by term in decimal arithmetic."""
    size = Decimal(float(count.size))
    odds = hazard if count.timed else hazard.exp() - 1
    total = term = (-size * hazard).exp()
    for k in range(failures):
        term *= odds * (size if count.timed else size - k) / (k + 1)
        total += term
    return total


def lower_bound(trials: float, failures: float, alpha: float) -> float:
    """The Clopper–Pearson lower bound of the reliability at confidence 1 − alpha."""
    return math.exp(-binomial_hazard(trials, failures, alpha))
