"""Quantiles, each checked against its distribution function.

SciPy's inverses are sometimes far off, as with 999 failures in 34,784 trials in version 1.17. So
they serve only as guesses, and one that fails its check is solved again by bisection.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from surebound._proof.arrays import Floats

_PRECISION = 1e-12  # No proof rests on it: `distributions` confirms each limit that one uses.


def beta_quantile(a: float, b: float, tail: ArrayLike, *, upper: bool) -> Floats:
    """The point of Beta(a, b) with this chance above it or, if not `upper`, below it."""
    inverse = special.betainccinv if upper else special.betaincinv
    chance = partial(special.betaincc if upper else special.betainc, a, b)
    return _checked(inverse(a, b, np.asarray(tail)), chance, tail, -1 if upper else 1, 1.0)


def gamma_quantile(shape: float, tail: ArrayLike, *, upper: bool) -> Floats:
    """The same for Gamma(shape)."""
    inverse = special.gammainccinv if upper else special.gammaincinv
    chance = partial(special.gammaincc if upper else special.gammainc, shape)
    return _checked(inverse(shape, np.asarray(tail)), chance, tail, -1 if upper else 1)


def normal_quantile(below: float) -> float:
    """The standard normal score with this chance below it."""
    tail = min(below, 1 - below)
    size = float(_checked(-special.ndtri(tail), lambda z: special.ndtr(-z), tail, -1, 40.0))
    return size if below > 0.5 else -size


def _checked(
    guess: ArrayLike,
    chance: Callable[[Floats], Any],
    tail: ArrayLike,
    sign: int,
    most: float = sys.float_info.max / 2,
) -> Floats:
    """The x from 0 to `most` at which `chance` is `tail`. `sign` is 1 if it rises, and else −1."""
    x = np.array(guess, dtype=float)
    goal = sign * np.broadcast_to(np.asarray(tail, dtype=float), x.shape)
    low, high = x * (1 - _PRECISION), np.minimum(x * (1 + _PRECISION) + 1e-300, most)
    wrong = ~((sign * chance(low) <= goal) & (goal <= sign * chance(high)))
    if wrong.any():
        # Positive floats are in the order of their bits, so this ends on two neighbours.
        goal = goal[wrong]
        below = np.zeros(len(goal), dtype=np.int64)
        above = np.full(len(goal), most).view(np.int64)
        for _ in range(63):
            middle = below + (above - below) // 2
            past = sign * chance(middle.view(np.float64)) >= goal
            below, above = np.where(past, below, middle), np.where(past, middle, above)
        x[wrong] = (above if sign < 0 else below).view(np.float64)
    return x
