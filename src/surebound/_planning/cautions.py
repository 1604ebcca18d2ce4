"""Warnings that several planners give."""

import math


def floor_warning(floor: float, reliability: float, consumer_risk: float) -> str:
    """The true risk of a plan that leans on a floor, rounded up."""
    return (
        f"The floor of {floor} is an assumption, and what rests on it is no confidence bound. The "
        f"consumer's risk is {math.ceil(round(1000 * consumer_risk, 9)) / 10:g}%: a product at "
        f"just {reliability} passes that often."
    )
