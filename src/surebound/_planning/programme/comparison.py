"""What the other rule makes of a programme, where that is very different."""

import math
from dataclasses import replace

from surebound._model.notice import Notice, Setting
from surebound._model.programme import Programme
from surebound._model.progress import Deadline
from surebound._planning.programme.obstacles import out_of_reach
from surebound._planning.programme.problem import RULES, TestMix
from surebound._planning.programme.search import Found, best_plan

_NOTABLE = 1.25  # The least ratio of the two optima that is worth a remark.
_PROVING_SECONDS = 0.5
_NATURE = {
    "significance": "is an engineering convention, and does not limit the consumer's risk",
    "detection": "holds the consumer's risk to 1 - confidence",
}


def disagreement(programme: Programme, problem: TestMix, own: Found, deadline: Deadline) -> str:
    """A remark on the other rule. Empty unless the two are proved to disagree."""
    name = next(name for name, rule in RULES.items() if rule is not problem.rule)
    rival = replace(problem, rule=RULES[name])
    other = Found(None, math.inf)
    if out_of_reach(programme, rival) is None:
        other = best_plan(rival, deadline, prove=False)
    # The quick search above is usually enough to show that the two rules agree.
    unsettled = not other.optimal and other.floor < math.inf
    if unsettled and (
        _far_above(_best(rival, other), own.floor) or _far_above(_best(problem, own), other.floor)
    ):
        deadline = Deadline(min(deadline.remaining, _PROVING_SECONDS))
        closer = best_plan(rival, deadline, start=other.runs)
        other = replace(closer, floor=max(closer.floor, other.floor))
    least = _best(rival, other)
    if not (_far_above(other.floor, _best(problem, own)) or _far_above(own.floor, least)):
        return ""
    outcome = _outcome(problem, other.floor, least, further=bool(programme.log))
    template = "The two rules disagree: with {}, {}. That rule {}."
    return Notice(template, Setting("rule", name), outcome, _NATURE[name])


def _best(problem: TestMix, found: Found) -> float:
    return math.inf if found.runs is None else float(problem.value(found.runs))


def _far_above(high: float, low: float) -> bool:
    return high > low and high >= _NOTABLE * low


def _outcome(problem: TestMix, floor: float, least: float, *, further: bool) -> str:
    if floor == math.inf:
        return "there is no plan"
    amount = f"{floor:,.15g}"
    if least > floor:
        amount = f"at least {amount}" if least == math.inf else f"{amount} to {least:,.15g}"
    plan = "cheapest plan costs" if problem.minimise == "cost" else "shortest plan takes"
    return f"the {plan} {amount}{' more' if further else ''}"
