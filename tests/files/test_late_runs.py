"""Runs that do not start from new, and units that are only inspected."""

import math

import pytest

from surebound import InputError, assess, load

LIFE_TABLE = """component,start,end,at risk,failed
m,1000,1100,50,1
m,1100,1200,49,1
m,1200,1300,48,2
"""
SESSIONS = "component,unit,hours,status\n" + "".join(
    f"m,{unit},{hours},running\n" for unit in "AB" for hours in (100, 90, 110)
)
LATE = "component,start,end,status,count\nm,1000,1100,running,90\nm,1000,1050,failed,10\n"


def study(tmp_path, table, shape=None, **settings):
    (tmp_path / "m.csv").write_text(table)
    keys = "" if shape is None else f"components.m.shape = {shape}\n"
    (tmp_path / "s.toml").write_text(f'tests = "m.csv"\nrequirement.mission_time = 100\n{keys}')
    return load(tmp_path / "s.toml", **settings)


def test_a_life_table_is_credited_only_from_its_first_start(tmp_path):
    # One unit for no time, one for 100 hours, and 48 up to the last start.
    assert study(tmp_path, LIFE_TABLE).components["m"].exposure == 100 + 48 * 200


@pytest.mark.parametrize(("table", "settings"), [(LIFE_TABLE, {}), (SESSIONS, {"times": "gaps"})])
def test_a_shape_below_one_refuses_runs_that_do_not_start_from_new(tmp_path, table, settings):
    with pytest.raises(InputError, match="do not start from new"):
        study(tmp_path, table, [0.5, 3], **settings)


def test_lives_that_each_end_in_a_failure_start_from_new(tmp_path):
    lives = "component,unit,hours,status\nm,A,400,failed\nm,A,100,running\n"
    result = assess(study(tmp_path, lives, 0.5, times="gaps"))
    assert math.log(result.lower_bound) == pytest.approx(-3.88972 / (2 + 1))


@pytest.mark.parametrize(
    ("table", "shape"), [("component,age,inspected,failed\nm,100,200,100\n", None), (LATE, 3)]
)
@pytest.mark.parametrize("asked", [{"two_sided": True}, {"stage": "production"}])
def test_time_that_is_understated_gives_no_upper_bound(tmp_path, table, shape, asked):
    with pytest.raises(InputError, match="needs all the running time"):
        assess(study(tmp_path, table, shape), **asked)
