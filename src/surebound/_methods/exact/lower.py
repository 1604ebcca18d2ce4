"""The exact lower bound."""

from dataclasses import replace

from surebound._methods.bound import Bound
from surebound._methods.exact.aim import QUICK_STEPS, Aim
from surebound._methods.exact.guarantee import bound_from
from surebound._methods.exact.solve import solve
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._proof.distributions import at_most
from surebound._proof.problem import Problem
from surebound._proof.question import Question


def lower_bound(
    problem: Problem,
    *,
    required: float | None = None,
    deadline: Deadline | None = None,
    prove: bool = True,
    close: bool = True,
    steps: float = QUICK_STEPS,
) -> Bound:
    """Buehler's lower bound. `Aim` explains `required`, `prove`, `close` and `steps`."""
    question = Question.lower(problem)
    deadline = deadline or Deadline(DEFAULT_TIME_LIMIT)
    worst = solve(question, Aim(required, prove, close, steps=steps), deadline)
    bound = bound_from(question, worst, required)
    return replace(bound, warnings=(*bound.warnings, *contradiction(problem, worst.hazard)))


def contradiction(problem: Problem, hazard: float) -> list[str]:
    """A warning where the whole system failed too often even for the worst plausible hazard."""
    trials, failures = problem.whole
    if not failures or 1 - at_most(failures - 1, trials, False, hazard) >= problem.alpha / 2:
        return []
    return [
        "The whole system failed more often than its components can explain. The structure may "
        "leave out a cause of failure, and the bound would then be too high."
    ]
