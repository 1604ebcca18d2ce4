"""Where a table has its knots and levels. Only the cap on scores bears on validity (Lemma 5.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from surebound._model.progress import Deadline
from surebound._proof import rounding
from surebound._proof.arrays import Floats
from surebound._proof.question import Question
from surebound._proof.tables.modules import Gate, Module, WideVote, excess

_PROBES = np.append(np.geomspace(1e-13, 745, 240), np.inf)


class ExhaustedError(Exception):
    """The steps or the time ran out while a table was being made."""


@dataclass
class Work:
    """Counts steps, so that the same question gets the same effort on any machine."""

    deadline: Deadline = field(default_factory=Deadline)
    most: float = math.inf
    steps: float = 0.0

    def add(self, steps: float) -> None:
        self.steps += steps
        if self.steps > self.most or self.deadline.passed:
            raise ExhaustedError


@dataclass(frozen=True)
class Scale:
    """Points from 0 to `top`: in a constant ratio above `pivot`, and by a power law below it."""

    pivot: float
    top: float
    step: float
    most: int

    def points(self) -> Floats:
        if not self.top > 0:
            return np.zeros(1)
        ratio = self.top / (pivot := min(max(self.pivot, 1e-300), self.top))
        step = max(self.step, (3 + math.log(ratio)) / self.most)
        power = min(1 + 20 * step, 3.5)
        end = power + math.log(ratio)
        u = np.linspace(0, end, min(math.ceil(end / self.step), self.most) + 1)
        points = np.where(u < power, (u / power) ** power, np.exp(u - power)) * pivot
        return np.append(points[:-1], self.top)


@dataclass(frozen=True)
class Mesh:
    """What is asked of one module's table. Both scales start from the module's least value.

    Attributes:
        cap: No higher score can pass.
        none_failed: Whether only the outcome with no failures passes.
        shares: Into how many shares each component's hazard on test is divided.
        far: A hazard beyond which any module is as good as dead.
        nested: Whether the module has redundancy around it.
    """

    hazards: Scale
    scores: Scale
    cap: float
    fineness: int
    alpha: float
    far: float
    none_failed: bool
    shares: int = 1
    nested: bool = False

    @classmethod
    def of(cls, fineness: int, pivot: float, top: float, budget: float, question: Question) -> Self:
        """A mesh for a part in series with the whole. Each step of fineness halves its spacing."""
        step = _step(fineness)
        hazards = Scale(pivot, top, step, math.ceil(8 / step))
        scores = Scale(budget, budget, step / 6, math.ceil(32 / step))
        cap = math.inf if question.none_failed else question.threshold
        far = 5 + 4 * pivot
        return cls(hazards, scores, cap, fineness, question.alpha, far, question.none_failed)

    @property
    def negligible(self) -> float:
        """A chance too small to be worth bounding closely."""
        return 1e-3 * self.alpha

    def knots(self, module: Module) -> Floats:
        top = min(self.hazards.top, excess(module.dead, module.least))
        return module.least + replace(self.hazards, top=top).points()

    def edges(self, module: Module) -> Floats:
        """The upper ends of the levels."""
        top = min(self.scores.top, excess(self.cap, module.best))
        points = module.best + replace(self.scores, top=top).points()
        return np.append(points[:-1][points[:-1] < self.cap], self.cap)

    def in_series(self, series: Module, child: Module) -> "Mesh":
        """The mesh of a child whose score adds to its siblings'."""
        if math.isinf(self.cap):
            return self
        slack = rounding.SCORE_SLACK * self.cap
        return replace(self, cap=child.best + excess(self.cap, series.best) + slack)

    def reaching(self, hazard: float) -> "Mesh":
        """For a module whose chance is negligible beyond this much more than its least hazard."""
        top = min(self.hazards.top, 1.05 * hazard)
        return replace(self, hazards=replace(self.hazards, top=top))

    def with_step(self, step: float) -> "Mesh":
        """With knots no further apart than this."""
        step = min(step, self.hazards.step)
        return replace(self, hazards=replace(self.hazards, step=step, most=math.ceil(8 / step)))

    def within_series(self) -> "Mesh":
        """For the parts and partial sums of a series. Each join rounds, so these are finer."""
        knots, levels = _most_in_pair(self.fineness)
        scores = replace(self.scores, step=_step(self.fineness) / 24, most=2 * levels)
        return replace(self, hazards=replace(self.hazards, most=knots), scores=scores)

    def under(self, gate: Gate, reaches: Sequence[float]) -> list["Mesh"]:
        """The meshes of a gate's children, which have only a negligible chance beyond `reaches`."""
        caps = _reaching(gate, self.cap, ranked=True)
        tops = _reaching(gate, gate.least + self.hazards.top, ranked=False)
        tops = np.minimum(tops, 1.05 * np.array(reaches))
        meshes = []
        for child, cap, top in zip(gate.children, caps.tolist(), tops.tolist(), strict=True):
            own = self._of_only_child(gate) if len(caps) == 1 else self._among_siblings(gate, child)
            hazards = replace(own.hazards, top=min(top, self.far))
            scores = replace(own.scores, top=min(cap, self.far))
            meshes.append(replace(own, hazards=hazards, scores=scores, cap=child.best + cap))
        return meshes

    def _of_only_child(self, gate: Gate) -> "Mesh":
        """The child's mesh becomes the gate's own, and copies magnify its steps."""

        def inverse(scale: Scale, start: float, ranked: bool) -> Scale:
            pivot = float(_reaching(gate, start + scale.pivot, ranked=ranked)[0])
            step = scale.step / min(gate.units[0], 2)
            return replace(scale, pivot=min(pivot, self.far), step=step)

        hazards = inverse(self.hazards, gate.least, ranked=False)
        return replace(self, hazards=hazards, scores=inverse(self.scores, gate.best, ranked=True))

    def _among_siblings(self, gate: Gate, child: Module) -> "Mesh":
        step = _step(self.fineness) / (2 if self.nested else 1)
        knots, levels = self._most(gate)
        hazards = Scale(max(self.hazards.pivot, child.best), self.far, step, knots)
        scores = Scale(max(self.scores.pivot, child.best), self.far, step / 4, levels)
        return replace(self, hazards=hazards, scores=scores, nested=True)

    def of_gate(self, gate: Gate) -> "Mesh":
        """No finer than the tables of the gate's children can make use of."""
        if len(gate.children) < 3:
            return self
        most, _ = self._most(gate)
        hazards = replace(self.hazards, most=min(self.hazards.most, 2 * most))
        scores = replace(self.scores, most=min(self.scores.most, 3 * most // 2))
        return replace(self, hazards=hazards, scores=scores)

    def _most(self, gate: Gate) -> tuple[int, int]:
        """The most knots and levels for each child that keep the join within its share of work."""
        count = len(gate.children)
        if count < 3 or isinstance(gate, WideVote):
            return _most_in_pair(self.fineness)
        most = int(min((2e5 * 8**self.fineness) ** (1 / (count + 1)), 3e6 ** (1 / count)))
        return most, min(3 * most // 2, int(1e7 ** (1 / count)))


def _step(fineness: int) -> float:
    return 0.24 * 0.5**fineness


def _most_in_pair(fineness: int) -> tuple[int, int]:
    return 40 << fineness, 64 << fineness


def _reaching(gate: Gate, limit: float, *, ranked: bool) -> Floats:
    """For each child, an excess that takes the gate beyond `limit` with the others at their best.

    It is infinite where there is none.
    """
    start = np.array([child.best if ranked else child.least for child in gate.children])
    trials = start[:, None, None] + np.where(np.eye(len(start))[:, :, None] > 0, _PROBES, 0)
    beyond = gate.hazard(trials, ranked=ranked) > limit * (1 + rounding.SCORE_SLACK)
    return np.where(beyond.any(axis=1), _PROBES[beyond.argmax(axis=1)], np.inf)
