import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import surebound
from surebound._methods.table import METHODS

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


def test_no_message_below_the_front_ends_spells_a_flag():
    root, spelling = Path(surebound.__file__).parent, set()
    for file in root.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            # A text that ends in -- is the start of an f-string that makes a flag.
            if (
                is_text
                and node not in docstrings
                and re.search(r"(?<![\w!-])--([a-z]|$)", node.value)
            ):
                spelling.add(file.relative_to(root).as_posix())
    below = {name for name in spelling if not name.startswith(("_cli/", "_views/flags.py"))}
    assert below == set()


def test_the_process_that_unpacks_a_workbook_does_not_import_its_caller():
    script = """
import sys, surebound._files.tables.unpack
sys.exit("surebound._files.tables.workbook" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_nothing_above_the_methods_compares_a_methods_name_or_imports_its_search():
    root = Path(surebound.__file__).parent
    for layer in LAYERS[LAYERS.index("_methods") + 1 :]:
        for file in (root / layer).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                # Some of the names are also those of a setting or of a font's weight.
                if isinstance(node, ast.Compare) and re.search("method|name", ast.unparse(node)):
                    constants = {c.value for c in ast.walk(node) if isinstance(c, ast.Constant)}
                    assert not constants & set(METHODS), (file, node.lineno)
                if isinstance(node, ast.ImportFrom):
                    assert not node.module.startswith("surebound._methods.exact."), file
