"""What an assessment says of each component on its own."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from surebound._analyses.component_result import ComponentResult
from surebound._analyses.wear import for_estimates, wear_fields
from surebound._methods.estimates import likeliest_hazards
from surebound._methods.method import Method
from surebound._methods.posterior.records import Distribution
from surebound._model.evidence import Component, PassFail, TimeOnTest
from surebound._model.study import Study, listed
from surebound._proof.problem import Problem


def component_results(
    method: Method, posteriors: Mapping[str, Distribution]
) -> dict[str, ComponentResult]:
    study, problem = method.study, method.problem
    estimates = likeliest_hazards(for_estimates(study, problem), problem.failures[:, None])[:, 0]
    bounds = method.own_hazards()
    untested = problem.under_test & (problem.size == 0)
    return {
        name: ComponentResult(
            **_counts(study, study.components[name], problem.alpha),
            estimate=None if untested[row] else math.exp(-estimates[row]),
            lower_bound=math.exp(-bounds[row]),
            posterior=posteriors.get(name),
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
