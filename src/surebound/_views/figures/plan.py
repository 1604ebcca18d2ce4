"""A system's plan among others: what they show and their chance of passing, against their cost."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._methods.problem import Floats
from surebound._planning.plan.result import Plan
from surebound._planning.plan.trade_offs import Point
from surebound._views import numbers
from surebound._views.figures import canvas
from surebound._views.figures.canvas import BLUE, PALE_BLUE, POINT, REQUIRED, RUST
from surebound._views.figures.scales import Scale, amounts, stated
from surebound._views.plan import summarise

_TICKS = (0, 0.25, 0.5, 0.75, 1)


@canvas.styled()
def draw(plan: Plan) -> Figure:
    """Plans of the same proportions or, for Pavlov and Tedeluri's method, their frontier."""
    headline = summarise(plan).headline.removesuffix(".")
    if not plan.cost:
        return canvas.words(headline, "There is no cost to weigh.", plan.title)
    others = plan._trade_offs()
    if others.volumes is not None and others.frontier is not None:
        return _frontier(plan, headline, others.volumes, others.frontier)
    chance = None if plan.producer_risk is None else 1 - plan.producer_risk
    own = Point(plan.cost, others.hazard, chance)
    points = sorted([*others.points, own], key=lambda point: point.cost)
    remark = (
        "The other plans have the same proportions, and need not be the cheapest for their aim."
    )
    figure = canvas.blank(2.7 if chance is None else 4.4)
    if chance is None:
        bottom = top = figure.add_subplot()
        remark += " Give expected to see the chance of passing."
    else:
        top, bottom = figure.subplots(2, sharex=True)
        _chances(bottom, points, own)
    _bounds(top, plan, points, own)
    bottom.set_xlim(0, 1.03 * points[-1].cost)
    amounts(bottom.xaxis, "Cost of the further tests", most=5)
    return canvas.finished(figure, headline, remark, plan.title)


def _bounds(axes: Axes, plan: Plan, points: list[Point], own: Point) -> None:
    required = 1 - plan.reliability
    gaps = [-math.expm1(-point.hazard) for point in points]
    # An untested system's bound of 0 would leave no room for the rest.
    scale = Scale.even([*(min(gap, 4 * required) for gap in gaps), required])
    label = "lower bound if no further test fails"
    axes.plot([p.cost for p in points], scale.along(gaps), "o-", color=BLUE, ms=3, label=label)
    axes.axhline(scale.at(required), label=f"{stated(plan.reliability)} required", **REQUIRED)
    place = scale.at(-math.expm1(-own.hazard))
    axes.plot(own.cost, place, marker="D", color=RUST, ms=8, label="this plan", **POINT)
    scale.mark(axes.yaxis, "Reliability shown", most=5)


def _chances(axes: Axes, points: list[Point], own: Point) -> None:
    costs, chances = [point.cost for point in points], [point.chance or 0 for point in points]
    axes.plot(costs, chances, "o-", color=BLUE, ms=3, clip_on=False)
    axes.plot(own.cost, own.chance or 0, marker="D", color=RUST, ms=8, **POINT)
    axes.set_yticks(_TICKS, [f"{tick:.0%}" for tick in _TICKS])
    axes.set(ylim=(0, 1), ylabel="Chance of passing, at least")


def _frontier(plan: Plan, headline: str, volumes: Floats, frontier: Floats) -> Figure:
    if not frontier.size:
        return canvas.words(headline, "With one kind of element there is no frontier.", plan.title)
    figure = canvas.blank(3.0)
    axes = figure.add_subplot()
    right, top = 2.4 * volumes[0], float(frontier[1].max())
    axes.fill_betweenx(frontier[1], frontier[0], right, color=PALE_BLUE, linewidth=0, zorder=0)
    axes.plot(*frontier, color=BLUE, label="the frontier: volumes beyond it suffice")
    label = f"this plan: V₁ = {numbers.down(volumes[0], 5)}, V₂ = {numbers.down(volumes[1], 5)}"
    axes.plot(*volumes, marker="D", color=RUST, ms=8, label=label, **POINT)
    axes.set(xlim=(0, right), ylim=(0, top))
    amounts(axes.xaxis, "V₁, the least exposure of a single element", most=6)
    amounts(axes.yaxis, "V₂, that of a duplicated one", most=6)
    return canvas.finished(figure, headline, plan.title)
