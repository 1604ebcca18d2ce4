"""The integer programme. It admits every plan that passes, so its optimum is a proved floor.

Each type's runs are split into ranges, with one binary for each. On a range of one count the gains
are exact. On a longer range they are lines that lie above them. The search splits the ranges
wherever that lets a false plan through.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from scipy import sparse

from surebound._model.progress import Deadline
from surebound._planning.programme.problem import TestMix
from surebound._planning.programme.rule import Forfeit, Gain
from surebound._planning.programme.standing import Runs
from surebound._planning.solver import solve

Terms = dict[int, float]  # Coefficients, by column.

# On a longer range, HiGHS's tolerance of 1e-6 on a binary could be worth part of a run.
_LONGEST_WHOLE = 10_000
_GAIN_SCALE = 1e3  # Makes HiGHS's absolute tolerance on a row 1e-9 of a gain.
_SMALLEST_SLOPE = 1e-11  # HiGHS drops coefficients under 1e-9, which would understate a gain.
_ROUNDING = 1e-9  # Each need is eased by this, so that rounding never shuts out a plan.
_AMPLE_GAIN = 1e4  # More than any row needs.


@dataclass(frozen=True)
class Cut:
    """One of these types has more runs than is given here or, if not `more`, fewer."""

    runs: dict[int, int]
    more: bool


@dataclass(frozen=True)
class _Range:
    """If `chosen` is 1, the runs are first + stride × `extra`. With no `extra`, they are first."""

    first: int
    last: int
    chosen: int
    extra: int | None
    stride: int


@dataclass
class Grid:
    """The counts at which each type's ranges begin, and the plans that have been ruled out."""

    edges: list[set[int]]
    cuts: list[Cut] = field(default_factory=list)

    @classmethod
    def coarse(cls, problem: TestMix, runs: Runs | None) -> "Grid":
        """Ranges that grow by a constant ratio to well past `runs`. The last goes on to the cap."""
        reach = 1000 + 8 * max(runs or [0])
        steps, step = {0, 1}, 1 if problem.rule.CURVED else _LONGEST_WHOLE
        while max(steps) < reach:
            steps.add(step)
            step += 1 + step // (4 if problem.rule.CURVED else 1)
        return cls([{fewest + step for step in steps} for fewest in problem.fewest])

    def refine(self, kind: int, count: int, singles: int) -> None:
        """Single counts around this one, then ranges that double in length."""
        distances = {*range(singles + 1), *(singles + 2**k for k in range(count.bit_length() + 1))}
        self.edges[kind] |= {count - d for d in distances} | {count + 1 + d for d in distances}

    def rule_out(self, cut: Cut) -> None:
        self.cuts.append(cut)
        for kind, count in cut.runs.items():
            self.edges[kind] |= {count, count + 1}


@dataclass(frozen=True)
class Candidate:
    """The solver's plan, not yet rechecked, and its floor under the objective."""

    runs: Runs | None
    floor: float
    inexact: Sequence[int] = ()  # Types whose range was too long to count whole runs on.


class Relaxation:
    """One integer programme, for these caps and this grid."""

    def __init__(self, problem: TestMix, caps: Runs, grid: Grid) -> None:
        self._problem = problem
        self._upper: list[float] = []
        self._whole: list[bool] = []
        self._rows: list[tuple[Terms, float, float]] = []
        self._gains: dict[tuple[int, Gain], int] = {}
        self._ranges = [self._split(j, caps[j], grid.edges[j]) for j in problem.types]
        for row in problem.rows:
            terms = {self._gain_column(kind, gain): 1.0 for kind, gain in row.gains.items()}
            terms |= {self._forfeit_column(f): -f.amount * _GAIN_SCALE for f in row.forfeits}
            self._rows.append((terms, (row.need - _ROUNDING) * _GAIN_SCALE, math.inf))
        self._limit(problem.time_left, problem.durations, [Decimal(0)] * len(caps))
        self._limit(problem.cost_limit, problem.prices, problem.setups)
        for cut in grid.cuts:
            self._rows.append((self._meeting(cut), 1, math.inf))

    def minimise(
        self,
        rates: Sequence[Decimal],
        setups: Sequence[Decimal],
        deadline: Deadline,
        *,
        whole: bool = True,
    ) -> Candidate:
        """The least total of these rates and set-ups. Without `whole`, a quick linear programme."""
        terms = self._total(rates, setups)
        entries = [(i, j, v) for i, (row, _, _) in enumerate(self._rows) for j, v in row.items()]
        rows, columns, values = zip(*entries, strict=True)
        solution = solve(
            [terms.get(column, 0.0) for column in range(len(self._upper))],
            sparse.csr_matrix((values, (rows, columns)), (len(self._rows), len(self._upper))),
            at_least=[row[1] for row in self._rows],
            at_most=[row[2] for row in self._rows],
            upper=self._upper,
            whole=self._whole if whole else False,
            deadline=deadline,
        )
        if solution.values is None:
            return Candidate(None, solution.lower_bound)
        x = solution.values.tolist()
        runs, inexact = [], []
        for kind, ranges in enumerate(self._ranges):
            used = [part for part in ranges if x[part.chosen] > 0]
            count = sum(x[j] * v for part in used for j, v in _runs(part).items())
            runs.append(min(max(math.ceil(count - 1e-6), ranges[0].first), ranges[-1].last))
            if any(part.last - part.first > _LONGEST_WHOLE for part in used):
                inexact.append(kind)
        return Candidate(tuple(runs), solution.lower_bound, inexact)

    def counts_runs(self, kind: int) -> bool:
        """Whether the model can count up to the cap, as it cannot where a range is vast."""
        return all(part.extra is not None or part.first == part.last for part in self._ranges[kind])

    def _column(self, upper: float, *, whole: bool) -> int:
        self._upper.append(upper)
        self._whole.append(whole)
        return len(self._upper) - 1

    def _split(self, kind: int, cap: int, edges: set[int]) -> list[_Range]:
        fewest = self._problem.fewest[kind]
        starts = sorted({fewest, cap + 1, *(edge for edge in edges if fewest < edge <= cap)})
        ranges = [self._range(first, end - 1) for first, end in pairwise(starts)]
        self._rows.append(({part.chosen: 1.0 for part in ranges}, 1, 1))
        return ranges

    def _range(self, first: int, last: int) -> _Range:
        chosen, length = self._column(1, whole=True), last - first
        # A very long range costs as its first count and gains as its last, so no plan is lost.
        if length == 0 or length > max(_LONGEST_WHOLE, 2 * first):
            return _Range(first, last, chosen, None, 0)
        stride = 1 if length <= _LONGEST_WHOLE else length
        extra = self._column(length / stride, whole=stride == 1)
        self._rows.append(({extra: 1.0, chosen: -length / stride}, -math.inf, 0))
        return _Range(first, last, chosen, extra, stride)

    def _gain_column(self, kind: int, gain: Gain) -> int:
        """A variable that is at most the gain. Parameters with the same record share it."""
        if (kind, gain) not in self._gains:
            column = self._gains[kind, gain] = self._column(math.inf, whole=False)
            terms = {column: -1.0}
            for part in self._ranges[kind]:
                start, slope = (
                    (0.0, 0.0) if part.extra is None else gain.line(part.first, part.last)
                )
                if part.extra is None or slope * part.stride < _SMALLEST_SLOPE:
                    start = gain.at(part.last)
                else:
                    terms[part.extra] = slope * part.stride * _GAIN_SCALE
                terms[part.chosen] = min(start, _AMPLE_GAIN) * _GAIN_SCALE
            self._rows.append((terms, 0, math.inf))
        return self._gains[kind, gain]

    def _forfeit_column(self, forfeit: Forfeit) -> int:
        """A variable that is 1 where none of the types is run."""
        column = self._column(1, whole=False)
        run = self._meeting(Cut(dict.fromkeys(forfeit.types, 0), more=True))
        self._rows.append(({column: 1.0, **run}, 1, math.inf))
        return column

    def _total(self, rates: Sequence[Decimal], setups: Sequence[Decimal]) -> Terms:
        terms: Terms = {}
        for ranges, rate, setup in zip(self._ranges, rates, setups, strict=True):
            for part in ranges:
                terms.update((j, float(rate * runs)) for j, runs in _runs(part).items())
                terms[part.chosen] += float(setup) if part.first else 0.0
        return terms

    def _limit(
        self, limit: Decimal | None, rates: Sequence[Decimal], setups: Sequence[Decimal]
    ) -> None:
        if limit:  # A limit of 0 is already in the caps.
            unit = float(max(min(filter(None, rates), default=limit), limit / 10**6))
            terms = {j: value / unit for j, value in self._total(rates, setups).items()}
            self._rows.append((terms, -math.inf, float(limit) / unit))

    def _meeting(self, cut: Cut) -> Terms:
        """The binaries of the ranges that can meet the cut."""
        return {
            part.chosen: 1.0
            for kind, count in cut.runs.items()
            for part in self._ranges[kind]
            if (part.last > count if cut.more else part.first < count)
        }


def _runs(part: _Range) -> dict[int, int]:
    """The runs in a range, as coefficients by column."""
    return {part.chosen: part.first} | ({} if part.extra is None else {part.extra: part.stride})
