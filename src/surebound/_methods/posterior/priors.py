"""Each component's posterior: a beta for pass/fail results, a gamma for time on test."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from surebound._methods.posterior.table import Floats, Grid, Law, odds_of
from surebound._model.errors import InputError, NotApplicableError
from surebound._model.evidence import PassFail, Prior, TimeOnTest
from surebound._model.study import Study
from surebound._proof.problem import Problem
from surebound._proof.quantiles import beta_quantile, gamma_quantile

_PSEUDO_COUNT = {"uniform": 1.0, "jeffreys": 0.5}
_UNDERFLOW = 1e-250


@dataclass(frozen=True)
class BetaPosterior:
    """The reliability is Beta(a, b)."""

    a: float
    b: float

    def odds(self, scores: Floats) -> Floats:
        """The log-odds of failure at normal scores."""
        a, b = self.a, self.b
        if a < b:
            return -BetaPosterior(b, a).odds(-scores)
        # SciPy's inverse is slow and loses digits for huge counts, where limits are near exact.
        if a > 1e5 * max(b, 1):
            return GammaPosterior(b, a + (b - 1) / 2).odds(scores)
        if b > 1e6:
            return _nearly_normal_odds(a, b, scores)
        log_q = _log_beta_quantile(b, a, scores)
        near_one = log_q > -0.01
        log_p = np.log(-np.expm1(np.minimum(log_q, -0.01)))
        if near_one.any():
            log_p[near_one] = _log_beta_quantile(a, b, -scores[near_one])
        return log_q - log_p

    def moments(self) -> tuple[float, float, float]:
        """The mean reliability, the mean unreliability and the standard deviation."""
        total = self.a + self.b
        works, fails = self.a / total, self.b / total
        return works, fails, math.sqrt(works * fails / (total + 1))


@dataclass(frozen=True)
class GammaPosterior:
    """The hazard of one mission is Gamma(shape), divided by `missions`."""

    shape: float
    missions: float

    def odds(self, scores: Floats) -> Floats:
        """The log-odds of failure at normal scores."""
        near_zero = (special.log_ndtr(scores) + math.lgamma(self.shape + 1)) / self.shape
        log_x = _log_quantile(partial(gamma_quantile, self.shape), scores, near_zero)
        return odds_of(np.exp(np.minimum(log_x - math.log(self.missions), 700)))

    def moments(self) -> tuple[float, float, float]:
        """The mean reliability, the mean unreliability and the standard deviation."""
        n = self.missions
        log_mean = -self.shape * math.log1p(1 / n)
        log_square = -self.shape * math.log1p(2 / n)
        variance = math.exp(log_square) * -math.expm1(-self.shape * math.log1p(1 / (n * (n + 2))))
        return math.exp(log_mean), -math.expm1(log_mean), math.sqrt(variance)


@dataclass(frozen=True)
class Certain:
    """A hazard with no uncertainty."""

    hazard: float

    def odds(self, scores: Floats) -> Floats:
        """The log-odds of failure, the same at every score."""
        return odds_of(np.full(len(scores), self.hazard))

    def moments(self) -> tuple[float, float, float]:
        """The reliability, the unreliability and a standard deviation of 0."""
        return math.exp(-self.hazard), -math.expm1(-self.hazard), 0.0


Conjugate = BetaPosterior | GammaPosterior | Certain


def posteriors(study: Study, problem: Problem, default: str) -> dict[str, Conjugate]:
    """Each component's posterior, from its own prior or else the default one."""
    result: dict[str, Conjugate] = {}
    columns = problem.size.tolist(), problem.failures.tolist(), problem.known.tolist()
    for name, size, failures, known in zip(problem.system.components, *columns, strict=True):
        component = study.components[name]
        if not math.isnan(known):
            result[name] = Certain(known)
        elif isinstance(component, TimeOnTest):
            shape, missions = gamma_prior(study, name, component, default)
            # With no running time at all the posterior is improper, and drifts to certain failure.
            missions += size
            result[name] = (
                GammaPosterior(shape + failures, missions) if missions else Certain(math.inf)
            )
        else:
            own = component.prior if isinstance(component, PassFail) else None
            a, b = _beta_prior(name, own or default)
            result[name] = BetaPosterior(a + (size - failures), b + failures)
    return result


def tabulated(components: dict[str, Conjugate], grid: Grid) -> dict[str, Law]:
    """Each posterior as a table. Equal posteriors get the same table, to be worked on once."""
    laws = {each: Law.of(each.odds(grid.scores)) for each in set(components.values())}
    return {name: laws[posterior] for name, posterior in components.items()}


def gamma_prior(
    study: Study, name: str, component: TimeOnTest, default: str
) -> tuple[float, float]:
    """The shape of a component's gamma prior, and the missions that it is worth."""
    prior = component.prior or default
    if isinstance(prior, str):
        return _PSEUDO_COUNT[prior], 0.0
    shape, exposure = prior
    if exposure and component.shape != 1:
        raise NotApplicableError(
            "with a Weibull shape, a prior's exposure does not say what the prior is worth",
            'Use "uniform" or "jeffreys", and add any earlier running times to times.',
            f"components.{name}.prior",
        )
    return shape, exposure / (component.operating_time or study.mission_time or math.inf)


def _beta_prior(name: str, prior: Prior) -> tuple[float, float]:
    if isinstance(prior, str):
        return _PSEUDO_COUNT[prior], _PSEUDO_COUNT[prior]
    if prior[1] == 0:
        problem = "a beta prior with b = 0 claims that the component cannot fail"
        raise InputError(problem, "Give two numbers above 0.", f"components.{name}.prior")
    return prior


def _log_beta_quantile(a: float, b: float, scores: Floats) -> Floats:
    near_zero = (special.log_ndtr(scores) + math.log(a) + special.betaln(a, b)) / a
    return _log_quantile(partial(beta_quantile, a, b), scores, near_zero)


def _log_quantile(quantile: Callable[..., Floats], scores: Floats, near_zero: Floats) -> Floats:
    """ln of the quantiles at normal scores. `near_zero` stands in where they underflow."""
    tail, low = special.ndtr(-np.abs(scores)), scores < 0
    x = np.empty_like(tail)
    x[low] = quantile(tail[low], upper=False)
    x[~low] = quantile(tail[~low], upper=True)
    return np.where(x > _UNDERFLOW, np.log(np.maximum(x, _UNDERFLOW)), near_zero)


def _nearly_normal_odds(a: float, b: float, z: Floats) -> Floats:
    """The Cornish–Fisher expansion, from the cumulants of ln Gamma(b) − ln Gamma(a)."""
    mean, variance, third, fourth = (
        float(special.polygamma(n, b) - (-1) ** n * special.polygamma(n, a)) for n in range(4)
    )
    skew, excess = third / variance**1.5, fourth / variance**2
    second_order = excess * (z**3 - 3 * z) / 24 - skew**2 * (2 * z**3 - 5 * z) / 36
    return np.asarray(mean + math.sqrt(variance) * (z + skew * (z**2 - 1) / 6 + second_order))
