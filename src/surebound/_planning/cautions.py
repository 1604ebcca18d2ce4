"""Warnings that several planners give."""

import math

from surebound._model.notice import Notice, Setting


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
