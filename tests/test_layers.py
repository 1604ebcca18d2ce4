import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import surebound

LAYERS = [
    "_model",
    "_structure",
    "_fitting",
    "_proof",
    "_methods",
    "_analyses",
    "_planning",
    "_audit",
    "_files",
    "_views",
    "_report",
    "_workbench",
    "_cli",
]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_earlier_ones(layer):
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "_version"}
    for file in (Path(surebound.__file__).parent / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("surebound"):
                assert node.module.partition(".")[2].partition(".")[0] in allowed, file


def test_only_the_workbench_imports_its_libraries():
    for file in Path(surebound.__file__).parent.rglob("*.py"):
        found = re.search(r"(from|import) (starlette|tomlkit|uvicorn)", file.read_text("utf-8"))
        assert not found or "_workbench" in file.parts, file


def test_help_imports_nothing_heavy():
    script = """
import contextlib, sys
from surebound._cli.main import COMMANDS, main
for command in ([], *([name] for name in COMMANDS)):
    with contextlib.suppress(SystemExit):
        main([*command, "--help"])
heavy = {"numpy", "scipy", "matplotlib", "oxidd", "jinja2", "starlette", "tomlkit", "uvicorn"}
sys.exit(" ".join(heavy & set(sys.modules)) or None)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
