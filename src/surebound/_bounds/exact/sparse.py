"""The search for systems whose outcomes are too many to list.

An axis at hazard 0 never fails, so a state that uses few axes needs only their outcomes, and its
chance is exact. Worst cases are of that kind: hazard placed where the tests say least scatters the
counts most, and so hides best. A few further axes may fill what whole counts leave of the
threshold. The search tries the likeliest cut sets, and then adds such axes while they help.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from surebound._bounds.exact.count import DEAD, Count
from surebound._bounds.exact.outcomes import COARSE, EXACT, FINE, Effort, Window, list_outcomes
from surebound._bounds.exact.proposals import Proposal, Rays, like_in_series
from surebound._bounds.exact.question import LOWER, Extreme, Indices, Question
from surebound._bounds.exact.rays import merit, project
from surebound._bounds.exact.search import climb, search
from surebound._bounds.exact.simulation import simulated_edge
from surebound._bounds.problem import Floats
from surebound._model.progress import Deadline, report_progress

_FIRST_TRIES = 12
_OUT_OF_REACH = 0.35  # A guess this far behind the best is not tried.
_SMALL_PART = 4
_MOST_EXPLORED = 6
_MOST_CLIMBED = 24
_MOST_MOVES = 8
_SMOOTH_COUNT = 100  # Beyond this, what whole counts leave is within the margin.
_SPREADS = (3, 12, 128)
_LEADERS = 2
_FILLERS = 3
_MOST_ADDITIONS = 5
_WORTH_ADDING = 3e-4
_MOST_ANY = 1 << 30


@dataclass(frozen=True, eq=False)
class _Found:
    axes: Indices
    state: Floats
    hazard: float
    listed: bool = True


def search_sparse(question: Question, deadline: Deadline) -> Extreme:
    """The most extreme state found among those that use few axes."""
    report_progress("Looking for weak cut sets")
    time = deadline.share(0.4)
    rays = [Rays(question, part.axes, time) for part in question.parts if len(part.axes)]
    budget = question.threshold - question.least_score
    z = -question.sign * float(special.ndtri(question.alpha))
    proposals = [proposal for part in rays for proposal in part.proposals(budget, z)]
    leading = _leading(proposals, question.sign)

    found: list[_Found] = []
    for proposal in leading:
        report_progress(f"Searching cut set {len(found) + 1} of {len(leading)}")
        found.append(_explore(question, proposal, deadline))
        if deadline.passed:
            break
    found.sort(key=lambda each: -question.sign * each.hazard)
    if question.sign == LOWER:
        for leader in [each for each in found[:_LEADERS] if each.listed]:
            found.append(_spread(question, leader, deadline))
            found.append(_filled(question, leader, rays, leading, deadline))
    best = max(found, key=lambda each: question.sign * each.hazard)
    extreme = Extreme(best.hazard, best.state, complete=not deadline.passed)
    extreme = replace(extreme, simulated=not best.listed)
    return extreme.widened(best.axes, len(question.axes))


def _leading(proposals: list[Proposal], sign: int) -> list[Proposal]:
    """The best cut sets by each of the two estimates, with one of each kind where many are alike."""
    chosen: dict[bytes, Proposal] = {}
    kinds = set()
    for which, most in enumerate((_FIRST_TRIES, _FIRST_TRIES * 3 // 2)):
        ranked = sorted(proposals, key=lambda p: -sign * p.hazards[which])
        for proposal in ranked:
            far = sign * (ranked[0].hazards[which] - proposal.hazards[which])
            if len(chosen) >= most or (chosen and far > _OUT_OF_REACH * ranked[0].hazards[which]):
                break
            kind = tuple(f"{x:.9g}" for x in (*proposal.hazards, *np.sort(proposal.state)))
            if kind not in kinds:
                kinds.add(kind)
                chosen.setdefault(_ground(proposal).tobytes(), proposal)
    return list(chosen.values())


def _ground(proposal: Proposal) -> Indices:
    """The axes to explore for a guess: its whole part if that is small, and else its cut set."""
    return proposal.part if len(proposal.part) <= _SMALL_PART else proposal.axes


def _explore(question: Question, proposal: Proposal, deadline: Deadline) -> _Found:
    """The worst state on a cut set: anywhere on it if that can be listed, or else near the guess."""
    for axes in (_ground(proposal), proposal.axes):
        narrow = question.restricted(axes)
        efforts = [Effort(EXACT, 1, 20_000), Effort(FINE, len(axes), 20_000)]
        if len(axes) <= _MOST_EXPLORED and (outcomes := list_outcomes(narrow, efforts)):
            extreme = search(narrow, outcomes, deadline)
            used = extreme.state > 0
            return _Found(axes[used], extreme.state[used], extreme.hazard)
    if found := _settle(question, proposal.axes, proposal.state):
        return found
    state = simulated_edge(narrow, proposal.state)
    return _Found(proposal.axes, state, float(narrow.hazard(state)), listed=False)


def _spread(question: Question, found: _Found, deadline: Deadline) -> _Found:
    """Share an axis's hazard among its like in series, if that is worse.

    Failures in different elements rank a little better than as many in one. Where the results in
    hand were spread, one more failure may so pass only if the hazard is spread too.
    """
    for axis in found.axes.tolist():
        like = [other for other in like_in_series(question, axis) if other not in found.axes]
        start = found
        for most in _SPREADS:
            if deadline.passed or not like or axis not in start.axes:
                break
            group, own = np.array(like[: most - 1], dtype=np.intp), start.axes == axis
            share = start.state[own][0] / (len(group) + 1)
            axes = np.concatenate([start.axes, group])
            state = np.concatenate([np.where(own, share, start.state), np.full(len(group), share)])
            trial = _settle(question, axes, state)
            found = trial if trial and trial.hazard > found.hazard else found
            if len(like) < most:
                break
    return found


def _filled(
    question: Question,
    found: _Found,
    rays: Sequence[Rays],
    rivals: Sequence[Proposal],
    deadline: Deadline,
) -> _Found:
    """Add the axes that help most, one cut set at a time, until none does."""
    counts = [
        question.counts[axis].mean(x) for axis, x in zip(found.axes, found.state, strict=True)
    ]
    # About the score of one more failure, which is the most that whole counts can leave unused.
    step = (question.threshold - question.least_score) / max(min(counts), 1)
    if min(counts) > _SMOOTH_COUNT:
        return found
    steady = [p for part in rays for p in part.proposals(step / 2, -0.5)]
    steady.sort(key=lambda proposal: -proposal.hazards[0])
    close = [replace(p, state=_small(question, p)) for p in rivals[:_FILLERS]]
    for _ in range(_MOST_ADDITIONS):
        report_progress(f"Refining a worst case of {len(found.axes)} components")
        fresh = [p for p in steady[:200] if not np.isin(p.axes, found.axes).all()]
        best = found
        for filler in (*fresh[:_FILLERS], *close, *_steepest(question, found)):
            if deadline.passed or math.isinf(best.hazard):
                return best
            new = ~np.isin(filler.axes, found.axes)
            axes = np.concatenate([found.axes, filler.axes[new]])
            state = np.concatenate([found.state, filler.state[new]])
            trial = _settle(question, axes, state, added=int(new.sum())) if new.any() else None
            if trial and trial.hazard > best.hazard:
                best = trial
        if best.hazard < found.hazard * (1 + _WORTH_ADDING):
            return best
        found = best
    return found


def _small(question: Question, proposal: Proposal) -> Floats:
    """The proposal cut down to about one failure, on its axis with the fewest."""
    failures = proposal.state * question.sizes[proposal.axes]
    return np.where(failures == failures.min(), 1 / question.sizes[proposal.axes], proposal.state)


def _steepest(question: Question, found: _Found) -> list[Proposal]:
    """The single axes that add the most true hazard for the score that they cost."""
    state = Extreme(found.hazard, found.state).widened(found.axes, len(question.axes)).state
    true = question.filled(state)
    _, slopes = question.system.gradient(np.column_stack([true, true + question.ranked_rest]))
    gain, cost = slopes[question.axes].T
    worth = np.where(state > 0, 0, gain / np.maximum(cost, 1e-300))
    best = [axis for axis in np.argsort(-worth, kind="stable")[:2] if worth[axis] > 0]
    return [
        Proposal(np.array([axis]), 1 / question.sizes[[axis]], (0, 0), found.axes) for axis in best
    ]


def _settle(question: Question, axes: Indices, state: Floats, added: int = 0) -> _Found | None:
    """Climb from a state, listing only the counts near it. None where even those are too many."""
    narrow = question.restricted(axes)
    efforts = [Effort(EXACT, 1, 4_000), Effort(FINE, _MOST_ANY, 30_000)]
    efforts += [Effort(COARSE, _MOST_ANY, 60_000)]
    efforts += [] if added else [Effort(FINE, 1, 300_000), Effort(5 * COARSE, _MOST_ANY, 300_000)]
    spread = 3 + abs(float(special.ndtri(question.alpha)))
    is_added = np.arange(len(axes)) >= len(axes) - added
    found = None
    for _ in range(_MOST_MOVES):
        hazards = [*state, float(narrow.hazard(state))]
        pairs = list(zip(narrow.every_count, hazards, strict=False))
        outcomes = list_outcomes(narrow, efforts, [_window(c, x, 2 + spread) for c, x in pairs])
        if outcomes is None:
            break
        reach = [_hazards(c, _window(c, x, 2)) for c, x in pairs[: len(axes)]]
        low, high = np.array(reach).T
        amounts = np.geomspace(0.1, 3, 8) if is_added.any() else np.ones(1)
        base = np.outer(state * is_added, amounts)
        direction = np.outer(state * ~is_added, np.ones(len(amounts)))
        starts = project(narrow, outcomes, base, direction, tolerance=1e-3, ceiling=high)
        start = starts[:, int(np.argmax(merit(narrow, starts)))]
        if np.isnan(start[0]):
            state = state * 1.5**-question.sign
            continue
        extreme = Extreme(float(narrow.hazard(start)), start)
        if len(axes) <= _MOST_CLIMBED:
            extreme = climb(narrow, outcomes, start, (low, high))
        state, is_added = extreme.state, is_added & False
        if (state < 0.999 * low).any():
            continue  # Below its window a count is rounded too far for the value to be of use.
        found = _Found(axes[state > 0], state[state > 0], extreme.hazard)
        if not ((state > 0.999 * high) & (high < DEAD) | (state < 1.001 * low)).any():
            break
    return found


def _window(count: Count, hazard: float, deviations: float) -> Window:
    mean = count.mean(hazard)
    variance = mean if count.timed else mean * math.exp(-hazard)
    reach = deviations * (math.sqrt(variance) + 1)
    return max(mean - reach, 0), mean + reach


def _hazards(count: Count, window: Window) -> tuple[float, float]:
    low, high = (failures / count.size for failures in window)
    if count.timed:
        return min(low, DEAD), min(high, DEAD)
    return -math.log1p(-low), -math.log1p(-high) if high < 1 else DEAD
