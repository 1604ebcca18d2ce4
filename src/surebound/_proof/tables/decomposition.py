"""Folds a structure into a tree of modules (Lemma 5.7).

Each round replaces some units by one unit of a new module, with every copy of them folded alike.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from surebound._model.logic import Logic, Node
from surebound._proof import rounding
from surebound._proof.question import Question
from surebound._proof.tables.modules import Component, Gate, Module, Series, Shared, WideVote
from surebound._structure.modules import exposed, modules
from surebound._structure.simplify import independent_groups, is_parallel, is_series, simplify
from surebound._structure.system import System

MOST_LINKED = 6


class _LinkedPartError(Exception):
    pass


@lru_cache(maxsize=2)
def decomposed(question: Question) -> Module | None:
    """The question's system as one module, leaving out its `offset`.

    None where a network or shared units tie together more than `MOST_LINKED` modules.
    """
    folding = _Folding(question)
    try:
        while folding.logic.nodes[-1].kind != "unit":
            if not (folding.bundle() or folding.fold_gates()):
                folding.fold_linked_parts()
    except _LinkedPartError:
        return None
    return folding.modules[folding.logic.nodes[-1].name]


class _Folding:
    """A structure whose units are named for modules."""

    def __init__(self, question: Question) -> None:
        counts = dict(zip(question.axes.tolist(), question.counts, strict=True))
        rest = zip(question.true_rest.tolist(), question.ranked_rest.tolist(), strict=True)
        self.modules: dict[str, Module] = {
            str(row): Component(0.0, math.inf, best, count=counts[row])
            if row in counts
            else Module(true, true, min(best, rounding.UNDERFLOW))
            for row, (true, best) in enumerate(rest)
        }
        rows = {name: str(row) for row, name in enumerate(question.system.components)}
        self._systems: dict[Logic, System] = {}
        self._adopt([_renamed(node, rows) for node in question.system.logic.nodes])

    def bundle(self) -> bool:
        """Join modules that stand together wherever they stand, always in series or in parallel."""
        nodes = list(self.logic.nodes)
        together = defaultdict(list)
        absorbed: set[int] = set()
        for name, units in self._units.items():
            places = defaultdict(list)
            for unit in units:
                places[tuple(self._parents[unit])].append(unit)
            gates = [nodes[gate] for place in places for gate in place]
            series = all(map(is_series, gates))
            beta = nodes[units[0]].common_cause
            if not series and (beta or not all(map(is_parallel, gates))):
                continue
            if not beta and (copies := math.gcd(*map(len, places.values()))) > 1:
                folded = self._unit(self._vote([self.modules[name]], copies, series))
                for place in places.values():
                    absorbed.update(place[len(place) // copies :])
                    for kept in place:
                        nodes[kept] = folded
            else:
                order = sorted(places)
                key = series, beta, tuple((place, len(places[place])) for place in order)
                together[key].append((name, [unit for place in order for unit in places[place]]))
        for (series, beta, _), members in together.items():
            if len(members) > 1:
                folded = self._unit(self._bundled([self.modules[n] for n, _ in members], series))
                for kept in members[0][1]:
                    nodes[kept] = folded._replace(common_cause=beta)
                absorbed.update(other for _, units in members[1:] for other in units)
        if absorbed:
            self._adopt([_without(node, absorbed) for node in nodes])
        return bool(absorbed)

    def fold_gates(self) -> bool:
        """Fold each gate of unshared units whose tested modules stand only in its like."""
        nodes = list(self.logic.nodes)
        alike, open_ = defaultdict(list), exposed(self.logic)
        for index, node in enumerate(nodes):
            own = (nodes[c].kind == "unit" and len(self._parents[c]) == 1 for c in node.children)
            if node.kind != "unit" and all(own) and not open_[index]:
                names = [nodes[child].name for child in node.children]
                key = tuple(sorted(names) if node.kind == "vote" else names)
                alike[node._replace(children=()), key].append(index)
        folded = False
        for (gate, key), indices in alike.items():
            held = Counter(name for name in key if name in self._units)
            closed = all(len(self._units[name]) == n * len(indices) for name, n in held.items())
            if closed and (gate.kind == "vote" or len(held) <= MOST_LINKED):
                unit, folded = self._unit(self._gate(Logic.below(nodes, indices[0]))), True
                for index in indices:
                    nodes[index] = unit
        if folded:
            self._adopt(nodes)
        return folded

    def fold_linked_parts(self) -> None:
        """Fold the lowest parts that share nothing with the rest, or loosen those too large."""
        nodes = list(self.logic.nodes)
        for index in self._lowest_closed_gates():
            gate = nodes[index]
            for group in self._groups(nodes, index):
                others = set(gate.children) - set(group)
                part = Logic.below([*nodes[:index], _without(gate, others)], index)
                tally = Counter(node.name for node in part.nodes if node.name in self._units)
                if len(tally) > MOST_LINKED:
                    self._set_apart(nodes, tally.most_common(1)[0][0])
                elif not others:
                    nodes[index] = self._unit(self._gate(part))
                elif len(part.nodes) > 2:
                    nodes[group[0]] = self._unit(self._gate(part))
                    nodes[index] = _without(nodes[index], set(group[1:]))
        self._adopt(nodes)

    def _lowest_closed_gates(self) -> list[int]:
        """Gates that hold every copy of the tested modules below them, with no such gate below."""
        nodes = self.logic.nodes
        first = {unit: units[0] for units in self._units.values() for unit in units}
        tied = (n._replace(children=tuple(first.get(c, c) for c in n.children)) for n in nodes)
        lowest, reached = [], [False] * len(nodes)
        closed = modules(Logic(tuple(tied)))
        for index, node in enumerate(nodes):
            reached[index] = any(reached[child] for child in node.children)
            if node.kind != "unit" and closed[index] and not reached[index]:
                reached[index] = True
                lowest.append(index)
        return lowest

    def _groups(self, nodes: Sequence[Node], index: int) -> list[list[int]]:
        """The gate's children, in groups that can be folded apart."""
        gate = nodes[index]
        if not (is_series(gate) or is_parallel(gate)):
            return [list(gate.children)]
        # Copies of a known module are independent, so their name must not tie them together.
        below = Logic.below(nodes, index).nodes
        apart = (
            n if n.name in self._units else n._replace(name=f"-{i}") for i, n in enumerate(below)
        )
        own = dict(zip(below[-1].children, gate.children, strict=True))
        return [[own[c] for c in group] for group in independent_groups(Logic(tuple(apart)))]

    def _set_apart(self, nodes: list[Node], name: str) -> None:
        """Give each copy of a module its own share of the hazard on test."""
        module, units = self.modules[name], self._units[name]
        if len(units) == 1 or nodes[units[0]].common_cause:
            raise _LinkedPartError
        for unit in units:
            share = Shared(module.least, module.dead, module.best, (module,), shares=len(units))
            nodes[unit] = self._unit(share)

    def _bundled(self, members: Sequence[Module], series: bool) -> Module:
        if series:
            return Series.of(members)
        joined, *others = sorted(members, key=lambda member: -member.best)
        for other in others:
            joined = self._vote([joined, other], 1, series=False)
        return joined

    def _vote(self, members: Sequence[Module], copies: int, series: bool) -> Module:
        units = [unit for unit in map(self._unit, members) for _ in range(copies)]
        gate = Node("vote", children=tuple(range(len(units))), k=len(units) if series else 1)
        return self._gate(Logic((*units, gate)))

    def _gate(self, logic: Logic) -> Module:
        """The module of a structure that holds all the copies of its tested modules."""
        tally = Counter(node.name for node in logic.nodes if node.kind == "unit")
        names = sorted(tally, key=lambda name: self.modules[name].known)
        members = [self.modules[name] for name in names]
        children = tuple(member for member in members if not member.known)
        top = logic.nodes[-1]
        flat = all(node.kind == "unit" for node in logic.nodes[:-1])
        if is_series(top) and flat and {tally[name] for name in names[: len(children)]} == {1}:
            return Series.of([self.modules[node.name] for node in logic.nodes[:-1]])

        places = {name: str(place) for place, name in enumerate(names)}
        shape = Logic(tuple(_renamed(node, places) for node in logic.nodes))
        if shape not in self._systems:
            self._systems[shape] = System(shape, list(places.values()))
        system = self._systems[shape]
        ends = np.array([(m.least, m.dead, m.best) for m in members]).reshape(-1, 3)
        least, dead, best = system.hazard(ends).tolist()
        best = min(best, rounding.UNDERFLOW)
        if not children:
            return Module(least, dead, best)
        kind = WideVote if len(children) > MOST_LINKED else Gate
        units = tuple(system.units[: len(children)].tolist())
        stated = tuple(members[len(children) :])
        return kind(least, dead, best, children, system=system, units=units, stated=stated)

    def _unit(self, module: Module) -> Node:
        self.modules[name := str(len(self.modules))] = module
        return Node("unit", name)

    def _adopt(self, nodes: Sequence[Node]) -> None:
        """Take these nodes as the structure, and index its gates and its tested units."""
        self.logic = simplify(Logic.below(nodes, len(nodes) - 1))
        self._parents: list[list[int]] = [[] for _ in self.logic.nodes]
        self._units: dict[str, list[int]] = {}
        for index, node in enumerate(self.logic.nodes):
            for child in node.children:
                self._parents[child].append(index)
            if node.kind == "unit" and not self.modules[node.name].known:
                self._units.setdefault(node.name, []).append(index)


def _renamed(node: Node, names: dict[str, str]) -> Node:
    return node._replace(name=names[node.name]) if node.kind == "unit" else node


def _without(node: Node, absent: set[int]) -> Node:
    """A gate in series or in parallel, less some of its children."""
    if absent.isdisjoint(node.children):
        return node
    children = tuple(child for child in node.children if child not in absent)
    return node._replace(children=children, k=len(children) if is_series(node) else 1)
