"""What one top-up does to the consumer's risk of a test that was meant to be fixed."""

import math

from surebound._model import checks
from surebound._model.errors import InputError
from surebound._planning.fixed import Trials
from surebound._proof.rounding import within

_NEGLIGIBLE = 1e-9  # Of α.


def top_up_risk(reliability: float, alpha: float) -> float:
    """The chance that one item at just this reliability passes, at once or after one top-up.

    It gets the least test that passes with no failure. After failures it is topped up to the size
    that allows those, and passes if no more come. What the sum leaves out is rounded up.
    """
    hazard, test = checks.hazard_of(reliability), Trials()
    risk, counted, last = 0.0, 0.0, 1.0
    try:
        first = test.least_size(0, hazard, alpha)
        for failures in range(int(first) + 1):
            last = math.exp(-hazard * (test.least_size(failures, hazard, alpha) - first))
            at_most = test.passing(first, failures, hazard)
            risk, counted = risk + (at_most - counted) * last, at_most
            if within((1 - counted) * last, _NEGLIGIBLE * alpha):
                break
    except InputError:  # Too many trials to count. The risk is all but the same at fewer nines.
        return top_up_risk(1 - 1e-9, alpha)
    return min(risk + max(1 - counted, 0.0) * last, 1.0)
