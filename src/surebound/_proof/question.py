"""The optimisation behind a bound, over only the components that are free to vary (Lemma 1.1)."""

import itertools
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Flags, Floats, Indices
from surebound._proof.distributions import Count
from surebound._proof.problem import OUTERMOST, Problem
from surebound._proof.ranking import best_ranks, observed_score, system_weight
from surebound._structure.simplify import in_series, simplify
from surebound._structure.system import System, to_hazard

LOWER, UPPER = 1, -1
_MOST_CORNERS = 8


@dataclass(frozen=True, eq=False)
class Question:
    """Find the state that maximises `sign` · hazard among those that the results leave plausible.

    With G(θ) = P(score ≤ threshold), a state is plausible for the lower bound where G ≥ α, and for
    the upper bound where 1 − G ≥ α. States have one row for each axis.

    Attributes:
        axes: The rows of `system.components` that vary.
        counts: The distribution of each axis's count.
        true_rest: The true hazard of each of `system.components`, where it is not an axis.
        ranked_rest: Each component's hazard in the ranking. For an axis, that of no failures.
        whole: The count on the outermost node. Each of its failures scores `weight`.
        stated_hazard: The system's hazard if every component under test were perfect.
        operations: How many roundings a hazard or a score may have gone through.
        none_failed: Whether the only outcome that passes is the one with no failures.
        offset: The true hazard of parts in series that `system` leaves out.
    """

    system: System
    axes: Indices
    counts: tuple[Count, ...]
    true_rest: Floats
    ranked_rest: Floats
    threshold: float
    alpha: float
    sign: int
    whole: Count
    weight: float
    stated_hazard: float
    operations: int
    none_failed: bool = False
    offset: float = 0.0

    @classmethod
    def lower(cls, problem: Problem, score: float | None = None) -> "Question":
        """The question of the lower bound, for the results in hand or for any of this score.

        The outcomes that pass are those that rank as well, ties included. With no failure in hand
        that is one outcome, since it ranks before all others even where they score the same.
        """
        own = observed_score(problem) if score is None else score
        question = cls.of(problem, own * (1 + rounding.tie(problem.system)))
        failed = problem.evidence.failures[[*question.axes, OUTERMOST]].any()
        # The outermost node's failures add to a score, so there a high one need not mean underflow.
        of_components = question.least_score if question.whole.size else own
        underflows = of_components > rounding.UNDERFLOW and question.ranks_components
        threshold = math.inf if underflows else question.threshold
        return replace(question, threshold=threshold, none_failed=score is None and not failed)

    @classmethod
    def upper(cls, problem: Problem, score: float | None = None) -> "Question":
        """The same for the upper bound. The outcomes that pass rank better, ties left out."""
        own = observed_score(problem) if score is None else score
        better = min(own * (1 - rounding.tie(problem.system)), sys.float_info.max)
        return cls.of(problem, better if own else -1.0, UPPER)

    @classmethod
    def of(cls, problem: Problem, threshold: float, sign: int = LOWER) -> "Question":
        """The question for the outcomes that score `threshold` or less.

        An untested component is dead for a lower bound, and perfect for an upper one (Lemma 2.1).
        """
        ranked, true = best_ranks(problem), problem.perfect
        if sign == LOWER:
            true[problem.under_test & (problem.size == 0)] = np.inf
        certain = (true == ranked) & ((true == 0) | np.isinf(true))
        names = problem.system.components
        fixed = tuple((names[row], bool(true[row] == 0)) for row in np.flatnonzero(certain))
        system = _with_fixed(problem.system, fixed) if fixed else problem.system
        axes = np.flatnonzero((problem.size > 0) & system.relevant)
        return cls(
            system=system,
            axes=axes,
            counts=tuple(map(problem.evidence.of_node, axes.tolist())),
            true_rest=true,
            ranked_rest=ranked,
            threshold=threshold,
            alpha=problem.alpha,
            sign=sign,
            whole=problem.evidence.of_node(OUTERMOST),
            weight=system_weight(problem),
            stated_hazard=problem.stated_hazard,
            operations=rounding.in_structure(problem.system),
        )

    @property
    def every_count(self) -> tuple[Count, ...]:
        """The counts of all tested nodes: the axes, and then the outermost node."""
        return (*self.counts, self.whole) if self.whole.size else self.counts

    def at_nodes(self, states: Floats) -> Floats:
        """The true hazard behind each of `every_count`, for states shaped (axes, …)."""
        return np.concatenate([states, self.hazard(states)[None]]) if self.whole.size else states

    @property
    def best_ranks(self) -> Floats:
        """What each of `every_count` puts into `score` when nothing fails."""
        return np.append(self.ranked_rest[self.axes], 0.0)[: len(self.every_count)]

    @property
    def ranks_components(self) -> bool:
        """False where outcomes are ranked by the outermost node's failures alone."""
        return bool(self.weight or not self.whole.size)

    def ranked(self, axis: int, failures: Floats) -> Floats:
        """What failures of one of `every_count` put into `score`."""
        if axis == len(self.counts):
            return self.weight * failures
        count = self.counts[axis]
        return np.where(failures >= count.most, np.inf, count.ranked(failures))

    @cached_property
    def sizes(self) -> Floats:
        return np.array([count.size for count in self.counts])

    @cached_property
    def units(self) -> Indices:
        """How many units each axis has."""
        return self.system.units[self.axes]

    @cached_property
    def linear(self) -> Flags:
        """Whether the system's reliability is linear in each axis's."""
        return self.system.linear[self.axes]

    @cached_property
    def parts(self) -> list["Part"]:
        """The independent parts in series."""
        axis = np.full(len(self.true_rest), -1)
        axis[self.axes] = np.arange(len(self.axes))
        return [Part(part, rows, axis[rows][axis[rows] >= 0]) for part, rows in self.system.parts]

    def filled(self, states: Floats, rest: Floats | None = None) -> Floats:
        """States of the axes as hazards of all components."""
        rest = self.true_rest if rest is None else rest
        full = np.empty((len(rest), *states.shape[1:]))
        full.T[...] = rest
        full[self.axes] = states
        return full

    def hazard(self, states: Floats) -> Floats:
        """The system's true hazard."""
        return self._true(states) + self.offset

    def score(self, ranked: Floats) -> Floats:
        """The score, from each axis's hazard in the ranking and then the outermost node's term."""
        free = len(self.axes)
        score = self._ranked(ranked[:free])
        return score + ranked[free] if len(ranked) > free else score

    def plausibility(self, passing: Floats) -> Floats:
        """The chance of results at least this extreme, from G. At α a state is plausible."""
        return passing if self.sign == LOWER else 1 - passing

    def is_most_extreme(self, hazard: float) -> bool:
        """Whether no state at all is more extreme."""
        return math.isinf(hazard) if self.sign == LOWER else hazard <= self.least_hazard

    def restricted(self, chosen: Sequence[int] | Indices) -> "Question":
        """The question with all but the `chosen` axes held at hazard 0, where they never fail."""
        rows = self.axes[np.asarray(chosen, dtype=np.intp)]
        narrow = replace(self, axes=rows, counts=tuple(self.counts[axis] for axis in chosen))
        kept = [self.parts[index] for index in dict.fromkeys(self._part_of[chosen].tolist())]
        if len(kept) == len(self.parts):
            return narrow
        system = kept[0].system
        if len(kept) > 1:
            system = System(in_series([part.system.logic for part in kept]))
        old = np.concatenate([part.rows for part in kept])
        new = {row: index for index, row in enumerate(old.tolist())}
        true, ranked = self.true_rest[old], self.ranked_rest[old]
        return replace(
            narrow,
            system=system,
            axes=np.array([new[row] for row in rows.tolist()], dtype=np.intp),
            true_rest=true,
            ranked_rest=ranked,
            threshold=self.threshold - max(self.least_score - float(system.hazard(ranked)), 0),
            offset=max(self.least_hazard - float(system.hazard(true)), 0),
        )

    @property
    def cost(self) -> int:
        """About how many operations `score` takes for one outcome."""
        return self._ranked.cost

    @cached_property
    def least_hazard(self) -> float:
        """The system's hazard with every axis perfect."""
        return float(self.system.hazard(self.true_rest)) + self.offset

    @cached_property
    def dead_hazard(self) -> float:
        """The system's hazard with every axis dead."""
        return float(self.hazard(np.full(len(self.axes), np.inf)))

    @cached_property
    def least_score(self) -> float:
        """The score of no failures."""
        return float(self.system.hazard(self.ranked_rest))

    @cached_property
    def _part_of(self) -> Indices:
        owner = np.zeros(len(self.axes), dtype=np.intp)
        for index, part in enumerate(self.parts):
            owner[part.axes] = index
        return owner

    @cached_property
    def _true(self) -> "_HazardOfAxes":
        return _HazardOfAxes(self, self.true_rest)

    @cached_property
    def _ranked(self) -> "_HazardOfAxes":
        return _HazardOfAxes(self, self.ranked_rest)


@dataclass(frozen=True, eq=False)
class Part:
    """One part in series: its `rows` among the question's components, and its `axes`."""

    system: System
    rows: Indices
    axes: Indices

    @cached_property
    def shape(self) -> str:
        """The same for parts that differ only in their components."""
        nodes = self.system.logic.nodes
        return repr([len(self.axes), *(node._replace(name="") for node in nodes)])


class _HazardOfAxes:
    """The system's hazard as a function of the axes alone.

    Reliability is linear in each unit's, so a few axes of a large structure need only its values
    at their corners.
    """

    def __init__(self, question: Question, rest: Floats) -> None:
        self._question, self._rest = question, rest
        self._corners = None
        free = len(question.axes)
        large = question.system.size > max(64, 2 << min(free, _MOST_CORNERS))
        self.cost = question.system.size
        if large and 0 < free <= _MOST_CORNERS and question.linear.all():
            self.cost = 2 << free
            corners = np.array(list(itertools.product([0, np.inf], repeat=free))).T
            self._corners = np.array(question.system.probabilities(question.filled(corners, rest)))

    def __call__(self, states: Floats) -> Floats:
        if self._corners is None:
            return self._question.system.hazard(self._question.filled(states, self._rest))
        flat = states.reshape(len(states), -1)
        values = self._corners[:, :, None]
        for hazards in flat:
            works, fails = np.split(values, 2, axis=1)
            values = works * np.exp(-hazards) - fails * np.expm1(-hazards)
        return to_hazard(values[0, 0], values[1, 0]).reshape(states.shape[1:])


# Audits and plans ask many questions of one structure, and compiling it is the slow step.
@lru_cache(maxsize=8)
def _with_fixed(system: System, fixed: tuple[tuple[str, bool], ...]) -> System:
    return System(simplify(system.logic, dict(fixed)), system.components)
