"""Makes a state worse by using the score that its whole counts of failures leave over."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from surebound._methods.exact.search.proposals import Proposal, Rays
from surebound._methods.exact.search.windows import SparseState, extended, settled
from surebound._model.progress import Deadline, report_progress
from surebound._proof.arrays import Floats, Indices
from surebound._proof.distributions import ranked_hazard
from surebound._proof.question import Question
from surebound._structure.simplify import is_series, simplify

Addition = tuple[Indices, Floats]

_ROUNDS = 3
_OF_EACH_KIND = 3
_GROUP_SIZES = (4, 16)
_SHARED_AMONG = (3, 12, 128)
_GROUP_MAY_ADD = 0.03
_WORTH_ADDING = 1e-3
_SMOOTH_COUNT = 100  # Beyond this, what whole counts leave over is within the search's margin.


def with_further_axes(
    question: Question,
    found: SparseState,
    to_beat: float,
    rays: Sequence[Rays],
    rivals: Sequence[Proposal],
    deadline: Deadline,
) -> SparseState:
    """Add the axes that help most, a cut set or a group of them at a time, until none does."""
    pairs = zip(found.axes, found.state, strict=True)
    fewest = max(min(question.counts[axis].mean(hazard) for axis, hazard in pairs), 1)
    gain = found.hazard - question.least_hazard
    if fewest > _SMOOTH_COUNT or math.isinf(gain) or found.hazard + 2 * gain / fewest < to_beat:
        return found
    # About the score of one more failure, which is the most that can be left over. It is rounded
    # so that like states share their additions.
    step = (question.threshold - question.least_score) / 1.5 ** round(math.log(fewest, 1.5))
    safe, fine = _safe_additions(rays, 0.7 * step), _safe_additions(rays, 0.2 * step)
    close = [(p.axes, _one_failure(question, p)) for p in rivals[:_OF_EACH_KIND]]
    start = found
    for _ in range(_ROUNDS):
        report_progress(f"Refining a worst case of {len(found.axes)} components")
        fresh = [*_unused(safe, found), *_unused(fine, found)]
        singles = [*_steepest(question, found), *_fitting(question, found)]
        trials = []
        for axes, state in (*fresh, *close, *singles):
            new = ~np.isin(axes, found.axes)
            if new.any() and not deadline.passed:
                trials.append(extended(question, found, axes[new], state[new], deadline))
        before = found.hazard
        for trial in sorted(filter(None, trials), key=lambda each: -each.hazard)[:2]:
            if trial.hazard > before - 0.02 * gain:
                better = settled(question, trial.axes, trial.state, deadline) or trial
                found = max(found, trial, better, key=lambda each: each.hazard)
        if found.hazard < before + gain * _WORTH_ADDING:
            break
    # Listing the outcomes of many parts is slow, and adds little to what single additions gave.
    for axes, state in _groups(safe, step / 2):
        if deadline.passed or found.hazard < to_beat - _GROUP_MAY_ADD * gain:
            break
        new = ~np.isin(axes, start.axes)
        group = extended(question, start, axes[new], state[new], deadline)
        if not group or group.hazard < found.hazard - _GROUP_MAY_ADD * gain / 3:
            break
        climbed = settled(question, group.axes, group.state, deadline) if len(axes) < 10 else None
        found = max(found, group, climbed or group, key=lambda each: each.hazard)
    return found


def shared_in_series(question: Question, found: SparseState, deadline: Deadline) -> SparseState:
    """Share an axis's hazard among its like in series, if that is worse.

    Failures in different elements rank a little better than as many in one. Where the results in
    hand were spread, one more failure may so pass only if the hazard is spread too.
    """
    together = _all_shared_at_once(question, found, deadline)
    for axis in found.axes.tolist():
        like = [other for other in _like_in_series(question, axis) if other not in found.axes]
        start = found
        for most in _SHARED_AMONG:
            if deadline.passed or not like or axis not in start.axes:
                break
            group, own = np.array(like[: most - 1], dtype=np.intp), start.axes == axis
            share = start.state[own][0] / (len(group) + 1)
            state = np.concatenate([np.where(own, share, start.state), np.full(len(group), share)])
            trial = settled(question, np.concatenate([start.axes, group]), state, deadline)
            found = trial if trial and trial.hazard > found.hazard else found
            if len(like) < most:
                break
    return together if together and together.hazard > found.hazard else found


def _all_shared_at_once(
    question: Question, found: SparseState, deadline: Deadline
) -> SparseState | None:
    """Every axis shared out at once. With trains in parallel, spreading one alone may not pay."""
    shares: dict[int, float] = {}
    shared = 0
    for axis, hazard in zip(found.axes.tolist(), found.state, strict=True):
        like = (x for x in _like_in_series(question, axis) if x not in (*found.axes, *shares))
        group = [axis, *itertools.islice(like, _SHARED_AMONG[1] - 1)]
        shares |= dict.fromkeys(group, hazard / len(group))
        shared += len(group) > 1
        if deadline.passed or len(shares) > _SHARED_AMONG[-1]:
            return None
    if shared < 2:
        return None
    return settled(question, np.array(list(shares)), np.array(list(shares.values())), deadline)


def _safe_additions(rays: Sequence[Rays], budget: float) -> list[tuple[Proposal, Rays]]:
    """Each part's state that seldom scores over this budget, with the worst first."""
    best = [(p, part) for part in rays for p in part.seldom_over(budget)]
    return sorted(best, key=lambda pair: -pair[0].hazards[1])


def _unused(safe: Sequence[tuple[Proposal, Rays]], found: SparseState) -> list[Addition]:
    unused = (p for p, _ in safe if not np.isin(p.axes, found.axes).any())
    return [(p.axes, p.state) for p in itertools.islice(unused, _OF_EACH_KIND)]


def _groups(safe: Sequence[tuple[Proposal, Rays]], budget: float) -> Iterator[Addition]:
    """Many parts that share the budget. Their sum scatters less than any one of them."""
    for size in _GROUP_SIZES:
        shares = [p for _, part in safe[:size] for p in part.proposals(budget / size, -0.1, most=1)]
        if len(shares) > 1:
            yield np.hstack([p.axes for p in shares]), np.hstack([p.state for p in shares])
        if len(safe) <= size:
            return


def _one_failure(question: Question, proposal: Proposal) -> Floats:
    """The proposal cut down to about one failure, on its axis with the fewest."""
    failures = proposal.state * question.sizes[proposal.axes]
    return np.where(failures == failures.min(), 1 / question.sizes[proposal.axes], proposal.state)


def _steepest(question: Question, found: SparseState) -> list[Addition]:
    """The single axes that add the most true hazard for the score that they cost."""
    state = np.zeros(len(question.axes))
    state[found.axes] = found.state
    true = question.filled(state)
    _, slopes = question.system.gradient(np.column_stack([true, true + question.ranked_rest]))
    gain, cost = slopes[question.axes].T
    ratio = np.where(state > 0, 0, gain / np.maximum(cost, 1e-300))
    best = [axis for axis in np.argsort(-ratio, kind="stable")[:_OF_EACH_KIND] if ratio[axis] > 0]
    return [(np.array([axis]), 1 / question.sizes[[axis]]) for axis in best]


def _fitting(question: Question, found: SparseState) -> list[Addition]:
    """The least tested axes of which one failure fits in the score that is left over.

    An element that failed in the results in hand often fits exactly.
    """
    rest = question.ranked_rest
    _, slopes = question.system.gradient(rest)
    timed = np.array([count.timed for count in question.counts])
    one_failure = ranked_hazard(question.sizes, timed, np.ones(1)) - rest[question.axes]
    steps = slopes[question.axes] * one_failure
    left = question.threshold - question.least_score
    if 0 < (step := steps[found.axes].max()) < math.inf:
        left %= step
    fits = np.where(steps <= left, steps, 0)
    fits[found.axes] = 0
    best = [axis for axis in np.argsort(-fits, kind="stable")[:2] if fits[axis] > left / 8]
    return [(np.array([axis]), 1 / question.sizes[[axis]]) for axis in best]


def _like_in_series(question: Question, axis: int) -> list[int]:
    """Other lone pass/fail axes in the same series as this one, the nearest in size first."""
    names = question.system.components
    lone = {
        names[row]: other
        for other, row in enumerate(question.axes)
        if question.units[other] == 1 and not question.counts[other].timed
    }
    if axis not in lone.values():
        return []
    nodes = simplify(question.system.logic).nodes
    for gate in filter(is_series, nodes):
        units = (nodes[child].name for child in gate.children if nodes[child].kind == "unit")
        members = [lone[name] for name in units if name in lone]
        if axis in members:
            gap = np.abs(np.log(question.sizes / question.sizes[axis]))
            return sorted((m for m in members if m != axis and gap[m] < 0.1), key=lambda m: gap[m])
    return []
