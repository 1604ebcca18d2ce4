"""The cheapest test volumes on the frontier of Pavlov and Tedeluri (2018).

With V₁ and V₂ the least exposure among the single and the duplicated elements, a mission of
length t is shown when Λ(D₁)·t/V₁ + (Λ(D₂)·t/V₂)² is no more than the required hazard.
"""

import math
from dataclasses import dataclass

import numpy as np

from surebound._methods import pavlov
from surebound._model.errors import InputError
from surebound._planning.plan.allowance import Anywhere
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.offers import Offers
from surebound._planning.plan.reach import limits
from surebound._proof.arrays import Flags, Floats
from surebound._proof.distributions import poisson_mean

_NEARBY_LOTS = 50


@dataclass(frozen=True, eq=False)
class _Kind:
    """The single elements (power 1) or the duplicated ones (power 2).

    Attributes:
        divisors: Each one's missions of testing for one mission of V. 0 for any other component.
        means: Λ(D) for each number of the allowed failures that may fall in this kind.
    """

    divisors: Floats
    means: Floats
    power: int

    def volume(self, sizes: Floats) -> float:
        rows = self.divisors > 0
        return float((sizes[rows] / self.divisors[rows]).min(initial=math.inf))

    def volume_beside(self, other: "_Kind", volume: float, required: float) -> float:
        """The least volume that will do beside the other kind's, wherever the failures fall."""
        if not self.divisors.any():
            return 0.0
        left = required - (other.means[::-1] / volume) ** other.power if volume else np.zeros(1)
        return float((self.means / left ** (1 / self.power)).max()) if left.min() > 0 else math.inf


def cheapest_volumes(goal: Goal) -> Floats:
    """The amounts that reach the frontier at least cost."""
    from scipy.optimize import minimize_scalar

    offers, required = goal.offers, goal.required
    single, double = _kinds(goal)
    most_single, most_double = (kind.volume(offers.sizes(offers.most)) for kind in (single, double))

    def sizes(volume: float) -> Floats:
        return single.divisors * single.volume_beside(double, volume, required) + (
            double.divisors * volume
        )

    def smooth_cost(logarithm: float) -> float:
        more = np.maximum(sizes(low + math.exp(logarithm)) - offers.in_hand, 0)
        return offers.cost(more / offers.worth)

    low = double.volume_beside(single, most_single, required)
    if low > most_double or single.volume_beside(double, most_double, required) > most_single * (
        1 + 1e-12
    ):
        raise _out_of_reach(goal, single, double)
    if not double.divisors.any():
        return offers.reaching(single.divisors * single.volume_beside(double, math.inf, required))
    if not single.divisors.any() or low == most_double:
        return offers.reaching(sizes(low))
    span = math.log(min(1e-9 * low, most_double - low)), math.log(min(1e6 * low, most_double - low))
    best = low + math.exp(minimize_scalar(smooth_cost, bounds=span, options={"xatol": 1e-9}).x)
    # With lots, the least cost lies where one element's last lot is just used up.
    beside = single.volume_beside(double, best, required)
    volumes = [best, double.volume(offers.in_hand), *_lot_ends(offers, double, best)]
    ends = [single.volume(offers.in_hand), *_lot_ends(offers, single, beside)]
    volumes += [double.volume_beside(single, end, required) * (1 + 1e-14) for end in ends]
    usable = (v for v in volumes if low * (1 + 1e-12) < v <= most_double and math.isfinite(v))
    return min((offers.reaching(sizes(v)) for v in (best, *usable)), key=offers.cost)


def frontier(goal: Goal, amounts: Floats) -> tuple[Floats, Floats]:
    """The plan's V₁ and V₂, and points of the frontier around it as columns, in missions.

    With one kind of element there is no frontier, and the other's volume is infinite.
    """
    single, double = _kinds(goal)
    own = np.array([kind.volume(goal.offers.sizes(amounts)) for kind in (single, double)])
    if not np.isfinite(own).all() or math.isinf(goal.required):
        return own, np.zeros((2, 0))
    least = double.volume_beside(single, math.inf, goal.required)
    doubles = least + np.geomspace(0.01 * least, 2 * max(own[1], 2 * least), 200)
    singles = [single.volume_beside(double, volume, goal.required) for volume in doubles]
    return own, np.array([singles, doubles])


def _kinds(goal: Goal) -> tuple[_Kind, _Kind]:
    kinds = []
    for power, of_components in enumerate(pavlov.divisors(goal.study), 1):
        divisors = np.append(of_components, 0.0)
        past = goal.problem.failures[divisors[:-1] > 0].sum()
        counts = goal.allowance.counts
        anywhere = isinstance(goal.allowance, Anywhere)
        further = np.arange(counts[0] + 1) if anywhere else [counts[divisors > 0].sum()]
        means = [poisson_mean(past + k, goal.problem.alpha) for k in further]
        kinds.append(
            _Kind(divisors, np.array(means) if divisors.any() else np.zeros(len(means)), power)
        )
    return kinds[0], kinds[1]


def _lot_ends(offers: Offers, kind: _Kind, volume: float) -> list[float]:
    """The volumes near this one at which an element has a whole number of further lots."""
    ends: set[float] = set()
    for row in np.flatnonzero(kind.divisors * offers.lot):
        lot = offers.lot[row] * offers.worth[row]
        lots = round((volume * kind.divisors[row] - offers.in_hand[row]) / lot)
        counts = np.arange(max(lots - _NEARBY_LOTS, 0), max(lots, 0) + _NEARBY_LOTS)
        ends.update((offers.in_hand[row] + counts * lot) / kind.divisors[row])
    return sorted(ends)


def _out_of_reach(goal: Goal, *kinds: _Kind) -> InputError:
    sizes = goal.offers.sizes(goal.offers.most)
    tightest: Flags = np.zeros(len(sizes), dtype=bool)
    for kind in kinds:
        if math.isfinite(volume := kind.volume(sizes)):
            tightest |= (kind.divisors > 0) & np.isclose(sizes, volume * kind.divisors)
    return InputError(
        f"no point of pavlov's frontier lies within {limits(goal, tightest[:-1])}",
        "Raise the limit, or use the exact method, which needs less.",
    )
