"""An audit of whole campaigns in words."""

from collections.abc import Mapping

from surebound._audit.records import Acceptance, Audit
from surebound._model import checks, numbers
from surebound._views.summary import Table

# With fewer campaigns, a standard error is too rough to condemn a method by, or to clear it.
_TO_CONDEMN, _TO_CLEAR = 10, 50


def verdict(found: Acceptance, confidence: float) -> str:
    if found.campaigns >= _TO_CONDEMN and found._exceeds(checks.complement(confidence)):
        return "too often"
    return "too few campaigns" if found.campaigns < _TO_CLEAR else "holds"


def share(value: float | None) -> str:
    return "-" if value is None else f"{numbers.up(100 * value, 3)}%"


def headline(result: Audit, accepted: Mapping[str, Acceptance]) -> str:
    shares = [
        f"{share(f.share)} of the time by {name}" for name, f in accepted.items() if f.by_round
    ]
    if not shares:
        return "No campaign could be played in the time allowed."
    allowed = numbers.percent(checks.complement(result.confidence))
    within = f"Within {numbers.counted(result.rounds or 0, 'round')}"
    finding = f"a system that falls short is accepted {' and '.join(shares)}"
    return f"{within}, {finding}; {allowed} allowed."


def parts(result: Audit, accepted: Mapping[str, Acceptance]) -> list[str | Table]:
    title = f"{result.title.rstrip('.')}. " if result.title else ""
    headings = ("method", "accepted at once", "in the end", "standard error", "campaigns", "")
    rows = [
        (
            name,
            share(found.by_round[0] if found.by_round else None),
            share(found.share),
            share(found.standard_error),
            f"{found.campaigns:,}",
            verdict(found, result.confidence),
        )
        for name, found in accepted.items()
    ]
    return [
        f"{title}Each campaign starts with no results. In each round it runs the tests that plan "
        "asks for, on a system just short of the requirement, and then assesses them. Simulated "
        f"with seed {result.seed}.",
        Table(headings, rows, "lrrrrl"),
    ]
