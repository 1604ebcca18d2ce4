"""Cold standby and common cause through every answer.

The reference values were worked out apart from the product, by enumeration and optimisation.
"""

import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import forced_proofs
from brute_force import Oracle, Tiny
from redundant_systems import random_study
from surebound import Known, PassFail, Study, TimeOnTest, assess, audit, life, load, plan, report
from surebound._analyses.beta_factor import beta_curve
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._model.progress import Deadline
from surebound._proof.problem import Problem
from surebound._proof.question import Question

P, T = PassFail, TimeOnTest


def study(structure, reliability=None, **parts):
    return Study(parts, structure, reliability=reliability, mission_time=1)


PAIR = study("parallel(p * 2)", 0.98, p=P(30, 1))
SPARE = study("series(v, standby(p * 2))", 0.95, v=P(200, 1), p=T(20, 2))


@pytest.mark.parametrize(
    ("subject", "beta", "expected"),
    [
        (study("standby(p * 2)", p=T(100, 3)), None, 0.997865),
        (study("standby(p * 3)", p=T(100, 3)), None, 0.999953),
        (study("standby(p * 2, switch = s)", p=T(100, 3), s=Known(0.99)), None, 0.997240),
        (study("standby(a, b)", a=T(100, 3), b=T(40, 1)), None, 0.998175),
        (SPARE, None, 0.968690),
        (PAIR, 0, 0.984730),
        (PAIR, 0.1, 0.974532),
        (PAIR, 1, 0.876430),
        (study("series(v, parallel(p * 2))", v=P(150, 0), p=P(40, 2)), 0.1, 0.973249),
    ],
)
def test_reference_values(subject, beta, expected):
    result = assess(subject, common_cause=beta)
    assert (result.lower_bound, result.guarantee) == (pytest.approx(expected, abs=1e-6), "proved")


def _switched(a, b):
    theta = -np.log1p(-np.minimum(a, 1 - 1e-16))
    return 1 - (1 - a) * (1 + (1 - b) * theta + ((1 - b) * theta) ** 2 / 2)


def _trains(a, b):
    train = (1 - a) * (1 - b)
    return 1 - train**0.2 * (1 - (1 - train**0.8) ** 2)


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize(
    ("structure", "beta", "formula"),
    [("standby(a * 3, switch = b)", None, _switched), ("parallel(series(a, b) * 2)", 0.2, _trains)],
)
def test_against_brute_force(structure, beta, formula, upper):
    class Own(Tiny):
        def unreliability(self, fails):
            return formula(*np.meshgrid(*fails, indexing="ij"))

    system = Own(None, {"a": 12, "b": 9}, {"a": True, "b": False})
    subject = study(structure, 0.5, a=T(12, 2), b=P(9, 1))
    result = assess(subject, common_cause=beta, stage="production" if upper else "development")
    exact, found = Oracle(system, (2, 1), upper).extreme(), -math.expm1(-result._claim.searched)
    assert found == pytest.approx(exact, rel=2e-3)
    proved = 1 - (result.upper_bound if upper else result.lower_bound)
    assert 0.99 * found <= proved <= exact if upper else exact <= proved <= 1.01 * found
    assert result.guarantee == "proved"


@pytest.mark.parametrize("seed", range(8))
def test_tables_never_rule_out_a_plausible_state(seed):
    _, subject = random_study(random.Random(seed), "abc", failures=(1, 1, 2), known=0.2)
    problem = Problem.of(subject)
    found = lower_bound(problem, Aim(prove=False)).hazard
    shown = forced_proofs.by_tables(Question.lower(problem), found, finest=1)
    assert found * (1 - 1e-6) <= shown < 2 * found


# With β = 0.1 these results rank so much better that Buehler's bound gains a quarter of its hazard.
RERANKED = study(
    "series(a, parallel(b * 2), k_of_n(2, c * 3))", 0.95, a=P(183, 2), b=P(129, 0), c=P(36, 1)
)


@pytest.mark.parametrize("method", ["exact", "sequential", "posterior"])
def test_a_common_cause_never_raises_a_bound(method):
    before, after = (assess(RERANKED, method=method, common_cause=b) for b in (None, 0.1))
    assert after.lower_bound <= before.lower_bound
    if method == "posterior":
        assert (before.guarantee, after.guarantee) == ("assumed", "assumed")
    else:
        assert (before.proved_bound, after.proved_bound) == (before.lower_bound, after.lower_bound)
    assert method != "exact" or ("credit is not taken" in after.basis and not after.met)


@pytest.mark.parametrize("method", ["exact", "sequential"])
def test_a_plan_passes_its_own_assessment(method):
    found = plan(RERANKED, method=method, common_cause=0.1, time_limit=4)
    tested = {
        name: replace(part, trials=part.trials + found.additional.get(name, 0))
        for name, part in RERANKED.components.items()
    }
    assert found.cost > 0
    assert assess(replace(RERANKED, components=tested), method=method, common_cause=0.1).met


def test_the_cheapest_test_of_a_spare():
    # e^−θ(1 + θ) = 0.99 at θ = 0.148555, and the test must give Σ nθ = ln 10.
    found = plan(study("standby(p * 2)", 0.99, p=T(0, 0)))
    assert found.additional["p"] == pytest.approx(math.log(10) / 0.148555, rel=1e-4)
    assert found.optimal


def test_life():
    spare = Study({"p": T(1000, 0)}, "standby(p * 2)", reliability=0.99)
    assert life(spare).life == pytest.approx(0.148555 * 1000 / math.log(10), rel=1e-4)
    together = life(spare, common_cause=1)
    assert together.life == pytest.approx(-math.log(0.99) * 1000 / math.log(10), rel=1e-4)
    assert together.guarantee == "proved"


def test_the_posterior_of_a_spare():
    # With a uniform prior the rate is gamma(d + 1, n), and the group is a falling function of it.
    theta = stats.gamma(4, scale=1 / 100).ppf(0.9)
    result = assess(study("standby(p * 2)", p=T(100, 3, prior=(1, 0))), method="posterior")
    assert result.lower_bound == pytest.approx(math.exp(-theta) * (1 + theta), abs=2e-6)


def test_the_posterior_of_a_pair_with_a_common_cause():
    p = stats.beta(30, 2).ppf(0.1)
    result = assess(PAIR, method="posterior", common_cause=0.1)
    assert result.lower_bound == pytest.approx(p**0.1 * (1 - (1 - p**0.9) ** 2), abs=2e-5)


def test_the_exact_bound_keeps_its_word():
    small = study("series(v, standby(p * 2))", v=P(12, 0), p=T(5, 1))
    found = audit(small, method="exact", common_cause=0.2).methods["exact"]
    assert 0.9 <= found.lowest_coverage < 0.92


@pytest.mark.parametrize(("subject", "what"), [(SPARE, "cold standby"), (PAIR, "a common cause")])
def test_the_published_methods_say_that_they_do_not_cover_it(subject, what):
    refusals = assess(subject, compare=True, common_cause=0.1).not_applicable
    assert refusals == {
        name: f"{name} does not cover {what}."
        for name in ("lindstrom-madden", "weakest-link", "pavlov", "normal")
    }


def test_the_report_says_up_to_which_beta_the_requirement_holds():
    page = report(PAIR)
    assert "common cause of up to β = 0.0465 in" in page.html
    assert "common-cause" in page.figures


def test_where_the_ranking_changes_the_values_are_tried_in_a_fixed_order():
    subject = study("series(v, parallel(p * 2))", 0.975, v=P(150, 0), p=P(40, 2))
    curve = beta_curve(subject, Deadline())
    assert [assess(subject, common_cause=beta).met for beta in (0.045, 0.05)] == [True, False]
    assert (curve.holds_to, curve.fails_at) == (0.045, 0.05)


def test_the_command_and_the_diagram(run):
    text = """
        requirement.mission_time = 1
        system.structure = "series(parallel(p * 2), standby(q * 2, switch = relay))"
        components.p = { trials = 30, failures = 1, common_cause = "20%" }
        components.q = { mtbf = 50 }
        components.relay = { reliability = 0.99 }
    """
    Path("study.toml").write_text(text, encoding="utf-8")
    notes = run("assess", "study.toml", "--common-cause", "0.1", "--json").json["notes"]
    assert "p (beta factor 0.2); q (beta factor 0.1)" in " ".join(notes)
    drawn = load("study.toml")._repr_html_()
    assert all(words in drawn for words in (">standby<", ">switch<", "β = 0.2"))


@pytest.mark.parametrize("method", ["exact", "sequential", "posterior"])
def test_seals_in_series_do_not_offset_a_common_cause_in_the_pumps(method):
    structure = "series(seal * 3, parallel(series(seal, pump) * 2))"
    stated = study(structure, seal=Known(0.99), pump=P(50, 0, common_cause=0.1))
    bounds = [
        assess(stated, method=method, common_cause=beta).lower_bound for beta in (0, 0.1, 0.5)
    ]
    assert bounds == sorted(bounds, reverse=True)


def test_wear_in_a_standby_gets_advice_that_can_be_followed():
    worn = study("standby(p * 2)", p=T(failure_times=[95, 97, 99, 100, 101, 103, 104, 105]))
    assert "write parallel in its place" in " ".join(assess(worn).warnings)
