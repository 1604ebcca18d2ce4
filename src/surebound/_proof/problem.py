"""A study as arrays, and the answer that every method gives for it."""

import math
from dataclasses import dataclass

import numpy as np

from surebound._model import checks
from surebound._model.errors import InputError, located
from surebound._model.evidence import Known, PassFail
from surebound._model.study import Study, needs_mission_time
from surebound._proof.arrays import Flags, Floats
from surebound._proof.worth import worth
from surebound._structure.system import System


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
