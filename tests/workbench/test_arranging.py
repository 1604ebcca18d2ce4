"""The diagram's tools. An address is an item's indexes in its expression, and that one's block."""

import re

import pytest

from surebound import assess

INPUTS = {"k": "2", "copies": "3", "switch": "", "shared": "d", "block": "feed"}
PARTS = "".join(f"{name} = {{ failure_rate = 0.{n} }}\n" for n, name in enumerate("abcd", 6))


def opened(bench, structure, block=""):
    blocks = f'[blocks]\nx = "{block}"\n' * bool(block)
    head = f'requirement.mission_time = 1\n[system]\nstructure = "{structure}"\n'
    return bench.open(f"{head}{blocks}[components]\n{PARTS}")


def arrange(bench, tool, selection, **inputs):
    addresses = [at if ":" in at else f"{at}:" for at in selection.split()]
    bench.press("arrange", tool, selection=addresses, inputs=INPUTS | inputs)


@pytest.mark.parametrize(
    ("before", "tool", "selection", "after"),
    [
        ("series(a, b, c)", "parallel", "0 2", "series(parallel(a, c), b)"),
        ("series(a, b)", "parallel", "1", "series(a, parallel(b * 2))"),
        ("series(a, b)", "parallel", "0 1", "parallel(a, b)"),
        ("series(a * 2, b)", "parallel", "0", "series(parallel(a * 2), b)"),
        ("series(a * 2, b)", "parallel", "0 1", "parallel(series(a * 2), b)"),
        ("series(a, b, parallel(a * 1, c))", "remove", "2.1", "series(a, b, a * 1)"),
        (
            "series(standby(a, b, switch = c * 1), c, d)",
            "remove",
            "2",
            "series(standby(a, b, switch = c * 1), c)",
        ),
        ("series(a)", "parallel", "0", "parallel(a * 2)"),
        ("a", "standby", ":", "standby(a * 2)"),
        ("series(a, b)", "k_of_n", "1", "series(a, k_of_n(2, b * 3))"),
        ("series(a, parallel(b * 4))", "k_of_n", "1.0", "series(a, k_of_n(2, b * 4))"),
        ("series(a, parallel(b, c))", "series", "1.0 1.1", "series(a, b, c)"),
        ("parallel(a, b, c)", "series", "0 1", "parallel(series(a, b), c)"),
        (
            "series(a, b, parallel(c * 2))",
            "parallel",
            "1 2.0",
            "series(a, parallel(b, parallel(c * 2)))",
        ),
        ("series(a, parallel(b * 2))", "copies", "1.0", "series(a, parallel(b * 3))"),
        ("series(a, parallel(b, c))", "copies", "1.0 1.1", "series(a, parallel(b, c) * 3)"),
        ("parallel(a, b)", "share", "0 1", "parallel(series(d, a), series(d, b))"),
        ("series(a, parallel(b, c))", "ungroup", "1.0", "series(a, b, c)"),
        ("series(a, standby(b, c, switch = d))", "ungroup", "1.0", "series(a, b, c, d)"),
        ("series(a, parallel(b, c))", "remove", "1.0", "series(a, c)"),
        ("parallel(a, k_of_n(2, b, c, d))", "ungroup", "1.0", "parallel(a, series(b, c, d))"),
        ("parallel(a, parallel(b, c))", "ungroup", "1.0", "parallel(a, b, c)"),
        ("standby(a, b, switch = d)", "standby", "0 1", "standby(a, b, switch = d)"),
        ("standby(a, b, switch = d)", "parallel", "0 1", "series(parallel(a, b), d)"),
        ("series(a, standby(b, c, switch = d))", "series", "1.0 1.1", "series(a, b, c, d)"),
    ],
)
def test_a_tool_rewrites_the_expression(bench, before, tool, selection, after):
    arrange(opened(bench, before), tool, selection)
    assert bench.study.structure == after
    bench.press("undo")
    assert bench.study.structure == before


def test_a_switch_leaves_the_series_and_outlives_its_component(bench):
    arrange(opened(bench, "series(a, b, c, d)"), "standby", "0 1", switch="d")
    assert bench.study.structure == "series(standby(a, b, switch = d), c)"
    bench.type("relay", "cell", "components", "d", "")
    assert "switch = relay" in bench.study.structure
    bench.press("delete", "components", "relay")
    assert "'relay' is not a component" in bench.page("structure")


@pytest.mark.parametrize("selection", ["0", "0 1", "2.0", "2.0 2.1", "1 2.0 2.1", "0 1 2.0 2.1"])
def test_naming_and_ungrouping_a_block_keep_the_reliability(bench, selection):
    before = assess(opened(bench, "series(a * 2, b, k_of_n(2, c * 2, d))").study).lower_bound
    arrange(bench, "name", selection)
    assert list(bench.study.blocks) == ["feed"]
    assert assess(bench.study).lower_bound == pytest.approx(before, rel=1e-12)
    handle = re.search(r'data-address="([^"]*)" aria-label="block feed', bench.page("structure"))
    arrange(bench, "ungroup", handle[1])
    assert not bench.study.blocks
    assert assess(bench.study).lower_bound == pytest.approx(before, rel=1e-12)


def test_all_the_units_of_a_block_stand_for_it(bench):
    arrange(opened(bench, "series(a, x, d)", "series(b,c)"), "parallel", "0 0:x 1:x")
    assert (bench.study.structure, bench.study.blocks["x"]) == (
        "series(parallel(a, x), d)",
        "series(b,c)",
    )


@pytest.mark.parametrize(
    ("before", "tool", "selection", "words"),
    [
        ("k_of_n(2, a, b, c)", "name", "0 1", "do not make one block"),
        ("parallel(a * 2)", "share", "0", "would get its own"),
        ("parallel(series(a, b) * 2)", "share", "0.0", "would get its own"),
        ("parallel(series(d, a), series(d, b))", "parallel", "0.0", "'d' is shared"),
        ("parallel(series(d, a), series(d, b))", "copies", "0.0 0.1", "'d' is shared"),
        ("series(d, standby(a, b, switch = d))", "copies", "1.0 1.1", "'d' is shared"),
        ("parallel(a, series(b, c))", "ungroup", "1.0", "make one branch"),
        ("series(a, b)", "remove", "0 1", "would be empty"),
        ("series(a, b)", "parallel", "", "nothing is selected"),
        ("series(a, b)", "parallel", "7", "no longer there"),
    ],
)
def test_a_tool_that_does_not_apply_changes_nothing(bench, before, tool, selection, words):
    arrange(opened(bench, before), tool, selection)
    assert words in str(bench.session.notice)
    assert bench.study.structure == before


def test_copies_never_change_which_units_are_shared(bench):
    arrange(opened(bench, "parallel(x, series(d, b))", "series(d, a)"), "copies", "0")
    assert "'d' is shared" in str(bench.session.notice)
    # Within a block that stands twice, a pair is the same pair in both places.
    arrange(
        opened(bench, "parallel(series(x, b), series(x, c))", "series(a, d)"), "parallel", "0:x"
    )
    assert bench.study.blocks["x"] == "series(parallel(a * 2), d)"
    bench.press("save")
    arrange(opened(bench, "series(a, a * 2, b * 2)"), "copies", "1 2", copies="1")
    assert bench.study.structure == "series(a, a * 1, b)"


def test_a_unit_of_a_network_is_not_copied_elsewhere(bench):
    bench.press("example", "bridge")
    bench.type("series(a, bridge)", "expression", "system", "structure")
    arrange(bench, "parallel", "0")
    assert "'a' is shared" in str(bench.session.notice)


def test_a_selection_from_an_older_page_is_refused(bench):
    old = opened(bench, "series(a, b)").session.revision
    bench.type("series(b, a)", "expression", "system", "structure")
    bench.press("arrange", "remove", selection=["0:"], revision=old)
    assert bench.study.structure == "series(b, a)"


def test_networks_are_drawn_and_edited_as_text(bench):
    bench.press("example", "bridge")
    assert 'aria-label="network bridge"' in bench.page("structure")
    bench.type("in, x, parallel(a, b)\nx, out, c", "links", "bridge")
    bench.type("cable", "cell", "components", "c", "")
    bench.type("wire", "cell", "components", "a", "")
    links = ("in", "x", "parallel(wire, b)"), ("x", "out", "cable")
    assert bench.study.networks["bridge"].links == links
