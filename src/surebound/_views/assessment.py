"""An assessment in words: the verdict, what it rests on, and what holds it down."""

import math
from collections.abc import Mapping
from decimal import ROUND_FLOOR, Decimal

from surebound._analyses.assessment import Assessment
from surebound._methods.table import METHODS
from surebound._model import numbers
from surebound._model.notice import Notice, Setting, aside, joined
from surebound._model.study import listed
from surebound._views.claim import LABELS, caveats, label, provided, qualifier, summary
from surebound._views.components import component_tables, mtbf_tables, posterior_tables
from surebound._views.importance import importance_parts
from surebound._views.limits import limits
from surebound._views.normal import normal_tables
from surebound._views.summary import Summary, Table

_SEQUENTIAL = (
    "It holds however testing goes on, unless the structure, the requirement or a planned size is "
    "changed after a look at the results."
)


def summarise(result: Assessment) -> Summary:
    if result.mtbf_bound is not None:
        return _mtbf_summary(result, result.mtbf_bound)
    if result._certain:
        parts = [_about(result), result.basis, *component_tables(result), *comparison(result)]
        parts += importance_parts(result)
        return Summary(_probability_headline(result), [*parts, *result.notes])
    tables = component_tables
    if result.sd is not None:
        tables = normal_tables if result._posterior is None else posterior_tables
    return summary(
        _production_headline(result) if result.stage == "production" else _headline(result),
        result._claim,
        [
            _about(result),
            undecided_note(result),
            _production(result),
            floor_note(result),
            *comparison(result),
            *tables(result),
            *limits(result),
            basis(result),
            *importance_parts(result),
        ],
        result.notes,
    )


def _mtbf_summary(result: Assessment, mtbf: float) -> Summary:
    value = "unlimited" if math.isinf(mtbf) else numbers.down(mtbf)
    level = f"{numbers.percent(result.confidence)} confidence {_label(result)}"
    finding = f"{value} (exact)" if result._certain else f"at least {value} with {level}"
    meaning = Notice(
        "The MTBF is the inverse of the failure rate, in the unit of the test times, and is no "
        "claim that a unit lasts so long. For a reliability, give {}.",
        Setting("mission_time"),
    )
    limiting = result._limiting_names
    parts = [
        _about(result),
        *mtbf_tables(result),
        f"Holding the bound down: {listed(limiting)}." if limiting else "",
        meaning,
        "" if result._certain else basis(result),
    ]
    return summary(f"The MTBF is {finding}.", result._claim, parts, result.notes)


def claim(result: Assessment) -> str:
    """The deciding bound rounded down, with the digits to show its side of the requirement."""
    value, gap = result._claim.reliability, result._claim.unreliability
    text = numbers.bound(value, gap)
    if result.reliability is None or value < result.reliability or " " in text:
        return text
    required = Decimal(repr(result.reliability))
    if Decimal(text) >= required:
        return text
    return f"{(1 - Decimal(f'{gap:.15g}')).quantize(required, ROUND_FLOOR):f}"


def _label(result: Assessment) -> str:
    words, upper = label(result._claim, result.method), result._upper
    if upper and result._claim.if_granted == "proved" != upper.if_granted:
        words += f"; upper end {LABELS[upper.if_granted]}"
    return f"({words}){provided(result._claim)}"


def _required(result: Assessment) -> str:
    return "" if result.reliability is None else f"; {Decimal(repr(result.reliability)):f} required"


def _headline(result: Assessment) -> str:
    met = f"Met{qualifier(result._claim)}: reliability"
    opening = {True: met, False: "Not met: reliability", None: "Reliability"}
    kind = "confidence" if result._posterior is None else "posterior probability"
    level = f"{numbers.percent(result.confidence)} {kind}"
    fails = numbers.failure_probability(result._claim.figure)
    aside = f" (failure probability at most {fails})" if fails else ""
    span = f"at least {claim(result)}"
    if result._upper:
        span, level = f"between {claim(result)} and {_upper(result)}", f"two-sided {level}"
    finding = f"is {span}{aside} with {level} {_label(result)}"
    return f"{opening[result.met]} {finding}{_required(result)}."


def _upper(result: Assessment) -> str:
    """The upper end of a two-sided interval, rounded up."""
    gap = Decimal(f"{result._upper.unreliability if result._upper else 0:.15g}")
    if not gap:
        return "1"
    if gap.adjusted() < -15:
        return f"1 - {numbers.down(float(gap), 2)}"
    return f"{1 - gap.quantize(Decimal(1).scaleb(min(-4, gap.adjusted() - 1)), ROUND_FLOOR):f}"


def one_sided(result: Assessment) -> float:
    """The confidence of the lower bound alone."""
    risk = 1 - Decimal(repr(result.confidence))
    return float(1 - risk / 2) if result._upper else result.confidence


def _production_headline(result: Assessment) -> str:
    opening = {True: "Not refuted: the", False: "Refuted: the", None: "The"}
    level = f"{numbers.percent(result.confidence)} confidence"
    finding = f"upper bound is {claim(result)} at {level} {_label(result)}"
    return f"{opening[result.met]} {finding}{_required(result)}."


def _probability_headline(result: Assessment) -> str:
    opening = {True: "Met: the", False: "Not met: the", None: "The"}
    fails = numbers.up(result._claim.unreliability, 6)
    values = f"probability of failure is {fails} and the reliability {claim(result)} (exact)"
    return f"{opening[result.met]} {values}{_required(result)}."


def _about(result: Assessment) -> str:
    sentences = [result.title.rstrip(".")]
    if result.mission_time is not None:
        sentences.append(f"Mission time {numbers.plain(result.mission_time)}")
    trials, failures = result._system_tests
    if trials:
        tests = f"{numbers.counted(failures, 'failure')} in {numbers.counted(trials, 'trial')}"
        sentences.append(f"Whole-system tests: {tests}")
    if result.estimate is not None and not result._certain:
        value = numbers.estimate(result.estimate, -math.expm1(-result._estimate_hazard))
        value += "" if result.sd is None else f", standard deviation {numbers.up(result.sd, 3)}"
        no_claim = f"Point estimate {value}, which is no claim"
        sentences.append(f"Posterior mean {value}" if result._posterior else no_claim)
    return " ".join(f"{sentence}." for sentence in sentences if sentence)


def undecided_note(result: Assessment) -> str:
    """A proved bound has a warning of its own for this."""
    if result.met is not False or result.reliability is None or result.stage == "production":
        return ""
    if result._claim.reliability < result.reliability:
        return ""
    return (
        "The bound found reaches the requirement, but the search ran out of time, so it counts as "
        "not met."
    ) + aside(" A longer {} may settle it.", Setting("time_limit"))


def _production(result: Assessment) -> str:
    if result.stage != "production":
        return ""
    text = (
        "The production stage trusts the system until its results refute it. Passing shows only "
        "that nothing contradicts a qualification already made: one passed test is enough. To see "
        "what the tests demonstrate, assess the development stage."
    )
    if result.consumer_risk is None:
        return text
    return (
        f"{text} Consumer's risk: a system just short of the requirement passes "
        f"{_share(result.consumer_risk)} of the time."
    )


def floor_note(result: Assessment) -> str:
    if result.floor is None or result.consumer_risk is None:
        return ""
    hazard = result._claim.hazard
    event = "the requirement passes" if result.met is not None else "this figure does as well"
    nominal = numbers.percent(float(1 - Decimal(repr(one_sided(result)))))
    return (
        f"The floor is an assumption that no test here supports: the tests alone show "
        f"{numbers.bound(math.exp(-hazard), -math.expm1(-hazard))}. Consumer's risk: a system just "
        f"short of {event} {_share(result.consumer_risk)} of the time, where a confidence bound "
        f"would allow {nominal}."
    )


def _share(risk: float) -> str:
    return f"up to {numbers.up(100 * risk, 3)}%"


def comparison(result: Assessment) -> list[str | Table]:
    if result.methods is None:
        return []
    side = "upper" if result.stage == "production" else "lower"
    verdicts = {True: "met", False: "not met", None: ""}
    if result.stage == "production":
        verdicts |= {True: "not refuted", False: "refuted"}
    headings = (
        "method",
        f"{side} bound",
        *(["upper bound"] if result._upper else []),
        "guarantee",
        "" if result.met is None else "verdict",
        "" if result.consumer_risk is None else "consumer's risk",
    )
    rows = [
        (
            name,
            claim(answer),
            *([_upper(answer)] if result._upper else []),
            LABELS[answer.guarantee],
            verdicts[answer.met],
            "" if answer.consumer_risk is None else _share(answer.consumer_risk),
        )
        for name, answer in result.methods.items()
    ]
    table = Table(headings, rows, "lrrll" if result._upper else "lrll")
    return [table, *_on_sequential(result), *left_out(result.not_applicable or {})]


def _on_sequential(result: Assessment) -> list[str]:
    """What a comparison needs to say of the sequential bound."""
    if METHODS[result.method].testing_on:
        return ["Only the sequential bound holds if the amount of testing depended on the results."]
    answers = (each for each in (result.methods or {}).values() if METHODS[each.method].testing_on)
    return [f"{answer.method}: " + warning for answer in answers for warning in answer.warnings]


def left_out(reasons: Mapping[str, str]) -> list[str]:
    """A line for each method that does not apply."""
    return [
        f"Left out: {reason}" if reason.startswith(name) else f"Left out: {name}. {reason}"
        for name, reason in reasons.items()
    ]


def basis(result: Assessment) -> str:
    sentences = [result.basis, _SEQUENTIAL if METHODS[result.method].testing_on else ""]
    if result.bracket is not None and result.bracket[0] != result.bracket[1]:
        low, high = map(numbers.bound, result.bracket)
        sentences.append(f"Rounding the failures down gives the bracket {low} to {high}.")
    if result._claim.if_granted == "proved" and result.searched_bound is not None:
        gap = 1 - result.searched_bound
        if (found := numbers.bound(result.searched_bound, gap)) > claim(result):
            sentences.append(f"It could be as high as {found}, which is the worst case found.")
    if result.numerical_error:
        sentences.append(f"The numerical error is about {numbers.up(result.numerical_error, 1)}.")
    if result.stage != "production" or result.guarantee == "assumed":
        sentences.append(caveats(result._claim))
    return joined(sentences)
