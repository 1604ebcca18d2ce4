"""The true risks of a floor and of a top-up, of which several planners warn."""

import math

from surebound._model import checks
from surebound._model.errors import InputError
from surebound._model.notice import Notice, Setting
from surebound._planning.fixed import Trials
from surebound._proof.rounding import within

_NEGLIGIBLE = 1e-9  # The sum of risks stops once what remains is less than this share of α.


def floor_warning(
    floor: float, reliability: float, consumer_risk: float, *, at_most: bool = False
) -> str:
    """The true risk of a plan that leans on a floor. `at_most` is for one that ran out of time."""
    risk = _rounded_up(consumer_risk)
    detail = f"is {risk}: a product at just {reliability} passes that often."
    if at_most:
        detail = f"is at most {risk}: the time ran out, and a longer limit may show it to be less."
    return (
        f"The floor of {floor} is an assumption, and what rests on it is no confidence bound. The "
        f"consumer's risk {detail}"
    )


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


def top_up_warning(alpha: float, risk: float) -> str:
    """For a plan by a method of fixed sizes that adds to results in hand."""
    advice = "The sequential method ({}) holds its confidence however testing goes on."
    return (
        "This plan tops up results already seen. Adding tests until they pass, and then assessing "
        "the total as if it had been fixed beforehand, raises the consumer's risk: for one item at "
        f"this requirement and confidence, one top-up takes it from {_rounded_up(alpha)} to "
        f"{_rounded_up(risk)}. " + Notice(advice, Setting("method", "sequential"))
    )


def _rounded_up(chance: float) -> str:
    scale = 10 ** max(3, 1 - math.floor(math.log10(chance or 1)))
    return f"{100 * math.ceil(round(scale * chance, 9)) / scale:g}%"
