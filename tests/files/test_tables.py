"""Tables in text files. Every expected count is added up by eye from the table beside it."""

from dataclasses import replace

import pytest

from flagged import refused
from surebound import InputError, PassFail, TimeOnTest, load, load_stages
from surebound._files.tables import delimited, rows
from surebound._model.study import study_warnings
from surebound._views.flags import FLAGS

PLAIN = "component,trials,failures|"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN + "pump,3,1",
        PLAIN + "pump,1,1|Pump ,2.0,0",
        PLAIN + "pump,1,1|component,trials,failures|pump,2,0",
        PLAIN + "pump,3,1,|# checked, twice",
        PLAIN + "pump,3,1|Total (all parts),3,1||Signed: A. Smith",
        PLAIN + "pump,1,1|pump,2,0|pump Total,3,1|Grand Total,3,1",
        "PART,No. of Tests,Failed [pcs]|pump,3,1",
        "Item,Demands,Successes|pump,3,2",
        "element,passed,defects|pump,2,1",
        "component,n,passed,failed,Failed (%)|pump,3,2,1,33",
        "component,part,samples,failure_count,status|pump,P-17,3,1,closed",
        "№;Элемент;Число испытаний, шт.;Кол-во отказов|1;pump;3;1|Итого;;3;1",
        "Report,2024|,,||,component,trials,failures|,pump,3,1|,,,",
        'component,trials,failures,note|pump,3,1,"leak,|then fire"',
        "component,trials,failures,exposure|pump,3,1,",
        "part,result|pump,Pass|pump,FAIL|pump,pass",
        "part,result|pump,OK|pump,NOK|pump,ok",
        "part,outcome|pump,success|pump,failure|pump,success",
        "part,outcome|pump,✓|pump,✗|pump,✔️",
        "элемент,результат|pump,успех|pump,Отказ|pump,успех",
        "part,failed|pump,0|pump,1|pump,0",
        "part,Passed?|pump,1.0|pump,0.0|pump,1.0",
        "part,failed|pump,no|pump,yes|pump,FALSE",
        "part,Result (1 = pass)|pump,1|pump,0|pump,1",
        "part,Result (0 = pass)|pump,0|pump,1|pump,0",
        "part,result,count|pump,pass,2|pump,fail,1",
        "part,result,occurrences|pump,pass,2|pump,fail,1",
        "part,result,Qty (pcs)|pump,pass,2|pump,fail,1",
        "part,Tests (planned),Tests (done),failures|pump,100,3,1",
        "part,failed,count|pump,0,2|pump,1,1",
        "Part No.,Qty Tested,Qty Failed|pump,3,1",
        "Part No.,Name,No. of runs,Failed|P-17,pump,3,1",
        "Элемент;Количество испытаний;Из них отказов|pump;3;1",
        "part,tests,failed,time to failure|pump,3,1,40",
        "time,part,result|08:00,pump,pass|08:10,pump,fail|08:20,pump,pass",
        "test no,part,result,damage|1,pump,pass,|2,pump,fail,total|3,pump,pass,",
    ],
)
def test_three_trials_and_a_failure(table, text):
    assert load(table(text)).components == {"pump": PassFail(3, 1)}


@pytest.mark.parametrize(
    "text",
    [
        "component,exposure,failures|pump,1200.5,2",
        'part,Hours,failed|pump,"1,200.5",2',
        "part;Time (h);failures|pump;1.200,5;2",
        "элемент;Наработка, ч;отказов|pump;1\u00a0200,5;2",
        "part;cycles;failures|pump;1'200.5;2",
        "part;time;failures|pump;1000 h;1|pump;200,5 hours;1",
        "part,time,units,failures|pump,1000,h,1|pump,200.5,hours,1",
        "part;hours;failures|pump;1.200;2|pump;0,5;0",
        "part,hours,status|pump,100,failed|pump,100.5,failed|pump,1000,still running",
        "part,time,state,qty|pump,100.25,F,2|pump,250,S,4",
        "part,time_h,failed,count|pump,100.25,1,2|pump,250,0,4",
        "part,time,censored|pump,100,0|pump,100.5,0|pump,1000,1",
        "part,unit,hours,result|pump,A,100,fail|pump,D,100.5,fail|pump,H,1000,pass",
        "part,hours,failed,n|pump,100,yes,1|pump,100.5,yes,1|pump,250,no,4",
    ],
)
def test_running_time_and_two_failures(table, text):
    assert load(table(text)).components == {"pump": TimeOnTest(1200.5, 2)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PLAIN + 'a,"1,200",3', PassFail(1200, 3)),
        (PLAIN + 'a,"1,000",3', PassFail(1000, 3)),
        (PLAIN + "a,50.000,3.000", PassFail(50, 3)),
        (PLAIN + "a,1E+09,3", PassFail(10**9, 3)),
        (PLAIN + "a,0,", PassFail(0, 0)),
        ("part;tests;failures|a;1.000.000;0", PassFail(10**6, 0)),
        ("part;tests;failures|a;50,000;0,000", PassFail(50, 0)),
        ("part,hours,failures|a,1.200,1", TimeOnTest(1.2, 1)),
        ("part,hours,failures|a,0,", TimeOnTest(0, 0)),
        ("part;hours;failures|a;1,200;1|b;2,5;0", TimeOnTest(1.2, 1)),
        ("part;hours;failures|a;1,200;1|b;2.5;0", TimeOnTest(1200, 1)),
        ("part,tests,failures,cost|a,5,0,$12.50|a,5,0,", PassFail(10, 0, cost=12.5)),
        ("part,Time to failure (h),censored|a,50,1|a,20,0", TimeOnTest(70, 1)),
        ("part,hours run,status|a,50,survived|a,20,failed", TimeOnTest(70, 1)),
        ("part,exposure,failures,operating_time|a,9,0,2", TimeOnTest(9, 0, operating_time=2)),
    ],
)
def test_what_the_file_settles(table, text, expected):
    assert load(table(text)).components["a"] == expected


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("part;hours;failures|a;1,200;1", "B2", "could be 1200 or 1.2"),
        ("part;hours;failures|a;1.200;1", "B2", "--decimal"),
        ('part,hours,failures|a,"1,200",1', "B2", "could be 1200 or 1.2"),
        ("part;tests;failures|a;5,000;1", "B2", "could be 5000 or 5"),
        ("part;hours;failures|a;1,5;0|b;2.5;0|c;1,200;1", "B4", "could be"),
        (PLAIN + "a,1,200,3", "row 2", "more cells"),
        ("part,hours,failures,note|a,5,0,|b,1,000,3,", "row 3", "more cells"),
        ("part,result|a,1|a,0", "B2", "--pass 1 --fail 0"),
        ("part,hours,status|a,5,true", "C2", "does not say"),
        ("part,failed|a,✓|a,✗", "B2", "could be a pass or a failure"),
        ("part,result|a,pass|a,aborted", "B3", "'aborted' is not a known outcome"),
        ("part,result|a,pass|a,", "B3", "blank"),
        ("part,result,count|a,fail,", "C2", "blank"),
        ("part,result|a,running", "B2", "no running time"),
        (PLAIN + "a,5,0|b,5,", "C3", "Write 0 if none failed"),
        (PLAIN + "a,5", "C2", "blank"),
        (PLAIN + "a,5,-", "C2", "not a number"),
        (PLAIN + "a,,0", "B2", "blank"),
        (PLAIN + "a,5,0|Total,5,0|b,,|c,5,0", "B4", "blank"),
        ("part,hours,failures|a,5,", "C2", "blank"),
        ("part,tests,passed|a,5,", "C2", "cannot be worked out"),
        ("part,tests,passed|a,5,6", "C2", "more than the 5 trials"),
        ("part,tests,passed,failed|a,10,8,1", "B2", "do not add up to 10"),
        ("part,total,passed,failed|a,10,8,1", "B2", "do not add up to 10"),
        ("id,part,result|#A7,a,exploded", "C2", "not a known outcome"),
        (PLAIN + "a,5,6|a,50,0", "C2", "more than the 5 trials"),
        (PLAIN + "a,-5,0", "B2", "negative"),
        (PLAIN + "a,2.500,0", "B2", "not a valid count"),
        (PLAIN + "a,NaN,0", "B2", "not a number"),
        (PLAIN + "a,TRUE,0", "B2", "not a number"),
        (PLAIN + "a,10²,0", "B2", "not a number"),
        (PLAIN + "a,1e999,0", "B2", "too large"),
        (PLAIN + "a,5,#REF!", "C2", "spreadsheet error"),
        ("part;time;failures|a;01.май;0", "B2", "is a date"),
        ("part,hours,failures|a,2-Jan,0", "B2", "is a date"),
        ("part,hours,failures|a,12:30,0", "B2", "is a date or a time of day"),
        ("part,time,failures|a,5 h,0|b,30 min,0", "B3", "different units"),
        ("part,Time (h),failures|a,30 min,0", "B2", "different units"),
        ("part,time,failures|a,5,0|b,30 min,0", "B3", "some have none"),
        ("part,time,unit,failures|a,5,h,0|b,30,min,0", "C3", "different units"),
        ("part,hours,failures,Operating time (min)|a,5,0,1", "D1", "different units"),
        ("part,time,,failures|a,5,h,0|b,30,min,0", "C3", "different units"),
        ("part,qty,failed|a,50,0|b,40,1", "C1", "--column trials=qty"),
        ("part,Frequency (Hz),result|a,50,pass|a,60,pass", "B1", "measurement"),
        ("part,frequency,result|a,50,pass|a,60,pass", "B1", "--column count=frequency"),
        ("part,Quantity (kg),result|a,50,pass", "B1", "measurement"),
        ("part,hours,N (rpm),status|a,1,900,running|a,2,900,failed", "C1", "--column trials="),
        ("part,hours,demands,status|a,1,20,running|a,2,20,failed", "C1", "--column trials="),
        ("part,count,result|a,1,ok|b,2,ok|a,3,ok|b,4,ok", "B1", "number the rows"),
        ("part,cycles,result|a,1,ok|a,2,ok|a,3,ok|a,4,ok|b,1,ok", "B1", "number the rows"),
        ("part,Tests (planned),done,failures|a,100,10,0", "D1", "planned is not used"),
        ("part,tests,Failures (allowed),seen|a,100,0,2", "row 1", "--column failures=HEADING"),
        ("part,qty,passed|a,50,1", "C1", "--column outcome=passed"),
        ("part,result,runs|a,fail,40|a,pass,5", "C1", "--column count=runs"),
        ("part,Operating time (h),failures|a,50,2", "C1", '"exposure=Operating time (h)"'),
        ("элемент;наработка, тыс. ч;отказов|a;2;2", "C1", "thousands"),
        ("part,results,|,passed,failed|a,9,1", "A2", "two rows"),
        ("part,hours,cycles,failures|a,5,9,0", "C1", "--column exposure=hours"),
        ("part,tests,failures,defects|a,5,0,1", "D1", "could hold the failures"),
        ("part,failed,result|a,no,fail", "C1", "could hold the outcome"),
        ("part,tests,failures,result|a,5,0,fail", "D2", "tells of a failure"),
        ("part,tests,hours,failures|a,5,9,0", "C2", "both trials and running time"),
        ("part,tests,hours,failures|a,5,,0|a,,9,0", "C3", "one kind of results"),
        ("part,time,result|a,1700000000,pass", "B1", "--column exposure=time"),
        ("n,part,result|1,a,pass|2,a,pass", "A1", "--column count=n"),
        ("part,units,hours,failures|a,10,100,2", "B1", "of each unit, or of all"),
        ("part,shots,failures|a,5,0", "C1", "--column trials=HEADING"),
        ("part,shots,failed|a,5,0|b,5,1", "C1", "--column trials=HEADING"),
        ("part,tests,Failures (%)|a,50,2", "row 1", "--column failures=HEADING"),
        ("Type,tests,failures|pump,50,2|fan,9,0", "A1", "--column component=Type"),
        ("part,operating time,result|a,50,fail", "B2", '"exposure=operating time"'),
        ("part,tests,failures,cost|a,5,0,1|a,5,0,2", "D3", "earlier row"),
        (PLAIN + "a,5,0|,5,0", "A3", "not named"),
        ("part,lot,tests,failures|a,1,5,0|a,Total,5,0", "row 3", "may add up"),
        ("a,5,1|" + PLAIN + "a,5,0", "row 1", "looks like results"),
        ('part,result,note|a,pass,"|a,fail,"|a,pass,', "row 2", "quote"),
        ('part,note,result|a,",fail|a,",pass', "row 2", "quote"),
        ('part,result,note|a,pass,"5 inch|a,fail,', "row 2", "quote"),
        ("part,hours,failures|a,0,1", "A2", "no running time"),
        (PLAIN, "row 1", "no results"),
        ("", "", "empty"),
        ("<html><table>", "", "not a table"),
    ],
)
def test_refused_with_the_cell_and_a_remedy(table, text, place, words):
    path = table(text)
    with pytest.raises(InputError) as caught:
        load(path)
    assert caught.value.file == str(path)
    assert place in caught.value.place
    assert words in FLAGS(caught.value._notice)
    assert "--" not in caught.value.remedy
    assert caught.value.remedy


def test_settings_settle_the_rest(table):
    path = table("Type;Run (h);Code;Part|a;1,200;O;7|a;1;F;8")
    settings = {"columns": {"component": "type", "exposure": "Run", "outcome": "Code"}}
    settings |= {"pass_words": "O", "fail_words": ["F"]}
    assert load(path, decimal="point", **settings).components == {"a": TimeOnTest(1201, 1)}
    assert load(path, decimal="comma", **settings).components == {"a": TimeOnTest(2.2, 1)}
    path = table("n,part,time,result|7,a,5,0|8,a,6,1|9,a,6,1")
    study = load(path, columns={"trials": "", "exposure": ""}, pass_words=[1], fail_words=[0])
    assert study.components == {"a": PassFail(3, 1)}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"columns": {"trails": "x"}}, "Did you mean 'trials'"),
        ({"columns": {"trials": "trails"}}, "no column is headed 'trails'"),
        ({"pass_words": "x", "fail_words": "X"}, "both a pass and a failure"),
        ({"pass_words": ""}, "blank"),
        ({"decimal": "comma"}, "decimal comma"),
        ({"sheet": "A"}, "no sheets"),
    ],
)
def test_bad_settings(table, settings, words):
    with pytest.raises(InputError, match=words):
        load(table(PLAIN + "a,5.0,0"), **settings)


def test_says_what_was_read(table):
    text = "part,tests,Hours,failures,Who|a,1200,,1,|a,5,,0,|b,,7.5,2,|,,,,note|Total,1300,,3,"
    study = load(table(text))
    assert study._origin.notes == (
        "Read tests.csv: 3 rows, 2 components, 1,205 trials, exposure 7.5, 3 failures.",
        "Ignored columns: Who.",
        "Rows left out as totals: 6.",
        "Rows left out as holding no results: 5.",
        "The times are in hours, so the mission time must be too.",
    )
    assert study_warnings(study) == (
        "The total in tests.csv is 1,300 trials, but its rows hold 1,205.",
    )


def test_a_quantity_is_read_as_the_user_says(table):
    path = table("part,qty,failed|a,50,0|a,40,1")
    assert load(path, columns={"trials": "qty"}).components["a"] == PassFail(90, 1)
    assert load(path, columns={"outcome": "failed"}).components["a"] == PassFail(90, 40)


def test_a_confidence_that_may_be_a_risk_is_a_warning(table):
    path = table(PLAIN + "a,5,0")
    assert study_warnings(replace(load(path), confidence=0.5)) == ()
    (warning,) = study_warnings(replace(load(path), confidence=0.1))
    assert "the confidence is 0.9." in warning


def test_stages_that_seem_to_stand_newest_first_are_a_warning(table):
    text = "stage,trials,failures|build {},9,5|build {},9,0"
    assert load_stages(table(text.format(9, 10)))._origin.warnings == ()
    (warning,) = load_stages(table(text.format(10, 9)))._origin.warnings
    assert "'build 10' stands above 'build 9'" in warning


def test_a_name_that_only_starts_with_total_is_a_component(table):
    study = load(table(PLAIN + "pressure,9,0|Total pressure,5,1"))
    assert list(study.components) == ["pressure", "Total pressure"]


def test_names_that_look_alike(table):
    study = load(table(PLAIN + '"main|valve",5,0|main valve,5,0|main_valve,5,1'))
    assert study.components == {"main valve": PassFail(10, 0), "main_valve": PassFail(5, 1)}
    assert "read as different names" in study_warnings(study)[0]


def test_names_follow_the_structure(table):
    path = table(PLAIN + "DU\u0308SE ,5,0|\u00a0düse,5,1|main  valve,4,0")
    study = load(path, structure="series(Düse, 'Main valve')")
    assert study.components == {"Düse": PassFail(10, 1), "Main valve": PassFail(4, 0)}


def test_names_that_differ_only_in_case_need_exact_spelling(table):
    study = load(table(PLAIN + "ra,5,0|RA,4,1"), structure="series(ra, RA)")
    assert study.components == {"ra": PassFail(5, 0), "RA": PassFail(4, 1)}
    with pytest.raises(InputError, match="'Ra' could be 'ra' or 'RA'"):
        load(table(PLAIN + "Ra,5,0"), structure="series(ra, RA)")


def test_a_failure_is_not_lost_to_a_misspelling(table):
    path = table(PLAIN + "fan,50,0|pmup,1,1")
    text = "tests = 'tests.csv'\nsystem.structure = 'series(fan, pump)'\ncomponents.pump.trials = 0"
    path.with_name("study.toml").write_text(text)
    with pytest.raises(InputError, match=r"A3.*Did you mean 'pump'"):
        load(path.with_name("study.toml"))
    study = load(table(PLAIN + "pump,50,0|pmup,1,1"), structure="pump")
    assert study.components["pump"] == PassFail(50, 0)
    assert "failures of 'pmup' (near 'pump') were left out" in study_warnings(study)[0]
    study = load(table(PLAIN + "valve_1,50,0|valve_2,9,1|fan,9,1"), structure="valve_1")
    assert study_warnings(study) == ("The structure does not use valve_2, fan.",)


@pytest.mark.parametrize(("name", "page"), [("насос", "1251"), ("Größe", "1252"), ("été", "1252")])
def test_code_pages(table, name, page):
    study = load(table(f"{PLAIN}{name},5,0", f"cp{page}"))
    assert list(study.components) == [name]
    assert f"Windows-{page}" in study._origin.notes[-1]


@pytest.mark.parametrize("start", ["Düse,5,0|", "a,5,0|Größe "])
def test_a_file_in_two_encodings_is_refused(table, start):
    path = table(PLAIN + start)
    path.write_bytes(path.read_bytes() + "Düse,5,1".encode("cp1252"))
    with pytest.raises(InputError, match=r"line 3.*UTF-8"):
        load(path)


def test_limits(table, monkeypatch):
    with pytest.raises(InputError, match=r"row 2.*100,000 characters"):
        load(table(PLAIN + "a,5,0" + "," * 100_000))
    with pytest.raises(InputError, match="1,000 headings"):
        load(table("x,;\t" * 1001 + PLAIN + "a,5,0"))
    with monkeypatch.context() as patch:
        patch.setattr("surebound._files.tables.table.MAX_CELLS", 50_000)
        with pytest.raises(InputError, match="50,000 cells"):
            load(table(PLAIN + "a,5,0|" * 20_000))
    monkeypatch.setattr(rows, "MAX_NAMES", 2)
    with pytest.raises(InputError, match="limit of 2 names"):
        load(table(PLAIN + "a,5,0|b,5,0|c,5,0"))
    with pytest.raises(InputError, match="3,000,000 rows"):
        load(table(PLAIN + "|" * delimited.MAX_ROWS))


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("stage,trials,failures|2,2,1|10,1,0", ("2", "10")),
        ("stage,trials,failures,hours|10,1,0,5|2,2,1,5|Total,3,1,10", ("2", "10")),
        ("Этап;Результат|макет;отказ|макет;успех|образец;успех", ("макет", "образец")),
        ("month,part,tests,passed|2024-02,a,1,1|2024-01,a,2,1", ("2024-01", "2024-02")),
    ],
)
def test_stages(table, text, order):
    stages = load_stages(table(text))
    assert (stages.names, stages.trials, stages.failures) == (order, (2, 1), (1, 0))
    assert "2 stages, 3 trials, 1 failure." in stages._origin.notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN + "a,5,0", "--column stage=HEADING"),
        ("stage,part,trials,failures|1,a,5,0|1,b,5,0", "several components"),
        ("stage,size,failures|1,5,0", "--column trials=HEADING"),
        ("stage,Trials (cumulative),failures|1,5,0", "--column trials=HEADING"),
    ],
)
def test_bad_stages(table, text, words):
    with refused(words):
        load_stages(table(text))
