"""Edits of the text: the grid, pastes, and a programme."""

import tomllib

import pytest

from surebound import Known, LogEntry, PassFail, TimeOnTest
from surebound._workbench.editing.values import value_of

SECTIONS = """\
# Why this study exists.
title = "Feed"

[system]
structure = "series(pump,   valve)"  # spaced by hand

[components.pump]  # the old model
trials = 40 # from May
failures = 1
prior = [9, 1]

# The valve is bought in.
[components.valve]
trials = 60
failures = 0
"""
LAYOUTS = {
    "sections": SECTIONS,
    "one line": """[components] # all
pump = { trials = 40, failures = 1, prior = [9, 1] } # from May
# The valve is bought in.
"valve" = {trials=60, failures=0}
""",
    "dotted": """components.pump.trials = 40 # from May
components.pump.failures = 1
components.pump.prior = [9, 1]
# The valve is bought in.
components.valve = { trials = 60, failures = 0 }
""",
    "scattered": """[components.pump]
trials = 40 # from May
failures = 1
prior = [9, 1]
[requirement]
reliability = 0.9
# The valve is bought in.
[components.valve]
trials = 60
failures = 0""",
    "nested": """# The valve is bought in.
components = { pump = { trials = 40, failures = 1, prior = [9, 1] }, valve = { trials = 60, \
failures = 0 } } # from May
""",
}


def test_an_edit_changes_only_its_own_value(bench):
    bench.open(SECTIONS).type("45", "cell", "components", "pump", "trials")
    assert bench.text == SECTIONS.replace("40", "45")
    bench.press("undo")
    assert bench.text == SECTIONS
    bench.press("redo")
    assert bench.study.components["pump"].trials == 45


@pytest.mark.parametrize("layout", LAYOUTS)
def test_comments_order_and_unshown_keys_survive_every_edit(bench, layout):
    bench.open(LAYOUTS[layout])
    bench.type("fuel 'A' pump", "cell", "components", "pump", "")
    bench.type("2,5", "cell", "components", "fuel 'A' pump", "cost")
    bench.paste("seal\t9\t0\n")
    bench.type("95%", "set", "requirement", "confidence")
    assert dict(bench.study.components) == {
        "fuel 'A' pump": PassFail(40, 1, prior=(9, 1), cost=2.5),
        "valve": PassFail(60, 0),
        "seal": PassFail(9, 0),
    }
    assert next(iter(bench.study.components)) == "fuel 'A' pump"
    assert len(bench.study._logic.components) == 3
    assert "# from May" in bench.text
    bench.press("delete", "components", "fuel 'A' pump")
    assert set(bench.study.components) == {"valve", "seal"}
    assert "# The valve is bought in." in bench.text


def test_each_error_stands_at_its_cell_with_what_was_typed(bench):
    bench.open(SECTIONS).paste("forty\t1\n60\t61\n", "pump", "trials")
    bench.type("valve", "cell", "components", "pump", "")
    page = bench.page("results")
    assert 'value="forty"' in page
    assert "<b>Trials.</b> 'forty' is not a number." in page
    assert "<b>Failures.</b> 61 failures are more than the 60 trials." in page
    assert "<b>Component.</b> The name 'valve' is taken." in page
    assert page.count('value="valve"') == 2
    assert "No verdict yet" in page


@pytest.mark.parametrize(
    ("text", "key", "value"),
    [
        ("1 250,5", "exposure", 1250.5),
        ("1.125", "shape", 1.125),
        ("1,200", "trials", 1200),
        ("1,200", "exposure", "1,200"),
        ("1,000", "failures", "1,000"),
        ("99,5%", "reliability", "99.5%"),
        ("1e-6", "failure_rate", 1e-6),
        ("1 to 3", "shape", [1, 3]),
        ("410; 865,5", "times", [410, 865.5]),
        ("[410, [1000, 3]]", "times", [410, [1000, 3]]),
        ("12", "title", "12"),
        (" ", "cost", None),
    ],
)
def test_a_number_that_could_be_read_in_two_ways_stays_text(text, key, value):
    assert value_of(text, key) == value


def test_a_paste_goes_by_its_headings_and_names(bench):
    bench.open(SECTIONS).paste(
        "Failed\tPart\tHours\tTests\tStated reliability\r\n"
        "2\tVALVE\t\t70\t\r\n3\tfan\t1.200\t\t\r\n\tbolt\t\t\t0,999\r\n5\tTotal\t\t70\t\r\n"
    )
    assert dict(bench.study.components) == {
        "pump": PassFail(40, 1, prior=(9, 1)),
        "valve": PassFail(70, 2),
        "fan": TimeOnTest(1200, 3),
        "bolt": Known(0.999),
    }
    assert bench.study.structure == "series(pump, valve, fan, bolt)"


@pytest.mark.parametrize(
    ("block", "key", "words"),
    [
        ("pump\t10\t2\nPump\t10\t0\n", "", "several rows of 'pump'"),
        ("pump\t10\t0\n\t10\t2\n", "", "has no name"),
        ("pump\t10\t0\nTotal\t10\t2\n", "", "total is 2 failures, but the rows hold 0"),
        ("10\t0\n20\t1\n30\t1\n", "trials", "has 3 rows, and the grid 2"),
        ("pump\t10\nvalve\t20\n", "trials", "starts with names"),
        ("Shots\tDuds\n10\t0\n", "trials", "not all known"),
        ("Part\tTime (h)\tOperating time (min)\npump\t9\t1\n", "", "in hours and minutes"),
    ],
)
def test_a_paste_that_could_misplace_a_failure_is_refused(bench, block, key, words):
    bench.open(SECTIONS).paste(block, "pump", key)
    assert words in str(bench.session.notice)
    assert bench.text == SECTIONS


@pytest.mark.parametrize("block", ["Failures\n2\n3\n", "Failed\tTests\n2\t40\n3\t60\n"])
def test_headings_take_no_row_of_the_grid(bench, block):
    bench.open(SECTIONS).paste(block, "pump", "failures")
    assert [part.failures for part in bench.study.components.values()] == [2, 3]


def test_a_name_does_not_settle_the_decimal_mark(bench):
    bench.open(SECTIONS).paste("4.1\t\t0\t1,250\n")
    assert "'1,250' could be 1250 or 1.250." in bench.page("results")


def test_a_pasted_log_needs_its_headings(bench):
    bench.press("blank", "study")
    bench.paste("pump\tfail\npump\tpass\n")
    assert "'fail' looks like a result" in bench.page("import")
    assert bench.paste("Part\tResult\npump\tfail\npump\tpass\n") == "import"
    assert dict(bench.study.components) == {"pump": PassFail(2, 1)}


def test_what_is_not_counted_is_said_beside_the_verdict(bench):
    bench.open(SECTIONS).paste("Part\tResult\nseal\tfail\nseal\tpass\n")
    assert "and so not counted:</b> seal." in bench.page("verdict")
    bench.type("0", "cell", "components", "seal", "failures")
    assert "What was typed is not counted." in bench.page("verdict")
    bench.press("discard")
    assert "What was typed" not in bench.page("verdict")


def test_an_edit_meant_for_another_file_changes_nothing(bench):
    opened = bench.open(SECTIONS).session.opened
    bench.open(SECTIONS, "other.toml")
    bench.press("cell", "components", "pump", "failures", value="0", typed=True, opened=opened)
    assert bench.text == SECTIONS


def test_comments_stay_by_their_lines_when_keys_come_and_go(bench):
    bench.open(SECTIONS).type("", "cell", "components", "pump", "trials")
    bench.type("900", "cell", "components", "pump", "exposure")
    expected = SECTIONS.replace("trials = 40 ", "").replace("1]\n", "1]\nexposure = 900\n")
    assert bench.text == expected


def test_a_programme_is_built_from_nothing(bench):
    bench.press("blank", "programme")
    bench.press(
        "paste", "types", '["cell", "test_types", null, ""]', value="rig\t1\t0,3\nshot\t5\t1"
    )
    for name in ("thrust", "spare"):
        bench.type(name, "parameter")
    for kind in ("rig", "shot"):
        bench.type("true", "parameter", "thrust", kind)
    bench.press("parameter", "spare")
    for _ in range(2):
        bench.press("log")
    bench.type("shot", "log", 1, "test_type")
    bench.type("4", "log", 1, "tests")
    bench.type("5", "log", 1, "failures", "thrust")
    assert "<b>Failures of thrust.</b> There are more failures (5) than runs (4)." in bench.page(
        "log"
    )
    bench.type("1", "log", 1, "failures", "thrust")
    bench.type("true", "log", 1, "fixed")
    bench.press("log", 0)
    bench.type("flight", "cell", "test_types", "shot", "")
    assert bench.study.log == (LogEntry("flight", 4, failures={"thrust": 1}, fixed=True),)
    assert tomllib.loads(bench.text)["test_types"] == {
        "rig": {"cost": 1, "significance": 0.3, "parameters": ["thrust"]},
        "flight": {"cost": 5, "significance": 1, "parameters": ["thrust"]},
    }


def test_text_that_is_no_toml_is_kept_and_can_be_mended(bench):
    bench.open(SECTIONS).type("title = “x”", "text", "")
    assert "Use straight quotes" in bench.page("results")
    assert bench.text == "title = “x”"
    bench.press("undo")
    assert bench.study.title == "Feed"
