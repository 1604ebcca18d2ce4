"""The first mission length at which the bound falls to the requirement.

Where each length ranks outcomes for itself, the bound falls in a sawtooth and may cross the
requirement more than once. Only the first crossing is a confidence bound. So a crossing that is
found is only an aim for the sweep, which proves that no shorter mission fails.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from surebound._methods.aim import QUICK, SEARCH, TOLERANCE, Aim
from surebound._methods.bound import Bound, LifeBound
from surebound._methods.exact.lower import answer
from surebound._methods.exact.proving import SURE_AXES
from surebound._methods.life.sweep import Sweep
from surebound._methods.method import Method
from surebound._model.claim import Derivation
from surebound._model.notice import Setting, aside
from surebound._model.progress import Deadline, listening, report_progress
from surebound._model.study import listed
from surebound._proof.life import LifeQuestions
from surebound._proof.problem import Problem
from surebound._proof.ranking import observed_score
from surebound._proof.rounding import within

_STRIDE = 4.0  # Between the lengths tried while looking for a bracket.
# To what share of the life a crossing is found: by a closed form, by a search, by quick proofs.
_CLOSED, _SEARCHED, _QUICK = 1e-9, 1e-6, 0.02
_MOST_MISSIONS = 1e30  # No length is tried that changes a test's worth by more than this factor.
_NARROWEST = 2e-5  # Span of a sweep toward a crossing that is known to many digits.


class _OutOfTimeError(Exception):
    pass


class _Search:
    """The bounds worked out so far, by mission length.

    With a few tested components they are searched, to many digits. With more they are quick proofs.
    """

    def __init__(self, questions: LifeQuestions, required: float, deadline: Deadline) -> None:
        self.questions, self.missions = questions, questions.missions
        self.required, self.deadline = required, deadline
        self.bounds: dict[float, Bound] = {}
        self.shown = 0.0  # A length that is known to meet the requirement, by a closer proof.
        self.fine = self.missions.tested.sum() <= SURE_AXES or self.missions.none_failed

    def hazard(self, length: float) -> float:
        if length not in self.bounds:
            if self.deadline.passed:
                raise _OutOfTimeError
            report_progress(f"Trying a mission of length {length:.6g}")
            # A system too large to finish must still leave time for a dozen lengths.
            aim, deadline = SEARCH if self.fine else QUICK, self.deadline.share(1 / 8)
            with listening(None):
                self.bounds[length] = answer(self.questions.at(length), aim, deadline)
        return self.bounds[length].hazard

    def meets(self, length: float) -> bool:
        return within(self.hazard(length), self.required) or length <= self.shown

    def bracket(self) -> tuple[float, float]:
        """The shortest length known to miss the requirement, and the longest tried below it."""
        high = min((t for t in self.bounds if not self.meets(t)), default=math.inf)
        return max((t for t in self.bounds if t < high), default=0.0), high

    def is_very_short(self, length: float) -> bool:
        """Whether failures that do not depend on the length all but decide so short a mission."""
        shortest, own = self.missions.of_length(0.0), self.missions.of_length(length)
        return shortest.has_failures and observed_score(own) < 1.001 * observed_score(shortest)

    def is_very_long(self, length: float) -> bool:
        """Whether a mission this long outlasts all that the ageing components can show."""
        problem = self.missions.of_length(length)
        gone = np.where(self.missions.rated, problem.known > 40, problem.size < 0.05)
        return bool(gone[self.missions.ageing].all())

    def surround(self, endless: bool) -> None:
        """Find lengths on both sides of a crossing, where there are any."""
        reach = _MOST_MISSIONS ** (1 / self.missions.shapes.max(initial=1))
        length = start = self.missions.start
        while start / reach < length < start * reach:
            self.hazard(length)
            low, high = self.bracket()
            if low > 0 and (high < math.inf or (endless and self.is_very_long(length))):
                return
            if low > 0:
                length = low * _STRIDE
            elif self.is_very_short(high):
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
                closed = self.bounds[low].has_proof and self.bounds[high].has_proof
                tolerance = (_CLOSED if closed else _SEARCHED) if self.fine else _QUICK
                brentq(excess, low, high, xtol=1e-300, rtol=tolerance, disp=False)
                if drop := self.missions.last_drop(*self.bracket()):
                    self.hazard(drop)


def first_crossing(
    method: Method, questions: LifeQuestions, required: float, deadline: Deadline
) -> LifeBound:
    """The lower bound of the life at the required hazard, by a method that `proves`."""
    missions, quickly = questions.missions, Aim(required, close=False)
    search, sweep = _Search(questions, required, deadline), Sweep(questions, required)

    def decided(bound_for: Callable[[Aim, Deadline], Bound]) -> Bound:
        """A quick verdict if that meets the requirement, and otherwise the one of `assess`."""
        bound = bound_for(quickly, deadline.share(0.2))
        return bound if bound.meets(required) else bound_for(Aim(required), deadline.share(0.5))

    if mission := questions.mission_length:
        first = decided(partial(method.plain_bound, method.problem))
        if first.meets(required):
            sweep.covered, sweep.proved, search.shown = mission, first.has_proof, mission
        else:
            search.bounds[mission] = first
    if not sweep.covered:
        first = decided(partial(answer, questions.at(0.0)))
        if not first.meets(required):
            ranked = bool(mission and missions.own and missions.own.failures[missions.ageing].any())
            basis = _why_none(missions.of_length(0.0), first, ranked)
            return LifeBound(0.0, first.derivation, basis, warnings=first.warnings)
    if not (mission or missions.ageing.any()):
        basis = "Nothing that matters here fails with time, and the requirement is met."
        return LifeBound(math.inf, first.derivation, basis, warnings=first.warnings)

    longest = answer(questions.at(math.inf), quickly, deadline.share(0.2))
    endless = longest.meets(required) and sweep.covered == mission
    work = deadline.share(0.85)
    if endless and questions.is_steady(math.inf):
        return _endless(longest, sweep)
    aim = _swept(search, sweep, endless, work)
    is_swept = sweep.covered == aim and math.isinf(search.bracket()[1])
    if endless and aim and is_swept and search.is_very_long(aim):
        found = _endless(longest, sweep)
    else:
        found = _life(method, search, sweep, aim)
    if work.passed:
        late = "The time ran out, so the life may be longer than this."
        found = replace(found, warnings=(late + aside(" Raise {}.", Setting("time_limit")),))
    if search.fine and 0 < found.figure < math.inf:
        return found  # Its bounds come from a search, and a curve can have proved ones.
    return replace(found, points={t: bound.reliability for t, bound in search.bounds.items()})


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
        closed = search.bounds[aim].has_proof
        stuck = sweep.extend(aim, aim if closed else _printed(aim), _NARROWEST, deadline)
        with suppress(_OutOfTimeError):
            if stuck and not search.meets(stuck):
                continue
        return aim


def _printed(length: float) -> float:
    """The least length that has the same four digits."""
    step = 10.0 ** min(math.floor(math.log10(length)) - 3, 0)
    return min(math.floor(length / step) * step * (1 + 1e-12), length)


def _endless(longest: Bound, sweep: Sweep) -> LifeBound:
    basis = "The requirement is met even after all that fails with time has failed."
    return LifeBound(math.inf, longest.derivation if sweep.proved else "search", basis)


def _life(method: Method, search: _Search, sweep: Sweep, aim: float) -> LifeBound:
    covered, beyond, missions = sweep.covered, search.bracket()[1], search.missions
    bound = f"{method.name} bound"
    if not covered:
        basis = f"No mission was found short enough for the {bound} to meet the requirement."
        if not aim and math.isfinite(beyond) and search.is_very_short(beyond):
            basis += " The pass/fail results leave too little margin for what fails with time."
        return LifeBound(0.0, "proof", basis)
    derivation: Derivation = "proof" if sweep.proved else "search"
    if not (search.fine and math.isfinite(beyond) and covered >= aim * (1 - TOLERANCE)):
        basis = f"The {bound} meets the requirement for this mission and for all shorter ones."
        return LifeBound(covered, derivation, basis)
    if not method.is_estimate:
        basis = "Every reliability and failure rate is stated, so this life is exact."
    elif missions.drops_at(aim):
        basis = (
            "The life ends with the run of a unit. Under a rising failure rate, a unit shows "
            "nothing of a longer mission."
        )
    else:
        basis = f"This is the first mission length at which the {bound} falls to the requirement."
    return LifeBound(covered, derivation, basis, searched=max(aim, covered))


def _why_none(problem: Problem, bound: Bound, as_mission: bool) -> str:
    """Why even the shortest mission misses the requirement."""
    names = np.array(problem.system.components)
    untested = names[problem.uncertain & (problem.size == 0)].tolist()
    if bound.hazard == math.inf and untested:
        return f"There are no test results for {listed(untested)}."
    lasting = problem.system.relevant & (problem.under_test | (problem.known > 0))
    shown = math.floor(bound.reliability * 1e6) / 1e6
    ranked = " and results ranked as for the study's mission" if as_mission else ""
    return (
        f"What does not depend on the mission's length ({listed(names[lasting].tolist())}) misses "
        f"the requirement by itself: with all else perfect{ranked}, the bound is {shown:g}."
    )
