"""Growth in time, and sizes in time on test. The stages' values were computed independently."""

import math

import numpy as np
import pytest
from scipy import stats

from flagged import refused
from surebound import growth, load_stages, size
from surebound._planning.falls import clearest_fall
from surebound._views.flags import FLAGS

STAGES = "stage,hours,failures|1,200,6|2,300,4|3,500,3"


@pytest.mark.parametrize(
    ("text", "times"),
    [
        (STAGES, None),
        ("hours,failures|200,6|300,4|500,3|Total,13", None),
        ("phase,km,failures|3,500,3|1,150,2|2,300,4|1,50,4", None),
        ("stage,cumulative hours,failures|C,1000,3|B,500,4|A,200,6", None),
        ("stage,cumulative hours,cumulative failures|1,200,6|2,500,10|3,1000,13", None),
        ("stage,hours,failures|1,200,6|2,500,10|3,1000,13", "totals"),
    ],
)
def test_stages_of_time(table, text, times):
    result = growth(load_stages(table(text), times=times))
    assert result.mtbf_floor == pytest.approx(52.748, abs=5e-4)
    assert result.crow_amsaa.shape == pytest.approx(0.46306, abs=5e-6)
    assert result.crow_amsaa.mtbf == pytest.approx(166.12, abs=5e-3)
    assert (result.floor, result.guarantee, result.warnings) == (None, "assumed", ())


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("hours|40|150|420", 420),
        ("failure no,time between failures|1,40|2,110|3,270", 420),
        ("hours,status|40,failed|150,failed|420,failed|900,end", 900),
    ],
)
def test_times_of_failure(table, text, end):
    shape = 3 / sum(math.log(end / time) for time in (40, 150, 420))
    given = growth(failure_times=[150, 40, 420], exposure=end)
    for result in (growth(load_stages(table(text))), given):
        assert result.crow_amsaa.to_dict() == pytest.approx(
            {"shape": shape, "mtbf": end / 3 / shape}
        )
        assert result.mtbf_floor == pytest.approx(end / stats.gamma.ppf(0.9, 4))


def test_the_command_and_its_plot(run, table):
    answer = run("growth", table(STAGES), "--json", "--plot", "g.svg").json
    assert set(answer["crow_amsaa"]) == {"shape", "mtbf"}
    assert answer["stages"][1] == {"name": "2", "exposure": 300, "failures": 4, "mtbf": 75}
    assert "Crow–AMSAA, shape 0.463" in table(STAGES).with_name("g.svg").read_text("utf-8")


def test_hours_given_as_trials_are_remarked(table):
    (warning,) = load_stages(table(STAGES), columns={"trials": "hours"})._origin.warnings
    assert "--column exposure=hours" in FLAGS(warning)
    both = table("stage,trials,hours,failures|1,9,200,6")
    assert load_stages(both).trials == (9,)
    assert load_stages(both, columns={"exposure": "hours"}).exposures == (200,)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours|40|20|420", "--times gaps"),
        ("failure no,hours|1,40|2,|3,90", "no time"),
        ("stage,hours|1,40|2,50", "--column failures"),
        ("hours,bugs|40,3|50,2", "may count failures"),
        ("stage,hours,failures|1,40,|2,50,1", "blank"),
        ("stage,hours,failures|1,0,2|2,50,1", "no running time"),
        ("stage,cumulative hours,failures|1,40,1|2,30,1|3,90,1", "cannot fall"),
        ("engine,hours|A,40|B,50|A,90", "own clock"),
        ("stage,part,hours,failures|1,a,5,0|1,b,5,0", "several components"),
    ],
)
def test_unclear_tables_are_refused(table, text, words):
    with refused(words):
        load_stages(table(text))


@pytest.mark.parametrize(
    ("stages", "words"),
    [
        ([(100, 20), (900, 2), (100, 15)], "contradict growth"),
        ([(100, 2), (100, 4)], "do not show growth"),
        ([(100, 5), (100, 0)], "curve needs"),
        ([(100, 0), (100, 2)], "curve needs"),
        ([(100, 0)], "curve needs"),
    ],
)
def test_warnings(stages, words):
    assert words in growth(stages, timed=True).warnings[0]


def test_a_steady_rate_is_seldom_said_to_have_risen():
    draws = np.random.default_rng(0).poisson([2, 6, 3, 9], (300, 4))
    assert sum(clearest_fall([2, 6, 3, 9], row, timed=True) is not None for row in draws) <= 15


def test_an_mtbf_is_shared_among_units(run):
    answer = run("size", "--mtbf", 1000, "--units", 8, "--failures", 2, "--json").json
    assert (answer["units"], answer["duration"]) == (8, pytest.approx(5322.32 / 8))
    assert repr(size(mtbf=1000, units=8)).startswith("Run 8 units for 287.824 each")


@pytest.mark.parametrize(
    ("question", "field"),
    [
        ({"mtbf": 1000, "good_mtbf": 2000}, "exposure"),
        ({"mtbf": 1000, "good_mtbf": 3000, "sequential": True, "units": 3}, "duration"),
        ({"reliability": 0.9, "mission_time": 50, "floor": 0.5}, "exposure"),
        ({"reliability": 0.9, "shape": 2, "units": 5}, "lifetimes"),
    ],
)
def test_acceleration_shortens_a_test_and_keeps_its_risks(question, field):
    plain, sped = size(**question), size(**question, acceleration=4)
    assert 4 * getattr(sped, field) == pytest.approx(getattr(plain, field), rel=1e-5)
    assert sped.consumer_risk == pytest.approx(plain.consumer_risk, rel=1e-4)
    assert "worth 4 times" in " ".join(repr(sped).split())


def test_acceleration_needs_a_time():
    assert size(0.95, 0.95, shape=2, lifetimes=0.5, acceleration=4).trials == 15
    with refused("--acceleration needs"):
        size(0.9, acceleration=4)
