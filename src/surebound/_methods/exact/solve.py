"""Answers a question: searches each case of its proof, and then proves those that matter."""

from dataclasses import replace

from surebound._methods.aim import Aim
from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.proving import SURE_AXES, prove
from surebound._methods.exact.search.climb import search
from surebound._methods.exact.search.failure_free import locally_worst
from surebound._methods.exact.search.probing import sharpened
from surebound._methods.exact.search.sparse import search_sparse
from surebound._model.progress import Deadline, report_progress
from surebound._proof.outcomes.listing import COARSE, EXACT, FINE, Effort
from surebound._proof.outcomes.trie import Trie
from surebound._proof.proof import Case, Proof, has_tables
from surebound._proof.question import LOWER, Question
from surebound._proof.tables.modules import excess

MOST_AXES_TOGETHER = 8
_MOST_AXES_FAILURE_FREE = 10  # For boxes, where there is only one outcome to list.
_MOST_SHARPENED = 4
_MANY_EDGES = 60_000
# Where nothing can be proved, a search of few axes at a time is widened for those it left out.
_UNPROVED_MARGIN = 0.05


def solve(question: Question, aim: Aim, deadline: Deadline) -> Extreme:
    """The most extreme plausible state found, with the hazard that was proved."""
    proof, sign = Proof(question), question.sign
    several = len(proof.cases) > 1  # Only a lower bound has several.
    found: dict[Case, Extreme] = {}
    listed: dict[Case, Trie | None] = {}
    worst = 0.0
    # Single axes go first. They have closed forms, which may spare the search of all the others.
    cases = sorted(proof.cases, key=lambda case: (len(case.axes) > 1, -case.ceiling))
    for done, case in enumerate(cases):
        if done and case.ceiling <= worst:
            continue
        if several:
            report_progress(f"Searching part {done + 1:,} of {len(cases):,}")
        if closed := case.try_closed_form():
            found[case] = Extreme(*closed)
        else:
            found[case], listed[case] = _searched(case, aim, deadline)
        worst = max(worst, found[case].hazard)

    def is_settled(case: Case) -> bool:
        """Whether its bound was worked out, or else is as close as is asked for."""
        reached = worst if several else found[case].hazard
        near = aim.near(reached, sign) if aim.prove else reached
        return bool(case.shown) or sign * case.ceiling <= max(sign * near, sign * reached)

    enough = worst if several else 0.0
    for case in sorted(listed, key=lambda case: -found[case].hazard) if aim.prove else ():
        if several and case.ceiling <= worst:
            continue
        found[case] = prove(case, listed[case], found[case], replace(aim, enough=enough), deadline)
        worst = max(worst, found[case].hazard)
        if not is_settled(case):
            break
        enough = max(enough, case.hazard)
    case = max(found, key=lambda case: found[case].hazard)
    return replace(
        found[case].widened(case.axes, len(question.axes)),
        proved=proof.hazard if all(map(is_settled, listed)) else None,
        complete=all(each.complete for each in found.values()),
    )


def _searched(case: Case, aim: Aim, deadline: Deadline) -> tuple[Extreme, Trie | None]:
    """The state found, and the outcomes if they are worth listing for a proof by boxes."""
    question, free = case.question, len(case.axes)
    if question.none_failed:
        state = locally_worst(question, time := deadline.share(0.7))[:, 0]
        found = Extreme(float(question.hazard(state)), state, complete=not time.passed)
        return found, case.outcomes([], deadline) if free <= _MOST_AXES_FAILURE_FREE else None
    time = deadline.share(0.6) if aim.prove else deadline
    outcomes = None
    # A quick answer for more than a few axes comes sooner from tables alone.
    if aim.close or free <= SURE_AXES or not has_tables(question):
        outcomes = _outcomes(case, time.with_grace(), thorough=aim.prove and aim.close)
    if outcomes and (aim.close or aim.required is None or not has_tables(question)):
        found = search(question, outcomes, time)
        if free <= _MOST_SHARPENED and aim.close and not time.passed:
            found = sharpened(question, outcomes, found, time)
    elif not has_tables(question):
        found = search_sparse(question, deadline)
        gain = excess(found.hazard, question.least_hazard) if question.sign == LOWER else 0
        found = replace(found, margin=_UNPROVED_MARGIN * gain)
    elif aim.close:
        found = search_sparse(question, time, thorough=False)
    else:
        found = Extreme.perfect(question)
    return found, outcomes


def _outcomes(case: Case, deadline: Deadline, *, thorough: bool) -> Trie | None:
    """The outcomes of all axes: exact if that is small, and else as fine as a proof can afford."""
    free = len(case.axes)
    if free > MOST_AXES_TOGETHER:
        return None
    half = (free + 1) // 2
    outcomes = case.outcomes([Effort(EXACT, 1, 60_000), Effort(FINE, half, 300_000)], deadline)
    if outcomes and outcomes.edges <= _MANY_EDGES:
        return outcomes
    efforts = [Effort(COARSE, half, 300_000), Effort(COARSE, free, 300_000)]
    if thorough and free <= SURE_AXES and not outcomes:
        efforts.append(Effort(COARSE, free, 3_000_000))
    coarser = case.outcomes(efforts, deadline)
    return coarser if coarser and (not outcomes or 2 * coarser.edges < outcomes.edges) else outcomes
