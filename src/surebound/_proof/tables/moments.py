"""Chernoff's bound for many modules in series. Lemma 5.10 states it and defines the symbols."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats, Indices
from surebound._proof.tables.chance_table import ChanceTable
from surebound._proof.tables.gate_moments import own_moments
from surebound._proof.tables.mesh import Mesh, Work
from surebound._proof.tables.modules import Module
from surebound._proof.tables.upper_line import tabulated

_RATIO = 1.3  # The ratio between the values of t that are tried.
_MOST_TRIED = 64
_TRIAL_CONSTANTS = (1e-4, 3e-3, 0.05, 1.0)  # Values of the greatest cⱼ, from which λ is guessed.
# The ceilings that are tried on each module's hazard, in units of the mesh's pivot.
_CEILINGS = (0.5, 1.05, 1.12, 1.2, 1.28, 1.38, 1.5, 1.75)
_STEP = 0.06  # The widest step between the knots of the sum.


def by_moments(
    series: Module, parts: Sequence[ChanceTable | None], mesh: Mesh, edges: Floats, work: Work
) -> ChanceTable:
    """The table of modules in series, from theirs. A gate that has its own moments needs none."""
    knots = mesh.with_step(_STEP).knots(series)
    t = _exponents(edges - series.best, few=any(part is None for part in parts))
    lines, best = [], []
    for module, part in zip(series.children, parts, strict=True):
        best.append(part.levels[0] if part else module.best)
        if part:
            scores = np.minimum(part.levels - part.levels[0], 1e100)
            lines.append((part.knots, np.exp(-t[:, None] * scores) @ part.masses.T))
        else:
            lines.append(own_moments(module, t, mesh.in_series(series, module), work))
    least = math.fsum(own[0] for own, _ in lines)
    x = np.maximum(rounding.up(edges, 8) - math.fsum(best), 0)
    operations = sum(rounding.MOMENT + len(parts) + (len(p.levels) if p else 0) for p in parts)
    top = max(knots[-1] - least, rounding.LOST_MEAN)
    ceilings = np.unique(np.minimum([*np.multiply(_CEILINGS, mesh.hazards.pivot), top], top))
    intervals = _Intervals.of(lines)
    terms = [(ceiling, *intervals.terms(ceiling)) for ceiling in ceilings]
    work.add(intervals.near.size * len(ceilings) * len(_TRIAL_CONSTANTS) * 3 + 1e4 * len(parts))

    def bound(hazards: Floats) -> Floats:
        e = rounding.down(hazards, 8) - least
        each = (c[:, :, None] - rates[:, :, None] * np.minimum(e, top) for top, rates, c in terms)
        by_t = np.min([logs.min(axis=0) for logs in each], axis=0)
        log = np.minimum(by_t[0], 0) + np.zeros((len(x), 1))
        for exponent, row in zip(t[1:], by_t[1:], strict=True):
            work.add(log.size / 2)
            np.minimum(log, exponent * x[:, None] + row, out=log)
        return rounding.up(np.asarray(np.exp(log)), operations)

    return tabulated(bound, knots, edges, series.best, series.dead)


def _exponents(x: Floats, *, few: bool) -> Floats:
    """Values of t, the first being 0. A gate's own moments are slow, and need t ≥ 1."""
    seen = x[np.isfinite(x) & (x > 1e-12 * x[np.isfinite(x)].max(initial=0))]
    if not len(seen):
        return np.zeros(1)
    if few:
        return np.append(0, np.geomspace(1, 24, 8) * max(1.5 / seen.max(), 1))
    low, high = 0.1 / seen.max(), max(3 / seen.min(), 300 / seen.max())
    count = min(math.ceil(math.log(high / low, _RATIO)), _MOST_TRIED)
    return np.append(0, np.geomspace(low, high, count))


class _Intervals(NamedTuple):
    """The pieces of all the modules' broken lines: e at each end, and the mean there for each t."""

    start: Floats
    end: Floats
    near: Floats
    far: Floats
    first: Indices  # The index of each module's first piece.

    @classmethod
    def of(cls, lines: Sequence[tuple[Floats, Floats]]) -> "_Intervals":
        return cls(
            np.concatenate([knots[:-1] - knots[0] for knots, _ in lines]),
            np.concatenate([knots[1:] - knots[0] for knots, _ in lines]),
            np.hstack([means[:, :-1] for _, means in lines]) + rounding.LOST_MEAN,
            np.hstack([means[:, 1:] for _, means in lines]) + rounding.LOST_MEAN,
            np.cumsum([0] + [len(knots) - 1 for knots, _ in lines[:-1]]),
        )

    def terms(self, ceiling: float) -> tuple[Floats, Floats]:
        """Some values of λ and Σcⱼ for each, shaped (λ, t), with e counted up to the ceiling."""
        near, endless = self.near, np.isinf(self.end)
        start = np.where(endless, ceiling, np.minimum(self.start, ceiling))
        end = np.minimum(self.end, ceiling)
        with np.errstate(invalid="ignore"):
            below_ceiling = np.nan_to_num((end - start) / (self.end - self.start))
        kept = np.where(self.end > ceiling, below_ceiling, 1)
        far = (1 - kept) * near + kept * self.far
        fall, logs = np.maximum(near - far, 0), np.log(far)

        rates, constants = [], []
        for constant in _TRIAL_CONSTANTS:
            rate = (np.maximum(constant - logs, 0) / np.maximum(end, 1e-12 * ceiling)).min(axis=1)
            # The mean is linear in the mixture and the hazard convex, so this concave function lies
            # above the interval. Its maximum is where its slope is 0, or at an end.
            gain = rate[:, None] * (end - start)
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                w = np.where(fall > 0, np.clip(near / fall - 1 / gain, 0, 1), 1.0)
            most = rate[:, None] * start + w * gain + np.log((1 - w) * near + w * far)
            rates.append(rate)
            constants.append(np.maximum.reduceat(most, self.first, axis=1).sum(axis=1))
        return np.array(rates), np.array(constants)
