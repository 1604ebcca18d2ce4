"""What a plan must achieve, and the ways of asking whether it does."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from surebound._methods.aim import QUICK_STEPS, Aim
from surebound._methods.bound import Bound
from surebound._methods.exact import SURE_AXES
from surebound._methods.method import Method
from surebound._model.progress import Deadline, listening
from surebound._model.study import Study
from surebound._planning.plan.allowance import Allowance
from surebound._planning.plan.offers import Offers, inexact_rows, matched, with_further
from surebound._planning.plan.parts import Part
from surebound._planning.plan.placement import with_failures
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem


@dataclass(frozen=True, eq=False)
class Goal:
    """The method's hazard must be `required` or less, after any results that are allowed."""

    method: Method
    problem: Problem
    offers: Offers
    required: float
    allowance: Allowance

    @property
    def study(self) -> Study:
        return self.method.study

    @cached_property
    def parts(self) -> list[Part]:
        return [Part(*part) for part in self.problem.system.parts]

    @cached_property
    def rankings(self) -> list[Self]:
        """What a plan must reach: this goal and, as in `assess`, the one with no common cause."""
        others = (
            replace(self, method=other, problem=replace(self.problem, system=other.system))
            for other in self.method.variants[1:]
        )
        return [self, *others]

    @cached_property
    def has_failures(self) -> bool:
        """Past or allowed, among the tests that can matter."""
        return self.problem.has_failures or not self.allowance.empty

    @property
    def small(self) -> bool:
        """Whether a proof can come as close to the exact bound as a plan needs."""
        return bool(self.problem.uncertain.sum() <= SURE_AXES)

    @cached_property
    def firm(self) -> bool:
        """Whether tests are worth just what the offers say, so that a cost can be proved."""
        return not inexact_rows(self.study, self.problem, self.offers)

    def matched(self, amounts: Floats) -> Floats:
        """The plan with as many units as truly give the sizes that it counts on."""
        return amounts if self.firm else matched(self.study, self.problem, self.offers, amounts)

    def planned(self, amounts: Floats) -> Problem:
        """The results in hand, with these tests all passed."""
        return self.offers.applied(self.problem, amounts)

    def placement(self, amounts: Floats, *, rough: bool = False) -> Floats:
        """The worst further failures that this plan must pass with."""
        tests = self.offers.worth * amounts
        return self.allowance.worst(self.planned(amounts), self.parts, tests, rough=rough)

    def outcome(self, amounts: Floats, *, rough: bool = False) -> Problem:
        """The results in hand, with the worst that the plan allows."""
        return with_failures(self.planned(amounts), self.placement(amounts, rough=rough))

    def searched(self, amounts: Floats, deadline: Deadline) -> Bound:
        """The plan's bound, with no proof. Quick enough to steer by."""
        with listening(None):
            aim = Aim(self.required, prove=False)
            return self._bound(lambda goal: goal.worst_results(amounts), aim, deadline)

    def assessed(self, amounts: Floats, deadline: Deadline) -> Bound:
        """The bound that `assess` gives with the plan's worst results."""
        aim = Aim(self.required)
        return self._bound(lambda goal: goal.worst_results(amounts, entered=True), aim, deadline)

    def decided(self, amounts: Floats, deadline: Deadline, steps: float) -> Bound:
        """The same, proved no closer than the verdict needs."""

        def results(goal: Self) -> Problem:
            return goal.entered(goal.matched(amounts), goal.placement(amounts))

        with listening(None):
            return self._bound(results, Aim(self.required, close=False, steps=steps), deadline)

    def verdict(self, outcome: Problem, deadline: Deadline, steps: float = QUICK_STEPS) -> Bound:
        """A bound for these results, in this goal's ranking, proved as far as the verdict needs."""
        aim = Aim(self.required, close=False, steps=steps)
        with listening(None):
            return self.method.plain_bound(outcome, aim, deadline)

    def worst_results(self, amounts: Floats, *, entered: bool = False) -> Problem:
        """Results whose bound is no better than that of any that the plan allows."""
        return self.entered(amounts, self.placement(amounts)) if entered else self.outcome(amounts)

    def _bound(self, results: Callable[[Self], Problem], aim: Aim, deadline: Deadline) -> Bound:
        goals = {goal.method: goal for goal in self.rankings}
        return self.method.lower_bound(lambda variant: results(goals[variant]), aim, deadline)

    def entered(self, amounts: Floats, failures: Floats) -> Problem:
        """What `assess` reads once these further tests and failures are written into the study."""
        system = self.problem.system
        return Problem.of(with_further(self.study, system.components, amounts, failures), system)
