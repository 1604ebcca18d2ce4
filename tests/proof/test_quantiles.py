"""Every limit against its own distribution function, whatever SciPy's inverses give."""

import math

import numpy as np
import pytest
from scipy import special, stats

from surebound._proof import quantiles
from surebound._proof.distributions import binomial_hazard, poisson_mean

FAILURES = [*range(1, 12), 30, 99, 100, 998, 999, 1000, 1001, 4999, 9999, 10_000]


@pytest.mark.parametrize("alpha", [0.5, 0.1, 0.05, 1e-6])
def test_a_sweep_of_counts(alpha):
    for failures in FAILURES:
        assert stats.poisson.cdf(failures, poisson_mean(failures, alpha)) == pytest.approx(
            alpha, rel=1e-8
        )
        sizes = np.array([34_784, *(failures + np.geomspace(3, 1e9, 40).round())])
        fails = [-math.expm1(-binomial_hazard(n, failures, alpha)) for n in sizes]
        assert stats.binom.cdf(failures, sizes, fails) == pytest.approx(alpha, rel=1e-6)


@pytest.mark.parametrize("wrong", [np.nan, 0.0, 0.5])
@pytest.mark.parametrize("upper", [False, True])
def test_a_wrong_inverse_is_solved_again(wrong, upper, monkeypatch):
    def each():
        tails = np.array([1e-12, 0.1])
        beta = quantiles.beta_quantile(3, 40, tails, upper=upper)
        return [
            *beta,
            *quantiles.gamma_quantile(7, tails, upper=upper),
            quantiles.normal_quantile(0.9),
        ]

    right = each()
    for name in ("betaincinv", "betainccinv", "gammaincinv", "gammainccinv", "ndtri"):
        monkeypatch.setattr(special, name, lambda *given: np.full(np.shape(given[-1]), wrong))
    assert each() == pytest.approx(right, rel=1e-11)
