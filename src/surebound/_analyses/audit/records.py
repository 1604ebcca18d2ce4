"""The answer of `audit`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from surebound._model.result import Plottable, Record, Result, without_absent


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


@dataclass(frozen=True, kw_only=True)
class Acceptance(Record):
    """How often campaigns by one method accept a system that is just short of the requirement.

    Attributes:
        share: Of the campaigns, within all the rounds. None where there was no time for two.
        standard_error: Of that share.
        by_round: The share that has accepted it by the end of each round.
        at: Each component's true reliability.
        true_reliability: The system's.
        campaigns: How many were played.
        complete: Whether no time limit cut in, so that the seed repeats it.
    """

    share: float | None
    standard_error: float | None
    by_round: tuple[float, ...]
    at: Mapping[str, float]
    true_reliability: float
    campaigns: int
    complete: bool
    _errors: tuple[float, ...] = field(default=(), repr=False)  # Of `by_round`.

    def _exceeds(self, alpha: float) -> bool:
        """Whether some round's share is above α by more than chance would explain."""
        pairs = zip(self.by_round, self._errors, strict=True)
        return any(share - 3 * error > alpha + 1e-9 for share, error in pairs)


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Plottable, Result):
    """Each method's coverage, for a study's structure and sample sizes.

    Attributes:
        methods: The coverage of each method that applies. Empty where rounds were played.
        not_applicable: Why each other method does not.
        confidence: The coverage that the methods promise.
        mission_time: The length of the mission.
        seed: The seed of the states and the simulation.
        rounds: How many rounds a campaign could have, where campaigns were played.
        accepted: What came of them, by method.
        notes: What was read from the files.
    """

    title: str
    methods: Mapping[str, Coverage]
    not_applicable: Mapping[str, str]
    confidence: float
    mission_time: float | None
    seed: int
    rounds: int | None = None
    accepted: Mapping[str, Acceptance] | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return without_absent(self, super().to_dict())
