"""A structure compiled for exact evaluation over arrays of states."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from surebound._model.logic import Logic, Node, reached
from surebound._structure.circuit import FIRST_INPUT, Circuit, CircuitBuilder
from surebound._structure.common_cause import scoped
from surebound._structure.diagram import FAILS, WORKS, Floats
from surebound._structure.expansion import Expansion
from surebound._structure.modules import modules
from surebound._structure.simplify import series_parts, simplify

_CELLS_AT_ONCE = 1 << 18  # Rows times states in one pass: small enough to stay in the cache.


class System:
    """The reliability of a structure as a function of its components' hazards.

    A hazard is −ln(reliability), from 0 to infinity. Every array has one row for each of
    `components`, and any further axes run over states.

    The proofs rest on one picture of it. Each unit is struck by a Poisson stream of shocks at its
    hazard, and no further shock can mend a failed system. That holds in a standby group, where a
    shock harms only the unit that is running, and for a common cause, which is one more stream.
    Two things follow, and carry over to the worse of several such systems: H(sθ)/s never falls as
    s grows, and the unreliability is convex in 1 − exp(−uθ), with u from `units`.
    """

    def __init__(self, logic: Logic, components: Sequence[str] | None = None) -> None:
        self.logic = scoped(logic)
        self.components = tuple(logic.components if components is None else components)
        self._expansion = Expansion(simplify(self.logic), self.components)
        self._circuit = _compile(self._expansion.logic, self._expansion.inputs)

    @cached_property
    def relevant(self) -> NDArray[np.bool_]:
        """For each component, whether it can matter."""
        return self._expansion.reaching(self._circuit.used)

    @property
    def relevant_names(self) -> list[str]:
        """The names of the components that can matter."""
        return list(compress(self.components, self.relevant))

    @cached_property
    def units(self) -> NDArray[np.intp]:
        """For each component, how many times its hazard all its streams come to, at the most.

        That is its number of units. A switch counts once for each change-over, and a common cause
        that is added to the copies' hazards once more.
        """
        nodes = self.logic.nodes
        tally = Counter(node.name for node in nodes if node.kind == "unit")
        tally.update(self._expansion.added)
        for node in nodes:
            if node.kind == "standby" and len(node.children) > node.k:
                tally[nodes[node.children[-1]].name] += node.k - 1
        return np.array([tally[name] for name in self.components], dtype=np.intp)

    @cached_property
    def linear(self) -> NDArray[np.bool_]:
        """For each component, whether the system's reliability is linear in the component's."""
        nodes = self.logic.nodes
        gates = (index for index, node in enumerate(nodes) if node.kind in ("standby", "scope"))
        within = reached(gates, lambda index: nodes[index].children)
        names = {nodes[index].name for index in within if nodes[index].kind == "unit"}
        return np.asarray((self.units <= 1) & ~np.isin(self.components, list(names)))

    @cached_property
    def parts(self) -> list[tuple["System", NDArray[np.intp]]]:
        """Its independent parts in series, each with the rows of its components."""
        logics = series_parts(self.logic)
        if len(logics) == 1:
            return [(self, np.arange(len(self.components)))]
        row = {name: index for index, name in enumerate(self.components)}
        return [
            (System(logic), np.array([row[name] for name in logic.components], dtype=np.intp))
            for logic in logics
        ]

    @property
    def size(self) -> int:
        """About how many operations one state takes."""
        return self._circuit.size + self._expansion.size

    def probabilities(self, hazards: Floats) -> tuple[Floats, Floats]:
        """The reliability and the unreliability, each with all its digits."""
        inputs = map(self._expansion.probabilities, self._passes(hazards))
        passes = [self._circuit.probabilities(*each) for each in inputs]
        both = np.concatenate(passes, axis=1)
        return both[0].reshape(hazards.shape[1:]), both[1].reshape(hazards.shape[1:])

    def hazard(self, hazards: Floats) -> Floats:
        """−ln of the system's reliability."""
        return to_hazard(*self.probabilities(hazards))

    def importance(self, hazards: Floats) -> tuple[Floats, Floats, Floats]:
        """The reliability R, the unreliability, and ∂R/∂p for each component's reliability p."""
        passes = []
        for chunk in self._passes(hazards):
            both, slope = self._circuit.importance(*self._expansion.probabilities(chunk))
            passes.append((both, self._expansion.by_components(chunk, slope)))
        both, slope = (np.concatenate(part, axis=1) for part in zip(*passes, strict=True))
        states = hazards.shape[1:]
        return both[0].reshape(states), both[1].reshape(states), slope.reshape(hazards.shape)

    def gradient(self, hazards: Floats) -> tuple[Floats, Floats]:
        """The system's hazard, and its derivative by each component's. 0 where it cannot work."""
        works, fails, slope = self.importance(hazards)
        by_hazard = slope * np.exp(-hazards) / np.where(works > 0, works, np.inf)
        return to_hazard(works, fails), by_hazard

    def _passes(self, hazards: Floats) -> Iterator[Floats]:
        states = math.prod(hazards.shape[1:])
        flat = hazards.reshape(len(self.components), states)
        step = max(1, _CELLS_AT_ONCE // self._circuit.rows)
        for start in range(0, max(states, 1), step):
            yield flat[:, start : start + step]


def to_hazard(works: Floats, fails: Floats) -> Floats:
    """−ln(works), from whichever of the two probabilities holds more digits."""
    with np.errstate(divide="ignore"):
        return 0.0 - np.where(fails < 0.5, np.log1p(-np.minimum(fails, 0.5)), np.log(works))


def _compile(logic: Logic, components: Sequence[str]) -> Circuit:
    builder = CircuitBuilder(len(components))
    inputs = {name: row for row, name in enumerate(components, FIRST_INPUT)}
    parents = Counter(child for node in logic.nodes for child in node.children)
    rows: dict[int, int] = {}
    solved: dict[Logic, int] = {}  # Copies of a module are solved once.
    for index, (node, is_module) in enumerate(zip(logic.nodes, modules(logic), strict=True)):
        if not is_module:
            continue
        plain = all(child in rows and parents[child] == 1 for child in node.children)
        if node.kind == "unit":
            rows[index] = inputs[node.name]
        elif plain and node.kind == "vote":
            rows[index] = builder.vote(node.k, [rows[child] for child in node.children])
        elif plain and node.kind == "not":
            rows[index] = builder.choose(rows[node.children[0]], FAILS, WORKS)
        elif node.kind == "worse":
            rows[index] = builder.worse(*(rows[child] for child in node.children))
        else:
            from surebound._structure.shared import add_module

            module = _module(logic.nodes, index, rows)
            if module not in solved:
                solved[module] = add_module(builder, module)
            rows[index] = solved[module]
    return builder.finish(rows[len(logic.nodes) - 1])


def _module(nodes: Sequence[Node], root: int, rows: Mapping[int, int]) -> Logic:
    """The module at `root`, with each module below it as one unit that is named by its row."""
    inside = reached([root], lambda index: () if index in rows else nodes[index].children)
    new = {old: index for index, old in enumerate(sorted(inside))}

    def own(old: int) -> Node:
        if old not in rows:
            return nodes[old]._replace(children=tuple(new[c] for c in nodes[old].children))
        if rows[old] < FIRST_INPUT:
            return Node("vote", k=int(rows[old] == FAILS))
        return Node("unit", str(rows[old]))

    return Logic(tuple(map(own, new)))
