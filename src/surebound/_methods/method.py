"""The one interface to the methods, which `assess`, `life`, `plan`, `audit` and the curves call.

A subclass supplies `plain_bound`. What is the same for every method is done here: a common cause
never raises a bound or lengthens a life, and a floor is applied last.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from surebound._methods import floor as floors
from surebound._methods.aim import SEARCH, Aim
from surebound._methods.bound import Bound, LifeBound
from surebound._methods.estimates import own_hazards
from surebound._methods.table import FOR_FIXED_TESTS, METHODS, method_for
from surebound._model import checks
from surebound._model.claim import Assumption
from surebound._model.errors import NotApplicableError
from surebound._model.evidence import Known
from surebound._model.progress import Deadline, report_progress
from surebound._model.study import Study, listed, with_beta
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._structure.system import System

_NOT_RAISED = (
    "It is the figure with no common cause: with one, the results happen to rank better, and that "
    "credit is not taken."
)
_NOTICEABLY = 1 + 1e-5  # A smaller difference changes the figure, but is not worth those words.


class Method(ABC):
    """One way to a bound, set up for one study.

    It raises NotApplicableError when it is asked about a study that it does not cover.

    Attributes:
        prior: The posterior method's prior, for components that name none.
    """

    def __init__(
        self, name: str, study: Study, problem: Problem | None = None, prior: str | None = None
    ) -> None:
        self.name, self.traits, self.study, self.prior = name, METHODS[name], study, prior
        if problem is not None:
            self.problem, self.system = problem, problem.system

    @cached_property
    def system(self) -> System:
        return System(self.study._logic)

    @cached_property
    def problem(self) -> Problem:
        """The results in hand, for the study's own mission."""
        return Problem.of(self.study, self.system)

    @cached_property
    def is_estimate(self) -> bool:
        """False where every reliability that matters is stated."""
        names = self.system.relevant_names
        return not all(isinstance(self.study.components[name], Known) for name in names)

    @cached_property
    def floor(self) -> float:
        """The assumed floor, or 0. An exact probability takes none."""
        return self.study.floor if self.study.floor and self.is_estimate else 0.0

    @property
    def required(self) -> float | None:
        """The hazard that the tests must show. It is infinite where the floor is enough."""
        reliability = self.study.reliability
        return None if reliability is None else floors.needed(reliability, self.floor)

    @property
    def aim(self) -> Aim:
        """The aim of an assessment: the closest bound that can be proved, and a verdict."""
        return Aim(None if self.required == math.inf else self.required)

    @cached_property
    def variants(self) -> list[Self]:
        """This method and, if it ranks or weighs by common causes, the method without them."""
        if not (self.traits.proves and (names := self.study._logic.common_causes)):
            return [self]
        return [self, self.for_study(with_beta(self.study, names, 0.0))]

    @cached_property
    def with_proof(self) -> "Method":
        """This method if it holds its confidence, and otherwise the exact one."""
        given = vars(self).get("problem")  # A life may have no mission, and so no problem.
        return self if self.traits.proves else method_for(self.study, FOR_FIXED_TESTS, given)

    def for_study(self, study: Study) -> Self:
        """The same method for another study."""
        return type(self)(self.name, study, prior=self.prior)

    def without_floor(self) -> Self:
        """The same method, for the answers in which a floor has no part."""
        other = copy(self)
        other.floor = 0.0
        return other

    def lower_bound(
        self, results: Problem | Callable[[Self], Problem], aim: Aim, deadline: Deadline
    ) -> Bound:
        """The bound that can be claimed, for these results or for those of each of `variants`."""
        bounds = []
        for variant, time in self._in_turn(deadline):
            own = results(variant) if callable(results) else replace(results, system=variant.system)
            bounds.append(variant.plain_bound(own, aim, time))
        return self._floored(_lowest(*bounds))

    def upper_bound(self, aim: Aim, deadline: Deadline) -> Bound:
        """The reliability that the results in hand do not rule out, if it is `two_sided`."""
        return self._floored(self.plain_upper_bound(aim, deadline))

    def life(self, deadline: Deadline) -> LifeBound:
        """The longest mission that is shown at the study's reliability, if the method `plans`."""
        study = self.study
        assert study.reliability is not None
        required = checks.hazard_of(study.reliability)
        work = deadline.share(0.7) if self.floor else deadline
        life = _shortest(*(each.plain_life(required, time) for each, time in self._in_turn(work)))
        mission, needed = study.mission_time or 0.0, floors.needed(study.reliability, self.floor)
        if not self.floor or life.figure >= mission:
            return life
        # A floor is stated for the study's mission, and so holds for all shorter ones.
        with suppress(NotApplicableError):
            if (bound := self.lower_bound(self.problem, self.aim, deadline)).meets(needed):
                basis = "The floor is needed to meet the requirement, and holds up to the mission."
                life = LifeBound(mission, bound.derivation, basis, counts_whole_tests=True)
                return life.assuming(*bound.assumptions)
        return life

    def bound_at(self, length: float, deadline: Deadline) -> Bound:
        """A quick bound for a mission of this length, as `life` judges it."""
        turns = self._in_turn(deadline)
        return _lowest(*(each.plain_bound_at(length, time) for each, time in turns))

    def with_floor(self, hazard: float) -> float:
        """The hazard that is claimed where the tests show this one."""
        return floors.raised(hazard, self.floor)

    @abstractmethod
    def plain_bound(self, problem: Problem, aim: Aim, deadline: Deadline) -> Bound:
        """The method's own lower bound, with no floor and no regard to `variants`."""

    def plain_upper_bound(self, aim: Aim, deadline: Deadline) -> Bound:
        """`upper_bound` with no floor. A method that is `two_sided` supplies it."""
        raise NotImplementedError

    def plain_life(self, required: float, deadline: Deadline) -> LifeBound:
        """`life` for this variant alone, with no floor. A method that `plans` supplies it."""
        raise NotImplementedError

    def plain_bound_at(self, length: float, deadline: Deadline) -> Bound:
        """`bound_at` for this variant alone. A method that `proves` supplies it."""
        raise NotImplementedError

    def hazards(self, outcomes: Floats) -> Floats:
        """The plain bound's hazard for each of many outcomes, which an audit needs.

        Any proof is left out. It can only lower the bound, and so only raise the coverage.
        """
        problems = (self.problem.with_evidence(failures=outcome) for outcome in outcomes.T)
        return np.array([self.plain_bound(each, SEARCH, Deadline()).hazard for each in problems])

    def consumer_risk(
        self, results: Problem, true: float, passing: float, deadline: Deadline, upper: bool = False
    ) -> float:
        """The greatest chance found that a system of the true hazard shows the passing one."""
        from surebound._methods.coverage.search import chance_of_passing
        from surebound._methods.exact.risk import consumer_risk

        # A floor asks less of the tests than the requirement, and testing on will show that.
        if passing == math.inf or self.traits.testing_on:
            return 1.0
        report_progress("Finding the consumer's risk")
        if self.traits.ranks_outcomes:
            return consumer_risk(results, true, passing, upper, deadline)
        return chance_of_passing(self, true, passing, deadline)

    def equivalent(self, problem: Problem) -> Problem:
        """For a method that `proves`, the problem whose exact bound is this method's bound."""
        return problem

    def own_hazards(self) -> Floats:
        """The hazard of each component's own lower bound."""
        return own_hazards(self.problem)

    def details(self, bound: Bound, deadline: Deadline) -> dict[str, Any]:
        """What only this method adds to an assessment with this bound."""
        return dict(bound.details)

    def check(self) -> None:
        """Raise NotApplicableError now, if the method does not cover the study."""
        if self.traits.formula:
            self.hazards(self.problem.outcome)

    def cautions(self, problem: Problem, deadline: Deadline) -> list[str]:
        """Warnings about the use of this method on these results."""
        return []

    def testing_on_warnings(self) -> list[str]:
        """A warning if the study declares testing on, and this method needs fixed sizes."""
        if not self.study.sequential or self.traits.testing_on or not self.is_estimate:
            return []
        return [
            f"The study declares that testing may go on after a look, but the {self.name} method "
            "is for tests of a fixed size. Unless they were fixed after all, this answer does not "
            "hold its confidence. Only the sequential method does."
        ]

    def unused_keys(self) -> Iterator[str]:
        """A note for each key that the study gives, and that only another method reads."""
        parts = {name: self.study.components[name] for name in self.study._logic.components}
        for other, traits in METHODS.items():
            names = [name for name, part in parts.items() if getattr(part, traits.key, None)]
            if names and other != self.name:
                yield (
                    f"The key {traits.key} of {listed(names)} is not used: only the {other} "
                    "method reads it."
                )

    def _in_turn(self, deadline: Deadline) -> Iterator[tuple[Self, Deadline]]:
        for variant in self.variants:
            yield variant, deadline if variant is self.variants[-1] else deadline.share(0.6)

    def _floored(self, bound: Bound) -> Bound:
        if not self.floor:
            return bound
        raised = replace(bound, figure=self.with_floor(bound.figure), before_floor=bound.figure)
        return raised.assuming(Assumption("floor", f"floor of {self.floor:.15g}"))


def _lowest(own: Bound, other: Bound | None = None) -> Bound:
    """The lower of the bounds with and without common causes. The first keeps its guarantee."""
    if other is None:
        return own
    if (other.searched or other.figure) > (own.searched or own.figure) * _NOTICEABLY:
        basis = f"{own.basis} {_NOT_RAISED}"
        own = replace(own, basis=basis, worst_case=other.worst_case, searched=other.searched)
    warnings = tuple(dict.fromkeys((*own.warnings, *other.warnings)))
    return replace(own, figure=max(own.figure, other.figure), warnings=warnings)


def _shortest(own: LifeBound, other: LifeBound | None = None) -> LifeBound:
    """The shorter of the lives with and without common causes. The first keeps its guarantee."""
    if other is None:
        return own
    if (other.searched or other.figure) * _NOTICEABLY < (own.searched or own.figure):
        basis = f"{own.basis} {_NOT_RAISED}"
        own = replace(own, basis=basis, points=other.points, searched=other.searched)
    return replace(own, figure=min(own.figure, other.figure))
