"""True states to try. Each lies on a ray, along which the system gets steadily worse."""

import math
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from surebound._methods.estimates import likeliest_hazards, own_hazards
from surebound._methods.exact import worst_states
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem

# Hazards that stand for a dead component. Time on test has the lower, as its counts grow with it.
_DEAD, _DEAD_TIMED = 20.0, 5.0
_MOST_FAILURES = 1e15
_RAYS_OF_A_KIND = 12
_HALVINGS = 36


@dataclass(frozen=True, eq=False)
class Rays:
    """States start + s · direction for s > 0, with one column for each ray, the likeliest first.

    Attributes:
        ceiling: Each component's greatest hazard.
    """

    problem: Problem
    start: Floats
    direction: Floats
    ceiling: Floats

    def at(self, level: float, most: int | None = None) -> Floats:
        """The distinct states whose system hazard is `level`, on the rays that reach it."""
        count = self.start.shape[1]
        states = self._reaching(np.arange(count), np.full(count, level), most)
        distinct = {state.astype(np.float32).tobytes(): state for state in states.T}
        return np.array(list(distinct.values())).reshape(-1, len(states)).T

    def across(self, levels: Floats) -> Floats:
        """A state at each level, on the first few rays in turn, where that ray reaches it."""
        return self._reaching(np.arange(len(levels)) % min(self.start.shape[1], 7), levels, None)

    def _reaching(self, columns: NDArray[np.intp], levels: Floats, most: int | None) -> Floats:
        """Bisect in ln s. A state's hazard is never below its level."""

        def along(log_scale: Floats) -> Floats:
            states = self.start[:, columns] + self.direction[:, columns] * np.exp(log_scale)
            return np.minimum(states, self.ceiling[:, None])

        hazard = self.problem.system.hazard
        low, high = np.full(len(columns), -80.0), np.full(len(columns), 40.0)
        kept = np.flatnonzero((hazard(along(low)) < levels) & (hazard(along(high)) >= levels))[
            :most
        ]
        columns, levels, low, high = columns[kept], levels[kept], low[kept], high[kept]
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = hazard(along(middle)) < levels
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return along(high)

    def led_by(self, states: Floats) -> "Rays":
        """These rays, after those through some given states."""
        start, direction = _through(self.problem, states)
        return replace(
            self,
            start=np.hstack([start, self.start]),
            direction=np.hstack([direction, self.direction]),
        )


def worst_level(problem: Problem) -> float:
    """The greatest system hazard to try. Far worse systems than the one tested are of no interest.

    It adds to the stated hazard no more than five times what the components' own bounds would, and
    stops at a reliability of a half unless the results themselves are about as bad.
    """
    known = problem.stated_hazard
    own = float(problem.system.hazard(own_hazards(problem))) - known
    estimate = float(
        problem.system.hazard(likeliest_hazards(problem, problem.failures[:, None]))[0]
    )
    poor = 2 * (estimate - known) if estimate < math.inf else 0.0
    return known + min(5 * own, max(math.log(2), poor))


def rays_for(problem: Problem, level: float, seed: int, deadline: Deadline) -> Rays:
    """Rays of every kind, for states up to a system hazard of about `level`."""
    rng = np.random.default_rng(seed)
    free = problem.uncertain
    one_failure = free / np.maximum(problem.size, 1)
    like_results = one_failure * (problem.failures + 1)
    # The corners: one component alone at fault, and one dead with the others at fault.
    least_tested = [row for row in np.argsort(problem.size, kind="stable") if free[row]]
    corners = [np.arange(len(free)) == row for row in least_tested[:_RAYS_OF_A_KIND]]
    cuts = worst_states(problem.without_failures(), deadline)
    kinds = (
        [one_failure, free * 1.0, like_results],
        list(cuts.T[:_RAYS_OF_A_KIND]),
        [corner * 1.0 for corner in corners],
        [np.where(corner, np.inf, one_failure) for corner in corners],
        [one_failure * rng.gamma(0.5, size=len(free)) for _ in range(_RAYS_OF_A_KIND)],
    )
    mixed = [state for row in zip_longest(*kinds) for state in row if state is not None]
    return Rays(problem, *_through(problem, np.stack(mixed, axis=1)), _ceiling(problem, level))


def _through(problem: Problem, states: Floats) -> tuple[Floats, Floats]:
    """Rays through some states. A dead component stays dead, and a stated one as stated."""
    free = problem.uncertain[:, None]
    dead = free & (states >= _DEAD)
    fixed = problem.perfect[:, None]
    direction = np.where(free & ~dead, states, 0.0)
    return np.where(dead, _DEAD, fixed), direction / np.maximum(direction.max(axis=0), 1e-300)


def _ceiling(problem: Problem, level: float) -> Floats:
    """No component is worse than dead, or than would bring the system beyond `level` by itself."""
    free = problem.uncertain
    dead = np.where(problem.timed, _DEAD_TIMED, _DEAD)
    dead = np.minimum(dead, _MOST_FAILURES / np.maximum(problem.size * problem.timed, 1))
    perfect = problem.perfect
    in_series = problem.system.gradient(perfect)[1] > 1 - 1e-9
    return np.where(free, np.where(in_series, np.minimum(dead, level), dead), perfect)
