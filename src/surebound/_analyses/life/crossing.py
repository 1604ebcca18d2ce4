"""The first mission length at which the exact bound falls to the requirement.

The ranking of outcomes depends on the length, so with failures the bound falls in a sawtooth and
may cross the requirement more than once. Only the first crossing is a confidence bound. So a
crossing that is found is only an aim for the sweep, which proves that no shorter mission fails.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from surebound._analyses.life.missions import Missions
from surebound._analyses.life.sweep import Sweep
from surebound._methods.bound import Bound
from surebound._methods.exact.aim import TOLERANCE
from surebound._methods.exact.lower import lower_bound
from surebound._methods.exact.proving import SURE_AXES
from surebound._model.progress import Deadline, listening, report_progress
from surebound._model.result import Guarantee
from surebound._model.study import Study, listed
from surebound._proof.problem import Problem
from surebound._proof.rounding import within

_STRIDE = 4.0  # Between the lengths tried while looking for a bracket.
# To what share of the life a crossing is found: by a closed form, by a search, by quick proofs.
_CLOSED, _SEARCHED, _QUICK = 1e-9, 1e-6, 0.02
_NARROWEST = 2e-5  # Span of a sweep toward a crossing that is known to many digits.
_PLOTTED = (0.5, 1.5, 0.25, 0.75, 1.25, 1.75, 2.0, 0.1)  # In lives.


@dataclass(frozen=True)
class Finding:
    """What a method finds. `Life` describes the fields."""

    life: float
    guarantee: Guarantee
    basis: str
    proved_confidence: float | None
    proved_life: float | None = None
    warnings: tuple[str, ...] = ()
    curve: tuple[tuple[float, float], ...] = ()


class _OutOfTimeError(Exception):
    pass


class _Search:
    """The bounds worked out so far, by mission length.

    With a few tested components they are searched, to many digits. With more they are quick proofs.
    """

    def __init__(self, missions: Missions, required: float, deadline: Deadline) -> None:
        self.missions, self.required, self.deadline = missions, required, deadline
        self.bounds: dict[float, Bound] = {}
        tested = missions.tested
        self.fine = bool(tested.sum() <= SURE_AXES or not missions.failures[tested].any())

    def hazard(self, length: float) -> float:
        if length not in self.bounds:
            if self.deadline.passed:
                raise _OutOfTimeError
            report_progress(f"Trying a mission of length {length:.6g}")
            # A system too large to finish must still leave time for a dozen lengths.
            problem, deadline = self.missions.of_length(length), self.deadline.share(1 / 8)
            with listening(None):
                bound = lower_bound(
                    problem, deadline=deadline, prove=not self.fine, close=self.fine
                )
            self.bounds[length] = bound
        return self.bounds[length].hazard

    def meets(self, length: float) -> bool:
        return within(self.hazard(length), self.required)

    def bracket(self) -> tuple[float, float]:
        """The shortest length known to miss the requirement, and the longest tried below it."""
        high = min((t for t in self.bounds if not self.meets(t)), default=math.inf)
        return max((t for t in self.bounds if t < high), default=0.0), high

    def surround(self, endless: bool) -> None:
        """Find lengths on both sides of a crossing, where there are any."""
        start, reach = self.missions.start, self.missions.reach
        length = start
        while start / reach < length < start * reach:
            self.hazard(length)
            low, high = self.bracket()
            if low > 0 and (high < math.inf or (endless and self.missions.spent(length))):
                return
            if low > 0:
                length = low * _STRIDE
            elif self.missions.fleeting(high):
                return
            else:
                # The hazard grows with the length at least in proportion, as a rule.
                length = high * min(max(self.required / self.hazard(high), 1e-3), 1 / _STRIDE)

    def close_in(self, endless: bool) -> None:
        """Narrow the bracket on the first crossing that is known."""
        from scipy.optimize import brentq

        def excess(length: float) -> float:
            ratio = math.log(min(max(self.hazard(length) / self.required, 1e-300), 1e300))
            return min(ratio, 0.0) if self.meets(length) else ratio

        with suppress(_OutOfTimeError):
            self.surround(endless)
            low, high = self.bracket()
            if low > 0 and high < math.inf:
                closed = self.bounds[low].guarantee == "proved"
                tolerance = (_CLOSED if closed else _SEARCHED) if self.fine else _QUICK
                brentq(excess, low, high, xtol=1e-300, rtol=tolerance, disp=False)
                if drop := self.missions.last_drop(*self.bracket()):
                    self.hazard(drop)


def first_crossing(study: Study, required: float, deadline: Deadline) -> Finding:
    """The exact lower bound of the life at the required hazard."""
    missions = Missions(study)
    found = _first_crossing(study, missions, required, deadline)
    if not missions.fitted:
        return found
    length = found.life if found.proved_life is None else found.proved_life
    return replace(
        found, life=length, guarantee="approximate", proved_life=None, proved_confidence=None
    )


def _first_crossing(
    study: Study, missions: Missions, required: float, deadline: Deadline
) -> Finding:
    confidence = study.confidence if missions.of_length(missions.start).uncertain.any() else 1.0
    shortest = missions.with_ageing_at(0.0)
    bound = _verdict(shortest, required, deadline)
    if not bound.meets(required):
        bound = lower_bound(shortest, required=required, deadline=deadline.share(0.5))
    if not bound.meets(required):
        return _finding(
            0.0, 0.0, bound.guarantee, _why_none(shortest, bound), confidence, bound.warnings
        )
    if not missions.ageing.any():
        basis = "Nothing that matters here fails with time, and the requirement is met."
        return _finding(math.inf, math.inf, bound.guarantee, basis, confidence, bound.warnings)
    longest = _verdict(missions.with_ageing_at(math.inf), required, deadline)

    search, sweep = _Search(missions, required, deadline), Sweep(missions, required)
    work = deadline.share(0.85)
    aim = _swept(search, sweep, longest.meets(required), work)
    found = _life(search, sweep, aim, longest, confidence)
    if work.passed:
        late = "The time ran out, so the life may be longer than this. Raise --time-limit."
        found = replace(found, warnings=(late,))
    return replace(found, curve=_curve(search, found.life, deadline))


def _verdict(problem: Problem, required: float, deadline: Deadline) -> Bound:
    return lower_bound(problem, required=required, deadline=deadline.share(0.2), close=False)


def _swept(search: _Search, sweep: Sweep, endless: bool, deadline: Deadline) -> float:
    """The first crossing found, after sweeping toward it. A sweep may turn up an earlier one."""
    while True:
        search.deadline = deadline.share(0.5)
        search.close_in(endless)
        aim, beyond = search.bracket()
        if not aim:
            return 0.0
        if not search.fine or math.isinf(beyond):
            sweep.extend(
                aim, aim if math.isinf(beyond) else aim * (1 - TOLERANCE), TOLERANCE, deadline
            )
            return aim
        closed = search.bounds[aim].guarantee == "proved"
        stuck = sweep.extend(aim, aim if closed else _printed(aim), _NARROWEST, deadline)
        with suppress(_OutOfTimeError):
            if stuck and not search.meets(stuck):
                continue
        return aim


def _printed(length: float) -> float:
    """The least length that has the same four digits."""
    step = 10.0 ** min(math.floor(math.log10(length)) - 3, 0)
    return min(math.floor(length / step) * step * (1 + 1e-12), length)


def _life(search: _Search, sweep: Sweep, aim: float, longest: Bound, confidence: float) -> Finding:
    guarantee: Guarantee = "proved" if sweep.proved else "searched"
    covered, beyond = sweep.covered, search.bracket()[1]
    if not covered:
        basis = "No mission was found short enough for the exact bound to meet the requirement."
        if search.bounds and not aim and math.isfinite(beyond) and search.missions.fleeting(beyond):
            basis += " The pass/fail results leave too little margin for what fails with time."
        return _finding(0.0, 0.0, "proved", basis, confidence)
    if (
        math.isinf(beyond)
        and covered == aim
        and longest.meets(search.required)
        and search.missions.spent(aim)
    ):
        basis = "The requirement is met even after all that fails with time has failed."
        guarantee = longest.guarantee if sweep.proved else guarantee
        return _finding(math.inf, math.inf, guarantee, basis, confidence)
    if search.fine and math.isfinite(beyond) and covered >= aim * (1 - TOLERANCE):
        basis = (
            "This is the first mission length at which the exact bound falls to the requirement."
        )
        if search.missions.drops_at(aim):
            basis = (
                "The life ends with the run of a unit. Under a rising failure rate, a unit shows "
                "nothing of a longer mission."
            )
        if confidence == 1:
            basis = "Every reliability and failure rate is stated, so this life is exact."
        return _finding(aim, covered, guarantee, basis, confidence)
    basis = "The exact bound meets the requirement for this mission and for all shorter ones."
    return _finding(covered, covered, guarantee, basis, confidence)


def _finding(
    life: float,
    covered: float,
    guarantee: Guarantee,
    basis: str,
    confidence: float,
    warnings: tuple[str, ...] = (),
) -> Finding:
    if guarantee == "proved":
        return Finding(life, guarantee, basis, confidence, covered, warnings)
    return Finding(life, guarantee, basis, None, None, warnings)


def _curve(search: _Search, life: float, deadline: Deadline) -> tuple[tuple[float, float], ...]:
    """Proved bounds on both sides of the life, or at the lengths that were tried."""
    points = (
        {}
        if search.fine
        else {t: math.exp(-bound.claimed_hazard) for t, bound in search.bounds.items()}
    )
    lengths = [life * lives for lives in _PLOTTED] if 0 < life < math.inf else list(search.bounds)
    if not search.fine:
        lengths = lengths[: max(5 - len(points), 0)]
    for length in lengths:
        if not deadline.passed:
            report_progress("Working out the curve")
            with listening(None):
                problem = search.missions.of_length(length)
                bound = lower_bound(problem, deadline=deadline.share(0.3), close=False)
            points[length] = math.exp(-bound.claimed_hazard)
    if 0 < life < math.inf:
        points[life] = math.exp(-search.required)
    return tuple(sorted(points.items()))


def _why_none(problem: Problem, bound: Bound) -> str:
    """Why even the shortest mission misses the requirement."""
    names = np.array(problem.system.components)
    untested = names[problem.uncertain & (problem.size == 0)].tolist()
    if bound.hazard == math.inf and untested:
        return f"There are no test results for {listed(untested)}."
    lasting = problem.system.relevant & (problem.under_test | (problem.known > 0))
    shown = math.floor(bound.reliability * 1e6) / 1e6
    return (
        f"What does not depend on the mission's length ({listed(names[lasting].tolist())}) misses "
        f"the requirement by itself: with all else perfect, the bound is {shown:g}."
    )
