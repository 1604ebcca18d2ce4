"""The exact lower bound, and the claim that follows from the answer to any question."""

from dataclasses import replace

from surebound._methods.aim import Aim
from surebound._methods.bound import Bound
from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.solve import solve
from surebound._model.claim import Derivation
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._proof.distributions import at_most
from surebound._proof.problem import Problem
from surebound._proof.question import LOWER, Question
from surebound._proof.rounding import within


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


def bound_from(question: Question, found: Extreme, required: float | None) -> Bound:
    """The proved bound or, where there is no proof, the one that was found."""
    if found.proved is None:
        bound = _unproved(question, found)
    else:
        bound = _proved(question, found, found.proved, required)
    return replace(bound, worst_case=question.filled(found.state))


def _proved(question: Question, found: Extreme, proved: float, required: float | None) -> Bound:
    sign = question.sign
    # A search over outcomes that were rounded toward caution may overshoot what a proof shows.
    searched = sign * min(sign * found.hazard, sign * proved)
    if proved == found.hazard:
        basis = "Buehler's exact bound, from a closed form."
    elif sign * proved <= sign * Aim().near(searched, sign):
        basis = "Buehler's exact bound, found by search and then proved."
    else:
        basis = "Buehler's exact bound is proved to be no lower than this."
    bound = Bound(proved, "proof", basis, searched=searched)
    if required is None or within(searched, required) == within(proved, required):
        return bound
    warning = (
        "The requirement lies between the bound that was proved and the worst case that was "
        "found. The proof could not settle it, so it counts as not met."
    )
    return replace(bound, warnings=(warning,))


def _unproved(question: Question, found: Extreme) -> Bound:
    derivation: Derivation = "approximation"
    if found.simulated:
        basis = "Buehler's bound by simulation along the weakest cut sets, with no proof."
    elif not found.complete:
        basis = "Buehler's bound from a partial search, with no proof."
    else:
        derivation, basis = "search", "Buehler's exact bound, from a global search with no proof."
    if question.sign == LOWER:
        ties = "A network or shared units"
        if not question.system.logic.independent:
            ties = "A standby, a common cause, a network or shared units"
        basis += f" {ties} tie together more than six modules, too many to prove."
    bound = Bound(found.hazard + found.margin, derivation, basis, searched=found.hazard)
    if found.complete:
        return bound
    side = "high" if question.sign == LOWER else "low"
    warning = f"The search ran out of time, so the bound may be too {side}."
    return replace(bound, warnings=(warning,), cut_short=question.sign == LOWER)
