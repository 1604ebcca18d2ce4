"""A bound for any module that needs no mesh. Lemma 5.13 states it and defines the symbols."""

import math
from collections.abc import Callable

import numpy as np

from surebound._proof import rounding
from surebound._proof.arrays import Floats
from surebound._proof.distributions import Count
from surebound._proof.tables.modules import Component, Gate, Module, Shared

_FURTHER = 16  # How many values of y are tried beyond those next to the scores.
_LEAST_GAP = 1e-6  # A y within this share of x is not tried.


def can_be_assembled(module: Module) -> bool:
    """Whether it is a function of independent units, as the argument needs."""
    below = [module]
    for each in below:
        below += each.children
    return all(each.system.logic.independent for each in below if isinstance(each, Gate))


def assembly_bound(module: Module, edges: Floats, shares: int) -> Callable[[Floats], Floats]:
    """For any hazards, the chance of scoring each edge or less, shaped (edges, hazards)."""
    trials, kept = _trials_and_share(module, shares)
    x = -np.expm1(-edges)[:, None]
    near = np.floor(x[:, 0] * trials) + 1
    counts = np.append(near, np.ceil(np.geomspace(near.max(), 4 * near.max() + 8, _FURTHER)))
    counts = np.unique(np.minimum(np.append(counts, [2, 3, trials]), trials))
    y = counts / trials
    with np.errstate(divide="ignore"):
        slopes = np.where(y > x * (1 + _LEAST_GAP), x / np.abs(y - x), np.inf)

    def bound(hazards: Floats) -> Floats:
        # Rounded down, so that a reliability too small to subtract is not taken for 0.
        fails = np.maximum(rounding.down(kept * -np.expm1(-hazards)), rounding.LOST_MEAN)
        thinned = -np.log1p(-fails)
        below = Count(trials, timed=False).rounded(counts - 1, thinned)
        one_fewer = Count(trials - 1, timed=False).rounded(np.maximum(counts - 2, 0), thinned, -1)
        # E max(y − B/N, 0), with each side of the subtraction rounded its own way.
        hinge = rounding.up(y[:, None] * below, 8) - fails * one_fewer * (counts > 1)[:, None]
        chances = np.ones((len(x), len(hazards)))
        with np.errstate(over="ignore"):
            for slope, row in zip(slopes.T, hinge / fails, strict=True):
                np.minimum(chances, slope[:, None] * row, out=chances)
        return chances

    return bound


def _trials_and_share(module: Module, shares: int) -> tuple[float, float]:
    """N, and the share of Q that thinning is sure to leave: the least product over a cut set."""
    asked = [(module, shares)]
    for each, own in asked:
        # Copies take one share each of their component's hazard, and so are independent.
        copies = each.units if isinstance(each, Gate) else [1] * len(each.children)
        own *= each.shares if isinstance(each, Shared) else 1
        asked += ((child, own * units) for child, units in zip(each.children, copies, strict=True))
    trials, kept = rounding.MOST_CHECKED, dict[tuple[Module, int], float]()
    for each, own in reversed(asked):
        inner = own * each.shares if isinstance(each, Shared) else own
        if isinstance(each, Component):
            count = each.count
            trials = min(trials, max(math.floor(count.size), 1) if count.timed else count.size + 1)
            # A slice of this length holds any one failure with the chance that the ranking uses.
            length = count.size * -math.expm1(-each.best) if count.timed else 1.0
            kept[each, own] = min(length, 1.0) / own
        elif isinstance(each, Gate):
            members = zip(each.children, each.units, strict=True)
            factors = [kept[child, own * u] for child, u in members for _ in range(u)]
            factors += [*map(_known_share, each.stated)] * each.largest_cut
            kept[each, own] = math.prod(sorted(factors)[: each.largest_cut])
        else:
            known = map(_known_share, each.stated)
            kept[each, own] = min(*(kept[child, inner] for child in each.children), *known, 1.0)
    return trials, kept[module, shares]


def _known_share(known: Module) -> float:
    """A known part may rank better than it is, as for the shorter missions of a span."""
    return math.expm1(-known.best) / math.expm1(-known.least) if known.best < known.least else 1.0
