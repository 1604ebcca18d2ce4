"""The modules of a structure: parts that act on the rest only through their own hazard.

A module has a true hazard, which depends on the state, and a score, which depends on the outcome.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import chain

import numpy as np

from surebound._proof.arrays import Floats
from surebound._proof.distributions import Count
from surebound._structure.system import System, to_hazard


@dataclass(frozen=True, eq=False, repr=False)
class Module:
    """A part of known reliability, unless it is one of the kinds below.

    Attributes:
        least: Its true hazard with every tested component perfect.
        dead: Its true hazard with every tested component dead.
        best: Its score with no failures, or less where that is too high to compute with.
        children: The tested modules in it.
        stated: The known ones.
    """

    least: float
    dead: float
    best: float
    children: tuple["Module", ...] = ()
    stated: tuple["Module", ...] = ()

    @property
    def known(self) -> bool:
        return type(self) is Module

    def on_mesh(self, axes: Sequence[Floats], *, ranked: bool) -> Floats:
        """Its true hazard, or its score, for every combination of its children's."""
        return axes[0]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Component(Module):
    """One tested component."""

    count: Count


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Shared(Module):
    """One of `shares` copies of its child, with that share of each hazard on test (Lemma 5.7)."""

    shares: int


@dataclass(frozen=True, eq=False, repr=False)
class Series(Module):
    """Its members in series."""

    @classmethod
    def of(cls, members: Sequence[Module]) -> "Series":
        tested = (m.children if isinstance(m, Series) else (m,) for m in members if not m.known)
        stated = (m.stated if isinstance(m, Series) else (m,) if m.known else () for m in members)
        return cls(
            math.fsum(m.least for m in members),
            math.fsum(m.dead for m in members),
            math.fsum(m.best for m in members),
            tuple(chain.from_iterable(tested)),
            tuple(chain.from_iterable(stated)),
        )

    def on_mesh(self, axes: Sequence[Floats], *, ranked: bool) -> Floats:
        """Leaving out the known part."""
        return reduce(np.add.outer, axes)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Gate(Module):
    """A monotone function of its children's hazards.

    Attributes:
        system: The structure. Its components are the children, and then the `stated` modules.
        units: For each child, a u such that the unreliability is convex in 1 − exp(−u·hazard).
    """

    system: System
    units: tuple[int, ...]

    def hazard(self, hazards: Floats, *, ranked: bool) -> Floats:
        """The true hazard or the score, from the children's, shaped (children, …)."""
        return self.system.hazard(self._filled(hazards, ranked))

    def on_mesh(self, axes: Sequence[Floats], *, ranked: bool) -> Floats:
        # Reliability is linear in a single unit's, so such an axis is worked out at its two ends.
        each = list(zip(self.system.linear[: len(axes)], axes, strict=True))
        ends = [[0, np.inf] if linear else axis for linear, axis in each]
        corners = np.array(np.meshgrid(*ends, indexing="ij"))
        both = np.array(self.system.probabilities(self._filled(corners, ranked)))
        for linear, axis in each:
            both = np.moveaxis(both, 1, -1)
            if linear:
                both = both @ np.array([np.exp(-axis), -np.expm1(-axis)])
        return to_hazard(both[0], both[1])

    @property
    def largest_cut(self) -> int:
        """No minimal cut set has more units."""
        *below, top = self.system.logic.nodes
        units = sum(node.kind == "unit" for node in below)
        plain = top.kind == "vote" and len(top.children) == units == len(below)
        return units - top.k + 1 if plain else units

    @cached_property
    def linear(self) -> bool:
        """Whether its unreliability is linear in each child's."""
        return bool(self.system.linear[: len(self.children)].all())

    def _filled(self, hazards: Floats, ranked: bool) -> Floats:
        full = np.empty((len(self.system.components), *hazards.shape[1:]))
        full[: len(hazards)] = hazards
        full[len(hazards) :].T[...] = [m.best if ranked else m.least for m in self.stated]
        return full


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WideVote(Gate):
    """A vote among too many children to cover their states with a mesh."""


def excess(value: float, least: float) -> float:
    """How far a hazard lies above another, which may be infinite."""
    return value - least if value > least else 0.0
