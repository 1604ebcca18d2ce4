"""Quasi-random points: a rank-1 lattice, whose point i is i·strides modulo 1.

The strides are chosen one at a time by the fast construction of Nuyens and Cools (2006). On these
integrands the lattice does as well as Sobol' points, and it spares importing `scipy.stats`.
"""

from functools import lru_cache

import numpy as np

from surebound._methods.posterior.table import Floats

# Primes, each with a primitive root, whose predecessors suit the fast Fourier transform.
_ROOTS = {37: 2, 73: 5, 151: 6, 257: 3, 541: 2, 1153: 5, 2161: 23, 4051: 10, 7681: 17}
_ROOTS |= {12289: 11, 18433: 5, 40961: 3}


def lattice(dimensions: int, most: int) -> Floats:
    """Points shaped (dimensions, count), for the largest count up to `most`, and at least 37."""
    count = max((prime for prime in _ROOTS if prime <= most), default=min(_ROOTS))
    return np.asarray(np.outer(_strides(dimensions, count), np.arange(count)) % count / count)


@lru_cache(maxsize=32)
def _strides(dimensions: int, count: int) -> tuple[int, ...]:
    """Each stride in turn is the one that leaves the least worst-case error."""
    # In the order of a root's powers, trying every stride is one circular correlation.
    powers = [1]
    for _ in range(count - 2):
        powers.append(powers[-1] * _ROOTS[count] % count)
    x = np.array(powers) / count
    kernel = 2 * np.pi**2 * (x * x - x + 1 / 6)
    spectrum, product = np.fft.rfft(kernel), np.ones(count - 1)
    strides = []
    for _ in range(dimensions):
        errors = np.fft.irfft(spectrum * np.conj(np.fft.rfft(product)), count - 1)
        # The first of any near ties, so that rounding never decides between them.
        best = int(np.argmax(errors <= errors.min() + 1e-9 * count))
        strides.append(powers[best])
        product *= 1 + min(0.3, 1 / dimensions) * np.roll(kernel, -best)
    return tuple(strides)
