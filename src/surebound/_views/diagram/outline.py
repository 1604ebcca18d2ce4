"""Chooses what a diagram shows. Blocks are opened while there is room, the limiting ones first."""

import heapq
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count, groupby
from typing import Literal

from surebound._model.logic import Logic, Node

MOST_BOXES = 36
_MOST_INPUTS = {"series": 24, "network": 24, "vote": 6}
_MOST_COPIES = 4  # Of a unit, drawn one by one.
_DEEPEST = 8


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
    inside: list["Part"] = field(default_factory=list)


def joining(node: Node) -> str:
    """How a gate joins its inputs: "series", "network", or "vote" where some may fail."""
    return "series" if node.kind == "vote" and node.k == len(node.children) else node.kind


def outline(logic: Logic, limiting: Collection[str]) -> Part:
    """The system, opened as far as `MOST_BOXES` allows."""
    graph = _Graph(logic, limiting)
    top = graph.part(len(logic.nodes) - 1)
    order = count()
    waiting = [(False, 0, next(order), top)]
    boxes = 1
    while waiting:
        _, depth, _, part = heapq.heappop(waiting)
        if part.role != "node" or not part.node.children or depth > _DEEPEST:
            continue
        inside = graph.inputs(part)
        if inside and boxes + len(inside) - 1 <= MOST_BOXES:
            part.inside = inside
            boxes += len(inside) - 1
            for inner in inside:
                heapq.heappush(waiting, (not inner.limiting, depth + 1, next(order), inner))
    return top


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
        """A gate's inputs, with copies gathered and any surplus in one last box."""
        kind = joining(gate.node)
        most = _MOST_INPUTS[kind]
        if kind == "network":
            few = len(gate.node.children) <= most
            return [self.part(child) for child in gate.node.children] if few else []
        groups = [list(group) for _, group in groupby(gate.node.children, self._likeness)]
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
        return parts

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
        reached, stack = set(tops), list(tops)
        while stack:
            new = set(self._nodes[stack.pop()].children) - reached
            reached |= new
            stack += new
        return sum(self._nodes[index].kind == "unit" for index in reached)
