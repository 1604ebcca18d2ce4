"""What is found of one method's coverage."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from surebound._model.result import Record


@dataclass(frozen=True, kw_only=True)
class Coverage(Record):
    """How often one method's bound holds, at the worst true state found.

    The first four are None where the time ran out before any state was measured.

    Attributes:
        lowest_coverage: The chance that the bound is at or below the true reliability.
        standard_error: Of that chance, where it was simulated. 0 where all outcomes were summed.
        at: Each component's true reliability in that state.
        true_reliability: The system's, in that state.
        states: How many true states were tried.
        draws: How many simulated outcomes the coverage rests on. 0 where all were summed.
        complete: Whether the work ended before the time limit, so that the seed repeats it.
    """

    lowest_coverage: float | None
    standard_error: float | None
    at: Mapping[str, float] | None
    true_reliability: float | None
    states: int
    draws: int
    complete: bool
    # For plots: (true reliability, lowest coverage there), by rising reliability. Where simulated,
    # these are rough and on the low side, each being the least of several noisy values.
    _curve: tuple[tuple[float, float], ...] = field(default=(), repr=False, compare=False)

    def _falls_short(self, confidence: float) -> bool:
        """Whether it is below the confidence by more than chance or rounding would explain."""
        if self.lowest_coverage is None:
            return False
        return self.lowest_coverage + 3 * (self.standard_error or 0.0) + 1e-9 < confidence
