"""The Weibull probability plot of one component."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._analyses.components import ComponentResult
from surebound._analyses.probability_plot import ProbabilityPlot, has_plot, probability_plot
from surebound._model import checks, numbers
from surebound._model.errors import InputError
from surebound._model.evidence import TimeOnTest
from surebound._model.wear import FIT
from surebound._views.figures import canvas
from surebound._views.figures.canvas import BLUE, GREY, INK, PALE_BLUE, POINT, RUST
from surebound._views.figures.scales import log_amounts

_MOST_POINTS = 300
_FARTHEST = 100  # How many times beyond the results the axis may go, to show the mission.
_PERCENTAGES = (*(10.0**power for power in range(-12, 2)), 50, 90, 99.9)
_FINER = (0.02, 0.05, 0.2, 0.5, 2, 5, 20, 30, 70, 99)


def of_result(result: ComponentResult) -> Figure:
    """What `ComponentResult.plot` gives."""
    name, part, confidence, mission = result._subject
    if not isinstance(part, TimeOnTest) or not has_plot(part):
        raise InputError(
            f"a probability plot needs a failure of {name}, and the age at every one",
            "Add failure_times, or give a table with a row a unit or an inspection.",
        )
    return draw(name, part, confidence, mission)


@canvas.styled()
def draw(name: str, part: TimeOnTest, confidence: float, mission_time: float | None) -> Figure:
    """The share failed against age, on scales that make a Weibull law a straight line."""
    plot, alpha = probability_plot(part), checks.complement(confidence)
    factor, mission = part.acceleration, part.operating_time or mission_time
    seen = [plot.ages.min(), plot.ages.max(), plot.suspensions.max(initial=plot.ages.max())]
    is_near = bool(mission and seen[0] / _FARTHEST < mission / factor < max(seen) * _FARTHEST)
    if mission and is_near:
        seen.append(mission / factor)
    ages = np.geomspace(min(seen) / 1.5, max(seen) * 1.3, 60)
    figure = canvas.blank(3.1)
    axes = figure.add_subplot(xscale="log", xlim=(ages[0] * factor, ages[-1] * factor))
    _results(axes, plot, factor)
    heights = [*plot.log_hazards, *(plot.log_rate + np.log(seen))]
    if plot.fit:
        fitted = [plot.fit.log_hazard(age) for age in ages]
        axes.plot(ages * factor, fitted, color=BLUE, label="Weibull fit")
        band = f"its {numbers.percent(confidence)} bounds"
        lower, upper = plot.fit.band(ages, alpha)
        axes.fill_between(ages * factor, lower, upper, color=PALE_BLUE, zorder=0, label=band)
        heights += list(np.interp(np.log(seen), np.log(ages), upper))
    constant = plot.log_rate + np.log(ages)
    axes.plot(ages * factor, constant, color=RUST, lw=1.4, dashes=(4, 2), label="constant rate")
    if mission:
        label = f"mission {mission:,.6g}{'' if is_near else ', off the scale'}"
        axes.axvline(mission, color=INK, linewidth=1, linestyle=(0, (1, 2)), label=label)
    _shares(axes, plot, heights)
    log_amounts(axes.xaxis, "Age" if factor == 1 else f"Age in service ({factor:g} × that on test)")
    return canvas.finished(figure, *_heading(name, part, plot, confidence))


def _results(axes: Axes, plot: ProbabilityPlot, factor: float) -> None:
    # Among many points, the first ones stand furthest apart.
    shown = np.unique(np.geomspace(1, len(plot.ages), _MOST_POINTS).round().astype(int)) - 1
    shown = shown if len(plot.ages) > _MOST_POINTS else np.arange(len(plot.ages))
    style: dict[str, Any] = POINT | {"ms": 6} if len(shown) <= 40 else POINT | {"ms": 3, "mew": 0}
    points = plot.ages[shown] * factor, plot.log_hazards[shown]
    axes.plot(*points, marker="o", color=INK, label="failures", **style)
    if len(plot.suspensions):
        marks = np.exp(np.unique(np.log(plot.suspensions * factor).round(2)))
        along = axes.get_xaxis_transform()
        axes.plot(
            marks, [0.025] * len(marks), "|", color=GREY, transform=along, label="suspensions"
        )


def _shares(axes: Axes, plot: ProbabilityPlot, heights: list[float]) -> None:
    """Ticks in percent: the round ones first, then any others that have room."""
    bottom = max(min(heights), plot.log_hazards[0] - 5) - 1
    top = max(min(max(heights) + 0.4, 2.1), plot.log_hazards[-1] + 0.2)
    ticks: dict[float, str] = {}
    for percent in (*reversed(_PERCENTAGES), *_FINER):
        height = math.log(-math.log1p(-percent / 100))
        if bottom <= height <= top and all(abs(height - t) > (top - bottom) / 13 for t in ticks):
            ticks[height] = f"{percent:.12f}".rstrip("0").rstrip(".") + "%"
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set(ylim=(bottom, top), ylabel="Share failed (Weibull scale)")


def _heading(name: str, part: TimeOnTest, plot: ProbabilityPlot, confidence: float) -> list[str]:
    failures = numbers.counted(part.failures or 0, "failure")
    if plot.fit is None:
        return [f"The ages of {name}", f"No Weibull shape can be fitted to its {failures}."]
    low, high = plot.fit.shape_interval(checks.complement(confidence))
    span = f"{low:.3g} or more" if math.isinf(high) else f"{low:.3g} to {high:.3g}"
    use = "" if part.shape == FIT else " The fit has no part in the answer."
    return [
        f"The fitted Weibull shape of {name} is {plot.fit.shape:.3g}",
        f"From {failures}, with the {numbers.percent(confidence)} interval {span}. Each edge of "
        f"the band is a one-sided bound, and is approximate.{use}",
    ]
