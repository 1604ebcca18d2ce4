"""What a search finds."""

from dataclasses import dataclass, replace

import numpy as np

from surebound._proof.arrays import Floats, Indices
from surebound._proof.question import Question


@dataclass(frozen=True, eq=False)
class Extreme:
    """The most extreme plausible state found.

    Attributes:
        proved: The hazard of the `Proof`, where that has been worked out.
        complete: False where the search itself was cut short.
        simulated: Whether some chances came from simulation.
        margin: What to add to a hazard that has no proof, for the states that were not tried.
    """

    hazard: float
    state: Floats
    proved: float | None = None
    complete: bool = True
    simulated: bool = False
    margin: float = 0.0

    @classmethod
    def perfect(cls, question: Question) -> "Extreme":
        """The state to start from where nothing is searched."""
        return cls(question.least_hazard, np.zeros(len(question.axes)))

    def widened(self, axes: Indices, free: int) -> "Extreme":
        """The same state among `free` axes, from the question restricted to `axes`."""
        state = np.zeros(free)
        state[axes] = self.state
        return replace(self, state=state)
