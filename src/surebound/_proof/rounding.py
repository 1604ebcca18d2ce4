"""Every allowance for rounding error on which a proof depends.

An allowance is counted in operations, so it grows with the sizes of the problem (Lemma 6.1).
Constants elsewhere in this folder steer the effort, or keep a divisor above 0.
"""

import math
from typing import TypeVar

import numpy as np

from surebound._proof.arrays import Floats
from surebound._structure.system import System

_Number = TypeVar("_Number", float, Floats)

# The relative error allowed for one operation: four units in the last place, as for exp and log.
OPERATION = 2.0**-50

# The only two tolerances that go inward (Lemma 6.7). By the first, a closed form that equals the
# requirement meets it. By the second, a run that equals the mission covers it.
EQUAL_HAZARD = 1e-14
EQUAL_LENGTH = 1e-15
# A mission this much longer than a run is beyond that tolerance, and scores within a tie of it.
JUST_PAST = 1e-14

# Scores this close are ties, which can only widen a bound (Lemma 6.4).
TIE = 1e-11
# A limit on scores is raised by this share, so that the order of a sum cannot turn a score away.
SCORE_SLACK = 1e-13
# Beyond this score a reliability is too small to keep its digits, so all such outcomes tie.
UNDERFLOW = 700.0
# SciPy may give 0 for a chance below this, and a mean that underflows is below the second.
LOST_CHANCE = 1e-240
LOST_MEAN = 1e-300

# Up to here exp(−θ) holds enough digits of n·θ for the quicker of SciPy's two beta functions.
MANY_TRIALS = 1e6
# SciPy is checked up to this count. A Poisson chance beyond it is taken as 0 or 1, with the step
# moved outward by this share of the count, which is over 300 standard deviations.
MOST_CHECKED, UNCHECKED_SHARE = 1e15, 1e-5

# Operations in a test of one box or cell, where weights down to 1/256 and logarithms up to 700
# magnify each error (Lemma 6.5).
SEPARATION = 2048.0
# The same for one module's term in a bound by moments, apart from its sum over levels.
MOMENT = 4096


def error(operations: _Number) -> _Number:
    """The relative error of so many operations on positive numbers."""
    return OPERATION * operations


def up(value: _Number, operations: float = 2) -> _Number:
    """A positive result of so many operations, moved above its true value."""
    return value * (1 + error(operations))


def down(value: _Number, operations: float = 2) -> _Number:
    """The same, moved below its true value."""
    return value * (1 - error(operations))


def within(hazard: float, required_hazard: float) -> bool:
    """Whether a hazard is no more than the required one, rounding error aside."""
    return bool(hazard <= required_hazard * (1 + EQUAL_HAZARD))


def in_structure(system: System) -> int:
    """The operations behind a hazard or a score, whole or module by module (Lemma 6.4)."""
    return 64 + system.size + 8 * int(system.units.sum())


def tie(system: System) -> float:
    """`TIE`, or more where a structure is so large that two scores could err by more together."""
    return max(TIE, error(2.0 * in_structure(system)))


def chance_error(failures: Floats, size: float, timed: bool) -> Floats:
    """The relative error of SciPy's P(count ≤ failures), above `LOST_CHANCE` (Lemma 6.2)."""
    if timed:
        # Its series stops short at large counts, and loses the tail beyond 4.5 deviations.
        return error(40_000 + failures) + np.where(failures > 1e5, 4e-6, 0)
    fewer = np.minimum(failures, np.maximum(size - failures, 0))
    # In these cases a rounded reliability is raised to the number of trials.
    power = np.where((size <= MANY_TRIALS) | (fewer < 64), min(size, 2.0**31), 0)
    # The root is for a hazard of up to 35 that is 4 roundings off, at up to 33 deviations.
    return np.asarray(error(40_000 + fewer + 5000 * np.sqrt(fewer) + power))


def slope_error(magnitude: Floats, failures: Floats, size: float, timed: bool) -> Floats:
    """The absolute error of the logarithm of that chance's slope, whose terms are this large."""
    # SciPy subtracts values of ln Γ near n·ln n, unless one argument is 1e6 times the other.
    cancelled = np.minimum(size, 1e6 * (np.minimum(failures, size - failures) + 1))
    operations = 2 * magnitude + failures + cancelled * (0 if timed else math.log1p(size))
    return np.asarray(error(1000 + operations))
