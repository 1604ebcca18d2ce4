"""E[exp(−t·S)] for a gate of single components, without going through a table (Lemma 5.11)."""

import math
from functools import lru_cache

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.distributions import Count
from surebound._proof.tables.chance_table import share
from surebound._proof.tables.join import line_over
from surebound._proof.tables.mesh import Mesh, Scale, Work
from surebound._proof.tables.modules import Component, Gate, Module

_MOST_CHILDREN = 3
_STEP, _COUNT_STEP = 0.15, 0.05


def has_own_moments(module: Module, mesh: Mesh) -> bool:
    return (
        isinstance(module, Gate)
        and module.linear
        and 1 < len(module.children) <= _MOST_CHILDREN
        and all(isinstance(child, Component) and child.count.plain for child in module.children)
        and mesh.shares == 1
        and not mesh.none_failed
    )


def own_moments(gate: Module, t: Floats, mesh: Mesh, work: Work) -> tuple[Floats, Floats]:
    """Knots, and a broken line above the mean for each t, which must be 0 or at least 1."""
    most = (28 if len(gate.children) > 2 else 44) + 8 * mesh.fineness
    rows = [
        _rows(child.count, Scale(max(mesh.hazards.pivot, child.best), mesh.far, 0.01, most))
        for child in gate.children
        if isinstance(child, Component)
    ]
    scores = gate.on_mesh([levels for _, levels, _ in rows], ranked=True).ravel()
    means = np.exp(-t[:, None] * np.clip(np.minimum(scores, mesh.cap) - gate.best, 0, 1e100))
    if math.isfinite(mesh.cap):
        # Scores above the cap need not count. The tangent there is the least convex continuation.
        means *= np.maximum(1 + t[:, None] * np.expm1(np.minimum(mesh.cap - scores, 0)), 0)
    done = len(t)
    for *_, masses in rows[:-1]:
        means = masses @ means.reshape(done, masses.shape[1], -1)
        done *= len(masses)
    means = means.reshape(done, -1) @ rows[-1][2].T
    hazards = gate.on_mesh([own for own, *_ in rows], ranked=False)
    knots = mesh.with_step(_STEP).knots(gate)
    line, size = line_over(hazards, knots, np.zeros(hazards.shape, dtype=bool))
    work.add(len(t) * 2 * size + 3e5)
    values = line(means.reshape(len(t), -1))
    return np.append(knots, max(gate.dead, knots[-1])), np.hstack([values, values[:, -1:]])


@lru_cache(maxsize=2048)
def _rows(count: Count, scale: Scale) -> tuple[Floats, Floats, Floats]:
    """A component's knots, its levels, and the mass of each level at each knot."""
    knots = scale.points()
    failures, scores = count.ladder(_COUNT_STEP)
    chances = count.rounded(np.append(failures[1:] - 1, count.most), knots).T
    levels = np.unique(np.append(scores[np.searchsorted(scores, scores[0] + knots)], np.inf))
    lower = np.minimum(np.searchsorted(levels, scores, side="right") - 1, len(levels) - 2)
    upper = share(scores, levels[lower], levels[lower + 1])
    spread = np.zeros((len(scores), len(levels)))
    spread[np.arange(len(scores)), [lower, lower + 1]] = 1 - upper, upper
    masses = np.diff(chances, axis=1, prepend=0) @ spread
    if count.timed:
        # Its chords are in the hazard and not the unreliability. Hoeffding's lemma bounds the gap.
        gaps = np.diff(knots) ** 2 / 8
        knots = knots + np.maximum(np.append(gaps, 0), np.append(0, gaps))
    return np.append(knots, np.inf), levels, np.vstack([masses, masses[-1]])
