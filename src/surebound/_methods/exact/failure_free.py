"""The bound where nothing has failed: the worst state with Σ nθ + N·H ≤ −ln α.

N counts tests of the whole system, and H is its hazard. For a structure with no known component,
H(sθ)/s never falls as s grows (Birnbaum, Esary and Marshall, 1966). So parts in series gain nothing
by sharing the budget −ln α: the worst case lies in one part, and each can be solved alone.
"""

import math
from dataclasses import replace

import numpy as np

from surebound._methods.exact.aim import Aim
from surebound._methods.exact.proving import prove
from surebound._methods.exact.search.cut_sets import spread_budget, starts_for
from surebound._model.progress import Deadline, report_progress
from surebound._proof.arrays import Floats, Indices
from surebound._proof.outcomes.trie import only_best
from surebound._proof.problem import Problem
from surebound._proof.question import Extreme, Question
from surebound._structure.simplify import is_parallel, simplify

_MOST_AXES_IN_BOXES = 10


def worst_states(problem: Problem, deadline: Deadline | None = None) -> Floats:
    """Locally worst states of all components, the worst first, and one for each part at least."""
    question = Question.of(problem, math.inf)
    columns = [np.zeros((len(question.axes), 1))]
    for axes in _independent(question):
        found, _ = _candidates(question.restricted(axes), deadline or Deadline())
        columns.append(np.zeros((len(question.axes), found.shape[1])))
        columns[-1][axes] = found
    states = np.hstack(columns[1:] or columns)
    return question.filled(states[:, np.argsort(-question.hazard(states), kind="stable")])


def solve(question: Question, aim: Aim, deadline: Deadline) -> Extreme:
    """The worst case over all parts, each of which is then proved no worse."""
    groups = sorted(_independent(question), key=len)
    best = Extreme.perfect(question)
    unsettled, complete = [], True
    for done, axes in enumerate(groups):
        report_progress(f"Searching part {done + 1:,} of {len(groups):,}")
        if _ceiling(question, axes) <= best.hazard and done:
            continue
        part = question.restricted(axes)
        states, exact = _candidates(part, time := deadline.share(0.7))
        found = Extreme(float(part.hazard(states[:, 0])), states[:, 0])
        if found.hazard > best.hazard:
            best = found.widened(axes, len(question.axes))
        if not exact:
            unsettled.append((axes, part, found))
            complete &= not time.passed
    best = replace(best, complete=complete)

    proved = best.hazard
    for axes, part, found in sorted(unsettled, key=lambda each: -each[2].hazard):
        if _ceiling(question, axes) <= best.hazard:
            continue
        if not aim.prove:
            return best
        outcomes = only_best(part.every_count) if len(axes) <= _MOST_AXES_IN_BOXES else None
        own = replace(aim, enough=proved)
        found = prove(part, outcomes, found, own, deadline, none_failed=True)
        if found.hazard > best.hazard:
            best = replace(found.widened(axes, len(question.axes)), proved=None, complete=complete)
        ceiling = _ceiling(question, axes)
        if found.proved is None and ceiling > aim.near(best.hazard):
            return best
        proved = max(proved, min(ceiling, math.inf if found.proved is None else found.proved))
    return replace(best, proved=proved)


def _independent(question: Question) -> list[Indices]:
    """Groups of axes, of which the worst case uses only one."""
    parts = [part for part in question.parts if len(part.axes)]
    rest = question.true_rest
    if any(((rest[part.rows] > 0) & question.system.relevant[part.rows]).any() for part in parts):
        return [np.arange(len(question.axes))]
    return [part.axes for part in parts]


def _ceiling(question: Question, axes: Indices) -> float:
    """A hazard that these axes cannot exceed: no structure is worse than its units in series."""
    if len(axes) == len(question.axes) and question.least_hazard > 0:
        return math.inf
    rate = float(np.max(question.units[axes] / question.sizes[axes]))
    whole = question.whole.size if question.whole else 0
    budget = -math.log(question.alpha) - whole * question.least_hazard
    return question.least_hazard + budget * rate / (1 + whole * rate)


def _candidates(question: Question, deadline: Deadline) -> tuple[Floats, bool]:
    """Locally worst states with the worst first, and whether that one is from a closed form."""
    budget = -math.log(question.alpha)
    if len(question.axes) == 1:
        return _within_budget(question, np.array([[budget / question.sizes[0]]])), True
    if not question.whole and _all_parallel(question):
        return _parallel(question, budget)[:, None], True
    budgets = np.full(starts_for(question), budget)
    for _ in range(3 if question.whole else 1):
        states = spread_budget(question, question.sizes[:, None], budgets, deadline)
        states = _within_budget(question, states)
        budgets = np.maximum(question.sizes @ states, 1e-12)
    states = states[:, np.argsort(-question.hazard(states), kind="stable")]
    _, distinct = np.unique(states > 0, axis=1, return_index=True)
    return states[:, np.sort(distinct)], False


def _within_budget(question: Question, states: Floats) -> Floats:
    """States with Σ nθ no more than the budget, scaled until the whole system's tests fit too."""
    if not question.whole:
        return states
    budget = -math.log(question.alpha)
    states = states * budget / np.maximum(question.sizes @ states, 1e-300)
    low, high = np.full(states.shape[1], -60.0), np.zeros(states.shape[1])
    for _ in range(60):
        trial = states * np.exp(middle := (low + high) / 2)
        over = question.sizes @ trial + question.whole.size * question.hazard(trial) > budget
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return np.asarray(states * np.exp(high))


def _all_parallel(question: Question) -> bool:
    *below, top = simplify(question.system.logic).nodes
    return is_parallel(top) and all(node.kind == "unit" for node in below)


def _parallel(question: Question, budget: float) -> Floats:
    """ln Q = Σ u·ln(1 − exp(−θ)) is concave, so its one maximum has θ = ln(1 + s·u/n)."""
    ratio = question.units / question.sizes
    low, high = math.log(budget / question.units.sum()), 690 - math.log(ratio.max())
    for _ in range(64):
        middle = (low + high) / 2
        over = question.sizes @ np.logaddexp(0, middle + np.log(ratio)) > budget
        low, high = (low, middle) if over else (middle, high)
    state = np.logaddexp(0, high + np.log(ratio))
    return np.asarray(state * budget / (question.sizes @ state))
