"""The `audit` function."""

import math
from concurrent.futures import Executor
from dataclasses import replace

from surebound._analyses.assess import check_prior
from surebound._analyses.audit.records import Audit, Coverage
from surebound._analyses.audit.search import lowest_coverage
from surebound._analyses.audit.states import rays_for, worst_level
from surebound._analyses.stated import refuse_negation
from surebound._methods.estimates import known_hazard, own_hazards, uncertain
from surebound._methods.problem import Problem
from surebound._methods.table import METHODS, Request
from surebound._model import checks
from surebound._model.errors import InputError, NotApplicableError, located, shown
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._model.study import Study, listed, overridden, study_warnings


def audit(
    study: Study,
    *,
    method: str | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    prior: str | None = None,
    confidence: float | str | None = None,
    mission_time: float | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Audit:
    """How often each method's bound is at or below the truth, at the worst true state found.

    The study gives the structure and the sample sizes. Where their outcomes are few enough, all
    are summed. Otherwise they are simulated, and the coverage has a standard error.

    Args:
        study: The system and its tests.
        method: The one method to audit. Default: all that apply.
        seed: The same seed gives the same result, unless the time limit cuts in.
        executor: Runs the pieces of the work, such as a process pool or a Dask client's
            `get_executor()`. It has no effect on the result.
        prior: "uniform" or "jeffreys", for the posterior of components that name no prior.
        confidence: The one-sided confidence, in place of the study's.
        mission_time: The length of the mission, in place of the study's.
        time_limit: Seconds after which to answer with what has been measured.

    Example:
        >>> from surebound import PassFail, Study
        >>> study = Study({"a": PassFail(20, 0), "b": PassFail(20, 1)})
        >>> audit(study, method="normal").methods["normal"].lowest_coverage < 0.5
        True
    """
    deadline = Deadline(checks.positive(time_limit, "time_limit"))
    names = list(METHODS) if method is None else [checks.choice(method, "method", METHODS)]
    seed = checks.count(seed, "seed")
    check_prior(prior, "posterior" in names)
    if executor is not None and not hasattr(executor, "submit"):
        remedy = "Give a concurrent.futures.Executor, or None."
        raise InputError(f"{shown(executor)} is not an executor", remedy, "executor")
    study = overridden(study, confidence=confidence, mission_time=mission_time)
    with located(file=study._origin.file):
        problem = Problem.of(study)
        _check(problem)
        request = Request(study, problem, prior=prior, deadline=deadline)
        refusals = _refusals(request, names, method)
        names = [name for name in names if name not in refusals]
        found = _coverages(request, names, seed, executor)
    return Audit(
        title=study.title,
        methods=found,
        not_applicable=refusals,
        confidence=study.confidence,
        mission_time=study.mission_time,
        seed=seed,
        notes=study._origin.notes,
        warnings=(*study_warnings(study), *_warnings(study, found)),
    )


def _check(problem: Problem) -> None:
    refuse_negation(problem)
    known = known_hazard(problem)
    if not uncertain(problem).any() or known == math.inf or not worst_level(problem) > known:
        remedy = "Assess the study to get its exact probability."
        raise InputError("the stated values settle the reliability: no bound to audit", remedy)


def _refusals(request: Request, names: list[str], chosen: str | None) -> dict[str, str]:
    refusals = {}
    for name in names:
        try:
            if METHODS[name].quick:
                METHODS[name].bound(request)
        except NotApplicableError as error:
            if name == chosen:
                raise
            refusals[name] = f"{error.problem}."
    return refusals


def _coverages(
    request: Request, names: list[str], seed: int, executor: Executor | None
) -> dict[str, Coverage]:
    problem, deadline = request.problem, request.deadline
    worst = worst_level(problem)
    # States must also reach the bounds of the study's own results, however low those are.
    reach = max(worst, float(problem.system.hazard(own_hazards(problem)))) * 1.1
    rays = rays_for(problem, reach, seed, deadline.share(0.15))
    # The formulas go first. Each method has its share of what the earlier ones leave.
    order = sorted(names, key=lambda name: not METHODS[name].quick)
    found = {}
    for index, name in enumerate(order):
        share = replace(request, deadline=deadline.share(1 / (len(order) - index)))
        found[name] = lowest_coverage(share, name, rays, worst, seed, executor)
    return {name: found[name] for name in names}


def _warnings(study: Study, found: dict[str, Coverage]) -> list[str]:
    warnings = []
    if cut_short := [name for name, coverage in found.items() if not coverage.complete]:
        warnings.append(
            f"The time limit cut short the audit of {listed(cut_short)}, so another run may "
            "differ. Raise --time-limit, or audit one method at a time."
        )
    if study.floor:
        warnings.append("The floor is not used: the bounds are audited without it.")
    return warnings
