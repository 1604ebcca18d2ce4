"""Figures for the example of Tsarev and others (2019), recomputed independently."""

import pytest

from programmes import AFTER_FIX, FRESH

QUICK = ("--sensitivity-time", "0")


def test_the_answer_leads_with_what_remains(run):
    answer = run("programme", AFTER_FIX, "--check")
    assert (answer.status, answer.err) == (0, "")
    assert answer.out.startswith("The cheapest plan costs 37 more, in 12 runs (proved optimal).")
    assert "A restart from nothing would cost 95." in answer.out
    assert "ceiling of y1" in answer.out


def test_json_has_the_documented_keys(run):
    answer = run("programme", AFTER_FIX, "--json", *QUICK).json
    assert (answer["cost"], answer["spent"], answer["restart_cost"]) == (37, 64, 95)
    assert " ".join(answer) == (
        "title rule minimise requirements additional cost duration spent restart_cost budget "
        "within_budget current_bounds bounds upper_bounds consumer_risk met optimal "
        "cost_lower_bound duration_lower_bound gap optimum sensitivity notes warnings"
    )


def test_flags_win_over_the_file(run):
    flags = "--rule", "detection", "--reliability", "95%", "--confidence", "0.8"
    # ln 0.2 / ln 0.95 = 31.4 flights. A ground test and two runs of bench_3 replace the last.
    assert run("programme", FRESH, "--json", *flags, *QUICK).json["cost"] == 31 * 5 + 2 + 2


def test_evaluate_shows_the_saving(run):
    plan = "bench_1=2, bench_2=2, bench_3=6, ground=2, flight=17"
    out = run("programme", FRESH, "--evaluate", plan, *QUICK).out
    assert "costs 99 and meets" in out
    assert "The optimum costs 95, and saves 4." in out


def test_check_fails_a_plan_that_falls_short(run):
    answer = run("programme", FRESH, "--evaluate", "ground=9,flight=15", "--check", *QUICK)
    assert answer.status == 1
    assert "falls short for y3." in answer.out


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ("flight", "not TYPE=N"),
        ("", "not TYPE=N"),
        ("flight=1,flight=2", "twice"),
        ("flight=2.5", "whole number"),
        ("flihgt=2", "Did you mean 'flight'"),
    ],
)
def test_a_bad_plan_is_refused(run, plan, words):
    answer = run("programme", FRESH, "--evaluate", plan)
    assert (answer.status, answer.out) == (2, "")
    assert words in answer.err
