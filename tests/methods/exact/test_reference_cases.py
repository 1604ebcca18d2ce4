"""Bounds recomputed independently of this code, by enumeration and global optimisation."""

import math

import pytest

from surebound import Network, PassFail, Study, TimeOnTest
from surebound._methods.exact.lower import lower_bound
from surebound._proof.problem import Problem


def pass_fail(*results, gate="series", **requirement):
    parts = {f"c{i}": PassFail(trials, failures) for i, (failures, trials) in enumerate(results)}
    return Study(parts, f"{gate}({', '.join(parts)})", **requirement)


def bridge(*failures):
    links = [["in", "x", "a"], ["in", "y", "b"], ["x", "y", "c"]]
    links += [["x", "out", "d"], ["y", "out", "e"]]
    parts = map(PassFail, [30, 30, 20, 50, 50], failures)
    return Study(dict(zip("abcde", parts, strict=True)), "net", networks={"net": Network(links)})


def five_elements(controller, valve, pump, backup):
    parts = {
        "igniter": PassFail(90, 0),
        "controller": TimeOnTest(150, controller, operating_time=1.5),
        "valve": PassFail(50, valve),
        "pump": TimeOnTest(100, pump),
        "backup": TimeOnTest(70, backup),
    }
    structure = "series(igniter, controller, parallel(series(valve, pump), backup))"
    return Study(parts, structure, mission_time=2)


def mixed_copies():
    parts = {"a": TimeOnTest(200, 1), "b": TimeOnTest(30, 2), "c": PassFail(40, 1)}
    return Study(parts, "series(a, parallel(b * 2), parallel(c * 2))", mission_time=1)


CASES = {
    "Solovyov-Mirny theorem, 100 elements": (
        pass_fail(*[(0, 29)] * 100, confidence=0.95),
        0.901855,
    ),
    "Solovyov-Mirny theorem, unequal": (pass_fail((0, 50), (0, 60), (0, 27)), 0.918254),
    "recomputed: series of two": (pass_fail((0, 20), (2, 50)), 0.872461),
    "recomputed: series of two, both failed": (pass_fail((1, 20), (2, 50)), 0.802421),
    "recomputed: parallel, no failures": (pass_fail((0, 20), (0, 40), gate="parallel"), 0.998413),
    "recomputed: parallel": (pass_fail((1, 20), (3, 40), gate="parallel"), 0.982534),
    "recomputed: parallel, equal sizes": (pass_fail((3, 100), (5, 100), gate="parallel"), 0.995791),
    "recomputed: series of four": (pass_fail((0, 20), (1, 50), (1, 100), (4, 400)), 0.870783),
    "recomputed: bridge": (bridge(1, 0, 2, 1, 3), 0.990628),
    "recomputed: bridge, no failures": (bridge(0, 0, 0, 0, 0), 0.998583),
    "data of Lukin and Sukhoruchenkov (2010)": (five_elements(1, 2, 3, 4), 0.940416),
    "their sizes, no failures": (five_elements(0, 0, 0, 0), 0.974740),
    "recomputed: copies, mixed evidence": (mixed_copies(), 0.960144),
    "Clopper-Pearson, two copies": (Study({"a": PassFail(30, 1)}, "parallel(a * 2)"), 0.984730),
    "Clopper-Pearson, 2 of 3 copies": (Study({"a": PassFail(30, 1)}, "k_of_n(2, a * 3)"), 0.957965),
}


@pytest.mark.parametrize("source", CASES)
def test_matches_and_is_proved(source):
    study, expected = CASES[source]
    problem = Problem.of(study)
    bound = lower_bound(problem)
    assert math.exp(-bound.searched) == pytest.approx(expected, abs=1e-6)
    assert bound.guarantee == "proved"
    assert bound.searched <= bound.hazard <= 1.01 * bound.searched
    assert math.isclose(problem.system.hazard(bound.worst_case), bound.searched, rel_tol=1e-12)
