"""Cold standby: units with constant failure rates run one after another.

With P(j) the chance that exactly j of the m units have failed by the end of the mission, and p
that the switch works at one change-over, the reliability is Σ pʲ·P(j) over j < m. Both it and the
unreliability are found as sums of positive terms, so that each keeps its digits.

Hazards are shaped (units + 1, states), with the switch's last.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surebound._structure.diagram import Floats

Numbers = NDArray[Any]  # Real or complex.

_DEAD = 1e18  # Stands for an infinite hazard: such a unit runs for less than a rounding error.
_SHORT = 4.0  # A hazard up to which a series is quicker than halving.
_CELLS_AT_ONCE = 1 << 15
_STEP = 1e-30


@dataclass(frozen=True)
class Copies:
    """A group of `units` copies, for which P is Poisson's. Its hazards have one row for all."""

    units: int

    size = 20

    def probabilities(self, hazards: Floats) -> tuple[Floats, Floats]:
        """The reliability and the unreliability."""
        from scipy import special

        switched, stuck = self._split(hazards)
        free = np.exp(-stuck)
        return (
            free * special.gammaincc(self.units, switched),
            free * special.gammainc(self.units, switched) - np.expm1(-stuck),
        )

    def losses(self, hazards: Floats) -> Floats:
        """The derivative of the unreliability by each hazard."""
        from scipy import special

        switched, stuck = self._split(hazards)
        free, spares = np.exp(-stuck), self.units - 1
        last = np.exp(special.xlogy(spares, switched) - switched - special.gammaln(self.units))
        sooner = special.gammaincc(spares, switched)
        by_unit = last - np.expm1(-hazards[1]) * sooner
        return np.array([free * by_unit, free * switched * sooner])

    @staticmethod
    def _split(hazards: Floats) -> tuple[Floats, Floats]:
        """The mean number of failures at which the switch would work, and would not."""
        unit, switch = np.minimum(hazards[0], _DEAD), hazards[1]
        return unit * np.exp(-switch), unit * -np.expm1(-switch)


@dataclass(frozen=True)
class Unlike:
    """A group of units with any rates, however close or far apart.

    Attributes:
        turns: How many change-overs come before each. Units that are dead already are left out.
    """

    turns: tuple[int, ...]

    @property
    def size(self) -> int:
        return 12 * (len(self.turns) + 1)

    def probabilities(self, hazards: Numbers) -> tuple[Numbers, Numbers]:
        """The reliability and the unreliability."""
        hazards = np.where(hazards.real > _DEAD, _DEAD, hazards)
        failed = _failed(hazards[:-1])
        switching = -np.array(self.turns)[:, None] * hazards[-1]
        return (
            (np.exp(switching) * failed[:-1]).sum(axis=0),
            failed[-1] - (np.expm1(switching) * failed[:-1]).sum(axis=0),
        )

    def losses(self, hazards: Floats) -> Floats:
        """The derivative of the unreliability by each hazard, by the complex step."""
        steps = np.eye(len(hazards))[:, :, None] * (_STEP * 1j)
        works, fails = self.probabilities((hazards[:, None] + steps).reshape(len(hazards), -1))
        losses = np.where(fails.real < 0.5, fails.imag, -works.imag) / _STEP
        return np.asarray(losses.reshape(hazards.shape))


def _failed(hazards: Numbers) -> Numbers:
    """P(j) for j from 0 to all the units."""
    rates = np.vstack([hazards, np.zeros(hazards.shape[1])])
    failed = np.empty_like(rates)
    order = np.argsort(-rates.real.max(axis=0))
    step = max(_CELLS_AT_ONCE // len(rates) ** 2, 1)
    for start in range(0, len(order), step):
        some = order[start : start + step]
        failed[:, some] = _by_halves(rates[:, some])
    return failed


def _by_halves(rates: Numbers) -> Numbers:
    """The same for states with the highest rates first.

    Where a rate is high, the mission is halved until it is not, and then doubled up again.
    """
    highest = rates.real.max(axis=0)
    if highest[0] <= _SHORT:
        return np.asarray(_in_a_short_time(rates, 1)[0])
    halvings = np.ceil(np.log2(np.maximum(highest / _SHORT, 1)))
    rates, same = rates * 0.5**halvings, np.arange(len(rates))
    moves = _in_a_short_time(rates, len(rates))
    for done in range(1, int(halvings[0]) + 1):
        some = slice(np.count_nonzero(halvings >= done))
        moves[..., some] = np.einsum("ijs,jks->iks", moves[..., some], moves[..., some])
        # Squaring the chance of no failure would double its error each time.
        moves[same, same, some] = np.exp(-rates[:, some] * 2.0**done)
    return np.asarray(moves[0])


def _in_a_short_time(rates: Numbers, starts: int) -> Numbers:
    """The chance of going from i failed units to j, shaped (i, j, states).

    Shocks come at the highest rate, and each fails the running unit with its share of that. The
    ways with k harmless shocks add no more than highestᵏ/k! times the way with none.
    """
    highest = rates.real.max(axis=0)
    most, left, shocks = float(highest.max()), 1.0, len(rates) - 1
    while left > 1e-17:
        shocks += 1
        left *= most / (shocks - len(rates) + 1)
    term = np.eye(starts, len(rates))[:, :, None] * np.ones_like(rates)
    total, harmless = term.copy(), highest - rates
    for shock in range(1, shocks + 1):
        moved = term[:, :-1] * rates[:-1]
        term *= harmless
        term[:, 1:] += moved
        term *= 1 / shock
        total += term
    return np.asarray(total * np.exp(-highest))
