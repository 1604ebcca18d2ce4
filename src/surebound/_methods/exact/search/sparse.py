"""The search for systems whose outcomes are too many to list.

An axis at hazard 0 never fails, so a state that uses few axes needs only their outcomes, and its
chance is exact. Most worst cases are nearly of that kind. The search tries the likeliest cut sets,
and then adds axes that can fail within the score that whole counts leave over.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import special

from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.search.climb import search
from surebound._methods.exact.search.cut_sets import MOST_LISTED_AXES
from surebound._methods.exact.search.leftover_score import shared_in_series, with_further_axes
from surebound._methods.exact.search.many_components import broadened
from surebound._methods.exact.search.probing import sharpened
from surebound._methods.exact.search.proposals import SMALL_PART, Proposal, Rays
from surebound._methods.exact.search.simulation import simulated_edge
from surebound._methods.exact.search.windows import SparseState, settled
from surebound._model.progress import Deadline, report_progress
from surebound._proof.outcomes.listing import EXACT, FINE, Effort, list_outcomes
from surebound._proof.question import LOWER, Part, Question

_FIRST_TRIES = 10
_MOST_BEHIND = 0.35  # A guess this far behind the best is not tried.
_MOST_EXPLORED = 6
_MOST_SHARPENED = 4
_MOST_REFINED = 4
_OF_EACH_SHAPE = 30


def search_sparse(question: Question, deadline: Deadline, *, thorough: bool = True) -> Extreme:
    """The most extreme state found among those that use few axes.

    It need not be `thorough` where a proof follows, since a miss then costs no validity.
    """
    report_progress("Looking for weak cut sets")
    time = deadline.share(0.4)
    rays = [Rays(question, part.axes, time) for part in _parts_to_search(question, thorough)]
    # Cut sets that were sampled in too little time may have left out the worst.
    cut_short = time.passed and any(len(part.axes) > MOST_LISTED_AXES for part in question.parts)
    budget = question.threshold - question.least_score
    z = -question.sign * float(special.ndtri(question.alpha))
    leading = _leading([p for part in rays for p in part.proposals(budget, z)], question.sign)
    if not leading:
        # No axis can be seen to matter beside the known components, so assume the widest bound.
        state = np.full(len(question.axes), np.inf if question.sign == LOWER else 0.0)
        return Extreme(float(question.hazard(state)), state)

    found: list[SparseState] = []
    for proposal in leading:
        report_progress(f"Searching cut set {len(found) + 1} of {len(leading)}")
        if found and (deadline.passed or _cannot_lead(question, proposal, found)):
            continue
        found.append(_explore(question, proposal, len(found), deadline))
    found.sort(key=lambda each: -question.sign * each.hazard)
    if question.sign == LOWER:
        for leader in [each for each in found[: _MOST_REFINED if thorough else 2] if each.listed]:
            best = max(each.hazard for each in found)
            found.append(shared_in_series(question, leader, deadline))
            found.append(with_further_axes(question, leader, best, rays, leading, deadline))
    worst = broadened(question, max(found, key=lambda each: question.sign * each.hazard), deadline)
    extreme = Extreme(worst.hazard, worst.state, complete=not (cut_short or deadline.passed))
    return replace(extreme, simulated=not worst.listed).widened(worst.axes, len(question.axes))


def _parts_to_search(question: Question, thorough: bool) -> list[Part]:
    """The parts to search: all, or of each shape the least tested."""
    parts = [part for part in question.parts if len(part.axes)]
    if thorough:
        return parts
    alike = defaultdict(list)
    for part in sorted(parts, key=lambda part: question.sizes[part.axes].min()):
        alike[part.shape].append(part)
    kept = {part for same in alike.values() for part in same[:_OF_EACH_SHAPE]}
    return [part for part in parts if part in kept]


def _leading(proposals: list[Proposal], sign: int) -> list[Proposal]:
    """The best cut sets by each of the two estimates, and one of a kind where many are alike."""
    chosen: dict[bytes, Proposal] = {}
    kinds = set()
    for which, most in ((1, _FIRST_TRIES), (0, 2 * _FIRST_TRIES)):
        ranked = sorted(proposals, key=lambda p: -sign * p.hazards[which])
        for proposal in ranked:
            best, own = ranked[0].hazards[which], proposal.hazards[which]
            far = own != best and sign * (best - own) > _MOST_BEHIND * best
            if len(chosen) >= most or (chosen and far):
                break
            kind = tuple(f"{x:.9g}" for x in (*proposal.hazards, *np.sort(proposal.state)))
            if kind not in kinds:
                kinds.add(kind)
                chosen.setdefault(proposal.explored.tobytes(), proposal)
    return list(chosen.values())


def _cannot_lead(question: Question, proposal: Proposal, found: list[SparseState]) -> bool:
    """Whether a guess lies below the best by more than its error, which is about two failures."""
    best = max(each.hazard for each in found) - question.least_hazard
    fewest = np.min(proposal.state * question.sizes[proposal.axes])
    return question.sign == LOWER and bool(proposal.hazards[0] * (1.01 + 2 / fewest) < best)


def _explore(question: Question, proposal: Proposal, rank: int, deadline: Deadline) -> SparseState:
    """The worst state on a cut set: anywhere on it if it can be listed, or else near the guess."""
    for axes in {axes.tobytes(): axes for axes in (proposal.explored, proposal.axes)}.values():
        narrow = question.restricted(axes)
        efforts = [Effort(EXACT, 1, 10_000), Effort(FINE, len(axes), 10_000)]
        few = len(axes) <= _MOST_EXPLORED
        if few and (outcomes := list_outcomes(narrow, efforts, deadline=deadline.with_grace())):
            extreme = search(narrow, outcomes, deadline)
            if 1 < len(axes) <= SMALL_PART and rank < _MOST_SHARPENED and not deadline.passed:
                extreme = sharpened(narrow, outcomes, extreme, deadline)
            return SparseState.of(axes, extreme.state, extreme.hazard)
    if found := settled(question, proposal.axes, proposal.state, deadline):
        return found
    state = simulated_edge(narrow, proposal.state, deadline)
    return SparseState(proposal.axes, state, float(narrow.hazard(state)), listed=False)
