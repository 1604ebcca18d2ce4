"""What a plan must achieve, and the ways of asking whether it does."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from surebound._methods.bound import Bound
from surebound._methods.common_cause import lowest
from surebound._methods.exact.aim import QUICK_STEPS
from surebound._methods.exact.lower import lower_bound
from surebound._methods.exact.proving import SURE_AXES
from surebound._model.progress import Deadline, listening
from surebound._model.study import Study, with_and_without_causes
from surebound._planning.plan.allowance import Allowance
from surebound._planning.plan.offers import Offers, inexact_rows, matched, with_tests
from surebound._planning.plan.parts import Part, parts_of
from surebound._planning.plan.placement import with_failures
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._structure.system import System


@dataclass(frozen=True, eq=False)
class Goal:
    """The exact bound's hazard must be `required` or less, after any results that are allowed."""

    study: Study
    problem: Problem
    offers: Offers
    required: float
    allowance: Allowance

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.problem.system)

    @cached_property
    def rankings(self) -> list[Self]:
        """What a plan must reach: this goal and, as in `assess`, the one with no common cause."""
        return [self, *map(self._of, with_and_without_causes(self.study)[1:])]

    def _of(self, study: Study) -> Self:
        return replace(
            self, study=study, problem=replace(self.problem, system=System(study._logic))
        )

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
            return self._lowest(
                lambda goal, time: goal._bound(amounts, time, prove=False), deadline
            )

    def assessed(self, amounts: Floats, deadline: Deadline) -> Bound:
        """The bound that `assess` gives with the plan's worst results."""
        return self._lowest(lambda goal, time: goal._bound(amounts, time, prove=True), deadline)

    def decided(self, amounts: Floats, deadline: Deadline, steps: float) -> Bound:
        """The same, proved no closer than the verdict needs."""

        def bound(goal: Goal, time: Deadline) -> Bound:
            outcome = goal.entered(goal.matched(amounts), goal.placement(amounts))
            return goal.verdict(outcome, time, steps)

        return self._lowest(bound, deadline)

    def verdict(self, outcome: Problem, deadline: Deadline, steps: float = QUICK_STEPS) -> Bound:
        """A bound for these results, in this goal's ranking, proved as far as the verdict needs."""
        with listening(None):
            return lower_bound(
                outcome, required=self.required, deadline=deadline, close=False, steps=steps
            )

    def _lowest(self, bound: Callable[[Self, Deadline], Bound], deadline: Deadline) -> Bound:
        left = len(self.rankings)
        return lowest(
            [
                bound(goal, deadline.share(1 / (left - done)))
                for done, goal in enumerate(self.rankings)
            ]
        )

    def _bound(self, amounts: Floats, deadline: Deadline, *, prove: bool) -> Bound:
        problem = self.entered(amounts, self.placement(amounts)) if prove else self.outcome(amounts)
        return lower_bound(problem, required=self.required, deadline=deadline, prove=prove)

    def entered(self, amounts: Floats, failures: Floats) -> Problem:
        """What `assess` reads once these further tests and failures are written into the study."""
        study, placed = self.study, failures.astype(int).tolist()
        tested = zip(self.problem.system.components, amounts.tolist(), placed, strict=False)
        updated = {
            name: with_tests(study.components[name], amount, failed, study.mission_time)
            for name, amount, failed in tested
        }
        study = replace(
            study,
            components={**study.components, **updated},
            system_trials=study.system_trials + round(amounts[-1]),
            system_failures=(study.system_failures or 0) + placed[-1],
        )
        return Problem.of(study, self.problem.system)
