"""Two-sided intervals, with half the risk in each tail."""

import math

import pytest
from scipy import stats

from studies import pass_fail
from surebound import InputError, Known, Study, assess

SD = math.sqrt(0.8 * 0.2 / 19)


@pytest.mark.parametrize(
    ("method", "ends"),
    [
        ("exact", (stats.beta.ppf(0.05, 16, 5), stats.beta.ppf(0.95, 17, 4))),
        ("posterior", stats.beta.ppf([0.05, 0.95], 17, 5)),
        ("normal", stats.norm.ppf([0.05, 0.95], 0.8, SD)),
    ],
)
def test_one_item_has_the_textbook_interval(method, ends):
    result = assess(pass_fail([(4, 20)]), method=method, two_sided=True)
    assert (result.lower_bound, result.upper_bound) == pytest.approx(tuple(ends), abs=1e-6)
    assert result.confidence == 0.9


def test_a_system_has_the_one_sided_bounds_at_half_the_risk():
    study = pass_fail([(2, 20)], "parallel(a * 2)", reliability=0.93)
    result = assess(study, two_sided=True)
    assert result.lower_bound == assess(study, confidence=0.95).lower_bound
    assert result.upper_bound == assess(study, confidence=0.95, stage="production").upper_bound
    assert (assess(study).met, result.met) == (True, False)


def test_the_printed_ends_round_outward(run, table):
    out = run("assess", table("trials,failures|20,4"), "--two-sided", "--compare").out
    assert out.startswith("Reliability is between 0.5989 and 0.9287 with two-sided 90% confidence")
    assert "Left out: weakest-link gives only a lower bound" in out


def test_the_posterior_figure_has_a_row_for_each_block_and_component():
    study = pass_fail([(1, 20), (0, 30)], "both", blocks={"both": "series(a, b)"})
    _, parts = assess(study, method="posterior", two_sided=True).plot().axes
    assert [label.get_text() for label in parts.get_yticklabels()] == ["block both", "a", "b"]


def test_what_has_no_interval():
    assert assess(Study({"a": Known(0.9)}), two_sided=True).upper_bound == pytest.approx(0.9)
    with pytest.raises(InputError, match="one-sided"):
        assess(pass_fail([(0, 9)]), two_sided=True, stage="production")
