"""The study file: what it accepts, and the file, key and remedy of what it refuses."""

import os
import subprocess
import sys

import pytest

from flagged import refused
from surebound import InputError, Known, PassFail, TimeOnTest, example, load
from surebound._model.study import study_warnings
from surebound._proof.problem import Problem

A = "[components]|a = { trials = 5, failures = 0 }|b = { trials = 9, failures = 1 }|"
TREE = """<opsa-mef><define-fault-tree name="plant">
<define-gate name="top"><or><basic-event name="pump"/><gate name="both"/></or></define-gate>
<define-gate name="both"><and><event name="valve"/><event name="fan"/></and></define-gate>
<define-basic-event name="pump"><float value="1e-6"/></define-basic-event>
<define-basic-event name="valve"><float value="0.01"/></define-basic-event>
<define-basic-event name="fan">{}</define-basic-event>
</define-fault-tree></opsa-mef>"""
CONSTANT = '<float value="0.5"/>'
RATE = '<exponential><float value="1e-5"/><system-mission-time/></exponential>'
LINEAR = '<mul><float value="1e-5"/><system-mission-time/></mul>'
USES_TREE = "[system]|fault_tree = 'plant.xml'|"


@pytest.fixture
def write(tmp_path):
    """Writes a file whose lines are divided by |."""

    def call(text, name="study.toml", encoding="utf-8", newline="\n"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.replace("|", newline).encode(encoding))
        return tmp_path / name

    return call


def component(keys):
    return f"[components]|a = {{ {keys} }}"


def structure(text):
    return f'{A}[system]|structure = "{text}"|'


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (component("trials = 5, failures = 6"), "components.a.failures", "more than the 5"),
        (component("trials = -5, failures = 0"), "components.a.trials", "whole number"),
        (component("trials = 5, failures = -1"), "components.a.failures", "whole number"),
        (component("trials = 5.5, failures = 0"), "components.a.trials", "whole number"),
        (component("trials = nan, failures = 0"), "components.a.trials", "finite"),
        (component("exposure = inf, failures = 0"), "components.a.exposure", "finite"),
        (component("trials = 5, failures = false"), "components.a.failures", "not a number"),
        (component("trials = '5', failures = 0"), "components.a.trials", "unquoted"),
        (component("trials = 5"), "components.a.failures", "failures = 0"),
        (component("exposure = 5"), "components.a.failures", "failures = 0"),
        (component("trails = 5"), "components.a.trails", "Did you mean 'trials'"),
        (component("trials = 5, exposure = 3"), "components.a.exposure", "one kind"),
        (component("cost = 5"), "components.a", "trials = 0"),
        (component("exposure = 5, failures = 0, shape = 2"), "components.a.shape", "units"),
        (A + "[requirement]|confidence = 0", "requirement.confidence", "above 0"),
        (A + "[requirement]|confidence = 1", "requirement.confidence", "below 1"),
        (A + "[requirement]|confidence = 90", "requirement.confidence", 'Write 0.9 or "90%"'),
        (A + "[requirement]|confidence = 90%", "line 5", 'in quotes: "90%"'),
        (A + "[requirement]|confidence = 0,9", "line 5", "with a point"),
        (A + "[requirement]|mission_time = 0", "requirement.mission_time", "positive"),
        (A + "[requirment]", "requirment", "Did you mean 'requirement'"),
        (A + "[system]|tests = 'x.csv'", "system.tests", "top of the file"),
        (A + "[system]|trials = 3", "system.failures", "failures = 0"),
        (A + "[system]|top = 'g'", "system.top", "no fault tree"),
        (A + "[components]", "line 4", "once"),
        (A + "насос = {}", "line 4", "in quotes"),
        ("confidence = 0.9|" + A, "confidence", "under [requirement]"),
        ("title = “x”|" + A, "line 1", "straight quotes"),
        ('tests = "data\\x.csv"', "line 1", "with /"),
        ("format = 2|" + A, "format", "Upgrade"),
        (structure("series(a, bb)"), "system.structure", "Did you mean 'b'"),
        (structure("paralel(a, b)"), "system.structure", "Did you mean 'parallel'"),
        (structure("parallel(a, a)"), "system.structure", "a * 2"),
        (structure("k_of_n(3, a, b)"), "system.structure", "needs 3"),
        (structure("x") + "[blocks]|x = 'series(a, y)'|y = 'x'", "blocks.", "cycle"),
        (structure("n") + "[networks.n]|links = [['in', 'x', 'a']]", "networks.n.links", "no path"),
        ("tests = 'absent.csv'", "tests", "own folder"),
        ("tests = 5", "tests", "name a file"),
        ("[tests]|sheet = 'A'", "tests", "no file"),
        ("[tests]|file = 'x.csv'|colums = {}", "tests.colums", "Did you mean 'columns'"),
        ("[test_types]|bench = {}", "", "surebound programme"),
        ("a." * 21 + "a = 1", "line 1", "20 parts"),
        ("a = " + "[" * 5000, "", "nest too deeply"),
        ("", "components", "no components"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_input_names_the_file_the_key_and_the_remedy(write, text, place, words):
    path = write(text)
    with pytest.raises(InputError) as caught:
        load(path)
    assert caught.value.file == str(path)
    assert caught.value.place.startswith(place)
    assert words in str(caught.value)
    assert caught.value.remedy


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (component("times = [5], failures = 0, shape = 2"), "study.toml: requirement.mission_time"),
        (component("trials = 5, failures = 6"), "study.toml: components.a.failures"),
    ],
)
def test_the_command_gives_status_2_and_one_message(write, run, text, words):
    result = run("assess", write(text))
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert words in result.err


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("trials = 5, failures = 5", PassFail(5, 5)),
        ("trials = 1.0, failures = 0", PassFail(1, 0)),
        ("trials = 1_000_000_000, failures = 0", PassFail(10**9, 0)),
        ("trials = 0", PassFail(0, 0)),
        ("exposure = 0", TimeOnTest(0, 0)),
        ("reliability = '99.9%'", Known(0.999)),
    ],
)
def test_extremes_are_not_errors(write, keys, expected):
    study = load(write(component(keys) + "|[requirement]|confidence = 0.9999999"))
    assert (study.components["a"], study.confidence) == (expected, 0.9999999)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("name", ["study.toml", "study.toml.txt"])
def test_survives_notepad(write, encoding, name):
    text = "title = 'Насос'|" + structure("parallel(a, b)")
    assert load(write(text, name, encoding, "\r\n")) == load(write(text, "clean.toml"))


def test_files_that_cannot_be_read(write, tmp_path):
    for path, words in [
        (tmp_path / "absent.toml", "cannot be read"),
        (tmp_path, "cannot be read"),
        (None, "not a path"),
        (write("|title = 'Насос'", encoding="cp1251"), r"line 2.*UTF-8"),
        (write("#" * 10_000_001, "large.toml"), "10 MB"),
    ]:
        with pytest.raises(InputError, match=words):
            load(path)


def test_arguments_win(write):
    path = write(structure("no such thing") + "[requirement]|mission_time = 2")
    study = load(path, structure="a", mission_time=3)
    assert (study.structure, study.mission_time) == ("a", 3)
    assert study_warnings(study) == ("The structure does not use b.",)
    with refused("--structure: 'c' is not"):
        load(path, structure="c")
    with pytest.raises(InputError, match="no table"):
        load(path, sheet="A")


def test_a_table_beside_the_study(write):
    table = write("Type;Code|C;O|c;F", "data/log.csv")
    settings = "file = 'data\\log.csv'|pass = 'O'|fail = ['F']|columns.component = 'Type'|"
    path = write(f"[tests]|{settings}columns.outcome = 'Code'|{A}c = {{ cost = 3 }}")
    study = load(path)
    assert study.components == {
        "a": PassFail(5, 0),
        "b": PassFail(9, 1),
        "c": PassFail(2, 1, cost=3),
    }
    assert [source.path for source in study._origin.sources] == [str(path), str(table)]
    assert load(path, fail_words="o").components["c"].failures == 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("trials = 0", r"components.a.trials: .*t.csv has results for this component too"),
        ("reliability = 0.9", "components.a.reliability: .*has results"),
        ("failures = 1", "components.a.failures: .*has results"),
        ("cost = 3", "components.a.cost: .*gives 2"),
        ("shape = 2", "components.a.shape: .*gives totals"),
        ("max_trials = 2", "does not go with time on test"),
    ],
)
def test_study_and_table_must_not_conflict(write, keys, words):
    write("part,hours,failed,cost|a,500,1,2", "t.csv")
    with pytest.raises(InputError, match=words):
        load(write("tests = 't.csv'|" + component(keys)))


def test_a_shape_takes_each_units_own_time(write):
    write("part,hours,status,count|a,10,failed,1|a,20,running,3", "t.csv")
    study = load(write("tests = 't.csv'|" + component("shape = 2")), mission_time=5)
    assert study.components["a"] == TimeOnTest(failures=1, times=[(10, 1), (20, 3)], shape=2)
    assert study.components["a"]._missions(5) == 2**2 + 3 * 4**2


def test_table_flags(write, run):
    path = write("Type;Code|a;O|a;O", "t.csv")
    flags = ["--column", "component=Type", "--column", "outcome=Code", "--pass", "O", "--fail", "F"]
    result = run("assess", path, *flags, "--method", "weakest-link", "--json")
    # Two trials with no failure: R² = 1 − confidence.
    assert result.json["lower_bound"] == pytest.approx(0.1**0.5)
    assert "2 rows, 1 component, 2 trials, 0 failures" in result.out
    assert "ROLE=HEADING" in run("assess", path, "--column", "Type").err
    assert "given twice" in run("assess", path, *flags, "--column", "outcome=X").err


def test_output_survives_a_console_that_is_not_utf8(write):
    path = write("элемент;испытаний;отказов|насос;5;0", "t.csv", "cp1251")
    command = [sys.executable, "-m", "surebound", "assess", path, "--method", "weakest-link"]
    output = subprocess.check_output(command, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert "насос".encode("ascii", "backslashreplace") in output


def test_the_bundled_study_with_a_table(tmp_path):
    study = load(example("pump-station", folder=tmp_path).files[0])
    assert study.components["controller"] == TimeOnTest(2200 + 5 * 3000, 1)
    assert study.components["check valve"] == PassFail(180, 1, cost=4)
    assert not study_warnings(study)


def test_results_replace_the_probabilities_of_a_fault_tree(write):
    write(TREE.format(""), "plant.xml")
    write("event,tests,failures|PUMP,50,1", "t.csv")
    study = load(write(f"tests = 't.csv'|{USES_TREE}[components]|fan = {{ trials = 0 }}"))
    assert study.components == {
        "pump": PassFail(50, 1),
        "valve": Known(unreliability=0.01),
        "fan": PassFail(0, 0),
    }
    assert len(study._origin.sources) == 3
    assert "replaces the fault tree's probability of pump." in study._origin.notes[-1]


@pytest.mark.parametrize(
    ("fan", "text", "words"),
    [
        ("", USES_TREE, "'fan' has neither"),
        (CONSTANT, USES_TREE + "[components]|pmup.trials = 0", "components.pmup.*mean 'pump'"),
        (CONSTANT, "tests = 't.csv'|" + USES_TREE, "t.csv: row 2.*mean 'valve'"),
        (CONSTANT, USES_TREE + "structure = 'pump'", "two ways"),
        (CONSTANT, "[system]|fault_tree = ['plant.xml', 'more.xml']", "no file .*more.xml"),
        (LINEAR, USES_TREE, "requirement.mission_time"),
        (RATE, USES_TREE, "requirement.mission_time"),
    ],
)
def test_bad_uses_of_a_fault_tree(write, fan, text, words):
    write(TREE.format(fan), "plant.xml")
    write("part,tests,failures|valves,50,0", "t.csv")
    with pytest.raises(InputError, match=words):
        Problem.of(load(write(text)))


def test_only_a_bare_fault_tree_has_a_default_mission_time(write):
    path = write(TREE.format(LINEAR), "plant.xml")
    bare = load(path)
    assert bare.mission_time == bare._origin.mission_time == 8760
    assert any("8,760" in note for note in bare._origin.notes)
    study = load(write(USES_TREE + "top = 'both'|[requirement]|mission_time = 100"))
    assert study == load(path, top="both", mission_time=100)
    assert study.components["fan"].unreliability == pytest.approx(1e-3)
    write(TREE.format(RATE), "plant.xml")
    study = load(write(USES_TREE))
    assert study.mission_time is None
    assert not any("8,760" in note for note in study._origin.notes)
