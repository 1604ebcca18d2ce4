import subprocess
import sys
from pathlib import Path

import pytest

from surebound import InputError

TABLE = "component,trials,failures\na,30,0\n"
SIZE = "size", "--reliability", "0.9"


@pytest.fixture
def study(run):
    Path("results.csv").write_text(TABLE)
    Path("study.toml").write_text('tests = "results.csv"\n[requirement]\nreliability = 0.95\n')
    return "study.toml"


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_a_plot_is_saved_and_the_answer_is_the_same(run, name, start):
    plotted = run(*SIZE, "--json", "--plot", name)
    assert (plotted.status, plotted.err) == (0, f"Saved {name}\n")
    assert plotted.json == run(*SIZE, "--json").json
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["growth", "growth.csv"], "Lloyd"),
        (["life", "duplicated.toml", "--method", "pavlov"], "guaranteed life"),
        (["audit", "study.toml", "--method", "normal"], "worst case"),
    ],
)
def test_each_command_draws_its_own_figure(run, study, arguments, expected):
    run("example", "growth"), run("example", "duplicated")
    assert run(*arguments, "--plot", "a.svg").status == 0
    assert expected in Path("a.svg").read_text(encoding="utf-8")


def test_a_table_is_saved_again_and_even_when_the_check_fails(run, study):
    assert run("plan", study, "-o", "a.csv").status == 0
    assert "additional" in Path("a.csv").read_text(encoding="utf-8")
    assert run("assess", study, "--check", "-o", "a.csv").status == 1
    assert "system_lower_bound" in Path("a.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("path", "problem"),
    [
        ("results.csv", "is an input"),
        ("missing/a.csv", "folder does not exist"),
        ("a.png", "End it in .csv or .xlsx"),
        ("", "is empty"),
    ],
)
def test_a_bad_path_is_refused_before_the_work(run, study, monkeypatch, path, problem):
    monkeypatch.setattr("surebound._cli.assess.run", lambda _: pytest.fail("the work began"))
    refused = run("assess", study, "-o", path)
    assert (refused.status, refused.out) == (2, "")
    assert problem in refused.err
    assert Path("results.csv").read_text() == TABLE


def test_the_answer_is_shown_even_if_the_file_then_fails(run, study, monkeypatch):
    def full(*_, **__):
        raise InputError("cannot be written (No space left)")

    monkeypatch.setattr("surebound._cli.outputs.write_whole", full)
    failed = run("assess", study, "-o", "a.csv")
    assert (failed.status, failed.out) == (2, run("assess", study).out)
    assert "No space left" in failed.err


def test_characters_that_no_font_has_get_one_warning(run):
    # This code point is not assigned, so no font has it.
    Path("g.csv").write_text("stage,trials,failures\na\u0378,9,2\nb,9,1\n", encoding="utf-8")
    assert run("growth", "g.csv", "--plot", "a.png").err.count("No installed font") == 1
    assert "font" not in run("growth", "g.csv", "--plot", "a.svg").err


def test_matplotlib_waits_for_a_figure_and_pyplot_is_never_loaded():
    script = (
        "import sys, surebound._cli.main as cli, surebound\n"
        "cli.main(['size', '--reliability', '0.9'])\n"
        "assert 'matplotlib' not in sys.modules\n"
        "surebound.size(0.9).plot()._repr_png_()\n"
        "assert 'matplotlib.pyplot' not in sys.modules\n"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
