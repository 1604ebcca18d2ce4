"""Makes the table of each kind of module, from the components up."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.chords import chords
from surebound._proof.ranking import UNDERFLOW
from surebound._proof.tables.assembled import as_whole_tests, can_be_assembled
from surebound._proof.tables.envelope import tabulated
from surebound._proof.tables.join import Corners
from surebound._proof.tables.mesh import Mesh, Work
from surebound._proof.tables.modules import Component, Gate, Module, Series, Shared, WideVote
from surebound._proof.tables.series import of_series
from surebound._proof.tables.table import Table, runs
from surebound._proof.tables.wide_vote import of_wide_vote


class Tabulator:
    """Tables for one question."""

    def __init__(self) -> None:
        self._components: dict[object, Table] = {}
        # Beyond these hazards a module has been found to have only a faint chance.
        self._reaches: dict[Module, float] = {}

    def table(self, module: Module, mesh: Mesh, work: Work) -> Table:
        """The table of a module. A structure may be too deep to recurse into."""
        asked = [(module, mesh)]
        for each, own in asked:
            if not _taken_whole(each, own):
                asked += zip(each.children, self._meshes_below(each, own), strict=True)
        done: deque[Table] = deque()
        for each, own in reversed(asked):
            work.add(1e5)
            parts = [] if _taken_whole(each, own) else [done.popleft() for _ in each.children]
            table = self._table(each, parts[::-1], own, work)
            # A lower score is always safe, and a finite one can be subtracted.
            done.append(replace(table, levels=np.minimum(table.levels, max(each.best, UNDERFLOW))))
            self._reaches[each] = table.reach(math.inf, own.faint / 3)
        return done[0]

    def _meshes_below(self, module: Module, mesh: Mesh) -> list[Mesh]:
        if isinstance(module, Shared):
            return [replace(mesh, shares=mesh.shares * module.shares)]
        if isinstance(module, Gate):
            return mesh.under(module, [self._reaches.get(c, math.inf) for c in module.children])
        inner = mesh.within_series() if len(module.children) > 1 else mesh
        return [inner.in_series(module, child) for child in module.children]

    def _table(self, module: Module, parts: Sequence[Table], mesh: Mesh, work: Work) -> Table:
        if isinstance(module, Component):
            key = module.count, mesh
            if key not in self._components:
                self._components[key] = table = _of_component(module, mesh)
                work.add(1000 * table.chances.size)
            return self._components[key]
        if isinstance(module, Series):
            return of_series(module, parts, mesh, work)
        if _taken_whole(module, mesh):
            return _with_whole_tests(module, None, mesh, work)
        if isinstance(module, WideVote):
            return _with_whole_tests(module, of_wide_vote(module, parts, mesh, work), mesh, work)
        if isinstance(module, Gate) and len(parts) > 3:
            return _with_whole_tests(module, _of_gate(module, parts, mesh, work), mesh, work)
        if isinstance(module, Gate):
            return _of_gate(module, parts, mesh, work)
        return parts[0]


def _of_component(component: Component, mesh: Mesh) -> Table:
    count, knots, edges = component.count, mesh.knots(component), mesh.edges(component)
    failures, scores = count.ladder(mesh.scores.step / 2)
    scores[0] = component.best
    first, last = runs(np.searchsorted(edges, scores), len(edges))
    if mesh.none_failed:
        first = last = np.zeros(1, dtype=np.intp)
    tops = np.append(failures[1:] - 1, count.most)[last]
    chances = np.ones((len(knots), len(tops)))
    if len(knots) > 1:
        on_test = knots / mesh.shares
        lines = chords(count, mesh.shares, tops, on_test[:-1], on_test[1:], 1)
        chances[:-1], chances[-1] = lines[:, 0], 0
        chances[1:] = np.maximum(chances[1:], lines[:, 1])
    return Table.of(knots, scores[first], chances, math.inf)


def _taken_whole(module: Module, mesh: Mesh) -> bool:
    """The coarsest mesh of a gate would show less than the bound that needs none."""
    gate = isinstance(module, Gate) and len(module.children) > 1
    return gate and not mesh.fineness and not mesh.none_failed and can_be_assembled(module)


def _with_whole_tests(module: Module, table: Table | None, mesh: Mesh, work: Work) -> Table:
    """The table, lowered wherever the bound from tests of the whole module is better."""
    if table and (mesh.none_failed or not can_be_assembled(module)):
        return table
    knots, edges = mesh.knots(module), mesh.edges(module)
    whole = as_whole_tests(module, edges, mesh.shares)
    work.add(3 * len(knots) * len(edges) * (len(edges) + 100))

    def bound(hazards: Floats) -> Floats:
        if table is None:
            return whole(hazards)
        passing = np.searchsorted(table.levels, edges, side="right")
        own = np.vstack([np.zeros(len(hazards)), table.at(hazards).T])[passing]
        return np.asarray(np.minimum(own, whole(hazards)))

    return tabulated(bound, knots, edges, module.best, module.dead)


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
    return Corners(gate, parts, own, own.edges(gate), work).table()


def _of_one(gate: Gate, hazards: Floats, *, ranked: bool) -> Floats:
    return gate.hazard(hazards[None], ranked=ranked)


def _for_copies(part: Table, units: int) -> Table:
    table = part.mapped(lambda hazards: units * hazards)
    return replace(table, knots=table.knots / units)
