import math
from dataclasses import replace

import pytest

from fault_tree_files import events, gate, group, model, saved, tag
from surebound import InputError, PassFail, assess, life, load

ALL = gate("top", tag("and", "a", "b", "c"))
AGEING = tag("exponential", 1e-4, "<system-mission-time/>")


def chance(path, **options):
    return assess(load(path, **options)).unreliability_bound


# From SCRAM 0.16.2, with --bdd --probability true --ccf true, on these same inputs.
@pytest.mark.parametrize(
    ("kind", "factors", "expected"),
    [
        ("beta-factor", [0.2], 0.0205018),
        ("beta-factor", {3: 0.2}, 0.0205018),
        ("MGL", {2: 0.2}, 0.00314703),
        ("MGL", {3: 0.3, 2: 0.2}, 0.00829037),
        ("MGL", [0.2, 0.3], 0.00829037),
        ("alpha-factor", [0.9, 0.05], 0.0021294),
        ("alpha-factor", [0.9, 0.05, 0.05], 0.014565),
        ("phi-factor", [0.7, 0.2, 0.1], 0.0154851),
        ("phi-factor", [0.7, 0.3], 0.00888672),
    ],
)
def test_each_model_matches_scram(tmp_path, kind, factors, expected):
    path = saved(tmp_path, model(ALL, group(kind, "abc", 0.1, factors)))
    assert chance(path) == pytest.approx(expected, rel=5e-6)


def test_the_events_of_a_group_and_their_names(tmp_path):
    pair = gate("top", tag("and", "a", "b"))
    result = assess(load(saved(tmp_path, model(pair, group("MGL", "abcd", 0.3, [0.1, 0, 0])))))
    shares = {name: part._unreliability for name, part in result.components.items()}
    common = {f"pumps: {x} + {y}": 0.01 for x, y in ("ab", "ac", "ad", "bc", "bd")}
    assert shares == pytest.approx({"a alone": 0.27, "b alone": 0.27, **common})
    assert any("Common-cause groups: pumps" in note for note in result.notes)


def test_a_large_beta_group_has_one_common_event(tmp_path):
    members = [f"m{i}" for i in range(40)]
    text = model(gate("top", tag("and", *members)), group("beta-factor", members, 0.1, {2: 0.2}))
    result = assess(load(saved(tmp_path, text)), importance=True)
    assert result.unreliability_bound == pytest.approx(0.02)
    assert next(iter(result.importance)) == "pumps: all 40"


def test_private_groups_of_one_name_stay_apart(tmp_path):
    inside = gate("both", tag("and", "a", "b")) + group("beta-factor", "ab", 0.1, [1])
    trains = [tag("define-component", inside, name=name, role="private") for name in "xy"]
    text = model(gate("top", tag("and", "x.both", "y.both")), *trains)
    assert chance(saved(tmp_path, text)) == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        (group("beta", "abc", 0.1, [0.2]), "not a common-cause model"),
        (group("MGL", "a", 0.1, [0.2]), "two or more basic events"),
        (group("MGL", "aab", 0.1, [0.2]), "already defined"),
        (group("MGL", "abc", 0.1, [0.2]) + events(a=0.5), "defines its members"),
        (group("MGL", "abc", 0.1, [0.2]) + group("MGL", "cd", 0.1, [0.2], "x"), "already defined"),
        (group("MGL", "abc", 0.1, [0.2]) + events(**{"a alone": 0.1}), "is taken"),
        (group("MGL", "abc", 0.1, []), "parts missing"),
        (group("MGL", "abc", 0.1, {3: 0.2}), "no factor of level 2"),
        (group("MGL", "abc", 0.1, {1: 1, 2: 0.2}), "level 1 does not fit"),
        (group("MGL", "abc", 0.1, [0.2] * 3), "level 4 does not fit"),
        (group("beta-factor", "abc", 0.1, {2: 0.2, 3: 0.1}), "takes one factor"),
        (group("MGL", "abc", 1.5, [0.2]), "probability of 'pumps' is 1.5"),
        (group("MGL", "abc", 0.1, [10]), "factor of 'pumps' is 10"),
        (group("phi-factor", "abc", 0.1, [0.7, 0.2]), "add up to 0.9"),
        (group("alpha-factor", "abc", 0.1, [0, 0]), "add up to 0"),
        (group("MGL", "abcdefghijkl", 0.1, [0.2] * 11), "more than 2,500 ways"),
    ],
)
def test_a_faulty_group_is_refused(tmp_path, definition, message):
    with pytest.raises(InputError, match=f"tree.xml: line 4: .*{message}"):
        load(saved(tmp_path, model(ALL, definition)))


@pytest.mark.parametrize(
    "evidence", ["components.a = { trials = 900, failures = 0 }", 'tests = "tests.csv"']
)
def test_results_for_a_member_are_refused(tmp_path, evidence):
    tree = saved(tmp_path, model(ALL, group("MGL", "abc", 0.1, [0.2])))
    saved(tmp_path, "component,trials,failures\na,900,0\n", "tests.csv")
    with pytest.raises(InputError, match="'a' is in the common-cause group 'pumps'"):
        load(saved(tmp_path, f'system.fault_tree = "tree.xml"\n{evidence}', "study.toml"))
    study = load(tree)
    with pytest.raises(InputError, match="evidence is given for a"):
        replace(study, components={**study.components, "a": PassFail(900, 0)})


def test_results_for_another_event_give_a_bound(tmp_path):
    top = gate("top", tag("or", "valve", tag("and", "a", "b")))
    saved(tmp_path, model(top, group("beta-factor", "ab", 0.1, [0.2])))
    text = 'system.fault_tree = "tree.xml"\ncomponents.valve = { trials = 50, failures = 0 }'
    result = assess(load(saved(tmp_path, text, "study.toml")))
    assert result.lower_bound == pytest.approx(0.1 ** (1 / 50) * 0.98 * (1 - 0.08**2), rel=1e-6)


def test_a_group_follows_the_mission_time_and_its_life_is_cautious(tmp_path):
    tree = saved(tmp_path, model(ALL, group("beta-factor", "abc", AGEING, [0.2])))
    total = -math.expm1(-1e-4 * 500)
    expected = 1 - (1 - 0.2 * total) * (1 - (0.8 * total) ** 3)
    assert chance(tree, mission_time=500) == pytest.approx(expected, rel=1e-12)
    with pytest.raises(InputError, match="Load it again"):
        assess(load(tree), mission_time=500)
    timeless = saved(tmp_path, 'system.fault_tree = "tree.xml"', "study.toml")
    assert expected < assess(load(timeless), mission_time=500).unreliability_bound < 1.03 * expected
    for study in (load(tree), load(tree, mission_time=3), load(timeless)):
        found = life(study, reliability=0.999)
        assert 0.99e-3 < chance(tree, mission_time=found.life) <= 1e-3
        assert any("errs toward caution" in note for note in found.notes)


def test_a_group_with_no_constant_rate_has_no_life(tmp_path):
    wear = tag("Weibull", 1e4, 2, 0, "<system-mission-time/>")
    study = load(saved(tmp_path, model(ALL, group("beta-factor", "abc", wear, [0.2]))))
    with pytest.raises(InputError, match="for one mission time"):
        life(study, reliability=0.99)
