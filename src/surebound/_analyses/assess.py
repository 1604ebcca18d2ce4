"""`assess`: the bound, the verdict, and what each component contributes."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from surebound._analyses import floor as floors
from surebound._analyses.assessment import Assessment
from surebound._analyses.components import component_results, evidence_warnings
from surebound._analyses.diagnostics.review import Review, review
from surebound._analyses.limiting import limits
from surebound._analyses.mtbf import as_mtbf, has_mtbf, with_short_mission
from surebound._analyses.stated import refuse_negation, stated_probability
from surebound._methods.estimates import (
    known_hazard,
    system_moments,
    uncertain,
)
from surebound._methods.problem import Bound, Problem
from surebound._methods.table import METHODS, STAGES, Request, observed
from surebound._model import checks
from surebound._model.errors import InputError, NotApplicableError, located
from surebound._model.evidence import NAMED_PRIORS
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, report_progress
from surebound._model.study import Study, overridden, study_warnings
from surebound._structure.system import to_hazard

# Of the time that is left. A risk that runs out of it is rounded up.
_RISK_TIME = 0.25


def assess(
    study: Study,
    *,
    method: str = "exact",
    compare: bool = False,
    stage: str = "development",
    prior: str | None = None,
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    mission_time: float | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Assessment:
    """Bound a system's reliability from its test results, and judge it against the requirement.

    With time on test alone and no mission time, a series gets a bound on its MTBF.

    Args:
        study: The system and its results.
        method: "exact" (Buehler's bound), "lindstrom-madden", "weakest-link", "normal" or
            "posterior". Only the first holds its confidence for every system.
        compare: Also give the answer of every other method that applies.
        stage: "development" accepts when the lower bound reaches the requirement. "production"
            accepts unless the upper bound rules the requirement out, which shows very little.
        prior: "uniform" or "jeffreys", for the posterior of components that name no prior.
        reliability: The required reliability, in place of the study's.
        confidence: The one-sided confidence, in place of the study's.
        mission_time: The length of the mission, in place of the study's.
        time_limit: Seconds after which to answer with the best so far, and label it so.

    Example:
        >>> from surebound import PassFail, Study
        >>> pair = Study({"pump": PassFail(30, 1)}, "parallel(pump * 2)", reliability=0.98)
        >>> result = assess(pair)
        >>> round(result.lower_bound, 4), result.met, result.guarantee
        (0.9847, True, 'proved')
    """
    deadline = Deadline(checks.positive(time_limit, "time_limit"))
    checks.choice(method, "method", METHODS)
    checks.choice(stage, "stage", STAGES)
    checks.boolean(compare, "compare")
    check_prior(prior, compare or method == "posterior")
    study = overridden(
        study, reliability=reliability, confidence=confidence, mission_time=mission_time
    )
    required = study.reliability
    is_mtbf = (method, stage, compare) == ("exact", "development", False) and has_mtbf(study)
    with located(file=study._origin.file):
        study = with_short_mission(study) if is_mtbf else study
        problem = Problem.of(study)
        refuse_negation(problem)
        checked = review(study, problem, deadline.share(0.5), as_mtbf=is_mtbf)
        request = Request(study, problem, prior=prior, deadline=deadline)
        result = _compared(request, method, stage) if compare else _answer(request, method, stage)
    result = replace(
        _qualified(result, checked),
        warnings=(
            *study_warnings(study),
            *evidence_warnings(problem),
            *checked.warnings,
            *result.warnings,
        ),
        notes=(*checked.notes, *study._origin.notes),
    )
    return as_mtbf(result, required) if is_mtbf else result


def _qualified(result: Assessment, checked: Review) -> Assessment:
    """An assumption in doubt leaves every method's figure as it is, and none of them proved."""
    if result.methods:
        methods = {name: _qualified(answer, checked) for name, answer in result.methods.items()}
        result = replace(result, methods=methods)
    if checked.conditions:
        result = replace(result, guarantee="assumed", proved_bound=None)
    return replace(result, _review=checked)


def check_prior(prior: str | None, used: bool) -> None:
    """Refuse an unknown prior, or one that no method would use."""
    if prior is not None:
        checks.choice(prior, "prior", NAMED_PRIORS)
        if not used:
            remedy = "Choose the posterior method, or leave the prior out."
            raise InputError("only the posterior method takes a prior", remedy, "prior")


def _verdict(bound: Bound, required: float | None) -> bool | None:
    """A search that was cut short shows nothing, though a floor may meet the requirement alone."""
    if required is None:
        return None
    return math.isinf(required) if bound.cut_short else bound.meets(required)


def _compared(request: Request, chosen: str, stage: str) -> Assessment:
    """The chosen method's answer, with those of all the others inside it."""
    answers, refusals = {}, {}
    # The exact bound comes last, to have all the time that the others leave.
    for name in sorted(METHODS, key=lambda name: name == "exact"):
        if name != "exact" and not uncertain(request.problem).any():
            refusals[name] = "Every reliability is stated, so there is nothing to estimate."
            continue
        deadline = request.deadline.share(1 if name == "exact" else 0.25)
        try:
            answers[name] = _answer(replace(request, deadline=deadline), name, stage)
        except NotApplicableError as error:
            if name == chosen:
                raise
            refusals[name] = f"{error.problem}."
    main = answers.get(chosen, answers["exact"])
    others = [f"{n}: {w}" for n, a in answers.items() if a is not main for w in a.warnings]
    return replace(
        main,
        methods={name: answers[name] for name in METHODS if name in answers},
        not_applicable=refusals,
        warnings=(*main.warnings, *others),
    )


def _answer(request: Request, method: str, stage: str) -> Assessment:
    report_progress(f"Working out the {method} bound")
    if not uncertain(request.problem).any():
        bound = stated_probability(request.study, request.problem, method, stage)
        return _assessment(_requiring(request), "exact", bound)
    if stage == "production":
        return _production(_requiring(request), method)
    if request.study.floor:
        return _with_floor(request, method, request.study.floor)
    request = _requiring(request)
    return _assessment(request, method, METHODS[method].bound(request))


def _requiring(request: Request, floor: float = 0.0) -> Request:
    """The request, with the hazard that the tests must show."""
    required = request.study.reliability
    return (
        request if required is None else replace(request, required=floors.needed(required, floor))
    )


def _production(request: Request, method: str) -> Assessment:
    if method != "exact":
        problem = f"{method} gives only a lower bound, and the production stage needs the upper"
        raise NotApplicableError(problem, "Use the exact method.")
    from surebound._methods.exact.upper import upper_bound

    required = request.required
    bound = upper_bound(request.problem, required=required, deadline=request.deadline.share(0.6))
    unused = ["The floor is not used: it raises only a lower bound."] * bool(request.study.floor)
    result = replace(
        _assessment(request, method, bound, diagnose=False),
        stage="production",
        lower_bound=None,
        unreliability_bound=None,
        proved_bound=None,
        searched_bound=None,
        upper_bound=bound.reliability,
        _hazard=bound.hazard,
        warnings=(*bound.warnings, *unused),
    )
    return result if required is None else _with_risk(result, request, required, required)


def _with_floor(request: Request, method: str, floor: float) -> Assessment:
    request = _requiring(request, floor)
    study, needed = request.study, request.required
    # The method is told only what the tests must show: nothing, where the floor is enough.
    goal = needed if needed is not None and needed < math.inf else None
    lowered = replace(study, reliability=None if goal is None else math.exp(-goal))
    asked = replace(request, study=lowered, required=goal, deadline=request.deadline.share(0.6))
    bound = METHODS[method].bound(asked)
    result = _assessment(request, method, bound, floor=floor)
    hazard = floors.raised(bound.hazard, floor)
    bracket = [floor + (1 - floor) * end for end in result.bracket or ()]
    result = replace(
        result,
        guarantee="assumed",
        lower_bound=math.exp(-hazard),
        unreliability_bound=-math.expm1(-hazard),
        proved_bound=None,
        searched_bound=None,
        floor=floor,
        bracket=(bracket[0], bracket[1]) if bracket else None,
        _hazard=floors.raised(bound.claimed_hazard, floor),
    )
    if needed is None or study.reliability is None:
        return _with_risk(result, request, hazard, bound.hazard)
    return _with_risk(result, request, checks.hazard_of(study.reliability), needed)


def _with_risk(result: Assessment, request: Request, true: float, passing: float) -> Assessment:
    """Add the greatest chance found that a system with the true hazard shows the passing one."""
    report_progress("Finding the consumer's risk")
    if passing == math.inf:
        return replace(result, consumer_risk=1.0)
    deadline = request.deadline.share(_RISK_TIME if result.method == "exact" else 1)
    if result.method == "exact":
        from surebound._methods.exact.risk import consumer_risk

        hazards = {"true_hazard": true, "passing_hazard": passing}
        upper = result.stage == "production"
        risk = consumer_risk(request.problem, **hazards, upper=upper, deadline=deadline)
    else:
        from surebound._analyses.audit.search import chance_of_passing

        risk = chance_of_passing(request, result.method, true, passing)
    late = "The time for the consumer's risk ran out, so it is rounded up, perhaps far."
    return replace(result, consumer_risk=risk, warnings=result.warnings + (late,) * deadline.passed)


def _assessment(
    request: Request, method: str, bound: Bound, *, floor: float = 0.0, diagnose: bool = True
) -> Assessment:
    """The answer for a lower bound, as yet with no floor applied to it."""
    study, problem = request.study, request.problem
    details: dict[str, Any] = dict(bound.details) if method != "exact" else {}
    posterior = details.pop("system", None)
    estimate = _estimate_hazard(problem)
    if posterior is not None:
        estimate = float(to_hazard(np.array(posterior.mean), np.array(posterior._unreliability)))
    details.setdefault("estimate", None if math.isnan(estimate) else math.exp(-estimate))
    worst_case = None
    if bound.worst_case is not None:
        values = np.exp(-bound.worst_case).tolist()
        worst_case = dict(zip(problem.system.components, values, strict=True))
    return Assessment(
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
        _known_hazard=known_hazard(problem),
        _certain=not uncertain(problem).any(),
        _system_tests=(problem.system_trials, problem.system_failures),
        _posterior=posterior,
        **details,
    )


def _estimate_hazard(problem: Problem) -> float:
    """The hazard of the maximum-likelihood estimate, or NaN where it is left open."""
    if not uncertain(problem).any():
        return known_hazard(problem)
    if not problem.system_trials and not problem.size[uncertain(problem)].all():
        return math.nan
    works, fails, _ = system_moments(problem, observed(problem))
    return float(to_hazard(works, fails)[0])
