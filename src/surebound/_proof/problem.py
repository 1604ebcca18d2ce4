"""A study as arrays: a structure, and a count of failures on each of its nodes."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from surebound._model import checks
from surebound._model.errors import InputError, add_requirement, located
from surebound._model.evidence import Known, PassFail
from surebound._model.study import Study, needs_mission_time
from surebound._proof.arrays import Flags, Floats, Indices
from surebound._proof.distributions import Count
from surebound._proof.worth import worth
from surebound._structure.system import System

OUTERMOST = -1  # The row of the node that is the whole system.


class Tally(NamedTuple):
    """The results of one node."""

    size: float
    failures: float


class Evidence(NamedTuple):
    """One entry for each node: each of the system's components, and last the outermost node.

    Attributes:
        size: Trials, or the missions that time on test is worth. 0 if stated or untested, and
            under a rising failure rate if no unit ran for a mission, even with failures.
        failures: The observed counts.
        timed: Whether the count is Poisson (time on test) and not binomial.
    """

    size: Floats
    failures: Floats
    timed: Flags

    def of_node(self, row: int) -> Count:
        """The distribution of one node's count."""
        return Count(float(self.size[row]), bool(self.timed[row]))


@dataclass(frozen=True, eq=False)
class Problem:
    """A structure and the evidence on it.

    A *state* gives each component a true hazard, and so fixes that of every node. An *outcome*
    gives each node a count of failures. Given the state, the nodes' counts are independent.

    Attributes:
        known: Each component's stated hazard, or NaN for one that is under test.
        alpha: 1 − confidence.
    """

    system: System
    evidence: Evidence
    known: Floats
    alpha: float

    @classmethod
    def of(cls, study: Study, system: System | None = None) -> "Problem":
        """The arrays of a study. Pass the `system` of an earlier one to spare compiling it."""
        with located(file=study._origin.file):
            _check_mission_time(study)
            system = system or System(study._logic)
            rows = [_row(study, name) for name in system.components]
        rows.append((study.system_trials, study.system_failures or 0, False, math.nan))
        size, failures, timed, known = np.array(rows, dtype=float).T
        evidence = Evidence(size, failures, timed > 0)
        return cls(system, evidence, known[:OUTERMOST], checks.complement(study.confidence))

    @property
    def size(self) -> Floats:
        """The components' rows of `evidence.size`, without the outermost node's."""
        return self.evidence.size[:OUTERMOST]

    @property
    def failures(self) -> Floats:
        return self.evidence.failures[:OUTERMOST]

    @property
    def timed(self) -> Flags:
        return self.evidence.timed[:OUTERMOST]

    @property
    def whole(self) -> Tally:
        """The outermost node's row."""
        return Tally(float(self.evidence.size[OUTERMOST]), float(self.evidence.failures[OUTERMOST]))

    @property
    def outcome(self) -> Floats:
        """The results in hand, as an array of outcomes with one column."""
        return self.evidence.failures[:, None]

    @property
    def under_test(self) -> Flags:
        """The components whose reliability is not stated."""
        return np.isnan(self.known)

    @property
    def uncertain(self) -> Flags:
        """The components under test that can matter."""
        return self.under_test & self.system.relevant

    @property
    def relevant(self) -> Flags:
        """The nodes whose results say something of the system."""
        return np.append(self.uncertain, True)

    @property
    def has_failures(self) -> bool:
        """Whether any `relevant` node has a failure."""
        return bool(self.evidence.failures[self.relevant].any())

    @property
    def perfect(self) -> Floats:
        """The state in which only the stated components can fail."""
        return np.where(self.under_test, 0.0, self.known)

    @cached_property
    def stated_hazard(self) -> float:
        """The system's hazard in the `perfect` state. No state has less."""
        return float(self.system.hazard(self.perfect))

    def at_nodes(self, states: Floats) -> Floats:
        """The hazard of every node, for states shaped (components, …)."""
        return np.concatenate([states, self.system.hazard(states)[None]])

    def with_evidence(self, **columns: Floats | Flags) -> "Problem":
        """The problem with other sizes, failures or kinds of test.

        An array that covers only the components leaves the outermost node as it is.
        """
        filled = {
            name: np.append(new, getattr(self.evidence, name)[len(new) :])
            for name, new in columns.items()
        }
        return replace(self, evidence=self.evidence._replace(**filled))

    def without_failures(self) -> "Problem":
        """The same tests, had they all passed."""
        return self.with_evidence(failures=0 * self.evidence.failures)

    def stating(self, which: Flags, hazard: float) -> "Problem":
        """The problem in which these components are known to have this hazard, and are untested."""
        size, failures = np.where(which, 0.0, [self.size, self.failures])
        untested = self.with_evidence(size=size, failures=failures, timed=self.timed & ~which)
        return replace(untested, known=np.where(which, hazard, self.known))

    def of_part(self, system: System, rows: Indices) -> "Problem":
        """The problem of a block whose components are these rows. The block itself is untested."""
        size, failures, timed = (np.append(column[rows], False) for column in self.evidence)
        return Problem(system, Evidence(size, failures, timed), self.known[rows], self.alpha)


def _check_mission_time(study: Study) -> None:
    place = "requirement.mission_time"
    fixed = study._origin.mission_time
    if fixed is not None and fixed != study.mission_time:
        problem = f"the fault tree's probabilities were worked out for a mission time of {fixed:g}"
        raise InputError(problem, "Load it again with the new mission time.", place)
    if study.mission_time is None:
        for name in study._logic.components:
            if needs_mission_time(study.components[name]):
                remedy = add_requirement("mission_time")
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
