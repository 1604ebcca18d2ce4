"""Builds one module's decision diagram with OxiDD, in a given order and within a budget."""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

import numpy as np
from oxidd.bdd import BDDFunction
from oxidd.util import DDMemoryError

from surebound._model.logic import SINK, SOURCE, Node
from surebound._structure.circuit import joined_in_pairs
from surebound._structure.diagram import FAILS, WORKS, Diagram, Indices
from surebound._structure.manager import new_manager
from surebound._structure.network import sweep

_MOST_NODES_TO_WALK = 300


class _OverBudgetError(Exception):
    pass


class Attempt:
    """One try at a module's diagram. The budget counts every node made on the way.

    Attributes:
        size: The finished diagram's nodes, or None while there is none.
        spent: The nodes that it took.
        steps: The operations done, which shows how far a failed try got.
        cancelled: Set from another thread to stop the work.
    """

    def __init__(self, nodes: Sequence[Node], order: list[int], budget: int) -> None:
        self.order = order
        self.size: int | None = None
        self.spent = budget
        self.steps = 0
        self.cancelled = False
        self._nodes = nodes
        self.budget = budget

    def run(self) -> None:
        self._manager = manager = new_manager(len(self.order), self.budget)
        with suppress(DDMemoryError, _OverBudgetError):
            root = self._build()
            self.spent = max(manager.num_inner_nodes(), self.steps)
            if self.spent <= self.budget and not manager.gc_count():
                self._root, self.size = root, root.node_count()
                return
        del self._manager

    def diagram(self) -> tuple[Diagram, list[int]]:
        """The finished diagram, and the unit that each of its levels tests."""
        table = None
        if (self.size or 0) > _MOST_NODES_TO_WALK:
            with suppress(OSError, ValueError):  # With nowhere to write, the slow way still works.
                table = self._exported()
        variables, branches = self._walked() if table is None else table
        if not len(variables):
            return Diagram(()), []
        rank = np.argsort(-variables, kind="stable")
        renumbered = np.arange(2 + len(rank))
        renumbered[2 + rank] = np.arange(2, 2 + len(rank))
        variables, branches = variables[rank], renumbered[branches[:, rank]]
        starts = np.flatnonzero(np.diff(variables, prepend=-1))
        levels = tuple(map(np.ascontiguousarray, np.split(branches, starts[1:], axis=1)))
        return Diagram(levels), [self.order[variable] for variable in variables[starts]]

    @property
    def always_works(self) -> bool:
        return self._root.valid()

    def _build(self) -> BDDFunction:
        self._manager.add_vars(len(self.order))
        self._true, self._false = self._manager.true(), self._manager.false()
        function = {unit: self._manager.var(level) for level, unit in enumerate(self.order)}
        # Inputs are joined from the bottom of the diagram up, so that little is built twice.
        depth = {unit: (level, level) for level, unit in enumerate(self.order)}
        for index, node in enumerate(self._nodes):
            if node.kind == "unit":
                continue
            spans = [depth[child] for child in node.children] or [(0, 0)]
            depth[index] = min(spans)[0], max(last for _, last in spans)
            if node.kind == "not":
                function[index] = ~function[node.children[0]]
            elif node.kind == "network":
                function[index] = self._connected(node, [function[c] for c in node.children])
            else:
                children = sorted(node.children, key=depth.__getitem__, reverse=True)
                function[index] = self._vote(node.k, [function[child] for child in children])
        return function[len(self._nodes) - 1]

    def _step(self, operation: Callable[..., BDDFunction], *inputs: BDDFunction) -> BDDFunction:
        self.steps += 1
        made = max(self.steps, self._manager.approx_num_inner_nodes())
        if self.cancelled or made > self.budget or self._manager.gc_count():
            raise _OverBudgetError
        return operation(*inputs)

    def _vote(self, k: int, inputs: list[BDDFunction]) -> BDDFunction:
        n = len(inputs)
        if n and k in (1, n):
            join = BDDFunction.__or__ if k == 1 else BDDFunction.__and__
            return joined_in_pairs(inputs, lambda a, b: self._step(join, a, b))
        at_least = [self._true] + [self._false] * k
        for seen, function in enumerate(inputs, 1):
            for need in range(min(k, seen), max(0, k - (n - seen) - 1), -1):
                at_least[need] = self._step(function.ite, at_least[need - 1], at_least[need])
        return at_least[k]

    def _connected(self, node: Node, inputs: list[BDDFunction]) -> BDDFunction:
        """Takes out one point after another, and joins its neighbours by the paths through it."""
        onward: dict[str, dict[str, BDDFunction]] = defaultdict(dict)
        back: dict[str, dict[str, None]] = defaultdict(dict)

        def add(start: str, end: str, path: BDDFunction) -> None:
            if start not in (end, SINK) and end != SOURCE:
                onward[start][end] = self._step(path.__or__, onward[start].get(end, self._false))
                back[end][start] = None

        plan = sweep(node.links)
        for link in plan.links:
            start, end = node.links[link]
            add(start, end, inputs[link])
            if not node.directed:
                add(end, start, inputs[link])
        for point in plan.points:
            leaving = onward.pop(point, {})
            for end in leaving:
                del back[end][point]
            for start in back.pop(point, {}):
                arriving = onward[start].pop(point)
                for end, path in leaving.items():
                    if end != start:
                        add(start, end, self._step(arriving.__and__, path))
        return onward[SOURCE].get(SINK, self._false)

    def _walked(self) -> tuple[Indices, Indices]:
        """Each node's variable and its two branches. Nodes are numbered on from the two ends."""
        number = {self._false: FAILS, self._true: WORKS}
        table = []
        stack = [self._root]
        while stack:
            top = stack.pop()
            if top in number:
                continue
            branches = top.cofactors() or ()
            if missing := [branch for branch in branches if branch not in number]:
                stack += (top, *missing)
            else:
                table.append((top.node_var(), *(number[branch] for branch in branches)))
                number[top] = len(number)
        columns = np.array(table, dtype=np.intp).reshape(-1, 3).T
        return columns[0], columns[1:]

    def _exported(self) -> tuple[Indices, Indices] | None:
        """The same as `_walked`, several times as fast, by way of OxiDD's DDDMP text file."""
        with tempfile.TemporaryDirectory(prefix="surebound-") as folder:
            path = Path(folder, "diagram.txt")
            self._manager.export_dddmp(path, [self._root], ascii=True)
            with path.open() as file:
                lines = takewhile(".nodes\n".__ne__, file)
                header = dict(line.partition(" ")[::2] for line in lines)
                ends = [file.readline().split()[:2] for _ in range(2)]
            if ends not in ([["1", "F"], ["2", "T"]], [["1", "T"], ["2", "F"]]):
                return None
            table = np.loadtxt(path, np.int32, comments=".", skiprows=len(header) + 3, ndmin=2)
        # A full disk, or another version's layout, must never pass for a diagram.
        if not np.array_equal(table[:, 0], np.arange(3, (self.size or 0) + 1)):
            return None
        branches = table[:, 2:].T.astype(np.intp) - 1
        if ends[0][1] == "T":
            branches[branches < 2] ^= 1
        return np.array(header[".ids"].split(), dtype=np.intp)[table[:, 1]], branches
