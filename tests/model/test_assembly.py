from collections import Counter

import pytest

from surebound import InputError, Network, PassFail, Study
from surebound._model.study import study_warnings

PARTS = {name: PassFail(10, 0) for name in "ab"}


def units(structure, **parts):
    nodes = Study(PARTS, structure, **parts)._logic.nodes
    return Counter(node.name for node in nodes if node.kind == "unit")


def test_a_name_is_one_unit_and_a_star_makes_new_ones():
    assert units("parallel(series(a, b), a)") == {"a": 1, "b": 1}
    assert units("parallel(a, a * 2)") == {"a": 3}
    assert units("series(x * 3)", blocks={"x": "parallel(a * 2, b)"}) == {"a": 6, "b": 3}
    network = Network([["in", "x", "a"], ["x", "out", "b"], ["in", "out", "a"]])
    assert units("parallel(n * 2)", networks={"n": network}) == {"a": 2, "b": 2}


@pytest.mark.parametrize(
    ("structure", "k"),
    [(None, 2), ("series(a * 3, b)", 4), ("parallel(a * 3)", 1), ("k_of_n(2, a * 2, b)", 2)],
)
def test_how_many_must_work(structure, k):
    assert Study(PARTS, structure)._logic.nodes[-1].k == k


def test_blocks_may_come_in_any_order_and_name_each_other():
    study = Study(PARTS, "x", blocks={"x": "y", "y": "series(z, b)", "z": "a"})
    assert set(study._logic.blocks) == {"x", "y", "z"}
    assert not study_warnings(study)


def test_names_match_in_any_unicode_form():
    assert Study({"Düse": PassFail(1, 0)}, "series(Du\u0308se)")._logic.components == ("Düse",)


def test_two_names_that_look_alike_are_refused():
    with pytest.raises(InputError, match="taken"):
        Study({"Düse": PassFail(1, 1), "Du\u0308se": PassFail(90, 0)}, "Düse")


def test_a_unit_both_inside_and_outside_a_copy_is_warned_of():
    study = Study(PARTS, "series(a, parallel(x * 2))", blocks={"x": "series(a, b)"})
    assert "has its own 'a'" in study_warnings(study)[0]


def test_nesting_2000_deep():
    assert units("series(b, parallel(a, " * 1000 + "b" + "))" * 1000) == {"a": 1, "b": 1}
    blocks = {f"x{i}": f"series(a, x{i + 1})" for i in range(2000)} | {"x2000": "b"}
    assert units("parallel(x0 * 2)", blocks=blocks) == {"a": 2, "b": 2}


@pytest.mark.parametrize(
    ("structure", "blocks", "words"),
    [
        ("a * 2", {}, "not joined"),
        ("x", {"x": "x"}, "cycle: x -> x"),
        ("a", {"a": "b"}, "taken by components.a"),
        (None, {"x": "a"}, "no structure"),
        ("x", {"x": "k_of_n(3, a * 2)"}, "blocks.x: k_of_n needs 3"),
        ("series(series(a * 10000) * 10000)", {}, "500,000"),
    ],
)
def test_refusals(structure, blocks, words):
    with pytest.raises(InputError, match=words):
        Study(PARTS, structure, blocks=blocks)
