"""Importing, saving, and keeping to the folder."""

import os
import re
from pathlib import Path

import pytest
from openpyxl import Workbook

from surebound import InputError, PassFail, example, load
from surebound._workbench.opening import store, upload_name

STUDY = "# Насос\n[components]\npump = { trials = 40, failures = 1 }\n"
TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="one"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-gate name="two"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
<define-basic-event name="a"><float value="0.25"/></define-basic-event>
<define-basic-event name="b"><float value="0.5"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def questions(bench):
    asked = "".join(
        re.findall(r'<section class="question.*?</section>', bench.page("import"), re.S)
    )
    assert "--" not in asked
    return re.findall(r"<span>(.*?)</span>", asked)


def saved(bench):
    bench.press("save")
    study = load(bench.session.draft.name)
    assert study == bench.study
    return study


def test_each_refusal_is_a_question_and_the_answers_are_saved(bench):
    book = Workbook()
    for sheet in (book.active, book.create_sheet("May")):
        for row in (("Part", "Result"), ("seal", "dry"), ("seal", "dry"), ("seal", "wet")):
            sheet.append(row)
    book.save("log.xlsx")
    data = Path("log.xlsx").read_bytes()
    bench.press("open", "log.xlsx")
    assert questions(bench) == ["Which sheet?"]
    bench.type("May", "import", "sheet")
    assert questions(bench) == ["What does “dry” mean?", "What does “wet” mean?"]
    bench.type("pass", "import", "word", "wet")
    bench.type("fail", "import", "word", "wet")
    bench.type("pass", "import", "word", "dry")
    assert questions(bench) == []
    assert dict(saved(bench).components) == {"seal": PassFail(3, 1)}
    assert Path("log.xlsx").read_bytes() == data


@pytest.mark.parametrize(
    ("table", "question", "answer", "exposure"),
    [
        ("part;hours;failures\nfan;1,200;1", "Which decimal mark?", ("comma", "decimal"), 1.2),
        (
            "unit,hours,status\nA,300,failed\nA,100,failed\nA,200,running",
            "What are a unit's rows?",
            ("clock", "times"),
            300,
        ),
        (
            "part,hours,run time,failures\nfan,9,8,1",
            "Which column holds the running time?",
            ("run time", "role", "exposure"),
            8,
        ),
        (
            "part,hours,status,fleet size\nfan,10,running,7\nfan,9,failed,1",
            "What does “fleet size” hold?",
            ("count", "column", "fleet size", ""),
            79,
        ),
    ],
)
def test_a_menu_settles_a_doubt(bench, table, question, answer, exposure):
    assert questions(bench.open(table, "log.csv")) == [question]
    bench.type(answer[0], "import", *answer[1:])
    assert questions(bench) == []
    assert [part.exposure for part in saved(bench).components.values()] == [exposure]


def test_editing_a_total_moves_the_results_into_the_study(bench):
    table = "part,trials,failures\npump,40,1\nvalve,9,0\n"
    bench.open(table, "totals.csv").type("3", "cell", "components", "pump", "cost")
    assert "totals.csv" in bench.text
    bench.type("2", "cell", "components", "pump", "failures")
    assert dict(saved(bench).components) == {
        "pump": PassFail(40, 2, cost=3),
        "valve": PassFail(9, 0),
    }
    assert "totals.csv" not in bench.text
    assert Path("totals.csv").read_text() == table


def test_a_log_is_copied_only_when_asked_and_keeps_its_times(bench):
    bench.press("example", "pump-station")
    before = bench.study.components
    bench.type("0", "cell", "components", "pump", "failures")
    assert bench.study.components == before
    bench.press("copy_results")
    after = bench.study.components
    assert after["check valve"] == before["check valve"]
    assert (after["pump"]._runs(), after["pump"].failures) == (before["pump"]._runs(), 2)


@pytest.mark.parametrize("name", ["log.csv", "later.csv"])
def test_a_word_for_a_failure_outlasts_the_spreadsheet(bench, name):
    Path("log.csv").write_text("Part,Result\nseal,ok\nseal,S\n")
    bench.press("open", "log.csv")
    bench.type("fail", "import", "word", "s")  # As a rule, S is a success.
    kept = store(bench.session.root, name, b"Part,Result\nseal,ok\nseal,S\nseal,S\n")
    bench.press("take", True, selection=[kept], inputs={kept: name})
    assert dict(bench.study.components) == {"seal": PassFail(3, 2)}


def test_rows_that_may_overlap_are_not_copied(bench):
    Path("lots.csv").write_text("trials,failures\n10,1\n20,0\n30,1\n")
    bench.press("open", "lots.csv")
    bench.press("copy_results")
    assert "may include one another" in str(bench.session.notice)
    assert bench.session.reading.table == "lots.csv"


def test_a_log_of_one_item_can_be_named_and_never_passes_to_a_new_component(bench):
    bench.open("result\npass\nfail", "log.csv").type("valve", "cell", "components", None, "")
    assert list(bench.session.reading.results.tallies) == ["log"]
    bench.paste("9\t0", "valve", "trials")
    bench.type("fan", "cell", "components", "log", "")
    assert dict(saved(bench).components) == {"fan": PassFail(2, 1), "valve": PassFail(9, 0)}


def test_a_fault_tree_is_asked_its_top_and_edited_as_text(bench):
    bench.open(TREE, "tree.xml")
    assert '<option value="two">' in bench.page()
    bench.type("two", "set", "system", "top")
    bench.type(TREE.replace("0.25", "0.75"), "text", "tree.xml")
    assert Path("tree.xml").read_text() == TREE
    assert saved(bench).components["a"].unreliability == 0.75
    bench.press("undo")
    assert saved(bench).components["a"].unreliability == 0.25


def test_a_model_takes_its_further_files_from_a_list(bench):
    event = re.search('<define-basic-event name="b">.*', TREE)[0]
    Path("data.xml").write_text(f"<opsa-mef><model-data>{event}</model-data></opsa-mef>")
    bench.open(TREE.replace(event, ""), "tree.xml").type("one", "set", "system", "top")
    assert "<span>data.xml</span>" in bench.page("structure")
    bench.type("true", "tree_file", "data.xml")
    assert saved(bench).components["b"].unreliability == 0.5


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_save_keeps_the_encoding_and_line_ends(bench, encoding):
    text = STUDY.replace("\n", "\r\n")
    bench.open(text.encode(encoding)).type("41", "cell", "components", "pump", "trials")
    assert bench.study._origin.sources == saved(bench)._origin.sources
    assert Path("study.toml").read_bytes() == text.replace("40", "41").encode(encoding)


def test_a_save_that_fails_leaves_the_file_and_the_edit(bench, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    bench.open(STUDY).type("41", "cell", "components", "pump", "trials")
    monkeypatch.setattr(os, "fsync", full)
    bench.press("save")
    assert "No space left" in bench.page()
    assert (os.listdir(), Path("study.toml").read_text("utf-8")) == (["study.toml"], STUDY)
    assert bench.session.draft.unsaved


def test_a_change_on_disk_is_followed_but_never_replaces_an_edit(bench):
    file = Path("study.toml")
    bench.open(STUDY)
    file.write_text(STUDY.replace("40", "500"), "utf-8")
    assert "read again" in bench.page()
    bench.type("2", "cell", "components", "pump", "failures")
    dates = file.stat()
    file.write_text(theirs := STUDY.replace("40", "600"), "utf-8")
    os.utime(file, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    bench.press("save")
    assert "nothing was saved" in bench.page()
    assert "Save mine over it" in bench.page()
    assert file.read_text("utf-8") == theirs
    bench.press("reload")
    assert bench.study.components["pump"] == PassFail(600, 1)
    bench.press("undo")
    assert saved(bench).components["pump"] == PassFail(500, 2)


def test_a_changed_spreadsheet_drops_the_verdict(bench):
    job = bench.open("part,trials,failures\npump,40,1", "t.csv").session.jobs["verdict"]
    Path("t.csv").write_text("part,trials,failures\npump,40,11")
    bench.page()
    assert job.stopped
    assert bench.study.components["pump"].failures == 11


def test_no_name_lets_a_save_reach_a_spreadsheet_or_another_file(bench):
    table = "part,trials,failures\npump,40,1"
    Path("other.toml").write_text("")
    bench.open(table, "t.csv")
    for name in ("other.toml", "../escape", "t.csv"):
        bench.type(name, "file_name")
    bench.type('[system]\nfault_tree = "t.csv"', "text", "")
    bench.type("gone", "text", "t.csv")
    bench.press("save")
    assert sorted(os.listdir()) == ["other.toml", "t.csv", "t.csv.toml"]
    assert (Path("t.csv").read_text(), Path("other.toml").read_text()) == (table, "")


def test_opening_another_file_or_stopping_loses_no_edit(bench):
    bench.open(STUDY).type("41", "cell", "components", "pump", "trials")
    bench.press("example", "bridge")
    assert bench.session.rescue() == ["Edits that were not saved are in study-unsaved.toml."]
    bench.press("open", "study.toml")
    assert bench.study == load("study-unsaved.toml") != load("study.toml")


@pytest.mark.parametrize(
    "way", ["../{}", "..\\{}", "{root}/{}", "link/{}", "link-{}", "../none-{}"]
)
@pytest.mark.parametrize("key", ["tests", "system.fault_tree", "open"])
def test_nothing_outside_the_folder_is_read(bench, tmp_path, way, key):
    example("cooling", folder=tmp_path)
    (tmp_path / "t.csv").write_text("part,trials,failures\nsecret,40,1")
    file = {"tests": "t.csv", "system.fault_tree": "cooling.xml", "open": "cooling.toml"}[key]
    Path("link").symlink_to(tmp_path)
    Path(f"link-{file}").symlink_to(tmp_path / file)
    path = way.format(file, root=tmp_path)
    if key == "open":
        bench.press("open", path.replace("\\", "/"))
    else:
        bench.open(f"{key} = '{path}'")
    pages = "".join(bench.page(view) for view in ("import", "results", "structure", "text"))
    assert "outside the workbench's folder" in pages
    assert not re.search("secret|diesel", pages)


def test_a_dropped_file_stays_in_the_folder_and_replaces_none(bench, tmp_path):
    root = bench.session.root
    Path("t.csv").write_bytes(b"mine")
    Path("link.csv").symlink_to(tmp_path / "outside.csv")
    assert store(root, upload_name("..\\../t.csv"), b"mine") == "t.csv"
    assert store(root, "t.csv", b"theirs") == "t-2.csv"
    assert store(root, "link.csv", b"theirs") == "link-2.csv"
    assert (Path("t.csv").read_bytes(), os.listdir(tmp_path)) == (b"mine", ["folder"])
    with pytest.raises(InputError, match="kind of file"):
        upload_name("numpy.py")


@pytest.mark.parametrize(("name", "passes"), [("lot-1.csv", ["x"]), ("lot-2.csv", None)])
def test_a_word_for_a_pass_is_kept_only_for_a_file_of_the_same_name(bench, name, passes):
    Path("lot-1.csv").write_text("Part,Result\nseal,x\nseal,fail\n")
    bench.press("open", "lot-1.csv")
    bench.type("pass", "import", "word", "x")
    for more in (1, 2):
        kept = store(bench.session.root, name, b"Part,Result\nseal,ok\n" + b"seal,x\n" * more)
        bench.press("take", True, selection=[kept], inputs={kept: name})
        assert bench.session.reading.document.get("tests", "pass") == passes
