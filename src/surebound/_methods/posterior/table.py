"""An uncertain reliability as a table of quantiles.

A table holds the log-odds of failure, ln(q/p), at evenly spaced normal scores z: the entry at z
is exceeded with probability Φ(−z). Log-odds keep their digits at both ends of the scale, normal
scores reach far into both tails, and the one is a smooth function of the other.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from surebound._proof.quantiles import normal_quantile

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

STEP = 0.25
# Uncertain log-odds are held within this range, so that neither probability underflows.
LIMIT = 600.0
_REACH = 8.0
_ROUNDING = 1e-11  # What the special functions may be out by, in log-odds.


@dataclass(frozen=True)
class Grid:
    """The normal scores of every table. The bound's own score is one of them, at `at`."""

    first: float
    size: int
    at: int

    @classmethod
    def of(cls, alpha: float) -> "Grid":
        score = -normal_quantile(min(alpha, 1 - 2**-53))
        reach = max(_REACH, abs(score) + 4)
        # Even counts, so that a coarse table holds both ends and the bound's score too.
        below, above = (2 * math.ceil((reach + s) / (2 * STEP)) for s in (score, -score))
        return cls(score - below * STEP, below + above + 1, below)

    @cached_property
    def scores(self) -> Floats:
        return self.first + STEP * np.arange(self.size, dtype=float)

    def read(self, table: Floats, scores: Floats) -> Floats:
        """A table's values at any scores."""
        return interpolate(table, (scores - self.first) / STEP)


@dataclass(frozen=True, eq=False)
class Law:
    """A table, and the same worked out at twice the step. A certain value has one entry."""

    fine: Floats
    coarse: Floats

    @classmethod
    def of(cls, fine: Floats, coarse: Floats | None = None) -> "Law":
        if fine.min() == fine.max():
            return cls(fine[:1], fine[:1])
        coarse = fine[::2] if coarse is None else coarse
        return cls(rising(fine), rising(coarse))

    @property
    def certain(self) -> bool:
        return len(self.fine) == 1

    @cached_property
    def error(self) -> Floats:
        """How far each entry of `fine` may be out.

        Doubling the step makes the error about 16 times as large, so the gap between the tables
        overstates it. The gap may pass through 0 by chance, so the neighbours' gaps count too.
        """
        if self.certain:
            return np.zeros(1)
        gap = np.abs(self.fine[::2] - self.coarse)
        gap = np.concatenate([gap[:1], gap, gap[-1:]])
        widest = np.maximum(gap[1:-1], np.maximum(gap[:-2], gap[2:]))
        return np.asarray(np.repeat(widest, 2)[:-1] + _ROUNDING)


def rising(odds: Floats) -> Floats:
    """Log-odds within the limits, with any dip from rounding filled in."""
    return np.maximum.accumulate(np.minimum(np.maximum(odds, -LIMIT), LIMIT))


def hazard_of(odds: Floats) -> Floats:
    """−ln p from the log-odds of failure. From their negative it gives −ln q."""
    return np.logaddexp(0.0, odds)


def odds_of(hazard: Floats) -> Floats:
    """The inverse of `hazard_of`."""
    with np.errstate(divide="ignore"):
        return np.asarray(hazard + np.log(-np.expm1(-hazard)))


def slopes(values: Floats) -> Floats:
    """The rise for each step along the last axis, by fourth-order central differences."""
    slope = np.empty_like(values)
    across = values[..., 2:] - values[..., :-2]
    slope[..., 2:-2] = across[..., 1:-1] * (2 / 3) - (across[..., 2:] + across[..., :-2]) / 12
    slope[..., 1], slope[..., -2] = across[..., 0] / 2, across[..., -1] / 2
    slope[..., 0] = values[..., 1] - values[..., 0]
    slope[..., -1] = values[..., -1] - values[..., -2]
    return slope


def interpolate(table: Floats, positions: Floats) -> Floats:
    """A rising table at fractional positions: a monotone cubic, and a line beyond the ends."""
    cell = np.minimum(np.maximum(positions, 0), len(table) - 2).astype(np.intp)
    slope = np.maximum(slopes(table), 0)
    rise = table[cell + 1] - table[cell]
    start, end = np.minimum(slope[cell], 3 * rise), np.minimum(slope[cell + 1], 3 * rise)
    return table[cell] + _cubic(positions - cell, rise, start, end)


def crossing(rows: Floats, cells: Indices, levels: Floats) -> Floats:
    """How far along its cell each level lies: the inverse of `interpolate`, for many rows.

    `cells` index the flattened rows. A level beyond a row's end gives less than 0 or more than 1.
    """
    values, slope, following = rows.ravel(), slopes(rows).ravel(), cells + 1
    low = values[cells]
    rise = np.maximum(values[following] - low, 1e-200)
    least = rise / 3
    start, end = rise / np.maximum(slope[cells], least), rise / np.maximum(slope[following], least)
    return _cubic((levels - low) / rise, 1.0, start, end)


def _cubic(t: Floats, rise: Floats | float, start: Floats, end: Floats) -> Floats:
    """Hermite's cubic from 0 to `rise` with the given end slopes; a line outside 0 ≤ t ≤ 1."""
    inside = np.minimum(np.maximum(t, 0), 1)
    rest = 1 - inside
    return np.asarray(t * rise + inside * rest * ((start - rise) * rest - (end - rise) * inside))
