"""The page and its parts. Any text is escaped here, and only `Markup` is taken as it is."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib import resources
from typing import Literal

from matplotlib.figure import Figure

from surebound._model.origin import Source
from surebound._version import __version__
from surebound._views.figures import canvas
from surebound._views.summary import Table, printable

Tone = Literal["met", "unproved", "short", "plain"]

_SIGNS = {"met": "✓", "unproved": "!", "short": "✕", "plain": ""}
# The page runs nothing and fetches nothing, and the browser is told to see to it.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_LONGEST_WORD, _LONGEST_HEADING = 16, 12
_SHORT_TABLE = 14  # Rows. Such a table is kept on one printed page.


@dataclass(frozen=True)
class Markup:
    """HTML that is already safe."""

    html: str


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
        picture = f"<figure>{canvas.svg(figure, name)}</figure>"
        return Markup(f'<div class="beside">{picture}<div>{joined(blocks)}</div></div>')

    def html(self) -> str:
        sections = [section for section in self.sections if any(section.blocks)]
        body = "\n".join(
            f'<section id="section-{number}"><h2><span>{number}</span>{text(section.title)}</h2>'
            f"{joined(section.blocks)}</section>"
            for number, section in enumerate(sections, 1)
        )
        style = (resources.files("surebound._report") / "page.css").read_text(encoding="utf-8")
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
            f'<link rel="icon" href="data:,"><title>{escape(printable(self.title))}</title>\n'
            f"<style>\n{style}</style></head>\n<body><main>\n"
            f'<header><p class="kind">{text(self.kind)}</p><h1>{text(self.title)}</h1></header>\n'
            f"{joined(self.verdict)}\n{body}\n</main></body></html>\n"
        )


def text(words: str, longest: int = _LONGEST_WORD) -> str:
    """Words made safe. A very long one gets places to break, so that it cannot widen the page."""

    def breakable(word: str) -> str:
        if len(word) <= longest:
            return escape(word)
        pieces = re.findall(rf".[^_/\\]{{0,{_LONGEST_WORD - 1}}}[_/\\]?", word)
        return "<wbr>".join(map(escape, pieces))

    return " ".join(map(breakable, printable(words).split(" ")))


def joined(blocks: Iterable[Block]) -> str:
    return "".join(_block(block) for block in blocks if block)


def verdict(tone: Tone, words: str, figures: Mapping[str, str], blocks: Sequence[Block]) -> Markup:
    """The box at the top: a sign and words, a few large figures, and what they mean."""
    sign = f'<span class="sign" aria-hidden="true">{_SIGNS[tone]}</span>' * bool(_SIGNS[tone])
    cells = "".join(
        f"<div><dt>{text(name)}</dt><dd>{text(value)}</dd></div>" for name, value in figures.items()
    )
    return Markup(
        f'<section class="verdict {tone}"><h2>{sign}{text(words)}</h2>'
        f'<dl class="figures">{cells}</dl>{joined(blocks)}</section>'
    )


def lead(words: str) -> Block:
    return _paragraph("lead", words)


def small(words: str) -> Block:
    return _paragraph("small", words)


def notice(words: str, label: str = "Note") -> Block:
    """Something that the reader must not miss."""
    return words and Markup(f'<p class="notice"><strong>{label}.</strong> {text(words)}</p>')


def terms(items: Mapping[str, str], style: str = "terms") -> Block:
    """Names, each with a line or two."""
    lines = {name: "<br>".join(map(text, words.split("\n"))) for name, words in items.items()}
    rows = (f"<div><dt>{text(k)}</dt><dd>{v}</dd></div>" for k, v in lines.items())
    return Markup(f'<dl class="{style}">{"".join(rows)}</dl>') if items else ""


def closing(
    page: Page, warnings: Sequence[str], assumptions: Mapping[str, str], notes: Sequence[str]
) -> list[Section]:
    """What every report ends with, down to the lines for signatures."""
    points = "".join(f"<li>{text(warning)}</li>" for warning in warnings)
    files = "".join(
        f'<div><dt>{text(source.path)}</dt><dd class="hash">SHA-256 {source.sha256}</dd></div>'
        for source in page.sources
    )
    origin = (
        "Where a flag or Python code replaced a file's value, the page shows the one that was used."
        if files
        else "The input was built in Python, so there is no file to fingerprint."
    )
    lines = "".join(
        f"<div><b>{role}</b><span>Name</span><span>Signature</span><span>Date</span></div>"
        for role in ("Prepared", "Reviewed", "Approved")
    )
    record: list[Block] = [
        # The signatures may end up on a sheet of their own, which must say what is signed.
        lead(f"{page.title.rstrip('.')}. {page.headline}"),
        f"Made by Surebound {__version__}. {origin}",
        Markup(f'<dl class="terms">{files}</dl>') if files else "",
        *map(small, notes),
        Markup(f'<div class="signatures">{lines}</div>'),
    ]
    return [
        Section("Warnings", [Markup(f"<ul>{points}</ul>") if points else "There are none."]),
        Section("Assumptions", [terms(assumptions)]),
        Section("Record and signatures", record),
    ]


def _paragraph(style: str, words: str) -> Block:
    return words and Markup(f'<p class="{style}">{text(words)}</p>')


def _block(block: Block) -> str:
    if isinstance(block, Markup):
        return block.html
    return _table(block) if isinstance(block, Table) else f"<p>{text(block)}</p>"


def _table(table: Table) -> str:
    columns = zip(table.headings, *table.rows, strict=True)
    used = [
        (at, side)
        for at, (side, cells) in enumerate(zip(table._sides(), columns, strict=True))
        if any(cells)
    ]

    def line(tag: str, row: Sequence[str]) -> str:
        longest = _LONGEST_HEADING if tag == "th" else _LONGEST_WORD
        cells = (f'<{tag} class="{side}">{text(row[at], longest)}</{tag}>' for at, side in used)
        return f"<tr>{''.join(cells)}</tr>"

    body = "\n".join(line("td", row) for row in table.rows)
    style = "table" + " short" * (len(table.rows) <= _SHORT_TABLE) + " slim" * (len(used) <= 3)
    return (
        f'<div class="{style}"><table><thead>{line("th", table.headings)}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    )
