"""Orders of a module's units, on which the size of its decision diagram depends.

No one rule suits all structures, and a bad order can cost a thousand times as much as a good one.
So there are several, and each is given a try. An order changes the work, never the answer.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from surebound._model.logic import SINK, Node
from surebound._structure.network import sweep

_WEIGHING_STEPS = 2_000_000
_MOST_NODES_FOR_SETS = 4_000  # Sets of units take time and memory by the square of this.


def orders(nodes: Sequence[Node]) -> Iterator[list[int]]:
    """Different orders of the units, from the top of the diagram. The first is quick to find."""
    uses = Counter(child for node in nodes for child in node.children)
    sizes: list[float] = []
    for node in nodes:
        sizes.append(sum(sizes[child] for child in node.children) or 1.0)
    yield _depth_first(nodes, lambda index: (sizes[index], -uses[index]))
    if nodes[-1].kind == "network" and len(nodes) == len(nodes[-1].children) + 1:
        return  # The other rules know nothing of how links meet.
    largest_first = _depth_first(nodes, lambda index: (-sizes[index], -uses[index]))
    yield _by_weight(nodes, largest_first, lambda left, _: left**-1.5)
    if len(nodes) <= _MOST_NODES_FOR_SETS:
        yield _fewest_new_first(nodes, uses)
    yield _by_weight(nodes, largest_first, lambda left, begun: (3 if begun else 1) / left)
    yield _by_neighbours(nodes)
    yield largest_first


def _depth_first(nodes: Sequence[Node], key: Callable[[int], tuple[float, int]]) -> list[int]:
    seen: dict[int, None] = {}
    stack = [len(nodes) - 1]
    while stack:
        index = stack.pop()
        if index not in seen:
            seen[index] = None
            node = nodes[index]
            if node.kind == "network":
                stack += (node.children[link] for link in sweep(node.links).links)
            else:
                stack += sorted(node.children, key=key)[::-1]
    return [index for index in seen if nodes[index].kind == "unit"]


def _by_weight(
    nodes: Sequence[Node], units: list[int], share: Callable[[int, bool], float]
) -> list[int]:
    """Weight flows down from the top. The heaviest unit is taken out, and it flows again.

    This is Minato's dynamic weight assignment. `share` is what each of a gate's inputs gets, from
    how many are left and whether any has been taken.
    """
    inputs = {i: dict.fromkeys(nodes[i].children) for i in reversed(range(len(nodes)))}
    inputs = {gate: children for gate, children in inputs.items() if children}
    parents = defaultdict(list)
    for gate, children in inputs.items():
        for child in children:
            parents[child].append(gate)
    at_once = 1 + len(units) * sum(map(len, inputs.values())) // _WEIGHING_STEPS
    left, order = dict.fromkeys(units), []
    while left:
        weight = [0.0] * (len(nodes) - 1) + [1.0]
        for gate, children in inputs.items():
            each = weight[gate] * share(len(children), len(children) < len(nodes[gate].children))
            for child in children:
                weight[child] += each
        taken = heapq.nlargest(at_once, left, key=weight.__getitem__)
        order += taken
        while taken:
            index = taken.pop()
            left.pop(index, None)
            for gate in parents[index]:
                del inputs[gate][index]
                if not inputs[gate]:
                    del inputs[gate]
                    taken.append(gate)
    return order


def _by_neighbours(nodes: Sequence[Node]) -> list[int]:
    """Sweeps the gates as if they were a network. It finds chains and rings, however listed."""
    ties = [(str(index), SINK) for index, node in enumerate(nodes) if node.kind == "unit"]
    for index, node in enumerate(nodes):
        if node.kind == "network":
            for child, link in zip(node.children, node.links, strict=True):
                ties += ((str(child), f"{index} {point}") for point in link)
        elif index < len(nodes) - 1:
            ties += ((str(child), str(index)) for child in node.children)
    swept = (int(point) for point in sweep(ties).points if point.isdigit())
    return [index for index in swept if nodes[index].kind == "unit"]


def _fewest_new_first(nodes: Sequence[Node], uses: Counter[int]) -> list[int]:
    """Depth first, always into the input that brings the fewest units not yet placed."""
    below: list[int] = []  # Sets of units, as bits.
    for index, node in enumerate(nodes):
        below.append(1 << index if node.kind == "unit" else 0)
        for child in node.children:
            below[index] |= below[child]
    left, order, stack = below[-1], [], [len(nodes) - 1]

    def cost(index: int) -> tuple[int, int, int]:
        return (below[index] & left).bit_count(), -below[index].bit_count(), -uses[index]

    while stack:
        node = nodes[stack[-1]]
        if node.kind == "unit":
            order.append(stack.pop())
            left ^= below[order[-1]]
        elif unfinished := [child for child in node.children if below[child] & left]:
            stack.append(min(unfinished, key=cost))
        else:
            stack.pop()
    return order
