"""The words for a system's test plan."""

import math
from itertools import compress

from surebound._model.study import listed
from surebound._planning.plan.result import Line, Plan
from surebound._views import numbers
from surebound._views.assessment import provided
from surebound._views.summary import Summary, Table

_WIDE_GAP = 0.05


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
    parts: list[str | Table] = [
        _table(plan),
        _outcome(plan),
        _passing(plan),
        _cheapness(plan),
        notes,
    ]
    return Summary(headline, parts)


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


def chance(risk: float) -> str:
    """The chance of passing, rounded down."""
    permille = math.floor(round(1000 * (1 - risk), 9))
    return f"{permille / 10:g}%" if permille else "under 0.1%"


def _cost(cost: float) -> str:
    """Rounded up to two decimals, or to four digits if it is small."""
    return numbers.up(cost, min(max(len(f"{cost:.0f}") + 2, 4), 14))


def _table(plan: Plan) -> Table:
    alone = plan.failures_alone
    entries = [
        (name, line, plan.additional.get(name, 0), alone.get(name, 0), _even(plan, name, line))
        for name, line in plan._lines.items()
    ]
    if plan.system_trials:
        whole = plan._system, plan.system_trials, plan._system_failures_alone
        entries.append(("(whole system)", *whole, "-"))
    rows = [
        [
            name,
            numbers.down(line.in_hand, 6),
            _amount(amount, line),
            _cost(amount * line.price),
            str(alone) if amount else "-",
            even,
        ]
        for name, line, amount, alone, even in entries
    ]
    headings = ["component", "in hand", "further tests", "cost", "may fail alone", "even split"]
    shown = [*[True] * 4, _any_may_fail(plan), plan.even_split is not None and not _is_wide(plan)]
    return Table(list(compress(headings, shown)), [list(compress(row, shown)) for row in rows])


def _any_may_fail(plan: Plan) -> bool:
    return any(plan.failures_alone.values()) or plan._system_failures_alone > 0


def _is_wide(plan: Plan) -> bool:
    return plan.gap > _WIDE_GAP and plan.method != "pavlov"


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
    gives = f"the {'sequential' if plan.method == 'sequential' else 'exact'} method gives"
    gives, allowed = f"{gives} {_bound(plan)}", plan.allow_failures
    outcome = f"If all of them pass, {gives}."
    if plan._for_risk:
        outcome = f"With the worst results that the plan counts on passing, {gives}."
    elif allowed:
        if isinstance(allowed, int):
            failures = f"{numbers.counted(allowed, 'failure')}, in any of these tests"
        else:
            each = [f"{numbers.counted(count, 'failure')} of {x}" for x, count in allowed.items()]
            failures = f"{listed(each)}{', all at once' * (len(each) > 1)}"
        outcome = f"The plan passes with up to {failures}. At worst {gives}."
    if _any_may_fail(plan):
        outcome += (
            ' A component may have the failures under "may fail alone" if no other has any. '
            "Where several fail, enter the results and let assess decide."
        )
    if units := [x for x, n in plan.failures_alone.items() if n and plan._lines[x].duration]:
        outcome += (
            f" A unit of {listed(units)} that fails must be repaired, as old as it was, and run to "
            "the end. If it cannot be, run one more in its place, which the cost and the chance of "
            "passing leave out."
        )
    return outcome


def _passing(plan: Plan) -> str:
    basis = plan._basis
    if plan.producer_risk is None:
        return (
            f"To get its chance of passing, give expected for {listed(list(basis.unknown))}: the "
            "reliability for one mission that the designers expect."
        )
    sources = [f"expected for {listed(list(basis.expected))}"] * bool(basis.expected)
    sources += [f"the estimate for {listed(list(basis.estimated))}"] * bool(basis.estimated)
    if len(sources) == 1:
        sources = ["each component's " + ("expected reliability" if basis.expected else "estimate")]
    share = chance(plan.producer_risk)
    sequential = plan.method == "sequential"
    words = (
        f"Its chance of passing{' in this round' * sequential} is "
        f"{share if share.startswith(('under', '100')) else f'at least {share}'}"
        f"{', by ' * bool(sources)}{', and by '.join(sources)}."
    )
    if basis.open_shape:
        words += (
            f" It supposes that the runs of {listed(list(basis.open_shape))} are no more severe "
            "than the bound credits. Steeper wear would fail more units, and the chance may then "
            "be far lower."
        )
    if basis.never_failed:
        words += (
            " That is too hopeful, since an estimate from no failures is 1: give expected for "
            f"{listed(list(basis.never_failed))}."
        )
    if plan.producer_risk > 0.5 and not plan._for_risk:
        likely = "--producer-risk 0.2 finds a plan that passes four times in five."
        words += (
            f" It will most likely {'take another round.' if sequential else f'fail: {likely}'}"
        )
    return words


def _cheapness(plan: Plan) -> str:
    if plan.optimal:
        within = f", to within {numbers.up(max(round(100 * plan.gap, 9), 0.1), 2)}%"
        return f"No cheaper plan passes{within * (plan.gap > 0)}. {_saving(plan)}".strip()
    floor = (
        f"No plan that passes costs less than {numbers.down(plan.cost_lower_bound, 6)}, a gap of "
        f"{numbers.up(100 * plan.gap, 2)}%."
    )
    floor = floor if plan.cost_lower_bound else "No least cost is known."
    if plan.method == "pavlov":
        words = "This is the cheapest point on the published frontier; --method exact usually "
        return f"{words}needs less. {floor} {_saving(plan)}".strip()
    words = f"The plan is not proved the cheapest. {floor}"
    if plan._untrimmed:
        words += " A longer --time-limit of 300 may trim its lines by a few per cent."
    return words if _is_wide(plan) else f"{words} {_saving(plan)}".strip()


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
