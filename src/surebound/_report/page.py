"""The page and its parts, which templates/report.html sets as HTML."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from matplotlib.figure import Figure

from surebound._model.origin import Source
from surebound._report.markup import Markup, templates
from surebound._version import __version__
from surebound._views.figures import canvas
from surebound._views.summary import Table

Tone = Literal["met", "unproved", "short", "plain"]
Block = str | Table | Markup


@dataclass(frozen=True)
class Section:
    """A numbered part of the page. With no blocks it is left out."""

    title: str
    blocks: Sequence[Block]


@dataclass
class Page:
    """All that a report says. `headline` is its verdict in one line."""

    title: str
    kind: str
    headline: str
    sources: Sequence[Source]
    verdict: Sequence[Block] = ()
    sections: list[Section] = field(default_factory=list)
    figures: dict[str, Figure] = field(default_factory=dict)

    def beside(self, name: str, figure: Figure, blocks: Sequence[Block]) -> Markup:
        """A figure with words at its side. The page keeps the figure under `name`."""
        self.figures[name] = figure
        return templated("beside", canvas.svg(figure, name), blocks)

    def html(self) -> str:
        sections = [section for section in self.sections if any(section.blocks)]
        return templated("page", self, sections).html


def templated(macro: str, *arguments: object) -> Markup:
    """What the template's macro of this name makes."""
    return Markup(str(getattr(templates().get_template("report.html").module, macro)(*arguments)))


def verdict(tone: Tone, words: str, figures: Mapping[str, str], blocks: Sequence[Block]) -> Markup:
    """The box at the top: a sign and words, a few large figures, and what they mean."""
    return templated("verdict", tone, words, figures, blocks)


def lead(words: str) -> Block:
    return words and templated("paragraph", "lead", words)


def small(words: str) -> Block:
    return words and templated("paragraph", "small", words)


def notice(words: str, label: str = "Note") -> Block:
    """Something that the reader must not miss."""
    return words and templated("paragraph", "notice", words, label)


def terms(items: Mapping[str, str], style: str = "terms") -> Block:
    """Names, each with a line or two."""
    return templated("terms", items, style) if items else ""


def closing(
    page: Page, warnings: Sequence[str], assumptions: Mapping[str, str], notes: Sequence[str]
) -> list[Section]:
    """What every report ends with, down to the lines for signatures."""
    origin = (
        "Where a flag or Python code replaced a file's value, the page shows the one that was used."
        if page.sources
        else "The input was built in Python, so there is no file to fingerprint."
    )
    record: list[Block] = [
        # The signatures may end up on a sheet of their own, which must say what is signed.
        lead(f"{page.title.rstrip('.')}. {page.headline}"),
        f"Made by Surebound {__version__}. {origin}",
        templated("fingerprints", page.sources) if page.sources else "",
        *map(small, notes),
        templated("signatures"),
    ]
    return [
        Section("Warnings", [templated("points", warnings) if warnings else "There are none."]),
        Section("Assumptions", [terms(assumptions)]),
        Section("Record and signatures", record),
    ]
