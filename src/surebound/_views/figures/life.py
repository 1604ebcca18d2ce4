"""The lower bound against the length of the mission."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._analyses.life import Life
from surebound._model import numbers
from surebound._views.figures import canvas
from surebound._views.figures.canvas import BLUE, GREY, HIGHLIGHT, RUST
from surebound._views.figures.scales import Scale, amounts, stated
from surebound._views.life import claimed, standing

_FARTHEST = 4.5  # In guaranteed lives. The search may have looked much further.


@canvas.styled()
def bound_against_time(life: Life) -> Figure:
    """The bound at each length of mission that was worked out, and the guaranteed life."""
    title = f"The guaranteed life is {claimed(life)}"
    claim = f"At reliability {stated(life.reliability)} {standing(life)}."
    points = _points(life)
    if not points:
        return canvas.words(title, claim, life.basis, life.title)
    figure, axes = canvas.one_plot()
    _curve(axes, life, points)
    if any(length > life.life and bound > life.reliability for length, bound in points):
        claim += " The bound can rise again, so the life ends where it first falls short."
    return canvas.finished(figure, title, claim, life.title)


def _points(life: Life) -> list[tuple[float, float]]:
    points = [(length, bound) for length, bound in life._curve if math.isfinite(length)]
    if 0 < life.life < math.inf:
        near = [point for point in points if point[0] <= _FARTHEST * life.life]
        # A search that went straight to the answer leaves too little near it to make a curve.
        if near and near[-1][0] > 1.5 * near[0][0]:
            return near
    return points if any(length for length, _ in points) else []


def _curve(axes: Axes, life: Life, points: list[tuple[float, float]]) -> None:
    lengths, gaps = [length for length, _ in points], [1 - bound for _, bound in points]
    wide = 0 < 30 * life.life < max(lengths) and min(lengths) > 0
    held = [*gaps, 1 - life.reliability]
    scale = Scale.fitting(held) if wide else Scale.even([*held, 0])
    required = scale.at(1 - life.reliability)
    axes.plot(lengths, scale.along(gaps), "o-", color=BLUE, markersize=3, label="lower bound")
    scale.draw_requirement(axes, life.reliability)
    end = max(lengths)
    if 0 < life.life < math.inf:
        end = max(end, life.life)
        axes.plot([life.life] * 2, [scale.at(scale.widest), required], color=RUST, linewidth=1)
        label = f"guaranteed life {claimed(life)}"
        axes.plot(life.life, required, label=label, **HIGHLIGHT)
    if (mission := life.mission_time) is not None:
        near = mission <= 2 * end
        end = max(end, mission) if near else end
        label = f"mission time {numbers.plain(mission)}{'' if near else ', off the scale'}"
        axes.axvline(mission, color=GREY, linewidth=1, linestyle=(0, (6, 3)), label=label)
    if wide:
        axes.set(xscale="log", xlim=(min(*lengths, life.life) / 2, 2 * end))
    else:
        axes.set_xlim(0, 1.04 * end)
    amounts(axes.xaxis, f"Length of the mission{' (log scale)' if wide else ''}", most=6)
    scale.mark(axes.yaxis, "Reliability")
