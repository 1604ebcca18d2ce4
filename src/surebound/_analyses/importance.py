"""How much each component matters to the chance of failure, at stated or estimated values.

Q is the system's chance of failing. Q₁ is the same with all of a component's units failed, and Q₀
with all of them perfect.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from surebound._methods.estimates import likeliest_hazards
from surebound._model.progress import Deadline, report_progress
from surebound._model.result import Record
from surebound._model.study import listed
from surebound._proof.arrays import Floats, Indices
from surebound._proof.problem import Problem
from surebound._structure.system import System

INFINITY = "Infinity"  # JSON has no such number, and null already means that there is no value.
_WORK_AT_ONCE = 1 << 22  # Operations between two checks of the deadline.


@dataclass(frozen=True, kw_only=True)
class Importance(Record):
    """One component's measures. A ratio may be infinite, and is None where it is 0/0.

    Attributes:
        birnbaum: Q₁ − Q₀, the chance that the component decides whether the system fails.
        fussell_vesely: (Q − Q₀)/Q, the share of Q that would go if it were perfect.
        risk_achievement: Q₁/Q, the factor by which Q would rise if it had failed.
        risk_reduction: Q/Q₀, the factor by which Q would fall if it were perfect.
    """

    birnbaum: float
    fussell_vesely: float | None
    risk_achievement: float | None
    risk_reduction: float | None
    _units: int

    def to_dict(self) -> dict[str, Any]:
        """An infinite ratio becomes the text "Infinity"."""
        data = super().to_dict()
        for key in data:
            if math.isinf(value := getattr(self, key) or 0.0):
                data[key] = INFINITY if value > 0 else f"-{INFINITY}"
        return data


def importances(problem: Problem, deadline: Deadline) -> dict[str, Importance]:
    """Each component's measures, the largest share of Q first. Some are absent if time runs out."""
    report_progress("Working out each component's importance")
    system = problem.system
    hazards = likeliest_hazards(problem, problem.failures[:, None])[:, 0]
    works, fails, slope = system.importance(hazards)

    # Q is linear in a lone unit's chance of failing, so one derivative gives Q₁ and Q₀.
    birnbaum = np.where(system.relevant, slope, 0.0)
    saved = birnbaum * -np.expm1(-hazards)
    failed, perfect = fails + birnbaum * np.exp(-hazards), fails - saved
    is_lone = system.linear
    # Subtracting most of Q loses digits and would miss a true 0, so those cases are evaluated anew.
    cancels = np.minimum(failed, perfect) < fails / 2
    rows = np.flatnonzero(system.relevant & (cancels | ~is_lone))
    done = np.ones(len(hazards), dtype=bool)
    done[rows] = False
    step = max(1, _WORK_AT_ONCE // system.size)
    for start in range(0, len(rows), step):
        if start and deadline.passed:
            break
        some = rows[start : start + step]
        down, up = (_with_each_at(system, hazards, some, end) for end in (math.inf, 0.0))
        failed[some], perfect[some], done[some] = down[1], up[1], True
        birnbaum[some] = np.where(is_lone[some], birnbaum[some], _rise(up, down))
        saved[some] = np.where(is_lone[some], saved[some], _rise(up, (works, fails)))

    # These hold exactly, and rounding must not blur them.
    perfect = np.where(hazards == 0, fails, perfect)
    saved = np.where(hazards == 0, 0.0, np.where(perfect == 0, fails, saved))
    if system.logic.monotone:
        birnbaum, saved = np.maximum(birnbaum, 0), np.clip(saved, 0, fails)
        failed, perfect = np.maximum(failed, fails), np.minimum(perfect, fails)
    with np.errstate(all="ignore"):
        ratios = np.array([saved / fails, failed / fails, fails / perfect]) + 0.0
    found = {}
    for row in np.lexsort((-_rounded(birnbaum), -_rounded(saved))):
        if done[row]:
            share, rise, fall = (None if math.isnan(r) else r for r in ratios[:, row].tolist())
            found[system.components[row]] = Importance(
                birnbaum=float(birnbaum[row]) + 0.0,
                fussell_vesely=share,
                risk_achievement=rise,
                risk_reduction=fall,
                _units=int(system.units[row]),
            )
    return found


def left_out(problem: Problem, found: Mapping[str, Importance] | None) -> list[str]:
    """A warning, if the time ran out."""
    names = [] if found is None else [n for n in problem.system.components if n not in found]
    if not names:
        return []
    return [f"The time ran out before the importance of {listed(names)} was found."]


def _with_each_at(
    system: System, hazards: Floats, rows: Indices, hazard: float
) -> tuple[Floats, Floats]:
    """The reliability and the unreliability, with each of these components in turn at a hazard."""
    states = np.repeat(hazards[:, None], len(rows), axis=1)
    states[rows, np.arange(len(rows))] = hazard
    return system.probabilities(states)


def _rounded(values: Floats) -> Floats:
    """So that rounding error does not shuffle components that are alike."""
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(fraction.round(10), exponent))


def _rise(before: tuple[Floats, Floats], after: tuple[Floats, Floats]) -> Floats:
    """The rise in the unreliability, from whichever pair is the smaller and keeps more digits."""
    return np.where(before[0] < after[1], before[0] - after[0], after[1] - before[1])
