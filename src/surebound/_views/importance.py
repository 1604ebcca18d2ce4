"""The table of importance measures, and how to read it."""

import math
from collections.abc import Iterator, Mapping

from surebound._analyses.assessment import Assessment
from surebound._analyses.importance import Importance
from surebound._model import numbers
from surebound._model.notice import Notice, Setting
from surebound._model.study import listed
from surebound._views.components import MOST_ROWS
from surebound._views.summary import Table

_HEADINGS = ("importance of", "Birnbaum", "Fussell-Vesely", "risk achievement", "risk reduction")
_MEANING = (
    "Birnbaum is the chance that the component decides whether the system fails. Fussell-Vesely is "
    "the share of the system's chance of failure that would go if the component were perfect. That "
    "chance would then fall by the factor under risk reduction, and would rise by the factor under "
    "risk achievement if the component had failed."
)


def importance_parts(result: Assessment) -> list[str | Table]:
    """The table, a sentence on any rows left out, its meaning, and what it rests on."""
    measures = result.importance
    if not measures:
        return []
    names = _chosen(measures)
    rows = [(name, *map(_figure, _values(measures[name]))) for name in names]
    rest = (
        f"These are {len(names)} of {len(measures):,} components: the highest by Fussell-Vesely, "
        "then by risk achievement. "
        + Notice("assess with {} lists all.", Setting("importance"), kind="all importances")
    )
    basis = " ".join(_basis(result, measures))
    return [Table(_HEADINGS, rows), rest if len(names) < len(measures) else "", _MEANING, basis]


def _values(one: Importance) -> tuple[float | None, ...]:
    return one.birnbaum, one.fussell_vesely, one.risk_achievement, one.risk_reduction


def _chosen(measures: Mapping[str, Importance]) -> list[str]:
    """The rows to show. Some go by risk achievement, so that single points of failure appear."""
    names = list(measures)
    if len(names) <= MOST_ROWS:
        return names
    first, others = names[: MOST_ROWS * 3 // 4], names[MOST_ROWS * 3 // 4 :]
    others.sort(
        key=lambda n: (measures[n].risk_achievement or 0, measures[n].birnbaum), reverse=True
    )
    return [*first, *others][:MOST_ROWS]


def _figure(value: float | None) -> str:
    if value is None:
        return "-"
    sign = "-" if value < 0 else ""
    return sign + ("infinite" if math.isinf(value) else numbers.nearest(abs(value)))


def _basis(result: Assessment, measures: Mapping[str, Importance]) -> Iterator[str]:
    tested = {n: c for n, c in result.components.items() if c.failures is not None and c._relevant}
    untested = [name for name, part in tested.items() if part.estimate is None]
    unfailed = [name for name, part in tested.items() if part.estimate == 1]
    if tested:
        yield "These are at each component's own point estimate, and are no confidence bounds."
    if unfailed:
        yield (
            "A component with no failures counts as perfect, which hides its share of the risk and "
            f"that of whatever backs it up: {listed(unfailed)}."
        )
    if untested:
        yield f"A component with no estimate counts as failed: {listed(untested)}."
    if any(one.fussell_vesely is None for one in measures.values()):
        yield "At these values the system cannot fail, so a ratio of 0 to 0 is shown as a dash."
    if copies := [name for name, one in measures.items() if one._units > 1]:
        yield f"All copies or uses of a component fail, or are perfect, at once: {listed(copies)}."
    if any(one.birnbaum < 0 for one in measures.values()):
        yield "A negative value marks an event whose occurrence helps, through a negation."
