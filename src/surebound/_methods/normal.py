"""The classical normal approximation: the estimate less z standard deviations."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surebound._methods.aim import Aim
from surebound._methods.bound import Bound
from surebound._methods.estimates import component_moments, system_moments
from surebound._methods.method import Method
from surebound._methods.series import refuse_dependence
from surebound._model.logic import Logic
from surebound._model.progress import Deadline
from surebound._model.result import Record
from surebound._model.study import listed
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._proof.quantiles import normal_quantile
from surebound._structure.system import System, to_hazard

_BLOCK_GATES = 50_000  # The nodes and gates that may be compiled for blocks, in all.


@dataclass(frozen=True, kw_only=True)
class Spread(Record):
    """A block's or a component's estimate, its standard deviation, and the normal bound."""

    estimate: float
    sd: float
    lower_bound: float
    # 1 − estimate and 1 − lower_bound, with all their digits.
    _unreliability: float = field(repr=False)
    _unreliability_bound: float = field(repr=False)


class Normal(Method):
    def plain_bound(self, problem: Problem, aim: Aim, deadline: Deadline) -> Bound:
        """The bound, with a warning wherever it takes a component for perfect."""
        refuse_dependence(problem.system.logic, self.name)
        works, fails, variance = system_moments(problem, problem.outcome)
        basis = "The normal method takes the estimate less a multiple of its standard deviation."
        if problem.whole.size:
            basis += (
                " The whole-system tests are pooled with the trials that the components are worth."
            )
        hazard = float(_hazard(problem, works, fails, variance)[0])
        details = {"sd": float(np.sqrt(variance[0]))}
        return Bound(
            hazard, "approximation", basis, warnings=_warnings(problem, hazard), details=details
        )

    def hazards(self, outcomes: Floats) -> Floats:
        refuse_dependence(self.problem.system.logic, self.name)
        return _hazard(self.problem, *system_moments(self.problem, outcomes))

    def plain_upper_bound(self, aim: Aim, deadline: Deadline) -> Bound:
        """The estimate plus as many standard deviations."""
        works, fails, variance = system_moments(self.problem, self.problem.outcome)
        hazard = _hazard(self.problem, works, fails, variance, side=-1)
        basis = "The estimate plus a multiple of its deviation."
        return Bound(float(hazard[0]), "approximation", basis)

    def details(self, bound: Bound, deadline: Deadline) -> dict[str, Any]:
        problem, blocks = self.problem, _of_blocks(self.problem, deadline)
        hazards, variance = np.array(component_moments(problem, problem.failures[:, None]))[..., 0]
        spreads = _spreads(problem, np.exp(-hazards), -np.expm1(-hazards), variance)
        components = {
            name: {"sd": spread.sd, "normal_bound": spread.lower_bound, "_spread": spread}
            for name, spread in zip(self.system.components, spreads, strict=True)
        }
        details = {**bound.details, "components": components, "blocks": blocks}
        if missing := [name for name in self.system.logic.blocks if name not in blocks]:
            late = f"To save time, the largest blocks are left out: {listed(missing)}."
            details["warnings"] = [late]
        return details


def _of_blocks(problem: Problem, deadline: Deadline) -> dict[str, Spread]:
    """What the method says of each named block, the smallest first, while the time lasts."""
    logic = problem.system.logic
    row = {name: index for index, name in enumerate(problem.system.components)}
    sizes: list[int] = []
    for node in logic.nodes:
        sizes.append(1 + sum(sizes[child] for child in node.children))
    found, gates = {}, 0
    for name in sorted(logic.blocks, key=lambda name: sizes[logic.blocks[name]]):
        if gates > _BLOCK_GATES or deadline.passed:
            break
        system = System(Logic.below(logic.nodes, logic.blocks[name]))
        rows = np.array([row[member] for member in system.components], dtype=np.intp)
        own = problem.of_part(system, rows)
        (found[name],) = _spreads(own, *system_moments(own, own.outcome))
        gates += len(system.logic.nodes) + system.size
    return {name: found[name] for name in logic.blocks if name in found}


def _spreads(problem: Problem, works: Floats, fails: Floats, variance: Floats) -> list[Spread]:
    hazards = _hazard(problem, works, fails, variance)
    return [
        Spread(
            estimate=float(works[index]),
            sd=math.sqrt(variance[index]),
            lower_bound=math.exp(-hazard),
            _unreliability=float(fails[index]),
            _unreliability_bound=-math.expm1(-hazard),
        )
        for index, hazard in enumerate(hazards)
    ]


def _hazard(
    problem: Problem, works: Floats, fails: Floats, variance: Floats, side: int = 1
) -> Floats:
    margin = -side * normal_quantile(problem.alpha) * np.sqrt(variance)
    return to_hazard(np.clip(works - margin, 0, 1), np.clip(fails + margin, 0, 1))


def _warnings(problem: Problem, hazard: float) -> tuple[str, ...]:
    flawless = problem.uncertain & (problem.failures == 0) & (problem.size > 0)
    if not flawless.any():
        return ()
    names = listed([problem.system.components[row] for row in np.flatnonzero(flawless)])
    effect = "it claims certainty, which no test can show" if hazard == 0 else "it overstates"
    return (f"With no failures, the normal method takes {names} for perfect, so {effect}.",)
