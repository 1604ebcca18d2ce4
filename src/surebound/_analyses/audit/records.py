"""The answer of `audit`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from surebound._model.result import Plottable, Record, Result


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


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Plottable, Result):
    """Each method's coverage, for a study's structure and sample sizes.

    Attributes:
        methods: The coverage of each method that applies.
        not_applicable: Why each other method does not.
        confidence: The coverage that the methods promise.
        mission_time: The length of the mission.
        seed: The seed of the states and the simulation.
        notes: What was read from the files.
    """

    title: str
    methods: Mapping[str, Coverage]
    not_applicable: Mapping[str, str]
    confidence: float
    mission_time: float | None
    seed: int
    notes: tuple[str, ...] = ()
