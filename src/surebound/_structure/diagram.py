"""Binary decision diagrams, for the modules that are not plain series, parallel or k-of-n."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from surebound._model.errors import InputError
from surebound._model.logic import SINK, SOURCE, Node
from surebound._structure.circuit import FAILS, WORKS, CircuitBuilder

MAX_DIAGRAM_NODES = 8_000_000


def add_module(
    builder: CircuitBuilder, nodes: Sequence[Node], root: int, rows: Mapping[int, int]
) -> int:
    """The row of the module at `root`. `rows` has those of the modules and units below it."""
    leaves, gates = _order(nodes, root, rows)
    manager = BDDManager(MAX_DIAGRAM_NODES, 1 << min(20, 8 + len(gates)), 1)
    manager.add_vars(len(leaves))
    try:
        function = {leaf: manager.var(level) for level, leaf in enumerate(leaves)}
        for index in gates:
            inputs = [function[child] for child in nodes[index].children]
            function[index] = _gate(manager, nodes[index], inputs)
    except DDMemoryError:
        problem = f"the structure needs more than {MAX_DIAGRAM_NODES:,} decision-diagram nodes"
        raise InputError(problem, "Assess its subsystems apart, or share fewer units.") from None

    row = {manager.false(): FAILS, manager.true(): WORKS}
    stack = [function[root]]
    while stack:
        top = stack.pop()
        if top in row:
            continue
        branches, level = top.cofactors(), top.node_var()
        assert branches is not None
        assert level is not None
        if missing := [branch for branch in branches if branch not in row]:
            stack += (top, *missing)
        else:
            row[top] = builder.choose(rows[leaves[level]], row[branches[0]], row[branches[1]])
    return row[function[root]]


def _order(
    nodes: Sequence[Node], root: int, rows: Mapping[int, int]
) -> tuple[list[int], list[int]]:
    """The module's leaves in depth-first order, and its gates from the bottom up."""
    seen: dict[int, None] = {}
    stack = [root]
    while stack:
        index = stack.pop()
        if index not in seen:
            seen[index] = None
            if index not in rows:
                stack += reversed(nodes[index].children)
    return [i for i in seen if i in rows], sorted(i for i in seen if i not in rows)


def _gate(manager: BDDManager, node: Node, inputs: list[BDDFunction]) -> BDDFunction:
    if node.kind == "not":
        return ~inputs[0]
    if node.kind == "network":
        return _connected(manager, node, inputs)
    at_least = [manager.true()] + [manager.false()] * node.k
    for seen, function in enumerate(reversed(inputs), 1):
        for need in range(min(node.k, seen), max(0, node.k - (len(inputs) - seen) - 1), -1):
            at_least[need] = function.ite(at_least[need - 1], at_least[need])
    return at_least[node.k]


def _connected(manager: BDDManager, node: Node, inputs: list[BDDFunction]) -> BDDFunction:
    arcs = [(*link, function) for link, function in zip(node.links, inputs, strict=True)]
    if not node.directed:
        arcs += [(end, start, function) for start, end, function in reversed(arcs)]
    reached = defaultdict(manager.false, {SOURCE: manager.true()})
    changed = True
    while changed:
        changed = False
        for start, end, function in arcs:
            wider = reached[end] | (reached[start] & function)
            changed |= wider != reached[end]
            reached[end] = wider
    return reached[SINK]
