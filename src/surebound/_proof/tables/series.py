"""The table of modules in series, where hazards add and so do scores."""

import math
from collections.abc import Sequence
from dataclasses import replace

from surebound._proof.tables.chance_table import ChanceTable
from surebound._proof.tables.gate_moments import has_own_moments
from surebound._proof.tables.join import Corners
from surebound._proof.tables.mesh import Mesh, Work
from surebound._proof.tables.modules import Module, Series, excess
from surebound._proof.tables.moments import by_moments

_JOINED = (0, 30, 40, 60)  # How many parts are joined one by one, at each fineness.

Link = tuple[Module, ChanceTable]
Tables = Sequence[ChanceTable | None]  # None for a gate that has its own moments.


def by_own_moments(series: Module, child: Module, mesh: Mesh) -> bool:
    """Whether this child will need no table."""
    return len(series.children) > _most_joined(mesh) + 2 and has_own_moments(child, mesh)


def _most_joined(mesh: Mesh) -> int:
    return _JOINED[min(mesh.fineness, len(_JOINED) - 1)]


def of_series(series: Module, tables: Tables, mesh: Mesh, work: Work) -> ChanceTable:
    """The table of a series within some other module, from those of its children."""
    links = links_of(series, tables, mesh, work)

    def join(pair: Sequence[Link]) -> Link:
        corners = corners_of(series, pair, mesh if len(links) == 2 else mesh.within_series(), work)
        return corners.module, corners.table()

    while len(links) > 1:
        if mesh.nested:
            pairs = (links[i : i + 2] for i in range(0, len(links), 2))
            links = [join(pair) if len(pair) == 2 else pair[0] for pair in pairs]
        else:
            links[:2] = [join(links[:2])]
    return with_known(series, links[0])


def links_of(
    series: Module, tables: Tables, mesh: Mesh, work: Work, one_level: bool = False
) -> list[Link]:
    """The parts in the order in which to join them. `one_level` tells only passing from failing.

    Joins lose least if the most scattered parts come first. The rest are taken by their moments.
    """
    budget = math.sqrt(mesh.scores.pivot * mesh.scores.top)
    every = list(zip(series.children, tables, strict=True))
    links = [(module, table) for module, table in every if table]
    links.sort(key=lambda link: -link[1].reach(budget, mesh.alpha))
    count = _most_joined(mesh)
    if len(every) > count + 2:
        modules, others = zip(*links[count:], *(part for part in every if not part[1]), strict=True)
        rest = replace(Series.of(modules), children=modules)
        own = mesh.in_series(series, rest)
        edges = own.edges(rest)[-1 if one_level and not count else 0 :]
        links[count:] = [(rest, by_moments(rest, others, own, edges, work))]
    return links


def corners_of(
    series: Module, pair: Sequence[Link], mesh: Mesh, work: Work, one_level: bool = False
) -> Corners:
    """The join of two links. The second is the first of its parts."""
    modules, tables = zip(*pair[::-1], strict=True)
    both = replace(Series.of(modules), children=modules)
    own = mesh.in_series(series, both)
    return Corners(both, tables, own, own.edges(both)[-1 if one_level else 0 :], work)


def with_known(series: Module, link: Link) -> ChanceTable:
    """The table of the series, from that of all its tested parts."""
    tested, table = link
    knots = table.knots + excess(series.least, tested.least)
    return ChanceTable(knots, table.levels + excess(series.best, tested.best), table.chances)
