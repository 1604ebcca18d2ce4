"""The best plan: solve, recheck with the rule itself, and tighten until the two agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from surebound._model.progress import Deadline
from surebound._planning.programme.problem import TestMix, total
from surebound._planning.programme.relaxation import Candidate, Cut, Grid, Relaxation
from surebound._planning.programme.repair import MAX_RUNS, repaired
from surebound._planning.programme.standing import Runs

_SINGLES = 10  # Counts on each side of a likely one that get exact gains.
_NOISE = 1e-12


@dataclass(frozen=True)
class Found:
    """The best plan that passed the recheck, and a floor that is infinite if none can exist."""

    runs: Runs | None
    floor: float
    optimal: bool = False


def best_plan(
    problem: TestMix, deadline: Deadline, *, start: Runs | None = None, prove: bool = True
) -> Found:
    """An optimal plan, with ties unbroken. Without `prove`, only a quick plan and a floor."""
    if not problem.affordable(problem.fewest) or problem.failing(problem.caps()):
        return Found(None, math.inf)
    search = Search(problem, *problem.objective)
    search.offer(repaired(problem, start or problem.fewest))
    if not search.done and not deadline.passed:
        search.sketch(deadline)
    if prove:
        search.prove(deadline)
    return search.found()


class Search:
    """Minimises a total of rates and set-ups, keeping the best plan and the highest floor."""

    def __init__(
        self, problem: TestMix, rates: Sequence[Decimal], setups: Sequence[Decimal]
    ) -> None:
        self._problem, self._rates, self._setups = problem, rates, setups
        self._step = common_step([*rates, *setups])
        self._floor = self._value(problem.fewest)
        self.best: Runs | None = None

    @property
    def done(self) -> bool:
        if self.best is None:
            return self._floor == math.inf
        return self._value(self.best) <= self._floor * (1 + _NOISE)

    def found(self) -> Found:
        if self.best is not None and self.done:
            return Found(self.best, self._value(self.best), optimal=True)
        return Found(self.best, self._floor)

    def offer(self, runs: Runs | None) -> None:
        """Keep a plan that passes, if it is the best so far."""
        if runs and (self.best is None or self._value(runs) < self._value(self.best)):
            self.best = runs

    def sketch(self, deadline: Deadline) -> None:
        """The linear programme gives a first floor, and shows where the grid should be fine."""
        candidate = self._solve(deadline, whole=False)
        if candidate.runs:
            self.offer(repaired(self._problem, candidate.runs))
            self.focus(candidate.runs)

    def focus(self, runs: Runs) -> None:
        if self._problem.rule.CURVED:
            for kind, count in enumerate(runs):
                self._grid.refine(kind, count, _SINGLES)

    def prove(self, deadline: Deadline) -> None:
        seen = set()
        while not self.done and not deadline.passed:
            candidate = self._solve(deadline, whole=True)
            if candidate.runs is None or candidate.runs in seen:
                return
            if not candidate.inexact:
                seen.add(candidate.runs)
            elif max(candidate.runs) > 1000 * MAX_RUNS:
                return
            for kind in candidate.inexact:
                self._grid.refine(kind, candidate.runs[kind], _SINGLES)
            self._recheck(candidate.runs)

    def _recheck(self, runs: Runs) -> None:
        """Judge the solver's plan by the rule itself, and rule it out if it falls short."""
        problem, grid = self._problem, self._grid
        if not problem.affordable(runs):
            grid.rule_out(Cut(dict(enumerate(runs)), more=False))
            return
        failing = problem.failing(runs)
        for standing in failing:
            grid.rule_out(Cut({kind: runs[kind] for kind in standing.pairs}, more=True))
        if failing:
            self.focus(runs)
        self.offer(repaired(problem, runs) if failing else runs)

    def _solve(self, deadline: Deadline, *, whole: bool) -> Candidate:
        model = Relaxation(self._problem, self._caps(), self._grid)
        candidate = model.minimise(self._rates, self._setups, deadline, whole=whole)
        if math.isfinite(candidate.floor):
            self._floor = max(self._floor, self._next_possible(candidate.floor, whole))
        elif candidate.floor > 0 and self.best is None:
            self._floor = math.inf
        return candidate

    def _caps(self) -> Runs:
        """No plan with more runs of a type than this can match the best so far."""
        if self.best is None:
            return self._problem.caps()
        least = total(self._rates, self._problem.fewest, self._setups)
        spare = total(self._rates, self.best, self._setups) - least
        return self._problem.capped(self._problem.caps(), self._rates, spare)

    @cached_property
    def _grid(self) -> Grid:
        return Grid.coarse(self._problem, self.best)

    def _value(self, runs: Runs) -> float:
        return float(total(self._rates, runs, self._setups))

    def _next_possible(self, floor: float, whole: bool) -> float:
        """A floor raised to the next total that a plan can have: 94.2 is 95 with whole prices."""
        eased = Fraction(floor * (1 - 1e-7))  # The solver's tolerance must not gain a step.
        raised = float(math.ceil(eased / self._step) * self._step)
        return max(raised, floor) if whole else raised


def common_step(amounts: Sequence[Decimal]) -> Fraction:
    """The largest amount of which all of these are whole multiples."""
    fractions = [Fraction(amount) for amount in amounts]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    return Fraction(math.gcd(*(int(f * denominator) for f in fractions)) or 1, denominator)
