"""The cheapest further tests after which the sequential bound meets the requirement.

Passed tests suffice when Σ r·u·θ ≥ Λ for each state at the requirement. Failures in hand only raise
Λ, so the cutting planes for no failures prove the optimum at every round.
"""

from dataclasses import dataclass, replace

import numpy as np

from surebound._methods.sequential.method import Sequential
from surebound._model.progress import Deadline
from surebound._planning.plan.allowance import Anywhere, room
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.optimality.cutting import Relaxation, cheapest
from surebound._planning.plan.placement import with_failures
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._proof.sequential import discount, passed


@dataclass(frozen=True, eq=False)
class SequentialGoal(Goal):
    """The same goal, judged by the sequential bound."""

    method: Sequential

    def placement(self, amounts: Floats, *, rough: bool = False) -> Floats:
        """Failures that may fall anywhere raise Λ most on the greatest weights."""
        most = self.most_failures(amounts)
        if not isinstance(self.allowance, Anywhere):
            return most
        order, placed = np.argsort(-self.method.weights, kind="stable"), np.zeros(len(most))
        placed[order] = np.diff(
            np.minimum(most[order].cumsum(), self.allowance.counts[0]), prepend=0
        )
        return placed

    def cheapest(self, deadline: Deadline) -> Relaxation:
        """The optimum or, with failures allowed, a plan that passes and a cost that none beats."""
        plain = self._cheapest(self.offers.nothing, self.offers.nothing, deadline.share(0.5))
        if self.allowance.empty:
            return plain
        offers = self.offers
        spare = offers.rounded(self._trials_lost(np.where(offers.for_sale, offers.most, 0)))
        further = self.placement(np.where(offers.for_sale, offers.most, 0))
        amounts = self._cheapest(further, spare, deadline).amounts
        return Relaxation(offers.rounded(amounts + spare * (amounts > 0)), plain.least_cost, False)

    def most_failures(self, amounts: Floats) -> Floats:
        """The most failures that are allowed in each component."""
        return np.minimum(self.allowance.counts, room(self.problem, amounts))

    def _trials_lost(self, amounts: Floats) -> Floats:
        """A trial that fails is not a passed one."""
        return np.where(self.problem.evidence.timed, 0, self.most_failures(amounts))

    def worst_results(self, amounts: Floats, *, entered: bool = False) -> Problem:
        """Each component loses all the trials that it may."""
        further = self.placement(amounts)
        fewer = amounts - np.maximum(self._trials_lost(amounts) - further, 0)
        return (
            self.entered(fewer, further) if entered else with_failures(self.planned(fewer), further)
        )

    def _cheapest(self, further: Floats, spare: Floats, deadline: Deadline) -> Relaxation:
        problem, offers = self.problem, self.offers
        failures = problem.evidence.failures + further
        scale = discount(failures, self.method.weights, problem.alpha)
        weighted = replace(
            offers,
            in_hand=scale * self.method.weights * passed(problem),
            worth=scale * self.method.weights * offers.worth,
            most=offers.most - spare,
        )
        counted = problem.with_evidence(timed=problem.under_test, size=np.append(problem.size, 0))
        return cheapest(counted, self.parts, weighted, self.required, deadline)
