"""Makes the table of each kind of module, from the components up."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from surebound._methods.exact.proof.chords import chords
from surebound._methods.exact.proof.join import joined
from surebound._methods.exact.proof.mesh import Mesh, Work
from surebound._methods.exact.proof.modules import (
    Component,
    Gate,
    Module,
    Series,
    Subsample,
    WideVote,
)
from surebound._methods.exact.proof.series import of_series
from surebound._methods.exact.proof.table import Table, runs
from surebound._methods.exact.proof.wide_vote import of_wide_vote
from surebound._methods.problem import Floats


class Tabulator:
    """Tables for one question. With `none_failed`, only the outcome with no failures passes."""

    def __init__(self, none_failed: bool) -> None:
        self._none_failed = none_failed
        self._components: dict[object, Table] = {}
        # Beyond these hazards a module has been found to have only a faint chance.
        self._reaches: dict[Module, float] = {}

    def table(self, module: Module, mesh: Mesh, work: Work) -> Table:
        """The table of a module. A structure may be too deep to recurse into."""
        asked = [(module, mesh)]
        for each, own in asked:
            asked += zip(each.children, self._meshes_below(each, own), strict=True)
        done: deque[Table] = deque()
        for each, own in reversed(asked):
            work.add(1e5)
            parts = [done.popleft() for _ in each.children]
            done.append(self._table(each, parts[::-1], own, work))
            self._reaches[each] = done[-1].reach(math.inf, own.faint / 3)
        return done[0]

    def _meshes_below(self, module: Module, mesh: Mesh) -> list[Mesh]:
        if isinstance(module, Subsample):
            return [replace(mesh, shares=mesh.shares * module.shares)]
        if isinstance(module, Gate):
            return mesh.under(module, [self._reaches.get(c, math.inf) for c in module.children])
        inner = mesh.within_series() if len(module.children) > 1 else mesh
        return [inner.in_series(module, child) for child in module.children]

    def _table(self, module: Module, parts: Sequence[Table], mesh: Mesh, work: Work) -> Table:
        if isinstance(module, Component):
            key = module.count, mesh
            if key not in self._components:
                self._components[key] = table = self._of_component(module, mesh)
                work.add(1000 * table.chances.size)
            return self._components[key]
        if isinstance(module, Series):
            return of_series(module, parts, mesh, work)
        if isinstance(module, WideVote):
            return of_wide_vote(module, parts, mesh, work)
        if isinstance(module, Gate):
            return _of_gate(module, parts, mesh, work)
        return parts[0]

    def _of_component(self, component: Component, mesh: Mesh) -> Table:
        count, knots = component.count, mesh.knots(component)
        # Every small count, and then counts in a ratio. Each stands for those up to the next.
        logs = np.arange(0, math.log1p(count.most), mesh.scores.step / 2)
        failures = np.unique(np.append(np.floor(np.expm1(logs)), [1, count.most]))
        scores = np.where(failures < count.most, count.ranked(failures), np.inf)
        scores[0] = component.best
        edges = mesh.edges(component)
        first, last = runs(np.searchsorted(edges, scores), len(edges))
        if self._none_failed:
            first = last = np.zeros(1, dtype=np.intp)
        tops = np.append(failures[1:] - 1, count.most)[last]

        size = count.size / mesh.shares if count.timed else count.size // mesh.shares
        chances = np.ones((len(knots), len(tops)))
        if size and len(knots) > 1:
            own = count if mesh.shares == 1 else replace(count, size=size)
            lines = chords(own, 1, tops, knots[:-1], knots[1:], 1)
            chances[:-1], chances[-1] = lines[:, 0], 0
            chances[1:] = np.maximum(chances[1:], lines[:, 1])
        return Table.of(knots, scores[first], chances, math.inf)


def _of_gate(gate: Gate, parts: Sequence[Table], mesh: Mesh, work: Work) -> Table:
    if len(parts) == 1:
        (part,) = parts
        true = partial(_of_one, gate, ranked=False)
        knots = true(part.knots) if gate.linear else part.mapped(true).knots
        levels = _of_one(gate, part.levels, ranked=True)
        table = Table(np.maximum.accumulate(knots), np.maximum.accumulate(levels), part.chances)
        return table.merged(mesh.edges(gate))
    # The unreliability is convex in that of a child's units in series, so mixtures are of that.
    parts = [
        part if units == 1 else _for_copies(part, units)
        for part, units in zip(parts, gate.units, strict=True)
    ]
    own = mesh.of_gate(gate)
    return joined(gate, parts, own, own.edges(gate), work)


def _of_one(gate: Gate, hazards: Floats, *, ranked: bool) -> Floats:
    return gate.hazard(hazards[None], ranked=ranked)


def _for_copies(part: Table, units: int) -> Table:
    table = part.mapped(lambda hazards: units * hazards)
    return replace(table, knots=table.knots / units)
