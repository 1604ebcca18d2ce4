"""Further bounds for curves, by quick proofs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from surebound._analyses.assessment import Assessment
from surebound._methods.aim import QUICK
from surebound._methods.bound import Bound, LifeBound
from surebound._methods.method import Method
from surebound._methods.table import method_for
from surebound._model import numbers
from surebound._model.claim import Guarantee, weakest
from surebound._model.progress import Deadline, listening, report_progress
from surebound._model.study import Study
from surebound._proof.problem import Problem

# In the order of working, so that a curve that is cut short still has some span.
CONFIDENCES = (0.8, 0.95, 0.5, 0.99, 0.9, 0.7, 0.6)
# Lengths of mission, in lives.
_LENGTHS = (0.5, 1.5, 0.25, 0.75, 1.25, 1.75, 2, 0.1, 0.375, 0.625, 0.875, 1.125, 1.375)
_FEW_LENGTHS = 5  # Only so many are added where the search for the life left points of its own.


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


def with_curve(method: Method, life: LifeBound, deadline: Deadline) -> LifeBound:
    """The life, with its curve filled in where the search for it had no need to look."""
    length, required = life.figure, method.study.reliability or 0.0
    if not method.traits.proves or life.rests_on("floor"):
        return life
    curve, lengths = {}, list(life.points)  # With no crossing, the lengths that were tried.
    if 0 < length < math.inf:
        curve = {**life.points, length: required}
        lengths = [length * lives for lives in _LENGTHS[: _FEW_LENGTHS if life.points else None]]
    for other in lengths:
        if not any(math.isclose(other, known, rel_tol=0.05) for known in curve):
            report_progress("Working out the curve")
            if (bound := _point(partial(method.bound_at, other), deadline)) is None:
                break
            curve[other] = bound.reliability
    life = replace(life, points=curve)
    dips = [other for other in curve if other < 0.99 * length and curve[other] < required]
    if not dips or life.has_proof:
        return life
    warning = (
        f"The bound dips below the requirement for a mission of {numbers.down(min(dips))}, which "
        "the search for the life missed. Claim no life beyond that."
    )
    return replace(life, warnings=(*life.warnings, warning))


def _point(bound_by: Callable[[Deadline], Bound], deadline: Deadline) -> Bound | None:
    """None if the time ran out before a bound that holds."""
    if deadline.passed:
        return None
    with listening(None):
        bound = bound_by(own := deadline.share(0.5))
    return None if bound.derivation == "approximation" and own.passed else bound
