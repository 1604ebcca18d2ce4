"""Rewrites that leave a structure's function as it is."""

from collections import Counter
from collections.abc import Mapping, Sequence

from surebound._model.logic import Logic, Node

_FAILS, _WORKS = 0, 1


def is_series(node: Node) -> bool:
    return node.kind == "vote" and node.k == len(node.children)


def is_parallel(node: Node) -> bool:
    return node.kind == "vote" and node.k == 1 and bool(node.children)


def with_children(gate: Node, children: Sequence[int]) -> Node:
    """A gate in series or in parallel, over other children."""
    return gate._replace(children=tuple(children), k=len(children) if is_series(gate) else 1)


def simplify(logic: Logic, fixed: Mapping[str, bool] | None = None) -> Logic:
    """The same function with constants folded and nested gates of one kind merged.

    `fixed` names components that are taken to work (True) or to fail (False). Block names are
    dropped.
    """
    fixed = fixed or {}
    nodes = [Node("vote", k=1), Node("vote", k=0)]
    new: list[int] = []
    for node in logic.nodes:
        children = [new[child] for child in node.children]
        if node.kind == "unit" and node.name in fixed:
            new.append(int(fixed[node.name]))
            continue
        if node.kind == "not" and children[0] <= _WORKS:
            new.append(1 - children[0])
            continue
        if node.kind in ("scope", "standby") and (known := _constant(node, children)) is not None:
            new.append(known)
            continue
        k = node.k
        if node.kind == "vote":
            k -= children.count(_WORKS)
            children = [child for child in children if child > _WORKS]
            if k <= 0 or k > len(children):
                new.append(int(k <= 0))
                continue
            k, children = _without_repeats(k, children)
            if len(children) == 1:
                new.append(children[0])
                continue
        for place, child in enumerate(children):
            if child <= _WORKS:  # A constant of its own, so that it ties no two gates together.
                children[place] = len(nodes)
                nodes.append(nodes[child])
        name = node.name if node.kind == "unit" else ""
        nodes.append(node._replace(name=name, children=tuple(children), k=k, copy=False))
        new.append(len(nodes) - 1)
    return _flattened(Logic.below(nodes, new[-1]))


def series_parts(logic: Logic) -> list[Logic]:
    """Parts in series that share no unit and no component, so that their hazards add."""
    logic = simplify(logic)
    top = logic.nodes[-1]
    if not is_series(top):
        return [logic]
    nodes = list(logic.nodes)
    parts = []
    for group in independent_groups(logic):
        nodes[-1] = Node("vote", children=tuple(group), k=len(group))
        parts.append(Logic.below(nodes, group[0] if len(group) == 1 else len(nodes) - 1))
    return parts


def independent_groups(logic: Logic) -> list[list[int]]:
    """The top gate's children, in groups that share no unit and no component."""
    leader = list(range(len(logic.nodes)))

    def find(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    first_unit: dict[str, int] = {}
    for index, node in enumerate(logic.nodes[:-1]):
        linked = [first_unit.setdefault(node.name, index)] if node.kind == "unit" else node.children
        for other in linked:
            leader[find(other)] = find(index)
    groups: dict[int, list[int]] = {}
    for child in logic.nodes[-1].children:
        groups.setdefault(find(child), []).append(child)
    return list(groups.values())


def in_series(parts: Sequence[Logic]) -> Logic:
    """The series of independent parts."""
    nodes: list[Node] = []
    tops = []
    for part in parts:
        start = len(nodes)
        nodes += (n._replace(children=tuple(start + c for c in n.children)) for n in part.nodes)
        tops.append(len(nodes) - 1)
    return Logic((*nodes, Node("vote", children=tuple(tops), k=len(tops))))


def _constant(node: Node, children: Sequence[int]) -> int | None:
    """What a scope or a standby comes to, if its constant children settle that."""
    if node.kind == "scope":
        return children[0] if children[0] <= _WORKS else None
    members, (switch,) = children[: node.k], children[node.k :] or [_WORKS]
    reached = members[:1] if switch == _FAILS else members
    if set(reached) == {_FAILS}:
        return _FAILS
    return _WORKS if _WORKS in (members if switch == _WORKS else members[:1]) else None


def _without_repeats(k: int, children: list[int]) -> tuple[int, list[int]]:
    """A repeat changes nothing in series or parallel. In any other vote it counts twice."""
    if 1 < k < len(children):
        return k, children
    distinct = list(dict.fromkeys(children))
    return (1 if k == 1 else len(distinct)), distinct


def _flattened(logic: Logic) -> Logic:
    nodes = list(logic.nodes)
    parents = Counter(child for node in nodes for child in node.children)
    merged = set()
    for index in reversed(range(len(nodes))):
        node = nodes[index]
        if index in merged or not (is_series(node) or is_parallel(node)) or not node.children:
            continue
        alike = is_series if is_series(node) else is_parallel
        children, pending = [], list(reversed(node.children))
        while pending:
            child = pending.pop()
            if parents[child] == 1 and alike(nodes[child]):
                merged.add(child)
                pending += reversed(nodes[child].children)
            else:
                children.append(child)
        k, children = _without_repeats(len(children) if is_series(node) else 1, children)
        nodes[index] = Node("vote", children=tuple(children), k=k)
    return Logic.below(nodes, len(nodes) - 1)
