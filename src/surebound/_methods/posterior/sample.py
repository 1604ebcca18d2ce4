"""Seeded sampling, for the parts of a structure that cannot be convolved.

Effort is counted in steps of the structure's circuit and never in seconds, so the same input gives
the same digits on a busy machine as on an idle one. Only a costly circuit obeys the time limit.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from surebound._methods.posterior.reduce import Core, system_odds
from surebound._methods.posterior.summary import Posterior, moments
from surebound._methods.posterior.table import LIMIT, STEP, Floats, Grid, interpolate, rising
from surebound._model.progress import Deadline

_SEED = 2010
_REPLICATES = 16
_FEWEST_REPLICATES = 4
_RISK = 0.0005  # Of the true quantile lying beyond one end of the stated range.
_COSTLY = 20_000  # Steps for one point. Anything cheaper ends within seconds.
_STEPS_PER_DRAW = 10  # What drawing one unknown costs, in steps of the circuit.
_SUBDIVISIONS = 32  # Draws are read linearly from tables made this much finer.
_MOVES = 4
_FEWEST_PARTICLES = 32
_SPLITTING_EFFORT = 8  # How many times the usual effort a far tail may take.
_SURVIVORS = 4  # Splitting keeps one particle in this many at each level.
# The lattice's sizes: primes p for which p − 1 suits the FFT, each with a primitive root.
_ROOTS = {37: 2, 73: 5, 151: 6, 257: 3, 541: 2, 1153: 5, 2161: 23, 4051: 10, 7681: 17}
_ROOTS |= {12289: 11, 18433: 5, 40961: 3}


class _Model:
    """The system's log-odds of failure as a function of its unknowns' normal scores."""

    def __init__(self, core: Core, grid: Grid) -> None:
        self._system, self._grid = core.system, grid
        self._rows = [row for row, law in enumerate(core.laws) if not law.certain]
        self._certain = np.array([law.fine[0] for law in core.laws])[:, None]
        positions = np.arange((grid.size - 1) * _SUBDIVISIONS + 1) / _SUBDIVISIONS
        laws = [core.laws[row] for row in self._rows]
        # Each table is raised by its own numerical error, which is the cautious way.
        tables = {law: interpolate(rising(law.fine + law.error), positions) for law in set(laws)}
        self._tables = np.array([tables[law] for law in laws])
        self.unknowns = len(laws)
        self.cost = core.system.size + _STEPS_PER_DRAW * self.unknowns

    def __call__(self, scores: Floats) -> Floats:
        size = self._tables.shape[1]
        along = np.clip((scores - self._grid.first) * (_SUBDIVISIONS / STEP), 0, size - 1.001)
        cell = along.astype(np.intp)
        along -= cell
        cell += size * np.arange(self.unknowns)[:, None]
        low, high = self._tables.take(cell), self._tables.take(cell + 1)
        odds = np.repeat(self._certain, scores.shape[1], axis=1)
        odds[self._rows] = low + along * (high - low)
        return np.clip(system_odds(self._system, odds), -LIMIT, LIMIT)


def sample(
    core: Core, grid: Grid, alpha: float, *, points: int, effort: float, deadline: Deadline
) -> Posterior:
    """The posterior from at most `points` points, and fewer where they cost over `effort`."""
    model = _Model(core, grid)
    if model.cost < _COSTLY:
        deadline = Deadline()
    draws = _draws(model, min(points, int(effort / model.cost)), deadline)
    ordered, points = np.sort(draws, axis=None), draws.size
    least, most = _bracket(draws, ordered, alpha)
    how = f"from {points:,} quasi-random points"
    hurried = len(draws) < _REPLICATES
    if alpha < 0.02 and alpha * points < 1000:  # Too few points lie beyond the bound.
        levels = max(1, round(math.log(alpha) / -math.log(_SURVIVORS)) - 1)
        passes = _REPLICATES * (1 + _MOVES * levels)
        if _FEWEST_PARTICLES * passes * model.cost <= _SPLITTING_EFFORT * effort:
            particles = max(_FEWEST_PARTICLES, 3 * points // passes)
            if ends := _split(model, alpha, levels, particles, deadline):
                (least, most), how = ends, f"{how} and multilevel splitting"
            hurried |= ends is None
    if core.system.logic.monotone:
        # The chance that any unknown is beyond its 1 − α/n quantile is at most α.
        corner = np.full((model.unknowns, 1), -special.ndtri(alpha / model.unknowns))
        most = min(most, float(model(corner)[0]))
    spread = moments(ordered, np.ones(len(ordered)))
    return Posterior(_table(ordered, grid), *spread, min(least, most), most, how, hurried=hurried)


def _draws(model: _Model, points: int, deadline: Deadline) -> Floats:
    """The model at the lattice's points, with one row for each random shift of the lattice."""
    base = _lattice(model.unknowns, points // _REPLICATES)[:, None, :]
    shifts = np.random.default_rng(_SEED).random((model.unknowns, _REPLICATES, 1))
    # Small replicates are evaluated in one pass.
    together = max(1, 2**19 // (base.shape[2] * model.cost))
    draws = []
    for start in range(0, _REPLICATES, together):
        if start >= _FEWEST_REPLICATES and deadline.passed:
            break
        shifted = (base + shifts[:, start : start + together]).reshape(model.unknowns, -1)
        draws.append(model(special.ndtri(shifted - np.floor(shifted))))
    return np.concatenate(draws).reshape(-1, base.shape[2])


def _lattice(dimensions: int, most: int) -> Floats:
    """Quasi-random points shaped (dimensions, count): the most up to `most`, and at least 37.

    They are a rank-1 lattice, whose point i is i·strides modulo 1. On these integrands it does as
    well as Sobol' points, and it spares importing `scipy.stats`.
    """
    count = max((prime for prime in _ROOTS if prime <= most), default=min(_ROOTS))
    return np.asarray(np.outer(_strides(dimensions, count), np.arange(count)) % count / count)


@lru_cache(maxsize=32)
def _strides(dimensions: int, count: int) -> tuple[int, ...]:
    """Each stride in turn leaves the least worst-case error, as in Nuyens and Cools (2006)."""
    # In the order of a root's powers, trying every stride is one circular correlation.
    powers = [1]
    for _ in range(count - 2):
        powers.append(powers[-1] * _ROOTS[count] % count)
    x = np.array(powers) / count
    kernel = 2 * np.pi**2 * (x * x - x + 1 / 6)
    spectrum, product = np.fft.rfft(kernel), np.ones(count - 1)
    strides = []
    for _ in range(dimensions):
        errors = np.fft.irfft(spectrum * np.conj(np.fft.rfft(product)), count - 1)
        # The first of any near ties, so that rounding never decides between them.
        best = int(np.argmax(errors <= errors.min() + 1e-9 * count))
        strides.append(powers[best])
        product *= 1 + min(0.3, 1 / dimensions) * np.roll(kernel, -best)
    return tuple(strides)


def _standard_errors(replicates: int) -> float:
    """The width of the margin, by Student's t: 4.07 for 16 replicates."""
    return -float(special.stdtrit(replicates - 1, _RISK))


def _bracket(replicates: Floats, ordered: Floats, alpha: float) -> tuple[float, float]:
    """The range of the bound, from how much the replicates differ in their share beyond it."""
    count = len(ordered)
    rank = (1 - alpha) * count
    near = rank + min(alpha, 1 - alpha) * count * np.array([-0.2, -0.1, 0, 0.1, 0.2])
    levels = ordered[np.clip(near.astype(np.intp), 0, count - 1)]
    # Averaging over nearby levels steadies a variance that rests on few replicates.
    variance = np.mean([(replicates > level).mean(axis=1).var(ddof=1) for level in levels])
    margin = _standard_errors(len(replicates)) * (math.sqrt(variance / len(replicates)) * count + 1)
    low, high = math.floor(rank - margin), math.ceil(rank + margin)
    least = float(ordered[low]) if low >= 0 else -math.inf
    return least, float(ordered[high]) if high < count else math.inf


def _split(
    model: _Model, alpha: float, levels: int, particles: int, deadline: Deadline
) -> tuple[float, float] | None:
    """The range of a bound far in the tail, by subset simulation (Au and Beck, 2001).

    Each level keeps the worst particles, copies them, and moves the copies by steps that leave
    the normal distribution beyond that level as it is. None if time runs out.
    """
    rng = np.random.default_rng(_SEED)
    kept = particles // _SURVIVORS
    particles = kept * _SURVIVORS
    scores = rng.standard_normal((model.unknowns, _REPLICATES * particles))
    odds = model(scores)
    starts = particles * np.arange(_REPLICATES)[:, None]
    stride = 0.6
    for _ in range(levels):
        if deadline.passed:
            return None
        order = np.argsort(-odds.reshape(_REPLICATES, -1), axis=1, kind="stable") + starts
        level = np.repeat(odds[order[:, kept]], particles)
        survivors = np.repeat(order[:, :kept].ravel(), _SURVIVORS)
        scores, odds = scores[:, survivors], odds[survivors]
        for _ in range(_MOVES):
            moved = math.sqrt(1 - stride**2) * scores + stride * rng.standard_normal(scores.shape)
            moved_odds = model(moved)
            stays = moved_odds >= level
            scores, odds = np.where(stays, moved, scores), np.where(stays, moved_odds, odds)
            stride = min(0.95, stride * math.exp(float(stays.mean()) - 0.4))
    # The mean logarithm of the chance of lying beyond the first particle that is not kept.
    log_share = float(special.digamma(kept + 1) - special.digamma(particles + 1))
    share = math.exp(math.log(alpha) - levels * log_share)
    bounds = np.quantile(odds.reshape(_REPLICATES, -1), 1 - share, axis=1, method="hazen")
    margin = _standard_errors(_REPLICATES) * float(bounds.std(ddof=1)) / math.sqrt(_REPLICATES)
    return float(bounds.mean()) - margin, float(bounds.mean()) + margin


def _table(ordered: Floats, grid: Grid) -> Floats:
    """The sample's quantiles, carried on in a straight line where its points run out."""
    if ordered[0] == ordered[-1]:
        return ordered[:1]
    count = len(ordered)
    edge = -float(special.ndtri(8 / count))
    inside = np.clip(grid.scores, -edge, edge)

    def quantile(scores: Floats) -> Floats:
        return np.asarray(np.interp(special.ndtr(scores) * count - 0.5, np.arange(count), ordered))

    ends = quantile(np.array([-edge, 1 - edge, edge - 1, edge]))
    slope = np.where(grid.scores < 0, ends[1] - ends[0], ends[3] - ends[2])
    return rising(quantile(inside) + slope * (grid.scores - inside))
