"""The system's posterior density, with the beta that was fitted to it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from surebound._analyses.assessment import Assessment
from surebound._methods.posterior.records import Distribution
from surebound._views import numbers
from surebound._views.figures import canvas
from surebound._views.figures.canvas import BLUE, PALE_BLUE, REQUIRED, RUST
from surebound._views.figures.scales import Scale, stated

_TITLE = "The posterior density"
_VISIBLE = 0.004  # Of the peak. A tail lower than this is left off the axis.


@canvas.styled()
def density(assessment: Assessment) -> Figure:
    """The density of an assessment by the posterior method, or of a comparison that has one."""
    posterior = (assessment.methods or {}).get("posterior", assessment)._posterior
    if posterior is None or len(posterior._curve) < 2:
        return canvas.words(_TITLE, "There is none to draw: the posterior is a single value.")
    figure = canvas.blank(2.4)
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
    return canvas.finished(figure, _TITLE, _equivalent(posterior))


def _curves(axes: Axes, posterior: Distribution, assessment: Assessment) -> Scale:
    gaps, heights = np.array(posterior._curve).T
    # A density may rise without limit at an end. Such a spike runs off the top.
    middle = heights[len(heights) // 2]
    peak = min(heights.max(), 5 * middle)
    seen = [*gaps[heights > _VISIBLE * peak].tolist(), posterior._unreliability_bound]
    if assessment.reliability is not None:
        span, required = max(seen) - min(seen), 1 - assessment.reliability
        seen += [required] * (min(seen) - span <= required <= max(seen) + span)
    scale = Scale.even(seen)
    xs, ys = np.array(scale.along(gaps)), np.minimum(heights / peak, 10)
    axes.plot(xs, ys, color=BLUE, label="posterior")
    edge = posterior._unreliability_bound
    shaded = np.append(gaps[gaps < edge], edge)
    label = f"{numbers.percent(assessment.confidence)} of the probability"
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
