"""Draws a network. Each point is an upright bar, and each link a level wire between two bars."""

import random
from collections.abc import Sequence
from itertools import accumulate

from surebound._model.logic import SINK, SOURCE
from surebound._views.diagram.lettering import lines
from surebound._views.diagram.shapes import SMALL_SIZE, Shape, arrow, dot, label, wire

Link = tuple[str, str]
Span = tuple[int, int]

LEAD = 15  # The wire on each side of a link's box.
END = 52  # The room for a point's name, in a list of links.
_SHUFFLES = 200
_ROW_GAP = 20


def points(links: Sequence[Link]) -> list[str]:
    """The points from left to right: by steps from the start, less steps from the end."""
    start, end = _steps(links, SOURCE), _steps(links, SINK)
    inner = dict.fromkeys(point for link in links for point in link if point not in (SOURCE, SINK))
    return [SOURCE, *sorted(inner, key=lambda p: start.get(p, 0) - end.get(p, 0)), SINK]


def wired(links: Sequence[Link], shapes: Sequence[Shape], directed: bool) -> Shape:
    """The network as a circuit. A wire meets a bar only where there is a dot."""
    names = points(links)
    ends = [(names.index(start), names.index(end)) for start, end in links]
    spans = [(min(pair), max(pair)) for pair in ends]
    rows = _rows(spans)
    column = max(shape.width for shape in shapes) + 2 * LEAD
    levels = _levels(shapes, rows, _ROW_GAP)
    joins: list[list[float]] = [[] for _ in names]
    svg = ""
    for shape, (left, right), (start, end), row in zip(shapes, spans, ends, rows, strict=True):
        # A box stays within one column, where no bar can run through it.
        x = ((left + right - 1) // 2 + 0.5) * column - shape.width / 2
        y = (levels[row] + levels[row + 1] - shape.height) / 2
        joins[left].append(y + shape.entry)
        joins[right].append(y + shape.exit)
        svg += wire(left * column, y + shape.entry, ("H", x))
        svg += wire(x + shape.width, y + shape.exit, ("H", right * column)) + shape.at(x, y)
        if directed:
            forward = start < end
            tip = (x - 5, y + shape.entry) if forward else (x + shape.width + 5, y + shape.exit)
            svg += arrow(*tip, 1 if forward else -1)
    for at, (name, heights) in enumerate(zip(names, joins, strict=True)):
        x = at * column
        svg += wire(x, min(heights), ("V", max(heights)), thickness=2.2)
        svg += "".join(dot(x, y) for y in heights)
        if name not in (SOURCE, SINK):
            svg += label(x, min(heights) - 8, _short(name, 2 * LEAD - 4))
    entry, exit = ((min(heights) + max(heights)) / 2 for heights in (joins[0], joins[-1]))
    width = (len(names) - 1) * column
    return Shape(width, levels[-1], entry, exit, svg + dot(0, entry) + dot(width, exit))


def itemised(links: Sequence[Link], shapes: Sequence[Shape], directed: bool, room: float) -> Shape:
    """Each link apart, between the names of its points, for a network too wide to wire."""
    cell = max(shape.width for shape in shapes) + 2 * END
    across = max(1, min(int(room // cell), len(links)))
    levels = _levels(shapes, [number // across for number in range(len(links))], 8)
    svg = ""
    for number, ((start, end), shape) in enumerate(zip(links, shapes, strict=True)):
        left, y = number % across * cell, levels[number // across]
        x = left + (cell - shape.width) / 2
        for name, edge, point, level in (
            (start, x, left + END / 2, y + shape.entry),
            (end, x + shape.width, left + cell - END / 2, y + shape.exit),
        ):
            svg += wire(edge, level, ("H", point)) + dot(point, level)
            svg += label(point, level - 8, _short(name, END - 6))
        svg += shape.at(x, y) + (arrow(x - 5, y + shape.entry, 1) if directed else "")
    height = levels[-1] - 8
    return Shape(across * cell, height, height / 2, height / 2, svg)


def _levels(shapes: Sequence[Shape], rows: Sequence[int], gap: float) -> list[float]:
    """Where each row starts, and where the last ends."""
    heights = [0.0] * (max(rows) + 1)
    for shape, row in zip(shapes, rows, strict=True):
        heights[row] = max(heights[row], shape.height + gap)
    return [0.0, *accumulate(heights)]


def _short(name: str, width: float) -> str:
    return "".join(lines(name, width, SMALL_SIZE, most=1))


def _steps(links: Sequence[Link], origin: str) -> dict[str, int]:
    steps = {origin: 0}
    for distance in range(1, len(links) + 1):
        reached = [b for link in links for a, b in (link, link[::-1]) if a in steps]
        steps = dict.fromkeys(reached, distance) | steps
    return steps


def _rows(spans: Sequence[Span]) -> list[int]:
    """A row for each link: of many orders of stacking, the one with the fewest crossings."""
    shuffler, order = random.Random(0), list(range(len(spans)))
    candidates = []
    for _ in range(_SHUFFLES):
        rows = _stacked(spans, order)
        candidates.append((_crossings(spans, rows), max(rows), rows))
        shuffler.shuffle(order)
    return min(candidates)[2]


def _stacked(spans: Sequence[Span], order: Sequence[int]) -> list[int]:
    filled = [0] * max(right for _, right in spans)
    rows = [0] * len(spans)
    for link in order:
        left, right = spans[link]
        rows[link] = max(filled[left:right])
        filled[left:right] = [rows[link] + 1] * (right - left)
    return rows


def _crossings(spans: Sequence[Span], rows: Sequence[int]) -> int:
    joins: dict[int, list[int]] = {}
    for span, row in zip(spans, rows, strict=True):
        for point in span:
            joins.setdefault(point, []).append(row)
    return sum(
        min(joins[point]) < row < max(joins[point])
        for (left, right), row in zip(spans, rows, strict=True)
        for point in range(left + 1, right)
    )
