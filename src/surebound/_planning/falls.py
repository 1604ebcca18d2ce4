"""Whether later stages of a development are worse than earlier ones."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from surebound._proof.arrays import Floats

_FALSE_ALARM = 0.05  # The most often that a steady product is reported to have got worse.


def clearest_fall(
    sizes: Sequence[float], counts: Sequence[float], *, timed: bool = False
) -> tuple[range, range] | None:
    """Neighbouring runs of stages of which the later is worse by more than chance explains.

    `sizes` are trials or exposures, and `counts` their failures. Each pair has a one-sided
    likelihood-ratio test, at a level divided by the number of pairs.
    """
    count = len(sizes)
    lengths = [2**power for power in range(count.bit_length() + 1)]
    pairs = {
        (max(split - length, 0), split, end)
        for split in range(1, count)
        for length in lengths
        for end in (split + 1, count)
    }
    if not pairs:
        return None
    edges = np.array(sorted(pairs)).T
    size, failures = (np.diff(np.cumsum([0.0, *each])[edges], axis=0) for each in (sizes, counts))
    # Half a failure is moved back, or the test would raise too many alarms on small counts.
    most = np.where(size > 0, np.inf, 0) if timed else size
    failures = np.clip(failures + np.array([[0.5], [-0.5]]), 0, most)
    likelihood = _poisson if timed else _binomial
    gain = likelihood(size, failures).sum(0) - likelihood(size.sum(0), failures.sum(0))
    gain[failures[1] * size[0] <= failures[0] * size[1]] = 0
    if special.ndtr(-math.sqrt(2 * max(gain.max(), 0))) > _FALSE_ALARM / len(pairs):
        return None
    start, split, end = edges[:, gain.argmax()]
    return range(start, split), range(split, end)


def _binomial(trials: Floats, failures: Floats) -> Floats:
    share = failures / np.maximum(trials, 1)
    return np.asarray(special.xlogy(failures, share) + special.xlog1py(trials - failures, -share))


def _poisson(exposure: Floats, failures: Floats) -> Floats:
    return np.asarray(special.xlogy(failures, failures / np.where(exposure > 0, exposure, 1)))
