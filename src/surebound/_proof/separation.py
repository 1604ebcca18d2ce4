"""Shows that two multilinear functions on a box are nowhere both at least 1 (Lemma 4.4).

One function falls along every axis and the other rises. Each is given by its values at the corners,
shaped (2, …, 2, boxes). A test returns an excess for each box, and a negative one clears it.
"""

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats

_STEPS = 8  # Halvings of the weight, which `rounding.SEPARATION` counts on.
# Raising a value or the end of a line keeps a bound. These keep the logarithms and slopes finite.
_TINY, _LEAST_END, _LEAST_SLOPE = 1e-30, 1e-12, 1e-13


def sum_excess(falling: Floats, rising: Floats) -> Floats:
    """A weighted mean of the two is multilinear too, so it is greatest at a corner."""
    count = falling.shape[-1]
    first = rounding.up(falling, rounding.SEPARATION).reshape(-1, count).T - 1
    step = np.ascontiguousarray(rising.reshape(-1, count).T - 1 - first)
    box = np.arange(count)
    excess, least, most = np.full(count, np.inf), np.zeros(count), np.ones(count)
    for _ in range(_STEPS):
        share = (least + most) / 2
        means = first + share[:, None] * step
        corner = means.argmax(axis=1)
        excess = np.minimum(excess, means[box, corner])
        more = step[box, corner] < 0
        least, most = np.where(more, share, least), np.where(more, most, share)
    return np.asarray(excess + rounding.error(rounding.SEPARATION))


def product_excess(falling: Floats, rising: Floats) -> Floats:
    """The same test in logarithms, which suits functions that are nearly products."""
    # The products fit best near one point: about where the diagonal crosses rising = 1.
    low, high = np.cbrt(rising.reshape(-1, rising.shape[-1])[[0, -1]])
    near = np.clip((1 - low) / np.maximum(high - low, _TINY), 0.05, 0.95)
    scale_f, (f0, f1) = _product(np.maximum(falling, _TINY), near)
    scale_r, (r0, r1) = _product(np.maximum(rising, _TINY), near)
    # The closed form needs lines that slope, each its own way.
    f0, r1 = np.maximum(f0, f1 * (1 + _LEAST_SLOPE)), np.maximum(r1, r0 * (1 + _LEAST_SLOPE))
    df, dr = f1 - f0, r1 - r0

    count = falling.shape[-1]
    excess, least, most = np.full(count, np.inf), np.zeros(count), np.ones(count)
    for _ in range(_STEPS):
        share = (least + most) / 2
        w = np.clip(-share * f0 / df - (1 - share) * r0 / dr, 0, 1)
        log_f = scale_f + np.log((f0 * (1 - w) + f1 * w).prod(axis=0) + rounding.LOST_MEAN)
        log_r = scale_r + np.log((r0 + w * dr).prod(axis=0) + rounding.LOST_MEAN)
        excess = np.minimum(excess, (1 - share) * log_f + share * log_r)
        more = log_r < log_f
        least, most = np.where(more, share, least), np.where(more, most, share)
    return np.asarray(excess + rounding.error(rounding.SEPARATION))


def _product(values: Floats, near: Floats) -> tuple[Floats, Floats]:
    """ln K and lines shaped (2, axes, boxes), with values ≤ K · Π lines. Each line is 1 `near`."""
    lines = np.empty((2, values.ndim - 1, len(near)))
    rest = ratio = values
    for axis in range(values.ndim - 1):
        edge = rest
        while edge.ndim > 2:
            edge = edge[:, 0] * (1 - near) + edge[:, 1] * near
        rest = rest[0] * (1 - near) + rest[1] * near
        lines[:, axis] = np.maximum(edge / (edge[0] * (1 - near) + edge[1] * near), _LEAST_END)
        ratio = np.maximum(ratio[0] / lines[0, axis], ratio[1] / lines[1, axis])
    return np.log(ratio), lines
