"""A programme's plan in words and tables."""

import math
from collections.abc import Iterator, Sequence

from surebound._model.notice import Notice, Setting, aside, joined
from surebound._model.numbers import bound, counted, percent, plain, up
from surebound._model.programme import logged_runs
from surebound._model.study import listed
from surebound._planning.programme.pairs import PairResult
from surebound._planning.programme.result import ProgrammePlan, Variation
from surebound._views.summary import Summary, Table

_MOST_PAIR_JUDGEMENTS = 20


def summarise(plan: ProgrammePlan) -> Summary:
    return Summary(
        headline(plan),
        [
            " ".join(money(plan)),
            runs_table(plan),
            parameters_table(plan),
            *pairs(plan, [pair for pair in plan._pairs if pair.failures or pair.fix]),
            guarantee(plan),
            *plan.notes,
            *sensitivity(plan),
        ],
    )


def headline(plan: ProgrammePlan) -> str:
    more = " more" if plan._programme.log else ""
    best, amount = "cheapest", f"costs {plain(plan.cost)}{more}"
    if plan.minimise == "duration":
        link = "," if plan._evaluated else " and"
        best, amount = "shortest", f"takes {plain(plan.duration)}{more}{link} {amount}"
    over = " It is over budget." if plan.within_budget is False else ""
    if plan._evaluated:
        if short := [name for name, need in plan.requirements.items() if not need._met]:
            return f"This plan {amount} and falls short for {listed(short)}.{over}"
        but = ", but it breaks a limit" if plan.gap is None else ""
        return f"This plan {amount} and meets every requirement{but}.{over}"
    runs = sum(plan.additional.values())
    if not runs:
        return f"The log already meets every requirement.{over}"
    size = f"{amount}, in {counted(runs, 'run')}"
    if plan.optimal:
        return f"The {best} plan {size} (proved optimal).{over}"
    return f"The best plan found {size} (not proved optimal).{over}"


def money(plan: ProgrammePlan) -> Iterator[str]:
    yield from _against_the_best(plan)
    whole = plain(plan.spent + plan.cost)
    if plan._programme.log:
        yield f"The log has cost {plain(plan.spent)}, which makes {whole} in all."
        if plan.restart_cost is not None:
            restart = _span(plan._restart_floor, plan.restart_cost)
            which = "A" if plan.minimise == "cost" else "The cheapest"
            yield f"{which} restart from nothing would cost {restart}."
        elif plan._restart_floor == math.inf:
            yield "A restart from nothing could not meet the requirements."
    if plan.budget is not None:
        budget = f"the budget of {plain(plan.budget)}"
        if plan._budget_lost:
            can = "can no longer" if plan._programme.log else "cannot"
            least = plain(plan.spent + plan.cost_lower_bound)
            yield f"The programme {can} finish within {budget}: it needs at least {least}."
        else:
            yield f"A total of {whole} is {'within' if plan.within_budget else 'over'} {budget}."
    if duration := plan._time_spent + plan.duration:
        limit = plan._programme.max_duration
        allowed = "" if limit is None else f", of {plain(limit)} allowed"
        yield f"The total duration is {plain(duration)}{allowed}."


def _against_the_best(plan: ProgrammePlan) -> Iterator[str]:
    by_cost, best = plan.minimise == "cost", plan.optimum
    verb = "costs" if by_cost else "takes"
    floor = plan.cost_lower_bound if by_cost else plan.duration_lower_bound or 0.0
    least = getattr(best or plan, plan.minimise)
    if best and plan.optimal:
        cheaper = f", but one as short costs {plain(best.cost)}" if best.saving > 0 else ""
        yield f"No plan {verb} less{'' if by_cost else cheaper}."
    elif best:
        name = "The optimum" if least <= floor else "The best plan found"
        saving = f", and saves {plain(best.saving)}" if best.saving > 0 else ""
        money = saving if by_cost else f" and costs {plain(best.cost)}"
        yield f"{name} {verb} {plain(least)}{money}."
    if plan.gap and least > floor:
        yield f"No plan {verb} less than {plain(floor)}, a gap of {up(100 * plan.gap, 2)}%."


def runs_table(plan: ProgrammePlan) -> Table:
    kinds, logged = plan._programme.test_types, bool(plan._programme.log)
    columns = {"test type": list(kinds), "cost a run": [plain(k.cost) for k in kinds.values()]}
    if logged:
        columns["logged"] = [plain(runs) for runs in logged_runs(plan._programme).values()]
    columns["more runs" if logged else "runs"] = [plain(n) for n in plan.additional.values()]
    with_setup = any(kind.setup_cost for kind in kinds.values())
    columns["cost with set-up" if with_setup else "cost"] = [plain(c) for c in plan._costs.values()]
    if plan.minimise == "duration":
        columns["duration"] = [plain(duration) for duration in plan._durations.values()]
    if plan.optimum:
        columns["best runs"] = [plain(runs) for runs in plan.optimum.additional.values()]
    return _table(columns)


def parameters_table(plan: ProgrammePlan) -> Table:
    needs = plan.requirements.values()
    columns = {
        "parameter": list(plan.requirements),
        "required": [plain(need.reliability) for need in needs],
        "confidence": [_confidence(plan, name) for name in plan.requirements],
    }
    if plan._programme.log:
        columns["bound now"] = [bound(value) for value in plan.current_bounds.values()]
        columns["met now"] = ["yes" if need._met_now else "no" for need in needs]
    columns["bound after plan"] = [bound(value) for value in plan.bounds.values()]
    if plan._evaluated:
        columns["met"] = ["yes" if need._met else "no" for need in needs]
    columns["consumer's risk"] = [up(risk, 3) for risk in plan.consumer_risk.values()]
    return _table(columns)


def _confidence(plan: ProgrammePlan, name: str) -> str:
    """The significance rule takes each pair at its own confidence, and detection the highest."""
    highest = percent(plan.requirements[name].confidence)
    levels = {pair.confidence for pair in plan._pairs if pair.parameter == name}
    if plan.rule == "significance" and len(levels) > 1:
        return f"{percent(min(levels))} to {highest}"
    return highest


def pairs(plan: ProgrammePlan, shown: Sequence[PairResult]) -> list[str | Table]:
    """A sentence, and both limits of each of these pairs. Nothing if there are none."""
    if not shown:
        return []
    columns = {
        "parameter": [pair.parameter for pair in shown],
        "test type": [pair.test_type for pair in shown],
        "runs": [plain(pair.runs) for pair in shown],
        "failures": [plain(pair.failures) for pair in shown],
        "confidence": [percent(pair.confidence) for pair in shown],
        "lower": [bound(pair.lower_bound) for pair in shown],
        "upper": [up(pair.upper_bound) for pair in shown],
    }
    fixes = any(pair.fix for pair in shown)
    if fixes and plan.rule == "significance":
        columns["fix"] = [pair.fix or "-" for pair in shown]
        columns["ceiling"] = [plain(pair.ceiling) if pair.ceiling else "-" for pair in shown]
        columns["credited"] = [bound(pair.credited or 0) for pair in shown]
    when = " after the plan" if any(plan.additional.values()) else ""
    since = " since its last fix" if fixes else ""
    lead = f"One-sided Clopper-Pearson limits{when}, from each type's own runs{since}:"
    return [lead, _table(columns, "ll")]


def guarantee(plan: ProgrammePlan) -> str:
    """What the bounds and the risks do and do not promise."""
    fixes = any(entry.fixed for entry in plan._programme.log)
    sentences = [
        "The bounds assume that no further run fails." if any(plan.additional.values()) else "",
        "The consumer's risk is the chance that a parameter at exactly its required reliability "
        f"would do this well{' in the runs since its last fix' if fixes else ''}.",
    ]
    if plan.rule == "detection":
        sentences.append(
            "Under the detection rule, each bound is a confidence bound for its own parameter, "
            "provided that no significance is overstated."
        )
    else:
        sentences.append(
            "The significance rule is an engineering convention, not a confidence bound."
        )
        needs = plan.requirements.items()
        if risky := [n for n, need in needs if need._met and plan.consumer_risk[n] > need._alpha]:
            template = "It passes {subject} at more than the nominal risk, which {} does not allow."
            sentences.append(Notice(template, Setting("rule", "detection"), subject=listed(risky)))
        verified = [pair for pair in plan._pairs if pair.fix == "verified" and pair.credited]
        if verified:
            where = listed([f"{pair.parameter} in {pair.test_type}" for pair in verified])
            sentences.append(
                f"By verify_with, {where} keeps the credit for runs made before the fix, with no "
                "run of that type since. The consumer's risk gives no such credit."
            )
    return joined(sentences)


def sensitivity(plan: ProgrammePlan) -> list[str | Table]:
    """A sentence, and a row for each judgement. Nothing where no runs are needed either way."""
    if all(variation._range[1] == 0 for variation in plan.sensitivity):
        return []
    judgements: dict[tuple[str, str, str | None], list[Variation]] = {}
    for v in plan.sensitivity:
        judgements.setdefault((v.quantity, v.name, v.applies_to), []).append(v)
    of_pairs = [key for key in judgements if key[2] is not None]
    of_pairs.sort(key=lambda key: _effect(plan, judgements[key]), reverse=True)
    left_out = set(of_pairs[_MOST_PAIR_JUDGEMENTS:])
    rows = [_judgement_row(sides) for key, sides in judgements.items() if key not in left_out]
    least = f"further {plan.minimise}" if plan._programme.log else plan.minimise
    parts: list[str | Table] = [
        f"The least {least} if one judgement is a little lower or higher:",
        Table(("judgement", "stated", "lower", plan.minimise, "higher", plan.minimise), rows),
    ]
    if left_out:
        parts.append(
            f"Of {len(of_pairs):,} judgements of single pairs, these are the "
            f"{_MOST_PAIR_JUDGEMENTS} with the most effect found. The JSON has them all."
        )
    if not all(variation.optimal for variation in plan.sensitivity):
        advice = aside(" A longer {} narrows them.", Setting("sensitivity_time"))
        parts.append("Each range is proved." + advice)
    return parts


def _effect(plan: ProgrammePlan, sides: list[Variation]) -> tuple[float, float]:
    """How far a judgement is proved to move the optimum, and how far it moved the plans found."""
    base: float = getattr(plan.optimum or plan, plan.minimise)
    ranges = [variation._range for variation in sides]
    rise = sum(max(floor - base, 0) for floor, _ in ranges)
    moves = [found - base for _, found in ranges if found is not None]
    return rise - sum(min(move, 0) for move in moves), sum(map(abs, moves))


def _judgement_row(sides: list[Variation]) -> list[str]:
    first = sides[0]
    where = "" if first.applies_to is None else f" for {first.applies_to}"
    row = [f"{first.quantity} of {first.name}{where}", plain(first.stated), "", "", "", ""]
    for variation in sides:
        column = 2 if variation.value < variation.stated else 4
        row[column : column + 2] = plain(variation.value), _varied(variation)
    return row


def _varied(variation: Variation) -> str:
    floor, found = variation._range
    if found is not None:
        return _span(floor, found)
    return "no plan" if variation.optimal else f"{plain(floor)} or more"


def _span(floor: float, cost: float) -> str:
    return plain(cost) if floor >= cost else f"{plain(floor)} to {plain(cost)}"


def _table(columns: dict[str, list[str]], align: str = "") -> Table:
    return Table(list(columns), list(zip(*columns.values(), strict=True)), align)
