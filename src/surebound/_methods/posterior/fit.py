"""The beta density nearest to a posterior, and what whole-system tests make of it."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from surebound._methods.posterior.priors import BetaPosterior
from surebound._methods.posterior.summary import Posterior, moments
from surebound._methods.posterior.table import STEP, Floats, Grid, Law, hazard_of, rising, slopes

# A fit is poor where its distribution function is out by this much anywhere, ...
_POOR_GAP = 0.05
# ... or where its bound's odds of failure are out by this share.
_POOR_BOUND = 0.1


def fitted_beta(posterior: Posterior, grid: Grid) -> BetaPosterior | None:
    """The least-squares fit of the density, or None where the reliability is all but certain.

    A density with a spike draws least squares to the spike and away from the tail. Where that
    spoils the fit, the beta with the same mean and variance serves, if it is nearer.
    """
    if posterior.beta is not None:
        return posterior.beta
    if len(posterior.table) == 1 or posterior.sd == 0:
        return None
    total = (posterior.works / posterior.sd) * (posterior.fails / posterior.sd) - 1
    if not 0 < total < 1e280:
        return None
    matched = BetaPosterior(posterior.works * total, posterior.fails * total)
    if min(matched.a, matched.b) == 0:
        return None
    if min(matched.a, matched.b) > 1e5:  # So narrow a beta is normal, with no shape left to fit.
        return matched
    fitted = _least_squares(posterior.table, grid, matched)
    gap = _gap(posterior.table, grid, fitted)
    return fitted if gap <= _POOR_GAP or gap <= _gap(posterior.table, grid, matched) else matched


def is_poor(posterior: Posterior, grid: Grid, beta: BetaPosterior) -> bool:
    """Whether the beta misses the posterior's shape or its bound."""
    if beta == posterior.beta:
        return False
    bound = float(beta.odds(grid.scores[grid.at : grid.at + 1])[0])
    near = posterior.least - _POOR_BOUND <= bound <= posterior.most + _POOR_BOUND
    return not near or _gap(posterior.table, grid, beta) > _POOR_GAP


def with_system_tests(
    posterior: Posterior, grid: Grid, beta: BetaPosterior, trials: int, failures: int
) -> tuple[Posterior, BetaPosterior]:
    """The posterior after tests of the whole system: Beta(a + successes, b + failures).

    A poor fit could overstate the reliability. Bayes' rule is then also applied to the posterior
    itself, and the result with the lower bound stands.
    """
    updated = BetaPosterior(beta.a + (trials - failures), beta.b + failures)
    result = Posterior.of_conjugate(updated, Law.of(updated.odds(grid.scores)), grid)
    how = f"{posterior.how}, then updated through its fitted beta by the whole-system tests"
    if is_poor(posterior, grid, beta):
        direct = _reweighted(posterior, grid, trials, failures)
        if direct.most > result.most:
            result, updated = direct, fitted_beta(direct, grid) or updated
            how = f"{posterior.how}, then updated directly by the whole-system tests"
    # The fit inherits the numerical error of the posterior, which further tests only dilute.
    error = (posterior.most - posterior.least) / 2 if posterior.most > posterior.least else 0.0
    return replace(result, least=result.least - error, most=result.most + error, how=how), updated


def density(table: Floats, grid: Grid, scores: Floats) -> tuple[Floats, Floats]:
    """The unreliability at each normal score, and the density there. Flat spots are left out."""
    odds = grid.read(table, scores)
    slope = (grid.read(table, scores + STEP / 2) - grid.read(table, scores - STEP / 2)) / STEP
    fails = special.expit(odds)
    width = slope * fails * special.expit(-odds)
    keep = width > 1e-290
    return fails[keep], _normal(scores[keep]) / width[keep]


def _normal(scores: Floats) -> Floats:
    return np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)


def _least_squares(table: Floats, grid: Grid, start: BetaPosterior) -> BetaPosterior:
    """Minimises ∫ (density − beta)² dp by Gauss–Newton steps in ln a and ln b."""
    slope = slopes(table) / STEP
    keep = (np.abs(grid.scores) < 5) & (slope > 0)
    if keep.sum() < 5:
        return start
    logs = -hazard_of(np.array([table[keep], -table[keep]]))  # ln p and ln q
    log_width = np.log(slope[keep]) + logs.sum(axis=0)  # Of dq/dz, which weights each point.
    log_target = -(grid.scores[keep] ** 2) / 2 - math.log(2 * math.pi) / 2 - log_width / 2
    scale = log_target.max()
    target = np.exp(log_target - scale)

    def curve(ab: Floats) -> Floats:
        log_beta = (ab[0] - 1) * logs[0] + (ab[1] - 1) * logs[1] - special.betaln(*ab)
        return np.asarray(np.exp(np.minimum(log_beta + log_width / 2 - scale, 100)))

    ab = np.array([start.a, start.b])
    values = curve(ab)
    for _ in range(30):
        means = np.array([[_mean_log(*ab)], [_mean_log(*ab[::-1])]])
        jacobian = values * ab[:, None] * (logs - means)
        step = np.linalg.lstsq(jacobian.T, target - values, rcond=None)[0]
        step /= max(1.0, 2 * np.abs(step).max())
        while np.abs(step).max() > 1e-6:
            trial = curve(ab * np.exp(step))
            if np.square(target - trial).sum() < np.square(target - values).sum():
                ab, values = ab * np.exp(step), trial
                break
            step /= 2
        else:
            break
    return BetaPosterior(float(ab[0]), float(ab[1]))


def _mean_log(a: float, b: float) -> float:
    """The mean of ln p under Beta(a, b). For a huge a, the difference would lose its digits."""
    if a > 1e5:
        return -math.log1p(b / (a - 0.5))
    return float(special.digamma(a) - special.digamma(a + b))


def _gap(table: Floats, grid: Grid, beta: BetaPosterior) -> float:
    """The greatest difference between the two distribution functions."""
    central = np.abs(grid.scores) < 3
    odds = table[central]
    if min(beta.a, beta.b) > 1e5:
        below = special.ndtr(
            (odds - math.log(beta.b / beta.a)) / math.sqrt(1 / beta.a + 1 / beta.b)
        )
    elif beta.a > beta.b:
        below = special.betainc(beta.b, beta.a, special.expit(odds))
    else:
        below = 1 - special.betainc(beta.a, beta.b, special.expit(-odds))
    return float(np.nan_to_num(np.abs(below - special.ndtr(grid.scores[central])), nan=1.0).max())


def _reweighted(posterior: Posterior, grid: Grid, trials: int, failures: int) -> Posterior:
    """The posterior times the likelihood of the whole-system tests."""
    # Tests that contradict the components put the result far out along the table's end.
    low, high = -40.0, 40.0
    for _ in range(3):  # Close in on the scores that carry weight.
        scores = np.linspace(low, high, 4001)
        odds = rising(grid.read(posterior.table, scores))
        log_weight = -(scores**2) / 2 - (trials - failures) * hazard_of(odds)
        log_weight -= failures * hazard_of(-odds)
        log_weight -= log_weight.max()
        heavy = np.flatnonzero(log_weight > -80)
        low, high = scores[max(heavy[0] - 1, 0)], scores[min(heavy[-1] + 1, len(scores) - 1)]
    weights = np.exp(log_weight) / np.exp(log_weight).sum()
    below, above = np.cumsum(weights) - weights / 2, np.cumsum(weights[::-1]) - weights[::-1] / 2
    tail = special.ndtr(-np.abs(grid.scores))
    lower, upper = np.interp(tail, below, odds), np.interp(tail, above, odds[::-1])
    table = rising(np.where(grid.scores < 0, lower, upper))
    bound = float(table[grid.at])
    cell = int(np.clip(np.searchsorted(odds, bound), 1, len(odds) - 1))
    error = float(odds[cell] - odds[cell - 1])
    return Posterior(table, *moments(odds, weights), bound - error, bound + error, posterior.how)
