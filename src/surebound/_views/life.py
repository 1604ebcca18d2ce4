"""A guaranteed life in words."""

import math

from surebound._analyses.life.run import Life
from surebound._model.study import listed
from surebound._views import numbers
from surebound._views.assessment import CAVEATS, IN_DOUBT, LABELS, assumed, provided
from surebound._views.evidence import FITTED
from surebound._views.summary import Summary


def summarise(result: Life) -> Summary:
    basis = " ".join(filter(None, [result.basis, proof_note(result)]))
    return Summary(_headline(result), [_about(result), limiting_note(result), basis, *result.notes])


def claimed(result: Life) -> str:
    """The life rounded down. Where it is called proved, these digits are."""
    length = result.life if result.proved_life is None else result.proved_life
    return "unlimited" if math.isinf(length) else numbers.down(length)


def _headline(result: Life) -> str:
    goal = f"at reliability {numbers.plain(result.reliability)}"
    method = "" if result.method == "exact" else f"{result.method}, "
    level = f" with {numbers.percent(result.confidence)} confidence"
    conditions, own = result._review.conditions, result._guarantee_if_assumed
    guarantee = assumed(own) if own else LABELS[result.guarantee]
    label = f"{level} ({method}{guarantee}){provided(conditions)}"
    if result.proved_confidence == 1:
        label = " (exact)"
    if result.life == 0:
        return f"The guaranteed life is 0: no mission, however short, is shown {goal}{label}."
    return f"The guaranteed life is {claimed(result)} {goal}{label}."


def _about(result: Life) -> str:
    sentences = [f"{result.title.rstrip('.')}."] if result.title else []
    if result.mission_time is not None and 0 < result.life < math.inf:
        side = (
            "covers"
            if (result.proved_life or result.life) >= result.mission_time
            else "falls short of"
        )
        sentences.append(f"This {side} the mission time of {numbers.plain(result.mission_time)}.")
    return " ".join(sentences)


def proof_note(result: Life) -> str:
    if result.life == 0:
        return ""
    if own := result._guarantee_if_assumed:
        return f"{FITTED if result._review.fitted else CAVEATS[own]} {IN_DOUBT}".strip()
    if result._review.fitted:
        return FITTED
    if result.method == "pavlov" and result.proved_confidence is not None:
        proved = f"Its proved confidence is {numbers.down(100 * result.proved_confidence, 9)}%"
        if result.proved_confidence < result.confidence:
            proved += ", less than was asked for, since the bounds of both kinds must hold at once"
        return f"It is meant for missions much shorter than the elements' lives. {proved}."
    if result.guarantee == "searched":
        return f"No proof shows that a shorter mission could not fall short. {CAVEATS['searched']}"
    if (found := numbers.down(result.life)) != claimed(result):
        return f"The exact life could be as long as {found}, where the search found it to end."
    return CAVEATS[result.guarantee]


def limiting_note(result: Life) -> str:
    names = [name for limit in result.limiting for name in limit.components]
    return f"Holding the life down: {listed(names)}." if names else ""
