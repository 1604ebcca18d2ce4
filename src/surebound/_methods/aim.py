"""What is asked of a search and its proofs, and the targets that follow from it."""

import math
from dataclasses import dataclass

from surebound._proof.question import LOWER

# How near the state found a proof tries to come. It is just inside 1 %, so that the promise
# survives rounding.
TOLERANCE = 0.00999
QUICK_STEPS = 3e8


@dataclass(frozen=True)
class Aim:
    """By default, a search and a proof that comes as close to it as it can.

    Attributes:
        required: The hazard to which the bound will be compared, if any.
        prove: False asks only for a search, by which to steer.
        close: False asks only for the verdict or, with no requirement, for a quick proved bound.
        enough: A proof need show no less than this hazard.
        steps: About the most work for a proof that need not be close.
    """

    required: float | None = None
    prove: bool = True
    close: bool = True
    enough: float = 0.0
    steps: float = QUICK_STEPS

    @property
    def verdict_only(self) -> bool:
        return not self.close and self.required is not None

    def near(self, found: float, sign: int = LOWER) -> float:
        """The hazard whose proof is close enough to the state found."""
        if not self.close and self.required is not None:
            return self.required
        return max(found * (1 + sign * TOLERANCE), self.enough)

    def printed(self, found: float, sign: int = LOWER) -> float:
        """The same, lowered until it has the digits that are printed for the state found."""
        if sign != LOWER or not self.close or not 0 < found < 9:
            return self.near(found, sign)
        fails = -math.expm1(-found)
        step = 10.0 ** min(-4, math.floor(math.log10(fails)) - 1)
        shown = -math.log1p(-min(math.ceil(fails / step) * step, 0.9999)) * (1 - 1e-9)
        return max(min(max(shown, found), self.near(found)), self.enough)

    def closest(self, found: float, sign: int = LOWER) -> float:
        """The hazard to try first, which two or three components can usually prove at once."""
        closest = max(found * (1 + sign * 1e-6), self.enough)
        return sign * min(sign * closest, sign * self.printed(found, sign))

    def undecided(self, found: float, proved: float) -> bool:
        """Whether the requirement lies between the state found and the proof."""
        return self.required is not None and (found <= self.required) != (proved <= self.required)


SEARCH = Aim(prove=False)
QUICK = Aim(close=False)
