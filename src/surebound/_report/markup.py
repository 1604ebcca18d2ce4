"""The templates that the report and the workbench share. They escape all but `Markup`."""

import re
from dataclasses import dataclass
from functools import cache
from html import escape

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from surebound._views.flags import FLAGS
from surebound._views.summary import Table, printable

_SIGNS = {"met": "✓", "unproved": "!", "short": "✕", "plain": ""}
_LONGEST_WORD = 16


@dataclass(frozen=True)
class Markup:
    """HTML that is already safe."""

    html: str

    def __html__(self) -> str:
        return self.html


@cache
def templates(*packages: str) -> Environment:
    """The report's templates, and those of these packages."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "surebound._report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(signs=_SIGNS, used_columns=_used_columns)
    environment.filters.update(text=_text, printable=printable)
    environment.tests["table"] = lambda part: isinstance(part, Table)
    return environment


def _text(words: str, longest: int = _LONGEST_WORD) -> Markup:
    """Words made safe. A very long one gets places to break, so that it cannot widen the page."""

    def breakable(word: str) -> str:
        if len(word) <= longest:
            return escape(word)
        pieces = re.findall(rf".[^_/\\]{{0,{_LONGEST_WORD - 1}}}[_/\\]?", word)
        return "<wbr>".join(map(escape, pieces))

    return Markup(" ".join(map(breakable, printable(FLAGS(words)).split(" "))))


def _used_columns(table: Table) -> list[tuple[int, str]]:
    """The index and the side of each column that holds anything."""
    columns = zip(table.headings, *table.rows, strict=True)
    sides = zip(table._sides(), columns, strict=True)
    return [(at, side) for at, (side, cells) in enumerate(sides) if any(cells)]
