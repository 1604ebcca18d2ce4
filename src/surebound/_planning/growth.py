"""Growth curves, and a floor, from the stages of a development."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from surebound._model import checks
from surebound._model.claim import Guarantee
from surebound._model.errors import InputError, located, shown
from surebound._model.result import Plottable, Record, Result
from surebound._model.stages import Stages, TimedStages
from surebound._model.study import DEFAULT_CONFIDENCE
from surebound._planning.crow_amsaa import CrowAmsaa, crow_amsaa
from surebound._planning.falls import clearest_fall
from surebound._proof.arrays import Floats
from surebound._proof.distributions import lower_bound, poisson_mean

_SLICES = 8  # Equal parts of a test, which stand for its stages where it has only times of failure.
_RISK = "The floor holds only if reliability never fell: find the cause before relying on it."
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


@dataclass(frozen=True, kw_only=True)
class TimedStage(Record):
    """One stage's time on test. With times of failure, a stage is the time up to one.

    Attributes:
        mtbf: Its own exposure over its failures, which is no bound. None with no failure.
    """

    name: str
    exposure: float
    failures: int
    mtbf: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Growth(Plottable, Result):
    """What the stages of a development show.

    Attributes:
        floor: A lower confidence bound for the last stage, if reliability never fell. None with
            time on test.
        mtbf_floor: With time on test, the same for the MTBF, if the failure rate never rose.
        guarantee: Always "assumed", because of that condition.
        lloyd_lipow: The maximum-likelihood curve. None where fewer than two stages have trials.
        crow_amsaa: With time on test, the maximum-likelihood curve, where there is one.
        notes: What was read from the file.
    """

    floor: float | None
    mtbf_floor: float | None = None
    confidence: float
    guarantee: Guarantee = "assumed"
    lloyd_lipow: LloydLipow | None
    crow_amsaa: CrowAmsaa | None = None
    stages: tuple[Stage | TimedStage, ...]
    notes: tuple[str, ...] = ()
    _exact: bool = False  # Whether the stages are the times between failures.

    @property
    def _omits_absent(self) -> bool:
        return self.mtbf_floor is None


def growth(
    stages: Stages | TimedStages | Iterable[tuple[float, int]] | None = None,
    *,
    confidence: float | str | None = None,
    timed: bool = False,
    failure_times: Iterable[float] | None = None,
    exposure: float | None = None,
) -> Growth:
    """Fit growth curves to the stages of a development, and find a floor for the last.

    The floor is the Clopper–Pearson bound of all stages pooled. If no stage is more reliable than
    the last, pooling can only add failures, so the bound holds for the last (Barlow and Scheuer).
    With time on test it is the Poisson bound on the MTBF, and the curve is Crow's AMSAA model.
    Stages that gave a floor must not be counted again as test results.

    Args:
        stages: From `load_stages`, or pairs of trials and failures, earliest first.
        confidence: The one-sided confidence of the floor. Default 0.9.
        timed: The pairs are of time on test and failures.
        failure_times: In place of `stages`, the total time on test at each failure.
        exposure: With those, the total at the end of the test. Default: at the last failure.

    Raises:
        InputError: If a count is not valid, or there are no trials.

    Example:
        >>> round(growth([(10, 4), (10, 2), (20, 1)]).floor, 3)
        0.723
        >>> round(growth([(200, 6), (300, 4), (500, 3)], timed=True).crow_amsaa.mtbf)
        166
    """
    confidence = DEFAULT_CONFIDENCE if confidence is None else confidence
    level = checks.probability(confidence, "confidence")
    if (stages is None) == (failure_times is None) or (stages is not None and exposure is not None):
        remedy = "Give stages alone, or failure_times with any exposure."
        raise InputError("the results are missing or given twice", remedy)
    if stages is None:
        stages = _from_times(failure_times, exposure)
    elif not isinstance(stages, Stages | TimedStages):
        stages = _from_pairs(stages, checks.boolean(timed, "timed"))
    return _of_trials(stages, level) if isinstance(stages, Stages) else _of_time(stages, level)


def _of_trials(stages: Stages, level: float) -> Growth:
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


def _of_time(stages: TimedStages, level: float) -> Growth:
    exposures, failures = np.array([stages.exposures, stages.failures], dtype=float)
    curve = crow_amsaa(exposures, failures, exact=stages.exact)
    rows = zip(stages.names, stages.exposures, stages.failures, strict=True)
    return Growth(
        floor=None,
        mtbf_floor=float(exposures.sum()) / poisson_mean(failures.sum(), checks.complement(level)),
        confidence=level,
        lloyd_lipow=None,
        crow_amsaa=curve,
        stages=tuple(
            TimedStage(name=name, exposure=time, failures=n, mtbf=time / n if n else None)
            for name, time, n in rows
        ),
        notes=stages._origin.notes,
        warnings=(*stages._origin.warnings, *_time_warnings(stages, curve)),
        _exact=stages.exact,
    )


def _from_times(failure_times: Any, exposure: float | None) -> TimedStages:
    if isinstance(failure_times, str) or not isinstance(failure_times, Iterable):
        problem = f"{shown(failure_times)} is not a list"
        raise InputError(problem, "Write it as [40, 150, 420].", "failure_times")
    ends = sorted(checks.positive(time, "failure_times") for time in failure_times)
    failures = [1] * len(ends)
    if exposure is not None:
        if checks.positive(exposure, "exposure") < max(ends, default=0):
            remedy = "Give the total time on test at its end."
            raise InputError("the test ends before its last failure", remedy, "exposure")
        ends, failures = [*ends, float(exposure)], [*failures, 0]
    gaps = tuple(end - start for start, end in pairwise([0.0, *ends]))
    return TimedStages(tuple(map(str, range(1, len(gaps) + 1))), gaps, tuple(failures), exact=True)


def _from_pairs(pairs: Iterable[tuple[Any, int]], timed: bool) -> Stages | TimedStages:
    remedy = "Give pairs of trials and failures, or read a file with surebound.load_stages."
    try:
        rows = [(trials, failures) for trials, failures in pairs]
    except (TypeError, ValueError):
        raise InputError(f"{shown(pairs)} is not a list of stages", remedy) from None
    names = tuple(str(k) for k in range(1, len(rows) + 1))
    kind = TimedStages if timed else Stages
    return kind(names, tuple(row[0] for row in rows), tuple(row[1] for row in rows))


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
    if fall := clearest_fall(stages.trials, stages.failures):
        before, after = (_results(stages, span) for span in fall)
        return [f"The results contradict growth: {before}, then {after}. {_RISK}"]
    if curve is None:
        return ["A growth curve needs trials in two stages or more."]
    if curve.rate < -1e-9:
        return [f"The results do not show growth: the fitted curve falls. {_RISK}"]
    if curve.limit == 1 and any(stages.failures):
        return ["The Lloyd–Lipow limit is held at 1, its highest value. It is no forecast."]
    return []


def _time_warnings(stages: TimedStages, curve: CrowAmsaa | None) -> list[str]:
    sizes, counts = np.array([stages.exposures, stages.failures], dtype=float)
    if stages.exact:
        ends = np.cumsum(sizes)
        counts, edges = np.histogram(ends, _SLICES, (0, ends[-1]), weights=counts)
        sizes = np.diff(edges)
    if fall := clearest_fall(sizes.tolist(), counts.tolist(), timed=True):
        before, after = (
            f"{counts[span].sum():,.0f} failed in exposure {sizes[span].sum():,.6g}"
            + ("" if stages.exact else f" in {_where(stages, span)}")
            for span in fall
        )
        return [f"The results contradict growth: {before}, then {after}. {_RISK}"]
    if curve is None:
        return [
            "A growth curve needs two failures or more, not all in the first or the last stage."
        ]
    if curve.shape > 1 + 1e-9:
        return [f"The results do not show growth: the fitted failure rate rises. {_RISK}"]
    return []


def _where(stages: Stages | TimedStages, span: range) -> str:
    first, last = shown(stages.names[span[0]]), shown(stages.names[span[-1]])
    return f"stage {first}" if len(span) == 1 else f"stages {first} to {last}"


def _results(stages: Stages, span: range) -> str:
    failures, trials = (sum(counts[k] for k in span) for counts in (stages.failures, stages.trials))
    return f"{failures:,} of {trials:,} failed in {_where(stages, span)}"
