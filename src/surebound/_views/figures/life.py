"""The lower bound against the length of the mission."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._bounds.life import Life
from surebound._views import numbers
from surebound._views.assessment import LABELS
from surebound._views.figures import canvas
from surebound._views.figures.canvas import BLUE, GREY, POINT, REQUIRED, RUST
from surebound._views.figures.scales import Scale, amounts, stated

_FARTHEST = 4.5  # In guaranteed lives. The search may have looked much further.


@canvas.styled()
def bound_against_time(life: Life) -> Figure:
    """The bound at each length of mission that was worked out, and the guaranteed life."""
    length = "unlimited" if math.isinf(life.life) else numbers.down(life.life)
    title = f"The guaranteed life is {length}"
    method = "" if life.method == "exact" else f"{life.method}, "
    level = (
        f" with {numbers.percent(life.confidence)} confidence ({method}{LABELS[life.guarantee]})"
    )
    level = " (exact)" if life.proved_confidence == 1 else level
    claim = f"At reliability {stated(life.reliability)}{level}."
    points = _points(life)
    figure = canvas.blank(2.7 if points else 0.9)
    axes = figure.add_subplot()
    if points:
        _curve(axes, life, points)
    else:
        canvas.say(axes, life.basis)
    return canvas.finished(figure, title, claim, life.title)


def _points(life: Life) -> list[tuple[float, float]]:
    points = [(length, bound) for length, bound in life._curve if math.isfinite(length)]
    if 0 < life.life < math.inf:
        points = [point for point in points if point[0] <= _FARTHEST * life.life]
    return points if any(length for length, _ in points) else []


def _curve(axes: Axes, life: Life, points: list[tuple[float, float]]) -> None:
    lengths, gaps = [length for length, _ in points], [1 - bound for _, bound in points]
    scale = Scale.even([*gaps, 1 - life.reliability, 0])
    required = scale.at(1 - life.reliability)
    # Only the life itself goes to the proof.
    label = "lower bound, as searched" if life.method == "exact" else "lower bound"
    axes.plot(lengths, scale.along(gaps), "o-", color=BLUE, markersize=3, label=label)
    axes.axhline(required, label=f"{stated(life.reliability)} required", **REQUIRED)
    end = max(lengths)
    if 0 < life.life < math.inf:
        end = max(end, life.life)
        axes.plot([life.life] * 2, [scale.at(scale.widest), required], color=RUST, linewidth=1)
        label = f"guaranteed life {numbers.down(life.life)}"
        axes.plot(life.life, required, marker="D", color=RUST, ms=8, label=label, **POINT)
    if (mission := life.mission_time) is not None:
        near = mission <= 2 * end
        end = max(end, mission) if near else end
        label = f"mission time {numbers.plain(mission)}{'' if near else ', off the scale'}"
        axes.axvline(mission, color=GREY, linewidth=1, linestyle=(0, (6, 3)), label=label)
    axes.set_xlim(0, 1.04 * end)
    amounts(axes.xaxis, "Length of the mission", most=6)
    scale.mark(axes.yaxis, "Reliability")
