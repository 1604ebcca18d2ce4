"""One component's line in the answer of `assess`."""

from dataclasses import dataclass, field
from typing import Any

from surebound._methods.posterior.records import Distribution
from surebound._model.evidence import Component
from surebound._model.result import Plottable, Record, without_absent


@dataclass(frozen=True, kw_only=True)
class ComponentResult(Plottable, Record):
    """What one component's own results say of its reliability for one mission.

    Its `plot` is a Weibull probability plot, where the ages at its failures are known.

    Attributes:
        trials: Its pass/fail trials, or None.
        exposure: Its total time on test, or None. With neither, its reliability is stated.
        failures: How many failures there were.
        estimate: The maximum-likelihood value, which is no claim. None if it is untested.
        lower_bound: Its own exact bound, at the study's confidence. None with no mission time.
        mtbf_bound: Its own bound on the MTBF, with no mission time.
        posterior: Its posterior, for that method.
        shape: The worst Weibull shape of a range, or the fitted one.
        shape_interval: The fitted shape's two-sided interval, at the study's confidence.
        scale: The fitted age in service by which 63 % have failed.
        acceleration: The factor of its time on test, where one is stated.
    """

    trials: int | None = None
    exposure: float | None = None
    failures: int | None = None
    estimate: float | None
    lower_bound: float | None
    mtbf_bound: float | None = None
    posterior: Distribution | None = None
    shape: float | None = None
    shape_interval: tuple[float, float] | None = None
    scale: float | None = None
    acceleration: float | None = None
    # Its name, its evidence, the confidence and the mission time, for its plot.
    _subject: tuple[str, Component, float, float | None] = field(repr=False, compare=False)
    # 1 − estimate and 1 − lower_bound, with all their digits.
    _unreliability: float = field(repr=False)
    _unreliability_bound: float = field(repr=False)
    _relevant: bool = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return without_absent(self, super().to_dict())
