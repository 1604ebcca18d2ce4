"""Which further failures a plan must pass with.

For given sizes the exact bound depends on the results only through their rank, and never rises as
the rank worsens. So each allowance comes down to one result, the worst that must pass.

Arrays have an entry for each node.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from surebound._planning.least import least_count
from surebound._planning.plan.parts import Part
from surebound._planning.plan.placement import worst_placement
from surebound._planning.plan.prospects import prospects
from surebound._proof.arrays import Floats
from surebound._proof.distributions import Count, mean_count, ranked_hazard
from surebound._proof.problem import Problem


@dataclass(frozen=True, eq=False)
class Allowance:
    """Up to `counts` failures in each component, all at once."""

    counts: Floats

    @property
    def empty(self) -> bool:
        return not self.counts.any()

    def worst(
        self, planned: Problem, parts: list[Part], tests: Floats, *, rough: bool = False
    ) -> Floats:
        """The worst further failures that must pass. `planned` holds the further `tests`."""
        return np.minimum(self.counts, room(planned, tests))

    def least(self, planned: Problem, parts: list[Part], tests: Floats) -> Floats:
        """Failures that rank no worse than those that any larger plan must pass with."""
        return self.worst(planned, parts, tests)

    def alone(self, row: int, count: Count) -> float:
        """How many failures in one component's further tests must pass, if no other has any."""
        return float(min(self.counts[row], count.most))

    def smooth(self, problem: Problem, sizes: Floats, tested: Floats) -> Floats:
        """Scores that must pass, as smooth functions of the components' total sizes, to steer by.

        The result is shaped (scores, plans) and `sizes` (components, plans). `tested` is the worst
        result of a similar plan, with NaN for each component that gets no tests.
        """
        return scores_of(
            problem, sizes, problem.failures[:, None] + np.nan_to_num(tested)[:, None]
        )[None]


@dataclass(frozen=True, eq=False)
class Anywhere(Allowance):
    """So many failures in all, wherever they fall. Each of `counts` is that number."""

    def worst(
        self, planned: Problem, parts: list[Part], tests: Floats, *, rough: bool = False
    ) -> Floats:
        return worst_placement(planned, parts, room(planned, tests), int(self.counts[0]))

    def smooth(self, problem: Problem, sizes: Floats, tested: Floats) -> Floats:
        each = self.counts[0] * np.eye(len(tested))[:, ~np.isnan(tested)]
        failures = problem.failures[:, None] + np.column_stack([np.nan_to_num(tested), each])
        return scores_of(problem, sizes[:, None], failures[:, :, None])


@dataclass(frozen=True, eq=False)
class Likely(Allowance):
    """The best results, up to a chance of 1 − `risk`. Its `counts` are the expected hazards."""

    risk: float

    def worst(
        self, planned: Problem, parts: list[Part], tests: Floats, *, rough: bool = False
    ) -> Floats:
        return prospects(planned, tests, self.counts, rough=rough).covering(1 - self.risk)

    def least(self, planned: Problem, parts: list[Part], tests: Floats) -> Floats:
        results = prospects(planned, tests, self.counts)
        return np.zeros(len(tests)) if results.simulated else results.covering(1 - self.risk)

    def alone(self, row: int, count: Count) -> float:
        def enough(failures: int) -> bool:
            chance = count.at_most(np.array([float(failures)]), self.counts[[row]])
            return bool(chance[0, 0] >= (1 - self.risk) * (1 - 1e-12))

        return float(least_count(enough, 0, int(count.most)) or 0)

    def smooth(self, problem: Problem, sizes: Floats, tested: Floats) -> Floats:
        hazards = np.nan_to_num(self.counts[:-1])[:, None]
        more = np.maximum(sizes - problem.size[:, None], 0)
        means = mean_count(more, problem.timed[:, None], hazards)
        ranked = _ranked(problem, sizes, problem.failures[:, None] + means)
        middle, slopes = problem.system.gradient(ranked)
        variance = (means * (slopes / np.maximum(sizes, 1)) ** 2).sum(axis=0)
        return np.asarray(middle - special.ndtri(self.risk) * np.sqrt(variance + 1e-300))[None]


def room(planned: Problem, tests: Floats) -> Floats:
    """The most failures that further tests of these sizes can have."""
    return np.where(planned.evidence.timed & (tests > 0), np.inf, tests)


def scores_of(problem: Problem, sizes: Floats, failures: Floats | float) -> Floats:
    """The components' scores for many sizes and counts at once, both shaped (components, …)."""
    return problem.system.hazard(_ranked(problem, sizes, failures))


def _ranked(problem: Problem, sizes: Floats, failures: Floats | float) -> Floats:
    known, timed = (x.reshape(-1, *[1] * (sizes.ndim - 1)) for x in (problem.known, problem.timed))
    return np.where(np.isnan(known), ranked_hazard(sizes, timed, np.asarray(failures)), known)
