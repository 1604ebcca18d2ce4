"""`programme`: finds the plan, and the figures that go with it, within one time limit."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from surebound._model import checks
from surebound._model.errors import InputError, located, shown, suggestion
from surebound._model.notice import Setting, aside, joined
from surebound._model.programme import DEFAULT_SENSITIVITY_TIME, OBJECTIVES, RULES, Programme
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, report_progress
from surebound._model.study import listed
from surebound._planning.programme import obstacles
from surebound._planning.programme.comparison import disagreement
from surebound._planning.programme.detection import consumer_risk
from surebound._planning.programme.pairs import PairResult, pair_results
from surebound._planning.programme.problem import TestMix, exact, money_spent, pose, time_spent
from surebound._planning.programme.result import Optimum, ProgrammePlan, Requirement, Variation
from surebound._planning.programme.search import Found, best_plan
from surebound._planning.programme.sensitivity import variations
from surebound._planning.programme.standing import Runs
from surebound._planning.programme.ties import Choice, first_best


def programme(
    programme: Programme,
    *,
    rule: str = "significance",
    minimise: str = "cost",
    evaluate: Mapping[str, int] | None = None,
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    sensitivity_time: float = DEFAULT_SENSITIVITY_TIME,
) -> ProgrammePlan:
    """The cheapest further runs of each type of test that meet every parameter's requirement.

    The significance rule is that of Tsarev and others (2019), doi:10.21515/1990-4665-146-002. It
    is an engineering convention. The detection rule holds the consumer's risk to 1 − confidence.

    Args:
        programme: The types of test, the requirements and the log.
        rule: "significance" or "detection".
        minimise: "cost", or "duration" for the shortest plan that keeps to the budget.
        evaluate: Further runs of your own choice, by type, to score against the optimum.
        reliability: Wins over the programme's, but not over a parameter's own.
        confidence: Likewise.
        time_limit: Seconds after which the best plan so far is the answer.
        sensitivity_time: How many of those may go on varying the significances and ceilings.

    Raises:
        InputError: On bad input or, without `evaluate`, where there is no plan.

    Example:
        >>> import surebound
        >>> flight = surebound.TestType(cost=5, significance=1, parameters=["thrust"])
        >>> surebound.programme(surebound.Programme({"flight": flight}, reliability=0.9)).additional
        {'flight': 22}
    """
    deadline = Deadline(checks.positive(time_limit, "time_limit"))
    sensitivity_time = checks.non_negative(sensitivity_time, "sensitivity_time")
    checks.choice(rule, "rule", RULES)
    checks.choice(minimise, "minimise", OBJECTIVES)
    programme = _overridden(programme, reliability, confidence)
    own = None if evaluate is None else _own_runs(programme, evaluate)
    with located(file=programme._origin.file):
        if minimise == "duration" and not any(k.duration for k in programme.test_types.values()):
            remedy = "Give each type the duration of one run, or minimise the cost."
            raise InputError("no type of test has a duration", remedy, "test_types")
        problem = pose(programme, rule, minimise)
        work = _work_out(programme, rule, problem, deadline, sensitivity_time)
        runs = own or work.choice.best.runs
        if runs is None:
            raise _refusal(programme, work)
    return _answer(programme, rule, problem, work, runs, evaluated=own is not None)


@dataclass(frozen=True)
class _Work:
    choice: Choice
    obstacle: InputError | None
    disagreement: str
    restart_cost: float | None
    restart_floor: float
    sensitivity: tuple[Variation, ...]


def _work_out(
    programme: Programme, rule: str, problem: TestMix, deadline: Deadline, sensitivity_time: float
) -> _Work:
    """The plan comes first, and leaves a little time for the rest even if it cannot finish."""
    report_progress("Finding the best plan")
    choice = Choice(Found(None, math.inf), math.inf, ties_broken=True)
    obstacle = obstacles.out_of_reach(programme, problem)
    if obstacle is None:
        choice = first_best(problem, deadline.share(0.75 if programme.log else 0.9))
        if choice.best.floor == math.inf:
            obstacle = obstacles.over_limit(programme, problem, deadline)
    best = choice.best
    report_progress("Trying the other rule")
    remark = disagreement(programme, problem, best, deadline.share(0.3))
    if obstacle and remark:
        obstacle.remedy, remark = joined([obstacle.remedy, remark]), ""
    afresh, restart = problem, best
    if programme.log:
        report_progress("Costing a restart")
        afresh, restart = pose(replace(programme, log=()), rule), Found(None, math.inf)
        if obstacles.out_of_reach(programme, afresh) is None:
            restart = best_plan(afresh, deadline.share(0.8))
    elif problem.minimise == "duration":  # There is nothing to restart, and no least cost to hand.
        restart = Found(None, 0.0)
    restart_cost = None if restart.runs is None else float(afresh.cost(restart.runs))
    sensitivity = []
    if best.runs is not None and sensitivity_time:
        deadline = Deadline(min(sensitivity_time, deadline.remaining))
        sensitivity = variations(programme, rule, problem, best, deadline)
    return _Work(choice, obstacle, remark, restart_cost, restart.floor, tuple(sensitivity))


def _answer(
    programme: Programme, rule: str, problem: TestMix, work: _Work, runs: Runs, *, evaluated: bool
) -> ProgrammePlan:
    names, none, judge = list(programme.test_types), [0] * len(runs), problem.rule
    cost, spent, value = problem.cost(runs), money_spent(programme), float(problem.value(runs))
    best, floor, by_cost = work.choice.best.runs, work.choice.best.floor, problem.minimise == "cost"
    breaches = list(obstacles.breaches(programme, problem, runs))
    valid = not breaches and not problem.failing(runs)
    if valid and (best is None or value < float(problem.value(best))):  # Time ran out.
        best, floor = runs, min(floor, value)
    pairs = tuple(pair_results(problem, runs))
    upper_bounds: dict[str, dict[str, float]] = {s.name: {} for s in problem.standings}
    for pair in pairs:
        upper_bounds[pair.parameter][pair.test_type] = pair.upper_bound
    left = None if programme.budget is None else exact(programme.budget) - spent
    return ProgrammePlan(
        title=programme.title,
        rule=rule,
        minimise=problem.minimise,
        requirements=_requirements(problem, runs),
        additional=dict(zip(names, runs, strict=True)),
        cost=float(cost),
        duration=float(problem.duration(runs)),
        spent=float(spent),
        restart_cost=work.restart_cost,
        budget=programme.budget,
        within_budget=None if left is None else cost <= left,
        current_bounds={s.name: judge.bound(s, none) for s in problem.standings},
        bounds={s.name: judge.bound(s, runs) for s in problem.standings},
        upper_bounds=upper_bounds,
        consumer_risk={s.name: consumer_risk(s, runs) for s in problem.standings},
        met=valid and (left is None or cost <= left),
        optimal=valid and value <= floor,
        cost_lower_bound=floor if by_cost else work.choice.cost_floor,
        duration_lower_bound=None if by_cost else floor,
        gap=(1 - floor / value if value else 0.0) if valid else None,
        optimum=_optimum(names, problem, best, runs) if evaluated and best else None,
        sensitivity=work.sensitivity,
        notes=(*filter(None, [work.disagreement]), *programme._origin.notes),
        _sources=programme._origin.sources,
        warnings=(*breaches, *_warnings(programme, problem, work), *_doubts(pairs)),
        _programme=programme,
        _evaluated=evaluated,
        _costs={
            name: float(problem.prices[j] * runs[j] + (problem.setups[j] if runs[j] else 0))
            for j, name in enumerate(names)
        },
        _durations={name: float(problem.durations[j] * runs[j]) for j, name in enumerate(names)},
        _pairs=pairs,
        _disagreement=work.disagreement,
        _time_spent=float(time_spent(programme)),
        _restart_floor=work.restart_floor,
        _budget_lost=by_cost and left is not None and float(left) < floor < math.inf,
    )


def _requirements(problem: TestMix, runs: Runs) -> dict[str, Requirement]:
    return {
        standing.name: Requirement(
            reliability=standing.reliability,
            confidence=standing.confidence,
            _alpha=standing.alpha,
            _met_now=problem.rule.passes(standing, [0] * len(runs)),
            _met=problem.rule.passes(standing, runs),
        )
        for standing in problem.standings
    }


def _optimum(names: list[str], problem: TestMix, best: Runs, own: Runs) -> Optimum:
    return Optimum(
        additional=dict(zip(names, best, strict=True)),
        cost=float(problem.cost(best)),
        duration=float(problem.duration(best)),
        saving=float(problem.cost(own) - problem.cost(best)),
    )


def _warnings(programme: Programme, problem: TestMix, work: _Work) -> Iterator[str]:
    yield from programme._origin.warnings
    yield from obstacles.log_overruns(programme)
    instant = [name for name, kind in programme.test_types.items() if not kind.duration]
    if instant and problem.minimise == "duration":
        yield f"No duration is given for {listed(instant)}, so such runs are taken as instant."
    if work.obstacle:
        yield f"No plan can pass. {work.obstacle.problem}. " + work.obstacle.remedy
    elif not work.choice.best.optimal:
        least = f"the least {problem.minimise}"
        yield f"The search stopped before it proved {least}. Raise the time limit."
    elif not work.choice.ties_broken:
        tie = "cost the same" if problem.minimise == "cost" else "be as short, and cost less"
        yield f"The search stopped while breaking ties. Another plan may {tie}."
    if programme.log and work.restart_floor not in (work.restart_cost, math.inf):
        yield "The search stopped before it proved the least cost of a restart."


def _doubts(pairs: tuple[PairResult, ...]) -> Iterator[str]:
    for pair in pairs:
        if pair._doubted and pair.fix == "verified" and pair.credited:
            yield (
                f"{pair.parameter} has failed again since its fix after {pair.test_type}, which "
                "still counts as verified. If it is the same fault, remove verify_with."
            )


def _refusal(programme: Programme, work: _Work) -> InputError:
    if work.obstacle is None:
        remedy = "Raise the time limit, or loosen the limits in [requirement]."
        return InputError("the search stopped before it found a plan that fits", remedy)
    if programme.log:
        no_runs = Setting("evaluate", 0, next(iter(programme.test_types)))
        work.obstacle.remedy += aside(" To see where the log stands, pass {}.", no_runs)
    return work.obstacle


def _overridden(
    programme: Programme, reliability: float | str | None, confidence: float | str | None
) -> Programme:
    if not isinstance(programme, Programme):
        remedy = "Read a file with surebound.load_programme first."
        raise InputError(f"{shown(programme)} is not a programme", remedy)
    if reliability is not None:
        programme = replace(programme, reliability=checks.probability(reliability, "reliability"))
    if confidence is not None:
        programme = replace(programme, confidence=checks.probability(confidence, "confidence"))
    warnings = list(programme._origin.warnings)
    for key, given in (("reliability", reliability), ("confidence", confidence)):
        own = [name for name, parameter in programme.parameters.items() if getattr(parameter, key)]
        if own and given is not None:
            warnings.append(f"The {key} given does not replace the one set for {listed(own)}.")
    return replace(programme, _origin=replace(programme._origin, warnings=tuple(warnings)))


def _own_runs(programme: Programme, evaluate: Mapping[str, int]) -> Runs:
    for name in checks.table(evaluate, "evaluate"):
        if name not in programme.test_types:
            remedy = suggestion(name, programme.test_types)
            raise InputError(f"{shown(name)} is not a type of test", remedy, "evaluate")
    return [checks.count(evaluate.get(n, 0), f"evaluate.{n}") for n in programme.test_types]
