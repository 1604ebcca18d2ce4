"""What an answer says of each range of shapes, rising rate, fit and acceleration."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from surebound._model.evidence import TimeOnTest
from surebound._model.study import listed
from surebound._model.wear import FIT, RISING
from surebound._proof.worth import covering, fit_of, runs_of, worth

_MOST_SENTENCES = 4
_FEW_FAILURES = 10  # A fit to fewer failures than this gets a warning.


def wear_notes(
    parts: Mapping[str, TimeOnTest], missions: Mapping[str, float], alpha: float
) -> list[str]:
    """`missions` is how long each part must work, in service."""
    worn = [name for name, part in parts.items() if not isinstance(part.shape, float)]
    notes = [_note(name, parts[name], missions[name], alpha) for name in worn[:_MOST_SENTENCES]]
    if rest := worn[_MOST_SENTENCES:]:
        notes.append(f"Wear is allowed for in {listed(rest)} too, as the study states it.")
    known = {name: part.shape for name, part in parts.items() if isinstance(part.shape, float)}
    if shapes := [f"{shape:.12g} for {name}" for name, shape in known.items() if shape != 1]:
        notes.append(f"The Weibull shape is assumed to be {listed(shapes)}.")
    factors = {name: part.acceleration for name, part in parts.items() if part.acceleration != 1}
    if stated := [f"{factor:.12g} for {name}" for name, factor in factors.items()]:
        notes.append(f"Time on test is assumed to be accelerated by a factor of {listed(stated)}.")
    return notes


def wear_warnings(
    parts: Mapping[str, TimeOnTest], missions: Mapping[str, float], planned: Collection[str]
) -> list[str]:
    """Where a rising rate or a fit has no run as long as the mission, or a fit few failures."""
    beyond: dict[object, list[str]] = {RISING: [], FIT: []}
    for name, part in parts.items():
        if part.shape in beyond and len(runs_of(part)[0]):
            is_short = not len(covering(part, missions[name] / part.acceleration)[0])
            if is_short and (part.shape == FIT or name not in planned):
                beyond[part.shape].append(name)
    warnings = []
    if beyond[RISING]:
        warnings.append(
            f"No unit of {listed(beyond[RISING])} ran for a whole mission, so with a rising "
            "failure rate the test shows nothing: every unit might fail just after it. Run units "
            "for a mission, or give a range of Weibull shapes, such as shape = [1, 3]."
        )
    if beyond[FIT]:
        warnings.append(
            f"No unit of {listed(beyond[FIT])} ran for a whole mission, so the fit is "
            "extrapolated. It cannot show a cause of failure that sets in later."
        )
    if few := [n for n, p in parts.items() if p.shape == FIT and (p.failures or 0) < _FEW_FAILURES]:
        warnings.append(
            f"The fit of {listed(few)} rests on fewer than {_FEW_FAILURES} failures. Within the "
            "runs, such a bound is too high more often than its confidence allows: far more often, "
            "if the test was stopped at a failure."
        )
    return warnings


def may_be_renewed(part: TimeOnTest) -> bool:
    """Whether new units may have replaced failed ones, under a shape at which that matters."""
    is_steep = not isinstance(part.shape, str) and np.min(part.shape) < 0.5
    return bool(is_steep and part.failures and part.times)


def _note(name: str, part: TimeOnTest, mission: float, alpha: float) -> str:
    if part.shape == FIT:
        fit = fit_of(part)
        low, high = fit.shape_interval(alpha)
        span = f"{low:.3g} or more" if math.isinf(high) else f"{low:.3g} to {high:.3g}"
        return (
            f"The Weibull shape of {name} is fitted to {part.failures:,} failures: "
            f"{fit.shape:.3g}, with the {100 * (1 - alpha):.10g}% interval {span}."
        )
    found, units = worth(part, mission, alpha), runs_of(part)[1].sum()
    if isinstance(part.shape, tuple):
        low, high = part.shape
        note = f"The Weibull shape of {name} is assumed to be from {low:.12g} to {high:.12g}."
        if found.shape is None:
            return note
        return f"{note} For the results in hand the worst is {found.shape:.3g}, which is used."
    note = f"The failure rate of {name} is assumed never to fall."
    if not found.missions:
        return note
    long = covering(part, mission / part.acceleration)[1].sum()
    if long == units:
        return f"{note} Every unit ran for a whole mission, so at worst the rate is constant."
    return (
        f"{note} At worst, the {long:,.0f} of {units:,.0f} units that ran for a whole mission "
        "count at a constant rate, and the others for nothing. Every failure counts."
    )
