"""Finds the scope of each common cause: the smallest module that holds all the copies it fails.

A scope is as reliable as the worse of two models, one with its common causes and one without. So
no credit is taken where failing together would help, as it does for copies in series. Where such a
cause could offset the harm of another, it is added to its copies' whole hazards instead. The scopes
are fixed once, on the whole structure, so that its parts still make it up exactly.
"""

from collections import Counter, defaultdict

from surebound._model.logic import Logic, Node
from surebound._structure.modules import exposed, unshared
from surebound._structure.simplify import independent_groups, is_parallel, is_series, with_children


def scoped(logic: Logic) -> Logic:
    """The structure with a scope around every unit that has a common cause."""
    if not exposed(logic)[-1]:
        return logic
    nodes: list[Node] = []
    open_: list[bool] = []
    new: list[int] = []

    def add(node: Node) -> int:
        below = node.kind != "scope" and any(open_[child] for child in node.children)
        open_.append(below or bool(node.common_cause))
        nodes.append(node)
        return len(nodes) - 1

    def enclose(node: Node) -> int:
        return add(Node("scope", node.name, (add(node._replace(name="")),)))

    for old, closed in zip(logic.nodes, _closed(logic), strict=True):
        node = old._replace(children=tuple(new[child] for child in old.children))
        if not (closed and node.kind != "scope" and any(open_[child] for child in node.children)):
            new.append(add(node))
            continue
        groups = _groups(nodes, node)
        if len(groups) == 1:
            new.append(enclose(node))
            continue
        children = []
        for group in groups:
            if any(open_[child] for child in group):
                children.append(enclose(with_children(node, group)._replace(name="")))
            else:
                children += group
        new.append(add(with_children(node, children)))
    if open_[-1]:  # A lone unit, cut off from its copies.
        nodes[-1] = nodes[-1]._replace(common_cause=0.0)
    return Logic(tuple(nodes))


def added_causes(logic: Logic) -> set[str]:
    """The components of a scoped structure whose copies keep their whole hazard beside the cause.

    That is worse than both with and without the cause, whatever the other causes do. A cause needs
    it only if it may help, and shares its scope with one that it could offset.
    """
    below: list[set[str]] = []
    may_help, added = set[str](), set[str]()
    places: dict[str, list[int]] = defaultdict(list)
    for index, node in enumerate(logic.nodes):
        met = Counter(name for child in node.children for name in below[child])
        for place, child in enumerate(node.children):
            if (unit := logic.nodes[child]).common_cause:
                # Components that stand in the same series make one train, and act as one.
                places[unit.name].append(index if is_series(node) else -1 - child)
            if node.kind == "standby" and place == node.k:
                may_help |= below[child]
        # Copies that only ever back each other up can only lose by failing together.
        if not (is_parallel(node) or node.kind == "standby"):
            may_help.update(name for name, count in met.items() if count > 1)
        if node.kind == "scope" and len({tuple(places[name]) for name in met}) > 1:
            added |= may_help & set(met)
        still_open = set() if node.kind == "scope" else set(met)
        below.append({node.name} if node.common_cause else still_open)
    return added


def _closed(logic: Logic) -> list[bool]:
    """For each gate, whether it is a module once copies with a common cause count as one unit."""
    first: dict[str, int] = {}
    same = [
        first.setdefault(node.name, index) if node.common_cause else index
        for index, node in enumerate(logic.nodes)
    ]
    tied = (node._replace(children=tuple(same[c] for c in node.children)) for node in logic.nodes)
    return unshared(Logic(tuple(tied)))


def _groups(nodes: list[Node], gate: Node) -> list[list[int]]:
    """The gate's children, in groups that can have scopes of their own."""
    if not (is_series(gate) or is_parallel(gate)):
        return [list(gate.children)]
    below = Logic.below([*nodes, gate], len(nodes))
    own = dict(zip(below.nodes[-1].children, gate.children, strict=True))
    return [[own[child] for child in group] for group in independent_groups(below)]
