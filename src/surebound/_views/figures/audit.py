"""Each method's coverage against the true reliability."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._analyses.audit.records import Audit, Coverage
from surebound._views import numbers
from surebound._views.audit import coverage_row
from surebound._views.figures import canvas, lettering
from surebound._views.figures.canvas import BLUE, GREY, POINT, REQUIRED, RUST
from surebound._views.figures.lettering import SMALL
from surebound._views.figures.scales import Scale

_TITLE = "How often each method's bound holds"


@canvas.styled()
def coverage(audit: Audit) -> Figure:
    """A panel for each method, all on the same scales, so that no line hides another."""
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
        axes.plot(*place, marker="D", color=RUST, markersize=8, label="worst case", **POINT)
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
