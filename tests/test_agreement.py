"""The commands agree with each other, on seeded studies that mix all kinds of evidence."""

import json
import random
from dataclasses import replace

import pytest

from surebound import Known, PassFail, Study, TimeOnTest, assess, life, load, plan, report
from surebound._cli.main import main
from surebound._model import numbers
from surebound._workbench import analyses as workbench

STRUCTURES = (
    "series(a, b, parallel(t * 2), k)",
    "series(a, t, parallel(b, k))",
    "series(k_of_n(2, t * 3), a, b, k)",
)
EXTRAS = (
    {},
    {"system_trials": 25, "system_failures": 0},
    {"system_trials": 40, "system_failures": 1},
    {"floor": 0.6},
    {"sequential": True},
    {"sequential": True, "system_trials": 30, "system_failures": 1},
    {"common_cause": 0.1},
    {"shape": "rising"},
)
MET_WITH_A_SAWTOOTH = """
[requirement]
reliability = 0.95
mission_time = 2

[system]
structure = "series(igniter, valve, controller, parallel(pump * 2), nozzle)"

[components]
igniter = { trials = 50, failures = 0 }
valve = { trials = 97, failures = 1 }
controller = { exposure = 98.9934, failures = 0 }
pump = { exposure = 40, failures = 1 }
nozzle = { trials = 50, failures = 0 }
"""


def mixed(seed):
    rng, keys = random.Random(seed), dict(EXTRAS[seed % len(EXTRAS)])
    wear = {"shape": keys.pop("shape", 1), "common_cause": keys.pop("common_cause", None)}
    runs = [(rng.uniform(3, 12), rng.randint(8, 30)), (1.5, 4)]
    parts = {
        "a": PassFail(rng.randint(30, 90), rng.randint(0, 1)),
        "b": PassFail(rng.randint(30, 90), rng.randint(0, 2)),
        "t": TimeOnTest(times=runs, failures=rng.randint(0, 2), **wear),
        "k": Known(failure_rate=1e-3),
    }
    return Study(parts, STRUCTURES[seed % len(STRUCTURES)], mission_time=2, **keys)


def passing(part, amount):
    """The component after further tests that all pass. Further units run as long as the longest."""
    if not amount:
        return part
    if isinstance(part, PassFail):
        return replace(part, trials=part.trials + amount)
    length = amount if part.shape == 1 else max(time for time, _ in part.times)
    return replace(part, times=[*part.times, (length, round(amount / length))])


def requiring(study, share):
    """The study, asked for this share of the unreliability that its results show."""
    # The sequential weights follow the requirement, so it is put in the study and not overridden.
    return replace(study, reliability=round(1 - share * assess(study).unreliability_bound, 6))


@pytest.mark.parametrize("seed", range(16))
def test_the_life_covers_the_mission_just_where_the_requirement_is_met(seed):
    study = requiring(mixed(seed), (1.002, 0.97)[seed // len(EXTRAS)])
    verdict, found = assess(study), life(study)
    assert (found.life >= study.mission_time) == verdict.met
    if verdict.guarantee == "proved":
        assert (found.guarantee, found.proved_life) == ("proved", found.life)


@pytest.mark.parametrize("seed", range(8))
def test_a_plan_passes_its_assessment_with_the_figure_that_it_promised(seed):
    study = requiring(mixed(seed), 0.8)
    found = plan(study)
    parts = {
        name: passing(part, found.additional.get(name)) for name, part in study.components.items()
    }
    verdict = assess(replace(study, components=parts))
    assert verdict.met
    assert verdict.guarantee == found.guarantee
    assert verdict.lower_bound == pytest.approx(found.lower_bound, rel=1e-12)


@pytest.mark.parametrize("seed", [2, 4])
def test_the_report_and_the_workbench_give_the_figures_of_the_commands(seed):
    study = requiring(mixed(seed), 1.1)
    verdict, found, page = assess(study), life(study), report(study)
    assert (page.assessment.lower_bound, page.life.life) == (verdict.lower_bound, found.life)
    assert repr(verdict).splitlines()[0] == repr(page).splitlines()[0]
    (shown,) = workbench.verdict(study, {})
    assert shown.figure == numbers.bound(verdict.lower_bound)
    assert shown.summary.headline == repr(verdict).splitlines()[0]
    assert next(workbench.life(study, {})).summary.headline == repr(found).splitlines()[0]


def test_a_met_requirement_has_a_life_though_shorter_missions_would_rank_worse(tmp_path, capsys):
    path = tmp_path / "study.toml"
    path.write_text(MET_WITH_A_SAWTOOTH)
    assert main(["assess", str(path), "--check", "proved"]) == 0
    assert not assess(load(path), mission_time=0.01).met
    capsys.readouterr()
    main(["life", str(path), "--json"])
    found = json.loads(capsys.readouterr().out)
    assert found["life"] == found["proved_life"] >= 2
