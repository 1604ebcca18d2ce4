"""The top of a study's report: the verdict, and what it guarantees, in plain words."""

from surebound._analyses.assessment import Assessment
from surebound._analyses.life import Life
from surebound._analyses.stated import stated_note
from surebound._methods.table import METHODS
from surebound._model import checks, numbers
from surebound._report import page
from surebound._report.page import Block, Tone
from surebound._views import assessment as words
from surebound._views import life as life_words
from surebound._views.claim import qualifier
from surebound._views.limits import ceiling_note


def verdict_box(result: Assessment | Life, common_cause: str = "") -> Block:
    return _life_box(result) if isinstance(result, Life) else _assessment_box(result, common_cause)


def standing(result: Assessment) -> tuple[Tone, str]:
    """The verdict in a few words."""
    tone: Tone = "plain"
    title = "No requirement is stated"
    if result.met:
        tone = "met" if result.guarantee == "proved" else "unproved"
        title = f"Requirement met{_qualifier(result)}"
    elif result.met is False:
        tone, title = "short", "Requirement not met"
    elif result._claim.rests_on("doubt"):
        tone = "unproved"
    return tone, title


def _qualifier(result: Assessment | Life) -> str:
    return f",{text}" if (text := qualifier(result._claim)) else ""


def _assessment_box(result: Assessment, common_cause: str) -> Block:
    figures = {"Reliability" if result._certain else "Reliability at least": words.claim(result)}
    if result._certain:
        figures["Probability of failure"] = numbers.up(result._claim.unreliability, 6)
    elif fails := numbers.failure_probability(result._claim.figure):
        figures["Failure probability at most"] = fails
    if result.reliability is not None:
        figures["Required"] = numbers.plain(result.reliability)
    if not result._certain:
        figures["Confidence"] = numbers.percent(result.confidence)
    if result.mission_time is not None:
        figures["Mission time"] = numbers.plain(result.mission_time)
    figures["Guarantee"] = "exact" if result._certain else result.guarantee
    blocks = [page.lead(words.summarise(result).headline), common_cause, *_meaning(result)]
    return page.verdict(*standing(result), figures, blocks)


def _meaning(result: Assessment) -> list[Block]:
    if result._certain:
        return [f"{result.basis} It is only as good as the stated values."]
    promise = words.floor_note(result) or _promise("bound", "reliability", result)
    undecided = words.undecided_note(result)
    unshown = "Not met means not shown by these tests: the system itself may be good enough."
    is_unshown = result.met is False and not ceiling_note(result)
    return [
        promise,
        stated_note(result._claim),
        undecided or (unshown if is_unshown else ""),
        page.small(words.basis(result)),
    ]


def _life_box(result: Life) -> Block:
    """With no mission time there is nothing to pass or fail, but there is a life."""
    figures = {
        "Life at least": life_words.claimed(result),
        "At reliability": numbers.plain(result.reliability),
    }
    exact = result.proved_confidence == 1
    if not exact:
        figures["Confidence"] = numbers.percent(result.confidence)
    figures["Guarantee"] = "exact" if exact else result.guarantee
    summary = life_words.summarise(result)
    promise = "" if exact else _promise("life", "life", result)
    blocks = [
        page.lead(summary.headline),
        f"The study states no mission time, so the answer is a length of mission. {promise}",
        stated_note(result._claim),
        page.small(life_basis(result)),
    ]
    if result.life == 0:
        return page.verdict("short", "No length of mission is shown", figures, blocks)
    tone: Tone = "plain" if result.guarantee == "proved" else "unproved"
    return page.verdict(tone, f"Guaranteed life{_qualifier(result)}", figures, blocks)


def life_basis(result: Life) -> str:
    return f"{result.basis} {life_words.proof_note(result)} {life_words.limiting_note(result)}"


def _promise(claim: str, truth: str, result: Assessment | Life) -> str:
    risk = numbers.percent(checks.complement(result.confidence))
    opening = "Whatever" if result.guarantee == "proved" else "The aim, not proved here: whatever"
    if conditions := result._claim.rests_on("doubt"):
        opening = f"The aim, which fails unless {' and '.join(conditions)}: whatever"
    tests = "tests like these give"
    if METHODS[result.method].testing_on:
        tests = "a campaign, however long it goes on and however often it is looked at, gives"
    return (
        f"{opening} the components' true reliabilities, {tests} a {claim} above the "
        f"system's true {truth} at most {risk} of the time, under the assumptions listed below."
    )
