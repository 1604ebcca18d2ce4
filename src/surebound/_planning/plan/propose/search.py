"""The best plan that is found where there are failures, past or allowed.

Failures make the outcomes that rank as well as the observed one depend on the test sizes. The
bound then jumps, and can even fall as a test grows. So a surrogate proposes plans, and the real
bound judges them and says how far to correct the surrogate.
"""

import math
from collections.abc import Iterator

import numpy as np

from surebound._methods.bound import Bound
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, report_progress
from surebound._planning.least import least_count
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.propose.allocation import Allocation
from surebound._planning.plan.propose.trimming import trimmed
from surebound._planning.plan.witnesses import Witnesses
from surebound._proof.arrays import Floats

_PROPOSALS = 6
_PROOF_STEPS, _FINE_PROOF_STEPS = 2e9, 6e9  # The most work for one verdict.
_ALL_STEPS = 8e9  # The work for all verdicts, after which a plan that has passed is kept.
_LEAST_MOVE = 0.002  # The least move of the surrogate's aim, as a share of the hazard.
_LEAST_SAVING = 0.003  # A plan is judged only if it saves this share of the cost.
# With more than three components, a proof is slow for a plan that is within this share of the
# required hazard.
_PROOF_MARGIN = 1e-3
_LEAST_SECONDS = 1.0  # For a verdict, even past the limit.
_SIZE_RATIO = 1.03  # Between the multiples of a plan that are tried.


class Search:
    """Keeps the cheapest plan that has passed.

    At the end each line is cut for as long as the real bound passes. For a large system that takes
    minutes, so it is done only where more than the usual time is given.

    Args:
        roughly: Whether a fair plan will do, because branch and bound follows.

    Attributes:
        trims: Whether the real bound cuts the lines.
        best: That plan, if there is one.
        proof: Its proved bound, for a large system. A small one's plan has only been searched.
    """

    def __init__(self, goal: Goal, deadline: Deadline, *, roughly: bool) -> None:
        self._goal, self._deadline, self._roughly = goal, deadline, roughly
        self._prices = goal.offers.token_prices
        self._known = goal.problem.stated_hazard
        self._witnesses = Witnesses(goal.problem, goal.required)
        self._judged: dict[bytes, Bound] = {}
        room = _PROOF_MARGIN if goal.small and goal.offers.for_sale.sum() > 3 else 0.0
        self._most = goal.required - room * (goal.required - self._known)
        self._steps, self._steps_used = _PROOF_STEPS, 0.0
        self.trims = goal.small or deadline.remaining > DEFAULT_TIME_LIMIT
        self.best: Floats | None = None
        self.proof: Bound | None = None

    def run(self, failure_free: Floats) -> None:
        goal = self._goal
        self._by_surrogate()
        if self.best is None or goal.offers.for_sale[-1]:
            for sizes in self._proportions(failure_free):
                self._scaled(sizes)
        self._steps = _PROOF_STEPS
        if self.best is not None and not self._roughly and self.trims:
            self.best = trimmed(goal.offers, self.best, self._passes, self._deadline)

    def _by_surrogate(self) -> None:
        """Move the hazard that the surrogate aims at, until its plan only just passes."""
        goal, near = self._goal, None
        gain = goal.required - self._known
        margin, failed, passed = 0.0, -math.inf, math.inf
        for attempt in range(_PROPOSALS):
            allocation = Allocation(goal, goal.required - margin * gain, min(max(margin, 0), 0.01))
            time = self._deadline.share(0.4)
            far = self.best is None and margin - failed > 3 * _LEAST_MOVE
            widely = attempt == 0 or (far and not goal.small)
            plans = [allocation.cheapest(time, near, widely=widely, finely=not self._roughly)]
            # Once the margin is negative, only a finer mesh can gain more, so proofs get more work.
            self._steps = _FINE_PROOF_STEPS if margin < 0 else _PROOF_STEPS
            if self.best is not None:
                plans.append(allocation.trimmed(self.best, time))
            near, over = allocation.total, None
            for amounts in sorted(plans, key=self._price):
                if amounts is not None and self._worth_judging(amounts):
                    over = (self._judge(amounts).hazard - self._most) / gain
                    if self._passes(amounts) or self._spent:
                        break
            if self.best is None:
                if over is None:
                    return
                failed = margin
                margin = 1 - (1 - margin) / (1 + min(over, 1) + _LEAST_MOVE * 3**attempt)
                continue
            failed, passed = (margin, passed) if over and over > 0 else (failed, margin)
            if self._roughly or self._deadline.passed or self._spent:
                return
            if math.isinf(failed):
                margin += min(over or 0, -_LEAST_MOVE * 2**attempt)
            elif passed - failed > _LEAST_MOVE:
                margin = (passed + failed) / 2
            else:
                return

    @property
    def _spent(self) -> bool:
        """Whether there have been enough verdicts to keep a plan that has passed."""
        return self.best is not None and self._steps_used >= _ALL_STEPS

    def _worth_judging(self, amounts: Floats) -> bool:
        late = self.best is not None and self._deadline.passed
        return not late and self._price(amounts) < self._price(self.best) * (1 - _LEAST_SAVING)

    def _proportions(self, failure_free: Floats) -> Iterator[Floats]:
        """Total sizes whose multiples are worth trying where the surrogate does not serve."""
        goal, offers = self._goal, self._goal.offers
        whole = np.arange(len(failure_free)) == len(failure_free) - 1
        even = np.where(offers.for_sale, -math.log(goal.problem.alpha) / goal.required, 0)
        if offers.for_sale[-1]:
            yield np.where(whole, even, 0)
        yield offers.sizes(failure_free) * offers.for_sale
        if self.best is None:
            yield even

    def _scaled(self, sizes: Floats) -> None:
        def plan(step: int) -> Floats:
            return self._goal.offers.reaching(sizes * _SIZE_RATIO**step)

        def enough(step: int) -> bool:
            amounts = plan(4 * step if self._deadline.passed else step)
            return self._price(amounts) >= self._price(self.best) or self._passes(amounts)

        least_count(enough, 0, 600)

    def _price(self, amounts: Floats | None) -> float:
        return math.inf if amounts is None else float(self._prices @ amounts)

    def _passes(self, amounts: Floats) -> bool:
        known = amounts.tobytes() in self._judged
        if not known and self._witnesses.reject(self._goal.outcome(amounts)):
            return False
        bound = self._judge(amounts)
        if not bound.meets(self._most):
            return False
        if self._price(amounts) < self._price(self.best):
            self.best, self.proof = amounts, None if self._goal.small else bound
        return True

    def _judge(self, amounts: Floats) -> Bound:
        goal, key = self._goal, amounts.tobytes()
        if key not in self._judged:
            report_progress(f"Checking a plan that costs {goal.offers.cost(amounts):,.6g}")
            time = Deadline(max(0.5 * self._deadline.remaining, _LEAST_SECONDS))
            self._steps_used += _PROOF_STEPS if goal.small else self._steps
            if goal.small:
                self._judged[key] = bound = goal.searched(amounts, time)
                if bound.worst_case is not None:
                    self._witnesses.add(bound.worst_case)
            else:
                self._judged[key] = goal.decided(amounts, time, self._steps)
        return self._judged[key]
