"""The guaranteed life of Pavlov and Tedeluri (2018), for single and duplicated elements in series.

With V the least exposure and D the total failures among the elements of one kind, and Λ(D) the
upper bound of a Poisson mean, f₁ = Λ(D₁)/V₁ for the single elements and f₂ = (Λ(D₂)/V₂)² for the
duplicated ones. The life t solves f₁t + f₂t² = −ln q, and the bound for a mission of length t
is exp(−f₁t − f₂t²).
"""

import math
from collections import Counter
from itertools import compress

import numpy as np

from surebound._methods.aim import Aim
from surebound._methods.bound import Bound, LifeBound
from surebound._methods.method import Method
from surebound._methods.series import refuse_dependence, series_members
from surebound._model.errors import NotApplicableError
from surebound._model.evidence import TimeOnTest
from surebound._model.logic import Logic
from surebound._model.progress import Deadline
from surebound._model.study import Study, listed
from surebound._proof.arrays import Floats
from surebound._proof.distributions import poisson_mean
from surebound._proof.missions import Missions
from surebound._proof.problem import Problem
from surebound._structure.simplify import is_parallel

BASIS = (
    "The formula of Pavlov and Tedeluri pools the failures of the single elements and those of the "
    "duplicated ones, each over the least exposure of its kind."
)


class Pavlov(Method):
    def plain_bound(self, problem: Problem, aim: Aim, deadline: Deadline) -> Bound:
        hazard = float(self.hazards(problem.outcome)[0])
        proved = self._proved_confidence(1 - problem.alpha)
        basis = f"{BASIS} Its proved confidence is {math.floor(proved * 1e8 + 1e-6) / 1e6:.9g}%."
        return Bound(hazard, "approximation", basis)

    def hazards(self, outcomes: Floats) -> Floats:
        if self.problem.whole.size:
            remedy = "Use the exact method, which counts them."
            raise NotApplicableError("pavlov has no place for tests of the whole system", remedy)
        return np.asarray(self._terms(self.problem, outcomes).sum(axis=0))

    def plain_life(self, required: float, deadline: Deadline) -> LifeBound:
        confidence = self._proved_confidence(self.study.confidence)
        missions = Missions(self.study, self.system, self.equivalent)
        problem = missions.of_length(missions.start)
        single, duplicated = self._terms(problem, problem.outcome)[:, 0].tolist()

        def life(hazard: float) -> float:
            # This form of the root does not subtract, and holds with either kind absent.
            root = math.hypot(single, 2 * math.sqrt(duplicated * hazard))
            return float(missions.start * 2 * hazard / (single + root))

        if untested := list(compress(self.system.components, problem.size == 0)):
            basis = f"There is no time on test for {listed(untested)}."
            return LifeBound(0.0, "approximation", basis, confidence=confidence)
        hazards = [required * step / 8 for step in range(1, 25)]
        points = {life(hazard): math.exp(-hazard) for hazard in hazards}
        return LifeBound(
            life(required), "approximation", BASIS, confidence=confidence, points=points
        )

    def _proved_confidence(self, confidence: float) -> float:
        """Each kind has its own bound, and both must hold."""
        return confidence**2 if divisors(self.study).any(axis=1).all() else confidence

    def _terms(self, problem: Problem, outcomes: Floats) -> Floats:
        """f₁t and f₂t² for each outcome. The problem's sizes are exposures over t already."""
        terms = np.zeros((2, outcomes.shape[1]))
        for power, kind in enumerate(divisors(self.study), 1):
            if len(rows := np.flatnonzero(kind)):
                least = np.min(problem.size[rows] / kind[rows])
                distinct, index = np.unique(outcomes[rows].sum(axis=0), return_inverse=True)
                means = np.array([poisson_mean(each, problem.alpha) for each in distinct])[index]
                with np.errstate(divide="ignore", over="ignore"):
                    terms[power - 1] = (means / least) ** power
        return terms


def divisors(study: Study) -> Floats:
    """What turns each component's missions on test into V/t: a row for each kind of element.

    It is c for c single elements in series, √c for c duplicated pairs, and 0 in the other row.
    """
    refuse_dependence(study._logic, "pavlov")
    single, duplicated = Counter[str](), Counter[str]()
    members = series_members(study._logic)
    for member in members:
        if member.nodes[-1].kind == "unit":
            single[member.components[0]] += 1
        elif _is_pair(member):
            duplicated[member.components[0]] += 1
        else:
            names = listed(list(member.components), 3) or "no component"
            raise _refusal(f"the block of {names} is neither one unit nor parallel(NAME * 2)")
    if both := [name for name in single if name in duplicated]:
        raise _refusal(f"{listed(both, 3)} stands both single and duplicated")
    for name in (*single, *duplicated):
        component = study.components[name]
        if not isinstance(component, TimeOnTest):
            raise _refusal(f"{name} has no time on test")
        if component.shape != 1:
            raise _refusal(f"{name} has a Weibull shape and no constant failure rate")
    rows = study._logic.components
    return np.array([(single[name], math.sqrt(duplicated[name])) for name in rows]).T


def _is_pair(member: Logic) -> bool:
    *units, top = member.nodes
    alike = len(member.components) == 1 and all(unit.kind == "unit" for unit in units)
    return alike and len(units) == 2 and is_parallel(top)


def _refusal(reason: str) -> NotApplicableError:
    return NotApplicableError(
        f"pavlov covers only single and duplicated elements in series, all with time on test, "
        f"but {reason}",
        "Use the exact method, which covers any structure.",
    )
