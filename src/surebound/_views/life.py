"""A guaranteed life in words."""

import math

from surebound._analyses.life import Life
from surebound._model import numbers
from surebound._model.notice import joined
from surebound._model.study import listed
from surebound._views.claim import caveats, label, provided, summary
from surebound._views.summary import Summary


def summarise(result: Life) -> Summary:
    parts = [_about(result), limiting_note(result), joined([result.basis, proof_note(result)])]
    return summary(_headline(result), result._claim, parts, result.notes)


def claimed(result: Life) -> str:
    """The life rounded down."""
    return "unlimited" if math.isinf(result.life) else numbers.down(result.life)


def standing(result: Life) -> str:
    """Its confidence and its label."""
    if result.proved_confidence == 1:
        return "(exact)"
    level = f"with {numbers.percent(result.confidence)} confidence"
    return f"{level} ({label(result._claim, result.method)}){provided(result._claim)}"


def _headline(result: Life) -> str:
    goal = f"at reliability {numbers.plain(result.reliability)} {standing(result)}"
    if result.life == 0:
        return f"The guaranteed life is 0: no mission, however short, is shown {goal}."
    return f"The guaranteed life is {claimed(result)} {goal}."


def _about(result: Life) -> str:
    sentences = [f"{result.title.rstrip('.')}."] if result.title else []
    if result.mission_time is not None and 0 < result.life < math.inf:
        side = "covers" if result.life >= result.mission_time else "falls short of"
        sentences.append(f"This {side} the mission time of {numbers.plain(result.mission_time)}.")
    return " ".join(sentences)


def proof_note(result: Life) -> str:
    if result.life == 0:
        return ""
    claim = result._claim
    if claim.guarantee == "assumed" or claim.rests_on("fit"):
        return caveats(claim)
    if not claim.has_proof and result.proved_confidence is not None:
        proved = f"Its proved confidence is {numbers.down(100 * result.proved_confidence, 9)}%"
        if result.proved_confidence < result.confidence:
            proved += ", less than was asked for, since the bounds of both kinds must hold at once"
        return f"It is meant for missions much shorter than the elements' lives. {proved}."
    if claim.guarantee == "searched":
        return f"No proof shows that a shorter mission could not fall short. {caveats(claim)}"
    if claim.searched and (found := numbers.down(claim.searched)) != claimed(result):
        return f"The exact life could be as long as {found}, where the search found it to end."
    return caveats(claim)


def limiting_note(result: Life) -> str:
    names = [name for limit in result.limiting for name in limit.components]
    return f"Holding the life down: {listed(names)}." if names else ""
