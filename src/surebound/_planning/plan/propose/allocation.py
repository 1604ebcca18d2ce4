"""The cheapest plan by the surrogate, where there are failures, past or allowed.

For a given total score, each part needs enough tests to rule out its own worst states, and the
failures that must pass have to fit in that total. The first sets each part a least *strength*,
which is the least Σ nθ over its states. The second is smooth in the sizes, so a nonlinear programme
shares it out. The total itself is found by a scan.
"""

import math
from collections.abc import Callable

import numpy as np

from surebound._model.progress import Deadline, report_progress
from surebound._planning.least import least_count
from surebound._planning.plan.allowance import scores_of
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.propose.nonlinear import cheapest_sizes
from surebound._planning.plan.propose.surrogate import Filler, Surrogate, WorstStates
from surebound._planning.plan.propose.trimming import trimmed
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._proof.ranking import observed_score

# The total scores that are scanned, as logits of their share of the required hazard.
_SCANNED = (-1.0, -0.25, -1.75, 0.5, -2.5, 1.25, -3.5, 2.25, -5.0)
_FINEST = 0.02  # The scan stops at this step between totals.
_REFINED = 2  # How many of the best totals the scan is refined around.
_TRIMMED = 4  # How many of the best plans are trimmed.
_ROUNDS = 6
_RATIO = 1.006  # The ratio of one strength that is tried to the one before.
# The bound rises in a sawtooth, so a test can pass this many steps below a size at which it fails.
_LOOK_BACK = 100
_MOST_STEPS = 3000
_LEAST_SIZE = 0.25  # In missions. The nonlinear programme uses this size for no tests.


class Allocation:
    """Plans for one required hazard.

    Args:
        rounding: The share by which a proof may round scores down, which plans must leave room for.
    """

    def __init__(self, goal: Goal, required: float, rounding: float = 0.0) -> None:
        self._goal, self._offers, self._rounding = goal, goal.offers, 1 + rounding
        self._surrogate = Surrogate(goal.problem, goal.parts, required)
        self._budget = -math.log(goal.problem.alpha)
        self._plans: dict[float, Floats | None] = {}
        self._strengths: dict[float, Floats] = {}
        self.total = _SCANNED[0]

    def cheapest(
        self, deadline: Deadline, near: float | None, *, widely: bool, finely: bool
    ) -> Floats | None:
        """The best plan of a scan of the totals: near an earlier `total`, or `widely` over all.

        `finely` goes on around the best ones.
        """
        nearby = () if near is None else (near, near - 0.1)
        for total in (*nearby, *(_SCANNED if widely else ())):
            self._try(total, deadline)
        step = 0.375 if widely else 0.05
        while step > _FINEST and finely:
            for total in sorted(self._plans, key=self._price)[: _REFINED if step > 0.07 else 1]:
                self._try(total - step, deadline)
                self._try(total + step, deadline)
            step /= 2
        for total in sorted(self._plans, key=self._price)[: _TRIMMED if finely else 1]:
            if (amounts := self._plans[total]) is not None:
                self._plans[total] = self.trimmed(amounts, deadline)
        self.total = min(self._plans, key=self._price)
        return self._plans[self.total]

    def trimmed(self, amounts: Floats, deadline: Deadline) -> Floats:
        fillers = self._surrogate.fillers(self._offers.applied(self._goal.problem, amounts))

        def passes(less: Floats) -> bool:
            outcome = self._goal.outcome(less, rough=True)
            return self._surrogate.passes(outcome, self._excess(outcome), fillers)

        return trimmed(self._offers, amounts, passes, deadline)

    def _price(self, total: float) -> float:
        amounts = self._plans[total]
        return math.inf if amounts is None else float(self._offers.token_prices @ amounts)

    def _excess(self, outcome: Problem) -> float:
        best = observed_score(outcome.without_failures())
        if best < math.inf:
            return min((observed_score(outcome) - best) * self._rounding, 1e3)
        return 1e3

    def _try(self, total: float, deadline: Deadline) -> None:
        found = any(plan is not None for plan in self._plans.values())
        if round(total, 6) not in self._plans and not (found and deadline.passed):
            report_progress(f"Sharing out the tests: total {len(self._plans) + 1}")
            self._plans[round(total, 6)] = self._for_total(round(total, 6))

    def _for_total(self, total: float) -> Floats | None:
        """Allocate tests and correct the strengths in turn. After two rounds none may fall."""
        goal, surrogate, offers = self._goal, self._surrogate, self._offers
        most = surrogate.gain / (1 + math.exp(-total))
        amounts, strengths = self._start(total)
        to_beat = min(map(self._price, self._plans), default=math.inf)
        for done in range(_ROUNDS):
            shared = self._allocated(amounts, strengths, most / self._rounding)
            if shared is None or (done and offers.token_prices @ shared > 1.1 * to_beat):
                return None
            amounts, outcome = shared, goal.outcome(shared, rough=True)
            fillers, excess = surrogate.fillers(outcome), self._excess(outcome)
            if done > 1 and surrogate.passes(outcome, excess, fillers):
                self._strengths[total] = strengths
                return amounts
            level = excess if done else min(excess, most)
            for index, (part, filler) in enumerate(zip(surrogate.parts, fillers, strict=True)):
                sizes, own = outcome.size[part.rows], strengths[index]
                passes = part.passes(sizes, level, filler)
                if not passes or (done < 2 and _strength(part, sizes) < 1.1 * own):
                    strengths[index] = self._least(part, sizes, level, filler, passes, done < 2)
            if not np.isfinite(strengths).all():
                return None
        return None

    def _start(self, total: float) -> tuple[Floats, Floats]:
        """The plan and the strengths of the nearest total, or those that a count would need."""
        if self._strengths:
            nearest = min(self._strengths, key=lambda other: abs(other - total))
            amounts = self._plans[nearest]
            assert amounts is not None
            factor = (1 + math.exp(total)) / (1 + math.exp(nearest))
            return amounts, self._strengths[nearest] * factor
        strength = self._budget * (1 + math.exp(total)) ** 1.5
        sizes = np.append(np.full(len(self._goal.problem.size), strength / self._surrogate.gain), 0)
        most = self._offers.sizes(self._offers.most)
        limits = [_strength(part, most[part.rows]) for part in self._surrogate.parts]
        return self._offers.reaching(sizes), np.minimum(strength, limits)

    def _least(
        self,
        part: WorstStates,
        sizes: Floats,
        level: float,
        filler: Filler,
        passed: bool,
        may_fall: bool,
    ) -> float:
        """The least strength at which a multiple of these sizes passes, or infinity."""
        offers = self._offers.of_rows(part.rows)
        shape = sizes if passed else np.maximum(sizes, _LEAST_SIZE)
        strength = _strength(part, shape)
        if math.isinf(strength):
            return 0.0

        def scaled(step: int) -> Floats:
            return offers.sizes(offers.reaching(shape * self._budget * _RATIO**step / strength))

        def passes(step: int) -> bool:
            return part.passes(scaled(step), level, filler)

        start = math.floor(math.log(max(strength, 1e-9) / self._budget, _RATIO) + 1e-9)
        if passed:
            most = max(start + _LOOK_BACK - 1, 0)
            down = least_count(lambda k: not passes(start - k), 0, most)
            step = start + 1 - (most if down is None else down)
        elif (up := least_count(lambda k: passes(start + k), 1, _MOST_STEPS)) is None:
            return math.inf
        else:
            step = start + up
        if may_fall and len(part.rows) == 1:
            lower = next(filter(passes, range(max(step - _LOOK_BACK, 0) // 4 * 4, step, 4)), step)
            step = next(filter(passes, range(lower - 3, lower)), lower)
        return _strength(part, scaled(step))

    def _allocated(self, amounts: Floats, strengths: Floats, most: float) -> Floats | None:
        """The cheapest plan with these strengths, whose worst allowed result scores `most`."""
        offers = self._offers
        low = np.maximum(offers.in_hand[:-1], _LEAST_SIZE * offers.for_sale[:-1])
        high = np.minimum(offers.sizes(offers.most)[:-1], 1e6 * self._budget / most + 10 * low)
        cuts = []
        for part, strength in zip(self._surrogate.parts, strengths, strict=True):
            if len(part.rows) == 1 and part.cuts.size:
                low[part.rows] = np.maximum(low[part.rows], strength / part.cuts.min())
            elif strength > 0:
                own = np.zeros((part.cuts.shape[1], len(low)))
                own[:, part.rows] = part.cuts.T / strength
                weakest = np.argsort(own @ offers.sizes(amounts)[:-1])
                cuts.append(own[weakest[: 8 * len(part.rows)]])
        low = np.minimum(low, high)
        matrix = np.vstack([*cuts, np.zeros((0, len(low)))])
        slack = self._slack(amounts, most)
        prices = (offers.token_prices / offers.worth)[:-1]
        sizes = cheapest_sizes(prices, matrix, slack, offers.sizes(amounts)[:-1], low, high)
        if sizes is None:
            return None
        # An expensive lot is rounded to the nearest, and more tests of the other components make up
        # for any shortfall. That is cheaper than buying a whole lot for a small part of it.
        lots = (offers.lot * offers.worth)[:-1]
        expensive = lots * prices > 0.003 * prices @ (sizes - offers.in_hand[:-1])
        terms = offers.of_rows(np.arange(len(sizes)))
        nearest = terms.sizes(terms.reaching(np.maximum(sizes - lots / 2, low)))
        if (expensive & (np.abs(nearest - sizes) > 1e-3 * lots)).any():
            ends = (np.where(expensive, nearest, end) for end in (low, high))
            again = cheapest_sizes(prices, matrix, slack, sizes, *ends)
            sizes = sizes if again is None else again
        sizes = np.where(sizes > 1.01 * _LEAST_SIZE, sizes, 0) * (1 - 1e-7)
        return offers.reaching(np.append(sizes, 0))

    def _slack(self, amounts: Floats, most: float) -> Callable[[Floats], Floats]:
        """A smooth function of the sizes, negative where an allowed result scores above `most`.

        It is scaled to agree with the true score at the plan `amounts`.
        """
        goal, problem = self._goal, self._goal.problem
        outcome = goal.outcome(amounts, rough=True)
        tested = np.where(amounts[:-1] > 0, outcome.failures - problem.failures, np.nan)

        def excess(sizes: Floats) -> Floats:
            with np.errstate(invalid="ignore"):
                own = goal.allowance.smooth(problem, sizes, tested) - scores_of(problem, sizes, 0.0)
            return np.asarray(np.minimum(np.nan_to_num(own, nan=1e3), 1e3))

        there = float(excess(outcome.size[:, None]).max())
        factor = min(max(self._excess(outcome) / self._rounding / max(there, 1e-300), 0.5), 2)
        of_components = outcome.with_evidence(failures=np.append(outcome.failures, 0))
        factor = factor if self._excess(of_components) > 0 else 1.0
        return lambda sizes: -np.log(np.maximum(excess(sizes) * factor / most, 1e-3))


def _strength(part: WorstStates, sizes: Floats) -> float:
    return float((np.minimum(sizes, 1e200) @ part.cuts).min(initial=math.inf))
