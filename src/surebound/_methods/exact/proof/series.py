"""The table of modules in series, where hazards add and so do scores."""

import math
from collections.abc import Sequence
from dataclasses import replace

from surebound._methods.exact.proof.gate_moments import has_own_moments
from surebound._methods.exact.proof.join import joined
from surebound._methods.exact.proof.mesh import Mesh, Work
from surebound._methods.exact.proof.modules import Module, Series, excess
from surebound._methods.exact.proof.moments import by_moments
from surebound._methods.exact.proof.table import Table

_JOINED = (0, 30, 40, 60)  # How many parts are joined one by one, at each fineness.


def by_own_moments(series: Module, child: Module, mesh: Mesh) -> bool:
    """Whether this child will need no table."""
    return len(series.children) > _most_joined(mesh) + 2 and has_own_moments(child, mesh)


def _most_joined(mesh: Mesh) -> int:
    return _JOINED[min(mesh.fineness, len(_JOINED) - 1)]


def of_series(
    series: Module,
    tables: Sequence[Table | None],
    mesh: Mesh,
    work: Work,
    *,
    one_level: bool = False,
) -> Table:
    """The table from those of its children. `one_level` tells only passing from failing.

    A join lets each part choose its state for each score. That concedes least where the most
    scattered parts come first. Those that scatter least are taken together by their moments.
    """
    budget = math.sqrt(mesh.scores.pivot * mesh.scores.top)
    every = list(zip(series.children, tables, strict=True))
    parts = [(module, table) for module, table in every if table]
    parts.sort(key=lambda part: -part[1].reach(budget, mesh.alpha))
    count, inner = _most_joined(mesh), mesh.within_series()
    if len(every) > count + 2:
        modules, others = zip(*parts[count:], *(part for part in every if not part[1]), strict=True)
        rest = replace(Series.of(modules), children=modules)
        own = mesh.in_series(series, rest)
        edges = own.edges(rest)[-1 if one_level and not count else 0 :]
        parts[count:] = [(rest, by_moments(rest, others, own, edges, work))]

    def join(pair: Sequence[tuple[Module, Table]], last: bool) -> tuple[Module, Table]:
        modules, tables = zip(*pair[::-1], strict=True)
        both = replace(Series.of(modules), children=modules)
        own = (mesh if last else inner).in_series(series, both)
        edges = own.edges(both)
        return both, joined(both, tables, own, edges[-1:] if last and one_level else edges, work)

    while len(parts) > 1:
        if mesh.nested:
            parts = [
                join(parts[i : i + 2], len(parts) == 2) if i + 1 < len(parts) else parts[i]
                for i in range(0, len(parts), 2)
            ]
        else:
            parts[:2] = [join(parts[:2], len(parts) == 2)]
    ((tested, table),) = parts
    knots = table.knots + excess(series.least, tested.least)
    return Table(knots, table.levels + excess(series.best, tested.best), table.chances)
