"""The report's probability plots."""

from collections.abc import Collection

from surebound._analyses.probability_plot import has_plot
from surebound._model.evidence import TimeOnTest
from surebound._model.study import Study, listed
from surebound._report.page import Block, Page, small
from surebound._views.evidence import evidence_lines
from surebound._views.figures import weibull

_MOST_PLOTS = 4
_READING = (
    "On these scales a Weibull law is a straight line, and its slope is the shape. Points that "
    "rise more steeply than the constant rate show wear, and a bend may show a second cause of "
    "failure. Nothing beyond the oldest unit was observed."
)


def probability_plots(page: Page, study: Study, limiting: Collection[str]) -> list[Block]:
    """One for each component whose ages at failure are known, the limiting ones first."""
    parts = {
        name: part
        for name in study._logic.components
        if isinstance(part := study.components[name], TimeOnTest) and has_plot(part)
    }
    names = sorted(parts, key=lambda name: (name not in limiting, -(parts[name].failures or 0)))
    blocks: list[Block] = []
    for name in names[:_MOST_PLOTS]:
        figure = weibull.draw(name, parts[name], study.confidence, study.mission_time)
        results = f"The results of {name}: {' '.join(evidence_lines(parts[name]))}."
        aside = [results, "" if blocks else small(_READING)]
        blocks.append(page.beside(f"weibull-{len(blocks) + 1}", figure, aside))
    rest = listed(names[_MOST_PLOTS:])
    return [
        *blocks,
        small(f"In Python, the results of {rest} have such plots too.") if rest else "",
    ]
