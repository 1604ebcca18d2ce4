"""What the test results show: of each component, and of the system at other confidences."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._analyses.assessment import Assessment
from surebound._analyses.components import ComponentResult
from surebound._model import numbers
from surebound._model.errors import InputError
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._views.assessment import one_sided
from surebound._views.figures import canvas, lettering
from surebound._views.figures.canvas import BLUE, GREY, HIGHLIGHT, INK, POINT, RUST
from surebound._views.figures.history import bound_against_rows
from surebound._views.figures.lettering import SMALL
from surebound._views.figures.posterior import density
from surebound._views.figures.scales import Scale

_MOST_ROWS = 20
_ROWS_WHEN_TOO_MANY = 15
_NAME_WIDTH = 1.65
_BAR: dict[str, Any] = {"solid_capstyle": "butt"}
_ESTIMATE: dict[str, Any] = POINT | {"color": "white", "markeredgecolor": INK, "mew": 1.2}


def draw(assessment: Assessment) -> Figure:
    """What `Assessment.plot` gives."""
    if assessment.mtbf_bound is not None:
        raise InputError("a bound on the MTBF has no figure", "Give a mission time.")
    if (history := assessment._history) is not None:
        course = history.course(assessment._claim.figure, Deadline(DEFAULT_TIME_LIMIT))
        return bound_against_rows(assessment, course)
    if assessment._posterior is None:
        return intervals(assessment)
    return density(assessment, parts=True)


@canvas.styled()
def intervals(assessment: Assessment) -> Figure:
    """Each component's own interval, from its lower bound up to 1, the weakest first."""
    components = assessment.components
    limiting = set(assessment._limiting_names)
    names, rest = _chosen_rows(assessment, limiting)
    labels = [lettering.wrapped(n, _NAME_WIDTH, lines=2, bold=n in limiting) for n in names]
    bounds = [_bound(components[name]) for name in names]
    gaps = [gap for name in names for gap in _gaps(components[name])]
    others = [components[name]._unreliability_bound for name in rest]
    scale = Scale.fitting([*gaps, *others, 0])
    pitch = 0.36 if any("\n" in label for label in labels) else 0.25
    rows = len(names) + 1 if rest else len(names)
    figure, axes = canvas.one_plot(0.75 + pitch * rows)
    for row, name in enumerate(names):
        _interval(axes, scale, row, components[name], name in limiting)
    if rest:
        places = sorted({round(place, 12) for place in scale.along(others)})
        axes.plot(places, [len(names)] * len(places), "|", color=GREY, markersize=9, clip_on=False)
        labels.append(f"{len(rest):,} others")
        bounds.append(f"≥ {numbers.bound(1 - max(others), max(others))}")
    _rows(axes, labels, bounds, [name in limiting for name in names])
    scale.mark(axes.xaxis, "Reliability", most=5)
    level = numbers.percent(one_sided(assessment))
    remark = f"Each bar runs from the lower bound, at {level} confidence, up to 1."
    if all(component.failures is None for component in components.values()):
        remark = "Every reliability is stated, so none has an interval."
    if rest:
        remark += " The last row has a stroke for each of the others."
    return canvas.finished(figure, "Each component on its own", remark)


def _chosen_rows(assessment: Assessment, limiting: set[str]) -> tuple[list[str], list[str]]:
    """The names that get a row, weakest first, and the rest."""
    components = assessment.components
    weakest = sorted(components, key=lambda name: -components[name]._unreliability_bound)
    if len(weakest) <= _MOST_ROWS:
        return weakest, []
    by_priority = sorted(weakest, key=lambda n: (n not in limiting, not components[n]._relevant))
    kept = set(by_priority[:_ROWS_WHEN_TOO_MANY])
    return [n for n in weakest if n in kept], [n for n in weakest if n not in kept]


def _gaps(component: ComponentResult) -> list[float]:
    estimate = [] if component.estimate is None else [component._unreliability]
    return [component._unreliability_bound, *estimate]


def _bound(component: ComponentResult) -> str:
    if component.estimate is None and not component.exposure:
        return "untested"
    return numbers.bound(component.lower_bound or 0.0, component._unreliability_bound)


def _interval(axes: Axes, scale: Scale, row: int, part: ComponentResult, limiting: bool) -> None:
    low = scale.at(part._unreliability_bound)
    if part.failures is None:
        axes.plot(low, row, marker="D", color=GREY, label="stated value", **POINT)
        return
    ends = [low, scale.at(0)]
    if limiting:
        label = "holds the system's bound down"
        axes.plot(ends, [row, row], color=RUST, label=label, linewidth=7, **_BAR)
    else:
        axes.plot(ends, [row, row], color=BLUE, label="interval", linewidth=2.5, **_BAR)
    if part.estimate is not None:
        axes.plot(scale.at(part._unreliability), row, marker="o", label="estimate", **_ESTIMATE)


def _rows(axes: Axes, labels: list[str], bounds: list[str], bold: list[bool]) -> None:
    """Names on the left and bounds on the right."""
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    weights = [*bold, False]
    indent = max(
        lettering.inches(line, bold=weight)
        for label, weight in zip(labels, weights, strict=False)
        for line in label.split("\n")
    )
    place: dict[str, Any] = {
        "xycoords": ("axes fraction", "data"),
        "textcoords": "offset points",
        "va": "center",
    }
    for row, (label, bound) in enumerate(zip(labels, bounds, strict=True)):
        weight = "bold" if weights[row] else "normal"
        axes.annotate(label, (0, row), (-72 * indent - 10, 0), weight=weight, **place)
        axes.annotate(bound, (1, row), (10, 0), size=SMALL, weight=weight, **place)
        axes.axhline(row, color=canvas.WASH, linewidth=0.8, zorder=0)
    axes.annotate(
        "bound", (1, 1), (10, 1), "axes fraction", "offset points", size=SMALL, color=GREY
    )


@canvas.styled()
def bound_against_confidence(
    confidences: Sequence[float],
    bounds: Sequence[float],
    *,
    reliability: float | None,
    confidence: float,
) -> Figure:
    """The lower bound at each confidence, with the requirement and the study's own confidence."""
    points = sorted(zip(confidences, bounds, strict=True))
    across = Scale.fitting(1 - level for level in (*confidences, confidence))
    required = [] if reliability is None else [reliability]
    up = Scale.fitting([1 - value for value in (*bounds, *required)] or [0.0, 1.0])
    figure, axes = canvas.one_plot()
    xs, ys = across.along(1 - c for c, _ in points), up.along(1 - b for _, b in points)
    axes.plot(xs, ys, "o-", color=BLUE, markersize=4, clip_on=False, label="lower bound")
    up.draw_requirement(axes, reliability)
    own = across.at(1 - confidence)
    axes.axvline(own, color=GREY, linewidth=0.8, zorder=1.7)
    for level, bound in points:
        if level == confidence:
            label = f"{numbers.bound(bound)} at {numbers.percent(confidence)}"
            axes.plot(own, up.at(1 - bound), label=label, **HIGHLIGHT)
    across.mark(axes.xaxis, percent=True, most=7)
    axes.set_xlabel("Confidence")
    up.mark(axes.yaxis, "Reliability")
    return canvas.finished(figure, "The bound against confidence")
