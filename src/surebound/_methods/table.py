"""The table of methods. It imports none of them until one is run, so that `--help` stays quick."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING

from surebound._model.progress import Deadline
from surebound._model.study import Study, with_and_without_causes

if TYPE_CHECKING:
    from surebound._methods.bound import Bound
    from surebound._proof.arrays import Floats
    from surebound._proof.problem import Problem

STAGES = ("development", "production")
LIFE_METHODS = ("exact", "sequential", "pavlov")


@dataclass(frozen=True, eq=False)
class Request:
    """What a method is asked. The counts are those of `problem`, not of `study`.

    Attributes:
        required: The hazard to which the bound will be compared, if any.
        prior: The posterior method's prior, for components that name none.
    """

    study: Study
    problem: Problem
    required: float | None = None
    prior: str | None = None
    deadline: Deadline = field(default_factory=Deadline)

    @cached_property
    def weights(self) -> Floats:
        """Those of the sequential method."""
        from surebound._methods.sequential.weights import weights_of

        return weights_of(self.study, self.problem.system)


@dataclass(frozen=True)
class Method:
    """One way to a lower bound. It raises NotApplicableError for a study that it does not cover.

    Attributes:
        bound: The bound for the observed results.
        hazards: The bound's hazard alone for each of many outcomes, which an audit needs. None
            where the bound follows the exact ranking, so that a few outcomes settle the rest.
        quick: Whether it is a formula, which takes thousands of outcomes at once.
        upper: The upper bound, where the method has one.
    """

    bound: Callable[[Request], Bound]
    hazards: Callable[[Request, Floats], Floats] | None
    quick: bool = False
    upper: Callable[[Request], Bound] | None = None


def _formula(name: str, *, two_sided: bool = False) -> Method:
    """A method whose module has `bound(problem)`, `hazards(problem, outcomes)`, maybe `upper`."""
    path = f"surebound._methods.{name}"
    return Method(
        lambda request: import_module(path).bound(request.problem),
        lambda request, outcomes: import_module(path).hazards(request.problem, outcomes),
        quick=True,
        upper=(lambda request: import_module(path).upper(request.problem)) if two_sided else None,
    )


def _never_raised(bound: Callable[[Request], Bound]) -> Callable[[Request], Bound]:
    """The same method, held to no more than its bound with no common cause."""

    def held(request: Request) -> Bound:
        from surebound._methods.common_cause import lowest
        from surebound._structure.system import System

        _, *others = with_and_without_causes(request.study)
        bounds = [
            bound(replace(request, deadline=request.deadline.share(0.6)) if others else request)
        ]
        for study in others:
            problem = replace(request.problem, system=System(study._logic))
            bounds.append(bound(replace(request, study=study, problem=problem)))
        return lowest(bounds)

    return held


def _exact(request: Request) -> Bound:
    from surebound._methods.exact.lower import lower_bound

    return lower_bound(request.problem, required=request.required, deadline=request.deadline)


def _exact_upper(request: Request) -> Bound:
    from surebound._methods.exact.upper import upper_bound

    return upper_bound(request.problem, required=request.required, deadline=request.deadline)


def _sequential(request: Request) -> Bound:
    from surebound._methods.sequential.lower import lower_bound

    problem, weights = request.problem, request.weights
    return lower_bound(problem, weights, required=request.required, deadline=request.deadline)


def _sequential_hazards(request: Request, outcomes: Floats) -> Floats:
    import numpy as np

    from surebound._methods.sequential.lower import lower_bound

    # A proof can only lower the bound, and so only raise the coverage.
    problems = (request.problem.with_evidence(failures=outcome) for outcome in outcomes.T)
    return np.array([lower_bound(each, request.weights, prove=False).hazard for each in problems])


def _pavlov(request: Request) -> Bound:
    from surebound._methods import pavlov

    return pavlov.bound(request.study, request.problem)


def _pavlov_hazards(request: Request, outcomes: Floats) -> Floats:
    from surebound._methods import pavlov

    return pavlov.hazards(request.study, request.problem, outcomes)


def _posterior_upper(request: Request) -> Bound:
    from surebound._methods.posterior.method import upper_end

    return upper_end(request.study, request.problem, request.prior, request.deadline)


def _posterior(request: Request) -> Bound:
    from surebound._methods.posterior import posterior_bound

    study, problem = request.study, request.problem
    return posterior_bound(study, problem, prior=request.prior, deadline=request.deadline)


def _posterior_hazards(request: Request, outcomes: Floats) -> Floats:
    import numpy as np

    from surebound._methods.posterior import posterior_hazard

    problems = (request.problem.with_evidence(failures=outcome) for outcome in outcomes.T)
    return np.array([posterior_hazard(request.study, each, request.prior) for each in problems])


METHODS = {
    "exact": Method(_never_raised(_exact), None, upper=_exact_upper),
    "sequential": Method(_never_raised(_sequential), _sequential_hazards),
    "lindstrom-madden": _formula("lindstrom_madden"),
    "weakest-link": _formula("weakest_link"),
    "pavlov": Method(_pavlov, _pavlov_hazards, quick=True),
    "normal": _formula("normal", two_sided=True),
    "posterior": Method(_posterior, _posterior_hazards, upper=_posterior_upper),
}
