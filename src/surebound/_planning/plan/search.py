"""The best plan that a local search finds, where there are failures, past or allowed.

Failures make the outcomes that rank as well as the observed one depend on the test sizes. The
bound then jumps, and can even fall as a test grows, so nothing here proves a plan the cheapest.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from surebound._bounds.binomial import poisson_mean
from surebound._bounds.problem import Bound, Flags, Floats
from surebound._model.progress import Deadline, report_progress
from surebound._planning.plan.cutting import cheapest
from surebound._planning.plan.goal import Goal

_STEPS = (0.5, 0.25, 0.12, 0.06, 0.03, 0.01)  # Fractions of a component's total tests.
_PRECISION = 2e-3  # To which a plan is scaled. Finer would leave its proof no room.
_MOST_BOUNDS = 1500  # Ends the search at the same point on every machine.
_PARTNERS = 4


def best_found(goal: Goal, failure_free: Floats, deadline: Deadline) -> Floats | None:
    """Scale a few likely plans until they pass, then trade tests between components."""
    search = _Search(goal, deadline)
    scaled = map(search.along, _rays(goal, failure_free, deadline))
    starts = sorted((plan for plan in scaled if plan is not None), key=search.price)
    return min(map(search.descend, starts), key=search.price, default=None)


def _rays(goal: Goal, failure_free: Floats, deadline: Deadline) -> Iterator[Floats]:
    """Total sizes whose multiples are worth trying."""
    offers, problem = goal.offers, goal.problem
    budget = poisson_mean(goal.failures, problem.alpha)
    whole = np.arange(len(failure_free)) == len(failure_free) - 1
    even = budget / goal.required * offers.for_sale
    yield offers.sizes(failure_free) * offers.for_sale
    yield even * ~whole
    if offers.for_sale[-1]:
        yield even * whole
    if goal.failures and not deadline.passed:
        # Failures cost about as much as a higher confidence would.
        stricter = replace(problem, alpha=math.exp(-min(budget, 700)))
        plan = cheapest(stricter, goal.parts, offers, goal.required, deadline.share(0.2))
        yield offers.sizes(plan.amounts) * offers.for_sale


class _Search:
    """Remembers each bound that it works out, and gives up when time or patience runs out."""

    def __init__(self, goal: Goal, deadline: Deadline) -> None:
        self._goal, self._offers, self._deadline = goal, goal.offers, deadline
        self._bounds: dict[bytes, Bound] = {}
        self._least = math.inf
        # Free tests get a token price, so that a plan takes no more of them than it needs.
        per_mission = (self._offers.price / self._offers.worth)[self._offers.price > 0]
        token = 1e-6 * (per_mission.min() if per_mission.size else 1.0) * self._offers.worth
        self._prices = np.where(self._offers.price > 0, self._offers.price, token)

    def price(self, amounts: Floats) -> float:
        return float(self._prices @ amounts)

    def along(self, sizes: Floats) -> Floats | None:
        """About the least multiple of these total sizes that passes."""

        def plan(factor: float) -> Floats:
            return self._offers.reaching(sizes * factor)

        low, high = 0.0, 1.0
        while not self._passes(plan(high), insist=math.isinf(self._least)):
            hopeless = self.price(plan(high)) > 4 * self._least
            if hopeless or high > 1e9 or np.array_equal(plan(high), plan(1e9 * high)):
                return None
            low, high = high, high * (2 if high < 16 else 8)
        return self._shrunk(plan, low, high)

    def descend(self, amounts: Floats) -> Floats:
        """Take ever smaller steps, each of which makes the plan cheaper and still passes."""
        for step in _STEPS:
            improved = True
            while improved and not self._spent:
                before = self.price(amounts)
                for group in self._groups(amounts):
                    amounts = self._lowered(amounts, group, step)
                for group in self._groups(amounts):
                    amounts = self._traded(amounts, group, step)
                improved = self.price(amounts) < before * (1 - 1e-4)
        return amounts

    @property
    def _spent(self) -> bool:
        return self._deadline.passed or len(self._bounds) >= _MOST_BOUNDS

    def _passes(self, amounts: Floats, *, insist: bool = False) -> bool:
        key = amounts.tobytes()
        if key not in self._bounds:
            if self._spent and not insist:
                return False
            best = "" if math.isinf(self._least) else f"; the best costs {self._least:,.6g}"
            report_progress(f"Tried {len(self._bounds)} plans{best}")
            bound = self._goal.searched(amounts, self._deadline)
            if self._deadline.passed and not insist:
                return False  # A search that was cut short may have missed the worst case.
            self._bounds[key] = bound
        passed = self._bounds[key].meets(self._goal.required)
        if passed:
            self._least = min(self._least, self.price(amounts))
        return passed

    def _shrunk(self, plan: Callable[[float], Floats], low: float, high: float) -> Floats:
        """The plan for about the least factor that passes, given that `high` does."""
        for _ in range(20):
            if high - low <= _PRECISION * high:
                break
            middle = (low + high) / 2
            low, high = (low, middle) if self._passes(plan(middle)) else (middle, high)
        return plan(high)

    def _groups(self, amounts: Floats) -> list[Flags]:
        """Sets of components that move together, those with most to save first.

        Alike components form one, as a tie between them must often be kept. So do all that have
        failed, and all that have not. Each component also stands alone.
        """
        offers = self._offers
        failures = np.append(self._goal.problem.failures, self._goal.problem.system_failures)
        sizes = offers.sizes(amounts)
        rows = np.flatnonzero(offers.for_sale)
        alike = [(sizes == sizes[row]) & (failures == failures[row]) for row in rows]
        alone = [np.arange(len(amounts)) == row for row in rows]
        every = (group & offers.for_sale for group in (failures == 0, failures > 0, *alike, *alone))
        groups = {group.tobytes(): group for group in every if group.any()}
        return sorted(groups.values(), key=lambda group: -self.price(amounts * group))

    def _less(self, amounts: Floats, group: Flags, step: float) -> Floats:
        """The plan with this group's tests cut by a fraction, and by one lot at the least."""
        cut = np.minimum(self._offers.scaled(amounts, 1 - step, group), amounts - self._offers.lot)
        return np.where(group, self._offers.rounded(cut), amounts)

    def _lowered(self, amounts: Floats, group: Flags, step: float) -> Floats:
        if step == _STEPS[0] and self._passes(amounts * ~group):
            return amounts * ~group
        while amounts[group].any() and self._passes(less := self._less(amounts, group, step)):
            amounts = less
        return amounts

    def _traded(self, amounts: Floats, group: Flags, step: float) -> Floats:
        """Cut one group's tests, and spend less than that saves on those that help most."""
        less = self._less(amounts, group, step)
        if not amounts[group].any() or self._passes(less):
            return less
        for partner in self._partners(less, group):
            plan = self._spending(less, partner, self.price(amounts) - self.price(less))
            if self.price(plan(1.0)) < self.price(amounts) and self._passes(plan(1.0)):
                return self._shrunk(plan, 0.0, 1.0) if step > 0.1 else plan(1.0)
        return amounts

    def _partners(self, amounts: Floats, group: Flags) -> list[Flags]:
        """Other groups, by how much of the worst case a unit of cost spent on them would expose."""
        bound = self._bounds.get(amounts.tobytes())
        if bound is None:
            return []
        offers = self._offers
        state = np.ones(len(amounts) - 1) if bound.worst_case is None else bound.worst_case
        exposed = np.minimum(np.append(state, bound.hazard), 10) * offers.worth
        others = [g & ~group for g in self._groups(amounts)] + [offers.for_sale & ~group]
        room = {g.tobytes(): g for g in others if (amounts < offers.most)[g].any()}
        ranked = sorted(room.values(), key=lambda g: -exposed[g].sum() / self._prices[g].sum())
        return ranked[:_PARTNERS]

    def _spending(self, amounts: Floats, group: Flags, saving: float) -> Callable[[float], Floats]:
        """Plans that spend a fraction of a saving on one group, in proportion to its sizes."""
        offers = self._offers
        shape = np.maximum(offers.sizes(amounts), 1) / offers.worth * group
        extra = shape * (0.98 * saving / self.price(shape))

        def plan(fraction: float) -> Floats:
            lots = np.floor(fraction * extra / np.where(offers.lot > 0, offers.lot, 1))
            added = np.where(offers.lot > 0, lots * offers.lot, fraction * extra)
            return offers.rounded(amounts + added)

        return plan
