"""Makes the table of each kind of module, from the components up."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.chords import chords
from surebound._proof.rounding import UNDERFLOW
from surebound._proof.tables.assembled import assembly_bound, can_be_assembled
from surebound._proof.tables.chance_table import ChanceTable, runs
from surebound._proof.tables.join import Corners
from surebound._proof.tables.mesh import Mesh, Work
from surebound._proof.tables.modules import Component, Gate, Module, Series, Shared, WideVote
from surebound._proof.tables.series import of_series
from surebound._proof.tables.upper_line import tabulated
from surebound._proof.tables.wide_vote import of_wide_vote


class Tabulator:
    """Tables for one question."""

    def __init__(self) -> None:
        self._components: dict[object, ChanceTable] = {}
        # Beyond these hazards a module has been found to have only a negligible chance.
        self._reaches: dict[Module, float] = {}

    def table(self, module: Module, mesh: Mesh, work: Work) -> ChanceTable:
        """The table of a module. A structure may be too deep to recurse into."""
        asked = [(module, mesh)]
        for each, own in asked:
            if not _needs_no_children(each, own):
                asked += zip(each.children, self._meshes_below(each, own), strict=True)
        done: deque[ChanceTable] = deque()
        for each, own in reversed(asked):
            work.add(1e5)
            parts = [] if _needs_no_children(each, own) else [done.popleft() for _ in each.children]
            table = self._table(each, parts[::-1], own, work)
            # A lower score is always safe, and a finite one can be subtracted.
            done.append(replace(table, levels=np.minimum(table.levels, max(each.best, UNDERFLOW))))
            self._reaches[each] = table.reach(math.inf, own.negligible / 3)
        return done[0]

    def _meshes_below(self, module: Module, mesh: Mesh) -> list[Mesh]:
        if isinstance(module, Shared):
            return [replace(mesh, shares=mesh.shares * module.shares)]
        if isinstance(module, Gate):
            return mesh.under(module, [self._reaches.get(c, math.inf) for c in module.children])
        inner = mesh.within_series() if len(module.children) > 1 else mesh
        return [inner.in_series(module, child) for child in module.children]

    def _table(
        self, module: Module, parts: Sequence[ChanceTable], mesh: Mesh, work: Work
    ) -> ChanceTable:
        if isinstance(module, Component):
            key = module.count, mesh
            if key not in self._components:
                self._components[key] = table = _of_component(module, mesh)
                work.add(1000 * table.chances.size)
            return self._components[key]
        if isinstance(module, Series):
            return of_series(module, parts, mesh, work)
        if _needs_no_children(module, mesh):
            return _with_assembly_bound(module, None, mesh, work)
        if not isinstance(module, Gate):
            return parts[0]  # A share of a module, whose mesh has done the sharing.
        if isinstance(module, WideVote):
            return _with_assembly_bound(module, of_wide_vote(module, parts, mesh, work), mesh, work)
        table = _of_gate(module, parts, mesh, work)
        return _with_assembly_bound(module, table, mesh, work) if len(parts) > 3 else table


def _of_component(component: Component, mesh: Mesh) -> ChanceTable:
    """Chords above its distribution function (Lemma 5.3)."""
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
    return ChanceTable.of(knots, scores[first], chances, math.inf)


def _needs_no_children(module: Module, mesh: Mesh) -> bool:
    """The coarsest mesh of a gate would show less than the bound that needs none."""
    gate = isinstance(module, Gate) and len(module.children) > 1
    return gate and not mesh.fineness and not mesh.none_failed and can_be_assembled(module)


def _with_assembly_bound(
    module: Module, table: ChanceTable | None, mesh: Mesh, work: Work
) -> ChanceTable:
    """The table, lowered wherever the bound from assembled modules is better."""
    if table and (mesh.none_failed or not can_be_assembled(module)):
        return table
    knots, edges = mesh.knots(module), mesh.edges(module)
    whole = assembly_bound(module, edges, mesh.shares)
    work.add(3 * len(knots) * len(edges) * (len(edges) + 100))

    def bound(hazards: Floats) -> Floats:
        if table is None:
            return whole(hazards)
        passing = np.searchsorted(table.levels, edges, side="right")
        own = np.vstack([np.zeros(len(hazards)), table.at(hazards).T])[passing]
        return np.asarray(np.minimum(own, whole(hazards)))

    return tabulated(bound, knots, edges, module.best, module.dead)


def _of_gate(gate: Gate, parts: Sequence[ChanceTable], mesh: Mesh, work: Work) -> ChanceTable:
    if len(parts) == 1:
        (part,) = parts

        def true(hazards: Floats) -> Floats:
            return gate.hazard(hazards[None], ranked=False)

        knots = true(part.knots) if gate.linear else part.mapped(true).knots
        levels = np.maximum.accumulate(gate.hazard(part.levels[None], ranked=True))
        table = ChanceTable(np.maximum.accumulate(knots), levels, part.chances)
        return table.merged(mesh.edges(gate))
    # The unreliability is convex in that of a child's units in series, so mixtures are of that.
    parts = list(map(_for_copies, parts, gate.units))
    own = mesh.of_gate(gate)
    return Corners(gate, parts, own, own.edges(gate), work).table()


def _for_copies(part: ChanceTable, units: int) -> ChanceTable:
    if units == 1:
        return part
    table = part.mapped(lambda hazards: units * hazards)
    return replace(table, knots=table.knots / units)
