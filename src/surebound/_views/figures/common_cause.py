"""The lower bound against the beta factor."""

from matplotlib.figure import Figure

from surebound._analyses.beta_factor import BetaCurve
from surebound._model import numbers
from surebound._views.figures import canvas
from surebound._views.figures.canvas import BLUE, HIGHLIGHT
from surebound._views.figures.scales import Scale, amounts


@canvas.styled()
def bound_against_beta(curve: BetaCurve, reliability: float) -> Figure:
    """The bound at each beta factor, the requirement, and the last value that meets it."""
    gaps = [1 - bound for bound in curve.bounds.values()]
    scale = Scale.fitting([*gaps, 1 - reliability])
    figure, axes = canvas.one_plot()
    betas, heights = list(curve.bounds), scale.along(gaps)
    axes.plot(betas, heights, "o-", color=BLUE, markersize=3, clip_on=False, label="lower bound")
    scale.draw_requirement(axes, reliability)
    if (last := curve.holds_to) and curve.fails_at is not None:
        label, height = f"met up to {numbers.down(last, 3)}", scale.at(1 - curve.bounds[last])
        axes.plot(last, height, label=label, **HIGHLIGHT)
    axes.set_xlim(0, max(curve.bounds))
    amounts(axes.xaxis, "Beta factor β")
    scale.mark(axes.yaxis, "Reliability")
    return canvas.finished(figure, "The bound against a common cause")
