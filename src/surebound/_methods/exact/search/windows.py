"""The exact problem near one state, over only the axes that the state uses."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from surebound._methods.exact.search.climb import climb
from surebound._methods.exact.search.rays import best_state, project
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats, Indices
from surebound._proof.distributions import DEAD, Count
from surebound._proof.outcomes.listing import COARSE, EXACT, FINE, ROUGH, Effort, list_outcomes
from surebound._proof.outcomes.trie import Trie
from surebound._proof.question import Question

_REACH = 2.5  # How far a state may move before its counts are listed again, in deviations.
_MOST_MOVES = 8
_MOST_CLIMBED = 16
_MOST_LISTED = 300  # The work of starting a listing grows with the square of its axes.
_AMOUNTS = np.geomspace(0.08, 3, 10)
_PRECISION = 1e-6
_NEARLY_CERTAIN = 40.0  # From this hazard on failure is nearly certain, so one window serves.


@dataclass(frozen=True, eq=False)
class SparseState:
    """A state at the edge of the plausible. Axes that it does not name are at hazard 0."""

    axes: Indices
    state: Floats
    hazard: float
    listed: bool = True

    @classmethod
    def of(cls, axes: Indices, state: Floats, hazard: float) -> "SparseState":
        used = (state > 0) | ~state.any()
        return cls(axes[used], state[used], hazard)


def extended(
    question: Question, found: SparseState, axes: Indices, state: Floats, deadline: Deadline
) -> SparseState | None:
    """`found` with the best of several amounts of a state of further axes. It does not climb."""
    every, both = np.concatenate([found.axes, axes]), np.concatenate([found.state, state])
    near = _Neighbourhood.of(question.restricted(every), both, deadline, thorough=False)
    if near is None:
        return None
    added = np.arange(len(every)) >= len(found.axes)
    edge = near.edge(np.outer(both * added, _AMOUNTS), np.outer(both * ~added, _AMOUNTS**0))
    if edge is None or (edge < near.low).any():
        return None
    return SparseState.of(every, edge, float(near.question.hazard(edge)))


def settled(
    question: Question, axes: Indices, state: Floats, deadline: Deadline
) -> SparseState | None:
    """The local extreme from a state. None where even the counts near it are too many to list."""
    narrow = question.restricted(axes)
    found, latest = None, deadline.with_grace()
    for _ in range(_MOST_MOVES):
        near = _Neighbourhood.of(narrow, state, latest, thorough=True)
        if near is None:
            break
        edge = near.edge(0 * state[:, None], state[:, None])
        state = state * 1.5**-question.sign if edge is None else edge
        if edge is None or (state < near.low).any():
            continue  # Below its window a count is rounded too far for the value to be of use.
        if len(axes) <= _MOST_CLIMBED and not deadline.passed:
            state = climb(narrow, near.outcomes, state, (near.low, near.high), _PRECISION).state
        found = SparseState.of(axes, state, float(narrow.hazard(state)))
        at_ceiling = (state > 0.999 * near.high) & (near.high < DEAD)
        if not at_ceiling.any() and (deadline.passed or not (state < 1.001 * near.low).any()):
            break
    return found


@dataclass(frozen=True, eq=False)
class _Neighbourhood:
    """The outcomes that matter to the states from `low` to `high`."""

    question: Question
    outcomes: Trie
    low: Floats
    high: Floats

    @classmethod
    def of(
        cls, question: Question, state: Floats, deadline: Deadline, *, thorough: bool
    ) -> "_Neighbourhood | None":
        free = len(state)
        if free > _MOST_LISTED:
            return None
        # Each join of two modules rounds once, so many axes need a finer tolerance.
        share = min(1, 4 / free)
        efforts = [Effort(EXACT, 1, 4_000), Effort(FINE * share, free, 20_000)]
        efforts.append(Effort(COARSE * share, free, 40_000))
        if thorough:
            efforts += [Effort(COARSE, free, 200_000), Effort(ROUGH, free, 100_000)]
        tails = _REACH + 3 + abs(float(special.ndtri(question.alpha)))
        pairs = list(zip(question.every_count, question.at_nodes(state).tolist(), strict=True))
        windows = [_window(count, hazard, tails) for count, hazard in pairs]
        outcomes = list_outcomes(question, efforts, windows, deadline)
        if outcomes is None:
            return None
        low, high = np.array([_hazards(c, _window(c, x, _REACH)) for c, x in pairs[:free]]).T
        return cls(question, outcomes, low, high)

    def edge(self, base: Floats, direction: Floats) -> Floats | None:
        """The most extreme of the states at which these rays meet the edge of the plausible."""
        question, outcomes = self.question, self.outcomes
        states = project(question, outcomes, base, direction, _PRECISION, ceiling=self.high)
        return best_state(question, states)


def _window(count: Count, hazard: float, deviations: float) -> tuple[float, float]:
    mean = count.mean(min(hazard, _NEARLY_CERTAIN))
    variance = mean if count.timed else mean * math.exp(-hazard)
    reach = deviations * (math.sqrt(variance) + 1)
    return max(mean - reach, 0), mean + reach if hazard < _NEARLY_CERTAIN else math.inf


def _hazards(count: Count, window: tuple[float, float]) -> tuple[float, float]:
    low, high = (failures / count.size for failures in window)
    if count.timed:
        return low, min(high, DEAD)
    return -math.log1p(-low), -math.log1p(-high) if high < 1 else DEAD
