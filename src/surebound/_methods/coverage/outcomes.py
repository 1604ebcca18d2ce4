"""The results that the study's tests could have: all of them, or a random sample.

An outcome is a column of each node's failures.
"""

import math
from dataclasses import dataclass

import numpy as np

from surebound._proof import distributions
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
        mean = distributions.mean_count(size, timed, problem.at_nodes(ceiling))
        reach = np.where(size > 0, np.ceil(mean + 8 * np.sqrt(mean) + 16), 0)
        shape = tuple(int(n) + 1 for n in np.where(timed, reach, np.minimum(reach, size)))
        return cls(problem, shape) if math.prod(shape) <= most else None

    def outcomes(self) -> Floats:
        index = np.arange(math.prod(self.shape))
        strides = np.cumprod([1, *self.shape[:0:-1]])[::-1]
        return np.array(index // strides[:, None] % np.array(self.shape)[:, None], dtype=float)

    def chance(self, chosen: Flags, states: Floats) -> Floats:
        """For each state, the chance of one of the chosen `outcomes`."""
        rows = zip(self.shape, *_tests(self.problem), self.problem.at_nodes(states), strict=True)
        chances = [distributions.masses(*row) for row in rows if row[0] > 1]
        if not chances:
            return np.full(states.shape[1], float(chosen[0]))
        # Sum out one count after another, from the last.
        total = chosen.reshape(-1, len(chances[-1])).astype(float) @ chances[-1]
        for chance in reversed(chances[:-1]):
            total = (total.reshape(-1, *chance.shape) * chance).sum(axis=1)
        return np.asarray(np.minimum(total[0], 1.0))


def draw(problem: Problem, states: Floats, draws: int, rng: np.random.Generator) -> Floats:
    """`draws` rounds of outcomes, each round with one for each state."""
    return distributions.draw(*_tests(problem), np.tile(problem.at_nodes(states), draws), rng)


def _tests(problem: Problem) -> tuple[Floats, Flags]:
    """The size of each node's test, and whether it is timed. What cannot matter is left out."""
    return problem.evidence.size * problem.relevant, problem.evidence.timed
