"""The coverage of each method that applies to a study."""

import math
from concurrent.futures import Executor
from dataclasses import replace

from surebound._analyses.audit.records import Coverage
from surebound._analyses.audit.search import lowest_coverage
from surebound._analyses.audit.states import rays_for, worst_level
from surebound._analyses.stated import refuse_negation
from surebound._methods.estimates import own_hazards
from surebound._methods.sequential.weights import refuse_fitted
from surebound._methods.table import METHODS, Request
from surebound._model.errors import InputError, NotApplicableError
from surebound._proof.problem import Problem


def coverages(
    request: Request, names: list[str], seed: int, executor: Executor | None
) -> dict[str, Coverage]:
    """Each method's lowest coverage, for tests of the study's own sizes."""
    problem, deadline = request.problem, request.deadline
    worst = worst_level(problem)
    # States must also reach the bounds of the study's own results, however low those are.
    reach = max(worst, float(problem.system.hazard(own_hazards(problem)))) * 1.1
    rays = rays_for(problem, reach, seed, deadline.share(0.15))
    # The formulas go first. Each method has its share of what the earlier ones leave.
    order = sorted(names, key=lambda name: not METHODS[name].quick)
    found = {}
    for index, name in enumerate(order):
        share = replace(request, deadline=deadline.share(1 / (len(order) - index)))
        found[name] = lowest_coverage(share, name, rays, worst, seed, executor)
    return {name: found[name] for name in names}


def check_uncertain(problem: Problem) -> None:
    """Refuse a study that has no bound to audit."""
    refuse_negation(problem)
    known = problem.stated_hazard
    if not problem.uncertain.any() or known == math.inf or not worst_level(problem) > known:
        remedy = "Assess the study to get its exact probability."
        raise InputError("the stated values settle the reliability: no bound to audit", remedy)


def refusals(request: Request, names: list[str], chosen: str | None) -> dict[str, str]:
    """Why each of these methods does not apply. The reason of the chosen one is raised."""
    reasons = {}
    for name in names:
        try:
            if METHODS[name].quick:
                METHODS[name].bound(request)
            elif name == "sequential":
                refuse_fitted(request.study)
        except NotApplicableError as error:
            if name == chosen:
                raise
            reasons[name] = f"{error.problem}."
    return reasons
