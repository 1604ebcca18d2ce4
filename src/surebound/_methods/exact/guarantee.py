"""Names what an extreme state guarantees, according to how it was found."""

from dataclasses import replace

from surebound._methods.exact.outcomes.question import LOWER, Extreme, Question
from surebound._methods.problem import Bound, within
from surebound._model.result import Guarantee


def account(question: Question, found: Extreme, required: float | None) -> Bound:
    """The bound at `found`, with the strongest guarantee that holds."""
    guarantee: Guarantee
    warnings = []
    if found.proved is not None:
        guarantee = "proved"
        basis = "Buehler's exact bound, from a closed form."
        if found.proved != found.hazard:
            basis = "Buehler's exact bound, found by search and proved to 1% of its hazard."
        if required is not None and within(found.hazard, required) != within(
            found.proved, required
        ):
            warnings.append(
                "The bound is so close to the requirement that the verdict could not be proved "
                "in time, so the requirement counts as not met."
            )
    elif found.simulated:
        guarantee = "approximate"
        basis = "Buehler's bound by simulation along the weakest cut sets, with no proof."
    elif not found.complete:
        guarantee = "approximate"
        basis = "Buehler's bound from a partial search, with no proof."
    else:
        guarantee = "searched"
        basis = "Buehler's exact bound, from a global search with no proof."
    state = question.filled(found.state)
    bound = Bound(found.hazard, guarantee, basis, found.proved, state, tuple(warnings))
    if found.complete or found.proved is not None:
        return bound
    side = "high" if question.sign == LOWER else "low"
    warning = f"The search ran out of time, so the bound may be too {side}."
    return replace(bound, warnings=(warning,), cut_short=question.sign == LOWER)
