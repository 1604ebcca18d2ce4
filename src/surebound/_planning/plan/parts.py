"""A system's independent parts in series, each as a problem of its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from surebound._proof.arrays import Flags, Floats
from surebound._proof.problem import Problem
from surebound._structure.system import System

DEAD = 40.0  # Stands for an infinite hazard: the unreliability is 1 to all its digits.
_MOST_CUTS = 150


@dataclass(frozen=True, eq=False)
class Part:
    """`rows` says where each of its system's components stands in the whole system's."""

    system: System
    rows: NDArray[np.intp]

    def problem(self, whole: Problem) -> Problem:
        """This part's share of a problem, with no tests of the whole system."""
        return whole.of_part(self.system, self.rows)

    def least_hazard(self, whole: Problem) -> float:
        """Its hazard if every component under test were perfect."""
        return float(self.system.hazard(whole.perfect[self.rows]))


def onto_requirement(problem: Problem, states: Floats, required: float | Floats) -> Floats:
    """Each column of hazards scaled down until the system only just reaches the required hazard.

    Known components keep their values. The result errs upward, so each state is truly no better
    than the requirement.
    """
    free = problem.under_test[:, None]
    low, high = np.full(states.shape[1], -100.0), np.zeros(states.shape[1])

    def at(logarithm: Floats) -> Floats:
        return np.where(free, states * np.exp(logarithm), problem.known[:, None])

    for _ in range(58):
        middle = (low + high) / 2
        beyond = problem.system.hazard(at(middle)) >= required
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return at(high)


def far_states(problem: Problem, gain: float, least: float) -> Floats:
    """Far-out states along each cut set: with equal hazards, and with one member above or below."""
    rays = [problem.under_test * 1.0]
    for cut in _cut_sets(problem, least):
        rays.append(cut * 1.0)
        members = np.eye(len(cut), dtype=bool)[cut] if cut.sum() > 1 else ()
        for one in members:
            widest = max(3 / gain ** (1 / (len(members) - 1)), 3)
            steps = 5 if len(members) == 2 else 3
            rays += [cut * np.where(one, ratio, 1) for ratio in np.geomspace(1, widest, steps)[1:]]
            if len(members) > 2:
                rays += [cut * np.where(one, 1, ratio) for ratio in (4, max(1 / gain, 8))]
    far = DEAD * np.unique(np.array(rays), axis=0).T
    return np.where(problem.under_test[:, None], far, problem.known[:, None])


def _cut_sets(problem: Problem, least: float) -> Flags:
    """The smallest minimal cut sets that come from reviving dead components in random orders."""
    rows = np.flatnonzero(problem.under_test)
    draws = min(12 ** (len(rows) - 1), 2000)
    orders = np.random.default_rng(0).permuted(np.tile(rows[:, None], draws), axis=0)
    dead = np.tile(problem.under_test[:, None], draws)
    for revived in orders:
        fewer = dead.copy()
        fewer[revived, np.arange(draws)] = False
        hazards = problem.system.hazard(np.where(fewer, np.inf, problem.perfect[:, None]))
        dead = np.where(hazards > least * (1 + 1e-13), fewer, dead)
    cuts = np.unique(dead, axis=1).T
    return np.asarray(cuts[np.argsort(cuts.sum(axis=1), kind="stable")[:_MOST_CUTS]])
