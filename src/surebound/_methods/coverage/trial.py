"""One piece of an audit: the coverage of one method at states of one true reliability.

A piece depends only on its arguments, so it gives the same result wherever and whenever it runs.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from surebound._methods.aim import SEARCH
from surebound._methods.coverage.outcomes import Grid, draw
from surebound._methods.coverage.states import Rays
from surebound._methods.method import Method
from surebound._model.progress import Deadline, listening
from surebound._proof.arrays import Flags, Floats
from surebound._proof.ranking import score
from surebound._proof.rounding import TIE

# How much worse than a bound, in hazard, a state "just below" it is. This is well above the
# numerical error of the bounds, and costs the coverage's dip a few parts in ten thousand.
NUDGE = 1e-3
_CELLS = 500_000  # Outcomes times circuit rows between looks at the clock.
_RESOLUTION = 2_000  # Simulated outcomes are settled to one part in this many.


@dataclass(frozen=True, eq=False)
class Bench:
    """What every piece needs. It can be sent to another machine, so its times are of the day.

    Attributes:
        grid: All the outcomes, or None to simulate.
        until: When to stop, as `time.time()` has it.
        piece_seconds: The longest that one piece may take.
        solve_seconds: The time limit of each exact bound.
    """

    method: Method
    rays: Rays
    grid: Grid | None
    until: float
    piece_seconds: float = math.inf
    solve_seconds: float = math.inf

    @property
    def ranked(self) -> bool:
        return self.method.traits.ranks_outcomes

    def deadline(self) -> Deadline:
        return Deadline(min(self.until - time.time(), self.piece_seconds))


@dataclass(frozen=True, eq=False)
class Trial:
    """States of one system hazard, and at each the chance of a bound whose hazard is no less.

    Attributes:
        level: The hazard with which the bounds are compared.
        anchor: For a ranked method, the score of an outcome known to give a lower hazard.
        draws: For each state. 0 where the outcomes were summed.
        complete: Whether no time limit cut in.
    """

    level: float
    states: Floats
    anchor: float = -math.inf
    coverage: Floats | None = None
    draws: int = 0
    complete: bool = True


def below_bound(
    bench: Bench, outcome: Floats, worst: float, states: int, draws: int, seed: list[int]
) -> Trial:
    """A first look at states just below this outcome's bound, unless that is beyond `worst`."""
    nowhere = Trial(math.nan, np.empty((len(outcome) - 1, 0)))
    deadline = bench.deadline()
    if deadline.passed:
        return replace(nowhere, complete=False)
    rays, anchor, complete = bench.rays, -math.inf, True
    if bench.ranked:
        hazard, witness, complete = _solve(bench, outcome)
        anchor = float(score(rays.problem, outcome[:, None])[0])
        rays = rays if witness is None else rays.led_by(witness[:, None])
    else:
        hazard = float(hazards(bench, outcome[:, None], Deadline())[0])
    level = just_below(hazard, rays, worst)
    if not hazard < worst:
        return replace(nowhere, complete=complete)
    trial = Trial(level, rays.at(level, states), anchor, complete=complete)
    return measured(bench, trial, draws, seed, settle=False)


def just_below(hazard: float, rays: Rays, worst: float) -> float:
    """The hazard of a system that is only just worse than a bound says."""
    problem = rays.problem
    # A bound may claim all that the stated values allow, and the truth must be visibly less.
    least = min(1e-2 / max(problem.evidence.size.sum(), 1), NUDGE * worst)
    known = problem.stated_hazard
    return known + (hazard - known) * (1 + NUDGE) if hazard > known * (1 + TIE) else known + least


def measured(bench: Bench, trial: Trial, draws: int, seed: list[int], settle: bool = True) -> Trial:
    """The trial with its coverage, where there is time to measure any.

    Without `settle`, a ranked method's bound is taken to hold for every outcome that ranks below
    the anchor. That spares solving any, and is near enough to choose among states.
    """
    count = trial.states.shape[1]
    if not count:
        return trial
    deadline = bench.deadline()
    if deadline.passed:
        return replace(trial, complete=False)
    if bench.grid is None:
        # Where bounds are still to be solved, they need most of the time.
        drawing = deadline.share(0.3) if bench.ranked and settle else deadline
        outcomes, values = _simulated(bench, trial.states, draws, seed, drawing)
        complete = len(values) == draws * count
    else:
        problem, outcomes = bench.method.problem, bench.grid.outcomes()
        values = score(problem, outcomes) if bench.ranked else hazards(bench, outcomes, deadline)
        complete = len(values) == outcomes.shape[1]
    if not len(values) or (bench.grid is not None and not complete):
        return replace(trial, complete=False)
    if not bench.ranked:
        holds = values >= trial.level
    elif settle:
        holds, settled = _settled(bench, trial, outcomes, values, deadline)
        complete &= settled
    else:
        holds = values > _with_ties(trial.anchor)
    trial = replace(trial, complete=trial.complete and complete)
    if bench.grid is not None:
        return replace(trial, coverage=bench.grid.chance(holds, trial.states))
    return replace(trial, coverage=holds.reshape(-1, count).mean(axis=0), draws=len(holds) // count)


def hazards(bench: Bench, outcomes: Floats, deadline: Deadline | None = None) -> Floats:
    """The hazard of an unranked method's bound, for as many of the outcomes as there is time."""
    function, deadline = bench.method.hazards, deadline or bench.deadline()
    if bench.method.traits.formula:
        return _in_steps(function, outcomes, _step(bench), deadline)
    seen: dict[bytes, Floats] = {}

    def remembering(outcome: Floats) -> Floats:
        if outcome.tobytes() not in seen:
            seen[outcome.tobytes()] = function(outcome)
        return seen[outcome.tobytes()]

    with listening(None):
        return _in_steps(remembering, outcomes, 1, deadline)


def _simulated(
    bench: Bench, states: Floats, draws: int, seed: list[int], deadline: Deadline
) -> tuple[Floats, Floats]:
    """Whole rounds of outcomes, as many as there is time for, with each one's score or hazard."""
    problem, rng = bench.method.problem, np.random.default_rng(seed)
    count = states.shape[1]
    outcomes = draw(problem, states, draws, rng)
    if bench.ranked:
        values = _in_steps(partial(score, problem), outcomes, _step(bench), deadline)
    else:
        values = hazards(bench, outcomes, deadline)
    whole = len(values) // count * count
    return outcomes[:, :whole], values[:whole]


def _step(bench: Bench) -> int:
    return _CELLS // bench.method.problem.system.size + 1


def _in_steps(
    function: Callable[[Floats], Floats], outcomes: Floats, step: int, deadline: Deadline
) -> Floats:
    parts = [np.empty(0)]
    for start in range(0, outcomes.shape[1], step):
        if deadline.passed:
            break
        parts.append(function(outcomes[:, start : start + step]))
    return np.concatenate(parts)


def _settled(
    bench: Bench, trial: Trial, outcomes: Floats, scores: Floats, deadline: Deadline
) -> tuple[Flags, bool]:
    """For which outcomes the exact bound holds, and whether there was time to be sure.

    Its hazard never falls as the score rises. So step up from the anchor to an outcome for which
    it holds, then halve the gap. What is left in the gap counts as not holding.
    """
    distinct, first = np.unique(scores, return_index=True)
    resolution = 1 if bench.grid is not None else max(1, len(distinct) // _RESOLUTION)
    low = int(np.searchsorted(distinct, _with_ties(trial.anchor), side="right")) - 1
    high, step, complete = len(distinct), resolution, True
    while high - low > resolution:
        if deadline.passed:
            high, complete = min(high, low + step), False
            break
        middle = min(low + step, (low + high) // 2)
        hazard, _, finished = _solve(bench, outcomes[:, first[middle]])
        complete &= finished
        if hazard >= trial.level:
            high = middle
        else:
            low, step = middle, 4 * step
    holds = scores >= distinct[high] if high < len(distinct) else np.zeros(len(scores), bool)
    return holds, complete


def _with_ties(anchor: float) -> float:
    return anchor + TIE * abs(anchor) if math.isfinite(anchor) else anchor


def _solve(bench: Bench, outcome: Floats) -> tuple[float, Floats | None, bool]:
    """The exact bound's hazard and worst case, and whether its search finished.

    The proof is left out. It can only lower the bound, and so only raise the coverage.
    """
    deadline = Deadline(bench.solve_seconds)
    with listening(None):
        problem = bench.method.problem.with_evidence(failures=outcome)
        bound = bench.method.plain_bound(problem, SEARCH, deadline)
    return bound.hazard, bound.worst_case, not deadline.passed
