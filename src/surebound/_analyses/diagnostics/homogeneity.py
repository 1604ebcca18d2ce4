"""Whether the rows, units or lots of one component differ by more than chance explains."""

from typing import NamedTuple

import numpy as np
from scipy import special

from surebound._model.log import Groups
from surebound._proof.arrays import Floats

_LEAST_EXPECTED = 5  # The usual condition for Pearson's chi-squared test.
_MOST_TERMS = 100_000


class Difference(NamedTuple):
    """The p-value of all groups being alike, and the place of the one that stands out most."""

    p: float
    worst: int


def difference(groups: Groups, *, timed: bool) -> Difference | None:
    """None where there is nothing to compare.

    Given the total of failures, an exact test finds one bad group, and Pearson's a wide spread.
    Bonferroni's rule allows for the choice of the group, and of the test.
    """
    sizes, failures = np.array(groups.sizes, float), np.array(groups.failures, float)
    places = np.flatnonzero(sizes > 0)
    sizes, failures = sizes[places], failures[places]
    size, total = float(sizes.sum()), float(failures.sum())
    if len(places) < 2 or total < 2 or (not timed and size in (total, len(places))):
        return None
    failed = np.flatnonzero(failures)
    tails = special.betainc(failures[failed], total - failures[failed] + 1, sizes[failed] / size)
    worst, tail = failed[np.argmin(tails)], float(tails.min())
    if not timed and total <= _MOST_TERMS:
        tail = _fisher(sizes[worst], failures[worst], size, total)
    spread = _pearson(sizes * (total / size), failures, 1.0 if timed else 1 - total / size)
    p = tail * len(places) if spread is None else 2 * min(tail * len(places), spread)
    return Difference(min(p, 1.0), int(places[worst]))


def _fisher(trials: float, failures: float, all_trials: float, all_failures: float) -> float:
    """The hypergeometric chance that so many of all the failures, or more, fall in these trials."""
    others = all_trials - trials
    counts = np.arange(max(0.0, all_failures - others), min(trials, all_failures) + 1)
    k = counts[:-1]
    ratios = (trials - k) * (all_failures - k) / ((k + 1) * (others - all_failures + k + 1))
    logs = np.append(0.0, np.cumsum(np.log(ratios)))
    weights = np.exp(logs - logs.max())
    return float(weights[counts >= failures].sum() / weights.sum())


def _pearson(expected: Floats, failures: Floats, dispersion: float) -> float | None:
    """The p-value of the groups that are large enough, with all the others as one more."""
    large = expected * dispersion >= _LEAST_EXPECTED
    means, counts = expected[large], failures[large]
    if (rest := expected[~large].sum()) * dispersion >= _LEAST_EXPECTED:
        means, counts = np.append(means, rest), np.append(counts, failures[~large].sum())
    if len(means) < 3:  # The exact test has compared two.
        return None
    statistic = ((counts - means) ** 2 / means).sum() / dispersion
    return float(special.chdtrc(len(means) - 1, statistic))
