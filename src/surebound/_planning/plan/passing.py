"""The chance that a plan passes, if the design is as good as expected."""

import math
from dataclasses import dataclass

import numpy as np

from surebound._methods.aim import QUICK_STEPS
from surebound._methods.estimates import likeliest_hazards
from surebound._model import checks
from surebound._model.progress import Deadline, report_progress
from surebound._model.study import Study
from surebound._planning.least import least_count
from surebound._planning.plan.allowance import Anywhere
from surebound._planning.plan.goal import Goal
from surebound._planning.plan.placement import with_failures
from surebound._planning.plan.prospects import Prospects, prospects, ranks
from surebound._planning.plan.sequential import SequentialGoal
from surebound._proof.arrays import Flags, Floats
from surebound._proof.distributions import Count
from surebound._proof.problem import Problem
from surebound._proof.rounding import TIE

_SMALL_STEPS = 6e7  # For each proof that a further result of a small system passes.
# The least gain in the chance that is worth a proof: for up to three components, and for more.
_LEAST_GAIN, _LEAST_GAIN_IF_LARGE = 1e-5, 0.01


@dataclass(frozen=True, eq=False)
class Expectation:
    """What the design is taken to be. Arrays have a last entry for the whole system.

    Attributes:
        hazards: Each one's `expected`, or else its estimate. NaN with neither.
        estimated: Where it is the estimate.
    """

    hazards: Floats
    estimated: Flags

    @classmethod
    def of(cls, study: Study, problem: Problem) -> "Expectation":
        given = [getattr(study.components[x], "expected", None) for x in problem.system.components]
        stated = np.array([math.nan if x is None else checks.hazard_of(x) for x in given])
        estimates = likeliest_hazards(problem, problem.failures[:, None])[:, 0]
        estimated = np.isnan(stated) & problem.uncertain & (problem.size > 0)
        hazards = np.where(estimated | ~problem.under_test, estimates, stated)
        hazards[problem.under_test & ~problem.system.relevant] = 0
        whole = math.nan if np.isnan(hazards).any() else float(problem.system.hazard(hazards))
        return cls(np.append(hazards, whole), np.append(estimated, False))

    def covers(self, amounts: Floats) -> bool:
        return not np.isnan(self.hazards[amounts > 0]).any()


@dataclass(frozen=True, eq=False)
class Passing:
    """Which results are proved to pass.

    Attributes:
        chance: No more than the chance of those. None with no expectation.
        alone: For each component, how many further failures pass if no other has any.
    """

    chance: float | None
    alone: Floats


def passing(goal: Goal, amounts: Floats, expected: Expectation, deadline: Deadline) -> Passing:
    """For a plan that passes. Proofs are also tried for results worse than it allows for."""
    if isinstance(goal, SequentialGoal):
        return _in_this_round(goal, amounts, expected)
    tests, covered = goal.offers.worth * amounts, expected.covers(amounts)
    report_progress("Working out the chance of passing")
    limits, listings = [], []
    for done, each in enumerate(goal.rankings):
        planned = each.entered(amounts, goal.offers.nothing)
        threshold = float(ranks(planned, each.placement(amounts)[:, None])[0])
        if covered:
            listings.append(prospects(planned, tests, expected.hazards))
            time = deadline.share(1 / (len(goal.rankings) - done))
            threshold = _proved_further(each, planned, listings[-1], threshold, time)
        limits.append((planned, threshold))
    alone = np.min([_alone(planned, tests, threshold) for planned, threshold in limits], axis=0)
    if not covered:
        return Passing(None, alone)
    (planned, threshold), *others = limits
    chance = listings[0].chance(threshold, others)
    if listings[0].simulated:
        fewer = prospects(planned, tests, expected.hazards, most_score=threshold)
        chance = max(chance, fewer.chance(threshold, others))
    return Passing(chance, alone)


def _proved_further(
    goal: Goal, planned: Problem, results: Prospects, threshold: float, deadline: Deadline
) -> float:
    """The worst score that is proved to pass, from one that does."""
    step = _LEAST_GAIN_IF_LARGE if planned.uncertain.sum() > 3 else _LEAST_GAIN
    gains = np.floor((results.chances - results.chance(threshold)) / step)
    worth = np.flatnonzero((np.diff(gains, prepend=0) > 0) & (gains > 0))

    def fails(index: int) -> bool:
        if deadline.passed:
            return True
        outcome = with_failures(planned, results.failures[:, worth[index]])
        bound = goal.verdict(outcome, deadline, _SMALL_STEPS if goal.small else QUICK_STEPS)
        return not bound.meets(goal.required)

    first = least_count(fails, 0, len(worth) - 1)
    passed = len(worth) if first is None else first
    return float(results.scores[worth[passed - 1]]) if passed else threshold


def _in_this_round(goal: SequentialGoal, amounts: Floats, expected: Expectation) -> Passing:
    """Counts only the results that the plan allows. After others, testing may go on."""
    most, tests = goal.most_failures(amounts), goal.offers.worth * amounts
    if not expected.covers(amounts):
        return Passing(None, most)
    timed, totals = goal.problem.evidence.timed, np.ones(1)
    for row in np.flatnonzero(amounts):
        count = Count(tests[row], timed[row])
        chances = count.at_most(np.arange(most[row] + 1), expected.hazards[[row]])[:, 0]
        totals = np.convolve(totals, np.diff(chances, prepend=0))
    anywhere = isinstance(goal.allowance, Anywhere)
    return Passing(float(totals[: int(most.max()) + 1 if anywhere else None].sum()), most)


def _alone(planned: Problem, tests: Floats, threshold: float) -> Floats:
    timed = planned.evidence.timed
    high = np.array([Count(*each).most for each in zip(tests, timed, strict=True)]) + 1
    low, rows = np.zeros(len(tests)), np.flatnonzero(tests)
    while (high - low > np.maximum(1, 1e-14 * high))[rows].any():
        trial = np.floor(np.minimum((low + high) / 2, 2 * low + 1))
        fits = ranks(planned, np.diag(trial)[:, rows]) <= threshold * (1 + TIE)
        low[rows], high[rows] = np.where(fits, (trial[rows], high[rows]), (low[rows], trial[rows]))
    return low
