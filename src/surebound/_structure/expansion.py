"""Rewrites standby groups and common causes as a structure of independent inputs.

An input is a component, a share of a component's hazard, or a whole standby group. A unit with a
common cause becomes its own share in series with the common share, which all its copies list.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from surebound._model.logic import Logic, Node, renumbered
from surebound._structure.common_cause import added_causes
from surebound._structure.diagram import Floats, Indices
from surebound._structure.simplify import simplify
from surebound._structure.standby import Copies, Unlike

# The derivative by a reliability below exp(−this) may be infinite, so it is capped there.
_MOST_HAZARD = 300.0


class _Share(NamedTuple):
    """A share of a component's hazard. With no component, the share is the hazard itself."""

    component: int | None
    share: float


_PERFECT, _DEAD = _Share(None, 0.0), _Share(None, math.inf)


class _Group(NamedTuple):
    """A standby group, with the hazards of its units and then of its switch."""

    model: Copies | Unlike
    hazards: tuple[_Share, ...]


class Expansion:
    """A simplified structure over independent inputs, and those as functions of the hazards.

    Attributes:
        logic: Its units are named for `inputs`: the components, the shares and then the groups.
        added: The components whose common cause is added to their copies' whole hazards.
    """

    def __init__(self, logic: Logic, components: Sequence[str]) -> None:
        self.logic, self.inputs, self.size = logic, components, 0
        self._count, self.added = len(components), set[str]()
        self._batches: list[tuple[Copies | Unlike, Indices]] = []
        if all(node.kind not in ("standby", "scope") for node in logic.nodes):
            return
        self.added = added_causes(logic)
        rewriting = _Rewriting(logic, components, self.added)
        self.logic = simplify(rewriting.logic)
        names, alike = rewriting.names, defaultdict(list)
        for each in names:
            if isinstance(each, _Group):
                alike[each.model].append(each)
        listed = [
            *(_Share(row, 1.0) for row in range(self._count)),
            *(each for each in names if isinstance(each, _Share)),
            *(share for groups in alike.values() for group in groups for share in group.hazards),
        ]
        rows = {share: row for row, share in enumerate(dict.fromkeys(listed))}
        # A constant is a share of a last row of ones.
        self._sources = np.array([-1 if s.component is None else s.component for s in rows])
        self._shares = np.array([share.share for share in rows])[:, None]
        for model, groups in alike.items():
            hazards = np.array([[rows[share] for share in group.hazards] for group in groups])
            self._batches.append((model, hazards.T))
            self.size += model.size * len(groups)
        every: list[_Share | _Group] = [
            *rows,
            *(group for groups in alike.values() for group in groups),
        ]
        self.inputs = [names.get(each, "") for each in every]

    def probabilities(self, hazards: Floats) -> tuple[Floats, Floats]:
        """Each input's reliability and unreliability, from hazards shaped (components, states)."""
        hazards = self._shared_out(hazards)
        parts = [(np.exp(-hazards), 0.0 - np.expm1(-hazards))]
        if not self._batches:
            return parts[0]
        for model, rows in self._batches:
            works, fails = model.probabilities(hazards[rows].reshape(len(rows), -1))
            shape = rows.shape[1], hazards.shape[1]
            parts.append((np.minimum(works, 1).reshape(shape), np.minimum(fails, 1).reshape(shape)))
        return np.vstack([works for works, _ in parts]), np.vstack([fails for _, fails in parts])

    def by_components(self, hazards: Floats, slopes: Floats) -> Floats:
        """The derivative by each component's reliability, from that by each input's."""
        if len(slopes) == self._count:
            return slopes
        shared = self._shared_out(hazards)
        losses = slopes[: len(shared)] * np.exp(-shared)
        losses[: self._count] = 0
        start = len(shared)
        for model, rows in self._batches:
            own = model.losses(shared[rows].reshape(len(rows), -1)).reshape(*rows.shape, -1)
            np.add.at(losses, rows, own * slopes[start : start + rows.shape[1]])
            start += rows.shape[1]
        total, real = np.zeros(hazards.shape), self._sources >= 0
        np.add.at(total, self._sources[real], losses[real] * self._shares[real])
        return np.asarray(slopes[: self._count] + total * np.exp(np.minimum(hazards, _MOST_HAZARD)))

    def reaching(self, used: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each component, whether any of these inputs depends on it."""
        if len(used) == self._count:
            return used
        start = len(self._sources)
        shares = used[:start].copy()
        for _, rows in self._batches:
            shares[rows[:, used[start : start + rows.shape[1]]]] = True
            start += rows.shape[1]
        return np.isin(np.arange(self._count), self._sources[shares])

    def _shared_out(self, hazards: Floats) -> Floats:
        if len(self.inputs) == self._count:
            return hazards
        return np.asarray(
            np.vstack([hazards, np.ones(hazards.shape[1])])[self._sources] * self._shares
        )


class _Rewriting:
    """Writes each node twice: with the common causes whose scope lies above it, and without."""

    def __init__(self, logic: Logic, components: Sequence[str], added: Collection[str]) -> None:
        self.names: dict[_Share | _Group, str] = {}
        self._added = added
        self._old, self._nodes = logic.nodes, list[Node]()
        self._rows = {name: row for row, name in enumerate(components)}
        self._causes: dict[str, int] = {}
        apart: list[int] = []
        together: list[int] = []
        for node in logic.nodes:
            if node.kind == "scope":
                both = tuple(self._clone(side[node.children[0]]) for side in (together, apart))
                apart.append(self._add(Node("worse", children=both)))
                together.append(apart[-1])
            else:
                apart.append(self._written(node, apart, struck=False))
                together.append(self._written(node, together, struck=True))
        self.logic = Logic.below(self._nodes, apart[-1])

    def _written(self, node: Node, new: Sequence[int], struck: bool) -> int:
        if node.kind == "standby":
            return self._standby(node, struck)
        if node.kind != "unit":
            return self._add(node._replace(children=tuple(new[child] for child in node.children)))
        own = self._input(self._own(node, struck))
        return self._series(self._cause(node), own) if struck and node.common_cause else own

    def _standby(self, group: Node, struck: bool) -> int:
        """One input for each set of common causes that may strike, taken to do so at the start."""
        units = [self._old[child] for child in group.children]
        causes = {unit.name: self._cause(unit) for unit in units if struck and unit.common_cause}
        cases = []
        for strikes in product((False, True), repeat=len(causes)):
            dead = {name for name, does in zip(causes, strikes, strict=True) if does}
            hazards = [_DEAD if unit.name in dead else self._own(unit, struck) for unit in units]
            members, (switch,) = hazards[: group.k], hazards[group.k :] or [_PERFECT]
            alive = {turn: member for turn, member in enumerate(members) if member != _DEAD}
            if not alive:
                continue
            if len(set(members)) == 1:
                case = _Group(Copies(group.k), (members[0], switch))
            else:
                case = _Group(Unlike(tuple(alive)), (*alive.values(), switch))
            conditions = [
                self._add(Node("not", children=(cause,))) if name in dead else cause
                for name, cause in causes.items()
            ]
            cases.append(self._series(*conditions, self._input(case)))
        return self._add(Node("vote", children=tuple(cases), k=1))

    def _own(self, unit: Node, struck: bool) -> _Share:
        if unit.kind != "unit":
            return _DEAD if unit.k else _PERFECT
        share = 1 - unit.common_cause if struck and unit.name not in self._added else 1.0
        return _Share(self._rows[unit.name], share) if share else _PERFECT

    def _cause(self, unit: Node) -> int:
        if unit.name not in self._causes:
            self._causes[unit.name] = self._input(_Share(self._rows[unit.name], unit.common_cause))
        return self._causes[unit.name]

    def _input(self, source: _Share | _Group) -> int:
        return self._add(Node("unit", self.names.setdefault(source, str(len(self.names)))))

    def _series(self, *children: int) -> int:
        return self._add(Node("vote", children=children, k=len(children)))

    def _clone(self, top: int) -> int:
        self._nodes += renumbered(self._nodes, top, len(self._nodes))
        return len(self._nodes) - 1

    def _add(self, node: Node) -> int:
        self._nodes.append(node)
        return len(self._nodes) - 1
