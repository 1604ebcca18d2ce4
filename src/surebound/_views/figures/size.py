"""A test of one item: its operating characteristic, and the chart of a sequential test."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._model import numbers
from surebound._planning.size import Sizing
from surebound._views.figures import canvas
from surebound._views.figures.canvas import BLUE, HIGHLIGHT, PALE_BLUE, PALE_RUST, POINT, RUST
from surebound._views.figures.scales import Scale, amounts, chance_of_passing, stated
from surebound._views.size import acceleration, summarise


@canvas.styled()
def draw(sizing: Sizing) -> Figure:
    """The chance of passing against the true reliability or MTBF, below any sequential chart."""
    headline = summarise(sizing).headline.removesuffix(".")
    if not (sizing.trials or sizing.exposure):
        return canvas.words(headline, "With no test, every item passes, however poor it is.")
    if sizing.decisions:
        figure = canvas.blank(5.2)
        chart, axes = figure.subplots(2, height_ratios=(5, 4))
        _sequential(chart, sizing)
        chart.set_title("Go on while the results lie between the lines", loc="left", size="medium")
        axes.set_title("How the test treats an item", loc="left", size="medium", pad=8)
        headline = headline.replace("the table decides", "the chart decides")
    else:
        figure, axes = canvas.one_plot()
    _characteristic(axes, sizing)
    return canvas.finished(figure, headline, _purpose(sizing))


def _purpose(sizing: Sizing) -> str:
    goal = f"a reliability of {stated(sizing.reliability or 0)}"
    if sizing.mtbf is not None:
        goal = f"an MTBF of {numbers.plain(sizing.mtbf)}"
    elif sizing.mission_time:
        goal += f" for a mission of {numbers.plain(sizing.mission_time)}"
    if sizing.floor:
        return f"For {goal}, from an assumed floor of {stated(sizing.floor)}."
    shape = (
        "" if sizing.shape is None else f", if the Weibull shape is {numbers.plain(sizing.shape)}"
    )
    if sizing.acceleration is not None:
        shape = (shape or ", if the failure rate is constant") + acceleration(sizing)
    return f"To show {goal} at {numbers.percent(sizing.confidence)} confidence{shape}."


def _characteristic(axes: Axes, sizing: Sizing) -> None:
    required = sizing.mtbf or sizing.reliability or 0
    good = sizing.good_mtbf or sizing.good_reliability
    marked = {required: sizing.consumer_risk}
    if good is not None and sizing.producer_risk is not None:
        marked[good] = 1 - sizing.producer_risk
    curve = dict(sorted(({c.value: c.passing for c in sizing._curve} | marked).items()))
    if sizing.mtbf is None:
        scale = Scale.even(1 - value for value in curve)
        place = {value: scale.at(1 - value) for value in curve}
        scale.mark(axes.xaxis, "True reliability", most=7)
    else:
        place = {value: value for value in curve}
        axes.set_xlim(0, 1.03 * max(curve))
        amounts(axes.xaxis, "True MTBF", most=6)
    axes.plot(list(place.values()), list(curve.values()), color=BLUE, clip_on=False)
    written = stated if sizing.mtbf is None else numbers.plain
    label = f"required, {written(required)}: consumer's risk {numbers.up(sizing.consumer_risk, 3)}"
    axes.plot(place[required], marked[required], label=label, **HIGHLIGHT)
    if good is not None and sizing.producer_risk is not None:
        label = f"good, {written(good)}: producer's risk {numbers.up(sizing.producer_risk, 3)}"
        axes.plot(place[good], marked[good], marker="o", color=BLUE, ms=9, label=label, **POINT)
    chance_of_passing(axes)


def _sequential(axes: Axes, sizing: Sizing) -> None:
    """The table of decisions itself, not Wald's lines: each count of failures is one band."""
    end, rows = sizing.trials or sizing.exposure or 0, sizing.decisions
    right = 1.2 * end
    edges = [y for row in rows for y in (row.failures - 0.5, row.failures + 0.5)]
    accept = [right if row.accept_at is None else row.accept_at for row in rows for _ in range(2)]
    reject = [row.reject_until or 0 for row in rows for _ in range(2)]
    # One failure more than the test allows always rejects, so that band runs to the edge.
    reject[-2:] = right, right
    top = edges[-1] + max(1, 0.1 * len(rows))
    accept, reject, edges = [*accept, right], [*reject, right], [*edges, top]
    axes.fill_betweenx(edges, accept, right, color=PALE_BLUE, linewidth=0, zorder=0)
    axes.fill_betweenx(edges, 0, reject, color=PALE_RUST, linewidth=0, zorder=0)
    axes.plot(accept[:-3], edges[:-3], color=BLUE, linewidth=1.4)
    first = max(sum(size == 0 for size in reject) - 1, 0)
    axes.plot(reject[first:-2], edges[first:-2], color=RUST, linewidth=1.4)
    axes.set(xlim=(0, right), ylim=(-0.5, top))
    style: dict[str, Any] = {"va": "center", "weight": "bold", "transform": axes.transAxes}
    axes.text(0.03, 0.92, "Reject", ha="left", color=RUST, **style)
    axes.text(0.98, 0.07, "Accept", ha="right", color=BLUE, **style)
    measure = "Exposure" if sizing.trials is None else "Units" if sizing.shape else "Trials"
    amounts(axes.xaxis, measure, whole=sizing.trials is not None, most=6)
    amounts(axes.yaxis, "Failures", whole=True, most=9)
