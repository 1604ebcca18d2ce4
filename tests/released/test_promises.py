"""What earlier releases promised. Names may be added to surface.json, but never taken out."""

import dataclasses
import inspect
import json
import re
import shutil
from pathlib import Path

import pytest

import surebound
from surebound._cli.main import COMMANDS, main

HERE = Path(__file__).parent
SURFACE = json.loads((HERE / "surface.json").read_text(encoding="utf-8"))

RUNS = {
    "assess": "assess pair.toml --compare",
    "assess production": "assess pair.toml --stage production",
    "life": "life duplicated.toml --method pavlov",
    "audit": "audit pair.toml --method normal",
    "size": "size --reliability 0.9 --good-reliability 0.97 --sequential",
    "plan": "plan pair.toml",
    "growth": "growth growth.csv",
    "programme": "programme programme.toml --evaluate flight=22",
    "example": "example",
    "assess two-sided": "assess pair.toml --two-sided --importance --method normal",
    "assess sequential": "assess study-76287c6.toml",
    "assess fit": "assess fit-76287c6.toml",
    "assess floor": "assess floor.toml",
    "assess mtbf": "assess rate.csv",
    "life exact": "life wear-out.toml",
    "audit rounds": "audit pair.toml --rounds 1 --method sequential --time-limit 2",
    "plan top-up": "plan pair.toml --reliability 0.95 --allow-failures _a=1",
    "growth in time": "growth hours.csv",
    "programme by duration": "programme programme-76287c6.toml --minimise duration",
    "report": "report pair.toml",
}
PAIR = """
requirement.reliability = 0.9
system.structure = "both"
blocks.both = "series(_a, _b)"
components = { _a = { trials = 9, failures = 0 }, _b = { trials = 12, failures = 0 } }
"""


def members(public):
    """A function's arguments, or a class's fields and methods."""
    if inspect.isfunction(public):
        return list(inspect.signature(public).parameters)
    if not dataclasses.is_dataclass(public):
        return list(vars(public("problem")))
    names = [*(field.name for field in dataclasses.fields(public)), *dir(public)]
    return [name for name in dict.fromkeys(names) if not name.startswith("_")]


def keys(value):
    """Every key at any depth, but for the names of these examples' own parts."""
    if isinstance(value, list):
        return set().union(*map(keys, value))
    if not isinstance(value, dict):
        return set()
    own = {k for k in value if not re.fullmatch(r"_.|both|y\d|bench_\d|ground|flight|.*-.*", k)}
    return own.union(*map(keys, value.values()))


def test_python_names():
    assert {name: members(getattr(surebound, name)) for name in surebound.__all__} == SURFACE[
        "python"
    ]
    assert [name for name in vars(surebound) if not name.startswith("_")] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = re.findall(r"^  (?:-\w(?: \S+)?, )?(--[\w-]+)", capsys.readouterr().out, re.M)
    assert sorted(flags) == SURFACE["flags"][command]


@pytest.mark.parametrize("name", RUNS)
def test_json_keys(name, run):
    Path("pair.toml").write_text(PAIR, encoding="utf-8")
    Path("floor.toml").write_text(f"system.floor = 0.5{PAIR}", encoding="utf-8")
    Path("rate.csv").write_text("component,hours,failures\n_a,900,1\n", encoding="utf-8")
    Path("hours.csv").write_text("stage,hours,failures\n1,90,5\n2,400,3\n3,300,1\n", "utf-8")
    for file in HERE.glob("*-76287c6.*"):
        shutil.copy(file, ".")
    for example in ("duplicated", "growth", "programme", "wear-out"):
        surebound.example(example)
    assert sorted(keys(run(*RUNS[name].split(), "--json").json)) == SURFACE["json"][name]


def test_a_study_in_format_1_opens_whole():
    study = surebound.load(HERE / "study-format-1.toml")
    assert (study.reliability, study.floor, study.system_trials, study.system_cost) == (
        0.8,
        0.5,
        3,
        500,
    )
    assert study.networks["bus"].directed
    assert dict(study.components) == {
        "igniter": surebound.PassFail(90, 0, cost=10, max_trials=200, batch=5, prior="jeffreys"),
        "pump": surebound.TimeOnTest(100, 0, operating_time=1.5, max_exposure=900, prior=(1, 2)),
        "bearing": surebound.TimeOnTest(failures=0, units=4, duration=6, shape=2),
        "gyro unit": surebound.TimeOnTest(failures=0, times=[410, (100, 3)]),
        "seal": surebound.PassFail(41, 1, cost=3),
        "cable": surebound.Known(0.999),
        "plug": surebound.Known(unreliability=1e-6),
        "bolt": surebound.Known(failure_rate=1e-5),
        "relay": surebound.PassFail(60, 0),
    }


def test_a_programme_in_format_1_opens_whole():
    programme = surebound.load_programme(HERE / "programme-format-1.toml")
    assert (programme.reliability, programme.max_duration, programme.budget) == (0.9, 120, 130)
    assert programme.test_types["flight"] == surebound.TestType(
        5, 1, ["ignition", "thrust"], duration=4, min_tests=3, max_tests=40, setup_cost=20
    )
    assert programme.parameters["thrust"] == surebound.Parameter(
        reliability=0.85, confidence=0.8, ceiling=0.95
    )
    assert programme.log == (surebound.LogEntry("flight", 6, failures={"ignition": 1}, fixed=True),)


def test_a_study_of_the_second_release_opens_whole():
    study = surebound.load(HERE / "study-76287c6.toml")
    assert (study.sequential, study.mission_time, study.title) == (True, 100, "Cooling loop")
    assert "standby(pump * 2, switch = relay)" in study.structure
    assert dict(study.components) == {
        "valve": surebound.PassFail(90, 1, planned=90, expected=0.999),
        "relay": surebound.PassFail(200, 0, planned=200),
        "pump": surebound.TimeOnTest(9000, 2, planned=9000, expected=0.98, common_cause=0.05),
        "fan": surebound.PassFail(60, 0, planned=60, common_cause=0.1),
        "bearing": surebound.TimeOnTest(
            times=[700, (1200, 12)], failure_times=[700], shape=(1, 3), planned=15000
        ),
        "belt": surebound.TimeOnTest(
            failures=0, units=10, duration=300, shape="rising", acceleration=4
        ),
        "seal": surebound.Known(mtbf=500000),
        "fuse": surebound.Known(0.999, common_cause=0.02),
    }


def test_a_table_of_the_second_release_opens_whole():
    gear = surebound.assess(surebound.load(HERE / "fit-76287c6.toml")).components["gear"]
    assert (gear.exposure, gear.failures) == (4950, 3)
    assert gear.shape_interval[0] < gear.shape < gear.shape_interval[1]


def test_a_programme_of_the_second_release_opens_whole():
    (entry,) = surebound.load_programme(HERE / "programme-76287c6.toml").log
    assert entry == surebound.LogEntry(
        "flight", 6, failures={"thrust": 1}, fixed=True, verify_with=["ground"]
    )


@pytest.mark.parametrize("arguments", ["--check pair.toml", "pair.toml --check --json"])
def test_check_takes_no_value_and_may_stand_before_the_file(arguments, run):
    Path("pair.toml").write_text(PAIR, encoding="utf-8")
    assert run("assess", *arguments.split()).status == 1
    assert run("assess", *arguments.split(), "--reliability", "0.5").status == 0
