"""The posterior bound for 50 parallel pairs in series, against two ways of sampling it.

Every component has its own counts, so that no convolution can be reused. Times are CPU times,
and ours is for the whole answer: the bound, each component's density and the warnings.
"""

import math
import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec

import numpy as np

from surebound import PassFail, Study, assess

PAIRS = 50
ALPHA = 0.1
ERROR = 1e-4
DRAWS = 10_000
TRIALS = np.arange(30, 30 + 2 * PAIRS)
FAILURES = np.arange(2 * PAIRS) % 4
# Each component's unreliability is Beta(FAILED, PASSED) under the uniform prior.
FAILED, PASSED = FAILURES + 1, TRIALS - FAILURES + 1


def rows(options: object) -> Iterator[tuple[str, str]]:
    """Yield what was measured, and the result."""
    study = _study()

    def ours() -> float:
        return assess(study, method="posterior").lower_bound

    seconds, bound = min(_timed(ours) for _ in range(5))
    error = assess(study, method="posterior").numerical_error
    yield (
        "Posterior bound, 50 parallel pairs in series",
        f"{bound:.6f} with an error of at most {error:.1g}, in {seconds:.3f} s",
    )

    draws = _draws_needed()
    theirs, value = min(_timed(lambda: np.quantile(_sampled(draws), ALPHA)) for _ in range(3))
    yield (
        f"The same against NumPy sampling, to a standard error of {ERROR:g}",
        f"{theirs / seconds:.1f} times as fast ({draws:,} draws: {value:.5f} in {theirs:.2f} s)",
    )

    measured = "not run: install the peers extra"
    if find_spec("repyability"):
        theirs, value = _timed(_repyability())
        measured = f"{theirs / seconds:,.0f} times as fast (it gave {value:.5f} in {theirs:.1f} s)"
    what = f"The same against RePyability's sf_uncertainty, {DRAWS:,} draws"
    yield what, measured


def _study() -> Study:
    counts = enumerate(zip(TRIALS.tolist(), FAILURES.tolist(), strict=True))
    pairs = ", ".join(f"parallel(c{2 * i}, c{2 * i + 1})" for i in range(PAIRS))
    components = {f"c{i}": PassFail(*count) for i, count in counts}
    return Study(components, f"series({pairs})", confidence=1 - ALPHA)


def _timed(work: Callable[[], float]) -> tuple[float, float]:
    start = time.process_time()
    value = float(work())
    return time.process_time() - start, value


def _sampled(draws: int) -> np.ndarray:
    rng = np.random.default_rng(1)
    reliability = np.ones(draws)
    for i in range(0, 2 * PAIRS, 2):
        first, second = (rng.beta(FAILED[j], PASSED[j], draws) for j in (i, i + 1))
        reliability *= 1 - first * second
    return reliability


def _draws_needed() -> int:
    """A sample quantile's standard error is √(α(1 − α)/draws) over the density there."""
    low, high = np.quantile(_sampled(100_000), [ALPHA - 0.02, ALPHA + 0.02])
    density = 0.04 / (high - low)
    return math.ceil(ALPHA * (1 - ALPHA) / (density * ERROR) ** 2)


def _repyability() -> Callable[[], float]:
    """The peer's call, with its import and its diagram left out of the time."""
    from repyability import NonRepairableRBD
    from scipy import stats
    from surpyval import FixedEventProbability

    stages = [["in"], *([2 * i, 2 * i + 1] for i in range(PAIRS)), ["out"]]
    edges = [(a, b) for i in range(PAIRS + 1) for a in stages[i] for b in stages[i + 1]]
    priors = {i: stats.beta(FAILED[i], PASSED[i]) for i in range(2 * PAIRS)}
    models = {i: FixedEventProbability.from_params(prior.mean()) for i, prior in priors.items()}
    diagram = NonRepairableRBD(edges, models)
    uncertainty = {i: {"p": prior} for i, prior in priors.items()}

    def bound() -> float:
        result = diagram.sf_uncertainty(uncertainty=uncertainty, n_draws=DRAWS, seed=1)
        return float(np.quantile(result.samples, ALPHA))

    return bound
