import csv
import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from fault_tree_files import events, gate, model, saved, tag
from surebound import InputError, Known, PassFail, Study, TimeOnTest, assess, load, report
from surebound._analyses import importance

CABLE = "series(cable, parallel(left, right))"


def measures(study, **options):
    found = assess(study, importance=True, **options).importance
    return {
        name: (m.birnbaum, m.fussell_vesely, m.risk_achievement, m.risk_reduction)
        for name, m in found.items()
    }


def stated(structure, **chances):
    return Study({name: Known(unreliability=q) for name, q in chances.items()}, structure)


def by_definition(q, failed, perfect):
    ratios = [
        float(above / below) if below else math.copysign(math.inf, above) if above else None
        for above, below in ((q - perfect, q), (failed, q), (q, perfect))
    ]
    return float(failed - perfect), *ratios


def test_against_scram():
    # MIF, CIF, RAW and RRW from SCRAM 0.16.2, for the same system as a tree.
    found = measures(stated(CABLE, left=0.01, right=0.01, cable=0.001))
    assert list(found) == ["cable", "left", "right"]
    assert found["cable"] == pytest.approx((0.9999, 0.909083, 909.174, 10.999), rel=5e-6)
    assert found["left"] == pytest.approx((0.00999, 0.0908264, 9.99182, 1.0999), rel=5e-6)


@pytest.mark.parametrize("seed", range(30))
def test_random_trees_match_exact_fractions(tmp_path, seed):
    rng = random.Random(seed)
    chances = {name: 10 ** rng.uniform(-9 * (seed % 2), 0) * 0.7 for name in "abcde"}
    states = list(itertools.product([False, True], repeat=5))
    occurs = {name: [state[i] for state in states] for i, name in enumerate(chances)}
    gates = []
    for index in range(4):
        inputs = rng.sample(list(occurs), 3)
        least, negated = rng.randint(1, 3), seed % 3 == 0 and rng.random() < 0.4
        formula = tag("atleast", *inputs, min=least)
        gates.append(gate(f"g{index}", tag("not", formula) if negated else formula))
        columns = zip(*(occurs[name] for name in inputs), strict=True)
        occurs[f"g{index}"] = [(sum(column) >= least) != negated for column in columns]

    def top(**fixed):
        values = [Fraction(q) for q in (chances | fixed).values()]
        return sum(
            math.prod(q if down else 1 - q for q, down in zip(values, state, strict=True))
            for state in itertools.compress(states, occurs["g3"])
        )

    found = measures(load(saved(tmp_path, model(*gates, events(**chances))), top="g3"))
    assert found
    for name, values in found.items():
        expected = by_definition(top(), top(**{name: 1}), top(**{name: 0}))
        for value, exact, slack in zip(values, expected, (1e-15, 1e-15, 0, 0), strict=True):
            assert value == (None if exact is None else pytest.approx(exact, rel=1e-11, abs=slack))


def test_tiny_probabilities_keep_their_digits():
    found = measures(stated(CABLE, cable=1e-3, left=1e-20, right=1e-20))
    assert found["cable"][3] == pytest.approx(1e37, rel=1e-12)
    assert found["left"][:2] == pytest.approx((0.999e-20, 0.999e-37), rel=1e-12, abs=0)


def test_copies_fail_together():
    found = measures(stated("series(valve, parallel(pump * 2))", valve=0.01, pump=0.1))
    assert found["pump"] == pytest.approx(by_definition(1 - 0.99 * 0.99, 1, 0.01))


@pytest.mark.parametrize("beta", [0.1, 1])
def test_standby_and_common_cause(beta):
    parts = {
        "pump": Known(failure_rate=0.2),
        "spare": TimeOnTest(30, 3),
        "relay": PassFail(50, 1),
        "sensor": PassFail(20, 1, common_cause=beta),
    }
    structure = "series(standby(pump, spare, switch = relay), parallel(sensor * 2))"
    values = {"pump": math.exp(-0.2), "spare": math.exp(-0.1), "relay": 0.98, "sensor": 0.95}

    def fails(**fixed):
        a, b, switch, p = (values | fixed).values()
        taken_over = b if a == 0 else 0 if b == 0 else (b - a) * math.log(a) / math.log(a / b)
        return 1 - (a + switch * taken_over) * p**beta * (1 - (1 - p ** (1 - beta)) ** 2)

    found = measures(Study(parts, structure, mission_time=1), method="sequential")
    for name in parts:
        expected = by_definition(fails(), fails(**{name: 0}), fails(**{name: 1}))
        assert found[name] == pytest.approx(expected)


def test_estimates_of_zero_and_none():
    parts = {"cable": PassFail(50, 0), "left": PassFail(20, 1), "right": PassFail(0, 0)}
    result = assess(Study(parts, CABLE), importance=True)
    assert "counts as perfect" in repr(result).replace("\n", " ")
    assert "counts as failed: right" in repr(result).replace("\n", " ")
    assert measures(Study(parts, CABLE))["cable"] == pytest.approx((0.95, 0, 20, 1))
    never = measures(Study(parts | {"left": PassFail(20, 0)}, CABLE))
    assert never["cable"] == (1, None, math.inf, None)
    assert never["right"] == (0, None, None, None)


def test_infinity_in_every_output(run, tmp_path):
    top = gate("top", tag("and", "a", tag("or", "b", "c")))
    path = saved(tmp_path, model(top, events(a=0.1, b=0.2, c=0.3)))
    assert "infinite" in run("assess", path, "--importance", "-o", "out.csv").out
    printed = run("assess", path, "--importance", "--json").json["importance"]["a"]
    assert printed == {
        "birnbaum": pytest.approx(0.44),
        "fussell_vesely": 1,
        "risk_achievement": pytest.approx(10),
        "risk_reduction": "Infinity",
    }
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["risk_reduction"] == "Infinity"
    assert ">infinite<" in report(load(path)).html
    assert "importance" not in run("assess", path, "--json").json


def test_a_long_table_keeps_a_reliable_single_point_of_failure():
    chances = {f"{side}{i}": 0.01 for side in "ab" for i in range(15)}
    pairs = ", ".join(f"parallel(a{i}, b{i})" for i in range(15))
    result = assess(stated(f"series(tank, {pairs})", tank=1e-9, **chances), importance=True)
    assert list(result.importance)[-1] == "tank"
    assert "tank" in repr(result).partition("importance of")[2]


def test_it_needs_a_mission():
    study = Study({"fan": TimeOnTest(500, 1), "pump": TimeOnTest(900, 1)})
    with pytest.raises(InputError, match="no mission time"):
        assess(study, importance=True)
    assert list(measures(replace(study, mission_time=1))) == ["fan", "pump"]


def test_what_the_time_limit_leaves_out_is_named(monkeypatch):
    monkeypatch.setattr(importance, "_WORK_AT_ONCE", 1)
    study = stated("series(parallel(a * 2), parallel(b * 2))", a=0.1, b=0.2)
    result = assess(study, importance=True, time_limit=1e-9)
    assert list(result.importance) == ["a"]
    assert "importance of b" in result.warnings[-1]
