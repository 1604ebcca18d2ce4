"""The coverage of each method that applies to a study."""

import math
from concurrent.futures import Executor

from surebound._analyses.stated import refuse_negation
from surebound._methods.coverage.records import Coverage
from surebound._methods.coverage.search import lowest_coverage
from surebound._methods.coverage.states import rays_for, worst_level
from surebound._methods.estimates import own_hazards
from surebound._methods.method import Method
from surebound._model.errors import InputError, NotApplicableError
from surebound._model.progress import Deadline
from surebound._proof.problem import Problem


def coverages(
    methods: list[Method], seed: int, executor: Executor | None, deadline: Deadline
) -> dict[str, Coverage]:
    """Each method's lowest coverage, for tests of the study's own sizes."""
    problem = methods[0].problem
    worst = worst_level(problem)
    # States must also reach the bounds of the study's own results, however low those are.
    reach = max(worst, float(problem.system.hazard(own_hazards(problem)))) * 1.1
    rays = rays_for(problem, reach, seed, deadline.share(0.15))
    # The formulas go first. Each method has its share of what the earlier ones leave.
    found = {}
    for done, method in enumerate(sorted(methods, key=lambda each: not each.traits.formula)):
        time = deadline.share(1 / (len(methods) - done))
        found[method.name] = lowest_coverage(method, rays, worst, seed, executor, time)
    return {method.name: found[method.name] for method in methods}


def check_uncertain(problem: Problem) -> None:
    """Refuse a study that has no bound to audit."""
    refuse_negation(problem)
    known = problem.stated_hazard
    if not problem.uncertain.any() or known == math.inf or not worst_level(problem) > known:
        remedy = "Assess the study to get its exact probability."
        raise InputError("the stated values settle the reliability: no bound to audit", remedy)


def refusals(methods: list[Method], chosen: str | None) -> dict[str, str]:
    """Why each of these methods does not apply. The reason of the chosen one is raised."""
    reasons = {}
    for method in methods:
        try:
            method.check()
        except NotApplicableError as error:
            if method.name == chosen:
                raise
            reasons[method.name] = f"{error.problem}."
    return reasons
