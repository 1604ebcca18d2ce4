"""The distribution of independent parts in series or in parallel.

Hazards add in series and log-unreliabilities add in parallel, so both are one convolution.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, partial, reduce

import numpy as np
from scipy import special

from surebound._methods.posterior.table import (
    STEP,
    Floats,
    Grid,
    Indices,
    Law,
    crossing,
    hazard_of,
    interpolate,
    odds_of,
)
from surebound._structure.circuit import joined_in_pairs


class Convolver:
    """Joins laws, and remembers each result, so that parts with equal data are worked out once."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._copies: dict[tuple[int, Law, int], Law] = {}
        self._pairs: dict[tuple[int, Law, Law], Law] = {}

    def join(self, parts: Sequence[tuple[Law, int]], *, series: bool) -> Law:
        """Independent laws, each with the number of copies that share its draw."""
        sign = 1 if series else -1
        laws = [self._copied(sign, law, copies) for law, copies in parts]
        # Sorted, so that the order in which the parts were written does not change the digits.
        laws.sort(key=lambda law: law.fine.tobytes())
        certain = [law for law in laws if law.certain]
        uncertain = [law for law in laws if not law.certain]
        pair = partial(self._pair, sign)
        joined = [joined_in_pairs(uncertain, pair)] if uncertain else []
        # Certain parts come last: they put a sharp edge on a density, which is harder to convolve.
        return reduce(pair, [*joined, *certain])

    def _copied(self, sign: int, law: Law, copies: int) -> Law:
        if copies == 1:
            return law
        key = sign, law, copies
        if key not in self._copies:
            tables = (sign * odds_of(copies * hazard_of(sign * t)) for t in (law.fine, law.coarse))
            self._copies[key] = Law.of(*tables)
        return self._copies[key]

    def _pair(self, sign: int, a: Law, b: Law) -> Law:
        key = sign, a, b
        if key not in self._pairs:
            self._pairs[key] = Law.of(
                _joined(sign, a.fine, b.fine, self._grid.first, STEP),
                _joined(sign, a.coarse, b.coarse, self._grid.first, 2 * STEP),
            )
        return self._pairs[key]


def _joined(sign: int, a: Floats, b: Floats, first: float, step: float) -> Floats:
    a, b = hazard_of(sign * a), hazard_of(sign * b)
    if len(a) == 1 or len(b) == 1:
        return sign * odds_of(a + b)
    if sign > 0:
        return odds_of(_sum(a, b, first, step))
    # A log-unreliability falls as the odds of failure rise, so its table runs the other way.
    last = first + step * (len(a) - 1)
    return -odds_of(_sum(a[::-1], b[::-1], -last, step))[::-1]


def _sum(a: Floats, b: Floats, first: float, step: float) -> Floats:
    """The quantiles of A + B, from those of A and B at the same normal scores.

    Turn the plane of the two scores by 45°: u = (z₁ + z₂)/√2 and v = (z₁ − z₂)/√2 are again
    independent and normal. Along a line of fixed v the sum only rises, and passes a level s at
    some u(v), so P(A + B ≤ s) = ∫ Φ(u(v)) φ(v) dv. The integrand is smooth however unlike the
    scales of A and B are, so the trapezoid rule converges quickly. Every term is positive, so a
    small tail keeps its digits.
    """
    scores, of_a, of_b, weights = _plane(len(a), first, step)
    lines, size = of_a.shape
    sums = np.log(_extended(a, lines // 2)[of_a] + _extended(b, lines // 2)[of_b])
    levels = sums[lines // 2]

    # For each line and level, count the line's entries at or below the level.
    line = np.arange(lines)[:, None]
    ranks = np.searchsorted(levels, sums) + line * (size + 1)
    below = np.bincount(ranks.ravel(), minlength=lines * (size + 1)).reshape(lines, -1)
    cells = np.minimum(np.maximum(below.cumsum(axis=1)[:, :-1] - 1, 0), size - 2)
    u = math.sqrt(2) * (first + step * (cells + crossing(sums, cells + line * size, levels)))

    side = np.where(scores < 0, 1.0, -1.0)  # Work with the smaller tail.
    tail = (weights * special.ndtr(side * u)).sum(axis=0)
    reached = np.maximum.accumulate(side * special.ndtri(np.clip(tail, 1e-300, 1 - 1e-15)))
    cell = np.minimum(np.maximum(np.searchsorted(reached, scores) - 1, 0), size - 2)
    positions = np.clip(cell + crossing(reached, cell, scores), -size / 8, size * 9 / 8)
    return np.exp(np.clip(interpolate(levels, positions), -700, 700))


def _extended(table: Floats, count: int) -> Floats:
    """A table carried on at both ends, at the ratio of its last two entries."""
    steps = np.arange(1, count + 1)
    low, high = max(table[0] / table[1], 0.1), min(table[-1] / table[-2], 10.0)
    return np.concatenate([table[0] * low ** steps[::-1], table, table[-1] * high**steps])


@lru_cache(maxsize=16)
def _plane(size: int, first: float, step: float) -> tuple[Floats, Indices, Indices, Floats]:
    """The scores; each line's entries in the two extended tables; and each line's weight."""
    half = math.ceil(size * 0.36)  # v reaches as far as the scores do.
    offset, along = np.arange(-half, half + 1)[:, None], np.arange(size)
    weights = np.exp(-((step * offset) ** 2))
    return (
        first + step * along,
        along + half + offset,
        along + half - offset,
        weights / weights.sum(),
    )
