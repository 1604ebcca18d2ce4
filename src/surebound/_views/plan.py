"""The words for a system's test plan."""

import math
from itertools import compress

from surebound._methods.table import FOR_FIXED_TESTS, METHODS
from surebound._model import numbers
from surebound._model.notice import Notice, Setting, aside, joined
from surebound._model.study import listed
from surebound._planning.plan.result import Line, Plan
from surebound._views.claim import provided, qualifier, summary
from surebound._views.summary import Summary, Table

_WIDE_GAP = 0.05


def summarise(plan: Plan) -> Summary:
    claim, goal = plan._claim, _requirement(plan)
    standing = f"{qualifier(claim)}{provided(claim)}"
    parts: list[str | Table]
    if plan.additional or plan.system_trials:
        kind = "Cheapest plan" if plan.optimal else "Best plan found"
        kind = "Pavlov-Tedeluri plan" if METHODS[plan.method].formula else kind
        headline = f"{kind}: further tests costing {_cost(plan.cost)} show {goal}{standing}."
        parts = [_table(plan), _outcome(plan), _passing(plan), _cheapness(plan)]
    else:
        headline = f"No more tests are needed: {goal} is already met{standing}."
        parts = [f"The results in hand give {_bound(plan)}."]
    return summary(headline, claim, parts, plan.notes)


def _requirement(plan: Plan) -> str:
    if plan.floor:
        return f"{plan.reliability} by the floor rule"
    return f"{plan.reliability} at {numbers.percent(plan.confidence)} confidence"


def _bound(plan: Plan) -> str:
    value = numbers.bound(plan.lower_bound, plan.unreliability_bound)
    mission = f" for a mission of {numbers.plain(t)}" if (t := plan.mission_time) else ""
    if fails := numbers.failure_probability(plan._claim.figure):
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
    return plan.gap > _WIDE_GAP and not METHODS[plan.method].formula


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
    judge = FOR_FIXED_TESTS if METHODS[plan.method].formula else plan.method
    gives, allowed = f"the {judge} method gives {_bound(plan)}", plan.allow_failures
    outcome = f"If all of them pass, {gives}."
    if plan._for_risk:
        outcome = f"With the worst results that the plan counts on passing, {gives}."
    elif allowed:
        if isinstance(allowed, int):
            failures = f"{numbers.counted(allowed, 'failure')}, in any of these tests"
        else:
            each = [f"{numbers.counted(count, 'failure')} of {x}" for x, count in allowed.items()]
            failures = f"{listed(each)}{', all at once' if len(each) > 1 else ''}"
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
    source = ""
    if basis.expected and basis.estimated:
        expected, estimated = listed(list(basis.expected)), listed(list(basis.estimated))
        source = f", by expected for {expected}, and by the estimate for {estimated}"
    elif basis.expected or basis.estimated:
        source = f", by each component's {'expected reliability' if basis.expected else 'estimate'}"
    share, sequential = chance(plan.producer_risk), METHODS[plan.method].testing_on
    share = share if share.startswith(("under", "100")) else f"at least {share}"
    words = f"Its chance of passing{' in this round' if sequential else ''} is {share}{source}."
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
    if plan.producer_risk <= 0.5 or plan._for_risk:
        return words
    if sequential:
        return f"{words} It will most likely take another round."
    advice = " It will most likely fail: {} finds a plan that passes four times in five."
    return words + Notice(advice, Setting("producer_risk", 0.2))


def _cheapness(plan: Plan) -> str:
    if plan.optimal:
        within = f", to within {numbers.up(max(round(100 * plan.gap, 9), 0.1), 2)}%"
        return f"No cheaper plan passes{within if plan.gap > 0 else ''}. {_saving(plan)}".strip()
    floor = (
        f"No plan that passes costs less than {numbers.down(plan.cost_lower_bound, 6)}, a gap of "
        f"{numbers.up(100 * plan.gap, 2)}%."
    )
    floor = floor if plan.cost_lower_bound else "No least cost is known."
    if METHODS[plan.method].formula:
        words = "This is the cheapest point on the published frontier; {} usually needs less."
        return joined([Notice(words, Setting("method", "exact")), floor, _saving(plan)])
    words = f"The plan is not proved the cheapest. {floor}"
    if plan._untrimmed:
        longer = " A longer {} of 300 may trim its lines by a few per cent."
        words += aside(longer, Setting("time_limit"))
    return words if _is_wide(plan) else joined([words, _saving(plan)])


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
