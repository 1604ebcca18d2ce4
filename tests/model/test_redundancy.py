import pytest

from surebound import InputError, Known, PassFail, Study, TimeOnTest
from surebound._model.study import overridden, study_warnings

PARTS = {
    "a": TimeOnTest(100, 1),
    "b": Known(mtbf=500),
    "relay": PassFail(50, 0),
    "stated": Known(0.9),
    "worn": TimeOnTest(failures=0, units=3, duration=10, shape=2),
    "brief": TimeOnTest(100, 1, operating_time=0.1),
}


def study(structure, **more):
    return Study(PARTS | more, structure, blocks={"pair": "series(a, b)"}, mission_time=1)


@pytest.mark.parametrize("switch", ["switch=relay", "switch =relay", 'switch= "relay",'])
def test_spaces_around_the_switch_do_not_matter(switch):
    assert study(f"standby(a, b, {switch})")._logic == study("standby(a,b,switch = relay)")._logic


def test_older_names_keep_their_meaning():
    parts = {name: Known(mtbf=9) for name in ("switch=a", "switch", "standby")}
    assert not Study(parts, "series(switch=a, switch, standby)")._logic.standby
    assert Study(parts, "standby(standby, switch)")._logic.nodes[-1].k == 2


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        ("standby(relay * 2)", "one-shot item. Use parallel"),
        ("standby(a, stated)", "failure_rate or mtbf. For a one-shot item, use parallel"),
        ("standby(worn * 2)", "shape other than 1"),
        ("standby(pair * 2)", "not the block 'pair'"),
        ("standby(a, series(b, brief))", "not a gate"),
        ("standby(a, brief)", "differ in operating_time"),
        ("standby(a)", "no spare"),
        ("standby(a, switch = relay)", "no spare"),
        ("standby(switch = relay, a, b)", "switch last"),
        ("standby(a, b, switch = relay * 2)", "only one switch"),
        ("standby(a, b, switch = series(relay))", "Name one component"),
        ("standby(a, b, switch = 0.99)", "reliability = 0.99"),
        ("standby(a, b, switch =)", "expected a name"),
        ("standby(a * 20, b)", "more than 20"),
        ("series(a, standby(a, b))", "a * 1"),
        ("parallel(relay, standby(a, b, switch = relay))", "back each other up"),
    ],
)
def test_refusals(structure, words):
    with pytest.raises(InputError, match=r"system\.structure") as error:
        study(structure)
    assert words in str(error.value).replace('"', "'")


def test_one_switch_may_serve_groups_in_series():
    logic = study("series(standby(a * 2, switch = relay), standby(b * 2, switch = relay))")._logic
    assert [node.name for node in logic.nodes].count("relay") == 2


def test_the_flag_fills_in_only_redundant_copies_that_state_none():
    own = {"a": TimeOnTest(9, 0, common_cause=0.3), "b": Known(mtbf=9, common_cause=0)}
    before = study("series(parallel(a * 2), parallel(b * 2), parallel(relay * 2), worn * 2)", **own)
    after = overridden(before, common_cause="10%")
    assert after._logic.common_causes == {"a": 0.3, "relay": 0.1}


def test_a_common_cause_that_changes_nothing_is_warned_of():
    idle = study("series(a * 2)", a=TimeOnTest(9, 0, common_cause=0.3))
    assert "common_cause of a changes nothing" in " ".join(study_warnings(idle))
    unlike = overridden(study("parallel(a, b)"), common_cause=0.1)
    assert "there are none" in " ".join(study_warnings(unlike))


@pytest.mark.parametrize("beta", [-0.1, 10, "much", True])
def test_a_beta_factor_is_a_share(beta):
    with pytest.raises(InputError, match="common_cause"):
        PassFail(9, 0, common_cause=beta)
