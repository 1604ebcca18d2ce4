"""Turns an outline into shapes that fit a width. A block with no room to open is folded."""

from collections.abc import Mapping

from surebound._model import numbers
from surebound._model.evidence import Component
from surebound._model.logic import Node
from surebound._views.diagram import network, shapes
from surebound._views.diagram.outline import Part, joining
from surebound._views.diagram.shapes import FRAME, LEAST_BOX, Shape
from surebound._views.evidence import evidence_lines

_LEAST_ROOM = LEAST_BOX + 16


class Layout:
    """Draws parts, and keeps in `marks` the conventions that the key must then explain."""

    def __init__(self, components: Mapping[str, Component]) -> None:
        self._components = components
        self.marks: set[str] = set()

    def shape(self, part: Part, room: float) -> Shape:
        if part.role == "node" and part.node.kind == "unit":
            details = [*evidence_lines(self._components[part.node.name]), *self._tags(part)]
            return self._box(part, part.node.name, details, room, stacked=part.times > 1)
        if not part.inside:
            return self._folded(part, room)
        title = ", ".join(filter(None, [part.node.name, *self._tags(part)]))
        is_framed = title or part.node.links
        inner = self._opened(part, room - 2 * FRAME if is_framed else room)
        if inner is None:
            return self._folded(part, room)
        return shapes.framed(inner, title) if is_framed else inner

    def _opened(self, part: Part, room: float) -> Shape | None:
        kind, node = joining(part.node), part.node
        if kind == "network":
            return self._network(part, room)
        members, switch = part.inside, None
        needed = f"{node.k:,} of {len(node.children):,}" if node.k != 1 else ""
        if kind == "standby":
            needed = "standby"
            if len(node.children) > node.k:
                *members, switch = members
        each = room - (2 * FRAME if kind == "series" else shapes.voter_width(needed))
        if each < _LEAST_ROOM:
            return None
        inputs = [self.shape(member, each) for member in members]
        if kind == "series":
            return shapes.series(inputs, room)
        if needed:
            self.marks.add(kind)
        shape = shapes.parallel(inputs, needed)
        if switch is None:
            return shape
        self.marks.add("switch")
        name = switch.node.name
        details = ["switch", *evidence_lines(self._components[name]), *self._tags(switch)]
        return shapes.driven(shape, self._box(switch, name, details, each))

    def _network(self, part: Part, room: float) -> Shape | None:
        links, directed = part.node.links, part.node.directed
        column = room / (len(network.points(links)) - 1) - 2 * network.LEAD
        if column >= LEAST_BOX + 4 and all(start != end for start, end in links):
            self.marks.add("network")
            inputs = [self.shape(inner, min(column, shapes.MOST_BOX)) for inner in part.inside]
            return network.wired(links, inputs, directed)
        each = min(room - 2 * network.END, shapes.MOST_BOX)
        if each < _LEAST_ROOM:
            return None
        self.marks.add("links")
        return network.itemised(links, [self.shape(p, each) for p in part.inside], directed, room)

    def _folded(self, part: Part, room: float) -> Shape:
        node, units = part.node, numbers.counted(part.units, "unit")
        if not node.children and part.role == "node":  # A fault tree's house event.
            return self._box(part, node.name, ["always occurs" if node.k else "never occurs"], room)
        if part.role == "copies":
            self.marks.add("copy")
            name, details = f"{part.times:,} more copies", [f"of {node.name or 'the above'}"]
        elif part.role == "rest":
            self.marks.add("folded")
            name = f"{part.times:,} more"
            details = ["in series" if joining(node) == "series" else "branches"]
            if part.units != part.times:
                details.append(units)
        else:
            self.marks.add("folded")
            name, *details = filter(None, [node.name, _gate_words(node), units, *self._tags(part)])
        return self._box(part, name, details, room, stacked=True)

    def _box(
        self, part: Part, name: str, details: list[str], room: float, stacked: bool = False
    ) -> Shape:
        if part.limiting:
            self.marks.add("limiting")
        return shapes.box(
            name, details, room, limiting=part.limiting, shared=part.shared, stacked=stacked
        )

    def _tags(self, part: Part) -> list[str]:
        tags = ["shared"] if part.shared else []
        self.marks.update(tags)
        if part.times > 1:
            tags.append(f"× {part.times:,} in series")
        elif part.node.copy:
            tags.append(f"copy {part.number}" if part.number else "a copy")
        if part.node.copy:
            self.marks.add("copy")
        if beta := part.node.common_cause:
            self.marks.add("common")
            tags.append(f"β = {numbers.plain(beta)}")
        return tags


def _gate_words(node: Node) -> str:
    inputs = len(node.children)
    if node.kind == "network":
        return numbers.counted(inputs, "link")
    if node.kind == "standby":
        return f"{node.k:,} in standby"
    if node.k == inputs:
        return f"{inputs:,} in series"
    return f"{inputs:,} in parallel" if node.k == 1 else f"{node.k:,} of {inputs:,}"
