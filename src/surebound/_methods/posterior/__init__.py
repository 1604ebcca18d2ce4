"""The posterior method of Lukin and Sukhoruchenkov (2010), for any structure.

Results name the records of this package in their annotations, so the numerical modules are
imported only when a bound is asked for.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from surebound._methods.bound import Bound
    from surebound._model.progress import Deadline
    from surebound._model.study import Study
    from surebound._proof.problem import Problem


def posterior_bound(
    study: Study, problem: Problem, *, prior: str | None = None, deadline: Deadline | None = None
) -> Bound:
    """The system's posterior bound, with the posterior of every component and named block.

    The counts come from `problem`. `prior` is "uniform" (the default) or "jeffreys", and serves
    each component that has no prior of its own in `study`.
    """
    from surebound._methods.posterior.method import full_answer

    return full_answer(study, problem, prior, deadline)


def posterior_hazard(study: Study, problem: Problem, prior: str | None = None) -> float:
    """The hazard of `posterior_bound`, without the work on components, blocks and warnings.

    Where the system is convolved the two agree to the last digit. Where it is sampled this one
    takes fewer points and adds no margin, so it may be out by a percent or two either way.
    """
    from surebound._methods.posterior.method import hazard_alone

    return hazard_alone(study, problem, prior)
