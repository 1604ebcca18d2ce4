"""The classical normal approximation: the estimate less z standard deviations."""

import numpy as np

from surebound._methods.estimates import system_moments, uncertain
from surebound._methods.problem import Bound, Floats, Problem
from surebound._methods.quantiles import normal_quantile
from surebound._methods.table import observed
from surebound._model.study import listed
from surebound._structure.system import to_hazard


def bound(problem: Problem) -> Bound:
    """The bound, with a warning wherever it takes a component for perfect."""
    works, fails, variance = system_moments(problem, observed(problem))
    basis = "The normal method takes the estimate less a multiple of its standard deviation."
    if problem.system_trials:
        basis += " The whole-system tests are pooled with the trials that the components are worth."
    hazard = float(_hazard(problem, works, fails, variance)[0])
    details = {"sd": float(np.sqrt(variance[0]))}
    return Bound(hazard, "approximate", basis, warnings=_warnings(problem, hazard), details=details)


def hazards(problem: Problem, outcomes: Floats) -> Floats:
    """The bound's hazard for each outcome."""
    return _hazard(problem, *system_moments(problem, outcomes))


def _hazard(problem: Problem, works: Floats, fails: Floats, variance: Floats) -> Floats:
    margin = -normal_quantile(problem.alpha) * np.sqrt(variance)
    return to_hazard(np.clip(works - margin, 0, 1), np.clip(fails + margin, 0, 1))


def _warnings(problem: Problem, hazard: float) -> tuple[str, ...]:
    flawless = uncertain(problem) & (problem.failures == 0) & (problem.size > 0)
    if not flawless.any():
        return ()
    names = listed([problem.system.components[row] for row in np.flatnonzero(flawless)])
    effect = "it claims certainty, which no test can show" if hazard == 0 else "it overstates"
    return (f"With no failures, the normal method takes {names} for perfect, so {effect}.",)
