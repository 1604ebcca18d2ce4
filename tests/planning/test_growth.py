import doctest
from importlib.resources import files

import numpy as np
import pytest
from scipy import special

from surebound import InputError, growth
from surebound._planning import growth as module
from surebound._planning.falls import clearest_fall


def test_the_docstring_example():
    assert doctest.testmod(module) == (0, 2)


def test_reliawikis_example(run):
    # The curve is as ReliaWiki prints it. The floor was recomputed independently.
    path = files("surebound") / "_examples" / "growth.csv"
    answer = run("growth", path, "--json").json
    assert answer["floor"] == pytest.approx(0.553654, abs=1e-6)
    assert answer["lloyd_lipow"] == pytest.approx({"limit": 0.7157, "rate": 0.5309}, abs=1e-4)
    assert (len(answer["stages"]), answer["warnings"]) == (15, [])
    text = run("growth", path).out
    assert "at least 0.5536," in text
    assert "counted again" in " ".join(text.split())


@pytest.mark.parametrize("seed", range(20))
def test_the_curves_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    trials = rng.integers(1, 12, rng.integers(2, 7))
    failures = rng.binomial(trials, rng.choice([0, 0.1, 0.5, 1], len(trials)))
    stages = growth(zip(trials, failures, strict=True)).stages

    def likelihood(works):
        return (special.xlogy(trials - failures, works) + special.xlogy(failures, 1 - works)).sum(
            -1
        )

    first, limit = np.meshgrid(*[np.linspace(0, 1, 101)] * 2)
    grid = limit[..., None] - (limit - first)[..., None] / np.arange(1, len(trials) + 1)
    fitted = np.array([stage.lloyd_lipow for stage in stages])
    assert likelihood(fitted) >= likelihood(grid.clip(0, 1)).max() - 1e-9
    for k, stage in enumerate(stages):  # The max-min formula of isotonic regression.
        expected = max(
            min(1 - failures[i:j].sum() / trials[i:j].sum() for j in range(k + 1, len(trials) + 1))
            for i in range(k + 1)
        )
        assert stage.isotonic == pytest.approx(expected)


@pytest.mark.parametrize("truth", [(0.7, 0.7), (0.4, 0.7), (0.85, 0.9)])
def test_the_floor_holds_its_confidence(truth):
    def chance(failures, works):
        return special.comb(12, failures) * (1 - works) ** failures * works ** (12 - failures)

    floors = [growth([(24, total)]).floor for total in range(25)]
    assert growth([(12, 5), (12, 2)]).floor == floors[7]
    overstated = [(a, b) for a in range(13) for b in range(13) if floors[a + b] > truth[1]]
    assert sum(chance(a, truth[0]) * chance(b, truth[1]) for a, b in overstated) <= 0.1


def test_a_clear_fall_is_named_even_after_growth():
    (warning,) = growth([(40, 30), (40, 8), (40, 1), (40, 1), (40, 14)]).warnings
    assert "contradict growth: 2 of 80 failed in stages '3' to '4', then 14 of 40" in warning


def test_a_falling_curve_is_reported():
    assert "do not show growth" in growth([(10, 1), (10, 2), (10, 3)]).warnings[0]


def test_a_steady_product_is_seldom_said_to_have_got_worse():
    draws = np.random.default_rng(0).binomial(15, 0.2, (400, 6))
    falls = [clearest_fall((15,) * 6, row) for row in draws]
    assert sum(fall is not None for fall in falls) <= 0.05 * len(falls)


def test_edges():
    assert growth([(10, 0), (10, 0)]).lloyd_lipow.to_dict() == {"limit": 1, "rate": 0}
    assert growth([(5, 5), (5, 5)]).floor == 0
    alone = growth([(0, 0), (10, 1)])
    assert (alone.lloyd_lipow, alone.stages[0].estimate) == (None, None)
    assert alone.floor == pytest.approx(0.663152, abs=1e-6)
    assert "two stages" in repr(alone)


@pytest.mark.parametrize("stages", [[], [(0, 0)], [(3, 4)], [(1, 0, 0)], "stages.csv", 7])
def test_bad_stages_are_refused(stages):
    with pytest.raises(InputError):
        growth(stages)
