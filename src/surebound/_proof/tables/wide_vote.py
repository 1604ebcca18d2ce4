"""A table for a vote among many modules, from the sum of its units' hazards (Lemma 5.12)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from surebound._model.logic import Logic
from surebound._proof import rounding
from surebound._proof.arrays import Floats
from surebound._proof.tables.chance_table import ChanceTable
from surebound._proof.tables.mesh import Mesh, Work
from surebound._proof.tables.modules import Series, Shared, WideVote
from surebound._proof.tables.series import of_series
from surebound._structure.system import System

_TOTALS = np.append(np.geomspace(1e-13, 1e4, 800), np.inf)


def of_wide_vote(
    vote: WideVote, parts: Sequence[ChanceTable], mesh: Mesh, work: Work
) -> ChanceTable:
    units = np.array(vote.units)
    bests = np.array([child.best for child in vote.children])
    copies = zip(vote.children, vote.units, strict=True)
    summed = [Shared(u * c.least, u * c.dead, u * c.best, (c,), shares=1) for c, u in copies]
    whole = Series.of(summed)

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
        beyond = values[:-1] > limit * (1 + rounding.SCORE_SLACK)
        return float(_TOTALS[np.argmax(np.append(beyond, True))])

    far = 5.0 * units.sum()
    totals, scores = hazard(whole.least + _TOTALS), score(_TOTALS)
    cap = reaching(scores, mesh.cap)
    pivot, top = (reaching(totals, vote.least + h) for h in (mesh.hazards.pivot, mesh.hazards.top))
    own = replace(
        mesh,
        hazards=replace(mesh.hazards, pivot=pivot, top=min(top, far)),
        scores=replace(mesh.scores, pivot=min(cap, 1), top=min(cap, far)),
        cap=whole.best * (1 + rounding.SCORE_SLACK) + cap,
    )
    copied = [
        part if u == 1 else replace(part.mapped(partial(np.multiply, u)), levels=u * part.levels)
        for part, u in zip(parts, vote.units, strict=True)
    ]
    table = of_series(whole, copied, own, work).mapped(hazard)
    excess = np.maximum(table.levels * (1 - rounding.SCORE_SLACK) - whole.best, 0)
    return replace(table, levels=np.maximum.accumulate(score(excess)))
