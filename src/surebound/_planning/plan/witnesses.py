"""A quick way to reject a plan of a small system: try the worst cases of earlier plans.

A *witness* is a state in which the system is only just as reliable as required. If it would give
results ranked as well as the plan's with a chance above α, the plan fails. A plan that no witness
rejects may fail all the same, so this only spares most of the searches, and replaces none.
"""

import numpy as np

from surebound._methods.exact import is_plausible
from surebound._planning.plan.parts import DEAD, onto_requirement
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem

_MOST_KEPT = 40


class Witnesses:
    """The states that have been found so far, as columns, the newest first."""

    def __init__(self, problem: Problem, required: float) -> None:
        self._problem, self._required = problem, required
        self.states = np.zeros((len(problem.size), 0))

    def add(self, worst_case: Floats) -> None:
        """Keep a plan's worst case, scaled up or down onto the requirement."""
        problem = self._problem
        larger = np.where(problem.under_test, 4 * np.minimum(worst_case, DEAD), problem.known)
        if problem.system.hazard(larger) >= self._required:
            state = onto_requirement(problem, larger[:, None], self._required)
            others = self.states[:, ~np.isclose(self.states, state, 1e-4, 0).all(axis=0)]
            self.states = np.hstack([state, others])[:, :_MOST_KEPT]

    def reject(self, outcome: Problem) -> bool:
        """Whether one of them shows that these results do not pass."""
        return bool(self.states.size) and is_plausible(outcome, self.states)
