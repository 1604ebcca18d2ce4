"""The words for a claim's standing, which are the same in every answer."""

from collections.abc import Iterable, Sequence

from surebound._analyses.stated import stated_note
from surebound._methods.table import METHODS
from surebound._model.claim import Claim
from surebound._model.notice import joined
from surebound._views.summary import Summary, Table

LABELS = {
    "proved": "proved",
    "searched": "searched, not proved",
    "approximate": "approximate",
    "assumed": "assumed",
}
_CAVEATS = {
    "proved": "",
    "searched": "If the search has missed the worst case, this figure is too high.",
    "approximate": "This figure is approximate: it may be too high more often than its confidence "
    "allows. surebound audit measures how often.",
    "assumed": "This figure is only as good as its assumption, and is no confidence bound.",
}
_FITTED = (
    "This figure rests on a fitted Weibull shape, so it is approximate: it may be too high more "
    "often than its confidence allows. A range of shapes keeps the guarantee."
)
_IN_DOUBT = "The results put an assumption in doubt, and if it is false the figure may be too high."


def qualifier(claim: Claim) -> str:
    """What follows the word "met". Only a proved verdict has nothing."""
    if claim.guarantee == "approximate" and claim.rests_on("fit"):
        return " by a Weibull fit, with no proof"
    return {
        "proved": "",
        "searched": " by a search, with no proof",
        "approximate": " by an approximation, with no proof",
        "assumed": " on an assumption",
    }[claim.guarantee]


def label(claim: Claim, method: str) -> str:
    """The method, unless it is the exact one, and the guarantee."""
    words = [] if METHODS[method].ranks_outcomes else [method]
    # An assumed figure still says so if it has no proof either.
    if claim.guarantee == "assumed" and claim.if_granted in ("searched", "approximate"):
        words.append(LABELS[claim.if_granted])
    return " ".join([", ".join([*words, LABELS[claim.guarantee]]), *claim.rests_on("floor")])


def provided(claim: Claim) -> str:
    """The end of a first line whose figure rests on priors, or on assumptions in doubt."""
    conditions = list(claim.rests_on("doubt"))
    if claim.if_granted == "assumed":
        conditions.insert(0, "the priors hold")
    return f", if {' and '.join(conditions)}" if conditions else ""


def caveats(claim: Claim) -> str:
    """How a figure with no proof may be wrong."""
    sentences = [_CAVEATS[claim.if_granted]]
    if claim.rests_on("fit"):
        sentences = [*sentences, _FITTED] if claim.if_granted == "assumed" else [_FITTED]
    if claim.rests_on("doubt"):
        sentences.append(_IN_DOUBT)
    return joined(sentences)


def summary(
    headline: str, claim: Claim, parts: Iterable[str | Table], notes: Sequence[str]
) -> Summary:
    """An answer that names its stated values right after the headline, and ends with its notes."""
    stated = note if (note := stated_note(claim)) in notes else ""
    return Summary(headline, [stated, *parts, *(other for other in notes if other != stated)])
