"""What an answer by the sequential method says besides its bound."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from surebound._analyses.component_result import ComponentResult
from surebound._methods.sequential.lower import lower_bound
from surebound._methods.sequential.weights import weights_for
from surebound._model.progress import Deadline, listening
from surebound._model.study import Study, listed
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._proof.sequential import budget, passed

_MUCH = 1.25  # Times the hazard that testing can remove.


def cautions(
    study: Study, problem: Problem, weights: Floats, deadline: Deadline | None = None
) -> tuple[str, ...]:
    """A warning where missing planned sizes cost much, against a plan of the sizes reached."""
    names = [problem.system.components[row] for row in np.flatnonzero(problem.uncertain)]
    missing = [name for name in names if getattr(study.components[name], "planned", 0) is None]
    if not missing or not problem.size[problem.uncertain].all():
        return ()
    suited = weights_for(study, problem.system, np.where(problem.size > 0, problem.size, np.nan))
    if np.allclose(suited, weights, rtol=0.05, atol=0):
        return ()
    known, deadline = problem.stated_hazard, deadline or Deadline()
    with listening(None):
        own, other = (
            lower_bound(problem, each, deadline=deadline, prove=False).hazard - known
            for each in (weights, suited)
        )
    if deadline.passed or not own > _MUCH * other > 0:
        return ()
    return (
        f"No planned size is given for {listed(missing)}, and the tests are less even than the "
        f"weights then suppose. That makes the bound's hazard about {own / other:,.1f} times what "
        "it would be had these sizes been planned. Give planned only as it was fixed before the "
        "results: sizes chosen after a look void the guarantee.",
    )


def with_own_bounds(
    components: Mapping[str, ComponentResult], problem: Problem
) -> dict[str, ComponentResult]:
    """Each tested component with its own sequential bound, in place of that of a fixed test."""
    budgets = {d: budget(np.array([d]), np.ones(1), problem.alpha) for d in set(problem.failures)}
    found, sizes = dict(components), passed(problem)
    for row in np.flatnonzero(problem.under_test):
        name = problem.system.components[row]
        hazard = budgets[problem.failures[row]] / sizes[row] if sizes[row] else math.inf
        found[name] = replace(
            found[name], lower_bound=math.exp(-hazard), _unreliability_bound=-math.expm1(-hazard)
        )
    return found


def fixed_size_warning(study: Study, method: str) -> tuple[str, ...]:
    """For a method that needs fixed sizes, on a study that declares that they were not."""
    warning = (
        f"The study declares that testing may go on after a look, but the {method} method is for "
        "tests of a fixed size. Unless they were fixed after all, this answer does not hold its "
        "confidence. Only the sequential method does."
    )
    return (warning,) * (study.sequential and method != "sequential")


def judged_by(study: Study, method: str) -> Study:
    """The study, declared sequential just where this method is: its checks then use that bound."""
    wanted = method == "sequential"
    return study if study.sequential == wanted else replace(study, sequential=wanted)
