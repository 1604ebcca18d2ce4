"""What the methods for a plain series share."""

from collections import Counter
from dataclasses import replace

import numpy as np

from surebound._methods.aim import SEARCH
from surebound._methods.bound import Bound
from surebound._methods.exact.lower import lower_bound
from surebound._model.errors import NotApplicableError
from surebound._model.logic import Logic
from surebound._model.study import listed
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._structure.simplify import is_series, simplify


def refuse_dependence(logic: Logic, method: str) -> None:
    """The published methods take each unit to work or fail by itself."""
    if not logic.independent:
        what = "cold standby" if logic.standby else "a common cause"
        remedy = "Use the exact method, which covers any structure."
        raise NotApplicableError(f"{method} does not cover {what}", remedy)


def series_members(logic: Logic) -> list[Logic]:
    """The units and blocks that stand in series at the top of a structure."""
    flat = simplify(logic)
    top = flat.nodes[-1]
    return [Logic.below(flat.nodes, child) for child in top.children] if is_series(top) else [flat]


def copies_in_series(problem: Problem, method: str) -> Floats:
    """How many units of each tested component stand in series. Only known ones may be redundant."""
    refuse_dependence(problem.system.logic, method)
    names = problem.system.components
    tested = {name for name, flag in zip(names, problem.uncertain, strict=True) if flag}
    members = series_members(problem.system.logic)
    blocks = [member for member in members if len(member.nodes) > 1]
    if redundant := [name for block in blocks for name in block.components if name in tested]:
        raise NotApplicableError(
            f"{method} covers only a series, but there is redundancy around "
            f"{listed(list(dict.fromkeys(redundant)), 3)}",
            "Use the exact method, which covers any structure.",
        )
    units = Counter(member.nodes[0].name for member in members if len(member.nodes) == 1)
    return np.array([units[name] if name in tested else 0 for name in names], dtype=float)


def proved_if_failure_free(problem: Problem, bound: Bound) -> Bound:
    """With no failures, both series methods give the exact bound (Solovyov and Mirny's theorem)."""
    if problem.has_failures or not (exact := lower_bound(problem, SEARCH)).has_proof:
        return bound
    basis = f"{bound.basis} With no failures this is a valid bound, by a theorem on series."
    return replace(bound, figure=max(bound.figure, exact.figure), derivation="proof", basis=basis)
