"""Straight lines that bound a count's distribution function over an interval (Lemma 4.2).

An interval is measured by w, from 0 at its low hazard to 1 at its high one, in proportion to
1 − exp(−uθ), where u is the component's number of units.
"""

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats
from surebound._proof.distributions import Count

_PIECES = 6


def chords(count: Count, units: int, tops: Floats, start: Floats, end: Floats, sign: int) -> Floats:
    """The ends of lines in w, shaped (intervals, 2, tops), that rise with the count.

    For `sign` 1, `start` is the low hazard and the lines lie above P(count ≤ top). For −1 it is the
    high hazard and they lie below.
    """
    low, high = np.minimum(start, end), np.maximum(start, end)
    w = np.linspace(0, 1, _PIECES + 1)[:, None]
    span = -np.expm1(-units * (high - low))
    with np.errstate(divide="ignore"):
        hazards = np.minimum(low - np.log1p(-w * span) / units, high)
        hazards[-1] = high
        finite = np.minimum(hazards, low + rounding.UNDERFLOW / units)
        log_stretch = np.log(span / units) + units * (finite - low)
    shape = (len(tops), *hazards.shape)
    value = count.rounded(tops, hazards.ravel(), sign).reshape(shape)
    slope = np.exp(count.log_slope(tops, finite.ravel()).reshape(shape) + log_stretch)
    slope *= finite == hazards
    if sign < 0:
        value, slope = 1 - value[:, ::-1], slope[:, ::-1]

    # From each point the curve falls at least this fast, so a line above these ends is above it.
    fall = np.minimum(slope[:, :-1], slope[:, 1:]) / _PIECES
    ends = np.maximum(value[:, :-1] - fall, value[:, 1:])
    first = value[:, :1]
    lift = np.maximum(ends - first - w[1:] * (value[:, -1:] - first), 0).max(axis=1, keepdims=True)
    near = np.minimum(first + lift, 1)
    far = (near + (ends - near) / w[1:]).max(axis=1, keepdims=True)
    lines = np.concatenate([near, np.maximum(far, 0) + rounding.error(8.0) * near], axis=1).T
    if sign > 0:
        return np.maximum.accumulate(lines, axis=2)
    return 1 - np.maximum.accumulate(lines[:, :, ::-1], axis=2)[:, :, ::-1]
