"""Which components hold the exact bound down: those whose further passed tests raise it most.

Solving the exact bound again for each component would be slow, so a stand-in is solved instead.
The risk α is shared out among the components. One with the share w has the hazard

    θ(w) = estimate + a·√w + b·w,    b = −ln α / n,    a such that θ(1) is its own bound,

and the stand-in is the system's hazard under the worst sharing. That is the exact bound for one
component, and for any system with no failures. Only its relative changes are used.

With failures the exact bound moves in steps, which the stand-in cannot see. So in a small system
the two that lead are solved again in full, and may change places.
"""

import math

import numpy as np
from numpy.typing import NDArray

from surebound._analyses.assessment import Limit
from surebound._methods.aim import SEARCH
from surebound._methods.estimates import likeliest_hazards, own_hazards
from surebound._methods.method import Method
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats
from surebound._proof.distributions import binomial_hazard
from surebound._proof.problem import Problem

Rows = NDArray[np.intp]

_DEAD = 12.0  # Stands for an infinite hazard, at which there would be no gradient.
_ROUNDS = 12
_WORK = 400_000  # Circuit rows times states in one round.
_MOST_CANDIDATES = 12
_NEGLIGIBLE = 0.03  # Of the hazard that testing can remove.
_MOST_NAMED = 5
_SOLVED_AGAIN = 2
_FEW_COMPONENTS, _FEW_FAILURES, _FEW_ROWS = 5, 10, 200  # Within these, a search is quick.


def limits(
    method: Method, results: Problem, hazard: float, deadline: Deadline
) -> tuple[Limit, ...]:
    """Groups of components, each with about the bound if its tests were doubled, the best first.

    A group has several components only where they help together and not alone.
    """
    if not (method.traits.proves and results.uncertain.any() and hazard > results.stated_hazard):
        return ()
    problem, known = method.equivalent(results), results.stated_hazard

    def limit(rows: Rows, doubled: float) -> Limit:
        names = tuple(problem.system.components[row] for row in rows)
        can_scale = doubled < math.inf and problem.size[rows].all()
        bound = math.exp(-method.with_floor(doubled)) if can_scale else None
        return Limit(components=names, bound_if_doubled=bound)

    if math.isinf(hazard):
        return (limit(rows, hazard),) if len(rows := _dead_cut(problem)) else ()
    groups = [
        (rows, known + (hazard - known) * (1 - gain)) for rows, gain in _gains(problem, known)
    ]
    if len(groups) > 1 and _worth_solving(problem):
        for index, (rows, _) in enumerate(groups[:_SOLVED_AGAIN]):
            size = problem.size.copy()
            size[rows] *= 2
            bound = method.plain_bound(problem.with_evidence(size=size), SEARCH, deadline)
            if size[rows].all() and not deadline.passed:
                groups[index] = rows, bound.hazard
    return tuple(limit(*group) for group in sorted(groups, key=lambda group: group[1]))


def _worth_solving(problem: Problem) -> bool:
    """Whether the stand-in is rough here, and the exact bound quick."""
    tested = problem.uncertain & (problem.size > 0)
    failures = problem.failures[tested].sum() + problem.whole.failures
    small = tested.sum() <= _FEW_COMPONENTS and problem.system.size <= _FEW_ROWS
    return bool(small and 0 < failures <= _FEW_FAILURES)


def _dead_cut(problem: Problem) -> Rows:
    """The untested or wholly failed components that bring the bound to 0."""
    own = own_hazards(problem)
    dead = problem.uncertain & np.isinf(own)
    # The others are put at a small hazard, and these not at a great one, to keep R from underflow.
    state = np.where(dead, min(_DEAD, 500 / max(dead.sum(), 1)), np.minimum(own, 1e-6))
    state = np.where(problem.under_test, state, problem.known)
    slope = problem.system.gradient(state)[1] * dead
    return np.flatnonzero(slope > 0.01 * slope.max())


def _gains(problem: Problem, known: float) -> list[tuple[Rows, float]]:
    """Groups, and the fraction of the removable hazard that doubling their tests removes."""
    model = _StandIn(problem, known)
    parts = _part_labels(problem)
    kinds = _kinds(problem, model.weights(parts))
    count = int(np.clip(math.isqrt(_WORK // problem.system.size // 3), 2, _MOST_CANDIDATES))
    kinds = kinds[:count]
    starts = _starts(problem, parts, kinds)

    # Alike components gain alike, so the first of each kind speaks for the rest.
    values, shares = model.worst(starts, [np.array([], np.intp), *(kind[:1] for kind in kinds)])
    base = values[0].max()
    if not 0 < base < math.inf:
        return []
    gains = 1 - values[1:].max(axis=1) / base
    if gains.max() < _NEGLIGIBLE:
        tied = shares[:, 0, values[0] >= base * (1 - _NEGLIGIBLE)]
        involved = (tied >= 0.1 * tied.max(axis=0)).any(axis=1)
        for kind in kinds:
            involved[kind] = involved[kind].any()
        group = np.flatnonzero(involved)
        together = 1 - model.worst(starts, [group])[0].max() / base
        if together > 2 * max(gains.max(), 1e-3):
            return [(group, float(together))]
    worthwhile = [
        i for i in np.argsort(-gains, kind="stable") if gains[i] > max(gains.max() / 4, 1e-3)
    ]
    named = [(np.array([row]), float(gains[i])) for i in worthwhile for row in kinds[i]]
    return named[:_MOST_NAMED]


def _part_labels(problem: Problem) -> Rows:
    """For each component, the number of the independent part in series that holds it."""
    labels = np.full(len(problem.size), len(problem.system.parts))
    for index, (_, rows) in enumerate(problem.system.parts):
        labels[rows] = index
    return labels


def _kinds(problem: Problem, weights: Floats) -> list[Rows]:
    """Components with the same results and the same weight, the weightiest kind first."""
    kinds: dict[tuple[float, float, str], list[int]] = {}
    for row in np.argsort(-weights, kind="stable"):
        if problem.under_test[row] and problem.system.relevant[row]:
            key = problem.size[row], problem.failures[row], f"{weights[row]:.6g}"
            kinds.setdefault(key, []).append(int(row))
    return [np.array(sorted(rows)) for rows in kinds.values()]


def _starts(problem: Problem, parts: Rows, kinds: list[Rows]) -> Floats:
    """Sharings from which to climb: an even one, and some that lean on one component's part."""
    free = problem.uncertain.astype(float)
    starts = [free / free.sum()]
    for kind in kinds:
        # A second of the kind, from another part if there is one, reveals a tie.
        others = kind[parts[kind] != parts[kind[0]]]
        for row in {kind[0], others[0] if len(others) else kind[-1]}:
            part = free * (parts == parts[row])
            start = 0.3 * part / part.sum() + 0.002 * starts[0]
            start[row] += 0.7
            starts.append(start / start.sum())
    return np.stack(starts, axis=1)


class _StandIn:
    """θ(w) for the present tests and for twice as many, and the climb to the worst sharing."""

    def __init__(self, problem: Problem, known: float) -> None:
        self._system = problem.system
        self._known = known
        self._whole = binomial_hazard(*problem.whole, problem.alpha)
        # An untested component is imagined with as many tests as the others have.
        usual = np.median(problem.size[problem.size > 0]) if problem.size.any() else 1.0
        doubled = np.where(problem.size > 0, 2 * problem.size, usual * problem.under_test)
        self._present = _coefficients(problem)
        self._doubled = _coefficients(problem.with_evidence(size=doubled))

    def weights(self, parts: Rows) -> Floats:
        """How much of its part's hazard each component bears, with all the risk on that part."""
        centre, a, b = self._present
        pull = (a + b > 0).astype(float)
        for _ in range(3):
            total = np.bincount(parts, pull)[parts]
            share = pull / np.where(total > 0, total, 1)
            hazards = centre + a * np.sqrt(share) + b * share
            works, _, slope = self._system.importance(hazards)
            # By its unreliability and not its hazard, so that a dead component has a weight too.
            weights: Floats = np.maximum(slope, 0) * -np.expm1(-hazards) / np.maximum(works, 1e-300)
            pull = weights * (a + b > 0)
        return weights

    def worst(self, starts: Floats, groups: list[Rows]) -> tuple[Floats, Floats]:
        """With each group's tests doubled, the removable hazard and sharing from each start."""
        terms = np.repeat(self._present[:, :, None, None], len(groups), axis=2)
        for index, rows in enumerate(groups):
            terms[:, rows, index, 0] = self._doubled[:, rows]
        centre, a, b = terms
        shares = np.repeat(starts[:, None], len(groups), axis=1)
        for _ in range(_ROUNDS):
            root = a * np.sqrt(shares)
            hazard, slope = self._system.gradient(centre + root + b * shares)
            # Each share becomes its part of the gradient, which climbs (Baum and Eagon, 1967).
            pull = np.maximum(slope, 0) * (root / 2 + b * shares)
            total = pull.sum(axis=0)
            shares = np.where(total > 0, pull / np.where(total > 0, total, 1), shares)
        removable = np.clip(hazard - self._known, 1e-300, 1e300)
        # With no failures in a series, the system's own tests add to the samples in this way.
        return 1 / (1 / removable + 1 / self._whole), shares


def _coefficients(problem: Problem) -> Floats:
    """The estimate, a and b of each component."""
    own = own_hazards(problem)
    own = np.where(problem.under_test, np.minimum(own, _DEAD), np.minimum(own, 700))
    centre = np.minimum(likeliest_hazards(problem, problem.failures[:, None])[:, 0], own)
    b = np.minimum(-math.log(problem.alpha) / np.maximum(problem.size, 1e-300), own - centre)
    return np.stack([centre, own - centre - b, b])
