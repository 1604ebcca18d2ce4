"""surebound assess, life and audit, from the file to the exit status."""

import math
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from studies import bundled_path
from surebound._methods.table import METHODS


def study_file(structure="series(a, b)", confidence=0.9, **counts):
    lines = [f"{n} = {{ failures = {m}, trials = {t} }}" for n, (m, t) in counts.items()]
    Path("study.toml").write_text(
        f"[requirement]\nreliability = 0.9\nconfidence = {confidence}\n"
        f'[system]\nstructure = "{structure}"\n[components]\n' + "\n".join(lines)
    )
    return "study.toml"


# Each bound is α^(1/n) for the smallest flawless sample that matters, or else 0.
ANSWERS = {
    "no failures": ({"a": (0, 30), "b": (0, 50)}, 0.1 ** (1 / 30)),
    "all failed": ({"a": (5, 5), "b": (0, 50)}, 0),
    "all of a backup failed": ({"structure": "parallel(a, b)", "a": (1, 1), "b": (1, 1)}, 0),
    "one trial": ({"a": (0, 1), "b": (0, 1)}, 0.1),
    "untested": ({"a": (0, 0), "b": (0, 50)}, 0),
    "untested backup": ({"structure": "parallel(a, b)", "a": (0, 0), "b": (0, 50)}, 0.1**0.02),
    "cannot matter": (
        {"structure": "series(a, parallel(a, b))", "a": (0, 30), "b": (9, 9)},
        0.1 ** (1 / 30),
    ),
    "a billion trials": ({"a": (0, 10**9), "b": (0, 2 * 10**9)}, 0.1**1e-9),
    "seven nines": ({"confidence": 0.9999999, "a": (0, 30), "b": (0, 50)}, 1e-7 ** (1 / 30)),
}


@pytest.mark.parametrize("case", ANSWERS)
def test_an_extreme_study_gets_an_answer_from_every_method(run, case):
    keys, expected = ANSWERS[case]
    path = study_file(**keys)
    data = run("assess", path, "--compare", "--json").json
    assert data["unreliability_bound"] == pytest.approx(1 - expected, rel=1e-6, abs=0)
    assert (data["guarantee"], data["met"]) == ("proved", expected >= 0.9)
    assert {*data["methods"], *data["not_applicable"]} == set(METHODS)
    assert all(component["lower_bound"] < 1 for component in data["components"].values())
    for flags in (
        ["--compare"],
        ["--stage", "production", "--time-limit", 1],
        ["--method", "posterior"],
    ):
        answer = run("assess", path, *flags)
        assert answer.status == 0
        assert "nan" not in answer.out.split()


def test_a_billion_trials_with_failures_keep_their_digits(run):
    answer = run("assess", study_file("a", a=(2, 10**9)), "--json")
    # Half the 90% point of chi-squared with 6 degrees of freedom.
    assert answer.json["unreliability_bound"] == pytest.approx(5.32232e-9, rel=1e-5, abs=0)
    assert "at least 0.9999999946 " in run("assess", "study.toml").out


def test_check_sets_the_exit_status_and_flags_win_over_the_file(run):
    path = study_file(a=(0, 30), b=(0, 50))
    assert run("assess", path, "--check").status == 0
    assert run("assess", path, "--check", "--confidence", "99%").status == 1
    assert run("assess", path, "--reliability", "0.99").status == 0
    assert run("assess", path, "--check", "--reliability", "0.99").out.startswith("Not met")


def test_check_needs_a_requirement(run):
    Path("study.toml").write_text("[components]\na = { trials = 5, failures = 0 }")
    assert run("assess", "study.toml", "--json").json["met"] is None
    assert run("assess", "study.toml", "--check").status == 2


def test_warnings_go_to_standard_error_and_into_the_json(run):
    answer = run("assess", study_file(a=(0, 0), b=(0, 5)), "--json")
    assert answer.json["warnings"] == ["There are no test results for a."]
    assert answer.err == "warning: There are no test results for a.\n"


def test_a_method_that_does_not_apply_is_bad_input_that_names_the_file(run):
    answer = run("assess", bundled_path("bridge"), "--method", "lindstrom-madden")
    assert (answer.status, answer.out) == (2, "")
    assert "bridge.toml: lindstrom-madden covers only a series" in answer.err


def test_the_prior_flag_reaches_the_posterior(run):
    flags = "--method", "posterior", "--prior", "jeffreys", "--json"
    assert run("assess", study_file("a", a=(1, 9)), *flags).json["estimate"] == pytest.approx(0.85)


def test_life_rounds_down(run):
    answer = run("life", bundled_path("duplicated"), "--method", "pavlov")
    assert answer.out.startswith("The guaranteed life is 45.27 ")  # 45.2756
    assert "90.25%" in answer.out


def test_audit_gives_the_same_result_on_two_cores(run):
    flags = study_file(a=(1, 9000), b=(9, 4000), c=(70, 900), structure="series(a, b, c)"), "--json"
    one, two = (run("audit", *flags, "--method", "weakest-link", "--jobs", n).json for n in (1, 2))
    assert one == two
    assert math.isfinite(one["methods"]["weakest-link"]["standard_error"])
    assert run("audit", *flags, "--jobs", 0).status == 2


def test_help_loads_no_numerical_library():
    code = (
        "import sys, surebound._cli.assess, surebound._cli.audit, surebound._cli.life, "
        "surebound._cli.example; sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


# The command, with a bound that never ends and a progress line that does not wait long.
ENDLESS = """
import sys, time
from surebound._methods.exact.method import Exact
from surebound._cli import console, main
from surebound._model.progress import report_progress

def endless(*_):
    while True:
        report_progress("Still proving")
        time.sleep(0.01)

console.QUIET_SECONDS = 0.1
Exact.plain_bound = endless
sys.exit(main.main())
"""


def read_until(terminal, text):
    seen = b""
    while text not in seen:
        assert select.select([terminal], [], [], 60)[0], seen
        seen += os.read(terminal, 4096)
    return seen


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_long_work_shows_progress_and_ctrl_c_stops_it_cleanly():
    terminal, child_end = os.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS, "assess", bundled_path("bridge")],
        stdout=subprocess.PIPE,
        stderr=child_end,
        # A test run in the background would pass on its own deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            read_until(terminal, b" s] Still proving")
            process.send_signal(signal.SIGINT)
            ending = read_until(terminal, b"Interrupted.")
            assert (process.wait(60), process.stdout.read()) == (130, b"")
        finally:
            process.kill()
            os.close(terminal)
            os.close(child_end)
    assert b"Traceback" not in ending
    assert b" \rInterrupted." in ending  # The progress line was wiped first.
