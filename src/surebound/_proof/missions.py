"""One study's problem for missions of different lengths."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from surebound._model.errors import InputError
from surebound._model.evidence import Known, TimeOnTest
from surebound._model.study import Study, duty, for_any_mission
from surebound._model.wear import RISING
from surebound._proof.problem import Problem
from surebound._proof.rounding import JUST_PAST
from surebound._proof.worth import runs_of, worth
from surebound._structure.simplify import is_series, simplify
from surebound._structure.system import System


class Missions:
    """A study's problem for a mission of any length.

    No test is worth more for a longer mission. With a rising failure rate its worth drops just past
    each unit's run, and is 0 beyond the longest.

    Args:
        equivalent: Turns results into the problem whose exact bound is wanted.

    Attributes:
        own: The problem for the study's own mission, if it has one.
        tested: The components that can matter and have results, whatever those are worth.
        none_failed: Whether none of those has a failure.
        shapes: The known Weibull shapes, and 0 for all other components.
        rated: The components whose failure rate is stated.
        ageing: Those of both kinds whose hazard grows with the length.
    """

    def __init__(
        self, study: Study, system: System, equivalent: Callable[[Problem], Problem]
    ) -> None:
        given, study = study, for_any_mission(study)
        _check(study)
        self._equivalent = equivalent
        parts = [study.components[name] for name in system.components]
        timed = {row: part for row, part in enumerate(parts) if isinstance(part, TimeOnTest)}
        # Where the shape is known, the worth is a power of the length. The others are worked out.
        self._worn = {row: c for row, c in timed.items() if not isinstance(c.shape, float)}
        shapes = np.zeros(len(parts))
        for index in timed.keys() - self._worn.keys():
            shapes[index] = timed[index].shape
        rates = np.array([(isinstance(c, Known) and c._rate) or 0.0 for c in parts])
        self._duties = [duty(study, name) for name in system.components]
        times = [t for c in parts if isinstance(c, TimeOnTest) for t, n in c._runs() if t and n]
        self.start = study.mission_time or min([*times, *(1 / rates[rates > 0])], default=1.0)
        self._base = Problem.of(replace(study, mission_time=self.start), system)
        self.own = self._equivalent(Problem.of(given, system)) if study.mission_time else None
        self.shapes = shapes
        self.rated = rates > 0
        has_results = self._base.size > 0
        has_results[list(self._worn)] = [part._total() > 0 for part in self._worn.values()]
        self.tested = self._base.uncertain & has_results
        self.none_failed = not self._equivalent(self._base).failures[self.tested].any()
        self.ageing = system.relevant & (self.rated | (self._base.timed & has_results))
        self._drops = np.unique(
            [
                length
                for index, part in self._worn.items()
                if self.tested[index] and part.shape == RISING
                for length in runs_of(part)[0] * part.acceleration / self._duties[index]
            ]
        )
        # Elements in series with the rest, alone or as copies, whose failure rate is constant.
        self.units = np.zeros(len(parts))
        for part, rows in system.parts:
            *below, top = simplify(part.logic).nodes
            is_copies = not below or (is_series(top) and len(top.children) == len(below))
            if len(rows) == 1 and is_copies:
                self.units[rows] = max(len(below), 1)
        self.constant_in_series = self.ageing & (self.units > 0) & (self.rated | (shapes == 1))

    def of_length(self, length: float, *, whole: bool = False) -> Problem:
        """The problem for this length. 0 and infinity give its limits.

        Tests of the whole system are left out unless `whole`, since they say nothing of a mission
        longer than the study's.
        """
        if length in (0, math.inf):
            return self.of_length(self.start, whole=whole).stating(self.ageing, length)
        base, ratio = self._base, length / self.start
        size = base.size / ratio**self.shapes
        for row, part in self._worn.items():
            size[row] = worth(part, length * self._duties[row], base.alpha).missions
        known = np.where(self.rated, base.known * ratio, base.known)
        problem = replace(base.with_evidence(size=size), known=known)
        rows = np.arange(len(size))
        return self._equivalent(problem if whole else problem.of_part(problem.system, rows))

    def just_past(self, length: float) -> Problem:
        """The problem for missions longer than this one by the least amount."""
        return self.of_length(length * (1 + JUST_PAST) if self.drops_at(length) else length)

    def drops_at(self, length: float) -> bool:
        """Whether a test's worth drops just past this length."""
        return length in self._drops

    def last_drop(self, shortest: float, longest: float) -> float | None:
        """The longest length strictly between these, just past which a test's worth drops."""
        between = self._drops[(shortest < self._drops) & (self._drops < longest)]
        return float(between[-1]) if len(between) else None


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
