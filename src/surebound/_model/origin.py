"""Where a study or programme came from, and what its reader had to say."""

from dataclasses import dataclass

from surebound._model.evidence import Known
from surebound._model.logic import Logic


@dataclass(frozen=True)
class Source:
    """One file that was read: its path as the user gave it, and the SHA-256 of its bytes."""

    path: str
    sha256: str


@dataclass(frozen=True)
class Origin:
    """What a reader hands over besides the user's own keys.

    Attributes:
        sources: Every file read, the one that the user named first.
        notes: Sentences on what was read, which every answer repeats.
        warnings: Sentences on what may be wrong.
        logic: The structure, where it came from a fault tree.
        mission_time: Set where stated probabilities were worked out for this mission time, and
            hold for no other.
        rates: Where cautious failure rates can stand in for all those probabilities: each
            component's name, its value as it was read, and its rate.
    """

    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    logic: Logic | None = None
    mission_time: float | None = None
    rates: tuple[tuple[str, Known | None, Known], ...] = ()

    @property
    def file(self) -> str:
        """The file that errors name. Empty for something built in Python."""
        return self.sources[0].path if self.sources else ""
