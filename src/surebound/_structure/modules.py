"""Finds the modules of a structure: gates whose units stand nowhere else.

A module fails independently of the rest, so it can be solved alone and then used as one unit.
The method is the linear-time one of Dutuit and Rauzy (1996).
"""

from surebound._model.logic import Logic


def modules(logic: Logic) -> list[bool]:
    """For each node, whether all that lies below it is reached only through it.

    A common cause reaches its copies from anywhere in their scope.
    """
    return [own and not open_ for own, open_ in zip(unshared(logic), exposed(logic), strict=True)]


def exposed(logic: Logic) -> list[bool]:
    """For each node, whether it holds a unit with a common cause whose scope lies above it."""
    if not logic.common_causes:
        return [False] * len(logic.nodes)
    result: list[bool] = []
    for node in logic.nodes:
        below = node.kind != "scope" and any(result[child] for child in node.children)
        result.append(below or bool(node.common_cause))
    return result


def unshared(logic: Logic) -> list[bool]:
    """For each node, whether no other gate lists anything that lies below it."""
    nodes = logic.nodes
    first, last, left = ([0] * len(nodes) for _ in range(3))
    stack = [(len(nodes) - 1, False)]
    clock = 0
    while stack:
        index, leaving = stack.pop()
        clock += 1
        last[index] = clock
        if leaving:
            left[index] = clock
        elif not first[index]:
            first[index] = clock
            stack.append((index, True))
            stack += ((child, False) for child in reversed(nodes[index].children))

    earliest, latest = first[:], last[:]
    result = []
    for index, node in enumerate(nodes):
        start = min((earliest[child] for child in node.children), default=clock + 1)
        end = max((latest[child] for child in node.children), default=0)
        result.append(first[index] < start and end < left[index])
        earliest[index], latest[index] = min(first[index], start), max(last[index], end)
    return result
