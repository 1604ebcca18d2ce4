"""The guaranteed life of Pavlov and Tedeluri (2018), for single and duplicated elements in series.

With V the least exposure and D the total failures among the elements of one kind, and Λ(D) the
upper bound of a Poisson mean, f₁ = Λ(D₁)/V₁ for the single elements and f₂ = (Λ(D₂)/V₂)² for the
duplicated ones. The life t solves f₁t + f₂t² = −ln q, and the bound for a mission of length t
is exp(−f₁t − f₂t²).
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from surebound._methods.aim import Aim
from surebound._methods.bound import Bound, LifeBound
from surebound._methods.method import Method
from surebound._methods.series import refuse_dependence, series_members
from surebound._model import checks
from surebound._model.errors import NotApplicableError
from surebound._model.evidence import TimeOnTest
from surebound._model.logic import Logic
from surebound._model.progress import Deadline
from surebound._model.study import Study, duty, listed
from surebound._proof.arrays import Floats
from surebound._proof.distributions import poisson_mean
from surebound._proof.problem import Problem
from surebound._structure.simplify import is_parallel

BASIS = (
    "The formula of Pavlov and Tedeluri pools the failures of the single elements and those of the "
    "duplicated ones, each over the least exposure of its kind."
)


@dataclass(frozen=True)
class Elements:
    """The components of each kind, each with the divisor that turns its exposure into V.

    The divisor is 1 for an element that stands once and works for the whole mission. It is the
    fraction of the mission for which it works, times c for c copies of a single element in series
    or √c for c copies of a duplicated pair, over any acceleration.
    """

    single: Mapping[str, float]
    duplicated: Mapping[str, float]

    def proved_confidence(self, confidence: float) -> float:
        """Each kind has its own bound, and both must hold."""
        return confidence**2 if self.single and self.duplicated else confidence


def classify(study: Study) -> Elements:
    """Sort the components into the two kinds, or raise NotApplicableError with the reason."""
    single, duplicated = _counted(study)
    return Elements(
        {name: _on_test(study, name) * count for name, count in single.items()},
        {name: _on_test(study, name) * math.sqrt(count) for name, count in duplicated.items()},
    )


class Pavlov(Method):
    def plain_bound(self, problem: Problem, aim: Aim, deadline: Deadline) -> Bound:
        """The bound on the reliability for the study's own mission."""
        hazard = float(self.hazards(problem.outcome)[0])
        proved = Elements(*_counted(self.study)).proved_confidence(1 - problem.alpha)
        basis = f"{BASIS} Its proved confidence is {math.floor(proved * 1e8 + 1e-6) / 1e6:.9g}%."
        return Bound(hazard, "approximation", basis)

    def hazards(self, outcomes: Floats) -> Floats:
        """f₁t + f₂t² for each outcome. The sizes of the problem are V/t already."""
        if self.problem.whole.size:
            remedy = "Use the exact method, which counts them."
            raise NotApplicableError("pavlov has no place for tests of the whole system", remedy)
        row = {name: index for index, name in enumerate(self.problem.system.components)}
        total = np.zeros(outcomes.shape[1])
        for power, counts in enumerate(_counted(self.study), 1):
            if not counts:
                continue
            least = min(
                self.problem.size[row[name]] / n ** (1 / power) for name, n in counts.items()
            )
            failures = outcomes[[row[name] for name in counts]].sum(axis=0)
            distinct, index = np.unique(failures, return_inverse=True)
            means = np.array([poisson_mean(each, self.problem.alpha) for each in distinct])[index]
            with np.errstate(divide="ignore", over="ignore"):
                total += (means / least) ** power
        return total

    def plain_life(self, required: float, deadline: Deadline) -> LifeBound:
        study, elements = self.study, classify(self.study)
        life, basis, points = _life(study, elements, required), BASIS, {}
        if life:
            hazards = [required * step / 8 for step in range(1, 25)]
            points = {_life(study, elements, hazard): math.exp(-hazard) for hazard in hazards}
        else:
            tests = _tests(study, {**elements.single, **elements.duplicated})
            untested = [name for name, test in tests.items() if not test._total()]
            basis = f"There is no time on test for {listed(untested)}."
        confidence = elements.proved_confidence(study.confidence)
        return LifeBound(life, "approximation", basis, confidence=confidence, points=points)


def _counted(study: Study) -> tuple[Counter[str], Counter[str]]:
    """How often each component stands in series as a single element, and as a duplicated one."""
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
    return single, duplicated


def _life(study: Study, elements: Elements, required_hazard: float) -> float:
    """The root of f₁t + f₂t² = `required_hazard`. It is 0 if an element is untested."""
    single = _rate_bound(study, elements.single)
    duplicated = _rate_bound(study, elements.duplicated)
    # This form of the root does not subtract, and holds with either kind absent.
    root = math.hypot(single, 2 * duplicated * math.sqrt(required_hazard))
    return 2 * required_hazard / (single + root)


def _on_test(study: Study, name: str) -> float:
    """The time on test that stands for one unit of the mission's time."""
    return duty(study, name) / getattr(study.components[name], "acceleration", 1.0)


def _is_pair(member: Logic) -> bool:
    *units, top = member.nodes
    alike = len(member.components) == 1 and all(unit.kind == "unit" for unit in units)
    return alike and len(units) == 2 and is_parallel(top)


def _tests(study: Study, names: Iterable[str]) -> dict[str, TimeOnTest]:
    return {name: c for name in names if isinstance(c := study.components[name], TimeOnTest)}


def _rate_bound(study: Study, divisors: Mapping[str, float]) -> float:
    """Λ(D)/V for the elements of one kind."""
    tests = _tests(study, divisors)
    if not tests:
        return 0.0
    least = min(test._total() / divisors[name] for name, test in tests.items())
    failures = sum(test.failures or 0 for test in tests.values())
    return (
        poisson_mean(failures, checks.complement(study.confidence)) / least if least else math.inf
    )


def _refusal(reason: str) -> NotApplicableError:
    return NotApplicableError(
        f"pavlov covers only single and duplicated elements in series, all with time on test, "
        f"but {reason}",
        "Use the exact method, which covers any structure.",
    )
