"""Each parameter's bound run by run, through the log and along the plan."""

from collections.abc import Sequence
from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound._model import numbers
from surebound._planning.programme.growth import Step
from surebound._planning.programme.result import ProgrammePlan
from surebound._views.figures import canvas, lettering
from surebound._views.figures.canvas import BLUE, GREY, INK, POINT, REQUIRED, RULE, RUST, WASH
from surebound._views.figures.lettering import SMALL
from surebound._views.figures.scales import Scale, amounts, stated

_MOST_PANELS = 9  # As many as fit a page of A4.
_TALLEST, _STRIP = 7.4, 0.24  # Inches: all the panels together, and the strip of test types.
_STRETCHED_ABOVE = 0.9  # On an even axis, all that happens near 0.99 would be lost in one line.


@canvas.styled()
def growth(plan: ProgrammePlan) -> Figure:
    """A panel for each parameter, over a strip that names the type of each run."""
    steps, names = plan._growth, _shown(plan)
    panel = {1: 2.4, 2: 1.5}.get(len(names), min(1.2, _TALLEST / len(names)))
    figure = canvas.blank(panel * len(names) + _STRIP + 0.5)
    ratios = [panel - 0.25] * len(names) + [_STRIP]
    *panels, strip = figure.subplots(len(ratios), sharex=True, height_ratios=ratios)
    for axes, name in zip(panels, names, strict=True):
        _panel(axes, plan, name)
        _heading(axes, plan, name)
    _types(strip, steps)
    strip.set_xlim(0, 1.01 * max(steps[-1].runs, 1))
    amounts(strip.xaxis, "Runs of all types", whole=True, most=8)
    caveat = ", which is no confidence bound" if plan.rule == "significance" else ""
    remarks = [f"By the {plan.rule} rule{caveat}."]
    if any(plan.requirements[name].reliability > _STRETCHED_ABOVE for name in names):
        remarks.append(f"Scales for a requirement above {_STRETCHED_ABOVE} are stretched near 1.")
    if any(step.planned for step in steps):
        remarks.append("Planned runs are taken cheapest type first, and assumed to pass.")
    if len(names) < len(plan.requirements):
        remarks.append(
            f"These are {len(names)} of {len(plan.requirements):,} parameters: those that fall "
            "short or have failed, then those with the least to spare."
        )
    return canvas.finished(figure, "Each parameter's bound, run by run", " ".join(remarks))


def _shown(plan: ProgrammePlan) -> list[str]:
    failed = {name for step in plan._growth for name in step.failed}

    def urgency(name: str) -> tuple[bool, bool, float]:
        need = plan.requirements[name]
        return need._met, name not in failed, (plan.bounds[name] - 1) / (1 - need.reliability)

    kept = set(sorted(plan.requirements, key=urgency)[:_MOST_PANELS])
    return [name for name in plan.requirements if name in kept]


def _panel(axes: Axes, plan: ProgrammePlan, name: str) -> None:
    steps, required = plan._growth, plan.requirements[name].reliability
    gaps = [1 - step.bounds[name] for step in steps]
    narrowest = min(gap for gap in (*gaps, 1 - required) if gap > 0)
    scale = Scale(1, narrowest / 1.6, True) if required > _STRETCHED_ABOVE else Scale(1, 0)
    xs, ys = [step.runs for step in steps], scale.along(gaps)
    logged = sum(not step.planned for step in steps)
    if logged > 1:
        axes.plot(xs[:logged], ys[:logged], color=BLUE, label="logged", clip_on=False, zorder=3)
    if logged < len(steps):
        rest = slice(logged - 1, None)
        axes.plot(xs[rest], ys[rest], color=BLUE, dashes=(2.5, 1.5), label="planned", zorder=3)
        if logged > 1:
            axes.axvspan(xs[logged - 1], xs[-1], color=WASH, linewidth=0, zorder=0)
    axes.axhline(scale.at(1 - required), label="required", **REQUIRED)
    for label, marker, colour, rows in (
        ("failure", "X", RUST, [i for i, step in enumerate(steps) if name in step.failed]),
        ("fix", "^", INK, [i for i, step in enumerate(steps) if name in step.fixed]),
    ):
        if rows:
            places = [xs[i] for i in rows], [ys[i] for i in rows]
            axes.plot(*places, marker=marker, color=colour, markersize=9, label=label, **POINT)
    scale.mark(axes.yaxis, most=3)
    axes.grid(False, axis="x")
    axes.tick_params(axis="x", length=0)


def _heading(axes: Axes, plan: ProgrammePlan, name: str) -> None:
    need = plan.requirements[name]
    side = "meets" if need._met else "short of"
    outcome = f"ends at {numbers.bound(plan.bounds[name])}, {side} {stated(need.reliability)}"
    room = canvas.PLOT_WIDTH - lettering.inches(outcome, SMALL) - 0.15
    title = lettering.shortened(name, max(room, 0.8), bold=True)
    axes.set_title(title, loc="left", size=lettering.SIZE, weight="bold", pad=4)
    axes.set_title(outcome, loc="right", size=SMALL, color=GREY if need._met else RUST, pad=4)


def _types(axes: Axes, steps: Sequence[Step]) -> None:
    """A box for each stretch of one type, named where there is room."""
    axes.set(yticks=[], ylim=(0, 1))
    axes.grid(False)
    axes.spines["left"].set_visible(False)
    start = 0
    for (kind, _), stretch in groupby(steps[1:], lambda step: (step.test_type, step.planned)):
        end = max(step.runs for step in stretch)
        axes.axvspan(start, end, facecolor=RULE, edgecolor="white", linewidth=1)
        room = canvas.PLOT_WIDTH * (end - start) / steps[-1].runs - 0.02
        if room > min(0.45, lettering.inches(kind, SMALL)):
            label = lettering.shortened(kind, room, SMALL)
            axes.text((start + end) / 2, 0.46, label, size=SMALL, ha="center", va="center")
        start = end
