import csv
import itertools
import math
import random
from importlib import resources
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fault_tree_files import events, gate, model, tag, top_probability
from surebound import InputError, Known, PassFail, load
from surebound._files.fault_tree import document, formulas, reader
from surebound._files.fault_tree.reader import read_fault_tree

EXAMPLES = resources.files("surebound") / "_examples"
COOLING = (EXAMPLES / "cooling.xml").read_text()
TIME = "<system-mission-time/>"
TRUE, FALSE = tag("constant", value="true"), tag("constant", value="false")
ABC = events(a=0.1, b=0.2, c=0.3)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trees")

    def call(*contents, **options):
        paths = [folder / f"tree{index}.xml" for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_fault_tree(paths, **options)

    return call


def single(expression, *others):
    return model(gate("top", "a"), events(a=expression), *others)


def parameter(name, value=None, **attributes):
    if value is None:
        return tag("parameter", name=name, **attributes)
    return tag("define-parameter", value, name=name, **attributes)


def test_the_public_trees(fault_trees):
    # The expected values are SCRAM's, to six digits.
    with (fault_trees / "expected.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert rows
    for row in rows:
        tree = read_fault_tree(fault_trees / row["file"])
        expected = pytest.approx(float(row["top_probability"]), rel=5e-6, abs=0)
        assert (row["file"], top_probability(tree)) == (row["file"], expected)
        assert len(tree.events) == int(row["basic_events"])


def test_the_example(read):
    # Recomputed independently.
    power = 0.02 * -math.expm1(-1e-4 * 72)
    sensors = 3 * 0.004**2 - 2 * 0.004**3
    works = (1 - 2e-5) * (1 - sensors) * (1 - power) * (1 - 0.01**2)
    tree = read(COOLING, mission_time=72)
    assert top_probability(tree) == pytest.approx(1 - works, rel=1e-11)
    assert {"no_cooling", "train_a", "no_power"} <= set(tree.logic.blocks)
    study = load(str(EXAMPLES / "cooling.toml"))
    assert study.components["pump_a"] == PassFail(120, 1)
    assert study.components["tank"] == Known(unreliability=2e-5)


# The specification's table of connectives, in terms of which inputs occur.
MEANINGS = {
    "and": all,
    "or": any,
    "nand": lambda x: not all(x),
    "nor": lambda x: not any(x),
    "xor": lambda x: sum(x) % 2 == 1,
    "iff": lambda x: x.count(False) % 2 == 0,
    "not": lambda x: not x[0],
    "imply": lambda x: not x[0] or x[1],
}


@pytest.mark.parametrize("seed", range(60))
def test_random_formulas_match_a_truth_table(read, seed):
    rng = random.Random(seed)
    chances = {name: rng.random() for name in "abcde"}
    states = list(itertools.product([False, True], repeat=5))
    occurs = {name: [state[i] for state in states] for i, name in enumerate(chances)}
    occurs |= {TRUE: [True] * 32, "off": [False] * 32}
    definitions = [events(**chances), tag("define-house-event", FALSE, name="off")]
    for index in range(9):
        kind = rng.choice([*MEANINGS, "atleast", "cardinality"])
        inputs = rng.sample(list(occurs), {"not": 1, "imply": 2}.get(kind, rng.randint(1, 4)))
        low = rng.randint(0, len(inputs))
        high = rng.randint(low, 5) if kind == "cardinality" else 5
        limits = {"atleast": {"min": low}, "cardinality": {"min": low, "max": high}}.get(kind, {})
        columns = list(zip(*(occurs[name] for name in inputs), strict=True))
        column = [low <= sum(x) <= high if limits else MEANINGS[kind](x) for x in columns]
        formula = tag(kind, *inputs, **limits)
        definitions.append(gate(f"g{index}", formula))
        occurs[f"g{index}" if rng.random() < 0.7 else formula] = column
    rng.shuffle(definitions)
    expected = sum(
        math.prod(q if down else 1 - q for q, down in zip(chances.values(), state, strict=True))
        for state, happens in zip(states, column, strict=True)
        if happens
    )
    tree = read(model(*definitions), top="g8")
    assert top_probability(tree) == pytest.approx(expected, abs=1e-14)


def test_pass_through_gates_keep_their_names_and_share_their_event(read):
    both = gate("top", tag("and", "left", "right", "left"))
    tree = read(model(both, gate("left", "inner"), gate("right", "a"), gate("inner", "a"), ABC))
    assert set(tree.logic.blocks) == {"top", "left", "right", "inner"}
    assert list(tree.events) == ["a"]
    assert top_probability(tree) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("formula", "monotone", "expected"),
    [
        (tag("and", "a", tag("not", "b")), False, 0.08),
        (tag("and", "a", tag("not", "off")), True, 0.1),
        (tag("or", "a", tag("and", "off", tag("not", "b"))), True, 0.1),
        (tag("not", tag("not", "a")), True, 0.1),
    ],
)
def test_only_a_live_negation_costs_the_bound(read, formula, monotone, expected):
    tree = read(model(gate("top", formula), ABC, tag("define-house-event", FALSE, name="off")))
    assert tree.logic.monotone == monotone
    assert top_probability(tree) == pytest.approx(expected)


def test_what_the_format_lets_go_unstated(read):
    top = gate("top", tag("or", "a", tag("basic-event", name="b"), "c", "mode"))
    tree = read(model(top, '<define-basic-event name="c"/><define-house-event name="mode"/>'))
    assert tree.events == dict.fromkeys("abc")
    assert tree.warnings == ("A house event with no value counts as false: mode.",)


def test_private_scope(read):
    def train(name, chance):
        inner = tag("define-component", gate("deep", "pump"), name="inner")
        fails = gate("fails", tag("or", "inner.deep", "a", "open"))
        public = tag("define-basic-event", 0, name="open", role="public") if name == "x" else ""
        inside = fails + inner + events(pump=parameter("q")) + parameter("q", chance) + public
        return tag("define-component", inside, name=name, role="private")

    top = gate("fails", tag("and", "x.fails", "plant.y.fails"))
    tree = read(model(top, train("x", 0.2), train("y", 0.3), events(a=0.1), parameter("q", 0.9)))
    assert set(tree.events) == {"plant.x.pump", "plant.y.pump", "a", "open"}
    assert top_probability(tree) == pytest.approx(0.1 + 0.9 * 0.2 * 0.3)


def test_a_model_in_several_files(read):
    gates = model(gate("top", tag("and", "a", "more")))
    rest = model(gate("more", tag("or", "b", "c")))
    data = tag("opsa-mef", tag("include", file="tree0.xml"), tag("model-data", ABC))
    tree = read(gates, rest, data)
    assert top_probability(tree) == pytest.approx(0.1 * (1 - 0.8 * 0.7))
    assert len({source.sha256 for source in tree.sources}) == 3
    with pytest.raises(InputError, match=r"tree1.xml: line 3: 'top' is already .* of .*tree0.xml"):
        read(gates, gates)
    with pytest.raises(InputError, match="listed twice"):
        read_fault_tree([tree.sources[0].path] * 2)


def test_choosing_the_top_event(read):
    text = model(gate("one", "a"), gate("two", "b"), ABC)
    with pytest.raises(InputError, match="2 top events: one, two"):
        read(text)
    with pytest.raises(InputError, match="Did you mean 'two'"):
        read(text, top="twoo")
    tree = read(text, top="plant.two")
    assert list(tree.events) == ["b"]
    assert "1 gate and 1 basic event. It does not depend on 1 other gate." in tree.notes[0]


# Worked by hand from the specification's formulas, but for the two marked as SCRAM 0.16.2's.
VALUES = [
    (tag("sub", 1, tag("div", 3, 2, 2), tag("neg", 0.05)), 0.3),
    (tag("mul", tag("add", 0.1, 0.2, 0.2), tag("pow", 0.5, 2), tag("mod", 7, 5)), 0.25),
    (tag("mean", tag("min", 0.2, 0.4), tag("max", 0.2, 0.4)), 0.3),
    (tag("sin", tag("div", tag("pi"), tag("int", value="6"))), 0.5),
    (tag("ite", tag("and", tag("lt", 1, 2), tag("df", 1, 2)), 0.1, tag("div", 1, 0)), 0.1),
    (tag("switch", tag("case", tag("bool", value="false"), 0.1), tag("case", 1, 0.2), 0.3), 0.2),
    (tag("exponential", 1e-15, 100), 1e-13),
    (tag("Weibull", 100, 2, 10, 60), 1 - math.exp(-0.25)),
    (tag("Weibull", 100, 2, 10, 5), 0),
    (tag("GLM", 0.1, 0.01, 0.03, 50), 0.25 - 0.15 * math.exp(-2)),
    (tag("periodic-test", 1e-3, 100, 30, 250), 1 - math.exp(-0.02)),
    (tag("periodic-test", 1e-3, 100, 30, 230), 1 - math.exp(-0.1)),
    (tag("periodic-test", 1e-3, 0.02, 100, 30, 650), 0.0885593),  # SCRAM
    (tag("periodic-test", 1e-3, 1e-3, 100, 30, 630), 0.371716),  # SCRAM
    (tag("uniform-deviate", 0.1, 0.2), 0.15),
    (tag("normal-deviate", 0.1, 0.01), 0.1),
    (tag("lognormal-deviate", 0.001, 3, 0.95), 0.001),
    (tag("lognormal-deviate", -5, 2), math.exp(-3)),
    (tag("div", 1, tag("lognormal-deviate", 3, 0.5)), math.exp(-3.125)),
    (tag("gamma-deviate", 2, 0.01), 0.02),
    (tag("beta-deviate", 1, 9), 0.1),
    (tag("histogram", 10, tag("bin", 11, 0.1), tag("bin", 14, 0.5)), 0.4),
]


@pytest.mark.parametrize(("expression", "expected"), VALUES)
def test_expressions(read, expression, expected):
    tree = read(single(expression))
    assert tree.events["a"].unreliability == pytest.approx(expected, rel=5e-6, abs=0)
    assert tree.mission_time is None
    is_deviate = "deviate" in expression or "histogram" in expression
    assert any("counts as its mean" in note for note in tree.notes) == is_deviate
    is_repaired = "GLM" in expression or "periodic" in expression
    assert any("Repair" in warning for warning in tree.warnings) == is_repaired


@pytest.mark.parametrize(
    ("expression", "rate"),
    [
        (tag("exponential", 1e-5, TIME), 1e-5),
        (tag("exponential", 1e-5, tag("div", tag("mul", 3, parameter("t")), 4)), 0.75e-5),
        (parameter("law"), 2e-5),
        (tag("ite", 1, parameter("law"), 0.5), 2e-5),
        (tag("exponential", 1e-5, tag("add", TIME, 5)), None),
        (tag("exponential", 1e-9, tag("mul", TIME, TIME)), None),
        (tag("exponential", 1e-5, tag("div", 4, TIME)), None),
        (tag("exponential", tag("mul", 1e-9, TIME), TIME), None),
        (tag("mul", 0.5, parameter("law")), None),
        (tag("mul", 1e-5, TIME), None),
        (tag("ite", tag("gt", TIME, 10), parameter("law"), 0.5), None),
        (tag("Weibull", 1e5, 2, 0, TIME), None),
    ],
)
def test_only_a_plain_exponential_scales_with_the_mission_time(read, expression, rate):
    text = single(
        expression, parameter("t", TIME), parameter("law", tag("exponential", 2e-5, TIME))
    )
    default, given_time = read(text), read(text, mission_time=24)
    assert (default.mission_time, given_time.mission_time) == (8760, 24)
    assert "8,760" in default.notes[-1]
    assert len(given_time.notes) == 1
    assert default.events["a"].failure_rate == pytest.approx(rate)
    assert default.fixed_mission_time == (rate is None)
    assert top_probability(default) != top_probability(given_time)


def test_units_are_never_converted_silently(read):
    per_year = parameter("rate", 0.1, unit="years-1")
    hours = tag("system-mission-time", unit="hours")
    tree = read(single(tag("exponential", tag("div", parameter("rate"), 8760), hours), per_year))
    assert top_probability(tree) == pytest.approx(1 - math.exp(-0.1))
    assert "not converted" in tree.warnings[0]
    with pytest.raises(InputError, match="mixes years-1 and hours"):
        read(single(tag("exponential", parameter("rate"), hours), per_year))
    with pytest.raises(InputError, match="years-1 is used as one in hours-1"):
        read(single(parameter("rate", unit="hours-1"), per_year))


NESTED = tag("define-component", gate("g", "a"), name="inner")
REFUSED = [
    (single(0.1, '<define-event-tree name="fire"/>'), "'fire'.*event trees"),
    (single(0.1, '<define-substitution name="swap"/>'), "'swap'.*substitutions"),
    (single(0.1, '<define-alignment name="year"/>'), "'year'.*alignments"),
    (single(tag("extern-function", name="f")), "external functions"),
    (single(tag("periodic-test", *[1] * 11)), "11 arguments"),
    (model(gate("top", tag("priority-and", "a", "b"))), "'priority-and' is not known"),
    (model(gate("top", tag("event", name="a", negated="true"))), "no attribute 'negated'"),
    (model(gate("top", tag("gate", name="gone"))), "line 3: the gate 'gone' is not defined"),
    (model(gate("top", tag("house-event", name="h"))), "house-event 'h' is not defined"),
    (model(gate("top", tag("gate", name="a")), ABC), "is a basic-event, not a gate"),
    (model(gate("top", tag("event", name="a", type="gate")), ABC), "not a gate"),
    (model(gate("top", "a"), gate("x", "y"), gate("y", "x")), "cycle: x -> y -> x"),
    (single(parameter("p"), parameter("p", parameter("p"))), "cycle: p -> p"),
    (single(parameter("rat"), parameter("rate", 0.1)), "Did you mean 'rate'"),
    (single(0.1, events(a=0.01)), "line 5: 'a' is already defined on line 4"),
    (model(gate("top", tag("atleast", "a", "b", min=3))), "from 0 to 2"),
    (model(gate("top", tag("atleast", "a", "b"))), "has no min"),
    (model(gate("top", tag("atleast", "a", "a", "b", min=2))), "one event twice"),
    (model(gate("top", tag("or"))), "takes 1 or more, but holds 0"),
    (model(tag("define-gate", "a", "b", name="top")), "takes 1, but holds 2"),
    (model(gate("top", tag("or", "a", 0.5))), "<float> cannot stand in a gate"),
    (model(gate("top", tag("or", "a", gate("in", "b")))), "<define-gate> cannot stand in a gate"),
    (model(gate("top", "a"), tag("or", "b")), "outside any definition"),
    (single("b"), "<event> cannot stand in a probability"),
    (single(1.5), "probability of 'a' is 1.5"),
    (single(-0.1), "probability of 'a' is -0.1"),
    (single(tag("float", value="0,1")), "'0,1' is not a number"),
    (single(tag("float", value="nan")), "'nan' is not a number"),
    (single(tag("div", 1, 0)), "<div> has no value for 1, 0"),
    (single(tag("exponential", -1, -1)), "neither negative"),
    (single(tag("lognormal-deviate", 0.001, 3)), "its level"),
    (model(gate("top", "a"), '<define-basic-event name="a">0.1</define-basic-event>'), "loose"),
    (
        model(ABC, tag("define-component", events(a=0.5), NESTED, name="x", role="private")),
        "public, and also private",
    ),
    (model(ABC), "no gate"),
    (tag("opsa-mef", tag("include", file="other.xml")), "'other.xml' is not followed"),
    ('<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>' + single(0.1), "entities"),
    ('<!DOCTYPE x [<!ENTITY part SYSTEM "tree1.xml">]><opsa-mef>&part;</opsa-mef>', "entities"),
    ('<!DOCTYPE x SYSTEM "x.dtd">' + single('<float value="0.&zero;1"/>'), "undefined entity"),
    ("<html/>", "not an Open-PSA model"),
    (single(0.1)[:-5], "line 5: this is not well-formed"),
    (b"<opsa-mef>\xff</opsa-mef>", "not valid text"),
    ("", "not well-formed"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals_name_the_file_the_fault_and_a_remedy(read, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(text)
    assert refusal.value.file.endswith("tree0.xml")
    assert refusal.value.remedy


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("encoding", "declared"),
    [
        ("utf-8-sig", "UTF-8"),
        ("utf-16", "UTF-8"),
        ("utf-16-be", "UTF-16"),
        ("utf-8", "UTF-16"),
        ("cp1251", "windows-1251"),
        ("utf-8", "windows-1251"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, encoding, declared, newline):
    clean = COOLING.replace("pump_a", "насос")
    text = clean.replace("UTF-8", declared).replace("?>", "?>\n<!DOCTYPE opsa-mef>")
    tree = read(f"\n{text}".replace("\n", newline).encode(encoding))
    assert (tree.logic, tree.events) == (read(clean).logic, read(clean).events)
    assert "насос" in tree.events


def test_deep_nesting_needs_no_recursion(read):
    formula, chance, expected = "a", 0.1, 0.1
    for level in range(2000):
        formula = tag("or" if level % 2 else "and", formula, f"e{level}")
        expected = 1 - (1 - expected) * 0.5 if level % 2 else expected * 0.5
        chance = tag("abs", chance)
    gates = [gate(f"g{level}", f"g{level + 1}") for level in range(2000)]
    links = [parameter(f"p{level}", parameter(f"p{level + 1}")) for level in range(2000)]
    stated = events(a=parameter("p0"), **{f"e{level}": 0.5 for level in range(2000)})
    tree = read(model(*gates, gate("g2000", formula), stated, *links, parameter("p2000", chance)))
    assert top_probability(tree) == pytest.approx(expected)


def test_a_parameter_that_is_used_twice_is_worked_out_once(read):
    twice = [parameter(f"p{i}", tag("max", *[parameter(f"p{i + 1}")] * 2)) for i in range(200)]
    tree = read(single(parameter("p0"), *twice, parameter("p200", 0.25)))
    assert tree.events["a"] == Known(unreliability=0.25)


def test_limits(read, monkeypatch):
    with pytest.raises(InputError, match="over 1,000 characters"):
        read(model(gate("g" * 1000, "a")))
    with pytest.raises(InputError, match="nested more than 50 deep"):
        read(model('<define-component name="part">' * 300 + "</define-component>" * 300))
    monkeypatch.setattr(reader, "MAX_MEGABYTES", 1)
    with pytest.raises(InputError, match="takes the model over 1 MB"):
        read(COOLING + " " * 600_000, "<opsa-mef/>" + " " * 600_000)
    monkeypatch.setattr(formulas, "MAX_NODES", 10)
    with pytest.raises(InputError, match="more than 10 events and gates"):
        read(COOLING)
    monkeypatch.setattr(document, "MAX_ELEMENTS", 20)
    with pytest.raises(InputError, match="more than 20 XML elements"):
        read(COOLING)


def answer_or_refusal(read, content):
    try:
        tree = read(content)
    except InputError as error:
        return bool(error.file and error.remedy)
    return None in tree.events.values() or 0 <= top_probability(tree) <= 1 + 1e-15


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 2500), st.integers(0, 40), st.binary(max_size=4))))
def test_garbled_bytes_give_only_our_own_error(read, edits):
    data = bytearray(COOLING.encode())
    for start, length, replacement in edits[:3]:
        data[start : start + length] = replacement
    assert answer_or_refusal(read, bytes(data))


@pytest.mark.parametrize("seed", range(5))
def test_garbled_elements_give_only_our_own_error(read, seed):
    """Well-formed XML gets past the parser, and so tries all that comes after it."""
    rng = random.Random(seed)
    words = ["", "0", "-1", "2", "1e308", "1e-320", "true", "private", "top", "a", "plant.a", "٣"]
    for _ in range(150):
        formula = tag("cardinality", "a", tag("xor", "b", TRUE), "c", min=1, max=2)
        stated = events(a=rng.choice(VALUES)[0], b=parameter("p"), c=rng.choice(VALUES)[0])
        law = parameter("p", tag("exponential", 1e-5, TIME), unit="float")
        text = COOLING if rng.random() < 0.3 else model(gate("top", formula), stated, law)
        root = ElementTree.fromstring(text)
        for _ in range(rng.randint(1, 2)):
            one, other = rng.choices(list(root.iter()), k=2)
            change = rng.randrange(5)
            if change == 0:
                one.tag, one.attrib = other.tag, dict(other.attrib)
            elif change == 1:
                one.append(ElementTree.fromstring(ElementTree.tostring(other)))
            elif change == 2:
                del one[:1]
            else:
                one.set(rng.choice([*one.attrib] or ["role"]), rng.choice(words))
        assert answer_or_refusal(read, ElementTree.tostring(root))
