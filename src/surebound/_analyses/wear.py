"""What a range of shapes, a rising rate or a fit changes in an assessment, besides its sizes."""

import math
from typing import Any

from surebound._model.errors import NotApplicableError
from surebound._model.evidence import TimeOnTest, log_of
from surebound._model.study import Study, listed
from surebound._model.wear import FIT
from surebound._proof.problem import Problem
from surebound._proof.worth import fit_of, worth


def uncertain_shapes(study: Study, problem: Problem) -> dict[str, TimeOnTest]:
    """The components that can matter, and whose shape is no single number."""
    return {n: part for n, part in _timed(study, problem) if not isinstance(part.shape, float)}


def _timed(study: Study, problem: Problem) -> list[tuple[str, TimeOnTest]]:
    names = problem.system.relevant_names
    return [(n, part) for n in names if isinstance(part := study.components[n], TimeOnTest)]


def refuse_upper_bound(study: Study, problem: Problem) -> None:
    """The worth that keeps a lower bound safe would make an upper bound too low."""
    if names := list(uncertain_shapes(study, problem)):
        raise NotApplicableError(
            f"an upper bound needs a known Weibull shape, and that of {listed(names)} is not",
            "State one number as the shape, or ask for the lower bound alone.",
        )
    logs = ((name, log_of(part), part.shape) for name, part in _timed(study, problem))
    if names := [name for name, log, shape in logs if log.inspected or (log.late and shape != 1)]:
        raise NotApplicableError(
            f"an upper bound needs all the running time, and {listed(names)} is credited with "
            "less, for inspections or late starts",
            "Give each unit's own time from new, or ask for the lower bound alone.",
        )


def refuse_audit_of_fit(study: Study, problem: Problem) -> None:
    """An audit varies the counts of failures alone, and a fit depends on their times."""
    if names := [n for n, part in uncertain_shapes(study, problem).items() if part.shape == FIT]:
        raise NotApplicableError(
            f"an audit cannot measure the error of the fit to {listed(names)}",
            "Audit it with a number or a range as the shape. The manual's page on wear-out has "
            "the coverage of a fit.",
        )


def for_estimates(study: Study, problem: Problem) -> Problem:
    """The problem in which failures over size is each fit's own estimate of its hazard."""
    size = problem.size.copy()
    for row, name in enumerate(problem.system.components):
        if isinstance(part := study.components[name], TimeOnTest) and part.shape == FIT:
            log_hazard = fit_of(part).log_hazard(_mission(study, part) / part.acceleration)
            size[row] = problem.failures[row] * math.exp(-max(min(log_hazard, 200), -200))
    return problem.with_evidence(size=size)


def wear_fields(study: Study, part: TimeOnTest, alpha: float) -> dict[str, Any]:
    """What a component's result says of its wear."""
    fields: dict[str, Any] = {"acceleration": None if part.acceleration == 1 else part.acceleration}
    if part.shape == FIT:
        fit = fit_of(part)
        fields |= {"shape_interval": fit.shape_interval(alpha), "shape": fit.shape}
        fields["scale"] = fit.scale * part.acceleration
    elif isinstance(part.shape, tuple):
        fields["shape"] = worth(part, _mission(study, part), alpha).shape
    return fields


def _mission(study: Study, part: TimeOnTest) -> float:
    return part.operating_time or study.mission_time or math.nan
