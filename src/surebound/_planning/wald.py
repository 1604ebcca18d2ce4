"""Wald's sequential test of one item, truncated so that its true consumer's risk holds.

After d failures in a test of size s, the log-likelihood ratio of the required hazard against the
good one is d·gain − s·drift. The test accepts when that falls to one limit, and rejects when it
rises to another (A. Wald, Sequential Analysis, 1947).
"""

import math
from dataclasses import dataclass

import numpy as np

from surebound._model.errors import InputError
from surebound._planning.fixed import Exposure, Trials, two_risk_plan
from surebound._planning.least import least_count, least_real
from surebound._proof.arrays import Floats
from surebound._proof.rounding import within

_MOST_FAILURES = 300  # Of the fixed test with the same risks. The table has a row for each.
_LEEWAY = 1.2  # The most that the true producer's risk may be, as a multiple of the one asked for.


@dataclass(frozen=True)
class Lines:
    """With d failures, accept from a size of slope·d + accept; reject up to slope·d + reject.

    `widened` marks the limits α and 1/β, in place of Wald's α/(1 − β) and (1 − α)/β.
    """

    slope: float
    accept: float
    reject: float
    widened: bool


@dataclass(frozen=True, eq=False)
class SequentialTest:
    """Entry d of `accept` is the size at which d failures are accepted, and of `reject` the size
    up to which a d-th failure rejects. `reject` has one more entry: that failure always rejects.
    """

    kind: Trials | Exposure
    lines: Lines
    accept: Floats
    reject: Floats

    def outcome(self, hazard: float) -> tuple[float, float]:
        """The chance of acceptance, and the average size at which the test stops.

        Between two sizes in the table the rule does not change, so the chances of each count of
        failures move from one to the next in a single exact step.
        """
        stops = np.unique(np.concatenate([self.accept, self.reject[self.reject > 0]]))
        running = np.ones(1)  # The chances of `fewest`, `fewest` + 1, ... failures.
        fewest, reached, accepted, failures = 0, 0.0, 0.0, 0.0
        for stop in stops:
            rejecting = int(np.searchsorted(self.reject, stop))
            width = rejecting - fewest
            if width <= 0 or not running.size:
                break
            moved = np.convolve(running, self._counts(stop - reached, hazard, width))[:width]
            failures += rejecting * (running.sum() - moved.sum())
            done = int(np.searchsorted(self.accept, stop, side="right")) - fewest
            accepted += moved[:done].sum()
            failures += moved[:done] @ np.arange(fewest, fewest + min(done, width))
            running, fewest, reached = moved[done:], fewest + done, stop
        # Wald's identity: the average failures are the average size times the failure rate.
        kind = self.kind
        rate = -math.expm1(-hazard * kind.missions) if isinstance(kind, Trials) else hazard
        return min(float(accepted), 1.0), float(failures / rate)

    def _counts(self, size: float, hazard: float, width: int) -> Floats:
        """The chances of 0 to `width` − 1 failures in a further `size`."""
        counts = np.arange(1, width)
        if isinstance(self.kind, Trials):
            hazard *= self.kind.missions
            with np.errstate(divide="ignore"):
                ratios = np.log(np.maximum(size - counts + 1, 0) / counts) + _log_odds(hazard)
        else:
            ratios = np.log(size * hazard / counts)
        chances: Floats = np.exp(np.concatenate([[0.0], np.cumsum(ratios)]) - size * hazard)
        return chances


def sequential_test(
    kind: Trials | Exposure, required: float, alpha: float, good: float, beta: float
) -> SequentialTest:
    """Wald's test, cut off as early as the risks allow.

    Wald's limits hold the risks only roughly. The cut-off always holds the consumer's, which can
    leave the producer's a little high. Where that is more than a little, the widened limits are
    used: they hold both with room to spare, so a late enough cut-off does too.
    """
    if alpha + beta >= 1:
        problem = "the two risks add up to 1 or more, which a coin would achieve"
        raise InputError(problem, "Raise the confidence or lower the producer's risk.")
    _, fewest = two_risk_plan(kind, required, alpha, good, beta)
    if fewest <= _MOST_FAILURES:
        for widened in (False, True):
            test = _Design(kind, required, alpha, good, beta, widened).earliest(fewest)
            if test and 1 - test.outcome(good)[0] <= _LEEWAY * beta:
                return test
    problem = f"a sequential test would run to over {_MOST_FAILURES} failures"
    raise InputError(problem, "Set good and required further apart, or accept larger risks.")


@dataclass(frozen=True)
class _Design:
    kind: Trials | Exposure
    required: float
    alpha: float
    good: float
    beta: float
    widened: bool

    def earliest(self, fewest: int) -> SequentialTest | None:
        """The test with the fewest allowed failures that holds both risks.

        Allowing more failures lowers the producer's risk, until no cut-off holds the consumer's.
        If that comes first, this is the last test before it.
        """

        def far_enough(failures: int) -> bool:
            test = self._shortest(failures)
            return test is None or within(1 - test.outcome(self.good)[0], self.beta)

        failures = least_count(far_enough, fewest, 4 * fewest + 20)
        if failures is None:
            return None
        return self._shortest(failures) or self._shortest(max(failures - 1, fewest))

    def _shortest(self, failures: int) -> SequentialTest | None:
        """The shortest test that allows these failures and holds the consumer's risk."""
        lines = self._lines()
        sizes = lines.slope * np.arange(failures + 1)
        accept, reject = sizes + lines.accept, sizes + lines.reject
        if isinstance(self.kind, Trials):
            # A point on a line, rounding error aside, is decided.
            accept, reject = np.ceil(accept * (1 - 1e-14)), np.floor(reject * (1 + 1e-14))

        def cut(size: float) -> SequentialTest:
            return SequentialTest(
                self.kind, lines, np.minimum(accept, size), np.append(reject, size)
            )

        def holds(size: float) -> bool:
            return within(cut(size).outcome(self.required)[0], self.alpha)

        low, high = max(float(reject[-1]), 0.0), float(accept[-1])
        if not holds(high):
            return None
        if isinstance(self.kind, Exposure):
            return cut(least_real(holds, low, high, 1e-9))
        return cut(least_count(holds, max(int(low), failures) + 1, int(high)) or high)

    def _lines(self) -> Lines:
        if isinstance(self.kind, Trials):
            required, good = self.required * self.kind.missions, self.good * self.kind.missions
            gain, drift = _log_odds(required) - _log_odds(good), required - good
        else:
            gain, drift = math.log(self.required / self.good), self.required - self.good
        accept, reject = -math.log(self.alpha), math.log(self.beta)
        if not self.widened:
            accept, reject = accept + math.log1p(-self.beta), reject - math.log1p(-self.alpha)
        return Lines(gain / drift, accept / drift, reject / drift, self.widened)


def _log_odds(hazard: float) -> float:
    """ln of the odds that a trial fails."""
    return math.log(-math.expm1(-hazard)) + hazard
