"""A posterior as the numerical methods hand it over."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from surebound._methods.posterior.priors import BetaPosterior, Conjugate
from surebound._methods.posterior.table import LIMIT, Floats, Grid, Law, hazard_of


@dataclass(frozen=True, eq=False)
class Posterior:
    """The distribution of one reliability.

    Attributes:
        table: Its quantiles, as log-odds of failure on the grid. One entry where it is certain.
        works: The mean reliability.
        fails: The mean unreliability.
        least, most: The log-odds between which the bound lies, given the numerical error.
        how: The numerical method, in words.
        beta: The beta that it is exactly, where it is known to be one.
        hurried: Whether the time limit cut the sampling short.
    """

    table: Floats
    works: float
    fails: float
    sd: float
    least: float
    most: float
    how: str
    beta: BetaPosterior | None = None
    hurried: bool = False

    @classmethod
    def of_law(cls, law: Law, grid: Grid) -> "Posterior":
        if law.certain:
            odds = float(law.fine[0])
            return cls(law.fine, *moments(law.fine, np.ones(1)), odds, odds, "in closed form")
        odds, error = float(law.fine[grid.at]), float(law.error[grid.at])
        scores = np.linspace(grid.scores[0], grid.scores[-1], 4 * grid.size)
        spread = moments(grid.read(law.fine, scores), np.exp(-(scores**2) / 2))
        return cls(law.fine, *spread, odds - error, odds + error, "by convolution")

    @classmethod
    def of_conjugate(cls, conjugate: Conjugate, law: Law, grid: Grid) -> "Posterior":
        at = 0 if law.certain else grid.at
        odds, error = float(law.fine[at]), float(law.error[at])
        beta = conjugate if isinstance(conjugate, BetaPosterior) else None
        ends = odds - error, odds + error
        return cls(law.fine, *conjugate.moments(), *ends, "in closed form", beta)

    @property
    def hazard(self) -> float:
        """The bound: the cautious end of the range. At the tables' limit it may lie anywhere."""
        return math.inf if self.most >= LIMIT - 1 else float(hazard_of(np.array(self.most)))

    @property
    def error(self) -> float:
        """How far the bound may lie below the true quantile of the reliability."""
        if self.least >= self.most:
            return 0.0
        ends = special.expit(self.most) * special.expit(-self.least)
        return float(ends * -math.expm1(self.least - self.most))


def moments(odds: Floats, weights: Floats) -> tuple[float, float, float]:
    """The mean reliability, mean unreliability and standard deviation of weighted log-odds."""
    weights = weights / weights.sum()
    works, fails = special.expit(-odds), special.expit(odds)
    mean_works, mean_fails = float((weights * works).sum()), float((weights * fails).sum())
    gaps = fails - mean_fails if mean_fails < 0.5 else works - mean_works
    scale = float(np.abs(gaps).max()) or 1.0  # Or the squares of tiny gaps would underflow.
    sd = scale * math.sqrt((weights * (gaps / scale) ** 2).sum())
    return (
        (1 - mean_fails, mean_fails, sd) if mean_fails < 0.5 else (mean_works, 1 - mean_works, sd)
    )
