"""Expressions that the Open-PSA specification and SCRAM read differently."""

import math

import pytest

from fault_tree_files import events, gate, model, saved, tag
from surebound import InputError, assess, life, load

TIME = "<system-mission-time/>"


def histogram(start, *bins):
    return tag("histogram", start, *(tag("bin", *one) for one in bins))


WEIGHTS = histogram(2e4, (4e4, 25), (1e5, 75))  # Its mean is 60,000 by SCRAM.
RATES = histogram(10, (20, 1e-5), (50, 5e-5))  # Its mean is 4e-5 by the specification.


def study(tmp_path, expression):
    return load(saved(tmp_path, model(gate("top", "a"), events(a=expression))))


@pytest.mark.parametrize(
    ("expression", "expected", "warning"),
    [
        (tag("exponential", tag("div", 1, WEIGHTS), TIME), -math.expm1(-0.146), "SCRAM's reading"),
        (histogram(0, (0.1, 30), (0.3, 10)), 0.0875, "SCRAM's reading"),
        (tag("exponential", RATES, TIME), -math.expm1(-0.3504), "specification's reading"),
        (tag("mod", 0.7, 0.3), 0.1, "specification's reading"),
        (tag("div", 1, histogram(100, (300, 1000))), 0.005, "higher of the two"),
        (tag("div", tag("mod", 17.5, 4.5), 10), 0.4, "higher of the two"),
        (tag("div", 1, tag("lognormal-deviate", 5, 3)), math.exp(-9.5), "add the level"),
    ],
)
def test_a_choice_between_readings_comes_with_a_warning(tmp_path, expression, expected, warning):
    result = assess(study(tmp_path, expression))
    assert result.unreliability_bound == pytest.approx(expected)
    assert [warning in text for text in result.warnings] == [True]


def test_readings_that_agree_need_no_warning(tmp_path):
    result = assess(study(tmp_path, tag("div", tag("mod", 17, 5), 10)))
    assert (result.unreliability_bound, result.warnings) == (pytest.approx(0.2), ())


def test_only_the_specification_gives_a_rate_for_other_missions(tmp_path):
    found = life(study(tmp_path, tag("exponential", RATES, TIME)), reliability=0.9)
    assert found.life == pytest.approx(-math.log(0.9) / 4e-5, rel=1e-3)
    with pytest.raises(InputError, match="for one mission time"):
        life(study(tmp_path, tag("exponential", tag("div", 1, WEIGHTS), TIME)), reliability=0.9)
