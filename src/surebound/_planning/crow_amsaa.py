"""Crow's AMSAA model of growth: λTᵝ failures are expected by the total time on test T."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from surebound._model.result import Record
from surebound._proof.arrays import Floats

_LEAST_SHAPE, _MOST_SHAPE = 1e-6, 1e6


@dataclass(frozen=True, kw_only=True)
class CrowAmsaa(Record):
    """The maximum-likelihood curve, which is no bound.

    Attributes:
        shape: β. Below 1, the failure rate falls.
        mtbf: The inverse of the failure rate at the end of the test.
    """

    shape: float
    mtbf: float


def crow_amsaa(exposures: Floats, failures: Floats, *, exact: bool) -> CrowAmsaa | None:
    """The fit to successive stages. With `exact`, each stage's failures came at its end.

    None with fewer than two failures, or where the likeliest shape is 0 or infinite.
    """
    from scipy.optimize import brentq

    total, failed = float(failures.sum()), failures > 0
    if total < 2:
        return None
    ends = np.cumsum(exposures)
    counts, logs = failures[failed], np.log(ends[failed] / ends[-1])
    if exact:
        shape = total / -float(counts @ logs) if logs.any() else math.inf
    else:
        # A stage from a to b, as fractions of the whole, has the share bᵝ − aᵝ of the failures.
        shares = exposures[failed] / ends[failed]
        widths = -np.log1p(-shares[shares < 1])

        def slope(log_shape: float) -> float:
            beta = math.exp(log_shape)
            later = counts[shares < 1] @ (1 / special.exprel(np.minimum(beta * widths, 700)))
            return float(counts @ logs + later / beta)

        low, high = math.log(_LEAST_SHAPE), math.log(_MOST_SHAPE)
        shape = math.exp(brentq(slope, low, high)) if slope(low) > 0 > slope(high) else math.inf
    if shape > _MOST_SHAPE:
        return None
    return CrowAmsaa(shape=shape, mtbf=float(ends[-1]) / (total * shape))
