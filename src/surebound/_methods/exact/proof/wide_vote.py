"""The table of a vote among many modules: the better of two bounds that need no mesh of them all.

Both are loose, often by several times the hazard.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from surebound._methods.exact.proof.envelope import tabulated
from surebound._methods.exact.proof.mesh import Mesh, Work
from surebound._methods.exact.proof.modules import Series, Subsample, WideVote
from surebound._methods.exact.proof.series import of_series
from surebound._methods.exact.proof.table import Table
from surebound._methods.problem import Floats
from surebound._model.logic import Logic
from surebound._structure.system import System

_EXPONENTS = np.geomspace(0.25, 8, 21)
_TOTALS = np.append(np.geomspace(1e-13, 1e4, 800), np.inf)


def of_wide_vote(vote: WideVote, parts: Sequence[Table], mesh: Mesh, work: Work) -> Table:
    knots, edges = mesh.knots(vote), mesh.edges(vote)
    total = _by_total(vote, parts, mesh, work)
    passing = np.searchsorted(total.levels, edges, side="right")
    logs = _log_moments(vote, parts)

    def bound(hazards: Floats) -> Floats:
        first = np.vstack([np.zeros(len(hazards)), total.at(hazards).T])[passing]
        fails = np.maximum(-np.expm1(-edges), 1e-300)[:, None]
        ratio = np.log(fails) - np.log(np.maximum(-np.expm1(-hazards), 1e-300))
        second = (logs[:, None, None] + _EXPONENTS[:, None, None] * ratio).min(axis=0)
        return np.asarray(np.minimum(first, np.exp(np.minimum(second, 0))))

    return tabulated(bound, knots, edges, min(vote.best, total.levels[0]), vote.dead)


def _by_total(vote: WideVote, parts: Sequence[Table], mesh: Mesh, work: Work) -> Table:
    """A table from the sum of the units' hazards.

    For a given sum, a vote is least reliable with equal hazards, and most with all the excess on
    the unit that starts highest (Pledger and Proschan, 1971). The first bounds the true hazard, and
    the second the score.
    """
    units = np.array(vote.units)
    bests = np.array([child.best for child in vote.children])
    copies = zip(vote.children, vote.units, strict=True)
    whole = Series.of(
        [Subsample(u * c.least, u * c.dead, u * c.best, (c,), shares=1) for c, u in copies]
    )

    def hazard(totals: Floats) -> Floats:
        return vote.hazard(np.stack([totals / units.sum()] * len(units)), ranked=False)

    nodes = list(vote.system.logic.nodes)
    highest = vote.system.components[int(bests.argmax())]
    one = next(index for index, node in enumerate(nodes) if node.name == highest)
    nodes[one] = nodes[one]._replace(name="one")
    apart = replace(vote, system=System(Logic(tuple(nodes)), ("one", *vote.system.components)))

    def score(excess: Floats) -> Floats:
        rows = np.vstack([bests.max() + excess, np.repeat(bests[:, None], len(excess), axis=1)])
        return apart.hazard(rows, ranked=True)

    def reaching(values: Floats, limit: float) -> float:
        return float(_TOTALS[np.argmax(np.append(values[:-1] > limit * (1 + 1e-13), True))])

    far = 5.0 * units.sum()
    totals, scores = hazard(whole.least + _TOTALS), score(_TOTALS)
    cap = reaching(scores, mesh.cap)
    pivot, top = (reaching(totals, vote.least + h) for h in (mesh.hazards.pivot, mesh.hazards.top))
    own = replace(
        mesh,
        hazards=replace(mesh.hazards, pivot=pivot, top=min(top, far)),
        scores=replace(mesh.scores, pivot=min(cap, 1), top=min(cap, far)),
        cap=whole.best * (1 + 1e-13) + cap,
    )
    copied = [
        part if u == 1 else replace(part.mapped(partial(np.multiply, u)), levels=u * part.levels)
        for part, u in zip(parts, vote.units, strict=True)
    ]
    table = of_series(whole, copied, own, work).mapped(hazard)
    excess = np.maximum(table.levels * (1 - 1e-13) - whole.best, 0)
    return replace(table, levels=np.maximum.accumulate(score(excess)))


def _log_moments(vote: WideVote, parts: Sequence[Table]) -> Floats:
    """For each exponent t, ln of a bound on E[(Q/Q̃)ᵗ], the true unreliability over the ranked.

    The vote fails when r of its units do. If each unit's chance of failing is thinned by the factor
    cᵢ = min(1, q̃ᵢ/qᵢ), the vote still fails wherever some r failed units all stay failed. So Q̃/Q
    is at least a mean of products of r factors, and by Jensen's inequality the moment is at most
    the product of the r greatest E[cᵢ⁻ᵗ]. Copies share one factor, and Hölder's parts them.
    """
    stated = [
        Table.of(np.array([m.least]), np.array([m.best]), np.ones((1, 1)), 0) for m in vote.stated
    ]
    gate = vote.system.logic.nodes[-1]
    names = [vote.system.logic.nodes[child].name for child in gate.children]
    logs = []
    for name, part in zip(vote.system.components, (*parts, *stated), strict=True):
        true = np.maximum(-np.expm1(-part.knots[1:, None]), 1e-300)
        ratio = np.maximum(np.log(true) - np.log(np.maximum(-np.expm1(-part.levels), 1e-300)), 0)
        copies = names.count(name)
        with np.errstate(divide="ignore"):
            terms = copies * _EXPONENTS[:, None, None] * ratio + np.log(part.masses[:-1])
        logs += [np.maximum(np.logaddexp.reduce(terms, axis=2).max(axis=1), 0) / copies] * copies
    return np.asarray(np.sort(logs, axis=0)[gate.k - 1 :].sum(axis=0))
