"""The table of an assessment by the normal method."""

from surebound._analyses.assessment import Assessment
from surebound._methods.normal import Spread
from surebound._model import numbers
from surebound._model.notice import Notice, Setting
from surebound._views.components import MOST_ROWS, results
from surebound._views.summary import Table


def normal_tables(result: Assessment) -> list[str | Table]:
    """The estimate, standard deviation and bound of each named block and each component."""
    blocks = [
        (f"block {name}", "", block)
        for name, block in (result.blocks or {}).items()
        if isinstance(block, Spread)
    ]
    components = [
        (name, results(part), part._spread)
        for name, part in result.components.items()
        if part._spread
    ]
    shown = [*_weakest(blocks), *_weakest(components)]
    rows = [
        (
            name,
            evidence,
            numbers.estimate(part.estimate, part._unreliability),
            numbers.up(part.sd, 3),
            numbers.bound(part.lower_bound, part._unreliability_bound),
        )
        for name, evidence, part in shown
    ]
    more = len(blocks) + len(components) - len(shown)
    return [
        Table(("part", "results", "estimate", "sd", "normal bound"), rows, "ll"),
        Notice("These are the weakest. {} lists {:,} more.", Setting("json"), more) if more else "",
    ]


def _weakest(parts: list[tuple[str, str, Spread]]) -> list[tuple[str, str, Spread]]:
    if len(parts) <= MOST_ROWS:
        return parts
    return sorted(parts, key=lambda part: -part[2]._unreliability_bound)[: MOST_ROWS // 2]
