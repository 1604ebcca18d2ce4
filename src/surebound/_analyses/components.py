"""What an assessment says of each component on its own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surebound._analyses.wear import for_estimates, wear_fields
from surebound._methods.estimates import likeliest_hazards
from surebound._methods.method import Method
from surebound._methods.normal import Spread
from surebound._methods.posterior.records import Distribution
from surebound._model.evidence import Component, PassFail, TimeOnTest
from surebound._model.result import Plottable, Record
from surebound._model.study import Study, listed
from surebound._proof.problem import Problem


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
        sd: For the normal method, the standard deviation of its estimate.
        normal_bound: Its own bound by that method. `lower_bound` is still the exact one.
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
    sd: float | None = None
    normal_bound: float | None = None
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
    _spread: Spread | None = field(default=None, repr=False)
    _omits_absent = True


def component_results(
    method: Method, own_fields: Mapping[str, Mapping[str, Any]]
) -> dict[str, ComponentResult]:
    """`own_fields` holds, for each component, what only this method says of it."""
    study, problem = method.study, method.problem
    estimates = likeliest_hazards(for_estimates(study, problem), problem.failures[:, None])[:, 0]
    bounds = method.own_hazards()
    untested = problem.under_test & (problem.size == 0)
    return {
        name: ComponentResult(
            **_counts(study, study.components[name], problem.alpha),
            estimate=None if untested[row] else math.exp(-estimates[row]),
            lower_bound=math.exp(-bounds[row]),
            **own_fields.get(name, {}),
            _subject=(name, study.components[name], study.confidence, study.mission_time),
            _unreliability=-math.expm1(-estimates[row]),
            _unreliability_bound=-math.expm1(-bounds[row]),
            _relevant=bool(problem.system.relevant[row]),
        )
        for row, name in enumerate(problem.system.components)
    }


def _counts(study: Study, component: Component, alpha: float) -> dict[str, Any]:
    if isinstance(component, PassFail):
        return {"trials": component.trials, "failures": component.failures}
    if isinstance(component, TimeOnTest):
        counts = {"exposure": float(component._total()), "failures": component.failures}
        return counts | wear_fields(study, component, alpha)
    return {}


def evidence_warnings(study: Study, problem: Problem) -> list[str]:
    def names(flags: Any) -> str:
        return listed([problem.system.components[row] for row in np.flatnonzero(flags)])

    warnings = []
    parts = [study.components[name] for name in problem.system.components]
    has_run = np.array([isinstance(c, TimeOnTest) and c._total() > 0 for c in parts], bool)
    if untested := names(problem.uncertain & (problem.size == 0) & ~has_run):
        warnings.append(f"There are no test results for {untested}.")
    if idle := names(~problem.system.relevant):
        warnings.append(f"In this structure, {idle} cannot affect the system.")
    return warnings
