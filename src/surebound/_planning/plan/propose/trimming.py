"""Cuts each line of a plan for as long as the plan still passes."""

from collections.abc import Callable

import numpy as np

from surebound._model.progress import Deadline
from surebound._planning.least import least_count
from surebound._planning.plan.offers import Offers
from surebound._proof.arrays import Floats

_SHARE = 0.02


def trimmed(
    offers: Offers, amounts: Floats, passes: Callable[[Floats], bool], deadline: Deadline
) -> Floats:
    """A plan that passes, of which no line can be dropped or lose one step, time allowing."""
    unchanged: set[int] = set()
    while not deadline.passed:
        order = np.argsort(-offers.token_prices * amounts, kind="stable")
        row = next((int(r) for r in order if amounts[r] > 0 and r not in unchanged), None)
        if row is None:
            break
        less = _least(offers, amounts, row, lambda less: not deadline.passed and passes(less))
        # The bound can rise as a test shrinks, so one cut may make room for another.
        unchanged = unchanged | {row} if less[row] == amounts[row] else set()
        amounts = less
    return amounts


def _cut(offers: Offers, amounts: Floats, row: int, steps: int) -> Floats:
    """The plan with a line cut by so many steps: each a lot, or the whole lots in 2 % of it."""
    lot, less = offers.lot[row], amounts.copy()
    step = max(lot * np.floor(_SHARE * amounts[row] / lot), lot) if lot else _SHARE * amounts[row]
    less[row] -= steps * step
    return offers.rounded(less)


def _least(offers: Offers, amounts: Floats, row: int, passes: Callable[[Floats], bool]) -> Floats:
    if passes(none := np.where(np.arange(len(amounts)) == row, 0, amounts)):
        return none

    def fails(steps: int) -> bool:
        less = _cut(offers, amounts, row, steps)
        return not less[row] or not passes(less)

    return _cut(offers, amounts, row, (least_count(fails, 1, 1000) or 1) - 1)
