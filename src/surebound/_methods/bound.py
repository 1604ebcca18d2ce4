"""The answer that every method gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from surebound._model.result import Guarantee
from surebound._proof.arrays import Floats
from surebound._proof.rounding import within


@dataclass(frozen=True, eq=False)
class Bound:
    """A method's bound, as a system hazard: the reliability is exp(−hazard).

    Attributes:
        basis: One sentence on how it was found and what it guarantees.
        proved_hazard: No state beyond this one is feasible, where that has been shown.
        worst_case: The hazard of each of `system.components` in the worst plausible state found.
        details: What only this method reports, by the name of the result's field.
        cut_short: Whether time ran out in a search that might have gone on to a far lower bound.
        searched_hazard: That of the worst plausible state found.
    """

    hazard: float
    guarantee: Guarantee
    basis: str
    proved_hazard: float | None = None
    worst_case: Floats | None = None
    warnings: tuple[str, ...] = ()
    details: Mapping[str, object] = field(default_factory=dict)
    cut_short: bool = False
    searched_hazard: float | None = None

    @property
    def reliability(self) -> float:
        return math.exp(-self.hazard)

    @property
    def unreliability(self) -> float:
        return -math.expm1(-self.hazard)

    @property
    def claimed_hazard(self) -> float:
        """The hazard to print and to judge by. For a proved bound it is the proof's."""
        proved = self.proved_hazard if self.guarantee == "proved" else None
        return max(self.hazard, proved or 0.0)

    def meets(self, required_hazard: float) -> bool:
        return within(self.claimed_hazard, required_hazard)
