"""A programme's plan in words and tables."""

import math
from collections.abc import Iterator

from surebound._model.programme import logged_runs
from surebound._model.study import listed
from surebound._planning.programme.result import ProgrammePlan, Variation
from surebound._views.numbers import bound, counted, percent, plain, up
from surebound._views.summary import Summary, Table


def summarise(plan: ProgrammePlan) -> Summary:
    return Summary(
        headline(plan),
        [
            " ".join(money(plan)),
            runs_table(plan),
            parameters_table(plan),
            guarantee(plan),
            *sensitivity(plan),
            *plan.notes,
        ],
    )


def headline(plan: ProgrammePlan) -> str:
    cost = plain(plan.cost) + (" more" if plan._programme.log else "")
    over = " It is over budget." if plan.within_budget is False else ""
    if plan._evaluated:
        if short := [name for name, need in plan.requirements.items() if not need._met]:
            return f"This plan costs {cost} and falls short for {listed(short)}.{over}"
        but = ", but it breaks a limit" if plan.gap is None else ""
        return f"This plan costs {cost} and meets every requirement{but}.{over}"
    runs = sum(plan.additional.values())
    if not runs:
        return f"The log already meets every requirement.{over}"
    size = f"{cost}, in {counted(runs, 'run')}"
    if plan.optimal:
        return f"The cheapest plan costs {size} (proved optimal).{over}"
    return f"The best plan found costs {size} (not proved optimal).{over}"


def money(plan: ProgrammePlan) -> Iterator[str]:
    yield from _against_optimum(plan)
    whole = plain(plan.spent + plan.cost)
    if plan._programme.log:
        yield f"The log has cost {plain(plan.spent)}, which makes {whole} in all."
        if plan.restart_cost is not None:
            restart = _span(plan._restart_floor, plan.restart_cost)
            yield f"A restart from nothing would cost {restart}."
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


def _against_optimum(plan: ProgrammePlan) -> Iterator[str]:
    floor, best = plan.cost_lower_bound, plan.optimum
    if best and plan.optimal:
        yield "No plan costs less."
    elif best:
        name = "The optimum" if best.cost <= floor else "The best plan found"
        saving = f", and saves {plain(best.saving)}" if best.saving > 0 else ""
        yield f"{name} costs {plain(best.cost)}{saving}."
    if plan.gap and (best.cost if best else plan.cost) > floor:
        yield f"No plan costs less than {plain(floor)}, a gap of {up(100 * plan.gap, 2)}%."


def runs_table(plan: ProgrammePlan) -> Table:
    kinds, logged = plan._programme.test_types, bool(plan._programme.log)
    columns = {"test type": list(kinds), "cost a run": [plain(k.cost) for k in kinds.values()]}
    if logged:
        columns["logged"] = [plain(runs) for runs in logged_runs(plan._programme).values()]
    columns["more runs" if logged else "runs"] = [plain(n) for n in plan.additional.values()]
    with_setup = any(kind.setup_cost for kind in kinds.values())
    columns["cost with set-up" if with_setup else "cost"] = [plain(c) for c in plan._costs.values()]
    if plan.optimum:
        columns["best runs"] = [plain(runs) for runs in plan.optimum.additional.values()]
    return _table(columns)


def parameters_table(plan: ProgrammePlan) -> Table:
    needs = plan.requirements.values()
    columns = {
        "parameter": list(plan.requirements),
        "required": [plain(need.reliability) for need in needs],
        "confidence": [percent(need.confidence) for need in needs],
    }
    if plan._programme.log:
        columns["bound now"] = [bound(value) for value in plan.current_bounds.values()]
        columns["met now"] = ["yes" if need._met_now else "no" for need in needs]
    columns["bound after plan"] = [bound(value) for value in plan.bounds.values()]
    if plan._evaluated:
        columns["met"] = ["yes" if need._met else "no" for need in needs]
    columns["consumer's risk"] = [up(risk, 3) for risk in plan.consumer_risk.values()]
    return _table(columns)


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
            sentences.append(
                f"It passes {listed(risky)} at more than the nominal risk, which --rule "
                "detection does not allow."
            )
    return " ".join(filter(None, sentences))


def sensitivity(plan: ProgrammePlan) -> list[str | Table]:
    """A sentence, and a row for each judgement. Nothing where no runs are needed either way."""
    if all(variation.cost == 0 for variation in plan.sensitivity):
        return []
    rows: dict[tuple[str, str], list[str]] = {}
    for variation in plan.sensitivity:
        label = f"{variation.quantity} of {variation.name}"
        blank = [label, plain(variation.stated), "", "", "", ""]
        row = rows.setdefault((variation.quantity, variation.name), blank)
        column = 2 if variation.value < variation.stated else 4
        row[column : column + 2] = plain(variation.value), _varied_cost(variation)
    further = " further" if plan._programme.log else ""
    lead = f"The least{further} cost if one judgement is a little lower or higher:"
    parts: list[str | Table] = [
        lead,
        Table(("judgement", "stated", "lower", "cost", "higher", "cost"), list(rows.values())),
    ]
    if not all(variation.optimal for variation in plan.sensitivity):
        parts.append("Each range is proved. A longer --sensitivity-time narrows them.")
    return parts


def _varied_cost(variation: Variation) -> str:
    if variation.cost is not None:
        return _span(variation.cost_lower_bound, variation.cost)
    return "no plan" if variation.optimal else f"{plain(variation.cost_lower_bound)} or more"


def _span(floor: float, cost: float) -> str:
    return plain(cost) if floor >= cost else f"{plain(floor)} to {plain(cost)}"


def _table(columns: dict[str, list[str]]) -> Table:
    return Table(list(columns), list(zip(*columns.values(), strict=True)))
