"""A structure as a flat graph, in terms of what works.

Nodes refer to earlier nodes by index, so every pass over a structure is a loop and no depth of
nesting can overflow the stack.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

T = TypeVar("T")

SOURCE, SINK = "in", "out"


class Node(NamedTuple):
    """One unit or gate. A node that several gates list is shared between them.

    unit: one physical unit of the component `name`. Units with one name are copies.
    vote: works while at least `k` of its children do. Series has k = n and parallel k = 1.
        With no children it is a constant: k = 0 always works and k = 1 never does.
    network: works while "in" reaches "out". `links[i]` holds while `children[i]` works.
    not: works while its one child does not. Only fault trees have these.
    standby: its first `k` children are units that run one after another. A further child is the
        switch, which must work at each change-over.
    scope: its one child, which holds every copy of the units below it that have a common cause.
    worse: the less reliable of its two children. These last two are made only by `_structure`.

    A gate's `name` is its block's name, or empty. `copy` marks the root of a copy made by `*`.
    `common_cause` is the share of a unit's hazard that fails all its copies at once.
    """

    kind: Literal["unit", "vote", "network", "not", "standby", "scope", "worse"]
    name: str = ""
    children: tuple[int, ...] = ()
    k: int = 0
    links: tuple[tuple[str, str], ...] = ()
    directed: bool = False
    copy: bool = False
    common_cause: float = 0.0


@dataclass(frozen=True)
class Logic:
    """Nodes with children before parents. The last is the system, and reaches all the others."""

    nodes: tuple[Node, ...]

    @classmethod
    def below(cls, nodes: Sequence[Node], top: int) -> "Logic":
        """The part of `nodes` that `top` reaches, as a structure of its own."""
        return cls(tuple(renumbered(nodes, top, 0)))

    @cached_property
    def components(self) -> tuple[str, ...]:
        """The components that have a unit here, in order of first appearance."""
        return tuple(dict.fromkeys(node.name for node in self.nodes if node.kind == "unit"))

    @cached_property
    def blocks(self) -> dict[str, int]:
        """A node for each named block or network. Its copies are all alike."""
        return {n.name: i for i, n in enumerate(self.nodes) if n.name and n.kind != "unit"}

    @cached_property
    def monotone(self) -> bool:
        """Whether it has no negation, so that a failure can never help."""
        return all(node.kind != "not" for node in self.nodes)

    @cached_property
    def standby(self) -> bool:
        """Whether it has a standby group."""
        return any(node.kind == "standby" for node in self.nodes)

    @cached_property
    def common_causes(self) -> dict[str, float]:
        """The beta factor of each component to which one applies."""
        return {node.name: node.common_cause for node in self.nodes if node.common_cause}

    @property
    def independent(self) -> bool:
        """Whether each unit works or fails by itself, whatever the others do."""
        return not (self.standby or self.common_causes)


def reached(starts: Iterable[T], onward: Callable[[T], Iterable[T]]) -> set[T]:
    """The starts, and all that steps of `onward` lead to from them."""
    found = set(starts)
    waiting = list(found)
    while waiting:
        for item in onward(waiting.pop()):
            if item not in found:
                found.add(item)
                waiting.append(item)
    return found


def renumbered(nodes: Sequence[Node], top: int, start: int) -> list[Node]:
    """The nodes that `top` reaches, in order, numbered from `start`."""
    below = sorted(reached([top], lambda index: nodes[index].children))
    new = {old: index for index, old in enumerate(below, start)}
    return [
        node._replace(children=tuple(new[c] for c in node.children)) if node.children else node
        for node in (nodes[old] for old in new)
    ]
