"""The exact lower bound."""

from dataclasses import replace

from surebound._methods.aim import Aim
from surebound._methods.bound import Bound
from surebound._methods.exact.guarantee import bound_from
from surebound._methods.exact.solve import solve
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._proof.distributions import at_most
from surebound._proof.problem import Problem
from surebound._proof.question import Question


def lower_bound(
    problem: Problem, aim: Aim | None = None, deadline: Deadline | None = None
) -> Bound:
    """Buehler's lower bound, or the exact probability where every reliability is stated."""
    if not problem.uncertain.any():
        basis = "Every reliability that matters is stated, so this is an exact probability."
        return Bound(problem.stated_hazard, "proof", basis)
    bound = answer(Question.lower(problem), aim or Aim(), deadline or Deadline(DEFAULT_TIME_LIMIT))
    return replace(bound, warnings=(*bound.warnings, *contradiction(problem, bound)))


def answer(question: Question, aim: Aim, deadline: Deadline) -> Bound:
    """The bound for any question."""
    return bound_from(question, solve(question, aim, deadline), aim.required)


def contradiction(problem: Problem, bound: Bound) -> list[str]:
    """A warning where the whole system failed too often even for the worst plausible hazard."""
    (trials, failures), hazard = problem.whole, bound.searched or bound.hazard
    if not failures or 1 - at_most(failures - 1, trials, False, hazard) >= problem.alpha / 2:
        return []
    return [
        "The whole system failed more often than its components can explain. The structure may "
        "leave out a cause of failure, and the bound would then be too high."
    ]
