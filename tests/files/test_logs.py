"""Logs as they are really kept. Expected values are added up from the table beside them."""

import math
import random

import pytest
from scipy.special import gammaincinv

from flagged import refused
from spreadsheets import WORKBOOKS, write_workbook
from surebound import InputError, PassFail, TimeOnTest, load, load_stages
from surebound._views.flags import FLAGS

REPAIRS = (
    "component,id,hours,status|fan,A,300,failed|fan,A,700,failed|fan,A,900,failed|"
    "fan,A,1000,running|fan,B,600,failed|fan,B,1000,running"
)
RISING = "component,hours,failure count|fan,40,1|fan,150,2|fan,420,3|fan,800,4|fan,1500,5"


def only(study):
    (evidence,) = study.components.values()
    return evidence


def said(study):
    return " ".join(map(FLAGS, study._origin.notes))


def warned(study):
    return " ".join(map(FLAGS, study._origin.warnings))


@pytest.mark.parametrize(
    ("text", "flags", "exposure", "failures"),
    [
        (REPAIRS, [], 2000, 4),
        (REPAIRS, ["--times", "gaps"], 4500, 4),
        (REPAIRS, ["--column", "unit="], 4500, 4),
        (RISING, ["--times", "totals"], 1500, 5),
        (RISING, ["--times", "clock"], 1500, 15),
        ("part,hours,inspected,failed|a,100,50,0|a,200,40,1|a,400,30,2", [], 24_000, 3),
        ("hours,status|120,failed|500,running|500,running", [], 1120, 1),
        ("rig,hours,failures|X,100,1|X,300,0", ["--column", "unit=rig"], 300, 1),
    ],
)
def test_the_bound_is_the_chi_squared_one(run, table, text, flags, exposure, failures):
    answer = run("assess", table(text), "--mission-time", 10, "--json", *flags).json
    expected = math.exp(-10 * gammaincinv(failures + 1, 0.9) / exposure)
    assert answer["lower_bound"] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "heading",
    [
        *("id", "Unit", "engine", "Vehicle No.", "asset_tag", "S/N", "Serial number", "machineID"),
        *("Tail #", "pump id", "Fan no", "заводской номер"),
    ],
)
def test_a_unit_is_known_by_its_heading(table, heading):
    study = load(table(REPAIRS.replace("id", heading)))
    assert only(study) == TimeOnTest(2000, 4)
    assert "--times gaps" in said(study)
    assert not warned(study)


@pytest.mark.parametrize("heading", ["lot no", "Test ID", "operator id", "site"])
def test_a_label_is_no_unit(table, heading):
    assert only(load(table(REPAIRS.replace("id", heading)))) == TimeOnTest(4500, 4)


@pytest.mark.parametrize(
    ("text", "exposure", "failures"),
    [
        # Repair histories
        ("id,age,event|1,100,1|1,300,0|2,50,1|2,80,1|2,400,0", 700, 3),
        ("Engine ID,Days,Event|1,761,End|2,98,Replacement|2,667,End", 1428, 1),
        ("serial,hours,status|K1,300,running|K1,200,failed|K1,100,failed", 300, 2),
        ("unit,hours,status|K1,100,failed|,200,failed|k1 ,300,running|K2,100,running", 400, 2),
        ("id,engine,hours,status|1,A,100,failed|2,A,300,running|3,B,50,running", 350, 1),
        ("unit,hours,event,count|1,200,repair,2|1,300,end,1", 300, 2),
        ("device,hours,status|D1,100,failed|D1,300,running", 300, 1),
        ("failure no,cumulative hours,status|1,10,failed|2,50,failed|3,200,failed", 200, 3),
        ("plane,time between failures,status|7,15,failed|7,194,failed", 209, 2),
        # Stated starts
        ("id,tstart,tstop,event|1,0,100,1|1,100,250,0|2,120,400,0|2,50,80,1", 560, 2),
        ("unit,start,hours,status|1,200,300,failed|1,200,700,running|2,0,100,running", 600, 1),
        ("unit,start,hours,status|1,200,300,failed|1,,700,running", 500, 1),
        ("serial,Hours (start),Hours (end),failures|1,100,200,1|1,200,500,0", 400, 1),
        ("unit,hours,event|1,100,start|1,200,repair|1,300,end|1,500,start|1,600,end", 300, 1),
        ("entry,exit,dead|10,20,1|30,50,0", 30, 1),
        ("start,hours,failures|2024-01-01,100,1", 100, 1),
        # Fleets
        ("vehicle,odometer,failures|V1,1000,0|V2,500,1|V1,2500,1|V2,900,0", 3400, 2),
        ("part,truck,odometer_km,status|a,T,1000,ok|a,T,2000,failed|a,T,3000,ok", 3000, 1),
        ("asset,hour meter,repairs|A1,100,1|A1,300,0|A1,250,1", 300, 2),
        ("unit,hours,failures|1,10,0|1,20,0|1,30,1|1,4,0|1,50,0|1,60,0", 60, 1),
        ("serial,cumulative hours,failures|A1,100,1|A2,50,0", 150, 1),
        ("cumulative hours,cumulative failures|900,2|300,2|100,1", 900, 2),
        # Life data
        ("part,hours,event|a,100,Fail|a,900,Censored", 1000, 1),
        ("part,hours,status,what|a,100,closed,failure|a,200,open,censored", 300, 1),
        ("km,mode,outcome|40,leak,failed|60,crack,failed|90,censored,censored", 190, 2),
        ("Kilometers,Failure Mode|60,seal|70,Censored|90,C|10,none", 230, 2),
        ("Hours,Censoring Indicator,Count|50,Right,10|230,Failed,1", 730, 1),
        ("Number in State,State F or S,Time to F or S|1,F,100|4,S,300", 1300, 1),
        ("cycles,runout|1000,0|9000,1", 10_000, 1),
        ("Fan tests|Status,Approved||hours,status|10,failed|20,running||Source: lab", 30, 1),
        # Inspections
        ("Hours.L,Hours.U,Status,Count|0,100,Left,1|100,200,Interval,2|200,,Right,7", 1600, 3),
        ("hours,status,count|40,right,10|100,left,4|100,right,5", 900, 4),
        ("hours,inspected,failures|400,2021,0|1000,2023,1", 1400, 1),
        ("hours,inspected,failures|400,01.02.2021,0", 400, 0),
        ("hours,inspected,cracked|400,10,0|1000,5,1", 8000, 1),
        ("age_months,n_inspected,passed|6,20,20|12,10,9", 228, 1),
        ("age,units,failed|1,10,0|2,12,3", 28, 3),
        ("age,tested,failed|1,10,0|2,12,1", 32, 1),
        ("hours,inspected,failed|100,50,1|200,49,2|300,47,0", 14_300, 3),
        ("hours,inspected,cumulative failures|100,50,1|200,50,3|300,50,3", 14_300, 3),
        ("time,at risk,failures|5,10,1|8,9,1|12,6,0", 93, 2),
        ("start,end,entering,failed|0,100,10,1|100,200,7,1", 700, 2),
    ],
)
def test_layouts_of_running_time(table, text, exposure, failures):
    assert only(load(table(text))) == TimeOnTest(exposure, failures)


@pytest.mark.parametrize(
    "text",
    [
        "Report|result|pass|fail|pass",
        "flight,date,Launch Outcome|1,2020-01-01,Success|2,2020-02-01,Failure|3,2020-03-01,Success",
        "lot,tests,failures|A,2,1|B,1,0|Total,3,1",
        "damage,result|none,pass|total,fail|none,pass",
        "part,inspected,failed|a,2,0|a,1,1",
        "part,age,tested,failed|a,5,2,0|a,7,1,1",
        "part,odometer,result|a,5,pass|a,7,fail|a,9,pass",
        "part,age,result|a,5,pass|a,7,fail|a,9,pass",
        "part,lower,upper,reading,failed|a,1,3,2,0|a,1,3,5,1|a,1,3,2,0",
        "cumulative trials,cumulative failures|1,0|3,1",
    ],
)
def test_layouts_of_trials(table, text):
    assert only(load(table(text))) == PassFail(3, 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RISING, "--times totals"),
        ("unit,hours,failures|1,100,1|1,200,2|1,300,3", "--times totals"),
        ("unit,hours,status|A,194,failed|A,15,failed|A,41,failed", "rise and fall"),
        ("hours,status|100,failed|200,failed|300,running", "--times clock"),
        (REPAIRS.replace("id", "Lok"), "--column unit=Lok"),
        ("bus,claim no,km,failures|1,7,10,1|1,7,10,1|1,8,30,0", "--column unit=bus"),
        ("hours,inspected,failed|6,20,0|12,20,1|18,20,1", "the same number"),
        ("start,end,status,count|0,100,failed,1|0,200,running,7", "--column exposure=start"),
        ("part,hours,status,weight|a,5,failed,3|a,9,running,40", "numbers under 'weight'"),
        ("part,start,hours,failures|a,45000,100,1", "numbers under 'start'"),
        ("id,month,event|1,5,0|2,9,1", "numbers under 'month'"),
        ("part,result,x|" + "a,pass,|" * 3000 + "a,fail,7", "numbers under 'x'"),
        ("part,result,leak check|a,pass,ok|a,pass,fail", "'leak check' tells of failures"),
        ("part,hours,status|seal,5,failed|censored,9,censored", "'censored' is an outcome"),
        ("id,age,event|1,5y 3m,0|2,9y,1", "numbers under 'age'"),
        ("fitted,removed,event|2020-01-01,2021-05-01,1", "from one date to another"),
        ("model,hours,status|X1,5,failed|X2,9,running", "--column component=model"),
        ("lot,tests,failures|A,50,1|B,20,0|,70,1", "equals all the others"),
    ],
    ids=lambda value: value[:40],
)
def test_doubts_are_warnings(table, text, words):
    assert words in warned(load(table(text)))


@pytest.mark.parametrize(
    "text",
    [
        "no,part,lot,year,serial,tests,failures,Failed (%)|1,a,7,2020,55,10,1,10|"
        "2,a,8,2021,56,5,0,0|3,a,9,2021,57,5,0,0",
        "part,unit,hours,failures|a,P1,9000,1|a,P2,8000,2|a,P3,300,9",
        "hours,status,mode,date|10,failed,leak,2024-01-01|20,running,,2024-01-02|30,running,,",
    ],
)
def test_plain_tables_are_quiet(table, text):
    assert not warned(load(table(text)))


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        ("ref,rocket,code,owner|1,Alpha,O,firm|2,Alpha,F,state", {}, "row 1: .* 'ref', 'rocket'"),
        ("rocket,code,owner|Alpha,O,firm|Alpha,X,state", {}, "row 1: .* 'rocket', 'code'"),
        (
            "km,mode,outcome|40,leak,failed|90,censored,censored",
            {"columns": {"component": "mode"}},
            "B3.*'censored' is an outcome.*failure modes",
        ),
        (
            RISING,
            {"columns": {"unit": "hours", "exposure": "Hours"}},
            "two roles, unit and exposure",
        ),
        (RISING, {"times": "sum"}, "times.*clock"),
        ("hours,failures|10,2|20,1", {"times": "totals"}, "B3.*cannot fall"),
        ("hours,status|10,failed", {"structure": "series(a, b)"}, "there are several: a, b"),
        ("system,hours,failures|pump,50,1|valve,20,0", {}, "--column component=system"),
        ("lot,tests,failures|A,5,1|A,5,0|A Total,10,1", {}, "row 4.*may add up"),
        ("time,cens|10,1|20,0", {}, "does not say whether"),
        ("id,age,status|1,5,ok|2,9,failed", {}, "--column exposure=age"),
        ("id,start,stop,event|1,50,20,1", {}, "B2.*start is after the end"),
        ("hours,event|5,start|9,end", {}, "--column unit=HEADING"),
        ("unit,hours,failures|1,10,|1,30,1", {}, "C2.*blank"),
        ("hours,inspected,failed|10,5,6", {}, "more than the 5"),
        ("hours,inspected,failed|,5,1|9,5,0", {}, "A2.*blank"),
        ("hours,tested,failed|100,10,0", {}, "--column inspected=HEADING"),
    ],
)
def test_refusals_point_the_right_way(table, text, settings, words):
    with refused(words):
        load(table(text), **settings)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("log.json", '[{"component": "a", "trials": 5, "failures": 0}]'),
        ("study.yaml", "title: Pump|parts: a, b"),
        ("notes.txt", "Some notes|on the tests"),
        ("log.csv", "\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1\xff\xfe"),
    ],
)
def test_an_unknown_format(table, name, text):
    with pytest.raises(InputError, match="unknown format"):
        load(table(text, "latin-1", name))


def study_beside(path, text):
    study = path.with_name("study.toml")
    study.write_text(f"tests.file = '{path.name}'\n{text}")
    return load(study)


def test_the_name_of_one_item(table):
    path = table("hours,status|120,failed|500,running", name="Main fan.csv")
    assert list(load(path).components) == ["Main fan"]
    assert list(load(path, structure="parallel(pump * 2)").components) == ["pump"]
    text = "system.structure = 'series(pump, relay)'\ncomponents.relay.reliability = 0.9"
    assert study_beside(path, text).components["pump"] == TimeOnTest(620, 1)


def test_a_column_of_the_structures_names_is_not_pooled(table):
    study = load(table("Bauteil,tests,failures|Pumpe,5,1|Ventil,200,0"), structure="Pumpe")
    assert study.components["Pumpe"] == PassFail(5, 1)


def test_a_component_may_be_named_like_an_outcome(table):
    path = table("name,tests,failures|F,5,1|operating,9,0")
    assert list(load(path, structure="series(F, operating)").components) == ["F", "operating"]


def test_a_study_holds_the_settings(table):
    path = table(REPAIRS.replace("id", "rig"))
    assert only(study_beside(path, "tests.columns.unit = 'rig'")).exposure == 2000
    assert (
        only(study_beside(path, "tests.columns.unit = 'rig'\ntests.times = 'gaps'")).exposure
        == 4500
    )


def test_every_key_that_applies_is_listed(table):
    with pytest.raises(InputError, match=r"trials.*shape.*failure_rate, mtbf\.$"):
        study_beside(table(REPAIRS), "components.fan.zzz = 1")


def test_a_shape_takes_each_units_own_time(table):
    study = study_beside(table(REPAIRS), "components.fan.shape = 2")
    assert only(study).times == ((1000, 2),)
    assert "as good as new" in warned(study)
    path = table("hours,inspected,failed|100,50,0|200,40,1")
    assert only(study_beside(path, "components.a.shape = 2")).times == (
        (0, 1),
        (100, 50),
        (200, 39),
    )
    with pytest.raises(InputError, match="late starts"):
        study_beside(table("entry,exit,event|10,20,1"), "components.a.shape = 0.5")


def test_a_unit_may_be_named_for_trials(table):
    path = table("part,serial,result|a,1,pass|a,1,pass")
    assert only(load(path, columns={"unit": "serial"})) == PassFail(2, 0)


def test_stages_as_running_totals(table):
    stages = load_stages(table("stage,trials,failures|1,10,3|2,25,4"), times="totals")
    assert (stages.trials, stages.failures) == ((10, 15), (3, 1))


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_unit_merged_down_its_rows(tmp_path, kind):
    rows = [["engine", "hours", "event"], [7, 100, 1], ["", 300, 0], [8, 50, 0]]
    path = write_workbook(tmp_path / f"log.{kind}", rows, merges=[(0, 1, 2)])
    assert only(load(path)) == TimeOnTest(350, 1)


def test_one_fleet_in_every_layout(table):
    rng = random.Random(0)
    for _ in range(20):
        clocks = [sorted(rng.sample(range(1, 9000), rng.randint(2, 9))) for _ in range(90)]
        expected = TimeOnTest(sum(c[-1] for c in clocks), sum(len(c) - 1 for c in clocks))
        rows = [
            (unit, start, end, int(end < clock[-1]))
            for unit, clock in enumerate(clocks)
            for start, end in zip([0, *clock], clock, strict=False)
        ]
        by_time = sorted(rows, key=lambda row: row[2])
        for headings, form, order, times in (
            ("id,age,event", "{0},{2},{3}", rows, None),
            ("id,age,event", "{0},{2},{3}", by_time[::-1], None),
            ("id,age,event", "{0},{2},{3}", rng.sample(rows, len(rows)), "clock"),
            ("truck,km,failures", "T{0},{2},{3}", by_time, None),
            ("id,start,stop,event", "{0},{1},{2},{3}", rng.sample(rows, len(rows)), None),
            ("id,hours,event", "{0},{4},{3}", rows, "gaps"),
        ):
            text = "|".join([headings, *(form.format(*row, row[2] - row[1]) for row in order)])
            assert only(load(table(text), times=times)) == expected


@pytest.mark.parametrize("headings", ["part,tests,failures", "lot,tests,failures"])
def test_odd_rows_deep_in_a_long_table(table, headings):
    rows = "a,2,1|" * 700
    study = load(table(f"{headings}|{rows}{headings}|{rows}Total,2800,1|{rows}# checked|{rows}"))
    assert only(study) == PassFail(5600, 2800)


def test_times_that_rise_and_fall_are_added_up_only_on_an_assumption(run, tmp_path):
    rows = ["K1,700,failed", "K1,300,failed", "K1,1000,running"]
    rows += ["K2,900,failed", "K2,600,failed", "K2,1000,running"]
    path = tmp_path / "engines.csv"
    path.write_text("\n".join(["engine,hours,status", *rows]), encoding="utf-8")
    command = ("assess", str(path), "--mission-time", "50", "--json")
    assert run(*command).json["guarantee"] == "assumed"
    assert run(*command, "--times", "gaps").json["guarantee"] == "proved"
