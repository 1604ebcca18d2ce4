"""The claims that every method makes: of a system's hazard, and of its life."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from surebound._model.claim import Claim
from surebound._proof.arrays import Floats
from surebound._proof.rounding import within


@dataclass(frozen=True, eq=False, kw_only=True)
class Bound(Claim):
    """A claim whose figure is a system's hazard. The reliability is exp(−figure).

    Attributes:
        before_floor: What the tests alone show, where a floor has raised the figure.
        worst_case: The hazard of each of `system.components` in the worst plausible state found.
        details: What only this method reports, by the name of the result's field.
        cut_short: Whether time ran out in a search that might have gone on to a far lower bound.
    """

    before_floor: float | None = None
    worst_case: Floats | None = None
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    cut_short: bool = False

    @property
    def reliability(self) -> float:
        return math.exp(-self.figure)

    @property
    def unreliability(self) -> float:
        return -math.expm1(-self.figure)

    @property
    def hazard(self) -> float:
        """The hazard that the tests alone show."""
        return self.figure if self.before_floor is None else self.before_floor

    def reaches(self, required: float) -> bool:
        """Whether proof and search both give a hazard as low as the tests must show."""
        return within(max(self.hazard, self.searched or 0.0), required)

    def meets(self, required: float) -> bool:
        """The verdict. A search that was cut short shows nothing, but a floor may need nothing."""
        return math.isinf(required) if self.cut_short else self.reaches(required)


@dataclass(frozen=True, eq=False, kw_only=True)
class LifeBound(Claim):
    """A claim whose figure is a length of mission.

    Attributes:
        confidence: That which the method is proved to have, given its assumptions.
        counts_whole_tests: Whether tests of the whole system count, up to the study's mission.
        points: The bound's reliability at some lengths, for a curve.
    """

    confidence: float | None = None
    counts_whole_tests: bool = False
    warnings: tuple[str, ...] = ()
    points: Mapping[float, float] = field(default_factory=dict)
