"""How often a 90 % bound holds for a part that wears out, under each kind of `shape`.

Forty units have Weibull lives of shape 2. A test stops at the given failure, or else at the age T
by which so many are expected. Missions are multiples of T. A refused fit is left out of its share.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from surebound import InputError, TimeOnTest
from surebound._proof.distributions import poisson_mean
from surebound._proof.worth import worth

_UNITS, _SHAPE, _ALPHA, _TESTS = 40, 2.0, 0.1, 2000
_MISSIONS = (0.1, 0.5, 2.0, 5.0)
_SHAPES = {'"fit"': "fit", "[1, 3]": (1, 3), '"rising"': "rising", "1": 1}
HEADINGS = ("shape", "the test stops", *(f"mission {length:g} T" for length in _MISSIONS))


def coverage(shape: object, failures: int, at_failure: bool) -> list[float]:
    """The share of tests whose bound is no higher than the truth, for each mission."""
    rng, end = np.random.default_rng(failures), (-math.log1p(-failures / _UNITS)) ** (1 / _SHAPE)
    holds = []
    for lives in np.sort(rng.weibull(_SHAPE, (_TESTS, _UNITS))):
        stop = float(lives[failures - 1]) if at_failure else end
        failed = lives[lives <= stop]
        with suppress(InputError):
            part = TimeOnTest(units=_UNITS, duration=stop, failure_times=failed, shape=shape)
            mean, missions = poisson_mean(len(failed), _ALPHA), [end * m for m in _MISSIONS]
            holds.append([mean >= worth(part, t, _ALPHA).missions * t**_SHAPE for t in missions])
    return list(np.mean(holds, axis=0))


def rows(options: object) -> Iterator[tuple[str, ...]]:
    for label, shape in _SHAPES.items():
        for at_failure in (True, False):
            for failures in (3, 6, 20):
                stop = f"at failure {failures}" if at_failure else f"at T, {failures} expected"
                shares = coverage(shape, failures, at_failure)
                yield f"`{label}`", stop, *(f"{share:.1%}" for share in shares)
