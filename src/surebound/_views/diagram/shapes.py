"""Drawn pieces: each has a size, a wire coming in at the left, and one going out at the right.

Every style is an attribute, so that a diagram looks the same in a page, a notebook or a file.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import pairwise
from statistics import median

from surebound._views.diagram.lettering import lines, text_width
from surebound._views.summary import printable

INK, MUTED, WIRE, ALERT = "#1b2430", "#525d6b", "#525d6b", "#a8430b"
LIMITING = "▼ limiting"
NAME_SIZE, SMALL_SIZE, LINE = 12, 11, 14
LEAST_BOX, MOST_BOX = 80, 156
GAP = 16
FRAME = 8
_PADDING = 7
_VOTER = 26


@dataclass(frozen=True)
class Shape:
    """SVG drawn from the origin. `entry` and `exit` are the heights of its two wires."""

    width: float
    height: float
    entry: float
    exit: float
    svg: str

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.svg}</g>'


def wire(x: float, y: float, *moves: tuple[str, float], thickness: float = 1.3) -> str:
    """A line from a point, by moves such as ("H", x) and ("V", y)."""
    path = f"M{x:g} {y:g}" + "".join(f"{way}{to:g}" for way, to in moves)
    return f'<path d="{path}" fill="none" stroke="{WIRE}" stroke-width="{thickness}"/>'


def dot(x: float, y: float) -> str:
    return f'<circle cx="{x:g}" cy="{y:g}" r="3.2" fill="{WIRE}"/>'


def arrow(x: float, y: float, way: int) -> str:
    """An arrowhead on a level wire, pointing right (1) or left (-1)."""
    return f'<path d="M{x + 4 * way:g} {y:g}l{-8 * way} -4v8z" fill="{WIRE}"/>'


def label(
    x: float, y: float, text: str, colour: str = MUTED, *, bold: bool = False, side: str = "middle"
) -> str:
    size, weight = (NAME_SIZE, 700) if bold else (SMALL_SIZE, 400)
    style = f'font-size="{size}" font-weight="{weight}" fill="{colour}" text-anchor="{side}"'
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(text)}</text>'


def box(
    name: str,
    details: Sequence[str],
    room: float,
    *,
    limiting: bool = False,
    shared: bool = False,
    stacked: bool = False,
) -> Shape:
    """A unit, or with `stacked` several that are folded into one box."""
    behind = 4 if stacked else 0
    most = max(min(room - behind, MOST_BOX), LEAST_BOX) - 2 * _PADDING
    rows = [(line, INK, True) for line in lines(name, most, NAME_SIZE, bold=True)]
    rows += [(line, MUTED, False) for text in details for line in lines(text, most, SMALL_SIZE)]
    if limiting:
        rows.append((LIMITING, ALERT, False))
    widths = (text_width(line, NAME_SIZE if bold else SMALL_SIZE, bold) for line, _, bold in rows)
    width = round(max([LEAST_BOX - 2 * _PADDING, *widths])) + 2 * _PADDING
    height = LINE * len(rows) + 12
    fill, stroke, thickness = ("#fff3e6", ALERT, 2.4) if limiting else ("#fff", INK, 1.1)
    style = f'rx="4" fill="{fill}" stroke="{stroke}" stroke-width="{thickness}"'
    if shared:
        style += ' stroke-dasharray="5 3"'
    svg = f"<title>{escape(printable(name))}</title>"
    for offset in (behind, 0) if stacked else (0,):
        svg += f'<rect x="{offset}" y="{offset}" width="{width}" height="{height}" {style}/>'
    for number, (line, colour, bold) in enumerate(rows):
        svg += label(width / 2, 17 + LINE * number, line, colour, bold=bold)
    return Shape(width + behind, height + behind, height / 2, height / 2, svg)


def framed(shape: Shape, title: str) -> Shape:
    """A named block: a tinted panel around its contents."""
    heading = lines(title, max(shape.width, LEAST_BOX), SMALL_SIZE)
    top = LINE * len(heading) + FRAME + 2
    width, height = shape.width + 2 * FRAME, shape.height + top + FRAME
    entry, exit = shape.entry + top, shape.exit + top
    panel = 'rx="6" fill="#2b5c8a" fill-opacity="0.06" stroke="#b9c5d2"'
    svg = f'<rect width="{width:g}" height="{height:g}" {panel}/>'
    for number, line in enumerate(heading):
        svg += label(FRAME, 15 + LINE * number, line, "#24507a", side="start")
    svg += wire(0, entry, ("H", FRAME)) + wire(width - FRAME, exit, ("H", width))
    return Shape(width, height, entry, exit, svg + shape.at(FRAME, top))


def series(shapes: Sequence[Shape], room: float) -> Shape:
    """One after another, going on in a further row where the room runs out."""
    whole = _row(shapes)
    if whole.width <= room or len(shapes) == 1:
        return whole
    groups: list[list[Shape]] = [[]]
    for shape in shapes:
        if groups[-1] and sum(s.width + GAP for s in groups[-1]) + shape.width > room - 2 * FRAME:
            groups.append([])
        groups[-1].append(shape)
    rows = [_row(group) for group in groups]
    width = max(row.width for row in rows) + 2 * FRAME
    svg, y = wire(0, rows[0].entry, ("H", FRAME)), 0.0
    for row, following in pairwise(rows):
        turn, below = y + row.height + 14, y + row.height + 28
        back = ("H", width), ("V", turn), ("H", 0), ("V", below + following.entry), ("H", FRAME)
        svg += wire(FRAME + row.width, y + row.exit, *back) + arrow(width / 2, turn, -1)
        svg += row.at(FRAME, y)
        y = below
    last = rows[-1]
    svg += last.at(FRAME, y) + wire(FRAME + last.width, y + last.exit, ("H", width))
    return Shape(width, y + last.height, rows[0].entry, y + last.exit, svg)


def voter_width(needed: str) -> float:
    """The room that `parallel` takes besides its branches."""
    pill = max(_VOTER, round(text_width(needed, SMALL_SIZE)) + 12)
    return 2 * 12 + (pill + 6 if needed else 0)


def parallel(shapes: Sequence[Shape], needed: str = "") -> Shape:
    """Branches between two bars. `needed`, such as "2 of 3", stands on the way out."""
    bar = max(shape.width for shape in shapes) + 2 * 12
    svg, y, entries, exits = "", 0.0, [], []
    for shape in shapes:
        x = (bar - shape.width) / 2
        entries.append(y + shape.entry)
        exits.append(y + shape.exit)
        svg += wire(0, entries[-1], ("H", x)) + wire(x + shape.width, exits[-1], ("H", bar))
        svg += shape.at(x, y)
        y += shape.height + 8
    svg += wire(0, entries[0], ("V", entries[-1])) + wire(bar, exits[0], ("V", exits[-1]))
    entry, exit, width = median(entries), median(exits), bar - 2 * 12 + voter_width(needed)
    if needed:
        pill = f'x="{bar + 6:g}" y="{exit - 11:g}" width="{width - bar - 6:g}" height="22" rx="11"'
        svg += wire(bar, exit, ("H", bar + 6)) + f'<rect {pill} fill="{INK}"/>'
        svg += label((bar + 6 + width) / 2, exit + 4, needed, "#fff")
    return Shape(width, y - 8, entry, exit, svg)


def driven(group: Shape, switch: Shape) -> Shape:
    """A standby group with its switch below it, off the path, on a dotted line to the label."""
    left = max(switch.width - group.width, 0)
    width, top = left + group.width, group.height + 8
    line = f'd="M{width - _VOTER:g} {group.exit + 11:g}V{top:g}" stroke-dasharray="2 3"'
    svg = f'<path {line} stroke="{WIRE}" stroke-width="1.3"/>' + wire(0, group.entry, ("H", left))
    svg += group.at(left, 0) + switch.at(width - switch.width, top)
    return Shape(width, top + switch.height, group.entry, group.exit, svg)


def _row(shapes: Sequence[Shape]) -> Shape:
    tops, level = [], 0.0
    for shape in shapes:
        tops.append(level - shape.entry)
        level += shape.exit - shape.entry
    rise = -min(tops)
    svg, x = "", 0.0
    for shape, top in zip(shapes, tops, strict=True):
        if x:
            svg += wire(x - GAP, rise + top + shape.entry, ("H", x))
        svg += shape.at(x, rise + top)
        x += shape.width + GAP
    height = rise + max(top + shape.height for shape, top in zip(shapes, tops, strict=True))
    return Shape(x - GAP, height, rise, rise + level, svg)
