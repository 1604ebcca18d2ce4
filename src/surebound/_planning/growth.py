"""Growth curves, and a floor, from the stages of a development."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from surebound._methods.binomial import lower_bound
from surebound._methods.problem import Floats
from surebound._model import checks
from surebound._model.errors import InputError, located, shown
from surebound._model.result import Guarantee, Plottable, Record, Result
from surebound._model.stages import Stages
from surebound._model.study import DEFAULT_CONFIDENCE

_FALSE_ALARM = 0.05  # The most often that a steady product is reported to have got worse.
_EDGE = 1e-15  # Keeps the likelihood's slope finite at reliabilities of 0 and 1.


@dataclass(frozen=True, kw_only=True)
class LloydLipow(Record):
    """The fitted curve: the reliability at the k-th stage is limit − rate / k."""

    limit: float
    rate: float


@dataclass(frozen=True, kw_only=True)
class Stage(Record):
    """One stage's results and its three estimates, none of which is a bound.

    Attributes:
        estimate: Its own share of successes. None with no trials.
        isotonic: The likeliest reliability, given only that reliability never falls.
        lloyd_lipow: The fitted curve at this stage.
    """

    name: str
    trials: int
    failures: int
    estimate: float | None
    isotonic: float | None
    lloyd_lipow: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Growth(Plottable, Result):
    """What the stages of a development show.

    Attributes:
        floor: A lower confidence bound for the last stage, if reliability never fell.
        guarantee: Always "assumed", because of that condition.
        lloyd_lipow: The maximum-likelihood curve. None where fewer than two stages have trials.
        notes: What was read from the file.
    """

    floor: float
    confidence: float
    guarantee: Guarantee = "assumed"
    lloyd_lipow: LloydLipow | None
    stages: tuple[Stage, ...]
    notes: tuple[str, ...] = ()


def growth(
    stages: Stages | Iterable[tuple[int, int]], *, confidence: float | str | None = None
) -> Growth:
    """Fit growth curves to the stages of a development, and find a floor for the last.

    The floor is the Clopper–Pearson bound of all stages pooled. If no stage is more reliable than
    the last, pooling can only add failures, so the bound holds for the last (Barlow and Scheuer).
    Stages that gave a floor must not be counted again as test results.

    Args:
        stages: From `load_stages`, or pairs of trials and failures, earliest first.
        confidence: The one-sided confidence of the floor. Default 0.9.

    Raises:
        InputError: If a count is not valid, or there are no trials.

    Example:
        >>> round(growth([(10, 4), (10, 2), (20, 1)]).floor, 3)
        0.723
    """
    stages = stages if isinstance(stages, Stages) else _from_pairs(stages)
    level = checks.probability(
        DEFAULT_CONFIDENCE if confidence is None else confidence, "confidence"
    )
    trials, failures = np.array([stages.trials, stages.failures], dtype=float)
    if not trials.any():
        with located(file=stages._origin.file):
            raise InputError("no stage has any trials", "Give each stage's trials and failures.")
    curve = _lloyd_lipow(trials, failures)
    isotonic = iter(_isotonic(trials, failures))
    rows = zip(stages.names, stages.trials, stages.failures, strict=True)
    return Growth(
        floor=lower_bound(trials.sum(), failures.sum(), checks.complement(level)),
        confidence=level,
        lloyd_lipow=curve,
        stages=tuple(
            Stage(
                name=name,
                trials=run,
                failures=failed,
                estimate=(run - failed) / run if run else None,
                isotonic=float(next(isotonic)) if run else None,
                lloyd_lipow=None if curve is None else curve.limit - curve.rate / k,
            )
            for k, (name, run, failed) in enumerate(rows, 1)
        ),
        notes=stages._origin.notes,
        warnings=(*stages._origin.warnings, *_warnings(stages, curve)),
    )


def _from_pairs(pairs: Iterable[tuple[int, int]]) -> Stages:
    remedy = "Give pairs of trials and failures, or read a file with surebound.load_stages."
    try:
        rows = [(trials, failures) for trials, failures in pairs]
    except (TypeError, ValueError):
        raise InputError(f"{shown(pairs)} is not a list of stages", remedy) from None
    names = tuple(str(k) for k in range(1, len(rows) + 1))
    return Stages(names, tuple(row[0] for row in rows), tuple(row[1] for row in rows))


def _isotonic(trials: Floats, failures: Floats) -> Floats:
    """The estimates of the stages that have trials."""
    from scipy.optimize import isotonic_regression

    run, failed = trials[trials > 0], failures[trials > 0]
    return np.asarray(isotonic_regression((run - failed) / run, weights=run).x, dtype=float)


def _lloyd_lipow(trials: Floats, failures: Floats) -> LloydLipow | None:
    """The curve is a mix of its first value and its limit, each from 0 to 1.

    The log-likelihood is concave in those two, so two nested searches find its one maximum.
    """
    if np.count_nonzero(trials) < 2:
        return None
    early = 1 / np.arange(1, len(trials) + 1)

    def slopes(first: float, limit: float) -> Floats:
        works = np.clip(first * early + limit * (1 - early), _EDGE, 1 - _EDGE)
        return (trials - failures) / works - failures / (1 - works)

    def best_first(limit: float) -> float:
        return _peak(lambda first: float(slopes(first, limit) @ early))

    limit = _peak(lambda limit: float(slopes(best_first(limit), limit) @ (1 - early)))
    return LloydLipow(limit=limit, rate=limit - best_first(limit))


def _peak(slope: Callable[[float], float]) -> float:
    """Where a concave function with this slope is greatest, from 0 to 1."""
    from scipy.optimize import brentq

    if slope(0.0) <= 0:
        return 0.0
    return 1.0 if slope(1.0) >= 0 else float(brentq(slope, 0.0, 1.0, xtol=1e-15, maxiter=500))


def _warnings(stages: Stages, curve: LloydLipow | None) -> list[str]:
    risk = "The floor holds only if reliability never fell: find the cause before relying on it."
    if fall := _clearest_fall(stages):
        before, after = (_results(stages, span) for span in fall)
        return [f"The results contradict growth: {before}, then {after}. {risk}"]
    if curve is None:
        return ["A growth curve needs trials in two stages or more."]
    if curve.rate < -1e-9:
        return [f"The results do not show growth: the fitted curve falls. {risk}"]
    if curve.limit == 1 and any(stages.failures):
        return ["The Lloyd–Lipow limit is held at 1, its highest value. It is no forecast."]
    return []


def _clearest_fall(stages: Stages) -> tuple[range, range] | None:
    """Neighbouring runs of stages of which the later is worse by more than chance explains.

    Each pair has a one-sided likelihood-ratio test, at a level divided by the number of pairs.
    """
    count = len(stages.names)
    lengths = [2**power for power in range(count.bit_length() + 1)]
    pairs = {
        (max(split - length, 0), split, end)
        for split in range(1, count)
        for length in lengths
        for end in (split + 1, count)
    }
    if not pairs:
        return None
    edges = np.array(sorted(pairs)).T
    trials, failures = (
        np.diff(np.cumsum([0.0, *counts])[edges], axis=0)
        for counts in (stages.trials, stages.failures)
    )
    # Half a failure is moved back, or the test would raise too many alarms on small counts.
    failures = np.clip(failures + np.array([[0.5], [-0.5]]), 0, trials)
    gain = _log_likelihood(trials, failures).sum(0) - _log_likelihood(
        trials.sum(0), failures.sum(0)
    )
    gain[failures[1] * trials[0] <= failures[0] * trials[1]] = 0
    if special.ndtr(-math.sqrt(2 * max(gain.max(), 0))) > _FALSE_ALARM / len(pairs):
        return None
    start, split, end = edges[:, gain.argmax()]
    return range(start, split), range(split, end)


def _log_likelihood(trials: Floats, failures: Floats) -> Floats:
    share = failures / np.maximum(trials, 1)
    return np.asarray(special.xlogy(failures, share) + special.xlog1py(trials - failures, -share))


def _results(stages: Stages, span: range) -> str:
    first, last = shown(stages.names[span[0]]), shown(stages.names[span[-1]])
    where = f"stage {first}" if len(span) == 1 else f"stages {first} to {last}"
    failures, trials = (sum(counts[k] for k in span) for counts in (stages.failures, stages.trials))
    return f"{failures:,} of {trials:,} failed in {where}"
