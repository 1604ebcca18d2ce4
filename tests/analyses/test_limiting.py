"""Which components hold the bound down."""

import math

import pytest

from studies import bundled, pass_fail
from surebound import Known, PassFail, Study, assess
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._proof.problem import Problem


def groups(study):
    return [limit.components for limit in assess(study).limiting]


def test_in_a_flawless_series_only_the_smallest_sample_counts():
    (limit,) = assess(pass_fail([(0, 50), (0, 60), (0, 27)])).limiting
    assert limit.components == ("c",)
    assert limit.bound_if_doubled == pytest.approx(0.1 ** (1 / 50), abs=1e-3)  # Then a limits it.


def test_equal_components_in_series_help_only_together():
    result = assess(pass_fail([(0, 29)] * 100 + [(0, 500)]))
    (limit,) = result.limiting
    assert limit.components == tuple(f"c{i}" for i in range(100))
    assert limit.bound_if_doubled == pytest.approx(0.1 ** (1 / 58), abs=1e-3)
    assert "and 94 more, together" in " ".join(repr(result).split())
    assert len(repr(result).splitlines()) < 30


def test_ties_are_found_between_unlike_components_and_between_redundant_pairs():
    assert groups(pass_fail([(0, 30), (0, 60), (0, 400)], "series(a, b * 2, c)")) == [("a", "b")]
    pairs = pass_fail([(0, 10)] * 4 + [(0, 900)], "series(parallel(a, b), parallel(c, d), e)")
    assert groups(pairs) == [("a", "b", "c", "d")]


def test_the_worst_component_need_not_be_the_limiting_one():
    assert groups(pass_fail([(3, 40), (3, 40), (0, 30)], "series(parallel(a, b), c)"))[0] == ("c",)


def test_untested_components_that_bring_the_bound_to_zero_are_named():
    study = pass_fail([(0, 0), (4, 4), (0, 0), (0, 9)], "series(a, b, parallel(c, d))")
    (limit,) = assess(study).limiting
    assert (limit.components, limit.bound_if_doubled) == (("a", "b"), None)


def test_stated_values_that_no_test_can_mend_are_pointed_out():
    result = assess(Study({"a": PassFail(500, 0), "k": Known(0.89)}, reliability=0.9))
    assert "stated reliabilities alone limit the system to 0.8900" in repr(result)


@pytest.mark.parametrize("name", ["five-elements", "bridge", "upper-stage"])
def test_the_quick_estimate_agrees_with_solving_the_bound_again(name):
    study = bundled(name)
    problem = Problem.of(study)
    doubled = {}
    for row, component in enumerate(problem.system.components):
        size = problem.size.copy()
        size[row] *= 2
        doubled[component] = lower_bound(problem.with_evidence(size=size), Aim(prove=False)).hazard
    limits = {limit.components[0]: limit.bound_if_doubled for limit in assess(study).limiting}
    best = min(doubled, key=doubled.get)
    assert next(iter(limits)) == best
    assert list(limits.values()) == sorted(limits.values(), reverse=True)
    # The stand-in is smooth, and the exact bound moves in steps as outcomes change rank.
    for component, bound in limits.items():
        assert -math.log(bound) == pytest.approx(doubled[component], rel=0.3)
