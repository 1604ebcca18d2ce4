"""Where so many failures, wherever they may fall, would rank worst."""

import itertools
import math

import numpy as np

from surebound._model.errors import InputError
from surebound._planning.plan.parts import Part
from surebound._proof.arrays import Floats
from surebound._proof.problem import OUTERMOST, Problem
from surebound._proof.ranking import score

_MOST_CELLS = 20_000_000  # Placements times components, in one part.


def with_failures(problem: Problem, placed: Floats) -> Problem:
    """The problem with so many more failures on each node."""
    return problem.with_evidence(failures=problem.evidence.failures + placed)


def worst_placement(problem: Problem, parts: list[Part], room: Floats, allowed: int) -> Floats:
    """The worst way for up to `allowed` failures to fall among a plan's tests.

    `problem` already holds the planned tests, which have `room` for so many failures each. The
    parts' scores add, so the worst sharing between parts is found one part at a time.
    """
    if not allowed:
        return np.zeros(len(room))
    totals, placed = np.zeros(allowed + 1), np.zeros((allowed + 1, len(room)))
    for part in parts:
        if not room[part.rows].any():
            continue
        scores, own = _worst_in_part(part.problem(problem), room[part.rows], allowed)
        for count in reversed(range(allowed + 1)):
            here = int(np.argmax(totals[count::-1] + scores[: count + 1]))
            totals[count] = totals[count - here] + scores[here]
            placed[count] = placed[count - here]
            placed[count, part.rows] = own[here]
    placed[:, -1] = np.minimum(allowed - np.arange(allowed + 1), room[-1])
    ranks = score(problem, problem.outcome + placed.T)
    worst: Floats = placed[np.lexsort((placed.sum(axis=1), ranks))[-1]]
    return worst


def _worst_in_part(problem: Problem, room: Floats, allowed: int) -> tuple[Floats, Floats]:
    """For 0 to `allowed` failures, the worst score and a placement that has it."""
    rows = np.flatnonzero(room)
    if math.comb(len(rows) + allowed, allowed) * len(room) > _MOST_CELLS:
        raise InputError(
            f"{allowed} failures can fall among {len(rows)} linked components in too many ways",
            "Allow fewer.",
            "allow_failures",
        )
    scores, placements = [], []
    for count in range(allowed + 1):
        ways = np.array(list(itertools.combinations_with_replacement(rows, count)), dtype=np.intp)
        extra = np.zeros((len(room) + 1, len(ways)))
        np.add.at(extra, (ways, np.arange(len(ways))[:, None]), 1)
        extra[:OUTERMOST] = np.minimum(extra[:OUTERMOST], room[:, None])
        ranks = score(problem, problem.outcome + extra)
        scores.append(ranks.max())
        placements.append(extra[:OUTERMOST, ranks.argmax()])
    return np.array(scores), np.array(placements)
