"""Runs every example in the README and the manual, each page in an empty folder of its own.

A block whose fence has title="NAME" is saved as that file. A `console` block's commands must print
what follows them, where a line of ... stands for any lines, and ... within a line for any text. A
`python` block runs, or is a doctest.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import surebound

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.M | re.S)


def pattern(expected):
    lines = expected.strip().splitlines()
    own = (".*".join(map(re.escape, line.rstrip().split("..."))) for line in lines)
    return "".join(r"(?:.*\n)*" if line == ".*" else line + r"\n" for line in own)


def run_doctest(text, names, title):
    test = doctest.DocTestParser().get_doctest(text, names, title, title, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False)
    names.update(test.globs)
    assert not result.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_as_shown(page, run):
    names = {}
    for language, file, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python" and ">>>" in text:
            run_doctest(text, names, page.name)
        elif language == "python":
            exec(text, names)
        elif language == "console":
            for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                program, *arguments = shlex.split(command)
                result = run(*arguments)
                shown = result.err if expected.startswith("error:") else result.out
                assert program == "surebound"
                assert (result.status == 2) == expected.startswith("error:"), result.err
                assert re.fullmatch(pattern(expected), shown), f"{command}\n{shown}"


@pytest.mark.parametrize("name", surebound.__all__)
def test_public_names_have_docstrings_whose_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = getattr(surebound, name)
    run_doctest(public.__doc__, {name: public}, name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
