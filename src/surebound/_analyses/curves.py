"""Further bounds for a report's curves, by quick proofs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from surebound._analyses.assessment import Assessment
from surebound._analyses.life import Life, life_method
from surebound._methods.aim import QUICK
from surebound._methods.bound import Bound
from surebound._methods.table import method_for
from surebound._model.claim import Guarantee, weakest
from surebound._model.progress import Deadline, listening, report_progress
from surebound._model.study import Study
from surebound._proof.problem import Problem

# In the order of working, so that a curve that is cut short still has some span.
CONFIDENCES = (0.8, 0.95, 0.5, 0.99, 0.9, 0.7, 0.6)
_LENGTHS = (0.5, 0.05, 1.5, 0.25, 0.75, 1.25, 0.125, 0.375, 0.625, 0.875, 1.125, 1.375)  # In lives.


@dataclass(frozen=True)
class ConfidenceCurve:
    """The bound at several confidences. `guarantee` is the weakest of the further points'."""

    bounds: dict[float, float]
    guarantee: Guarantee
    missing: int


def confidence_curve(study: Study, assessment: Assessment, deadline: Deadline) -> ConfidenceCurve:
    """The point at the study's own confidence is the assessment's, so that the two agree."""
    method, claim = method_for(study), assessment._claim
    bounds, guarantees = {study.confidence: claim.reliability}, []
    others = [confidence for confidence in CONFIDENCES if confidence != study.confidence]
    for confidence in others:
        report_progress(f"Working out the bound at {confidence:.0%} confidence")
        # What a fit is worth depends on the confidence.
        problem = Problem.of(replace(study, confidence=confidence), method.system)
        if (bound := _point(partial(method.lower_bound, problem, QUICK), deadline)) is None:
            break
        bounds[confidence] = bound.reliability
        guarantees.append(bound.assuming(*claim.assumptions).if_granted)
    guarantee = weakest(*guarantees or [assessment.guarantee])
    return ConfidenceCurve(dict(sorted(bounds.items())), guarantee, len(others) + 1 - len(bounds))


def with_fuller_curve(study: Study, result: Life, deadline: Deadline) -> Life:
    """The life, with its curve filled in where the search for it had no need to look."""
    if not (result._curve and 0 < result.life < math.inf):
        return result
    method, curve = life_method(study), dict(result._curve)
    for length in (fraction * result.life for fraction in _LENGTHS):
        if all(abs(length - known) > 0.05 * result.life for known in curve):
            if (bound := _point(partial(method.bound_at, length), deadline)) is None:
                break
            curve[length] = bound.reliability
    result = replace(result, _curve=tuple(sorted(curve.items())))
    dips = [t for t in curve if t < 0.99 * result.life and curve[t] < result.reliability]
    if not dips or result._claim.if_granted == "proved":
        return result
    warning = (
        f"The bound dips below the requirement for a mission of about {min(dips):,.4g}, which the "
        "search for the life missed. Claim no life beyond that."
    )
    return replace(result, warnings=(*result.warnings, warning))


def _point(bound_by: Callable[[Deadline], Bound], deadline: Deadline) -> Bound | None:
    """None if the time ran out before a bound that holds."""
    if deadline.passed:
        return None
    with listening(None):
        bound = bound_by(own := deadline.share(0.5))
    return None if bound.derivation == "approximation" and own.passed else bound
