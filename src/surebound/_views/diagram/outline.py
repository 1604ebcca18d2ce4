"""Chooses what a diagram shows. Blocks are opened while there is room, the limiting ones first."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

from surebound._model.logic import Logic, Node, reached

MOST_BOXES = 36
_MOST_INPUTS = {"series": 24, "network": 24, "vote": 6, "standby": 6}
_MOST_COPIES = 4  # Of a unit, drawn one by one.
_DEEPEST = 10


@dataclass
class Part:
    """One place in the drawing. A shared node has several, and a gate with no `inside` is folded.

    Attributes:
        role: "node" stands for `node`. "copies" stands for `times` further copies of it, and
            "rest" for `times` further inputs of the gate `node`.
        times: For a node, how many copies of it follow each other in series.
        number: Which of several copies this is, or 0.
        units: How many units it stands for.
    """

    node: Node
    role: Literal["node", "copies", "rest"] = "node"
    times: int = 1
    number: int = 0
    units: int = 1
    shared: bool = False
    limiting: bool = False
    depth: int = 0
    inside: list["Part"] = field(default_factory=list)


def joining(node: Node) -> str:
    """How a gate joins its inputs: "series", "network", "standby" or else "vote"."""
    return "series" if node.kind == "vote" and node.k == len(node.children) else node.kind


def outline(logic: Logic, limiting: Collection[str]) -> Part:
    """The system, opened as far as `MOST_BOXES` allows.

    The blocks that hold a limiting component are opened first. The others open a level at a time,
    all or none, so that blocks that are alike look alike.
    """
    graph = _Graph(logic, limiting)
    top = graph.part(len(logic.nodes) - 1)
    _open(graph, top, _folded(top))
    for _ in range(_DEEPEST):
        _open(graph, top, [part for part in _folded(top) if part.limiting])
    for _ in range(_DEEPEST):
        level = _folded(top)
        if not _open(graph, top, level):
            for part in level:
                part.inside = []
            break
    return top


def _open(graph: "_Graph", top: Part, parts: list[Part]) -> bool:
    """Open these, and the gates with no name inside them. Says whether there was room for all."""
    boxes, waiting, complete = len(_boxes(top)), list(parts), True
    for part in waiting:
        inside = graph.inputs(part)
        if boxes + len(inside) - 1 > MOST_BOXES:
            complete = False
        elif inside:
            part.inside = inside
            boxes += len(inside) - 1
            for inner in inside:
                inner.depth = part.depth + 1
            waiting += [inner for inner in inside if _can_open(inner) and not inner.node.name]
    return complete


def _boxes(part: Part) -> list[Part]:
    return [box for inner in part.inside for box in _boxes(inner)] or [part]


def _folded(top: Part) -> list[Part]:
    return list(filter(_can_open, _boxes(top)))


def _can_open(part: Part) -> bool:
    return part.role == "node" and bool(part.node.children) and part.depth < _DEEPEST


class _Graph:
    """What each node holds, and which nodes are shared or alike."""

    def __init__(self, logic: Logic, limiting: Collection[str]) -> None:
        self._nodes = nodes = logic.nodes
        self._limiting: list[bool] = []
        self._forms: list[int] = []
        forms: dict[Node, int] = {}
        for node in nodes:
            named = node.kind == "unit" and node.name in limiting
            self._limiting.append(named or any(self._limiting[child] for child in node.children))
            form = node._replace(children=tuple(self._forms[child] for child in node.children))
            self._forms.append(forms.setdefault(form, len(forms)))
        self._places = [0] * (len(nodes) - 1) + [1]
        for index in reversed(range(len(nodes))):
            for child in nodes[index].children:
                self._places[child] = min(self._places[child] + self._places[index], 2)

    def part(self, index: int, *, times: int = 1, number: int = 0) -> Part:
        return Part(
            self._nodes[index],
            times=times,
            number=number,
            units=self._units([index]),
            shared=self._places[index] > 1,
            limiting=self._limiting[index],
        )

    def inputs(self, gate: Part) -> list[Part]:
        """A gate's inputs, with copies gathered and any surplus in one box. A switch comes last."""
        kind = joining(gate.node)
        most = _MOST_INPUTS[kind]
        if kind == "network":
            few = len(gate.node.children) <= most
            return [self.part(child) for child in gate.node.children] if few else []
        children, switch = gate.node.children, []
        if kind == "standby":
            switch = [self.part(child) for child in children[gate.node.k :]]
            children = children[: gate.node.k]
        groups = [list(group) for _, group in groupby(children, self._likeness)]
        rest: list[int] = []
        if len(groups) > most:
            ranked = sorted(range(len(groups)), key=lambda at: not self._limiting[groups[at][0]])
            kept = most // 2 + 1
            rest = [child for at in ranked[kept:] for child in groups[at]]
            groups = [groups[at] for at in sorted(ranked[:kept])]
        singly = sum(map(len, groups)) <= most
        parts = [part for group in groups for part in self._copies(group, kind, singly)]
        if rest:
            limiting = any(self._limiting[child] for child in rest)
            units = self._units(rest)
            parts.append(Part(gate.node, "rest", len(rest), units=units, limiting=limiting))
        return [*parts, *switch]

    def _likeness(self, index: int) -> int:
        return self._forms[index] if self._nodes[index].copy else -1 - index

    def _copies(self, group: list[int], kind: str, singly: bool) -> list[Part]:
        first, node = group[0], self._nodes[group[0]]
        if len(group) == 1 or kind == "series":
            return [self.part(first, times=len(group))]
        if len(group) == 2 or (singly and node.kind == "unit" and len(group) <= _MOST_COPIES):
            return [self.part(index, number=number) for number, index in enumerate(group, 1)]
        others = Part(node, "copies", len(group) - 1, limiting=self._limiting[first])
        return [self.part(first, number=1), others]

    def _units(self, tops: list[int]) -> int:
        below = reached(tops, lambda index: self._nodes[index].children)
        return sum(self._nodes[index].kind == "unit" for index in below)
