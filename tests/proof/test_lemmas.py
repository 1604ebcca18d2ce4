"""docs/proofs.md and the folder that it describes must agree."""

import ast
import re
from pathlib import Path

import surebound._proof

FOLDER = Path(surebound._proof.__file__).parent
SOURCES = {file: file.read_text(encoding="utf-8") for file in FOLDER.rglob("*.py")}
PAGE = (Path(__file__).parents[2] / "docs" / "proofs.md").read_text(encoding="utf-8")
LEMMAS = re.findall(r"^### Lemma (\d+\.\d+)(.*?)(?=^##|\Z)", PAGE, re.M | re.S)


def cited(text):
    return set(re.findall(r"Lemma\s+(\d+\.\d+)", text))


def docstrings(source):
    kinds = ast.Module | ast.ClassDef | ast.FunctionDef
    nodes = (node for node in ast.walk(ast.parse(source)) if isinstance(node, kinds))
    return "\n".join(ast.get_docstring(node) or "" for node in nodes)


def test_every_lemma_is_cited_from_a_docstring_in_the_file_that_it_names():
    assert LEMMAS
    for number, text in LEMMAS:
        files = re.findall(r"`([\w/]+\.py)`", text.rpartition("*In")[2])
        assert any(number in cited(docstrings(SOURCES[FOLDER / file])) for file in files), number


def test_every_lemma_that_is_cited_stands_once():
    numbers = [number for number, _ in LEMMAS]
    assert len(set(numbers)) == len(numbers)
    assert cited("\n".join([PAGE, *SOURCES.values()])) <= set(numbers)


def test_the_stated_size_is_true_to_the_nearest_hundred_lines():
    stated = re.search(r"has\s+about\s+([\d,]+)\s+lines", PAGE)[1]
    lines = sum(len(source.splitlines()) for source in SOURCES.values())
    assert stated == f"{round(lines, -2):,}"
