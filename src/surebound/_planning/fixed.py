"""Tests of one item whose size and allowed failures are fixed beforehand.

Each kind of test has a *size* (trials, exposure, or the length of each unit's run) and judges a
*hazard*: −ln of the reliability for a mission, or the failure rate where the size is an exposure.
"""

import math
from dataclasses import dataclass

from surebound._model.checks import MAX_COUNT
from surebound._model.errors import InputError
from surebound._planning.least import least_count
from surebound._proof.distributions import at_most, binomial_hazard, masses, poisson_mean
from surebound._proof.rounding import within

MOST_FAILURES = 100_000
_SUMMED = 100  # Up to this many failures, binomial terms are added one by one.


@dataclass(frozen=True)
class Trials:
    """Pass/fail trials, each as severe as `missions` missions. The size is their number."""

    missions: float = 1.0

    def passing(self, size: float, failures: int, hazard: float) -> float:
        """The chance of at most `failures` failures."""
        return _binomial_passing(size, failures, hazard * self.missions)

    def least_size(self, failures: int, hazard: float, alpha: float) -> float:
        """The least size at which the lower bound from `failures` failures reaches `hazard`."""

        def passes(trials: int) -> bool:
            if failures:
                return within(self.passing(trials, failures, hazard), alpha)
            return within(binomial_hazard(trials, 0, alpha), hazard * self.missions)

        trials = least_count(passes, failures + 1, MAX_COUNT)
        if trials is None:
            raise InputError("the test would take over 1e15 trials", "Ask for less.")
        return trials


@dataclass(frozen=True)
class Runs:
    """A given number of units of a known Weibull shape. The size is each one's run, in missions."""

    units: int
    shape: float
    acceleration: float = 1.0

    def passing(self, size: float, failures: int, hazard: float) -> float:
        missions = power(size * self.acceleration, self.shape)
        return _binomial_passing(self.units, failures, hazard * missions)

    def least_size(self, failures: int, hazard: float, alpha: float) -> float:
        if failures >= self.units:
            problem = f"{self.units} are too few for a test that allows {failures} to fail"
            raise InputError(problem, "Use more units, or allow fewer failures.", "units")
        missions = binomial_hazard(self.units, failures, alpha) / hazard
        return power(missions, 1 / self.shape) / self.acceleration


@dataclass(frozen=True)
class Exposure:
    """Running time at a constant failure rate. The size is the total of all units."""

    def passing(self, size: float, failures: int, hazard: float) -> float:
        return float(at_most(failures, size, True, hazard))

    def least_size(self, failures: int, hazard: float, alpha: float) -> float:
        return poisson_mean(failures, alpha) / hazard


Kind = Trials | Runs | Exposure


def two_risk_plan(
    kind: Kind, required: float, alpha: float, good: float, beta: float
) -> tuple[float, int]:
    """The least size, with its allowed failures, that holds both risks.

    The consumer's risk sets a least size for the failures, and the producer's risk sets the least
    failures for that size. Neither step can overshoot, so the first pair that stands is the least.
    """
    failures = 0
    while True:
        size = kind.least_size(failures, required, alpha)
        needed = _least_failures(kind, size, failures, good, beta)
        if needed == failures:
            return size, failures
        failures = needed


def power(base: float, exponent: float) -> float:
    """A ratio of times raised to a Weibull shape, refused where that leaves all sense."""
    if base > 0 and abs(exponent * math.log10(base)) > 100:
        remedy = "Check the shape, and the length of the test."
        raise InputError("this shape changes the worth of the test over 1e100 times", remedy)
    return float(base**exponent)


def _least_failures(kind: Kind, size: float, start: int, good: float, beta: float) -> int:
    failures = least_count(
        lambda count: within(1 - kind.passing(size, count, good), beta), start, MOST_FAILURES
    )
    if failures is None:
        problem = f"telling good from required would take over {MOST_FAILURES:,} failures"
        raise InputError(problem, "Set the two further apart, or accept larger risks.")
    return failures


def _binomial_passing(trials: float, failures: int, hazard: float) -> float:
    if failures >= trials:
        return 1.0
    if failures <= _SUMMED and trials * hazard < 700:
        # Near 1e9 trials SciPy keeps ten digits here, too few to tell n from n − 1.
        return min(math.fsum(masses(failures + 1, trials, False, hazard)), 1.0)
    return float(at_most(failures, trials, False, hazard))
