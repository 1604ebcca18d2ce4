"""`assess`: the bound, the verdict, and what each component contributes."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from surebound._analyses.answer import assessment
from surebound._analyses.assessment import Assessment
from surebound._analyses.components import evidence_warnings
from surebound._analyses.diagnostics.review import Review, notes_of, review
from surebound._analyses.importance import importances, left_out
from surebound._analyses.mtbf import as_mtbf, has_mtbf, with_short_mission
from surebound._analyses.stated import refuse_negation, unused_if_all_stated
from surebound._analyses.wear import for_estimates, refuse_upper_bound
from surebound._methods.aim import Aim
from surebound._methods.method import Method
from surebound._methods.table import FOR_FIXED_TESTS, METHODS, STAGES, method_for, method_name
from surebound._model import checks
from surebound._model.errors import InputError, NotApplicableError, located
from surebound._model.evidence import NAMED_PRIORS
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, report_progress
from surebound._model.study import (
    Study,
    overridden,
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
    study = overridden(study, reliability, confidence, mission_time, common_cause)
    method = method_name(study, method)
    check_prior(prior, METHODS if compare else [method])
    if two_sided and stage == "production":
        remedy = "Leave out one of the two: a two-sided interval holds an upper bound already."
        raise InputError("the production stage is one-sided", remedy, "two_sided")
    required = study.reliability
    plain = stage == "development" and not (compare or two_sided or importance)
    is_mtbf = plain and METHODS[method].proves and has_mtbf(study)
    with located(file=study._origin.file):
        study = with_short_mission(study) if is_mtbf else study
        problem = Problem.of(study)
        refuse_negation(problem)
        chosen = method_for(study, method, problem)
        checked = review(chosen, problem, deadline.share(0.5), as_mtbf=is_mtbf)
        ranked = None
        if importance:
            ranked = importances(for_estimates(study, problem), deadline.share(0.25))
        problem = replace(problem, alpha=problem.alpha / 2) if two_sided else problem

        def answer(name: str, time: Deadline) -> Assessment:
            each = method_for(study, name, problem, prior=prior)
            return replace(_answer(each, stage, two_sided, checked, time), _review=checked)

        result = _compared(chosen, answer, deadline) if compare else answer(chosen.name, deadline)
    result = replace(
        result,
        importance=ranked,
        warnings=(
            *study_warnings(study),
            *evidence_warnings(study, problem),
            *checked.warnings,
            *chosen.testing_on_warnings(),
            *result.warnings,
            *left_out(problem, ranked),
        ),
        notes=notes_of(chosen, result._claim, checked, all_keys_used=compare),
    )
    return as_mtbf(result, required) if is_mtbf else result


def check_prior(prior: str | None, methods: Iterable[str]) -> None:
    """Refuse an unknown prior, or one that none of these methods would use."""
    if prior is not None:
        checks.choice(prior, "prior", NAMED_PRIORS)
        if not any(METHODS[name].key == "prior" for name in methods):
            remedy = "Choose the posterior method, or leave the prior out."
            raise InputError("only the posterior method takes a prior", remedy, "prior")


def _compared(
    chosen: Method, answer: Callable[[str, Deadline], Assessment], deadline: Deadline
) -> Assessment:
    """The chosen method's answer, with those of all the others inside it."""
    answers, refusals = {}, {}
    # The proved bounds come last, to have all the time that the others leave.
    for name in sorted(METHODS, key=lambda n: (METHODS[n].proves, METHODS[n].ranks_outcomes)):
        traits = METHODS[name]
        if not (chosen.is_estimate or traits.ranks_outcomes):
            refusals[name] = "Every reliability is stated, so there is nothing to estimate."
            continue
        share = 0.25 if not traits.proves else 0.6 if name == chosen.name else 0.1
        try:
            answers[name] = answer(
                name, deadline if traits.ranks_outcomes else deadline.share(share)
            )
        except NotApplicableError as error:
            if name == chosen.name:
                raise
            refusals[name] = error.problem + "."
    main = answers.get(chosen.name) or answers[FOR_FIXED_TESTS]
    # A study of fixed tests has no reason to give planned sizes, so it is not warned of them.
    others = [name for name in answers if name != main.method and not METHODS[name].testing_on]
    return replace(
        main,
        methods={name: answers[name] for name in METHODS if name in answers},
        not_applicable=refusals,
        warnings=(*main.warnings, *(f"{n}: " + w for n in others for w in answers[n].warnings)),
    )


def _answer(
    method: Method, stage: str, two_sided: bool, checked: Review, deadline: Deadline
) -> Assessment:
    """One method's answer. What the checks found leaves its figure as it is, but not its label."""
    report_progress(f"Working out the {method.name} bound")
    study, problem, upper, unused = method.study, method.problem, None, []
    if two_sided or (stage == "production" and method.is_estimate):
        _refuse_unless_upper(method, stage)
    if not method.is_estimate:
        unused = list(unused_if_all_stated(method, stage))
        method, stage = method_for(study, FOR_FIXED_TESTS, problem), "development"
    if stage == "production":
        unused = ["The floor is not used: it raises only a lower bound."] if method.floor else []
        method = method.without_floor()
        claim = method.upper_bound(method.aim, deadline.share(0.6))
    else:
        time = deadline.share(0.6) if two_sided or method.floor else deadline
        claim = method.lower_bound(problem, method.aim, time)
    if two_sided:
        upper = method.upper_bound(Aim(), deadline) if method.is_estimate else claim
    result = assessment(method, claim.assuming(*checked.assumptions), deadline, stage, upper)
    result = replace(result, warnings=(*result.warnings, *unused))
    if method.floor or (stage == "production" and method.required is not None):
        return _with_risk(result, method, deadline)
    return result


def _refuse_unless_upper(method: Method, stage: str) -> None:
    if stage == "production" and not method.traits.ranks_outcomes:
        problem = "gives only a lower bound at the production stage, which needs an upper"
        raise NotApplicableError(f"{method.name} {problem}", "Use the exact method.")
    if not method.traits.two_sided:
        problem = "gives only a lower bound, and a two-sided interval needs the upper"
        remedy = "Use the exact, normal or posterior method."
        raise NotApplicableError(f"{method.name} {problem}", remedy)
    refuse_upper_bound(method.study, method.problem)


def _with_risk(result: Assessment, method: Method, deadline: Deadline) -> Assessment:
    """Add the chance of passing for a system just at the requirement, or else at the bound."""
    true, passing = result._claim.figure, result._claim.hazard
    if result.reliability is not None and method.required is not None:
        true, passing = checks.hazard_of(result.reliability), method.required
    time = deadline.share(_RISK_TIME) if method.traits.ranks_outcomes else deadline
    risk = method.consumer_risk(method.problem, true, passing, time, result.stage == "production")
    result = replace(result, consumer_risk=risk)
    late = "The time for the consumer's risk ran out, so it is rounded up, perhaps far."
    return replace(result, warnings=(*result.warnings, late)) if time.passed else result
