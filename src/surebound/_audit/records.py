"""The answer of `audit`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from surebound._methods.coverage.records import Coverage
from surebound._model.result import Plottable, Record, Result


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
    _omits_absent = True
