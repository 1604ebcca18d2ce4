"""Why a programme has no plan, and which limits a plan breaks."""

import math
from collections.abc import Iterator
from dataclasses import replace

from surebound._model.errors import InputError
from surebound._model.programme import Programme, logged_runs
from surebound._model.progress import Deadline
from surebound._model.study import listed
from surebound._planning.programme import significance
from surebound._planning.programme.problem import TestMix, exact, money_spent, time_spent
from surebound._planning.programme.repair import MAX_RUNS
from surebound._planning.programme.search import best_plan
from surebound._planning.programme.standing import Runs, Standing

_EXPLAINING_SECONDS = 5.0
_DURATION = "requirement.max_duration"


def out_of_reach(programme: Programme, problem: TestMix) -> InputError | None:
    """Why the first such parameter cannot pass, however long the programme may take."""
    failing = problem.failing([min(most, MAX_RUNS) for most in problem.most])
    if not failing:
        return None
    error = _reason(programme, problem, failing[0])
    if others := [standing.name for standing in failing[1:]]:
        error.remedy += f" Also out of reach: {listed(others)}."
    return error


def _reason(programme: Programme, problem: TestMix, standing: Standing) -> InputError:
    names = list(programme.test_types)
    short = f"{standing.name} cannot reach {standing.reliability}"
    if not standing.pairs:
        remedy = "Add it to a type's parameters, or check its spelling."
        return InputError(f"{short}: no type measures it", remedy, f"parameters.{standing.name}")
    limit = 1 - math.prod(1 - exact(pair.significance) for pair in standing.pairs.values())
    if problem.rule is significance and limit <= exact(standing.reliability):
        types = listed([names[kind] for kind in standing.pairs])
        return InputError(
            f"{short}: the significances of its types ({types}) keep its bound below "
            f"{float(limit):.12g}, however many runs are made",
            "Measure it in a further or a more significant type.",
            "test_types",
        )
    if problem.rule.passes(standing, [MAX_RUNS] * len(names)):
        binding = [names[kind] for kind in standing.pairs if problem.most[kind] < MAX_RUNS]
        best = math.floor(problem.rule.bound(standing, problem.most) * 1e8) / 1e8
        remedy = "Allow more runs, or measure it in a further type."
        if problem.rule is significance and _stranded(problem, standing):
            remedy += " If another type can verify its fix, name that in the fix's verify_with."
        return InputError(
            f"{short}: the max_tests of {listed(binding)} holds its bound to {best:.8g}",
            remedy,
            f"test_types.{binding[0]}.max_tests",
        )
    remedy = "Lower the requirement, or measure it in a more significant type."
    return InputError(f"{short} in {MAX_RUNS:,} runs of each type", remedy, "test_types")


def _stranded(problem: TestMix, standing: Standing) -> bool:
    """Whether a fix waits for a type that may not be run again."""
    return any(
        pair.before_fix is not None and not (pair.runs or problem.most[kind] or pair.verifiers)
        for kind, pair in standing.pairs.items()
    )


def over_limit(programme: Programme, problem: TestMix, deadline: Deadline) -> InputError:
    """For a programme that only max_duration or the budget makes impossible."""
    unlimited = replace(problem, cost_limit=None, minimise="cost")
    if problem.cost_limit is None:
        return _out_of_time(programme, unlimited, deadline)
    least = best_plan(unlimited, Deadline(min(deadline.remaining, _EXPLAINING_SECONDS))).floor
    if least == math.inf:
        return _out_of_time(programme, unlimited, deadline)
    fault = f"the requirements cannot be met within a budget of {programme.budget:.15g}"
    if spent := float(money_spent(programme)):
        fault += f", of which the log has used {spent:.15g}"
    if problem.time_left is not None:
        fault += f", and a duration of {programme.max_duration:.15g}"
    enough = f" to at least {spent + least:.15g}" if least > float(problem.cost_limit) else ""
    return InputError(fault, f"Raise the budget{enough}.", "requirement.budget")


def _out_of_time(programme: Programme, problem: TestMix, deadline: Deadline) -> InputError:
    """What does not fit in max_duration."""
    limit, spent = f"{programme.max_duration:.15g}", float(time_spent(programme))
    if not problem.in_time(problem.fewest):
        least = spent + float(problem.duration(problem.fewest))
        fault = f"the runs that min_tests asks for bring the duration to {least:.15g}, over {limit}"
        return InputError(fault, "Raise max_duration, or lower min_tests.", _DURATION)
    deadline = Deadline(min(deadline.remaining, _EXPLAINING_SECONDS))
    names = listed([standing.name for standing in _conflict(problem, deadline.share(0.5))])
    fault = f"{names} cannot reach the requirement within a duration of {limit}"
    if spent:
        fault += f", of which the log has used {spent:.15g}"
    least = best_plan(replace(problem, time_left=None, minimise="duration"), deadline).floor
    is_known = float(problem.time_left or 0) < least < math.inf
    enough = f" to at least {spent + least:.15g}" if is_known else ""
    return InputError(fault, f"Raise max_duration{enough}.", _DURATION)


def _conflict(problem: TestMix, deadline: Deadline) -> list[Standing]:
    """Parameters that cannot all pass in time: as few as can be shown before the deadline."""
    if alone := problem.failing(problem.caps()):
        return alone
    kept = problem.failing(problem.fewest)
    for standing in kept[::-1]:
        if deadline.passed:
            break
        rest = [other for other in kept if other is not standing]
        if best_plan(replace(problem, standings=tuple(rest)), deadline).floor == math.inf:
            kept = rest
    return kept


def breaches(programme: Programme, problem: TestMix, runs: Runs) -> Iterator[str]:
    """Each limit that these further runs break."""
    for kind, name in enumerate(programme.test_types):
        if runs[kind] < problem.fewest[kind]:
            yield f"The plan has fewer runs of {name} than its min_tests."
        if runs[kind] > problem.most[kind]:
            yield f"The plan has more runs of {name} than its max_tests."
    if not problem.in_time(runs):
        yield "The plan takes longer than max_duration."
    if not problem.in_cost(runs):
        yield "The plan costs more than the budget allows."


def log_overruns(programme: Programme) -> Iterator[str]:
    """Each limit that the log has already broken. What is done cannot be planned away."""
    for name, runs in logged_runs(programme).items():
        most = programme.test_types[name].max_tests
        if most is not None and runs > most:
            yield f"The log already has more runs of {name} than its max_tests."
    if programme.max_duration is not None and time_spent(programme) > exact(programme.max_duration):
        yield "The log has already taken longer than max_duration."
