"""Buehler's bound by enumeration on a dense grid. It shares no code with the product."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from structures import expression, random_tree, unreliability
from surebound import PassFail, Study, TimeOnTest


@dataclass
class Tiny:
    """A small system: its structure, and each component's size and whether it is timed."""

    tree: object
    sizes: dict
    timed: dict
    confidence: float = 0.9

    @classmethod
    def random(cls, rng, count, sizes=(4, 25), timed=0.3):
        names = "abc"[:count]
        tree = random_tree(rng, names)
        size = {name: rng.randint(*sizes) for name in names}
        kinds = {name: rng.random() < timed for name in names}
        return cls(tree, size, kinds, rng.choice([0.8, 0.9, 0.95]))

    def study(self, failures, **more):
        parts = {
            name: (TimeOnTest if self.timed[name] else PassFail)(size, count)
            for (name, size), count in zip(self.sizes.items(), failures, strict=True)
        }
        structure = expression(self.tree)
        return Study(parts, structure, confidence=self.confidence, mission_time=1, **more)

    def counts(self):
        """Every count of each component. A timed one's last stands for all that follow."""
        return [np.arange((14 if self.timed[x] else 1) * n + 1) for x, n in self.sizes.items()]

    def unreliability(self, fails):
        """On the grid that these axes span."""
        axes = np.meshgrid(*fails, indexing="ij", sparse=True)
        return unreliability(self.tree, dict(zip(self.sizes, axes, strict=True))) + 0 * sum(axes)

    def expect(self, values, fails):
        """The mean of a value for each outcome, on the grid that these axes span."""
        for (name, n), counts, q in zip(self.sizes.items(), self.counts(), fails, strict=True):
            law = stats.poisson(-n * np.log1p(-q)) if self.timed[name] else stats.binom(n, q)
            below = law.cdf(counts[:, None])
            below[-1] = 1
            values = np.tensordot(values, np.diff(below, axis=0, prepend=0), axes=(0, 0))
        return values

    def ranks(self):
        return self.unreliability(
            [
                -np.expm1(-(m + 1) / n) if self.timed[name] else (m + 1) / (n + 1)
                for (name, n), m in zip(self.sizes.items(), self.counts(), strict=True)
            ]
        )


class Oracle:
    """Which states some results leave plausible.

    `whole` is the trials, failures and weight of tests of the whole system.
    """

    def __init__(self, system, failures, upper=False, whole=(0, 0, 0)):
        self.system, self.sign = system, -1 if upper else 1
        self.trials, failed, weight = whole
        with np.errstate(divide="ignore"):
            scores = -np.log1p(-np.minimum(system.ranks(), 1))
        seen = (scores[tuple(failures)] + weight * failed) * (1 + self.sign * 1e-11)
        self.sets = [
            self.sign * (scores + weight * y) <= self.sign * seen for y in range(whole[0] + 1)
        ]

    def on_grid(self, fails):
        """The unreliability, and the chance of results as extreme, at each point."""
        fails = [np.minimum(axis, 1 - 1e-13) for axis in fails]
        true = np.minimum(self.system.unreliability(fails), 1)
        return true, sum(
            stats.binom.pmf(y, self.trials, true) * self.system.expect(1.0 * each, fails)
            for y, each in enumerate(self.sets)
        )

    def extreme(self):
        """The greatest plausible unreliability on the grid, or for an upper bound the least."""
        count = len(self.system.sizes)
        points = 400 if count < 3 else 70
        best, angles = -np.inf, [np.linspace(0, math.pi / 2, points)] * count
        for reach in (0.15, 0.05, 0.015, 0.004, 0):
            true, chance = self.on_grid([np.sin(axis) ** 2 for axis in angles])
            merit = np.where(chance >= 1 - self.system.confidence, self.sign * true, -np.inf)
            best = max(best, merit.max())
            place = np.unravel_index(merit.argmax(), merit.shape)
            near = np.linspace(-reach, reach, points // 2 + 1)
            angles = [
                np.clip(x[i] + near, 0, math.pi / 2) for x, i in zip(angles, place, strict=True)
            ]
        return self.sign * best
