"""What a plan must achieve, and the two ways of asking whether it does."""

from dataclasses import dataclass, replace
from functools import cached_property

from surebound._methods.exact.lower import lower_bound
from surebound._methods.problem import Bound, Floats, Problem
from surebound._methods.table import METHODS, Request
from surebound._model.progress import Deadline, listening
from surebound._model.study import Study
from surebound._planning.plan.offers import Offers, with_tests
from surebound._planning.plan.parts import Part, parts_of
from surebound._planning.plan.placement import with_failures, worst_placement


@dataclass(frozen=True, eq=False)
class Goal:
    """The exact bound's hazard must be `required` or less, after `allowed` further failures."""

    study: Study
    problem: Problem
    offers: Offers
    required: float
    allowed: int

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.problem.system)

    @cached_property
    def failures(self) -> int:
        """Past and allowed, among the tests that can matter."""
        past = self.problem.failures[self.problem.system.relevant].sum()
        return int(past) + self.problem.system_failures + self.allowed

    def placement(self, amounts: Floats) -> Floats:
        """The allowed failures, where they would do this plan most harm."""
        planned = self.offers.applied(self.problem, amounts)
        return worst_placement(planned, self.parts, amounts, self.allowed)

    def outcome(self, amounts: Floats) -> Problem:
        """The results in hand, with the worst that the plan allows."""
        return with_failures(self.offers.applied(self.problem, amounts), self.placement(amounts))

    def searched(self, amounts: Floats, deadline: Deadline) -> Bound:
        """The plan's bound, with no proof. Quick enough to steer by."""
        with listening(None):
            problem = self.outcome(amounts)
            return lower_bound(problem, required=self.required, deadline=deadline, prove=False)

    def assessed(self, amounts: Floats, deadline: Deadline) -> Bound:
        """The bound that `assess` gives for the study with the plan's results written into it."""
        study, placed = self.study, self.placement(amounts).astype(int).tolist()
        tested = zip(self.problem.system.components, amounts.tolist(), placed, strict=False)
        updated = {name: with_tests(study.components[name], *tests) for name, *tests in tested}
        study = replace(
            study,
            components={**study.components, **updated},
            system_trials=study.system_trials + round(amounts[-1]),
            system_failures=(study.system_failures or 0) + placed[-1],
        )
        problem = Problem.of(study, self.problem.system)
        return METHODS["exact"].bound(Request(study, problem, self.required, deadline=deadline))
