"""A study as arrays, and the answer that every method gives for it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from surebound._methods.worth import worth
from surebound._model import checks
from surebound._model.errors import InputError, located
from surebound._model.evidence import Known, PassFail
from surebound._model.result import Guarantee
from surebound._model.study import Study, needs_mission_time
from surebound._structure.system import System

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# A few units in the last place, so that a bound that equals the requirement meets it.
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Problem:
    """One entry for each of `system.components`. Vary it with `dataclasses.replace`.

    Attributes:
        size: Trials, or the missions that time on test is worth. 0 if known or untested, and
            under a rising failure rate if no unit ran for a mission, even with failures.
        failures: The observed counts.
        timed: Whether the count is Poisson (time on test) and not binomial.
        known: The stated hazard, or NaN for a component under test.
        alpha: 1 − confidence.
    """

    system: System
    size: Floats
    failures: Floats
    timed: Flags
    known: Floats
    alpha: float
    system_trials: int = 0
    system_failures: int = 0

    @property
    def under_test(self) -> Flags:
        return np.isnan(self.known)

    @classmethod
    def of(cls, study: Study, system: System | None = None) -> "Problem":
        """The arrays of a study. Pass the `system` of an earlier one to spare compiling it."""
        with located(file=study._origin.file):
            _check_mission_time(study)
            system = system or System(study._logic)
            rows = [_row(study, name) for name in system.components]
        size, failures, timed, known = np.array(rows, dtype=float).reshape(-1, 4).T
        alpha = checks.complement(study.confidence)
        whole = study.system_trials, study.system_failures or 0
        return cls(system, size, failures, timed > 0, known, alpha, *whole)


@dataclass(frozen=True, eq=False)
class Bound:
    """A method's bound, as a system hazard: the reliability is exp(−hazard).

    Attributes:
        basis: One sentence on how it was found and what it guarantees.
        proved_hazard: No state beyond this one is feasible, where that has been shown.
        worst_case: The hazard of each of `system.components` in the worst plausible state found.
        details: What only this method reports, by the name of the result's field.
        cut_short: Whether time ran out in a search that might have gone on to a far lower bound.
        searched_hazard: That of the worst plausible state found.
    """

    hazard: float
    guarantee: Guarantee
    basis: str
    proved_hazard: float | None = None
    worst_case: Floats | None = None
    warnings: tuple[str, ...] = ()
    details: Mapping[str, object] = field(default_factory=dict)
    cut_short: bool = False
    searched_hazard: float | None = None

    @property
    def reliability(self) -> float:
        return math.exp(-self.hazard)

    @property
    def unreliability(self) -> float:
        return -math.expm1(-self.hazard)

    @property
    def claimed_hazard(self) -> float:
        """The hazard to print and to judge by. For a proved bound it is the proof's."""
        proved = self.proved_hazard if self.guarantee == "proved" else None
        return max(self.hazard, proved or 0.0)

    def meets(self, required_hazard: float) -> bool:
        return within(self.claimed_hazard, required_hazard)


def within(hazard: float, required_hazard: float) -> bool:
    """Whether a hazard is no more than the required one, rounding error aside."""
    return bool(hazard <= required_hazard * (1 + _ROUNDING))


def _check_mission_time(study: Study) -> None:
    place = "requirement.mission_time"
    fixed = study._origin.mission_time
    if fixed is not None and fixed != study.mission_time:
        problem = f"the fault tree's probabilities were worked out for a mission time of {fixed:g}"
        raise InputError(problem, "Load it again with the new mission time.", place)
    if study.mission_time is None:
        for name in study._logic.components:
            if needs_mission_time(study.components[name]):
                remedy = "Add mission_time under [requirement], or give --mission-time."
                problem = f"{name} fails with time, but there is no mission time"
                raise InputError(problem, remedy, place)


def _row(study: Study, name: str) -> tuple[float, float, bool, float]:
    component = study.components[name]
    mission_time = study.mission_time or 0.0
    if isinstance(component, Known):
        return 0, 0, False, component._hazard(mission_time)
    if isinstance(component, PassFail):
        return component.trials, component.failures, False, math.nan
    with located(key=f"components.{name}"):
        alpha = checks.complement(study.confidence)
        missions = worth(component, component.operating_time or mission_time, alpha).missions
    return missions, component.failures or 0, True, math.nan
