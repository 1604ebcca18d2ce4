"""The search for the true state at which a method's bound holds least often.

Coverage dips where the truth is just below a bound that the method can give, since that outcome
has just turned from right to wrong. So states are tried just below such bounds, along every ray.
The least of many simulated values is too low by luck, so the worst is measured again afresh.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from surebound._methods.coverage.outcomes import Grid, draw
from surebound._methods.coverage.records import Coverage
from surebound._methods.coverage.states import Rays, rays_for
from surebound._methods.coverage.trial import (
    Bench,
    Trial,
    below_bound,
    hazards,
    just_below,
    measured,
)
from surebound._methods.method import Method
from surebound._model.progress import Deadline, report_progress
from surebound._proof.arrays import Floats

T = TypeVar("T")

_PIECES = 8  # Into which one long calculation is cut, whatever the number of workers.
_MOST_COUNTS = 4_000_000  # Held at once in a simulation.
_LEVELS = 60  # Of the bounds that a method can give, where all are known.


@dataclass(frozen=True)
class _Effort:
    """How much to try: the most outcomes to sum, and the sizes of a simulation."""

    outcomes: int
    anchors: int
    states: int
    first_draws: int
    final_draws: int


_AMPLE = _Effort(outcomes=200_000, anchors=12, states=32, first_draws=1_000, final_draws=20_000)
_SPARING = _Effort(outcomes=2_000, anchors=5, states=6, first_draws=40, final_draws=1_000)


def lowest_coverage(
    method: Method,
    rays: Rays,
    worst: float,
    seed: int,
    executor: Executor | None,
    deadline: Deadline,
) -> Coverage:
    """The coverage at the worst state found with a system hazard up to about `worst`."""
    effort = _effort(method)
    bench = _bench(method, rays, effort, deadline)
    if bench.grid is not None and not bench.ranked:
        trials = _from_table(bench, bench.grid, worst, executor)
        return _coverage(bench, trials, _worst_state(trials))
    seconds = deadline.remaining
    first = replace(bench, until=time.time() + 0.55 * seconds, piece_seconds=seconds / 3)
    pieces = [
        (first, outcome, limit, effort.states, effort.first_draws, [seed, 1, index])
        for index, (outcome, limit) in enumerate(_anchors(rays, worst, effort.anchors, seed))
    ]
    trials = each_piece(
        executor, below_bound, pieces, f"Auditing {method.name}: trying true states"
    )
    # Where no bound that was tried can be wrong, any state will do.
    found = _worst_state(trials) or Trial(worst, rays.at(worst, 1))
    return _coverage(bench, trials, _afresh(bench, found, effort, seed, executor))


def chance_of_passing(
    method: Method, true_hazard: float, passing_hazard: float, deadline: Deadline
) -> float:
    """The greatest chance found that a system with the true hazard shows the passing one.

    It is for the methods that do not rank outcomes. A simulated chance is raised by two standard
    errors, and one that there was no time to measure is taken as 1.
    """
    problem = method.problem
    level = max(true_hazard, problem.stated_hazard * (1 + 1e-9))
    effort = _effort(method)
    rays = rays_for(problem, level * 1.01, 0, deadline.share(0.2))
    bench = _bench(method, rays, effort, deadline)
    trial = Trial(passing_hazard * (1 + 1e-12), rays.at(level, effort.states))
    if not trial.states.size:
        return 0.0
    first = replace(bench, piece_seconds=deadline.remaining / 2)
    found = _worst_state([measured(first, trial, effort.first_draws, [0])])
    if found is not None and bench.grid is None:
        found = _afresh(bench, found, effort, 0, None)
    if found is None or found.coverage is None:
        return 1.0
    return min(1 - float(found.coverage[0]) + 2 * _standard_error(found), 1.0)


def _effort(method: Method) -> _Effort:
    effort = _AMPLE if method.traits.formula or method.traits.ranks_outcomes else _SPARING
    room = max(_MOST_COUNTS // len(method.problem.evidence.size), 1_000)
    return replace(
        effort,
        outcomes=min(effort.outcomes, room),
        first_draws=min(effort.first_draws, room // effort.states),
        final_draws=min(effort.final_draws, room),
    )


def _bench(method: Method, rays: Rays, effort: _Effort, deadline: Deadline) -> Bench:
    seconds = deadline.remaining
    grid = Grid.within(method.problem, rays.ceiling, effort.outcomes)
    return Bench(method, rays, grid, time.time() + seconds, solve_seconds=seconds / 12)


def _anchors(rays: Rays, worst: float, count: int, seed: int) -> list[tuple[Floats, float]]:
    """Outcomes below whose bounds to look, each with the worst hazard at which to do so.

    The study's own results and flawless ones always count. The rest are drawn from systems that
    range from very good to the worst of interest.
    """
    problem, rng = rays.problem, np.random.default_rng([seed, 0])
    seen = problem.outcome[:, 0]
    anchors = {outcome.tobytes(): (outcome, math.inf) for outcome in (seen, 0 * seen)}
    known = problem.stated_hazard
    levels = known + np.geomspace(0.6, 0.005, 24) * (worst - known)
    drawn = draw(problem, rays.across(levels), 4, rng).T
    for index in rng.permutation(len(drawn)):
        anchors.setdefault(drawn[index].tobytes(), (drawn[index], worst))
    return list(anchors.values())[:count]


def _from_table(bench: Bench, grid: Grid, worst: float, executor: Executor | None) -> list[Trial]:
    """Work out the bound for every outcome once, and try states just below many of those."""
    outcomes = grid.outcomes()
    pieces = [(bench, part) for part in np.array_split(outcomes, _PIECES, axis=1)]
    message = f"Auditing {bench.method.name}: bounding every outcome"
    table = np.concatenate(each_piece(executor, hazards, pieces, message))
    if len(table) < outcomes.shape[1]:
        return [Trial(worst, np.empty((0, 0)), complete=False)]
    bounds = np.unique(table[table < worst] if table.min() < worst else table.min())
    # The best bounds are the likeliest, and make the deepest dips.
    picks = (
        np.geomspace(1, len(bounds), 2 * _LEVELS // 3),
        np.linspace(1, len(bounds), _LEVELS // 3),
    )
    chosen = (
        bounds if len(bounds) <= _LEVELS else bounds[np.unique(np.hstack(picks).astype(int)) - 1]
    )
    levels = [just_below(hazard, bench.rays, worst) for hazard in chosen if hazard < math.inf]
    trials = []
    deadline = bench.deadline()
    for level in (*levels, worst):
        states = bench.rays.at(level)
        if states.size:
            coverage = grid.chance(table >= level, states)
            trials.append(Trial(level, states, coverage=coverage, complete=not deadline.passed))
            if deadline.passed:
                break
    return trials


def _worst_state(trials: Sequence[Trial]) -> Trial | None:
    """The one state with the lowest coverage, as a trial of its own."""
    lowest = [
        replace(trial, states=trial.states[:, [index]], coverage=trial.coverage[[index]])
        for trial in trials
        if trial.coverage is not None
        for index in [int(np.argmin(trial.coverage))]
    ]
    return min(lowest, key=_lowest, default=None)


def _lowest(trial: Trial) -> float:
    return math.inf if trial.coverage is None else float(trial.coverage.min())


def _afresh(
    bench: Bench, trial: Trial, effort: _Effort, seed: int, executor: Executor | None
) -> Trial:
    """One state measured with new outcomes, and more of them."""
    count = 1 if bench.ranked or bench.grid is not None else _PIECES
    trial = replace(trial, coverage=None, draws=0)
    pieces = [(bench, trial, effort.final_draws // count, [seed, 2, i]) for i in range(count)]
    parts = each_piece(
        executor, measured, pieces, f"Auditing {bench.method.name}: measuring the worst state"
    )
    draws = sum(part.draws for part in parts)
    if count == 1 or not draws:
        return parts[0]
    held = sum(round(_lowest(part) * part.draws) for part in parts if part.draws)
    complete = all(part.complete for part in parts)
    return replace(trial, coverage=np.array([held / draws]), draws=draws, complete=complete)


def _standard_error(trial: Trial) -> float:
    """Of a simulated share, with half a count each way, so that 0 or 1 does not pass for sure."""
    share = (_lowest(trial) * trial.draws + 0.5) / (trial.draws + 1)
    return math.sqrt(share * (1 - share) / trial.draws) if trial.draws else 0.0


def _coverage(bench: Bench, trials: Sequence[Trial], worst: Trial | None) -> Coverage:
    tried = [trial for trial in trials if trial.coverage is not None]
    values: dict[str, Any] = dict.fromkeys(
        ("lowest_coverage", "standard_error", "at", "true_reliability")
    )
    if worst is not None and worst.coverage is not None:
        names = bench.method.problem.system.components
        values = {
            "lowest_coverage": _lowest(worst),
            "standard_error": _standard_error(worst),
            "at": dict(zip(names, np.exp(-worst.states[:, 0]).tolist(), strict=True)),
            "true_reliability": math.exp(-worst.level),
        }
    return Coverage(
        **values,
        states=max(sum(trial.states.shape[1] for trial in tried), int(values["at"] is not None)),
        draws=0 if worst is None else worst.draws,
        complete=all(trial.complete for trial in (*trials, worst) if trial is not None),
        _curve=tuple(sorted((math.exp(-trial.level), _lowest(trial)) for trial in tried)),
    )


def each_piece(
    executor: Executor | None,
    function: Callable[..., T],
    pieces: Sequence[tuple[Any, ...]],
    message: str,
) -> list[T]:
    """The function's value for each piece, in order."""
    futures = [executor.submit(function, *piece) for piece in pieces] if executor else []
    results = []
    try:
        for index, piece in enumerate(pieces):
            report_progress(f"{message} ({index} of {len(pieces)})")
            results.append(futures[index].result() if futures else function(*piece))
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return results
