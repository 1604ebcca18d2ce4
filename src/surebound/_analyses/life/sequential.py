"""The life by the sequential bound.

The weights are those of the study's own mission, whatever the length tried. So the plausible
failure rates are the same for all lengths, and the bound only falls as the mission grows. A length
at which it is proved thus covers all shorter ones, at one confidence.
"""

import math
from dataclasses import replace

from surebound._analyses.life.crossing import Finding
from surebound._analyses.life.missions import Missions
from surebound._analyses.sequential import cautions
from surebound._methods.bound import Bound
from surebound._methods.exact.lower import lower_bound
from surebound._methods.sequential.weights import weights_of
from surebound._model.progress import Deadline, listening, report_progress
from surebound._model.study import Study
from surebound._proof.problem import Problem
from surebound._proof.sequential import failure_free

_STRIDE, _PRECISION = 8.0, 1e-9
_SHORTER = (1e-3, 0.01, 0.03, 0.1, 0.3)  # How far below the crossing a proof is tried, in turn.
_PLOTTED = (0.5, 1.5, 0.25, 0.75, 1.25, 1.75, 2.0, 0.1)  # In lives.


class SequentialMissions:
    """The failure-free problem that has the sequential bound, for a mission of any length."""

    def __init__(self, study: Study) -> None:
        self.missions = Missions(study)
        self.weights = weights_of(study, self.missions.of_length(self.missions.start).system)

    def of_length(self, length: float) -> Problem:
        return failure_free(self.missions.of_length(length), self.weights)

    def with_ageing_at(self, hazard: float) -> Problem:
        """The limit of a very short or very long mission. Failures of what ages still count."""
        return self.of_length(self.missions.start).stating(self.missions.ageing, hazard)


def sequential_life(study: Study, required: float, deadline: Deadline) -> Finding:
    """The length at which the sequential bound falls to the required hazard."""
    lengths = SequentialMissions(study)
    missions = lengths.missions
    confidence = study.confidence if missions.of_length(missions.start).uncertain.any() else 1.0

    def verdict(problem: Problem) -> Bound:
        return lower_bound(problem, required=required, deadline=deadline.share(0.3), close=False)

    def finding(life: float, bound: Bound, basis: str) -> Finding:
        if bound.guarantee == "proved":
            return Finding(life, "proved", basis, confidence, life, bound.warnings)
        return Finding(life, bound.guarantee, basis, None, None, bound.warnings)

    if not (bound := verdict(lengths.with_ageing_at(0.0))).meets(required):
        basis = "What is untested, or does not depend on the length, misses the requirement alone."
        return finding(0.0, bound, basis)
    if (bound := verdict(lengths.with_ageing_at(math.inf))).meets(required):
        basis = "The requirement is met even after all that fails with time has failed."
        return finding(math.inf, bound, basis)
    work = deadline.share(0.5)
    aim = _crossing(lengths, required, work)
    late = ("The time ran out, so the life may be longer than this. Raise --time-limit.",)
    warnings = late * work.passed
    closed = aim > 0 and _searched(lengths, aim, deadline).guarantee == "proved"
    for life in (aim * (1 - share) for share in (0.0,) * closed + _SHORTER if aim):
        if (bound := verdict(lengths.of_length(life))).meets(required) and not bound.cut_short:
            basis = "The sequential bound meets the requirement for this mission and all shorter."
            found = finding(life, bound, basis)
            warnings += cautions(study, missions.of_length(life), lengths.weights, deadline)
            return replace(
                found, warnings=warnings, curve=_curve(lengths, life, required, deadline)
            )
    basis = "No mission was found short enough for the sequential bound to meet the requirement."
    return Finding(0.0, "proved", basis, confidence, 0.0, warnings)


def _searched(lengths: SequentialMissions, length: float, deadline: Deadline) -> Bound:
    report_progress(f"Trying a mission of length {length:.6g}")
    with listening(None):
        return lower_bound(lengths.of_length(length), deadline=deadline, prove=False)


def _crossing(lengths: SequentialMissions, required: float, deadline: Deadline) -> float:
    """The longest length tried for which a search finds the requirement met, or 0."""
    start, reach = lengths.missions.start, lengths.missions.reach
    low, high, length = 0.0, math.inf, start
    while start / reach < length < start * reach and low < high * (1 - _PRECISION):
        meets = _searched(lengths, length, deadline).meets(required)
        if deadline.passed:
            break
        low, high = (length, high) if meets else (low, length)
        if low and high < math.inf:
            length = math.sqrt(low * high)
        else:
            length *= _STRIDE if meets else 1 / _STRIDE
    return low


def _curve(
    lengths: SequentialMissions, life: float, required: float, deadline: Deadline
) -> tuple[tuple[float, float], ...]:
    points = {life: math.exp(-required)}
    for length in (life * lives for lives in _PLOTTED):
        with listening(None):
            bound = lower_bound(lengths.of_length(length), deadline=deadline, close=False)
        if deadline.passed:
            break
        points[length] = math.exp(-bound.claimed_hazard)
    return tuple(sorted(points.items()))
