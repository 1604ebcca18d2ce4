"""The proved cheapest plan for up to three tested components, by branch and bound.

A box holds the plans from `low` to `high`. More tests lower every score and raise every count. So
an outcome ranks as well as the plan's own in the whole box if it does so when it is scored at the
low sizes, and the plan's own at the high ones. And its chance is least at the high sizes. If a
state at the requirement gives such outcomes a chance above α, no plan in the box passes.
"""

import itertools
import math

import numpy as np

from surebound._model.progress import Deadline, report_progress
from surebound._planning.plan.allowance import Likely, scores_of
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.parts import DEAD, onto_requirement
from surebound._planning.plan.witnesses import Witnesses
from surebound._proof.arrays import Flags, Floats, Indices
from surebound._proof.distributions import masses

TOLERANCE = 1e-3  # Of the cost of divisible tests, within which a plan counts as optimal.
_MOST_TESTED = 3
_BATCH, _MOST_BOXES, _MOST_VERDICTS = 128, 60_000, 250
_MOST_CELLS, _MOST_COUNT = 1600, 3000
_MARGIN = 1 + 1e-9  # Far above the rounding error of a chance.


def applies(goal: Goal) -> bool:
    """Free tests with no limit would make the boxes endless."""
    offers, problem = goal.offers, goal.problem
    endless = (np.isinf(offers.most) & (offers.price == 0)).any()
    whole = problem.whole.size or offers.for_sale[-1]
    return bool(problem.uncertain.sum() <= _MOST_TESTED and goal.firm and not (whole or endless))


class Branching:
    """Improves on a plan that passes, cheapest box first.

    Attributes:
        best: The cheapest plan that is known to pass.
        least_cost: No plan that passes costs less.
        closed: Whether `best` is proved the cheapest, to within `TOLERANCE` with divisible tests.
    """

    def __init__(self, goal: Goal, best: Floats) -> None:
        self._goal, self._offers, self.best = goal, goal.offers, best
        self._rows: list[int] = np.flatnonzero(goal.problem.uncertain).tolist()
        self._witnesses = Witnesses(goal.problem, goal.required)
        self._cut_sets = self._along_cut_sets()
        self._failed: set[bytes] = set()
        # The cost of the cheapest plan whose verdict is open, and that below which boxes are kept.
        self._unsettled = self._reached = math.inf
        self.least_cost, self.closed = 0.0, False

    def run(self, deadline: Deadline) -> None:
        offers, examined = self._offers, 0
        low, high = offers.nothing[:, None], offers.most[:, None]
        while True:
            low, high = self._affordable(low, high)
            costs = offers.price @ low
            self.least_cost = min(costs.min(initial=self._unsettled), self._reached)
            self.closed = self.least_cost == self._reached
            spent = examined > _MOST_BOXES or len(self._failed) > _MOST_VERDICTS
            if not low.size or spent or deadline.passed:
                return
            report_progress(f"Proving the plan the cheapest: {examined:,} boxes examined")
            now, later = np.split(np.argsort(costs, kind="stable"), [_BATCH])
            examined += len(now)
            now = now[~self._ruled_out(low[:, now], high[:, now])]
            halves = self._halves(*self._probed(low[:, now], high[:, now], deadline))
            low, high = (
                np.hstack([x[:, later], h]) for x, h in zip((low, high), halves, strict=True)
            )

    def _affordable(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The boxes, cut down to the plans that could be cheaper than the best."""
        offers = self._offers
        divisible = (offers.for_sale & (offers.lot == 0)).any()
        goal = offers.cost(self.best) * (1 - (TOLERANCE if divisible else 1e-12))
        left = goal - offers.price @ low
        with np.errstate(divide="ignore", invalid="ignore"):
            more, lot = left / offers.price[:, None], offers.lot[:, None]
            more = np.where(lot > 0, np.floor(more / lot) * lot, more)
        self._reached = goal if divisible else offers.cost(self.best)
        return low[:, left > 0], np.fmin(high, low + more)[:, left > 0]

    def _probed(self, low: Floats, high: Floats, deadline: Deadline) -> tuple[Floats, Floats]:
        """Judge the cheapest corner that no witness rejects. Drop boxes of one failed plan."""
        offers = self._offers
        corners = np.hstack([low[:, :4], high[:, :4]])
        corners = np.array([offers.rounded(plan) for plan in corners.T]).reshape(-1, len(low)).T
        fresh = [plan.tobytes() not in self._failed for plan in corners.T]
        if (corners := corners[:, fresh]).size:
            for plan in corners[:, ~self._ruled_out(corners, corners)].T[:1]:
                self._judge(plan, deadline)
        single = np.array((high - low <= 1e-6 * high).all(axis=0))
        judged = [offers.rounded(plan).tobytes() in self._failed for plan in low.T[single]]
        single[single] = judged
        return low[:, ~single], high[:, ~single]

    def _judge(self, amounts: Floats, deadline: Deadline) -> None:
        goal = self._goal
        bound = goal.searched(amounts, deadline)
        if bound.worst_case is not None:
            self._witnesses.add(bound.worst_case)
        if bound.reaches(goal.required):
            bound = goal.verdict(goal.outcome(amounts), deadline.share(0.5))
            if bound.has_proof and bound.meets(goal.required):
                self.best = min(self.best, amounts, key=goal.offers.cost)
            elif bound.worst_case is not None and (bound.searched or 0) > goal.required:
                self._witnesses.add(bound.worst_case)
            else:
                self._unsettled = min(self._unsettled, goal.offers.cost(amounts))
        self._failed.add(amounts.tobytes())

    def _halves(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Each box of several plans, halved where that does most for its cost and its score."""
        offers, problem = self._offers, self._goal.problem
        hand, worth, lots = (x[:, None] for x in (offers.in_hand, offers.worth, offers.lot))
        small, large = hand + worth * low + 1, hand + worth * high + 1
        moved = np.where(np.eye(len(low), dtype=bool)[:, :, None], large[:, None], small[:, None])
        failures = problem.failures[:, None]
        scores = scores_of(problem, moved[:-1], failures[:, :, None])
        effect = 1 - scores / np.maximum(scores_of(problem, small[:-1], failures), 1e-300)
        effect += offers.price[:, None] * (high - low) / offers.cost(self.best)
        effect = np.where(high - low > 1e-6 * high, effect + 0.02 * np.log(large / small), -np.inf)
        rows, boxes = effect.argmax(axis=0), np.arange(low.shape[1])
        lot, start, end = lots[rows, 0], low[rows, boxes], high[rows, boxes]
        middle = ((np.sqrt(small * large) - 1 - hand) / worth)[rows, boxes]
        step = np.where(lot > 0, lot, 1)
        middle = np.where(lot > 0, np.floor(middle / step) * step, middle)
        middle = np.clip(middle, start, np.maximum(end - lot, start))
        lower, upper = high.copy(), low.copy()
        lower[rows, boxes], upper[rows, boxes] = middle, middle + lot
        split = np.isfinite(effect.max(axis=0))
        lower[:, ~split] = high[:, ~split]
        return np.hstack([low, upper[:, split]]), np.hstack([lower, high[:, split]])

    def _along_cut_sets(self) -> Floats:
        """States at the requirement with each set of components equally bad, as first witnesses."""
        problem, required = self._goal.problem, self._goal.required
        sets = np.array(list(itertools.product([0, 1], repeat=len(self._rows)))).T
        states = np.repeat(np.nan_to_num(problem.known)[:, None], sets.shape[1], axis=1)
        states[self._rows] = sets * (DEAD + required)
        return onto_requirement(
            problem, states[:, problem.system.hazard(states) >= required], required
        )

    def _ruled_out(self, low: Floats, high: Floats) -> Flags:
        goal, offers, problem = self._goal, self._offers, self._goal.problem
        small, large = ((offers.in_hand + offers.worth * x.T).T[:-1] for x in (low, high))
        failures = np.repeat(problem.failures[:, None], low.shape[1], axis=1)
        seen = failures.copy()
        for box in range(0 if goal.allowance.empty else low.shape[1]):
            planned, tests = goal.planned(high[:, box]), offers.worth * low[:, box]
            failures[:, box] += goal.allowance.least(planned, goal.parts, tests)[:-1]
        # With no failure at all, not even a result that scores the same ranks as well.
        failed = (failures * (small > 0))[self._rows].any(axis=0)
        thresholds = np.where(failed, scores_of(problem, large, failures), -1)
        states = np.hstack([self._witnesses.states, self._cut_sets])
        accepted = seen if isinstance(goal.allowance, Likely) else failures
        chances = self._chances(small, large, thresholds, accepted, states)
        return np.asarray(chances.max(axis=1, initial=0) > problem.alpha * _MARGIN)

    def _chances(
        self, small: Floats, large: Floats, thresholds: Floats, accepted: Floats, states: Floats
    ) -> Floats:
        """No more than the chance of passing, shaped (boxes, states).

        Outcomes with no more failures than `accepted` pass in any case. Each component's last count
        stands for all that follow.
        """
        problem, boxes = self._goal.problem, len(thresholds)
        rates = np.where(problem.timed[:, None], np.minimum(states, 10), -np.expm1(-states))
        means = large.max(axis=1) * rates.max(axis=1, initial=0)
        reach = np.minimum(means + 4 * np.sqrt(means) + 3, _MOST_COUNT).astype(int)

        def most(row: int, others: Floats) -> Floats:
            """The most failures of this row that pass beside the others', or −1."""
            passing = np.full(others.shape[1:], -1.0)
            for bit in reversed(range(int(reach[row] + 1).bit_length())):
                trial = np.minimum(passing + 2**bit, reach[row])
                others[row] = np.where(trial < reach[row], trial, np.inf)
                scores = scores_of(problem, small[:, :, None], others)
                is_accepted = (others <= accepted[:, :, None]).all(axis=0)
                passes = (scores <= thresholds[:, None]) | is_accepted
                passing = np.where(passes, trial, passing)
            return passing

        for row in self._rows:
            reach[row] = min(most(row, np.zeros((len(small), boxes, 1))).max() + 1, reach[row])
        *outer, last = sorted(self._rows, key=lambda row: reach[row])
        tops, cells = [], _MOST_CELLS
        for index, row in enumerate(outer):
            tops.append(_spaced_counts(reach[row], int(cells ** (1 / (len(outer) - index)))))
            cells //= len(tops[-1])
        grid = np.zeros((len(small), boxes, math.prod(map(len, tops))))
        for row, counts in zip(outer, np.meshgrid(*tops, indexing="ij"), strict=True):
            grid[row] = np.where(counts < reach[row], counts, np.inf).ravel()

        def at_most(row: int) -> Floats:
            return _at_most(large[row], bool(problem.timed[row]), states[row], reach[row])

        places = most(last, grid).astype(np.intp) + 1
        chances = at_most(last)[np.arange(boxes)[:, None], places]
        chances = chances.reshape(boxes, *map(len, tops), -1)
        for row, counts in zip(outer, tops, strict=True):
            steps = np.diff(at_most(row)[:, counts + 1], axis=1, prepend=0)
            chances = np.einsum("bk...w,bkw->b...w", chances, steps)
        return np.asarray(chances)


def _spaced_counts(most: int, count: int) -> Indices:
    """Every count up to `most`, or about `count` of them, each standing for those just below."""
    if most < count:
        return np.arange(most + 1)
    return np.unique((np.linspace(0, 1, count) ** 2 * most).round().astype(np.intp))


def _at_most(sizes: Floats, timed: bool, hazards: Floats, most: int) -> Floats:
    """P(count < k) for k from 0 to `most`, and then 1, shaped (sizes, k, hazards)."""
    below = masses(most, sizes[:, None], timed, hazards).cumsum(axis=0).swapaxes(0, 1)
    return np.pad(below, ((0, 0), (1, 1), (0, 0)), constant_values=(0, 1))
