"""Turns one method's bound into an `Assessment`."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from surebound._analyses.assessment import Assessment, NormalResult
from surebound._analyses.components import component_results
from surebound._analyses.history import History
from surebound._analyses.limiting import limits
from surebound._analyses.sequential import cautions, with_own_bounds
from surebound._analyses.wear import for_estimates
from surebound._methods import normal
from surebound._methods.bound import Bound
from surebound._methods.estimates import system_moments
from surebound._methods.table import Request
from surebound._model.study import listed
from surebound._proof.problem import Problem
from surebound._proof.sequential import failure_free
from surebound._structure.system import to_hazard


def assessment(
    request: Request, method: str, bound: Bound, *, floor: float = 0.0, diagnose: bool = True
) -> Assessment:
    """The answer for a lower bound, as yet with no floor applied to it."""
    study, problem = request.study, request.problem
    details: dict[str, Any] = dict(bound.details) if method != "exact" else {}
    posterior = details.pop("system", None)
    estimate = _estimate_hazard(for_estimates(study, problem))
    if posterior is not None:
        estimate = float(to_hazard(np.array(posterior.mean), np.array(posterior._unreliability)))
    details.setdefault("estimate", None if math.isnan(estimate) else math.exp(-estimate))
    worst_case = None
    if bound.worst_case is not None:
        values = np.exp(-bound.worst_case).tolist()
        worst_case = dict(zip(problem.system.components, values, strict=True))
    result = Assessment(
        title=study.title,
        method=method,
        stage="development",
        guarantee=bound.guarantee,
        met=_verdict(bound, request.required),
        lower_bound=bound.reliability,
        unreliability_bound=bound.unreliability,
        proved_bound=None if bound.proved_hazard is None else math.exp(-bound.proved_hazard),
        searched_bound=None if bound.searched_hazard is None else math.exp(-bound.searched_hazard),
        reliability=study.reliability,
        confidence=study.confidence,
        mission_time=study.mission_time,
        basis=bound.basis,
        limiting=limits(problem, bound.hazard, request.deadline, floor)
        if diagnose and method == "exact"
        else (),
        worst_case=worst_case,
        components=component_results(study, problem, details.pop("components", {})),
        warnings=bound.warnings,
        _sources=study._origin.sources,
        _hazard=bound.claimed_hazard,
        _hazard_without_floor=bound.claimed_hazard,
        _guarantee_without_floor=bound.guarantee,
        _estimate_hazard=estimate,
        _known_hazard=problem.stated_hazard,
        _certain=not problem.uncertain.any(),
        _system_tests=(study.system_trials, study.system_failures or 0),
        _posterior=posterior,
        **details,
    )
    if method == "sequential":
        return _sequential(result, request, bound, floor)
    return _normal(result, request) if method == "normal" else result


def _sequential(result: Assessment, request: Request, bound: Bound, floor: float) -> Assessment:
    study, problem, weights = request.study, request.problem, request.weights
    names = problem.system.components
    return replace(
        result,
        weights={names[row]: float(weights[row]) for row in np.flatnonzero(problem.uncertain)},
        limiting=limits(failure_free(problem, weights), bound.hazard, request.deadline, floor),
        components=with_own_bounds(result.components, problem),
        warnings=(*result.warnings, *cautions(study, problem, weights, request.deadline)),
        _history=History.of(study, problem, weights),
    )


def _normal(result: Assessment, request: Request) -> Assessment:
    problem = request.problem
    components = {
        name: NormalResult(
            **vars(own), sd=spread.sd, normal_bound=spread.lower_bound, _spread=spread
        )
        for (name, own), spread in zip(
            result.components.items(), normal.of_components(problem), strict=True
        )
    }
    blocks = normal.of_blocks(problem, request.deadline)
    missing = [name for name in problem.system.logic.blocks if name not in blocks]
    left_out = f"To save time, the largest blocks are left out: {listed(missing)}."
    warnings = result.warnings + (left_out,) * bool(missing)
    return replace(result, components=components, blocks=blocks, warnings=warnings)


def _verdict(bound: Bound, required: float | None) -> bool | None:
    """A search that was cut short shows nothing, though a floor may meet the requirement alone."""
    if required is None:
        return None
    return math.isinf(required) if bound.cut_short else bound.meets(required)


def _estimate_hazard(problem: Problem) -> float:
    """The hazard of the maximum-likelihood estimate, or NaN where it is left open."""
    if not problem.uncertain.any():
        return problem.stated_hazard
    if not problem.whole.size and not problem.size[problem.uncertain].all():
        return math.nan
    works, fails, _ = system_moments(problem, problem.outcome)
    return float(to_hazard(works, fails)[0])
