"""Chernoff's bound for many modules in series, which errs no more for being many.

Let eⱼ be a module's hazard above its least, and Sⱼ its score above its best. For any t, λ ≥ 0,

    P(ΣSⱼ ≤ x) ≤ exp(t·x − λ·Σeⱼ + Σcⱼ),   cⱼ = the greatest λ·eⱼ + ln E[exp(−t·Sⱼ)] of any state.

Scores too high to pass count for nothing in the mean.
"""

import math
from collections.abc import Sequence

import numpy as np

from surebound._methods.exact.proof.envelope import tabulated
from surebound._methods.exact.proof.mesh import Mesh, Work
from surebound._methods.exact.proof.modules import Module
from surebound._methods.exact.proof.table import Table
from surebound._methods.problem import Floats

_RATIO = 1.3  # Between the values of t that are tried.
_MOST_TRIED = 64
_ALLOWANCES = (1e-4, 3e-3, 0.03, 0.2, 1.0, 5.0)  # Of the greatest cⱼ, from which λ is guessed.
_TINY = 1e-300


def by_moments(series: Module, parts: Sequence[Table], mesh: Mesh, work: Work) -> Table:
    """The table of these parts in series."""
    knots, edges = mesh.knots(series), mesh.edges(series)
    least = math.fsum(part.knots[0] for part in parts)
    best = math.fsum(part.levels[0] for part in parts)
    # Rounded toward caution by far more than the sums can err.
    x = np.maximum(edges - best, 0) + 1e-14 * best
    t = _exponents(x)
    x = np.minimum(x, sum(part.levels[-1] - part.levels[0] for part in parts))
    rates, constants = _exponent_terms(parts, t, max(knots[-1] - least, _TINY))
    work.add(sum(len(part.knots) for part in parts) * rates.size * 6 + 3e4 * len(parts))

    def bound(hazards: Floats) -> Floats:
        e = hazards * (1 - 1e-14) - least
        by_t = (constants[:, :, None] - rates[:, :, None] * e).min(axis=1)
        log = np.minimum(by_t[0], 0) + np.zeros((len(x), 1))
        for exponent, row in zip(t[1:], by_t[1:], strict=True):
            work.add(log.size / 2)
            np.minimum(log, exponent * x[:, None] + row, out=log)
        return np.asarray(np.exp(log))

    return tabulated(bound, knots, edges, best, series.dead)


def _exponents(x: Floats) -> Floats:
    """Values of t, the first being 0."""
    seen = x[np.isfinite(x) & (x > 1e-12 * x[np.isfinite(x)].max(initial=0))]
    if not len(seen):
        return np.zeros(1)
    low, high = 0.1 / seen.max(), max(3 / seen.min(), 300 / seen.max())
    count = min(math.ceil(math.log(high / low, _RATIO)), _MOST_TRIED)
    return np.append(0, np.geomspace(low, high, count))


def _exponent_terms(parts: Sequence[Table], t: Floats, top: float) -> tuple[Floats, Floats]:
    """Some values of λ for each t, and Σcⱼ for each, both shaped (t, λ).

    A hazard counts only up to `top`, since no greater total is asked about.
    """
    means, starts, ends = [], [], []
    for part in parts:
        scores = np.minimum(part.levels - part.levels[0], 1e100)
        mean = np.exp(-t[:, None] * scores) @ part.masses.T + _TINY
        e = part.knots - part.knots[0]
        # An interval that passes `top` is taken at its near end's mean and at `top` throughout.
        whole = e[1:] <= 2 * top
        means.append([mean[:, :-1], np.where(whole, mean[:, 1:], mean[:, :-1])])
        starts.append(np.where(whole, e[:-1], top))
        ends.append(np.where(whole, e[1:], top))
    near, far = np.concatenate(means, axis=2)
    start, end = np.concatenate(starts), np.concatenate(ends)
    first = np.cumsum([0, *map(len, starts[:-1])])

    rates, constants = [], []
    for allowance in _ALLOWANCES:
        rate = (np.maximum(allowance - np.log(far), 0) / np.maximum(end, 1e-12 * top)).min(axis=1)[
            :, None
        ]
        # The mean is linear in the mixture and the hazard convex, so this concave function lies
        # above the interval. Its maximum is where its slope is 0, or at an end.
        gain, fall = rate * (end - start), np.maximum(near - far, 0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            w = np.where(fall > 0, np.clip(near / fall - 1 / gain, 0, 1), 1.0)
        most = rate * start + w * gain + np.log((1 - w) * near + w * far)
        rates.append(rate[:, 0])
        constants.append(np.maximum.reduceat(most, first, axis=1).sum(axis=1))
    return np.transpose(rates), np.transpose(constants)
