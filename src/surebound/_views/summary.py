"""An answer as a headline, paragraphs and tables, shown as plain text or as HTML."""

import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

_WIDTH = 100


@dataclass(frozen=True)
class Table:
    """Rows of text under a heading. `align` has one letter a column: l for left, r for right."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = ""

    def _sides(self) -> str:
        return (self.align or "l").ljust(len(self.headings), "r")

    def text(self) -> str:
        rows = [[printable(cell) for cell in row] for row in (self.headings, *self.rows)]
        widths = [max(map(_columns, column)) for column in zip(*rows, strict=True)]
        lines = []
        for row in rows:
            gaps = [" " * (width - _columns(cell)) for cell, width in zip(row, widths, strict=True)]
            cells = zip(row, gaps, self._sides(), strict=True)
            line = "  ".join(cell + gap if side == "l" else gap + cell for cell, gap, side in cells)
            lines.append(f"  {line}".rstrip())
        return "\n".join(lines)

    def html(self) -> str:
        def line(tag: str, row: Sequence[str]) -> str:
            sides = ("left" if side == "l" else "right" for side in self._sides())
            cells = (
                f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
                for cell, side in zip(row, sides, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(line("td", row) for row in self.rows)
        return f"<table><thead>{line('th', self.headings)}</thead><tbody>{body}</tbody></table>"


@dataclass(frozen=True)
class Summary:
    """The conclusion in one line, then the parts that support it. Empty parts are left out."""

    headline: str
    parts: Sequence[str | Table] = ()

    def text(self, warnings: Sequence[str] = ()) -> str:
        wrapper = textwrap.TextWrapper(_WIDTH, break_long_words=False, break_on_hyphens=False)
        parts = [
            part.text() if isinstance(part, Table) else wrapper.fill(printable(part))
            for part in self._with(warnings)
        ]
        return "\n\n".join([printable(self.headline), *parts])

    def html(self, warnings: Sequence[str] = ()) -> str:
        parts = [
            part.html() if isinstance(part, Table) else f"<p>{escape(part)}</p>"
            for part in self._with(warnings)
        ]
        return f"<div><p><strong>{escape(self.headline)}</strong></p>{''.join(parts)}</div>"

    def _with(self, warnings: Sequence[str]) -> list[str | Table]:
        return [*filter(None, self.parts), *(f"Warning: {warning}" for warning in warnings)]


def printable(text: str) -> str:
    """Text with no control characters, so that a name cannot move a terminal's cursor."""
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)


def _columns(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )
