"""Turns one method's bound into an `Assessment`."""

import math

import numpy as np

from surebound._analyses.assessment import Assessment
from surebound._analyses.components import component_results
from surebound._analyses.history import History
from surebound._analyses.limiting import limits
from surebound._analyses.wear import for_estimates
from surebound._methods.bound import Bound
from surebound._methods.estimates import system_moments
from surebound._methods.method import Method
from surebound._model.claim import weakest
from surebound._model.progress import Deadline
from surebound._proof.problem import Problem
from surebound._structure.system import to_hazard


def assessment(
    method: Method, claim: Bound, deadline: Deadline, stage: str, upper: Bound | None = None
) -> Assessment:
    """The answer for a lower bound, or at the production stage for an upper one.

    `upper` is the other end of a two-sided interval.
    """
    study, problem, required = method.study, method.problem, method.required
    details = method.details(claim, deadline)
    components = component_results(method, details.pop("components", {}))
    estimate = _estimate_hazard(for_estimates(study, problem))
    if (posterior := details.get("_posterior")) is not None:
        estimate = float(to_hazard(np.array(posterior.mean), np.array(posterior._unreliability)))
    details.setdefault("estimate", None if math.isnan(estimate) else math.exp(-estimate))
    worst_case = None
    if claim.worst_case is not None:
        values = np.exp(-claim.worst_case).tolist()
        worst_case = dict(zip(problem.system.components, values, strict=True))
    fits = "With each fit taken as a test of known worth: " if claim.rests_on("fit") else ""
    is_lower, ends = stage == "development", [claim] if upper is None else [claim, upper]
    searched = claim.searched if is_lower and not (method.floor or fits) else None
    return Assessment(
        title=study.title,
        method=method.name,
        stage=stage,
        guarantee=weakest(*(end.guarantee for end in ends)),
        met=None if required is None else claim.meets(required),
        lower_bound=claim.reliability if is_lower else None,
        unreliability_bound=claim.unreliability if is_lower else None,
        proved_bound=claim.reliability if is_lower and claim.guarantee == "proved" else None,
        searched_bound=None if searched is None else math.exp(-searched),
        upper_bound=None if is_lower and upper is None else ends[-1].reliability,
        reliability=study.reliability,
        confidence=study.confidence,
        mission_time=study.mission_time,
        floor=method.floor or None,
        basis=fits + claim.basis,
        limiting=limits(method, problem, claim.hazard, deadline) if is_lower else (),
        worst_case=worst_case,
        components=components,
        warnings=(
            *(warning for end in ends for warning in end.warnings),
            *details.pop("warnings", ()),
            *method.cautions(problem, deadline),
        ),
        _sources=study._origin.sources,
        _claim=claim,
        _estimate_hazard=estimate,
        _known_hazard=problem.stated_hazard,
        _certain=not method.is_estimate,
        _system_tests=(study.system_trials, study.system_failures or 0),
        _upper=upper if method.is_estimate else None,
        _history=History.of(method),
        **details,
    )


def _estimate_hazard(problem: Problem) -> float:
    """The hazard of the maximum-likelihood estimate, or NaN where it is left open."""
    if not problem.uncertain.any():
        return problem.stated_hazard
    if not problem.whole.size and not problem.size[problem.uncertain].all():
        return math.nan
    works, fails, _ = system_moments(problem, problem.outcome)
    return float(to_hazard(works, fails)[0])
