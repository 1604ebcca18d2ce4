"""The proof by tables, for a system of any size."""

import math
from typing import NamedTuple

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.question import Question
from surebound._proof.rounding import MARGIN
from surebound._proof.tables.mesh import Mesh, Work
from surebound._proof.tables.modules import Module, Series, excess
from surebound._proof.tables.narrowing import Chain
from surebound._proof.tables.series import by_own_moments, links_of
from surebound._proof.tables.table import Table, between
from surebound._proof.tables.tabulation import Tabulator

# A part is worked out more finely if by itself it could add this share of the hazard.
_TELLING = (0.3, 0.6, 0.7, 0.8)
_USED = (0.02, 0.1, 0.2, 0.2)  # Or if it adds this share in a state that narrowing leaves open.
_CHEAP = 1e7  # Or if it was narrowed, and its last table took fewer steps.
_SAMPLES = 256


class _Made(NamedTuple):
    table: Table
    fineness: int
    steps: float


class ByTables:
    """Shows that no plausible state has a hazard above `hazard`, which falls with each `refine`."""

    def __init__(self, question: Question, system: Module) -> None:
        self._question, self._none_failed = question, question.none_failed
        self._system = Series.of([system])
        self._tabulator = Tabulator()
        self._parts: dict[Module, _Made] = {}
        self._tables: list[Table] = []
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
        offset = self._question.offset

        def passing(scores: Floats) -> Floats:
            return np.asarray(self._passing(scores, np.array([target - offset]))[0])

        if self._chain and self._chain.can_narrow:
            shown = self._chain.narrow(target - offset, self.hazard - offset, passing, work)
            self.hazard = min(self.hazard, shown + offset)

    def chance(self, hazard: float) -> float:
        """No state of this hazard or more has a greater chance of passing."""
        own = np.array([(hazard - self._question.offset) * (1 - MARGIN)])
        chances = (float(self._chance(table, own)[0]) * (1 + MARGIN) for table in self._tables)
        return min([1.0, *chances])

    def _gain(self, hazard: float) -> float:
        return excess(hazard - self._question.offset, self._system.least)

    def _refine(self, gain: float, top: float, fineness: int, work: Work) -> None:
        question, system = self._question, self._system
        top = 1.02 * min(top, self._gain(self.hazard))
        budget = 0.0 if self._none_failed else min(excess(question.threshold, system.best), 1e3)
        meshes = [
            Mesh.of(f, gain, top, budget, question, self._none_failed) for f in range(fineness + 1)
        ]
        tables = [
            None if by_own_moments(system, part, meshes[-1]) else self._table(part, meshes, work)
            for part in system.children
        ]
        one_level = not question.whole.size
        links = links_of(system, tables, meshes[-1], work, one_level)
        self._chain = Chain(system, links, meshes[-1], work, one_level)
        self._tables.append(self._chain.table)
        self.hazard = min(self.hazard, self._edge(self._chain.table))

    def _table(self, part: Module, meshes: list[Mesh], work: Work) -> Table:
        """The part's table, on the finest of these meshes that it is worth."""
        made = self._parts.get(part)
        while made is None or (made.fineness + 1 < len(meshes) and self._telling(part, meshes[0])):
            fineness, before = made.fineness + 1 if made else 0, work.steps
            mesh = meshes[fineness].in_series(self._system, part)
            if made:
                mesh = mesh.reaching(made.table.reach(math.inf, mesh.faint / 3))
            table = self._tabulator.table(part, mesh, work)
            self._parts[part] = made = _Made(table, fineness, work.steps - before)
        return made.table

    def _telling(self, part: Module, mesh: Mesh) -> bool:
        table, fineness, steps = self._parts[part]
        level, gain = min(fineness, len(_TELLING) - 1), mesh.hazards.pivot
        used = self._chain.used.get(part) if self._chain else None
        if used is not None and (steps < _CHEAP or used > gain * _USED[level]):
            return True
        return table.reach(mesh.scores.top, mesh.alpha) > gain * _TELLING[level]

    def _edge(self, table: Table) -> float:
        """The least hazard found from which on no state is plausible."""
        level = self._question.alpha * (1 - MARGIN)
        hazards, edge = table.knots, math.inf
        for _ in range(4):
            # Asked in this way, a NaN rules nothing out.
            ruled_out = self._chance(table, hazards) < level
            if not ruled_out.any():
                break
            first = int(ruled_out.argmax())
            edge = float(hazards[first])
            hazards = between(
                np.linspace(0, 1, _SAMPLES), hazards[max(first - 1, 0)], hazards[first]
            )
        return (edge + self._question.offset) * (1 + MARGIN)

    def _chance(self, table: Table, hazards: Floats) -> Floats:
        """A bound on the chance of passing, for all states of each hazard or more."""
        question, rows = self._question, table.at(hazards)
        if not question.whole.size:
            return rows[:, -1]
        masses = np.diff(rows, axis=1, prepend=0)
        return np.asarray((masses * self._passing(table.levels, hazards)).sum(axis=1))

    def _passing(self, scores: Floats, hazards: Floats) -> Floats:
        """The chance that components' scores pass, with a first axis for the system's hazard."""
        question = self._question
        # The slight excess outweighs the rounding of a sum of scores.
        room = 0 * scores if self._none_failed else question.threshold * (1 + 1e-12) - scores
        if not question.whole.size:
            return np.where(room < 0, 0.0, 1.0)[None]
        counts, places = np.unique(
            np.floor(np.maximum(room, 0) / question.weight), return_inverse=True
        )
        chances = question.whole.at_most(counts, hazards + question.offset).T
        return np.asarray(chances[:, places.reshape(scores.shape)] * ~(room < 0))
