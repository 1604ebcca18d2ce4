"""The sequential bound as the tests came in."""

import math

from matplotlib.figure import Figure

from surebound._analyses.assessment import Assessment
from surebound._analyses.history import Course
from surebound._model import numbers
from surebound._model.study import listed
from surebound._views.assessment import claim
from surebound._views.figures import canvas
from surebound._views.figures.canvas import BLUE, INK, POINT, RUST
from surebound._views.figures.scales import Scale, amounts

_SPAN = 5  # The axis reaches this many times the last unreliability, or the required one.


@canvas.styled()
def bound_against_rows(assessment: Assessment, course: Course) -> Figure:
    """The bound after the first rows of the table, with each failure marked."""
    gaps = {end: -math.expm1(-hazard) for end, hazard in course.hazards.items()}
    last = max(gaps)
    required = [] if assessment.reliability is None else [1 - assessment.reliability]
    widest = min(_SPAN * max([gaps[last], *required]), max(gaps.values()))
    up = Scale.even([*(min(gap, widest) for gap in gaps.values()), *required])
    figure, axes = canvas.one_plot()
    label = f"lower bound at {numbers.percent(assessment.confidence)}"
    axes.plot(list(gaps), up.along(gaps.values()), "o-", color=BLUE, markersize=3, label=label)
    up.draw_requirement(axes, assessment.reliability)
    if course.failed:
        places = up.along(min(gaps[end], up.widest) for end in course.failed)
        axes.plot(course.failed, places, marker="X", color=RUST, ms=8, label="failure", **POINT)
    label = f"{claim(assessment)} now"
    axes.plot(last, up.at(gaps[last]), marker="D", color=INK, label=label, **POINT)
    axes.set_xlim(0, 1.03 * last)
    amounts(axes.xaxis, "Rows of results, from the top of the table", whole=True)
    up.mark(axes.yaxis, "Reliability")
    remarks = ["The rows are taken to be in order of time. If they are not, only the end holds."]
    if course.ahead:
        remarks.append(f"The results of {listed(list(course.ahead), 3)} count from the start.")
    if not course.proved:
        remarks.append("The earlier points have no proof, and may be too high.")
    if not course.complete:
        remarks.append("The time ran out, so points are missing.")
    return canvas.finished(figure, "The bound as the tests came in", " ".join(remarks))
