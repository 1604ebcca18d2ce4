"""The results that the study's tests could have: all of them, or a random sample.

An outcome is a column of each component's failures, and then those of the whole system.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from surebound._methods.estimates import uncertain
from surebound._proof.arrays import Flags, Floats
from surebound._proof.problem import Problem


@dataclass(frozen=True, eq=False)
class Grid:
    """Every outcome with fewer failures in each row than `shape` has."""

    problem: Problem
    shape: tuple[int, ...]

    @classmethod
    def within(cls, problem: Problem, ceiling: Floats, most: int) -> "Grid | None":
        """All that states up to `ceiling` can give but for a chance of 1e-14, if they are few."""
        size, timed = _tests(problem)
        hazards = _with_system(problem, ceiling[:, None])[:, 0]
        mean = size * np.where(timed, hazards, -np.expm1(-hazards))
        reach = np.where(size > 0, np.ceil(mean + 8 * np.sqrt(mean) + 16), 0)
        shape = tuple(int(n) + 1 for n in np.where(timed, reach, np.minimum(reach, size)))
        return cls(problem, shape) if math.prod(shape) <= most else None

    def outcomes(self) -> Floats:
        index = np.arange(math.prod(self.shape))
        strides = np.cumprod([1, *self.shape[:0:-1]])[::-1]
        return np.array(index // strides[:, None] % np.array(self.shape)[:, None], dtype=float)

    def chance(self, chosen: Flags, states: Floats) -> Floats:
        """For each state, the chance of one of the chosen `outcomes`."""
        rows = zip(
            self.shape, *_tests(self.problem), _with_system(self.problem, states), strict=True
        )
        chances = [_chances(*row) for row in rows if row[0] > 1]
        if not chances:
            return np.full(states.shape[1], float(chosen[0]))
        # Sum out one count after another, from the last.
        total = chosen.reshape(-1, len(chances[-1])).astype(float) @ chances[-1]
        for chance in reversed(chances[:-1]):
            total = (total.reshape(-1, *chance.shape) * chance).sum(axis=1)
        return np.asarray(np.minimum(total[0], 1.0))


def draw(problem: Problem, states: Floats, draws: int, rng: np.random.Generator) -> Floats:
    """`draws` rounds of outcomes, each round with one for each state."""
    size, timed = _tests(problem)
    hazards = np.tile(_with_system(problem, states), draws)
    outcomes = np.empty(hazards.shape)
    outcomes[timed] = rng.poisson(size[timed, None] * hazards[timed])
    trials = size[~timed, None].astype(np.int64)
    outcomes[~timed] = rng.binomial(trials, -np.expm1(-hazards[~timed]))
    return outcomes


def _tests(problem: Problem) -> tuple[Floats, Flags]:
    """The size of each row's test, and whether it is timed. What cannot matter is left out."""
    size = np.append(problem.size * uncertain(problem), problem.system_trials)
    return size, np.append(problem.timed, False)


def _with_system(problem: Problem, states: Floats) -> Floats:
    return np.vstack([states, problem.system.hazard(states)])


def _chances(count: int, size: float, timed: bool, hazards: Floats) -> Floats:
    """The chance of 0, 1, ... failures, by state."""
    failures = np.arange(count, dtype=float)[:, None]
    if timed:
        mean = size * hazards
        log = special.xlogy(failures, mean) - mean - special.gammaln(failures + 1)
    else:
        # A running sum keeps the coefficient's digits where the trials are many.
        steps = np.log((size - failures[:-1]) / failures[1:])
        ways = np.vstack([[[0.0]], np.cumsum(steps, axis=0)])
        passes = (size - failures) * np.minimum(hazards, 700)
        log = ways + special.xlogy(failures, -np.expm1(-hazards)) - passes
    chances: Floats = np.exp(log)
    return chances
