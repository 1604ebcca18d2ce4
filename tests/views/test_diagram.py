"""The block diagram. Its wiring is traced from the SVG's geometry and checked against the logic."""

import itertools
import random
import re
from xml.etree import ElementTree

import pytest

from fault_tree_files import events, gate, model, tag
from reported import SCRIPT, Read, awkward_names, awkward_programme, hundred_components
from studies import bundled, pass_fail
from surebound import Network, PassFail, Study, load
from surebound._views.diagram import NARROW, WIDE, block_diagram
from surebound._views.diagram.lettering import lines, text_width

SVG = "{http://www.w3.org/2000/svg}"


def drawn(element, x=0.0, y=0.0):
    """Each wire as its corners, and each box as its name and the points where wires reach it."""
    dx, dy = map(float, re.findall(r"[-\d.]+", element.get("transform", "0 0")))
    x, y, wires, boxes = x + dx, y + dy, [], []
    if (title := element.find(f"{SVG}title")) is not None:
        width, height = (float(element.find(f"{SVG}rect").get(k)) for k in ("width", "height"))
        boxes.append((title.text, (x, y + height / 2), (x + width, y + height / 2)))
    if element.tag == f"{SVG}path" and element.get("fill") == "none":
        (_, start), *moves = re.findall(r"([MHV])([^MHV]+)", element.get("d"))
        corners = [(x + float(start.split()[0]), y + float(start.split()[1]))]
        for way, to in moves:
            last = corners[-1]
            corners.append((x + float(to), last[1]) if way == "H" else (last[0], y + float(to)))
        wires.append(corners)
    for child in element:
        more = drawn(child, x, y)
        wires, boxes = wires + more[0], boxes + more[1]
    return wires, boxes


def touches(point, wire):
    return any(
        all(min(a[i], b[i]) - 0.01 <= point[i] <= max(a[i], b[i]) + 0.01 for i in (0, 1))
        for a, b in itertools.pairwise(wire)
    )


def reaches(links, start, end):
    reached = {start}
    while new := {b for link in links for a, b in (link, link[::-1]) if a in reached} - reached:
        reached |= new
    return end in reached


def traced(svg):
    """A function from the working names to whether the drawing joins its two ends."""
    wires, boxes = drawn(ElementTree.fromstring(svg))

    def at(point):
        return next(i for i, wire in enumerate(wires) if touches(point, wire))

    joints = [
        (i, j)
        for (i, one), (j, other) in itertools.permutations(enumerate(wires), 2)
        if touches(one[0], other) or touches(one[-1], other)
    ]
    units = [(name, (at(left), at(right))) for name, left, right in boxes]
    return lambda up: reaches(joints + [link for name, link in units if name in up], 0, 1)


def states(names):
    return (set(up) for n in range(len(names) + 1) for up in itertools.combinations(names, n))


def series_parallel(rng, names):
    """An expression, and the same in Python, for which a name is true while it works."""
    if len(names) == 1:
        return names[0], f"{names[0]!r} in up"
    cuts = sorted(rng.sample(range(1, len(names)), rng.randint(1, min(3, len(names) - 1))))
    parts = [series_parallel(rng, names[a:b]) for a, b in itertools.pairwise([0, *cuts, None])]
    word, operator = rng.choice([("series", " and "), ("parallel", " or ")])
    return f"{word}({', '.join(p[0] for p in parts)})", f"({operator.join(p[1] for p in parts)})"


@pytest.mark.parametrize("width", [WIDE, NARROW])
@pytest.mark.parametrize("seed", range(12))
def test_the_wires_conduct_exactly_when_the_structure_works(seed, width):
    names = "abcdefg"
    structure, python = series_parallel(random.Random(seed), names)
    study = pass_fail([(0, 10)] * 7, "whole", blocks={"whole": structure})
    svg = block_diagram(study, width=width).svg
    works = traced(svg)
    assert all(works(up) == eval(python, {"up": up}) for up in states(names))
    assert float(ElementTree.fromstring(svg).get("width")) <= width


@pytest.mark.parametrize("seed", range(10))
def test_a_network_is_wired_as_its_links_say(seed):
    rng = random.Random(seed)
    points = ["in", "x", "y", "z", "out"]
    pairs = [*itertools.pairwise(points), *(rng.sample(points, 2) for _ in range(3))]
    links = dict(zip("abcdefg", map(tuple, pairs), strict=True))
    network = Network([[*pair, name] for name, pair in links.items()])
    works = traced(block_diagram(pass_fail([(0, 10)] * 7, "n", networks={"n": network})).svg)
    assert all(works(up) == reaches([links[n] for n in up], "in", "out") for up in states(links))


def test_each_mark_is_also_a_word():
    diagram = block_diagram(bundled("upper-stage"), {"engine"})
    words = " ".join(Read(diagram.svg).words.split())
    assert "engine 1 failure in 120 trials ▼ limiting" in words
    assert words.count("battery 0 failures in exposure 900 shared") == 2
    assert all(part in words for part in ("× 2 in series", "copy 3", "2 of 3", "guidance"))
    assert all(part in diagram.key for part in ("limiting", "shared", "Copies", "2 of 3"))
    assert "folded" not in diagram.key


def test_a_hundred_components_fold_but_the_limiting_one_shows():
    diagram = block_diagram(hundred_components(), {"part_50"})
    names = [box[0] for box in drawn(ElementTree.fromstring(diagram.svg))[1]]
    opened = [f"part_{i}" for i in range(50, 60)]
    assert names == [
        *(f"subsystem_{j}" for j in range(5)),
        *opened,
        *(f"subsystem_{j}" for j in range(6, 10)),
    ]
    assert "folded" in diagram.key


def test_a_long_series_accounts_for_every_component():
    svg = block_diagram(pass_fail([(0, 10)] * 100), {"c77"}).svg
    *names, rest = [box[0] for box in drawn(ElementTree.fromstring(svg))[1]]
    assert "c77" in names
    assert rest == f"{100 - len(names)} more"


@pytest.mark.parametrize("width", [WIDE, NARROW])
def test_no_structure_outgrows_the_width(width):
    unit = {"a": PassFail(10, 0), "b": PassFail(10, 0)}
    deep = {f"n{i}": f"{('series', 'parallel')[i % 2]}(a, n{i + 1})" for i in range(2000)}
    chain = [[f"p{i}", f"p{i + 1}", "a"] for i in range(12)]
    chain = Network([["in", "p0", "b"], *chain, ["p3", "p3", "b"], ["p12", "out", "b"]])
    for study in (
        awkward_names(),
        Study(unit, "n0", blocks={**deep, "n2000": "b"}),
        Study(unit, "k_of_n(5000, series(a, b) * 10000)"),
        Study(unit, "chain", networks={"chain": chain}),
    ):
        root = ElementTree.fromstring(block_diagram(study, {"b"}, width).svg)
        assert float(root.get("width")) <= width
        assert 0 < len(drawn(root)[1]) <= 36


def test_a_long_name_keeps_its_start_and_its_end():
    broken = lines(f"valve_{'x' * 500}_no_7", 100, 12)
    assert (broken[0][:6], broken[-1][0], broken[-1][-5:]) == ("valve_", "…", "_no_7")
    assert max(text_width(line, 12) for line in broken) <= 100


@pytest.mark.parametrize("subject", [awkward_names, awkward_programme])
def test_names_stay_text_in_a_notebook(subject):
    page = Read(subject()._repr_html_())
    assert SCRIPT in page.words
    assert not page.tags & {"script", "img", "b", "i", "u", "style"}


def test_a_fault_tree_with_negation_is_summarised_in_a_notebook(tmp_path):
    top = gate("top", tag("or", "a", tag("and", "b", tag("not", "c"))))
    (tmp_path / "t.xml").write_text(model(top, events(a=0.1, b=0.2, c=0.3)))
    page = Read(load(tmp_path / "t.xml")._repr_html_())
    assert "svg" not in page.tags
    words = " ".join(page.words.split())
    assert all(part in words for part in ("negation", "basic events 3", "inputs of top (OR)"))
