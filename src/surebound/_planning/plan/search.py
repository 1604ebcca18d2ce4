"""The best plan that a local search finds, where there are failures, past or allowed.

Failures make the outcomes that rank as well as the observed one depend on the test sizes. The
bound then jumps, and can even fall as a test grows, so nothing here proves a plan the cheapest.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from surebound._methods.binomial import poisson_mean
from surebound._methods.problem import Flags, Floats
from surebound._model.progress import Deadline, report_progress
from surebound._planning.plan.cutting import cheapest
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.witnesses import Witnesses

_STEPS = (0.5, 0.25, 0.12, 0.06, 0.03, 0.01)  # Fractions of a component's total tests.
_PRECISION = 2e-3  # To which a plan is scaled. Finer would leave its proof no room.
_MOST_ATTEMPTS = 12  # At scaling one plan.
_LEAP = 5  # The most lots that the last step drops at once.
_ROUNDS = 4  # Of trades at each step.
_MOST_TRIES = 3000  # Ends the search at the same point on every machine.
_PARTNERS = 4  # The groups that each trade tries.
_RIVAL = 1.5  # A second start is followed up if it costs at most this many times the first.


def best_found(goal: Goal, failure_free: Floats, deadline: Deadline) -> Floats | None:
    """Scale a few likely plans until they pass, then trade tests between components."""
    search = _Search(goal, deadline)
    starts: list[Floats] = []
    for sizes in _rays(goal, failure_free, deadline):
        ceiling = _RIVAL * min(map(search.price, starts), default=math.inf)
        if (start := search.along(sizes, ceiling)) is not None:
            starts.append(start)
    starts.sort(key=search.price)
    starts = [
        start for start in starts[:2] if search.price(start) <= _RIVAL * search.price(starts[0])
    ]
    return min(map(search.descend, starts), key=search.price, default=None)


def _rays(goal: Goal, failure_free: Floats, deadline: Deadline) -> Iterator[Floats]:
    """Total sizes whose multiples are worth trying."""
    offers, problem = goal.offers, goal.problem
    budget = poisson_mean(goal.failures, problem.alpha)
    whole = np.arange(len(failure_free)) == len(failure_free) - 1
    even = budget / goal.required * offers.for_sale
    if goal.failures and not deadline.passed:
        # Failures cost about as much as a higher confidence would.
        stricter = replace(problem, alpha=math.exp(-min(budget, 700)))
        plan = cheapest(stricter, goal.parts, offers, goal.required, deadline.share(0.2))
        yield offers.sizes(plan.amounts) * offers.for_sale
    yield offers.sizes(failure_free) * offers.for_sale
    yield even * ~whole
    if offers.for_sale[-1]:
        yield even * whole


class _Search:
    """Steers by the quick verdict of `Witnesses`, and keeps only plans whose bound has passed."""

    def __init__(self, goal: Goal, deadline: Deadline) -> None:
        self._goal, self._offers, self._deadline = goal, goal.offers, deadline
        self._witnesses = Witnesses(goal.problem, goal.required)
        # For each plan known to fail, a state that shows it, where there is one.
        self._failed: dict[bytes, Floats | None] = {}
        self._confirmed: set[bytes] = set()
        self._unrejected: set[bytes] = set()
        self._tries = 0
        self._least = math.inf
        # Free tests get a token price, so that a plan takes no more of them than it needs.
        per_mission = (self._offers.price / self._offers.worth)[self._offers.price > 0]
        token = 1e-6 * (per_mission.min() if per_mission.size else 1.0) * self._offers.worth
        self._prices = np.where(self._offers.price > 0, self._offers.price, token)

    def price(self, amounts: Floats) -> float:
        return float(self._prices @ amounts)

    def along(self, sizes: Floats, ceiling: float) -> Floats | None:
        """About the least multiple of these total sizes that passes and costs below `ceiling`."""

        def plan(factor: float) -> Floats:
            return self._offers.reaching(sizes * factor)

        if not self._witnesses:
            self._confirm(plan(1.0))
        low, high = 0.0, 1.0
        for attempt in range(_MOST_ATTEMPTS):
            while not self._passes(plan(high)):
                hopeless = self.price(plan(high)) >= ceiling
                if hopeless or high > 1e9 or np.array_equal(plan(high), plan(1e9 * high)):
                    return None
                low, high = high, high * (1.5 if high < 16 else 8)
            # Each miss makes the next step bolder, as does running out of time.
            least = high if self._deadline.passed else self._shrunk(plan, low, high)
            if self.price(plan(least)) >= ceiling:
                return None
            if self._confirm(plan(least)):
                return plan(least)
            low = least * (1 + _PRECISION * (2**attempt - 1))
            high = max(high, 1.1 * low) if not self._deadline.passed else 1.5 * low
        return None

    def descend(self, amounts: Floats) -> Floats:
        """Take ever smaller steps, each of which makes the plan cheaper and still passes."""
        for step in _STEPS:
            for _ in range(_ROUNDS):
                hoped = self._swept(amounts, step)
                if self._spent or self.price(hoped) >= self.price(amounts) * (1 - 1e-6):
                    break
                if self._confirm(hoped):
                    amounts = hoped
                    continue
                mended = self.along(self._offers.sizes(hoped) * (hoped > 0), self.price(amounts))
                amounts = amounts if mended is None else mended
        return amounts

    def _swept(self, amounts: Floats, step: float) -> Floats:
        for group in self._groups(amounts):
            amounts = amounts if self._spent else self._lowered(amounts, group, step)
        for group in self._groups(amounts):
            amounts = amounts if self._spent else self._traded(amounts, group, step)
        return amounts

    @property
    def _spent(self) -> bool:
        """Whether to stop. The search goes on in any case until it has one plan."""
        over = self._deadline.passed or self._tries >= _MOST_TRIES
        return over and math.isfinite(self._least)

    def _passes(self, amounts: Floats) -> bool:
        """Whether the plan passes, as far as the witnesses can tell."""
        key = amounts.tobytes()
        if key in self._confirmed or key in self._unrejected:
            return True
        if key in self._failed or self._spent:
            return False
        self._tries += 1
        best = "" if math.isinf(self._least) else f"; the best costs {self._least:,.6g}"
        report_progress(f"Tried {self._tries:,} plans{best}")
        tried, witness = False, None
        if self._witnesses and self._goal.failures:
            tried, witness = self._witnesses.against(self._goal.outcome(amounts))
        if not tried:
            return self._confirm(amounts)
        if witness is None:
            self._unrejected.add(key)
        else:
            self._failed[key] = witness
        return witness is None

    def _confirm(self, amounts: Floats) -> bool:
        """Whether the plan's own bound meets the requirement."""
        key = amounts.tobytes()
        if key in self._confirmed or key in self._failed or self._spent:
            return key in self._confirmed
        bound = self._goal.searched(amounts, self._deadline)
        if self._spent:
            return False  # A search that was cut short may have missed the worst case.
        if bound.worst_case is not None:
            self._witnesses.add(bound.worst_case)
        self._unrejected.clear()
        if not bound.meets(self._goal.required):
            self._failed[key] = bound.worst_case
            return False
        self._confirmed.add(key)
        self._least = min(self._least, self.price(amounts))
        return True

    def _shrunk(
        self,
        plan: Callable[[float], Floats],
        low: float,
        high: float,
        precision: float = _PRECISION,
    ) -> float:
        """About the least factor whose plan passes, given that `high`'s does."""
        for _ in range(20):
            if high - low <= precision * high:
                break
            middle = (low + high) / 2
            low, high = (low, middle) if self._passes(plan(middle)) else (middle, high)
        return high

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
        if step == _STEPS[-1] and self._offers.lot[group].all():
            # A smaller plan may pass beyond a few that do not.
            leaps = (amounts - lots * self._offers.lot * group for lots in range(_LEAP, 1, -1))
            return next(filter(self._passes, map(self._offers.rounded, leaps)), amounts)
        return amounts

    def _traded(self, amounts: Floats, group: Flags, step: float) -> Floats:
        """Cut one group's tests, and spend less than that saves on those that help most."""
        less = self._less(amounts, group, step)
        if not amounts[group].any() or self._passes(less):
            return less
        for partner in self._partners(less, group):
            plan = self._spending(less, partner, self.price(amounts) - self.price(less))
            if self.price(plan(1.0)) < self.price(amounts) and self._passes(plan(1.0)):
                return plan(self._shrunk(plan, 0.0, 1.0, _PRECISION / step))
        return amounts

    def _partners(self, amounts: Floats, group: Flags) -> list[Flags]:
        """Other groups, by how much of the worst case a unit of cost spent on them would expose."""
        offers, state = self._offers, self._failed.get(amounts.tobytes())
        state = np.ones(len(amounts) - 1) if state is None else state
        exposed = np.minimum(np.append(state, self._goal.required), 10) * offers.worth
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
