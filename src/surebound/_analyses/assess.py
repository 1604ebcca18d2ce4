"""`assess`: the bound, the verdict, and what each component contributes."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from surebound._analyses import floor as floors
from surebound._analyses.answer import assessment
from surebound._analyses.assessment import Assessment
from surebound._analyses.components import evidence_warnings
from surebound._analyses.diagnostics.review import Review, review
from surebound._analyses.importance import importances, left_out
from surebound._analyses.mtbf import as_mtbf, has_mtbf, with_short_mission
from surebound._analyses.sequential import fixed_size_warning, judged_by
from surebound._analyses.stated import refuse_negation, stated_probability
from surebound._analyses.wear import for_estimates, refuse_upper_bound, with_fit
from surebound._methods.table import METHODS, STAGES, Request
from surebound._model import checks
from surebound._model.errors import InputError, NotApplicableError, located
from surebound._model.evidence import NAMED_PRIORS
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, report_progress
from surebound._model.study import (
    Study,
    default_method,
    overridden,
    pinned,
    study_notes,
    study_warnings,
)
from surebound._proof.problem import Problem

# Of the time that is left. A risk that runs out of it is rounded up.
_RISK_TIME = 0.25


def assess(
    study: Study,
    *,
    method: str | None = None,
    compare: bool = False,
    stage: str = "development",
    two_sided: bool = False,
    importance: bool = False,
    prior: str | None = None,
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    mission_time: float | None = None,
    common_cause: float | str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Assessment:
    """Bound a system's reliability from its test results, and judge it against the requirement.

    With time on test alone and no mission time, a series gets a bound on its MTBF.

    Args:
        study: The system and its results.
        method: "exact" (Buehler's bound), "sequential", "lindstrom-madden", "weakest-link",
            "pavlov", "normal" or "posterior". Only the first two hold their confidence for every
            system, and only the second where testing goes on after a look at the results.
            Default: "sequential" where the study declares that, and otherwise "exact".
        compare: Also give the answer of every other method that applies.
        stage: "development" accepts when the lower bound reaches the requirement. "production"
            accepts unless the upper bound rules the requirement out, which shows very little.
        two_sided: Give an upper bound too, with half the risk in each tail. The verdict is still
            by the lower. For the exact, normal and posterior methods.
        importance: Also give each component's importance, at the stated or estimated values.
        prior: "uniform" or "jeffreys", for the posterior of components that name no prior.
        reliability: The required reliability, in place of the study's.
        confidence: The one-sided confidence, in place of the study's.
        mission_time: The length of the mission, in place of the study's.
        common_cause: The beta factor of all redundant copies that state none.
        time_limit: Seconds after which to answer with the best so far, and label it so.

    Example:
        >>> from surebound import PassFail, Study
        >>> pair = Study({"pump": PassFail(30, 1)}, "parallel(pump * 2)", reliability=0.98)
        >>> result = assess(pair)
        >>> round(result.lower_bound, 4), result.met, result.guarantee
        (0.9847, True, 'proved')
    """
    deadline = Deadline(checks.positive(time_limit, "time_limit"))
    checks.choice(stage, "stage", STAGES)
    checks.boolean(compare, "compare")
    checks.boolean(two_sided, "two_sided")
    checks.boolean(importance, "importance")
    study = overridden(
        study,
        reliability=reliability,
        confidence=confidence,
        mission_time=mission_time,
        common_cause=common_cause,
    )
    method = default_method(study) if method is None else checks.choice(method, "method", METHODS)
    check_prior(prior, compare or method == "posterior")
    if two_sided and stage == "production":
        remedy = "Leave out one of the two: a two-sided interval holds an upper bound already."
        raise InputError("the production stage is one-sided", remedy, "two_sided")
    required, voided = study.reliability, fixed_size_warning(study, method)
    study = judged_by(study, method)
    plain = stage == "development" and not (compare or two_sided or importance)
    is_mtbf = plain and method in ("exact", "sequential") and has_mtbf(study)
    with located(file=study._origin.file):
        study = with_short_mission(study) if is_mtbf else study
        problem = Problem.of(study)
        refuse_negation(problem)
        checked = review(study, problem, deadline.share(0.5), as_mtbf=is_mtbf)
        ranked = None
        if importance:
            ranked = importances(for_estimates(study, problem), deadline.share(0.25))
        problem = replace(problem, alpha=problem.alpha / 2) if two_sided else problem
        request = Request(study, problem, prior=prior, deadline=deadline)
        answer = _two_sided if two_sided else partial(_answer, stage=stage)
        result = _compared(request, method, answer) if compare else answer(request, method)
    result = replace(
        _qualified(result, checked),
        importance=ranked,
        warnings=(
            *study_warnings(study),
            *evidence_warnings(study, problem),
            *checked.warnings,
            *(() if result._certain else voided),
            *result.warnings,
            *left_out(problem, ranked),
        ),
        notes=(*checked.notes, *study_notes(study)),
    )
    return as_mtbf(result, required) if is_mtbf else result


def _qualified(result: Assessment, checked: Review) -> Assessment:
    """An assumption in doubt leaves every method's figure as it is, and none of them proved."""
    if result.methods:
        methods = {name: _qualified(answer, checked) for name, answer in result.methods.items()}
        result = replace(result, methods=methods)
    if checked.fitted:
        result = with_fit(result)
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


def _compared(
    request: Request, chosen: str, answer: Callable[[Request, str], Assessment]
) -> Assessment:
    """The chosen method's answer, with those of all the others inside it."""
    answers, refusals = {}, {}
    # The proved bounds come last, to have all the time that the others leave.
    shares = {"sequential": 0.6 if chosen == "sequential" else 0.1, "exact": 1.0}
    for name in (*(name for name in METHODS if name not in shares), *shares):
        if name != "exact" and not request.problem.uncertain.any():
            refusals[name] = "Every reliability is stated, so there is nothing to estimate."
            continue
        deadline = request.deadline.share(shares.get(name, 0.25))
        try:
            answers[name] = answer(replace(request, deadline=deadline), name)
        except NotApplicableError as error:
            if name == chosen:
                raise
            refusals[name] = f"{error.problem}."
    main = answers.get(chosen, answers["exact"])
    # A study of fixed tests has no reason to give planned sizes, so it is not warned of them.
    quiet = (main.method, "sequential")
    others = [f"{n}: {w}" for n, a in answers.items() if n not in quiet for w in a.warnings]
    return replace(
        main,
        methods={name: answers[name] for name in METHODS if name in answers},
        not_applicable=refusals,
        warnings=(*main.warnings, *others),
    )


def _answer(request: Request, method: str, stage: str) -> Assessment:
    report_progress(f"Working out the {method} bound")
    if not request.problem.uncertain.any():
        bound = stated_probability(request.study, request.problem, method, stage)
        return assessment(_requiring(request), "exact", bound)
    if stage == "production":
        return _production(_requiring(request), method)
    if request.study.floor:
        return _with_floor(request, method, request.study.floor)
    request = _requiring(request)
    return assessment(request, method, METHODS[method].bound(request))


def _two_sided(request: Request, method: str) -> Assessment:
    """The lower bound's answer, with the upper bound at the same risk."""
    if (upper := METHODS[method].upper) is None:
        problem = f"{method} gives only a lower bound, and a two-sided interval needs the upper"
        raise NotApplicableError(problem, "Use the exact, normal or posterior method.")
    refuse_upper_bound(request.study, request.problem)
    result = _answer(replace(request, deadline=request.deadline.share(0.6)), method, "development")
    if result._certain:
        return replace(result, upper_bound=result.lower_bound)
    bound = upper(request)
    hazard = floors.raised(bound.hazard, request.study.floor or 0.0)
    return replace(
        result,
        guarantee=bound.guarantee if result.guarantee == "proved" else result.guarantee,
        upper_bound=math.exp(-hazard),
        warnings=(*result.warnings, *bound.warnings),
        _upper=replace(bound, hazard=hazard),
    )


def _requiring(request: Request, floor: float = 0.0) -> Request:
    """The request, with the hazard that the tests must show."""
    required = request.study.reliability
    return (
        request if required is None else replace(request, required=floors.needed(required, floor))
    )


def _production(request: Request, method: str) -> Assessment:
    if method != "exact":
        problem = f"{method} gives only a lower bound at the production stage, which needs an upper"
        raise NotApplicableError(problem, "Use the exact method.")
    refuse_upper_bound(request.study, request.problem)
    from surebound._methods.exact.upper import upper_bound

    required = request.required
    bound = upper_bound(request.problem, required=required, deadline=request.deadline.share(0.6))
    unused = ["The floor is not used: it raises only a lower bound."] * bool(request.study.floor)
    result = replace(
        assessment(request, method, bound, diagnose=False),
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
    lowered = replace(pinned(study), reliability=None if goal is None else math.exp(-goal))
    asked = replace(request, study=lowered, required=goal, deadline=request.deadline.share(0.6))
    bound = METHODS[method].bound(asked)
    result = assessment(request, method, bound, floor=floor)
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
    # A floor asks less of the tests than the requirement, and testing on will show that in the end.
    if passing == math.inf or result.method == "sequential":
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
