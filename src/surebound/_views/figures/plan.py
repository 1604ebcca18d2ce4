"""A system's plan among others: what they show and their chance of passing, against their cost."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._model import numbers
from surebound._planning.plan.result import Plan
from surebound._planning.plan.trade_offs import Points
from surebound._proof.arrays import Floats
from surebound._views.figures import canvas
from surebound._views.figures.canvas import BLUE, HIGHLIGHT, PALE_BLUE
from surebound._views.figures.scales import Scale, amounts, chance_of_passing
from surebound._views.plan import summarise


@canvas.styled()
def draw(plan: Plan) -> Figure:
    """Plans for other aims or, for Pavlov and Tedeluri's method, their frontier."""
    headline = summarise(plan).headline.removesuffix(".")
    if not plan.cost:
        return canvas.words(headline, "There is no cost to weigh.", plan.title)
    others = plan._trade_offs()
    if others.volumes is not None and others.frontier is not None:
        return _frontier(plan, headline, others.volumes, others.frontier)
    remark = "Each dot is another plan that is proved to pass, found with less effort."
    if plan.producer_risk is None:
        figure, top = canvas.one_plot()
        remark += " Give expected to see the chance of passing."
    else:
        figure = canvas.blank(4.9)
        top, bottom = figure.subplots(2)
        _curve(bottom, (plan.cost, 1 - plan.producer_risk), others.chances)
        chance_of_passing(bottom)
    _bounds(top, plan, others.hazards)
    return canvas.finished(figure, headline, remark, plan.title)


def _bounds(axes: Axes, plan: Plan, others: Points) -> None:
    own, *gaps = (-math.expm1(-h) for h in (plan._claim.figure, *(h for _, h in others)))
    scale = Scale.even([own, *gaps, 1 - plan.reliability])
    points = [(cost, scale.at(gap)) for (cost, _), gap in zip(others, gaps, strict=True)]
    _curve(axes, (plan.cost, scale.at(own)), points, "this plan")
    scale.draw_requirement(axes, plan.reliability)
    scale.mark(axes.yaxis, "Reliability shown", most=5)


def _curve(
    axes: Axes, own: tuple[float, float], others: Sequence[tuple[float, float]], label: str = ""
) -> None:
    """The plans that no cheaper one matches, and the plan itself."""
    every = sorted([own, *others], key=lambda point: (point[0], -point[1]))
    best = [p for i, p in enumerate(every) if all(p[1] > cheaper[1] for cheaper in every[:i])]
    axes.plot(*zip(*best, strict=True), "o-", color=BLUE, ms=4, clip_on=False)
    axes.plot(*own, label=label, **HIGHLIGHT)
    axes.set_xlim(0, 1.04 * max(best[-1][0], own[0]))
    amounts(axes.xaxis, "Cost of the further tests", most=5)


def _frontier(plan: Plan, headline: str, volumes: Floats, frontier: Floats) -> Figure:
    if not frontier.size:
        return canvas.words(headline, "With one kind of element there is no frontier.", plan.title)
    figure, axes = canvas.one_plot(3.0)
    right, top = 2.4 * volumes[0], float(frontier[1].max())
    axes.fill_betweenx(frontier[1], frontier[0], right, color=PALE_BLUE, linewidth=0, zorder=0)
    axes.plot(*frontier, color=BLUE, label="the frontier: volumes beyond it suffice")
    label = f"this plan: V₁ = {numbers.down(volumes[0], 5)}, V₂ = {numbers.down(volumes[1], 5)}"
    axes.plot(*volumes, label=label, **HIGHLIGHT)
    axes.set(xlim=(0, right), ylim=(0, top))
    amounts(axes.xaxis, "V₁, the least exposure of a single element", most=6)
    amounts(axes.yaxis, "V₂, that of a duplicated one", most=6)
    return canvas.finished(figure, headline, plan.title)
