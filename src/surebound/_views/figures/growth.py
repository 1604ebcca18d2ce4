"""The stages of a development, their growth curves and the floor."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._model import numbers
from surebound._planning.growth import Growth, Stage, TimedStage
from surebound._views.figures import canvas, lettering
from surebound._views.figures.canvas import BLUE, GREY, INK, PLOT_WIDTH, POINT, RUST
from surebound._views.figures.lettering import SMALL
from surebound._views.figures.scales import Scale, log_amounts

_NARROWEST_NAME = 0.8  # Inches. Where names would get less, only some of the stages are named.


@canvas.styled()
def curves(growth: Growth) -> Figure:
    """Each stage's share of successes, the two fitted curves, and the floor for the last stage."""
    if growth.floor is None:
        return _against_time(growth, growth.mtbf_floor or 0.0)
    stages = [stage for stage in growth.stages if isinstance(stage, Stage)]
    own, isotonic, fitted = (
        {k: 1 - value for k, value in enumerate(values) if value is not None}
        for values in zip(*((s.estimate, s.isotonic, s.lloyd_lipow) for s in stages), strict=True)
    )
    scale = Scale.even([*own.values(), *fitted.values(), 1 - growth.floor])
    figure, axes = canvas.one_plot(2.9)
    dot = 7 if len(own) <= 40 else 4
    heights = scale.along(own.values())
    axes.plot(list(own), heights, marker="o", ms=dot, color=INK, label="each stage alone", **POINT)
    if len(isotonic) > 1:
        heights = scale.along(isotonic.values())
        axes.step(list(isotonic), heights, where="mid", color=BLUE, label="isotonic", clip_on=False)
    if fitted:
        heights = scale.along(fitted.values())
        axes.plot(list(fitted), heights, color=GREY, dashes=(3, 2), label="Lloyd–Lipow")
    floor, last = numbers.bound(growth.floor), len(growth.stages) - 1
    height = scale.at(1 - growth.floor)
    axes.plot(last, height, marker="^", color=RUST, markersize=10, label=f"floor {floor}", **POINT)
    scale.mark(axes.yaxis, "Reliability", most=7)
    _stages(axes, [stage.name for stage in growth.stages])
    title = f"The last stage's floor is {floor}"
    level = numbers.percent(growth.confidence)
    remark = f"At {level} confidence, if reliability never fell. The rest are estimates."
    return canvas.finished(figure, title, remark)


def _against_time(growth: Growth, floor: float) -> Figure:
    """The MTBF against the total time, on logarithmic scales that make Crow's curve straight."""
    stages = [stage for stage in growth.stages if isinstance(stage, TimedStage)]
    ends, failures = np.cumsum([(s.exposure, s.failures) for s in stages], axis=0).T
    title = f"The floor of the present MTBF is {numbers.down(floor)}"
    remark = f"At {numbers.percent(growth.confidence)} confidence, if the failure rate never rose."
    if not failures[-1]:
        return canvas.words(title, remark, "With no failure there is no curve.")
    times, so_far, end = ends[failures > 0], failures[failures > 0], ends[-1]
    shown = np.unique(np.geomspace(1, len(times), 1000).round().astype(int)) - 1
    figure = canvas.blank(2.9)
    axes = figure.add_subplot(xscale="log", yscale="log")
    style = POINT if len(times) <= 40 else POINT | {"ms": 3, "mew": 0}
    means = times[shown] / so_far[shown]
    axes.plot(times[shown], means, marker="o", color=INK, label="MTBF so far", **style)
    if fit := growth.crow_amsaa:
        span = np.array([min(times[0], end / 2), end])
        # The exponent is limited so that an absurd fit still makes a picture.
        rise = np.exp(np.clip((1 - fit.shape) * np.log(span / end), -30, 30))
        label = f"Crow–AMSAA, shape {fit.shape:.3g}"
        axes.plot(span, end / failures[-1] * rise, color=GREY, dashes=(3, 2), label=label)
        label = f"present MTBF, now {numbers.down(fit.mtbf)}"
        axes.plot(span, fit.mtbf * rise, color=BLUE, label=label)
    label = f"floor {numbers.down(floor)}"
    axes.plot(end, floor, marker="^", color=RUST, markersize=10, label=label, **POINT)
    axes.set_xlim(min(times[0], end / 2) / 1.2, end * 1.2)
    axes.margins(y=0.1)
    axes.autoscale_view(scalex=False)
    log_amounts(axes.xaxis, "Total time on test")
    log_amounts(axes.yaxis, "MTBF")
    return canvas.finished(figure, title, f"{remark} The rest are estimates.")


def _stages(axes: Axes, names: list[str]) -> None:
    needed = min(max(lettering.inches(name, SMALL) for name in names) + 0.1, _NARROWEST_NAME)
    stride = math.ceil(len(names) * needed / PLOT_WIDTH)
    named = range((len(names) - 1) % stride, len(names), stride)  # The last is always named.
    room = PLOT_WIDTH * stride / len(names) - 0.08
    axes.set_xticks(named, [lettering.wrapped(names[k], room, SMALL, lines=3) for k in named])
    margin = max(0.5, 0.02 * len(names))
    axes.set(xlim=(-margin, len(names) - 1 + margin), xlabel="Stage")
    axes.grid(False, axis="x")
