import copy
import doctest
import json
import pickle

import pytest

from surebound import InputError, assess, load
from surebound._model import notice
from surebound._model.errors import located
from surebound._model.notice import (
    Notice,
    Setting,
    Wording,
    as_notice,
    column_for,
    joined,
    named,
    no_column,
)
from surebound._views.flags import FLAGS

GAPS = Setting("times", "gaps")
DOUBT = Notice(
    "{subject} has {rows:,} rows: {give} {}.", GAPS, kind="doubt", subject="a", rows=1200
)


def fields(text):
    return text.kind, text.subject, dict(text.figures), text.settings


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(notice) == (0, 4)


def test_a_notice_is_a_string_that_keeps_its_data():
    assert DOUBT == "a has 1,200 rows: give times='gaps'."
    assert json.loads(json.dumps([DOUBT])) == [DOUBT]
    assert fields(DOUBT) == ("doubt", "a", {"rows": 1200}, (GAPS,))
    assert fields(as_notice("{plain}")) == ("", "", {}, ())
    with pytest.raises(AttributeError):
        DOUBT.kind = "other"


@pytest.mark.parametrize(
    ("setting", "keyword", "flag"),
    [
        (Setting("mission_time"), "mission_time", "--mission-time"),
        (Setting("producer_risk", 0.2), "producer_risk=0.2", "--producer-risk 0.2"),
        (Setting("pass_words", "1"), "pass_words='1'", "--pass 1"),
        (Setting("sheet", "May"), "sheet='May'", '--sheet "May"'),
        (Setting("evaluate", 0, "rig"), "evaluate={'rig': 0}", "--evaluate rig=0"),
        (column_for("unit"), "columns={'unit': ...}", "--column unit=HEADING"),
        (column_for("unit", "Rig no"), "columns={'unit': 'Rig no'}", '--column "unit=Rig no"'),
        (no_column("unit"), "columns={'unit': ''}", "--column unit= with no heading"),
    ],
)
def test_each_front_end_words_a_setting(setting, keyword, flag):
    made = Notice("{}", setting)
    assert (made, FLAGS(made)) == (keyword, flag)


def test_a_front_end_may_have_its_own_template_for_a_kind():
    own = Wording(lambda setting: setting.value, {"doubt": "For {subject}, {give} {}."}, "choose")
    assert own("t.csv: " + DOUBT + " Done.") == "t.csv: For a, choose gaps. Done."


def test_joining_keeps_the_data():
    for whole in ("t.csv: " + DOUBT, joined(["t.csv", "", DOUBT], ": ")):
        assert FLAGS(whole) == "t.csv: a has 1,200 rows: give --times gaps."
        assert fields(whole) == fields(DOUBT)


@pytest.mark.parametrize("name", ["{}", "{0.__class__}", "{give", "--times gaps", "times='gaps'"])
def test_a_users_text_stays_text(name):
    made = name + Notice(" {} {subject} {}", name, GAPS, subject=name)
    assert FLAGS(made) == f"{name} {name} {name} --times gaps"
    assert FLAGS(name) == name


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_notices_and_errors_can_be_sent_to_another_process(copied):
    whole = "{t}: " + DOUBT
    assert (FLAGS(copied(whole)), fields(copied(whole))) == (FLAGS(whole), fields(whole))
    assert copied(InputError("wrong", DOUBT)).remedy.settings == (GAPS,)


def test_an_error_carries_notices():
    with pytest.raises(InputError) as caught, located(file="s.toml"):
        raise InputError("wrong", DOUBT, named("time_limit"))
    assert str(caught.value) == "s.toml: time_limit: wrong. a has 1,200 rows: give times='gaps'."
    assert FLAGS(caught.value._notice) == (
        "s.toml: --time-limit: wrong. a has 1,200 rows: give --times gaps."
    )


def test_the_command_words_every_part_of_its_answer(run, table):
    path = table("unit,hours,status|A,300,failed|A,700,running")
    assert "times='gaps'" in repr(assess(load(path)))
    for flags in ([], ["--json"]):
        printed = " ".join(run("assess", path, *flags).out.split())
        assert "give --times gaps." in printed
        assert "times=" not in printed
