"""surebound example"""

import shlex
from pathlib import Path

import pytest

from surebound import InputError, example


def test_the_list_describes_every_example_and_writes_nothing(run):
    listing = run("example", "--json").json["examples"]
    assert next(iter(listing)) == "upper-stage"
    assert all(listing.values())
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", example().examples)
def test_the_command_that_an_example_suggests_works(run, name):
    command = run("example", name).out.splitlines()[0].partition("Next, run: surebound ")[2]
    hurry = ["--time-limit", 1] if command.startswith("assess") else []
    assert run(*shlex.split(command), *hurry).status == 0


def test_the_first_example_is_proved_and_met(run):
    run("example", "upper-stage")
    answer = run("assess", "upper-stage.toml", "--json")
    assert (answer.json["met"], answer.json["guarantee"], answer.err) == (True, "proved", "")


def test_an_example_may_be_written_twice_but_never_over_other_work(run):
    path = Path("bridge.toml")
    assert run("example", "bridge").status == run("example", "bridge.toml").status == 0
    path.write_text("my own work")
    refused = run("example", "bridge")
    assert (refused.status, path.read_text()) == (2, "my own work")
    assert "bridge.toml: a different file" in refused.err


def test_a_misspelt_name_gets_a_suggestion(run):
    assert "Did you mean 'bridge'?" in run("example", "brige").err


def test_a_folder_that_is_not_there_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        example("bridge", folder=tmp_path / "missing")
