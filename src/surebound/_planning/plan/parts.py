"""A system's independent parts in series, each as a problem of its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from surebound._methods.problem import Floats, Problem
from surebound._structure.simplify import series_parts
from surebound._structure.system import System

DEAD = 40.0  # Stands for an infinite hazard: the unreliability is 1 to all its digits.


@dataclass(frozen=True, eq=False)
class Part:
    """`rows` says where each of its system's components stands in the whole system's."""

    system: System
    rows: NDArray[np.intp]

    def problem(self, whole: Problem) -> Problem:
        """This part's share of a problem, with no tests of the whole system."""
        size, failures, known = (x[self.rows] for x in (whole.size, whole.failures, whole.known))
        return Problem(self.system, size, failures, whole.timed[self.rows], known, whole.alpha)

    def least_hazard(self, whole: Problem) -> float:
        """Its hazard if every component under test were perfect."""
        return float(self.system.hazard(perfect(whole)[self.rows]))


def parts_of(system: System) -> list[Part]:
    row = {name: index for index, name in enumerate(system.components)}
    return [
        Part(System(logic), np.array([row[name] for name in logic.components], dtype=np.intp))
        for logic in series_parts(system.logic)
    ]


def whole_of(system: System) -> Part:
    return Part(system, np.arange(len(system.components)))


def perfect(problem: Problem) -> Floats:
    """The state in which only the known components can fail."""
    return np.where(problem.under_test, 0.0, problem.known)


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
