"""The proof by tables, for a system of any size (Lemma 5.8, rounded as in Lemma 6.6)."""

import math
from typing import NamedTuple

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats
from surebound._proof.question import Question
from surebound._proof.tables.chance_table import ChanceTable, between
from surebound._proof.tables.mesh import Mesh, Work
from surebound._proof.tables.modules import Module, Series, excess
from surebound._proof.tables.narrowing import Chain
from surebound._proof.tables.series import by_own_moments, links_of
from surebound._proof.tables.tabulation import Tabulator

# At each fineness, a part gets a finer table if it could add this share of the hazard by itself.
_REFINED_IF_ALONE = (0.3, 0.6, 0.7, 0.8)
_REFINED_IF_OPEN = (0.02, 0.1, 0.2, 0.2)  # Or this share, in a state that narrowing leaves open.
_FEW_STEPS = 1e7  # Or if it was narrowed, and its last table took fewer steps.
_SAMPLES = np.linspace(0, 1, 256)  # Where an interval is tried, in each round of `_edge`.


class _PartTable(NamedTuple):
    table: ChanceTable
    fineness: int
    steps: float


class ByTables:
    """Shows that no plausible state has a hazard above `hazard`, which falls with each `refine`."""

    def __init__(self, question: Question, system: Module) -> None:
        self._question = question
        self._system = Series.of([system])
        self._tabulator = Tabulator()
        self._parts: dict[Module, _PartTable] = {}
        self._tables: list[ChanceTable] = []
        self._chain: Chain | None = None
        self.hazard = self._system.dead + question.offset

    def refine(self, target: float, fineness: int, work: Work) -> None:
        """Make the tables again, with a mesh of this fineness that is best near `target`."""
        if not self._system.children:
            return  # Nothing that is tested can matter, so the hazard is known.
        gain = min(max(self._gain(target), 1e-300), self._gain(self.hazard), 1e3)
        if not fineness:
            self._refine(gain, 3 * gain, fineness, work)
            if self._gain(self.hazard) < 3 * gain:
                return
            self._parts.clear()
        self._refine(gain, 5 + 4 * gain, fineness, work)

    def narrow(self, target: float, work: Work) -> None:
        """Join the last tables again, if they are many, for the states beyond `target` alone."""
        offset, operations = self._question.offset, self._question.operations
        # Lowered by twice as much as the result is raised, so that the target itself is proved.
        own = rounding.down(target, 2 * operations) - offset

        def passing(scores: Floats) -> Floats:
            return np.asarray(self._passing(scores, np.array([own]))[0])

        if self._chain:
            shown = self._chain.narrow(own, self.hazard - offset, passing, work)
            self.hazard = min(self.hazard, rounding.up(shown + offset, operations))

    def chance(self, hazard: float) -> float:
        """No state of this hazard or more has a greater chance of passing."""
        own = np.array([rounding.down(hazard, self._question.operations) - self._question.offset])
        return min([1.0, *(float(self._chance(table, own)[0]) for table in self._tables)])

    def _gain(self, hazard: float) -> float:
        return excess(hazard - self._question.offset, self._system.least)

    def _refine(self, gain: float, top: float, fineness: int, work: Work) -> None:
        question, system = self._question, self._system
        top = 1.02 * min(top, self._gain(self.hazard))
        budget = 0.0 if question.none_failed else min(excess(question.threshold, system.best), 1e3)
        meshes = [Mesh.of(f, gain, top, budget, question) for f in range(fineness + 1)]
        tables = [
            None if by_own_moments(system, part, meshes[-1]) else self._table(part, meshes, work)
            for part in system.children
        ]
        one_level = not question.whole.size
        links = links_of(system, tables, meshes[-1], work, one_level)
        self._chain = Chain(system, links, meshes[-1], work, one_level)
        self._tables.append(self._chain.table)
        self.hazard = min(self.hazard, self._edge(self._chain.table))

    def _table(self, part: Module, meshes: list[Mesh], work: Work) -> ChanceTable:
        """The part's table, on the finest of these meshes that it is worth."""
        made = self._parts.get(part)
        while not made or (made.fineness + 1 < len(meshes) and self._matters(part, meshes[0])):
            fineness, before = made.fineness + 1 if made else 0, work.steps
            mesh = meshes[fineness].in_series(self._system, part)
            if made:
                mesh = mesh.reaching(made.table.reach(math.inf, mesh.negligible / 3))
            table = self._tabulator.table(part, mesh, work)
            self._parts[part] = made = _PartTable(table, fineness, work.steps - before)
        return made.table

    def _matters(self, part: Module, mesh: Mesh) -> bool:
        table, fineness, steps = self._parts[part]
        level, gain = min(fineness, len(_REFINED_IF_ALONE) - 1), mesh.hazards.pivot
        used = self._chain.used.get(part) if self._chain else None
        if used is not None and (steps < _FEW_STEPS or used > gain * _REFINED_IF_OPEN[level]):
            return True
        return table.reach(mesh.scores.top, mesh.alpha) > gain * _REFINED_IF_ALONE[level]

    def _edge(self, table: ChanceTable) -> float:
        """The least hazard found from which on no state is plausible."""
        hazards, edge = table.knots, math.inf
        for _ in range(4):
            # The comparison is false for a NaN, which so rules nothing out.
            ruled_out = self._chance(table, hazards) < self._question.alpha
            if not ruled_out.any():
                break
            first = int(ruled_out.argmax())
            edge = float(hazards[first])
            hazards = between(_SAMPLES, hazards[max(first - 1, 0)], hazards[first])
        return rounding.up(edge + self._question.offset, self._question.operations)

    def _chance(self, table: ChanceTable, hazards: Floats) -> Floats:
        """A bound on the chance of passing, for all states of each hazard or more."""
        rows = table.at(hazards)
        chances: Floats = rows[:, -1]
        if self._question.whole.size:
            chances = (np.diff(rows, prepend=0) * self._passing(table.levels, hazards)).sum(axis=1)
        return rounding.up(chances, 8 + len(table.levels))

    def _passing(self, scores: Floats, hazards: Floats) -> Floats:
        """The chance that components' scores pass, with a first axis for the system's hazard."""
        question = self._question
        threshold = question.threshold * (1 + rounding.SCORE_SLACK)
        room = 0 * scores if question.none_failed else threshold - scores
        if not question.whole.size:
            return np.where(room < 0, 0.0, 1.0)[None]
        allowed = np.floor(np.maximum(room, 0) / question.weight)
        counts, places = np.unique(allowed, return_inverse=True)
        chances = question.whole.rounded(counts, hazards + question.offset).T
        return np.asarray(chances[:, places.reshape(scores.shape)] * ~(room < 0))
