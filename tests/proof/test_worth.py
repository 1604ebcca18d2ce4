"""What a test is worth under wear. Fits are checked against SciPy's own, or a plain likelihood."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from surebound import InputError, TimeOnTest, load
from surebound._analyses.probability_plot import probability_plot
from surebound._proof.worth import fit_of, worth

FAILED = [310, 520, 640, 780, 870, 960]


def fitted(table, text, **settings):
    path = table(f"tests = '{table(text).name}'|components.a.shape = 'fit'", name="s.toml")
    return load(path, **settings).components["a"]


@pytest.mark.parametrize("seed", range(20))
def test_a_range_is_worth_no_more_than_any_of_its_shapes(seed):
    rng = np.random.default_rng(seed)
    times, units = np.exp(rng.normal(0, 1, 4)), rng.integers(1, 200, 4)
    low, high = sorted(rng.uniform(0.2, 6, 2))
    part = TimeOnTest(times=list(zip(times, units, strict=True)), failures=0, shape=(low, high))
    found, grid = worth(part, 1.0, 0.1), np.linspace(low, high, 2001)
    sums = times ** grid[:, None] @ units
    assert sums.min() * (1 - 1e-5) < found.missions <= sums.min() * (1 + 1e-14)
    assert found.shape == pytest.approx(grid[sums.argmin()], abs=0.01)


def test_a_poor_search_still_gives_a_lower_bound(monkeypatch):
    part = TimeOnTest(times=[(0.5, 64), 2], failures=0, shape=(1, 5))  # 16, at the shape 3.
    assert worth(part, 1.0, 0.1) == pytest.approx((16, 3))
    monkeypatch.setattr(optimize, "brentq", lambda *_, **__: 2.5)
    assert 0 < worth(part, 1.0, 0.1).missions < 16


@pytest.mark.parametrize("shape", [2, (0.5, 4), "rising", "fit"])
def test_worth_falls_with_the_mission_and_acceleration_only_rescales(shape):
    part = TimeOnTest(units=40, duration=1000, failure_times=FAILED, shape=shape)
    quarter = [time / 4 for time in FAILED]
    sped = TimeOnTest(units=40, duration=250, failure_times=quarter, shape=shape, acceleration=4)
    lengths = (1, 100, 520, 521, 1000, 1001, 1e5)
    missions = [worth(part, length, 0.1).missions for length in lengths]
    assert missions == sorted(missions, reverse=True)
    assert [worth(sped, length, 0.1).missions for length in lengths] == pytest.approx(missions)


def test_a_run_of_just_one_mission_counts_whatever_its_rounding():
    part = TimeOnTest(units=5, duration=0.7, failures=0, shape="rising", acceleration=3)
    assert worth(part, 2.1, 0.1).missions == pytest.approx(5)
    assert worth(part, 2.1 * (1 + 1e-12), 0.1).missions == 0


@pytest.mark.parametrize(
    ("text", "data"),
    [
        (
            "hours,inspected,failed|100,50,1|200,40,3|400,30,9",
            {"left": [100] + [200] * 3 + [400] * 9, "right": [100] * 49 + [200] * 37 + [400] * 21},
        ),
        (
            "hours,at risk,failed|100,20,1|200,19,3|400,16,9",
            {"left": [100], "interval": [[100, 200]] * 3 + [[200, 400]] * 9, "right": [400] * 7},
        ),
        (
            "start,end,entering,failed|0,100,20,1|100,200,19,3|200,400,16,9",
            {"left": [100], "interval": [[100, 200]] * 3 + [[200, 400]] * 9, "right": [400] * 7},
        ),
        (
            "lower,upper,status,count|0,50,left,1|70,70,failed,1|90,200,interval,4|300,Inf,right,9",
            {"left": [50], "uncensored": [70], "interval": [[90, 200]] * 4, "right": [300] * 9},
        ),
        (
            "unit,hours,status|A,100,running|A,300,interval|B,80,left|C,250,failed|D,400,running",
            {"left": [80], "uncensored": [250], "interval": [[100, 300]], "right": [400]},
        ),
    ],
)
def test_inspections_are_fitted_as_scipy_does(table, text, data):
    fit = fit_of(fitted(table, text))
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(**data), 1.5, floc=0, scale=300)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-3)


def test_the_limits_are_where_the_profile_likelihood_has_fallen(table):
    text = "id,hours,status|P,900,start|P,950,failed|P,990,failed|P,1000,end|Q,80,failed|Q,700,end"
    fit = fit_of(fitted(table, text))

    def likelihood(k, log_hazard):  # With that hazard at the age 500.
        rate = math.exp(log_hazard) / 500**k
        watched = 1000**k - 900**k + 700**k
        return 3 * math.log(rate * k) + k * math.log(950 * 990 * 80) - rate * watched

    def fall(function, bounds):
        best = optimize.minimize_scalar(lambda x: -function(x), bounds=bounds)
        return 2 * (likelihood(fit.shape, fit.log_hazard(500)) + best.fun)

    limit = fit.log_hazard_bound(500, 0.1)
    assert limit > fit.log_hazard(500)
    assert fall(lambda k: likelihood(k, limit), (0.1, 20)) == pytest.approx(stats.chi2.ppf(0.8, 1))
    assert fit.band(np.array([500.0]), 0.1)[1] == pytest.approx(limit, abs=0.01)
    for end in fit.shape_interval(0.1):
        fallen = fall(lambda x, k=end: likelihood(k, x), (-20, 9))
        assert fallen == pytest.approx(stats.chi2.ppf(0.9, 1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours,status,count|500,failed,1|900,running,9", "two failures"),
        ("hours,status,count|500,failed,3|900,running,9", "at one time"),
        ("hours,inspected,failed|100,50,0|200,40,3", "at one time"),
        ("hours,inspected,failed|100,50,9|200,40,2", "no one Weibull shape"),
        ("hours,inspected,failed|100,5,5|200,4,4", "no running time"),
        ("lower,status,count|10,interval,3|20,interval,3|90,right,9", "when each unit failed"),
    ],
)
def test_what_cannot_be_fitted_is_refused(table, text, words):
    with pytest.raises(InputError, match=words) as error:
        fit_of(fitted(table, text))
    assert "[1, 3]" in str(error.value) or words == "no running time"


def test_the_points_of_the_plot(table):
    exact = probability_plot(TimeOnTest(times=[1, 2, 3, 4], failure_times=[1, 3]))
    assert np.exp(exact.log_hazards) == pytest.approx([1 / 8, 1 / 4 + 1 / 4])
    assert list(exact.suspensions) == [2, 4]
    # The share failed cannot fall, so the first two inspections are pooled.
    text = "hours,inspected,failed|100,1000,30|200,1000,10|400,1000,100"
    found = probability_plot(fitted(table, text))
    assert list(found.ages) == [100, 400]
    assert -np.expm1(-np.exp(found.log_hazards)) == pytest.approx([0.02, 0.1], rel=0.01)
