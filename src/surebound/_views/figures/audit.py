"""Each method's coverage against the true reliability, or its acceptances round by round."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._audit.records import Acceptance, Audit
from surebound._methods.coverage.records import Coverage
from surebound._methods.table import METHODS
from surebound._model import checks, numbers
from surebound._views import acceptance
from surebound._views.audit import coverage_row
from surebound._views.figures import canvas, lettering
from surebound._views.figures.canvas import BLUE, GREY, HIGHLIGHT, POINT, REQUIRED, RUST
from surebound._views.figures.lettering import SMALL
from surebound._views.figures.scales import Scale, amounts

_TITLE = "How often each method's bound holds"


@canvas.styled()
def coverage(audit: Audit) -> Figure:
    """A panel for each method, all on the same scales, so that no line hides another."""
    if audit.accepted is not None:
        return _by_round(audit, audit.accepted)
    points = [point for found in audit.methods.values() for point in _points(found)]
    if not points:
        return canvas.words(_TITLE, "No coverage could be measured in the time allowed.")
    count = len(audit.methods)
    figure = canvas.blank(0.5 + count * {1: 2.3, 2: 1.5}.get(count, 1.05))
    panels = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
    across = Scale.fitting(1 - reliability for reliability, _ in points)
    up = Scale.even([0, 1 - audit.confidence, *(1 - share for _, share in points)])
    for axes, (name, found) in zip(panels, audit.methods.items(), strict=True):
        _panel(axes, found, audit.confidence, across, up)
        _heading(axes, name, found, audit.confidence)
        up.mark(axes.yaxis, most=6 if count == 1 else 4, percent=True)
    across.mark(panels[-1].xaxis, "True reliability of the system", most=7)
    remark = "Coverage is how often tests of these sizes give a bound at or below the truth."
    if any(found.draws for found in audit.methods.values()):
        remark += " Simulated dots lie a little low. ± is the worst case's standard error."
    return canvas.finished(figure, _TITLE, remark, audit.title)


def _by_round(audit: Audit, accepted: Mapping[str, Acceptance]) -> Figure:
    title = "How often a system that falls short is accepted"
    played = {name: found for name, found in accepted.items() if found.by_round}
    if not played:
        return canvas.words(title, "No campaign could be played in the time allowed.")
    figure, axes = canvas.one_plot()
    for name, found in played.items():
        colour, marker = (BLUE, "o") if METHODS[name].testing_on else (RUST, "s")
        error = acceptance.share(found.standard_error)
        label = f"{name}: {acceptance.share(found.share)} ± {error}"
        rounds = range(1, len(found.by_round) + 1)
        axes.plot(rounds, found.by_round, marker=marker, color=colour, markersize=5, label=label)
    alpha = checks.complement(audit.confidence)
    axes.axhline(alpha, label=f"{numbers.percent(alpha)} allowed", **REQUIRED)
    highest = max(alpha, *(found.by_round[-1] for found in played.values()))
    Scale.even([1, 1 - highest]).mark(axes.yaxis, "Accepted so far", percent=True)
    axes.set_xlim(0.5, (audit.rounds or 1) + 0.5)
    amounts(axes.xaxis, "Round of tests", whole=True, most=10)
    remark = "Each round runs the tests that plan asks for. ± is the standard error."
    return canvas.finished(figure, title, remark, audit.title)


def _worst(found: Coverage) -> list[tuple[float, float]]:
    if found.true_reliability is None or found.lowest_coverage is None:
        return []
    return [(found.true_reliability, found.lowest_coverage)]


def _points(found: Coverage) -> list[tuple[float, float]]:
    return [*found._curve, *_worst(found)]


def _panel(axes: Axes, found: Coverage, confidence: float, across: Scale, up: Scale) -> None:
    # Coverage jumps as the truth moves, so a line between the dots would claim too much.
    xs, ys = across.along(1 - r for r, _ in found._curve), up.along(1 - c for _, c in found._curve)
    axes.plot(xs, ys, marker="o", color=BLUE, markersize=5, label="lowest found there", **POINT)
    for reliability, share in _worst(found):
        place = across.at(1 - reliability), up.at(1 - share)
        axes.plot(*place, label="worst case", **HIGHLIGHT)
    axes.axhline(up.at(1 - confidence), label=f"{numbers.percent(confidence)} promised", **REQUIRED)


def _heading(axes: Axes, name: str, found: Coverage, confidence: float) -> None:
    # The table's own figure and words.
    _, lowest, *_, verdict = coverage_row(name, found, confidence)
    if found.standard_error:
        lowest += f" ± {numbers.up(found.standard_error, 2)}"
    outcome = verdict if found.lowest_coverage is None else f"lowest {lowest}: {verdict}"
    colour = RUST if found._falls_short(confidence) else GREY
    axes.set_title(name, loc="left", size=lettering.SIZE, weight="bold", pad=6)
    axes.set_title(outcome, loc="right", size=SMALL, color=colour, pad=6)
