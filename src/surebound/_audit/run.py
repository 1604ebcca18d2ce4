"""The `audit` function."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor

from surebound._analyses.assess import check_prior
from surebound._analyses.stated import refuse_negation
from surebound._analyses.wear import refuse_audit_of_fit
from surebound._audit.records import Acceptance, Audit
from surebound._methods.coverage.records import Coverage
from surebound._methods.coverage.search import lowest_coverage
from surebound._methods.coverage.states import rays_for, worst_level
from surebound._methods.estimates import own_hazards
from surebound._methods.method import Method
from surebound._methods.table import METHODS, method_for
from surebound._model import checks
from surebound._model.errors import InputError, NotApplicableError, located, shown
from surebound._model.notice import Notice, Setting
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._model.study import Study, listed, overridden, study_notes, study_warnings
from surebound._proof.problem import Problem

_MOST_ROUNDS = 10
# The methods whose plans an audit can play over several rounds.
_PLAYED_IN_ROUNDS = [name for name, traits in METHODS.items() if traits.proves]


def audit(
    study: Study,
    *,
    method: str | None = None,
    rounds: int | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    prior: str | None = None,
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    mission_time: float | None = None,
    common_cause: float | str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Audit:
    """How often each method's bound is at or below the truth, at the worst true state found.

    The study gives the structure and the sample sizes. Where their outcomes are few enough, all
    are summed. Otherwise they are simulated, and the coverage has a standard error.

    With `rounds`, it plays whole campaigns instead: plan, test, assess and top up, at a system that
    is just short of the requirement. The answer is the share of them that accept it.

    Args:
        study: The system and its tests.
        method: The one method to audit. Default: all that apply.
        rounds: How many rounds a campaign may have, from 1 to 10.
        seed: The same seed gives the same result, unless the time limit cuts in.
        executor: Runs the pieces of the work, such as a process pool or a Dask client's
            `get_executor()`. It has no effect on the result.
        prior: "uniform" or "jeffreys", for the posterior of components that name no prior.
        reliability: The required reliability, in place of the study's. Only rounds need one.
        confidence: The one-sided confidence, in place of the study's.
        mission_time: The length of the mission, in place of the study's.
        common_cause: The beta factor of all redundant copies that state none.
        time_limit: Seconds after which to answer with what has been measured.

    Example:
        >>> from surebound import PassFail, Study
        >>> study = Study({"a": PassFail(20, 0), "b": PassFail(20, 1)})
        >>> audit(study, method="normal").methods["normal"].lowest_coverage < 0.5
        True
    """
    deadline = Deadline(checks.positive(time_limit, "time_limit"))
    names = list(METHODS) if method is None else [checks.choice(method, "method", METHODS)]
    if rounds is not None:
        rounds = _checked_rounds(rounds, method)
        names = [name for name in names if name in _PLAYED_IN_ROUNDS]
    seed = checks.count(seed, "seed")
    check_prior(prior, names)
    if executor is not None and not hasattr(executor, "submit"):
        remedy = "Give a concurrent.futures.Executor, or None."
        raise InputError(f"{shown(executor)} is not an executor", remedy, "executor")
    study = overridden(study, reliability, confidence, mission_time, common_cause)
    with located(file=study._origin.file):
        problem = Problem.of(study)
        _check_uncertain(problem)
        refuse_audit_of_fit(study, problem)
        methods = [method_for(study, name, problem, prior=prior) for name in names]
        reasons = _refusals(methods, method)
        methods = [each for each in methods if each.name not in reasons]
        found = {} if rounds else _coverages(methods, seed, executor, deadline)
        played = _accepted(methods, rounds, seed, executor, deadline) if rounds else {}
    return Audit(
        title=study.title,
        methods=found,
        not_applicable=reasons,
        confidence=study.confidence,
        mission_time=study.mission_time,
        seed=seed,
        rounds=rounds,
        accepted=played or None,
        notes=study_notes(study),
        warnings=(*study_warnings(study), *_warnings(study, found, played)),
    )


def _checked_rounds(rounds: object, method: str | None) -> int:
    count = checks.count(rounds, "rounds", least=1)
    if count > _MOST_ROUNDS:
        raise InputError(f"{count:,} is too many", f"Give {_MOST_ROUNDS} at most.", "rounds")
    if method not in (None, *_PLAYED_IN_ROUNDS):
        remedy = "Choose exact or sequential, or leave the method out."
        raise InputError(f"rounds cannot be played by the {method} method", remedy, "rounds")
    return count


def _coverages(
    methods: list[Method], seed: int, executor: Executor | None, deadline: Deadline
) -> dict[str, Coverage]:
    """Each method's lowest coverage, for tests of the study's own sizes."""
    problem = methods[0].problem
    worst = worst_level(problem)
    # States must also reach the bounds of the study's own results, however low those are.
    reach = max(worst, float(problem.system.hazard(own_hazards(problem)))) * 1.1
    rays = rays_for(problem, reach, seed, deadline.share(0.15))
    # The formulas go first. Each method has its share of what the earlier ones leave.
    found = {}
    for done, method in enumerate(sorted(methods, key=lambda each: not each.traits.formula)):
        time = deadline.share(1 / (len(methods) - done))
        found[method.name] = lowest_coverage(method, rays, worst, seed, executor, time)
    return {method.name: found[method.name] for method in methods}


def _check_uncertain(problem: Problem) -> None:
    """Refuse a study that has no bound to audit."""
    refuse_negation(problem)
    known = problem.stated_hazard
    if not problem.uncertain.any() or known == math.inf or not worst_level(problem) > known:
        remedy = "Assess the study to get its exact probability."
        raise InputError("the stated values settle the reliability: no bound to audit", remedy)


def _refusals(methods: list[Method], chosen: str | None) -> dict[str, str]:
    """Why each of these methods does not apply. The reason of the chosen one is raised."""
    reasons = {}
    for method in methods:
        try:
            method.check()
        except NotApplicableError as error:
            if method.name == chosen:
                raise
            reasons[method.name] = error.problem + "."
    return reasons


def _accepted(
    methods: list[Method], rounds: int, seed: int, executor: Executor | None, deadline: Deadline
) -> dict[str, Acceptance]:
    from surebound._audit.campaigns import accepted

    # The sequential method's plans are the quicker, and it hands on the time that it leaves.
    found = {}
    for method in reversed(methods):
        time = deadline if method is methods[0] else deadline.share(1 / 3)
        found[method.name] = accepted(method.study, method.name, rounds, seed, executor, time)
    return {method.name: found[method.name] for method in methods}


def _warnings(
    study: Study, found: dict[str, Coverage], played: dict[str, Acceptance]
) -> Iterator[str]:
    every: dict[str, Coverage | Acceptance] = {**found, **played}
    if cut_short := [name for name, result in every.items() if not result.complete]:
        yield Notice(
            "The time limit cut short the audit of {}, so another run may differ. Raise {}, or "
            "audit one method at a time.",
            listed(cut_short),
            Setting("time_limit"),
        )
    if study.sequential and not played:
        yield Notice(
            "The study declares that testing may go on after a look, but these coverages are for "
            "tests of a fixed size. Give {} to play the top-ups too.",
            Setting("rounds"),
        )
    if study.floor:
        yield "The floor is not used: the bounds are audited without it."
