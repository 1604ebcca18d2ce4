"""The cheapest plan where nothing has failed and nothing may: cutting planes.

Tests of sizes n, all passed, show the requirement exactly when Σ nᵢθᵢ ≥ −ln α for every state θ
in which the system is no better than required. Each such state is one linear constraint, a *cut*.
The cheapest plan under some of the cuts costs no more than the true optimum. So solve with the
cuts found so far, add the states that this plan fails to rule out, and repeat: the first plan that
rules out every state is the cheapest of all.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from surebound._methods.exact import worst_states
from surebound._model.progress import Deadline, listening, report_progress
from surebound._planning.plan.offers import Offers
from surebound._planning.plan.parts import DEAD, Part, onto_requirement
from surebound._planning.solver import solve
from surebound._proof.arrays import Flags, Floats
from surebound._proof.problem import Problem
from surebound._proof.rounding import within

# Cuts approach a curved boundary without ever reaching it, so amounts that are not whole lots are
# tried this much larger.
_MARGIN = 2e-4
_MOST_LOTS = 1e5  # Beyond this the solver cannot tell one lot from the next.
_ROW_SCALE = 1e3  # Makes the solver's tolerance of 1e-6 on each cut negligible.


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A plan, and what is known of the optimum.

    Attributes:
        amounts: The plan. It may fall short of the requirement unless it is `solved`.
        least_cost: No plan costs less.
        solved: Whether the programme was solved to the end.
        by_part: No plan costs less in each part, unless tests of the whole system are for sale.
    """

    amounts: Floats
    least_cost: float
    solved: bool = True
    by_part: tuple[float, ...] = ()


def cheapest(
    problem: Problem, parts: list[Part], offers: Offers, required: float, deadline: Deadline
) -> Relaxation:
    """Plan each part in series alone, then the whole if that leaves anything to do.

    Each part must meet the requirement with all the others perfect. Unless a part holds known
    components, that is also enough (Solovyov and Mirny's theorem, which carries over to parts).
    """
    problem = problem.without_failures()
    floors = np.array([part.least_hazard(problem) for part in parts])
    cuts: list[Floats] = []
    plans = []
    for index, part in enumerate(parts):
        report_progress(f"planning part {index + 1} of {len(parts)}")
        own = offers.only(np.isin(np.arange(len(offers.price)), part.rows))
        others = math.fsum(np.delete(floors, index))
        planes = _Planes(problem, part, own, required, others, [])
        plans.append(planes.settle(deadline.share(min(1.0, 3 / (len(parts) - index)))))
        cuts += planes.cuts
    amounts = np.sum([plan.amounts for plan in plans], axis=0)
    costs = tuple(plan.least_cost for plan in plans)
    apart = 0.0 if offers.for_sale[-1] else math.fsum(costs)
    solved = all(plan.solved for plan in plans) and not offers.for_sale[-1]
    system = Part(problem.system, np.arange(len(problem.size)))
    whole = _Planes(problem, system, offers, required, 0.0, cuts)
    if not solved or whole.violations(amounts, deadline).size:
        report_progress("planning the whole system")
        together = whole.settle(deadline, amounts)
        return replace(together, least_cost=max(together.least_cost, apart), by_part=costs)
    return Relaxation(amounts, apart, by_part=costs)


def divisible(offers: Offers, amounts: Floats) -> Flags:
    """The amounts that the programme takes as real numbers, to be rounded up afterwards."""
    return amounts > _MOST_LOTS * offers.lot


@dataclass(eq=False)
class _Planes:
    """The cuts for one part, beside which the other parts have a hazard of `others`."""

    problem: Problem
    part: Part
    offers: Offers
    required: float
    others: float
    cuts: list[Floats]

    def settle(self, deadline: Deadline, fallback: Floats | None = None) -> Relaxation:
        """Real amounts first, which gathers most of the cuts cheaply, then whole lots."""
        offers = self.offers
        amounts = offers.nothing if fallback is None else fallback
        in_lots = np.zeros(len(amounts), dtype=bool)
        relaxed, previous, least = True, None, 0.0
        while (solved := self._solve(in_lots, deadline)) is not None:
            least = offers.cost(solved)
            stalled = previous is not None and np.array_equal(solved, previous)
            previous, amounts = solved, solved if relaxed else offers.rounded(solved)
            total = offers.sizes(amounts) / offers.worth
            wider = np.where(amounts > 0, np.maximum(amounts, total / 100) * _MARGIN, 0)
            if relaxed:
                if stalled or not self._cut(amounts + 20 * wider, deadline):
                    relaxed, previous = False, None
                    in_lots = ~divisible(offers, solved) & (offers.lot > 0)
                continue
            if not self._cut(amounts, deadline):
                return Relaxation(amounts, least)
            amounts = np.where(in_lots, amounts, offers.rounded(amounts + wider))
            if wider[~in_lots].any() and not self._cut(amounts, deadline):
                return Relaxation(amounts, least)
            if stalled:
                break
        return Relaxation(offers.rounded(amounts), least, solved=False)

    def violations(self, amounts: Floats, deadline: Deadline) -> Floats:
        """States of the part, as columns, that are worse than required and not ruled out."""
        sizes = self.offers.sizes(amounts)
        # Tests of the whole system see the required hazard itself in every state that matters.
        alpha = math.exp(min(math.log(self.problem.alpha) + sizes[-1] * self.required, 0.0))
        if within(1.0, alpha):
            return np.empty((len(self.part.rows), 0))
        problem = self.part.problem(replace(self.problem.with_evidence(size=sizes), alpha=alpha))
        with listening(None):
            states = worst_states(problem, deadline)
        hazards = problem.system.hazard(states) + self.others
        return states[:, [not within(hazard, self.required) for hazard in hazards]]

    def _cut(self, amounts: Floats, deadline: Deadline) -> bool:
        """Add the cuts that a plan violates, and say whether there were any."""
        states = self.violations(amounts, deadline)
        if not states.size:
            return False
        problem = self.part.problem(self.problem)
        dead = np.minimum(states, DEAD + self.required)
        edge = onto_requirement(problem, dead, self.required - self.others)
        for state in edge.T:
            cut = self.offers.nothing
            cut[self.part.rows] = np.where(problem.under_test, state, 0.0)
            cut[-1] = self.required
            self.cuts.append(cut)
        return True

    def _solve(self, in_lots: Flags, deadline: Deadline) -> Floats | None:
        """The cheapest amounts under the cuts so far. None if there are none, or no time."""
        offers, budget = self.offers, -math.log(self.problem.alpha)
        amounts, open_ = offers.nothing, offers.for_sale
        if not self.cuts:
            return amounts
        cuts = np.array(self.cuts) * (_ROW_SCALE / budget)
        needed = _ROW_SCALE - cuts @ offers.in_hand
        unit = np.where(in_lots, offers.lot, 1 / offers.worth)[open_]
        matrix = cuts[:, open_] * offers.worth[open_] * unit
        upper = offers.most[open_] / unit
        upper = np.where(in_lots[open_], np.round(upper), upper)
        prices = offers.price[open_] * unit
        values = _least(prices, matrix, needed, upper, in_lots[open_], deadline)
        if values is None:
            return None
        amounts[open_] = values * unit
        return amounts


def _least(
    prices: Floats, matrix: Floats, needed: Floats, upper: Floats, whole: Flags, deadline: Deadline
) -> Floats | None:
    """The cheapest x ≤ upper with matrix · x ≥ needed, using no more free tests than it must."""
    if not matrix.any(axis=1).all():
        return None
    if len(prices) == 1:
        # The usual case, an element in series, is a division and keeps all its digits.
        least = max(float((needed / matrix[:, 0]).max()), 0.0) * (1 - 1e-14)
        least = math.ceil(least) if whole[0] else least
        return np.array([float(least)]) if within(least, upper[0]) else None
    best = solve(prices, matrix, at_least=needed, upper=upper, whole=whole, deadline=deadline)
    if not best.optimal or best.values is None:
        return None
    free = prices == 0
    if not free.any():
        return np.maximum(best.values, 0)
    lower, upper = np.where(free, 0, best.values), np.where(free, upper, best.values)
    fewest = solve(
        free, matrix, at_least=needed, lower=lower, upper=upper, whole=whole, deadline=deadline
    )
    return np.maximum(best.values if fewest.values is None else fewest.values, 0)
