"""An audit in words."""

import math
from collections.abc import Mapping

from surebound._audit.records import Audit
from surebound._methods.coverage.records import Coverage
from surebound._model import numbers
from surebound._views import acceptance
from surebound._views.assessment import left_out
from surebound._views.summary import Summary, Table

_MOST_NAMED = 5
_LEAST_DRAWS = 200  # With fewer, even a coverage well short of the confidence could pass.


def summarise(result: Audit) -> Summary:
    if (accepted := result.accepted) is not None:
        truths = [(name, _state(found.at)) for name, found in accepted.items()]
        parts = [
            *acceptance.parts(result, accepted),
            *left_out(result.not_applicable),
            Table(("method", "true state"), truths, "ll"),
            "This is one state and one way of topping up: others may be accepted more often. A "
            "share is too high only if it is over three standard errors above what is allowed.",
        ]
        return Summary(acceptance.headline(result, accepted), [*parts, *result.notes])
    headings = ("method", "lowest coverage", "standard error", "true reliability", "states", "")
    rows = [coverage_row(name, found, result.confidence) for name, found in result.methods.items()]
    states = [(name, _state(found.at)) for name, found in result.methods.items() if found.at]
    return Summary(
        _headline(result),
        [
            _about(result),
            Table(headings, rows, "lrrrrl"),
            *left_out(result.not_applicable),
            Table(("method", "worst true state found"), states, "ll") if states else "",
            "A search can show that a method falls short, but not that it never does. A simulated "
            "coverage falls short only if it is over three standard errors below the confidence.",
            *result.notes,
        ],
    )


def _headline(result: Audit) -> str:
    level = f"{numbers.percent(result.confidence)} confidence"
    verdicts = {name: _verdict(found, result.confidence) for name, found in result.methods.items()}
    short = [name for name, verdict in verdicts.items() if verdict == "falls short"]
    kept = [name for name, verdict in verdicts.items() if verdict == "holds"]
    if not short and not kept:
        return "No coverage could be measured well enough in the time allowed."
    if not kept:
        return f"Short of {level}: {', '.join(short)}."
    rest = f" Short of it: {', '.join(short)}." if short else ""
    return f"Holding {level} at every state tried: {', '.join(kept)}.{rest}"


def _about(result: Audit) -> str:
    title = f"{result.title.rstrip('.')}. " if result.title else ""
    simulated = any(found.draws for found in result.methods.values())
    seed = f" Simulated with seed {result.seed}." if simulated else ""
    return (
        f"{title}Coverage is how often tests of these sizes give a bound at or below the true "
        f"reliability.{seed}"
    )


def coverage_row(name: str, found: Coverage, confidence: float) -> tuple[str, ...]:
    if found.lowest_coverage is None or found.true_reliability is None:
        return name, "-", "-", "-", "-", _verdict(found, confidence)
    return (
        name,
        f"{math.floor(found.lowest_coverage * 1e4 + 1e-9) / 1e4:.4f}",
        numbers.up(found.standard_error, 2) if found.standard_error else "exact sum",
        numbers.estimate(found.true_reliability),
        f"{found.states:,}",
        _verdict(found, confidence),
    )


def _verdict(found: Coverage, confidence: float) -> str:
    if found._falls_short(confidence):
        return "falls short"
    if found.lowest_coverage is None:
        return "not measured"
    return "too few draws" if 0 < found.draws < _LEAST_DRAWS else "holds"


def _state(at: Mapping[str, float]) -> str:
    """The components' reliabilities, or where they are many, the lowest."""
    values = list(at.items())
    if len(values) <= _MOST_NAMED:
        return ", ".join(f"{name} {numbers.estimate(value)}" for name, value in values)
    lowest = sorted(values, key=lambda item: item[1])[: _MOST_NAMED - 1]
    named = ", ".join(f"{name} {numbers.estimate(value)}" for name, value in lowest)
    return f"{named}, and {len(values) - len(lowest):,} more that are no worse"
