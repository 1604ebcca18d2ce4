import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from surebound._cli.main import main

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--fault-trees", help="a folder of Open-PSA files with an expected.tsv")


@pytest.fixture
def fault_trees(request):
    folder = request.config.getoption("--fault-trees")
    if folder is None:
        pytest.skip("needs --fault-trees=FOLDER")
    return Path(request.config.invocation_params.dir, folder)


@pytest.fixture
def table(tmp_path):
    """Writes a table whose rows are divided by |."""

    def write(text, encoding="utf-8", name="tests.csv"):
        path = tmp_path / name
        path.write_bytes(text.replace("|", "\n").encode(encoding))
        return path

    return write


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder: run("assess", path, "--json").json."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    return call


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("needs chromium on the PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox refuses root.
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(
            executable_path=program, args=CHROMIUM_FLAGS, chromium_sandbox=not is_root
        )
        yield chromium
        chromium.close()


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """A workbench on an empty folder, whose parent is free for files that it must not reach."""
    from benches import Bench

    (tmp_path / "folder").mkdir()
    monkeypatch.chdir(tmp_path / "folder")
    return Bench()
