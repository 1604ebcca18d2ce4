"""The examples of Lukin and Sukhoruchenkov (2010). Values are recomputed independently."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from posteriors import FIVE, five_elements, solve, warned
from surebound import PassFail, Study
from surebound._methods.posterior.records import Equivalent


@pytest.fixture(scope="module")
def five():
    return solve(five_elements())


@pytest.mark.parametrize(
    ("name", "mean", "sd", "bound", "a", "b"),
    [
        ("start", 0.970, 0.017, 0.947, 96, 3.0),
        ("main_line", 0.870, 0.045, 0.81, 47, 7),  # The paper's bound of 0.748 is a misprint.
        ("feed", 0.983, 0.010, 0.970, 197, 3.4),  # The paper has Beta(194, 3.5).
    ],
)
def test_blocks_of_the_five_elements(five, name, mean, sd, bound, a, b):
    block = five.details["blocks"][name]
    assert (block.mean, block.sd, block.lower_bound) == pytest.approx((mean, sd, bound), abs=0.002)
    assert (block.beta.a, block.beta.b) == pytest.approx((a, b), rel=0.04)


def test_system_of_the_five_elements(five):
    details = five.details
    found = details["estimate"], details["sd"], five.reliability
    assert found == pytest.approx((0.9531, 0.0192, 0.9274), abs=0.0003)
    assert details["equivalent"].trials == pytest.approx(122, abs=3)
    assert details["equivalent"].failures == 5
    assert details["_posterior"].lower_bound == five.reliability
    assert (five.guarantee, five.warnings) == ("assumed", ())


def test_three_independent_pairs():
    pairs = {f"{name}{i}": FIVE[name] for name in ("igniter", "controller") for i in range(3)}
    bound = solve(Study(pairs))
    found = bound.details["estimate"], bound.details["sd"], bound.reliability
    assert found == pytest.approx((0.912, 0.028, 0.875), abs=0.002)
    assert bound.details["equivalent"].trials == pytest.approx(100, abs=1)
    assert bound.details["equivalent"].failures == 8


def test_priors_add_up_along_a_series():
    bound = solve(Study({f"c{i}": PassFail(29, 0) for i in range(100)}, confidence=0.95))
    assert round(bound.reliability, 2) == 0.02
    assert bound.hazard == pytest.approx(stats.gamma.isf(0.05, 100) / 30, rel=1e-4)
    assert warned(bound, "The priors, not the tests, decide")


def test_a_pass_fail_component_is_its_own_beta(five):
    valve = five.details["components"]["valve"]["posterior"]
    assert (valve.beta.a, valve.beta.b) == (49, 3)
    assert valve.equivalent == Equivalent(trials=50, failures=2)
    assert (valve.mean, valve.sd) == pytest.approx((49 / 52, stats.beta.std(49, 3)))
    fails, height = np.array(valve._curve).T
    assert height == pytest.approx(stats.beta.pdf(fails, 3, 49), rel=0.005)


def test_time_on_test_is_a_gamma(five):
    pump, hazard = five.details["components"]["pump"]["posterior"], stats.gamma(4, scale=1 / 50)
    assert pump.lower_bound == pytest.approx(np.exp(-hazard.isf(0.1)), rel=1e-9)
    assert pump.mean == pytest.approx(hazard.expect(lambda h: np.exp(-h)))
    assert pump.sd**2 == pytest.approx(hazard.expect(lambda h: np.exp(-2 * h)) - pump.mean**2)


def test_the_beta_is_the_least_squares_fit(five):
    """The density of the feed's unreliability by plain quadrature, fitted by SciPy."""
    h = np.linspace(0, 1, 2001)
    valve = stats.beta.pdf(np.exp(-h), 49, 3) * np.exp(-h)
    line = np.convolve(valve, stats.gamma.pdf(h, 4, scale=1 / 50))[1 : len(h)] * h[1]
    q, line_fails = np.linspace(1e-5, 0.1, 500), -np.expm1(-h[1:])
    backup = np.minimum(q[:, None] / line_fails, 1 - 1e-12)
    backup_density = stats.gamma.pdf(-np.log1p(-backup), 5, scale=1 / 35) / (1 - backup)
    density = integrate.trapezoid(line * backup_density / line_fails, h[1:])
    fit, _ = optimize.curve_fit(lambda x, a, b: stats.beta.pdf(x, b, a), q, density, (190, 3))
    beta = five.details["blocks"]["feed"].beta
    assert (beta.a, beta.b) == pytest.approx(fit, rel=1e-3)


def test_whole_system_tests_update_the_fitted_beta(five):
    bound = solve(five_elements(system_trials=20, system_failures=1))
    a, b = five.details["beta"].a + 19, five.details["beta"].b + 1
    assert (bound.details["beta"].a, bound.details["beta"].b) == pytest.approx((a, b))
    assert bound.reliability == pytest.approx(stats.beta.ppf(0.1, a, b), abs=1e-6)
    assert bound.details["estimate"] == pytest.approx(a / (a + b))
    assert bound.details["equivalent"].trials == five.details["equivalent"].trials + 20
    assert bound.details["blocks"] == five.details["blocks"]
    assert "whole-system tests" in bound.basis


def test_element_4_is_near_the_papers_own_beta_and_not_its_misprint():
    found = solve(Study({"pump": FIVE["pump"]}, mission_time=2)).details
    own = stats.beta(48, 4)
    assert (own.mean(), own.std()) == pytest.approx((0.923, 0.037), abs=5e-4)
    # The gamma density of 3 failures in 50 missions has the moments (50 / (50 + k)) ** 4.
    mean = (50 / 51) ** 4
    assert (found["estimate"], found["sd"]) == pytest.approx(
        (mean, ((50 / 52) ** 4 - mean**2) ** 0.5)
    )
