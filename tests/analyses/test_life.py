"""The guaranteed life."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from forced_proofs import by_tables
from studies import bundled, ladder, missions_of, twelve_components
from surebound import InputError, Known, PassFail, Study, TimeOnTest, assess, life
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._methods.exact.solve import solve
from surebound._model.progress import Deadline
from surebound._proof.life import spanning

ALL_DUPLICATED = f"series({', '.join(f'parallel(s{i} * 2)' for i in range(1, 6))})"
Q = -math.log(0.9)


def poisson_limit(failures):
    return stats.chi2.ppf(0.9, 2 * failures + 2) / 2


@pytest.mark.parametrize(
    ("structure", "method", "expected", "proved_confidence"),
    [  # Pavlov and Tedeluri (2018), who print 45.28 and 75.8. All recomputed independently.
        (None, "pavlov", 45.2756, 0.9025),
        (ALL_DUPLICATED, "pavlov", 75.8462, 0.95),
        (None, "exact", 70.3404, 0.95),
        (ALL_DUPLICATED, "exact", 88.8235, 0.95),
    ],
)
def test_the_published_example(structure, method, expected, proved_confidence):
    study = bundled("duplicated")
    result = life(replace(study, structure=structure or study.structure), method=method)
    assert result.life == pytest.approx(expected, abs=1e-4)
    assert result.proved_confidence == pytest.approx(proved_confidence)
    assert result.guarantee == {"exact": "proved", "pavlov": "approximate"}[method]


@pytest.mark.parametrize("method", ["exact", "pavlov"])
def test_one_element_has_the_chi_squared_life_and_its_operating_time_scales(method):
    study = Study({"a": TimeOnTest(1000, 2, operating_time=1)}, reliability=0.9, mission_time=4)
    assert life(study, method=method).life == pytest.approx(4 * 1000 * Q / poisson_limit(2))


def test_pavlov_pools_failures_and_counts_copies():
    components = {"a": TimeOnTest(900, 1), "b": TimeOnTest(800, 2), "c": TimeOnTest(300, 1)}
    study = Study(components, "series(a * 3, b, pair * 4)", blocks={"pair": "parallel(c * 2)"})
    t = life(study, method="pavlov", reliability=0.9).life
    assert poisson_limit(3) / 300 * t + 4 * (poisson_limit(1) / 300 * t) ** 2 == pytest.approx(Q)


@pytest.mark.parametrize(
    ("structure", "reason"),
    [
        ("parallel(a, b)", "neither one unit nor"),
        ("parallel(a * 3)", "neither one unit nor"),
        ("series(a, parallel(a * 2))", "both single and duplicated"),
        ("series(a, shot)", "shot has no time on test"),
        ("series(a, worn)", "Weibull"),
    ],
)
def test_pavlov_refuses_what_it_does_not_cover(structure, reason):
    components = {
        "a": TimeOnTest(90, 0),
        "b": TimeOnTest(90, 0),
        "shot": PassFail(9, 0),
        "worn": TimeOnTest(units=3, duration=9, failures=0, shape=2),
    }
    with pytest.raises(InputError, match=f"{reason}.*exact method"):
        life(Study(components, structure, reliability=0.9), method="pavlov")


def test_a_weibull_shape_gives_its_root():
    study = Study({"a": TimeOnTest(units=15, duration=200, failures=0, shape=2)}, reliability=0.9)
    assert life(study).life == pytest.approx(200 * math.sqrt(15 * Q / poisson_limit(0)))


def test_the_life_with_failures_is_where_the_verdict_of_assess_turns():
    components = {"a": PassFail(80, 0), "b": TimeOnTest(400, 1), "c": TimeOnTest(100, 2)}
    study = Study(components, "series(a, b, parallel(c * 2))", reliability=0.9)
    result = life(study)
    assert result.guarantee == "proved"
    assert 0.99 * result.life <= result.proved_life * (1 + 1e-12) <= result.life * (1 + 1e-12)
    for fraction in np.linspace(0.5, 0.999, 6):
        assert assess(study, mission_time=fraction * result.life).met
    assert not assess(study, mission_time=1.0001 * result.life).met


def deep_tooth():
    """Near length 2.3 a failure of b stops ranking as well, and the hazard falls by a third."""
    components = {"a": TimeOnTest(1605, 1), "b": TimeOnTest(1501, 0), "c": PassFail(63, 0)}
    return Study(components, "series(k_of_n(2, b * 3), parallel(a, c))", reliability=0.999894)


def test_the_first_of_several_crossings_is_taken():
    study = deep_tooth()
    assert [assess(study, mission_time=t).met for t in (2.306, 3.8)] == [False, True]
    assert 2.25 < life(study, mission_time=4).life < 2.306


@pytest.mark.parametrize(("shorter", "longer"), [(0.5, 1), (2, 2.5), (2.5, 3)])
def test_the_envelope_covers_every_length_between(shorter, longer):
    missions = missions_of(deep_tooth())
    lengths = np.linspace(shorter, longer, 4)
    between = [lower_bound(missions.of_length(t), Aim(prove=False)).hazard for t in lengths]
    envelope = solve(spanning(missions, shorter, longer), Aim(), Deadline()).proved
    assert max(between) <= envelope * (1 + 1e-9)


def test_the_life_is_zero_where_no_mission_is_short_enough():
    # Once a is in the system at all, it can take up the slack of outcomes in which b never fails.
    components = {"a": TimeOnTest(500, 0), "b": PassFail(50, 1), "c": PassFail(70, 1)}
    alone = assess(Study(components, "series(b, c)")).lower_bound
    study = Study(components, "series(a, b, c)", reliability=alone - 1e-5)
    assert not assess(study, mission_time=0.01).met
    result = life(study)
    assert (result.life, result.warnings) == (0, ())
    assert "too little margin" in result.basis


def test_the_curve_is_spread_on_both_sides_of_the_life():
    result = life(bundled("duplicated"))
    lives = np.array([length for length, _ in result._curve]) / result.life
    assert np.diff([0, *lives[lives < 2], 2]).max() < 0.26


def test_the_life_is_zero_where_pass_fail_results_alone_miss_the_requirement():
    result = life(Study({"squib": PassFail(10, 1), "fan": TimeOnTest(1e6, 0)}, reliability=0.9))
    assert result.life == 0
    assert "(squib) misses" in result.basis
    assert "0.66315" in result.basis


@pytest.mark.parametrize("method", ["exact", "pavlov"])
def test_the_life_is_zero_with_an_untested_element(method):
    study = Study({"a": TimeOnTest(100, 0), "b": TimeOnTest(0)}, reliability=0.9)
    result = life(study, method=method)
    assert (result.life, result.basis[-7:]) == (0, " for b.")


@pytest.mark.parametrize("structure", ["a", "parallel(a, b)"])
def test_the_life_is_unlimited_where_what_ages_is_not_needed(structure):
    result = life(Study({"a": PassFail(99, 0), "b": TimeOnTest(50, 0)}, structure, reliability=0.9))
    assert (result.life, result.to_dict()["life"]) == (math.inf, None)
    assert "unlimited" in repr(result)


def test_stated_failure_rates_give_an_exact_life():
    result = life(Study({"a": Known(failure_rate=1e-3), "b": Known(0.99)}, reliability=0.9))
    assert result.life == pytest.approx(1000 * math.log(0.99 / 0.9))
    assert "confidence" not in repr(result)


def test_evidence_for_one_length_of_mission_is_not_dropped_silently():
    keys = {"system_trials": 5, "system_failures": 1, "floor": 0.5, "reliability": 0.9}
    result = life(Study({"a": TimeOnTest(100, 0)}, **keys))
    assert [warning.split(" not used")[0] for warning in result.warnings] == [
        "The whole-system tests are",
        "The floor is",
    ]


def test_with_no_time_the_life_is_not_overstated():
    result = life(bundled("five-elements"), time_limit=1e-9)
    assert result.life == 0
    assert "time ran out" in result.warnings[-1]


def test_a_life_needs_a_requirement_and_a_scale_for_operating_times():
    with pytest.raises(InputError, match="required reliability"):
        life(Study({"a": TimeOnTest(100, 0)}))
    with pytest.raises(InputError, match="operating_time of a"):
        life(Study({"a": TimeOnTest(100, 0, operating_time=2)}, reliability=0.9))


def test_the_life_of_a_large_system_is_proved_and_names_its_limit():
    result = life(twelve_components())
    assert (result.guarantee, result.proved_life, result.warnings) == ("proved", result.life, ())
    assert result.limiting[0].components[0].startswith("t")
    assert "Holding the life down: t" in repr(result)
    found = [
        lower_bound(
            missions_of(twelve_components()).of_length(share * result.life), Aim(prove=False)
        ).hazard
        for share in (0.5, 1, 1.15)
    ]
    assert max(found[:2]) <= Q < found[2]


@pytest.mark.parametrize("span", [(0, 0.3), (0, 4), (1, 3), (2.9, 3)])
@pytest.mark.parametrize(
    "structure",
    ["series(a, b * 2, r)", "series(a, b, c, w)", "series(a, parallel(b, c), parallel(w, r))"],
)
def test_a_span_holds_the_bound_of_each_length_in_it(structure, span):
    parts = {"a": TimeOnTest(300, 2), "b": TimeOnTest(610, 0), "c": PassFail(60, 1)}
    parts |= {"w": TimeOnTest(units=9, duration=9, failures=1, shape=2)}
    missions = missions_of(Study(parts | {"r": Known(failure_rate=0.002)}, structure))
    lengths = np.linspace(span[0] or span[1] / 200, span[1], 3)
    hazard = max(lower_bound(missions.of_length(t), Aim(prove=False)).hazard for t in lengths)
    assert hazard <= by_tables(spanning(missions, *span), hazard, finest=1) < math.inf


def test_a_life_with_a_large_linked_part_says_what_it_has_not_proved():
    study = ladder(4)
    parts = {name: PassFail(part.trials, 0) for name, part in study.components.items()}
    study = replace(study, components=parts | {"e0": TimeOnTest(50, 0)}, reliability=0.997)
    result = life(study)
    assert (result.guarantee, result.proved_life) == ("searched", None)
    assert "No proof shows that a shorter mission" in " ".join(repr(result).split())


def test_a_life_whose_shortest_missions_have_no_proof_says_so():
    parts = {f"c{i}": TimeOnTest(2000, int(i < 2)) for i in range(7)}
    result = life(Study(parts, f"k_of_n(6, {', '.join(parts)})", reliability=0.99))
    assert result.life > 10
    assert (result.guarantee, result.proved_life) == ("searched", None)


def test_a_perfect_spare_makes_the_life_unlimited():
    parts = {"a": TimeOnTest(5000, 0), "b": Known(1.0), "c": TimeOnTest(30, 1)}
    assert (
        life(Study(parts, "parallel(a, b, c)", reliability=0.9, mission_time=100)).life == math.inf
    )
