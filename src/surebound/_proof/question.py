"""The optimisation behind a bound, over only the components that are free to vary."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from surebound._proof.arrays import Flags, Floats, Indices
from surebound._proof.distributions import Count
from surebound._proof.problem import Problem
from surebound._proof.ranking import ranked_hazards, system_weight
from surebound._structure.simplify import in_series, series_parts, simplify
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
        whole: The count of whole-system tests. Each of its failures scores `weight`.
        offset: The true hazard of parts in series that `system` leaves out.
    """

    system: System
    axes: Indices
    counts: tuple[Count, ...]
    true_rest: Floats
    ranked_rest: Floats
    threshold: float
    alpha: float
    sign: int = LOWER
    whole: Count | None = None
    weight: float = 0.0
    offset: float = 0.0

    @classmethod
    def of(cls, problem: Problem, threshold: float, sign: int = LOWER) -> "Question":
        """The question for the outcomes that score `threshold` or less."""
        untested = problem.under_test & (problem.size == 0)
        ranked = ranked_hazards(problem, np.zeros((len(problem.size), 1)))[:, 0]
        true = np.where(problem.under_test, 0.0, problem.known)
        if sign == LOWER:
            true[untested] = np.inf
        certain = (true == ranked) & ((true == 0) | np.isinf(true))
        names = problem.system.components
        fixed = tuple((names[row], bool(true[row] == 0)) for row in np.flatnonzero(certain))
        system = _with_fixed(problem.system, fixed) if fixed else problem.system
        axes = np.flatnonzero((problem.size > 0) & system.relevant)
        counts = tuple(Count(float(problem.size[row]), bool(problem.timed[row])) for row in axes)
        question = cls(system, axes, counts, true, ranked, threshold, problem.alpha, sign)
        if not problem.system_trials:
            return question
        whole = Count(problem.system_trials, timed=False)
        return replace(question, whole=whole, weight=system_weight(problem))

    @property
    def every_count(self) -> tuple[Count, ...]:
        """The axes' counts, and then the whole system's if it was tested."""
        return (*self.counts, self.whole) if self.whole else self.counts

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
        return [
            Part(system, rows, axis[rows][axis[rows] >= 0]) for system, rows in _parts(self.system)
        ]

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
        """The score, from each axis's hazard in the ranking and then the whole system's share."""
        free = len(self.axes)
        score = self._ranked(ranked[:free])
        return score + ranked[free] if len(ranked) > free else score

    def plausibility(self, passing: Floats) -> Floats:
        """The chance of results at least this extreme, from G. At α a state is plausible."""
        return passing if self.sign == LOWER else 1 - passing

    def at_utmost(self, hazard: float) -> bool:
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
    def _true(self) -> "_Section":
        return _Section(self, self.true_rest)

    @cached_property
    def _ranked(self) -> "_Section":
        return _Section(self, self.ranked_rest)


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


@dataclass(frozen=True, eq=False)
class Extreme:
    """The most extreme plausible state found.

    Attributes:
        proved: No plausible state lies beyond this hazard, where that has been shown.
        complete: False where the search itself was cut short.
        simulated: Whether some chances came from simulation.
        margin: What to add to a hazard that has no proof, for the states that were not tried.
    """

    hazard: float
    state: Floats
    proved: float | None = None
    complete: bool = True
    simulated: bool = False
    margin: float = 0.0

    @classmethod
    def closed(cls, hazard: float, state: Floats) -> "Extreme":
        """One that a closed form gave."""
        return cls(hazard, state, hazard)

    @classmethod
    def perfect(cls, question: Question) -> "Extreme":
        """The state to start from where nothing is searched."""
        return cls(question.least_hazard, np.zeros(len(question.axes)))

    def widened(self, axes: Indices, free: int) -> "Extreme":
        """The same state among `free` axes, from the question restricted to `axes`."""
        state = np.zeros(free)
        state[axes] = self.state
        return replace(self, state=state)


class _Section:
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


# Audits and plans ask many questions of one structure, and compiling it is the dear step.
@lru_cache(maxsize=8)
def _with_fixed(system: System, fixed: tuple[tuple[str, bool], ...]) -> System:
    return System(simplify(system.logic, dict(fixed)), system.components)


@lru_cache(maxsize=64)
def _parts(system: System) -> list[tuple[System, Indices]]:
    logics = series_parts(system.logic)
    if len(logics) == 1:
        return [(system, np.arange(len(system.components)))]
    row = {name: index for index, name in enumerate(system.components)}
    return [
        (System(logic), np.array([row[name] for name in logic.components], dtype=np.intp))
        for logic in logics
    ]
