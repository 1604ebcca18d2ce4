"""The words for a system's test plan."""

import math

from surebound._planning.plan.result import Line, Plan
from surebound._views import numbers
from surebound._views.assessment import provided
from surebound._views.summary import Summary, Table


def summarise(plan: Plan) -> Summary:
    notes = " ".join(plan.notes)
    condition = provided(plan._conditions)
    if not plan.additional and not plan.system_trials:
        headline = f"No more tests are needed: {_requirement(plan)} is already met{condition}."
        return Summary(headline, [f"The results in hand give {_bound(plan)}.", notes])
    kind = "Cheapest plan" if plan.optimal else "Best plan found"
    if plan.method == "pavlov":
        kind = "Pavlov-Tedeluri plan"
    tests = f"further tests costing {_cost(plan.cost)}"
    headline = f"{kind}: {tests} show {_requirement(plan)}{condition}."
    return Summary(headline, [_table(plan), _outcome(plan), _saving(plan), notes])


def _requirement(plan: Plan) -> str:
    if plan.floor:
        return f"{plan.reliability} by the floor rule"
    return f"{plan.reliability} at {numbers.percent(plan.confidence)} confidence"


def _bound(plan: Plan) -> str:
    value = numbers.bound(math.exp(-plan._claimed_hazard), -math.expm1(-plan._claimed_hazard))
    mission = f" for a mission of {numbers.plain(t)}" if (t := plan.mission_time) else ""
    if fails := numbers.failure_probability(plan._claimed_hazard):
        value += f" (failure probability at most {fails})"
    return f"a lower bound of {value}{mission} ({plan.guarantee})"


def _cost(cost: float) -> str:
    """Rounded up to two decimals, or to four digits if it is small."""
    return numbers.up(cost, min(max(len(f"{cost:.0f}") + 2, 4), 14))


def _table(plan: Plan) -> Table:
    entries = [
        (name, line, plan.additional.get(name, 0), _even(plan, name, line))
        for name, line in plan._lines.items()
    ]
    if plan.system_trials:
        entries.append(("(whole system)", plan._system, plan.system_trials, "-"))
    rows = [
        [
            name,
            numbers.down(line.in_hand, 6),
            _amount(amount, line),
            _cost(amount * line.price),
            even,
        ]
        for name, line, amount, even in entries
    ]
    headings = ["component", "in hand", "further tests", "cost", "even split"]
    width = len(headings) - (plan.even_split is None)
    return Table(headings[:width], [row[:width] for row in rows])


def _even(plan: Plan, name: str, line: Line) -> str:
    amount = plan.even_split.additional.get(name, 0) if plan.even_split else 0
    return _amount(amount, line)


def _amount(amount: float, line: Line) -> str:
    if not amount:
        return "-"
    if line.duration:
        units = numbers.counted(round(amount / line.duration), "unit")
        return f"{units} for {numbers.plain(line.duration)} each"
    return f"{numbers.plain(amount)} exposure" if line.timed else numbers.counted(amount, "trial")


def _outcome(plan: Plan) -> str:
    outcome = f"If all of them pass, the exact method gives {_bound(plan)}."
    if plan.allow_failures:
        failures = numbers.counted(plan.allow_failures, "failure")
        outcome = (
            f"The plan passes with up to {failures}, in any of these tests. At worst the exact "
            f"method gives {_bound(plan)}."
        )
    if plan.optimal:
        divisible = any(plan._lines[name].timed for name in plan.additional)
        return f"{outcome} No cheaper plan does{', to within 0.1%' if divisible else ''}."
    if plan.method == "pavlov":
        return (
            f"{outcome} This is the cheapest point on the published frontier; --method exact "
            "usually needs less."
        )
    if plan._with_failures:
        return f"{outcome} With failures, past or allowed, the plan is not proved the cheapest."
    return f"{outcome} The plan is not proved the cheapest."


def _saving(plan: Plan) -> str:
    if plan.even_split is None:
        return ""
    even = plan.even_split.cost
    if math.isclose(even, plan.cost, rel_tol=1e-3):
        return "Splitting the requirement evenly among the elements would cost the same."
    split = f"Splitting the requirement evenly among the elements would cost {_cost(even)}"
    if even < plan.cost:
        return f"{split}, but separate bounds on the elements do not show the system's."
    saving = even - plan.cost
    return f"{split}. This plan saves {numbers.down(saving, 6)} ({int(100 * saving / even)}%)."
