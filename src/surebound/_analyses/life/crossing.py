"""The first mission length at which the exact bound falls to the requirement.

The ranking of outcomes depends on the length, so with failures the bound falls in a sawtooth and
may cross the requirement more than once. Only the first crossing is a confidence bound. So each
crossing found is followed by a sweep of all shorter missions, a span of lengths at a time, and the
last crossing is checked by the proof.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from surebound._analyses.life.envelope import greatest_hazard
from surebound._methods.estimates import uncertain
from surebound._methods.exact.lower import lower_bound
from surebound._methods.exact.outcomes.ranking import observed_score
from surebound._methods.pavlov import duty
from surebound._methods.problem import Bound, Problem, within
from surebound._model.errors import InputError
from surebound._model.evidence import Known, TimeOnTest
from surebound._model.progress import Deadline, listening, report_progress
from surebound._model.result import Guarantee
from surebound._model.study import Study, listed
from surebound._structure.system import System

_TOLERANCE = 1e-9  # Of the life.
_STRIDE = 4.0  # Between the lengths tried while looking for a bracket.
# The spans of a sweep, as logarithms of the ratio of their ends.
_NARROWEST, _WIDEST_UNCOVERED, _WIDEST = 0.002, 0.02, math.log(2)
_SHORTEST = 0.01  # A sweep ends at this fraction of the life.
_NEGLIGIBLE = 1e-3  # Of the observed score.
_PLOTTED = (0.5, 1.5, 0.25, 0.75, 1.25, 1.75, 2.0, 0.1)  # In lives.
_PLOT_SECONDS = 2.0
_LONGEST_REACH = 1e30  # Missions that a test may be worth, or its inverse.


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


class Missions:
    """A study's problem for a mission of any length."""

    def __init__(self, study: Study) -> None:
        _check(study)
        system = System(study._logic)
        parts = [study.components[name] for name in system.components]
        shapes = np.array([part.shape if isinstance(part, TimeOnTest) else 0.0 for part in parts])
        rates = np.array([(isinstance(c, Known) and c.failure_rate) or 0.0 for c in parts])
        for name in system.components:
            duty(study, name)
        times = [t for c in parts if isinstance(c, TimeOnTest) for t, n in c._runs() if t and n]
        self.start = study.mission_time or min([*times, *(1 / rates[rates > 0])], default=1.0)
        self._base = Problem.of(
            replace(study, mission_time=self.start, system_trials=0, system_failures=None), system
        )
        self._shapes = shapes
        self._rated = rates > 0
        self.ageing = system.relevant & (self._rated | (self._base.timed & (self._base.size > 0)))
        # Beyond these, a test would be worth too many missions, or too few, to count.
        self.reach = _LONGEST_REACH ** (1 / max(shapes.max(initial=0), 1))

    def of_length(self, length: float) -> Problem:
        base, ratio = self._base, length / self.start
        known = np.where(self._rated, base.known * ratio, base.known)
        return replace(base, size=base.size / ratio**self._shapes, known=known)

    def with_ageing_at(self, hazard: float) -> Problem:
        """The limit of a very short mission (hazard 0) or a very long one (infinity)."""
        base, ageing = self._base, self.ageing
        return replace(
            base,
            size=np.where(ageing, 0.0, base.size),
            failures=np.where(ageing, 0.0, base.failures),
            timed=base.timed & ~ageing,
            known=np.where(ageing, hazard, base.known),
        )

    def fleeting(self, length: float) -> bool:
        """Whether failures that do not depend on the length all but decide so short a mission."""
        shortest = self.with_ageing_at(0.0)
        if not shortest.failures[uncertain(shortest)].any():
            return False
        score = observed_score(self.of_length(length))
        return score < observed_score(shortest) * (1 + _NEGLIGIBLE)

    def spent(self, length: float) -> bool:
        """Whether a mission this long outlasts all that the ageing components can show."""
        problem = self.of_length(length)
        gone = np.where(self._rated, problem.known > 40, problem.size < 0.05)
        return bool(gone[self.ageing].all())


class _Search:
    """The bounds worked out so far, by mission length."""

    def __init__(self, missions: Missions, required: float, deadline: Deadline) -> None:
        self.missions = missions
        self.required = required
        self.deadline = deadline
        self.bounds: dict[float, Bound] = {}
        self.prove = False

    def hazard(self, length: float) -> float:
        if length not in self.bounds:
            if self.deadline.passed:
                raise _OutOfTimeError
            report_progress(f"Trying a mission of length {length:.6g}")
            # A system too large to finish must still leave time for a dozen lengths.
            problem, deadline = self.missions.of_length(length), self.deadline.share(1 / 8)
            with listening(None):
                self.bounds[length] = lower_bound(problem, deadline=deadline, prove=self.prove)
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
        """Narrow the bracket, and go on until a sweep finds no earlier crossing."""
        from scipy.optimize import brentq

        def excess(length: float) -> float:
            ratio = math.log(min(max(self.hazard(length) / self.required, 1e-300), 1e300))
            return min(ratio, 0.0) if self.meets(length) else ratio

        while True:
            self.surround(endless)
            low, high = self.bracket()
            if low == 0:
                return
            if high == math.inf:
                if self._clear(min(self.bounds) * _SHORTEST, low):
                    return
                continue
            # A searched bound has fewer good digits than a closed form.
            tolerance = _TOLERANCE if self.bounds[low].guarantee == "proved" else 1000 * _TOLERANCE
            brentq(excess, low, high, xtol=1e-300, rtol=tolerance, disp=False)
            crossing = self.bracket()[0]
            if self._clear(crossing * _SHORTEST, crossing):
                return

    def _clear(self, shortest: float, length: float) -> bool:
        """Whether every mission from `length` down to `shortest` meets the requirement."""
        problem = self.missions.of_length(length)
        tested = uncertain(problem) & (problem.size > 0)
        if tested.sum() < 2 or not problem.failures[tested].any():
            return True  # The ranking does not change with the length, so the bound only falls.
        if not self.meets(shortest):
            return False
        span = narrowest = _NARROWEST
        growth = 2
        while length > shortest:
            shorter = length * math.exp(-span)
            if self._covers(shorter, length):
                length, span = shorter, min(growth * span, _WIDEST)
                narrowest, growth = _NARROWEST, 2
            elif span > narrowest:
                span, growth = max(span / 2, narrowest), 1
            elif self.meets(shorter):
                # Beside a crossing or a near tie no span is covered, so only its ends are tried.
                length = shorter
                span = narrowest = min(1.25 * narrowest, _WIDEST_UNCOVERED)
            else:
                return False
        return True

    def _covers(self, shorter: float, longer: float) -> bool:
        if self.deadline.passed:
            raise _OutOfTimeError
        report_progress(f"Checking missions shorter than {longer:.6g}")
        ends = self.missions.of_length(shorter), self.missions.of_length(longer)
        with listening(None):
            return within(greatest_hazard(*ends, self.deadline.share(1 / 8)), self.required)

    def curve(self, life: float, deadline: Deadline) -> tuple[tuple[float, float], ...]:
        """The bounds so far and, where they are quick to find, some evenly spaced ones."""
        self.prove, self.deadline = False, deadline
        soon = Deadline(_PLOT_SECONDS)
        with suppress(_OutOfTimeError):
            for lives in _PLOTTED:
                if 0 < life < math.inf and not soon.passed:
                    self.hazard(lives * life)
        return tuple(sorted((length, bound.reliability) for length, bound in self.bounds.items()))


def first_crossing(study: Study, required: float, deadline: Deadline) -> Finding:
    """The exact lower bound of the life at the required hazard."""
    missions = Missions(study)
    confidence = study.confidence if uncertain(missions.of_length(missions.start)).any() else 1.0
    shortest = missions.with_ageing_at(0.0)
    bound = lower_bound(shortest, required=required, deadline=deadline.share(0.2))
    if not bound.meets(required):
        return _finding(0.0, bound, _why_none(shortest, bound), confidence, 0.0)
    if not missions.ageing.any():
        basis = "Nothing that matters here fails with time, and the requirement is met."
        return _finding(math.inf, bound, basis, confidence, math.inf)
    longest = missions.with_ageing_at(math.inf)
    bound = lower_bound(longest, required=required, deadline=deadline.share(0.2))

    search = _Search(missions, required, deadline.share(0.6))
    finished = _run(search, endless=bound.meets(required))
    if finished and bound.meets(required) and search.bracket()[1] == math.inf:
        basis = "The requirement is met even after all that fails with time has failed."
        found = _finding(math.inf, bound, basis, confidence, math.inf)
    else:
        found = _verified(search, confidence, deadline, finished)
    return replace(found, curve=search.curve(found.life, deadline))


def _run(search: _Search, *, endless: bool = False) -> bool:
    """Whether the search ended before its deadline, and no length passed on a partial search."""
    with suppress(_OutOfTimeError):
        search.close_in(endless)
        low = search.bracket()[0]
        return not any(bound.cut_short for t, bound in search.bounds.items() if t <= low)
    return False


def _verified(search: _Search, confidence: float, deadline: Deadline, finished: bool) -> Finding:
    """Put the crossing to the proof, and search again if the proof finds a worse state."""
    required = search.required
    while length := search.bracket()[0]:
        problem = search.missions.of_length(length)
        bound = lower_bound(problem, deadline=deadline.share(0.4))
        if bound.hazard <= required * (1 + 1e-6):
            break
        search.bounds[length] = bound
        search.prove, search.deadline = True, deadline.share(0.6)
        finished = _run(search)
    else:
        warnings = ("The time ran out first. Raise --time-limit.",) * (not finished)
        basis = "No mission was found short enough for the exact bound to meet the requirement."
        if finished and search.missions.fleeting(search.bracket()[1]):
            basis += " The pass/fail results leave too little margin for what fails with time."
        return Finding(0.0, "searched", basis, None, warnings=warnings)
    basis = (
        "This is the first mission length at which the exact bound falls to the requirement."
        if confidence < 1
        else "Every reliability and failure rate is stated, so this life is exact."
    )
    proved = _proved_length(search.missions, length, bound, required, deadline)
    found = _finding(length, bound, basis, confidence, proved)
    if finished:
        return found
    warning = "The time ran out before the first crossing was pinned down. Raise --time-limit."
    basis = "This is the longest mission found for which the exact bound meets the requirement."
    # An earlier crossing may have been missed, however well this one length is known.
    return Finding(length, "approximate", basis, None, warnings=(*bound.warnings, warning))


def _proved_length(
    missions: Missions, length: float, bound: Bound, required: float, deadline: Deadline
) -> float | None:
    """A length, little short of the crossing, for which the proof covers the requirement.

    At the crossing itself there is no margin, which only a closed form can do without.
    """
    if bound.guarantee != "proved":
        return None
    if bound.meets(required):
        return length
    for fraction in (0.99, 0.9, 0.5):
        shorter = missions.of_length(length * fraction)
        bound = lower_bound(shorter, required=required, deadline=deadline.share(0.5))
        if bound.guarantee == "proved" and bound.meets(required):
            return length * fraction
    return None


def _finding(
    length: float, bound: Bound, basis: str, confidence: float, proved: float | None
) -> Finding:
    if bound.guarantee == "proved" and proved is not None:
        return Finding(length, "proved", basis, confidence, proved, bound.warnings)
    guarantee = "searched" if bound.guarantee == "proved" else bound.guarantee
    return Finding(length, guarantee, basis, None, None, bound.warnings)


def _why_none(problem: Problem, bound: Bound) -> str:
    """Why even the shortest mission misses the requirement."""
    names = np.array(problem.system.components)
    untested = names[uncertain(problem) & (problem.size == 0)].tolist()
    if bound.hazard == math.inf and untested:
        return f"There are no test results for {listed(untested)}."
    lasting = problem.system.relevant & (problem.under_test | (problem.known > 0))
    shown = math.floor(bound.reliability * 1e6) / 1e6
    return (
        f"What does not depend on the mission's length ({listed(names[lasting].tolist())}) misses "
        f"the requirement by itself: with all else perfect, the bound is {shown:g}."
    )


def _check(study: Study) -> None:
    if not study._logic.monotone:
        raise InputError(
            "the fault tree has negation, so its reliability need not fall with time",
            "Assess it at each mission time of interest instead.",
        )
    if study._origin.mission_time is not None:
        raise InputError(
            "the fault tree's probabilities were worked out for one mission time",
            "Assess it at each mission time of interest instead.",
        )
