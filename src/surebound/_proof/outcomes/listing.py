"""Lists the outcomes that pass, exactly or rounded toward caution (Lemma 3.2)."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from surebound._model.logic import Logic, Node
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats, Indices
from surebound._proof.distributions import Count
from surebound._proof.outcomes.trie import (
    Leaf,
    Score,
    TooManyOutcomesError,
    Trie,
    Variable,
    graded,
    passing,
)
from surebound._proof.question import LOWER, Question
from surebound._structure.modules import modules
from surebound._structure.simplify import is_parallel, is_series, simplify
from surebound._structure.system import System

# The share of the threshold that one rounding may cost. At EXACT only a dead part's counts merge.
EXACT, FINE, COARSE, ROUGH = 1e-7, 1e-3, 3e-3, 2e-2
_MOST_LEVELS = 20_000
_MOST_OPERATIONS = 60_000_000

_Window = tuple[float, float]


@dataclass(frozen=True)
class Effort:
    """One way to list the outcomes.

    Attributes:
        tolerance: Scores within this share of the threshold are merged.
        module_size: Modules of up to this many axes become one variable.
        most: The most partial outcomes to list before giving up.
    """

    tolerance: float
    module_size: int
    most: int


def list_outcomes(
    question: Question,
    efforts: Sequence[Effort],
    windows: Sequence[_Window] | None = None,
    deadline: Deadline | None = None,
) -> Trie | None:
    """The set by the first effort that can hold it, or None if none can before the deadline.

    Outside its window of counts an axis is rounded heavily, so windows suit states near one.
    """
    deadline = deadline or Deadline()
    for effort in efforts:
        if deadline.passed:
            break
        try:
            most = min(effort.most, _MOST_OPERATIONS // question.cost)
            return _Lister(question, replace(effort, most=most), deadline).trie(windows)
        except TooManyOutcomesError:
            continue
    return None


def most_failures(question: Question) -> Floats:
    """For each count alone, the most failures that still pass, or more (Lemma 3.1)."""
    counts = question.every_count
    low = np.zeros(len(counts))
    high = np.array([count.most + 1 for count in counts], dtype=float)
    best = question.best_ranks
    while True:
        # Sixteen counts are tried at once, since one long call is quicker than many short ones.
        trial = np.floor(np.linspace(low, high, 17, axis=1)[:, :-1])
        ranked = np.tile(best[:, None, None], (1, *trial.shape))
        for axis, failures in enumerate(trial):
            ranked[axis, axis] = question.ranked(axis, failures)
        last = np.maximum((question.score(ranked) <= question.threshold).sum(axis=1) - 1, 0)
        ends = np.column_stack([trial, high])
        low, high = (ends[np.arange(len(counts)), last + step] for step in (0, 1))
        # Huge counts are too far apart as floats to end on neighbours.
        if (high - low <= np.maximum(1, 1e-14 * high)).all():
            return np.asarray(high - 1)


class _Lister:
    def __init__(self, question: Question, effort: Effort, deadline: Deadline) -> None:
        self._question, self._effort, self._deadline = question, effort, deadline
        self._best = question.best_ranks

    def trie(self, windows: Sequence[_Window] | None) -> Trie:
        question = self._question
        counts = question.every_count
        windows = windows or [(0, math.inf)] * len(counts)
        leaves = list(map(self._leaf, range(len(counts)), counts, most_failures(question), windows))
        variables = self._variables(leaves[: len(question.counts)])
        # The last variable's levels are never listed, so it should have many.
        if self._effort.module_size > 1:
            variables.sort(key=lambda variable: variable.ranked.shape[1])
        elif variables[0].ranked.shape[1] > variables[-1].ranked.shape[1]:
            variables.reverse()
        variables = [*leaves[len(question.counts) :], *variables]
        return passing(variables, self._score(variables), question.threshold, self._effort.most)

    def _leaf(self, axis: int, count: Count, most: float, window: _Window) -> Leaf:
        start, end = min(float(math.floor(window[0])), most), min(window[1], most)
        if count.timed and most >= count.most:
            end = min(end, max(start, -math.log(self._effort.tolerance) * count.size))
        if end - start <= _MOST_LEVELS:
            cuts = np.arange(start, math.ceil(end) + 1, dtype=float)
        elif self._effort.tolerance == EXACT:
            raise TooManyOutcomesError
        else:
            cuts = np.unique(np.geomspace(start + 1, end + 1, _MOST_LEVELS).round() - 1)
        cuts = np.union1d(cuts, [0.0])
        tops = np.append(cuts[1:] - 1, most)
        scored = cuts if self._question.sign == LOWER else tops
        ranked = self._question.ranked(axis, scored)
        levels, chosen = self._grade(ranked, bounded=most < count.most)
        last = np.flatnonzero(np.diff(levels, append=-1))
        return Leaf((axis,), count, tops[last], ranked[None, chosen])

    def _grade(self, hazards: Floats, *, bounded: bool) -> tuple[Indices, Indices]:
        """Levels for a module's hazards, and the outcome that each is scored as.

        Where the module may be dead, what counts is its unreliability and not its hazard.
        """
        scale = max(min(self._question.threshold, 1.0), 1e-300)
        size = np.minimum(hazards, 1e3) if bounded else -np.expm1(-hazards)
        order = np.argsort(hazards, kind="stable")
        bins = np.floor(np.log(size[order] + scale) / self._effort.tolerance)
        # The best outcome is a level of its own, so that it is never scored as a worse one.
        bins[0] -= 1
        new = np.diff(bins, prepend=-np.inf) > 0
        levels = np.empty(len(hazards), dtype=np.intp)
        levels[order] = np.cumsum(new) - 1
        return levels, order[new if self._question.sign == LOWER else np.append(new[1:], True)]

    def _score(self, variables: Sequence[Variable]) -> Score:
        rows = [axis for variable in variables for axis in variable.axes]

        def score(ranked: Floats) -> Floats:
            if self._deadline.passed:
                raise TooManyOutcomesError
            full = np.repeat(self._best[:, None], ranked.shape[1], axis=1)
            full[rows] = ranked
            return self._question.score(full)

        return score

    def _variables(self, leaves: Sequence[Leaf]) -> list[Variable]:
        """The counts in the structure's order, with small modules joined into tries."""
        question = self._question
        if self._effort.module_size == 1 and len(leaves) <= 2:
            return list(leaves)
        logic = simplify(question.system.logic)
        names = question.system.components
        leaf_of = {names[row]: leaf for row, leaf in zip(question.axes, leaves, strict=True)}
        every = Counter(node.name for node in logic.nodes if node.kind == "unit")
        parents = Counter(child for node in logic.nodes for child in node.children)
        below: list[list[Variable]] = []
        units: list[set[int]] = []
        closed: list[bool] = []  # Whether the axes below a node act through that node alone.
        for index, (node, is_module) in enumerate(zip(logic.nodes, modules(logic), strict=True)):
            own = node.kind == "unit" and node.name in leaf_of
            units.append({index} if own else set().union(*(units[c] for c in node.children)))
            held = Counter(logic.nodes[unit].name for unit in units[-1])
            closed.append(is_module and all(every[name] == n for name, n in held.items()))
            variables: list[Variable] = [leaf_of[node.name]] if own else []
            variables += dict.fromkeys(v for child in node.children for v in below[child])
            if is_series(node) or is_parallel(node):
                apart = [c for c in node.children if closed[c] and parents[c] == 1]
                pieces = {below[c][0]: [c] for c in apart if len(below[c]) == 1}
                variables = self._paired(logic, node, pieces, variables)
            if closed[-1] and len(variables) > 1 and self._fits(variables):
                variables = [self._joined(Logic.below(logic.nodes, index), variables)]
            below.append(variables)
        return below[-1]

    def _paired(
        self, logic: Logic, gate: Node, pieces: dict[Variable, list[int]], variables: list[Variable]
    ) -> list[Variable]:
        """Join the gate's independent children two at a time, the smallest first."""
        while len(pieces) > 1:
            pair = sorted(pieces, key=lambda v: (len(v.axes), v.ranked.shape[1]))[:2]
            if not self._fits(pair):
                break
            children = [*pieces.pop(pair[0]), *pieces.pop(pair[1])]
            node = Node("vote", children=tuple(children), k=1 if gate.k == 1 else len(children))
            joined = self._joined(Logic.below([*logic.nodes, node], len(logic.nodes)), pair)
            pieces[joined] = children
            variables = [joined if v is pair[0] else v for v in variables if v is not pair[1]]
        return variables

    def _fits(self, variables: Sequence[Variable]) -> bool:
        size = sum(len(variable.axes) for variable in variables)
        return size <= self._effort.module_size and size < len(self._question.axes)

    def _joined(self, module: Logic, variables: Sequence[Variable]) -> Trie:
        question = self._question
        system = System(module, question.system.components)
        rows = question.axes[[axis for variable in variables for axis in variable.axes]]
        score = self._score(variables)
        dead = score(np.full((len(rows), 1), np.inf))[0] <= question.threshold

        def grade(ranked: Floats) -> tuple[Indices, Indices]:
            full = np.repeat(question.ranked_rest[:, None], ranked.shape[1], axis=1)
            full[rows] = ranked
            return self._grade(system.hazard(full), bounded=not dead)

        return graded(variables, score, question.threshold, self._effort.most, grade)
