"""The system's posterior density with its fitted beta, and those of its blocks and components."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from surebound._analyses.assessment import Assessment
from surebound._methods.posterior.records import Distribution
from surebound._model import numbers
from surebound._views.assessment import one_sided
from surebound._views.figures import canvas, lettering
from surebound._views.figures.canvas import BLUE, GREY, PALE_BLUE, REQUIRED, RUST
from surebound._views.figures.lettering import SMALL
from surebound._views.figures.scales import Scale, stated

_TITLE = "The posterior density"
_VISIBLE = 0.004  # Of the peak. A tail lower than this is left off the axis.
_MOST_PARTS, _PITCH, _NAME_WIDTH = 100, 0.3, 1.5


@canvas.styled()
def density(assessment: Assessment, *, parts: bool = False) -> Figure:
    """The density of an assessment by the posterior method, or of a comparison that has one.

    With `parts`, each named block and each tested component has its own in a row below.
    """
    answers = (assessment, *(assessment.methods or {}).values())
    posterior = next((each._posterior for each in answers if each._posterior), None)
    if posterior is None or len(posterior._curve) < 2:
        return canvas.words(_TITLE, "There is none to draw: the posterior is a single value.")
    rows = _parts(assessment) if parts else []
    remarks = [_equivalent(posterior)]
    if len(rows) > _MOST_PARTS:
        remarks.append(f"Of {len(rows):,} blocks and components, the weakest are drawn.")
        rows = sorted(rows, key=lambda row: -row[1]._unreliability_bound)[:_MOST_PARTS]
    below = 0.6 + _PITCH * len(rows) if len(rows) > 1 else 0.0
    figure = canvas.blank(2.4 + below)
    if below:
        axes, lower = figure.subplots(2, height_ratios=[1.9, below - 0.5])
        _rows(lower, rows)
    else:
        axes = figure.add_subplot()
    scale = _curves(axes, posterior, assessment)
    bound = numbers.bound(posterior.lower_bound, posterior._unreliability_bound)
    place = scale.at(posterior._unreliability_bound)
    axes.axvline(place, color=BLUE, linewidth=1, label=f"lower bound {bound}")
    if (required := assessment.reliability) is not None:
        label = f"{stated(required)} required"
        if not scale.narrowest <= 1 - required <= scale.widest:
            label += ", off the scale"
        axes.axvline(scale.at(1 - required), label=label, **REQUIRED)
    scale.mark(axes.xaxis, "System reliability", most=7)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    return canvas.finished(figure, _TITLE, *remarks)


def _parts(assessment: Assessment) -> list[tuple[str, Distribution]]:
    blocks = [(f"block {name}", block) for name, block in (assessment.blocks or {}).items()]
    components = [(name, part.posterior) for name, part in assessment.components.items()]
    return [
        (name, part)
        for name, part in (*blocks, *components)
        if isinstance(part, Distribution) and len(part._curve) > 1
    ]


def _rows(axes: Axes, rows: list[tuple[str, Distribution]]) -> None:
    """Densities on one scale, each as high as its row, with its bound as a stroke."""
    # The middle three fifths of a curve's points reach about two standard deviations each way.
    seen = [part._curve[len(part._curve) * k // 5][0] for _, part in rows for k in (1, 4)]
    bounds = [part._unreliability_bound for _, part in rows]
    scale = Scale.fitting(bounds)
    scale = Scale.fitting([*seen, *bounds]) if scale.stretched else Scale.even([*seen, *bounds, 0])
    for place, (_, part) in enumerate(rows):
        gaps, heights = np.array(part._curve).T
        if scale.stretched:  # The density is then per unit of the logarithm of the gap.
            heights = heights * gaps
        peak = min(heights.max(), 5 * heights[len(heights) // 2])
        xs, ys = scale.along(gaps), place - 0.85 * np.minimum(heights / peak, 1)
        axes.fill_between(xs, place, ys, color=PALE_BLUE, linewidth=0)
        axes.plot(xs, ys, color=BLUE, linewidth=1)
        bound = scale.at(part._unreliability_bound)
        axes.plot([bound, bound], [place, place - 0.85], color=BLUE, linewidth=1)
        text = numbers.bound(part.lower_bound, part._unreliability_bound)
        where = ("axes fraction", "data")
        axes.annotate(text, (1, place), (6, 2), where, "offset points", size=SMALL, color=GREY)
    names = [lettering.wrapped(name, _NAME_WIDTH, SMALL, lines=2) for name, _ in rows]
    axes.set_yticks(range(len(rows)), names, va="bottom")
    axes.tick_params(axis="y", length=0, labelcolor=canvas.INK)
    axes.set_ylim(len(rows) - 0.9, -1)
    axes.spines["left"].set_visible(False)
    scale.mark(axes.xaxis, "Each part's reliability and lower bound", most=5)


def _curves(axes: Axes, posterior: Distribution, assessment: Assessment) -> Scale:
    gaps, heights = np.array(posterior._curve).T
    # A density may rise without limit at an end. Such a spike runs off the top.
    middle = heights[len(heights) // 2]
    peak = min(heights.max(), 5 * middle)
    seen = [*gaps[heights > _VISIBLE * peak].tolist(), posterior._unreliability_bound]
    if assessment.reliability is not None:
        span, required = max(seen) - min(seen), 1 - assessment.reliability
        if min(seen) - span <= required <= max(seen) + span:
            seen.append(required)
    scale = Scale.even(seen)
    xs, ys = np.array(scale.along(gaps)), np.minimum(heights / peak, 10)
    axes.plot(xs, ys, color=BLUE, label="posterior")
    edge = posterior._unreliability_bound
    shaded = np.append(gaps[gaps < edge], edge)
    label = f"{numbers.percent(one_sided(assessment))} of the probability"
    tops = np.interp(shaded, gaps, ys)
    axes.fill_between(scale.along(shaded), tops, color=PALE_BLUE, linewidth=0, label=label)
    if (beta := posterior.beta) is not None:
        logs = special.xlog1py(beta.a - 1, -gaps) + special.xlogy(beta.b - 1, gaps)
        fitted = np.exp(np.minimum(logs - special.betaln(beta.a, beta.b) - np.log(peak), 3))
        label = f"fitted {numbers.beta(beta.a, beta.b)}"
        axes.plot(xs, fitted, color=RUST, linewidth=1.5, linestyle=(0, (3, 2.5)), label=label)
    axes.set_ylim(0, 1.1)
    axes.set_ylabel("Density")
    return scale


def _equivalent(posterior: Distribution) -> str:
    if (tests := posterior.equivalent) is None:
        return ""
    failures = numbers.counted(tests.failures, "failure")
    trials = numbers.counted(tests.trials, "trial")
    return f"The fitted beta is worth {failures} in {trials} of the whole system."
