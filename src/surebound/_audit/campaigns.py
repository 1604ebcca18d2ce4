"""Whole test campaigns at a system that is just short of its requirement.

A campaign starts with no results. In each round it runs the tests that `plan` asks for, and it ends
when `assess` finds the requirement met. Every such acceptance is a wrong one.

A plan can take seconds, so two devices get more from each, and neither biases the share. The chance
that a round has no failure is counted exactly, and only its other results are drawn. And a campaign
whose top-ups have grown far beyond its first round, which will hardly ever pass, goes on only by
lot, and then counts for as many more (Russian roulette).
"""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

import numpy as np

from surebound._analyses.assess import assess
from surebound._audit.records import Acceptance
from surebound._methods.coverage.search import each_piece
from surebound._methods.coverage.states import rays_for
from surebound._methods.coverage.trial import NUDGE
from surebound._model import checks
from surebound._model.errors import InputError
from surebound._model.evidence import Component, PassFail, TimeOnTest
from surebound._model.progress import Deadline, listening, report_progress
from surebound._model.study import Study, missing_requirement
from surebound._planning.plan import plan
from surebound._planning.plan.offers import with_further
from surebound._planning.plan.parts import DEAD
from surebound._proof.arrays import Floats
from surebound._proof.distributions import draw
from surebound._proof.problem import Problem

CAMPAIGNS = 200
_PIECES = 8
_NEARLY_SURE = 0.99  # Beyond this chance of no failure, a round is simply drawn.
_CALL_SHARE = 1 / 4  # Of the method's time, for one plan or one assessment.


def accepted(
    study: Study, method: str, rounds: int, seed: int, executor: Executor | None, deadline: Deadline
) -> Acceptance:
    """The share of campaigns that end in acceptance within this many rounds."""
    if study.reliability is None:
        raise missing_requirement("an audit of rounds")
    parts = {name: _untested(part) for name, part in study.components.items()}
    start = replace(study, components=parts, floor=None, system_trials=0, system_failures=None)
    seconds = deadline.remaining
    game = Game(start, method, rounds, time.time() + seconds, max(seconds * _CALL_SHARE, 1.0))
    report_progress(f"Auditing {method}: planning the first round")
    game.choose_truth(checks.hazard_of(study.reliability) * (1 + NUDGE))
    # Each campaign has its own seed, so the pieces have no effect on the result.
    count = 1 if executor is None else _PIECES
    pieces = [(game, seed, range(first, CAMPAIGNS, count)) for first in range(count)]
    results = each_piece(executor, _played, pieces, f"Auditing {method}: playing campaigns")
    played = dict(sorted((number, row) for some, _ in results for number, row in some.items()))
    shares = np.cumsum(np.reshape(list(played.values()), (-1, rounds)), axis=1)
    means, errors, system = [], [], game.problem.system
    if len(played) > 1:
        means = np.minimum(shares.mean(axis=0), 1).tolist()
        errors = (shares.std(axis=0, ddof=1) / math.sqrt(len(played))).tolist()
    return Acceptance(
        share=means[-1] if means else None,
        standard_error=errors[-1] if errors else None,
        by_round=tuple(means),
        at=dict(zip(system.components, np.exp(-game.truth).tolist(), strict=True)),
        true_reliability=math.exp(-float(system.hazard(game.truth))),
        campaigns=len(played),
        complete=len(played) == CAMPAIGNS and not any(hurried for _, hurried in results),
        _errors=tuple(errors),
    )


@dataclass(eq=False)
class Game:
    """The rules of a campaign. Results that recur are planned for and assessed only once.

    Attributes:
        until: When to stop, as `time.time()` has it, since it can be sent to another machine.
        call_seconds: The time limit of each plan and each assessment.
        hurried: Whether that limit may have cut in.
    """

    start: Study
    method: str
    rounds: int
    until: float
    call_seconds: float
    hurried: bool = False
    problem: Problem = field(init=False)
    truth: Floats = field(init=False)
    _verdicts: dict[bytes, bool] = field(default_factory=dict)
    _plans: dict[bytes, Floats | None] = field(default_factory=dict)

    def choose_truth(self, hazard: float) -> None:
        """The worst case of the first plan's bound, scaled to this hazard."""
        tests = self._plan(self.start)
        passed = with_further(self.start, self.start._logic.components, tests, 0 * tests)
        self.problem = problem = Problem.of(passed)
        worst = assess(passed, method=self.method, time_limit=self.call_seconds).worst_case or {}
        with np.errstate(divide="ignore"):
            state = -np.log([worst.get(name, 1.0) for name in problem.system.components])
        rays = rays_for(problem, 1.1 * hazard, 0, Deadline(self.call_seconds))
        states = rays.led_by(state[:, None]).at(hazard, 1)
        if not states.size:
            remedy = "Assess the study: it needs no tests."
            raise InputError("no true state falls short of the requirement", remedy)
        self.truth = states[:, 0]

    def play(self, rng: np.random.Generator) -> Floats | None:
        """What one campaign adds to the share accepted in each round. None if the time ran out."""
        study, shares = self.start, np.zeros(self.rounds)
        names = self.problem.system.components
        weight, odds, first = 1.0, 1.0, 0.0
        for done in range(self.rounds):
            if time.time() > self.until:
                return None
            if (tests := self._planned(study)) is None:
                break
            clean = with_further(study, names, tests, 0 * tests)
            more = np.maximum(self._results(clean)[0] - self._results(study)[0], 0)
            expected = float(more @ self._hazards)
            first, chance = first or expected, math.exp(-expected)
            counted = chance < _NEARLY_SURE and self._met(clean)
            if counted:
                shares[done] += weight * odds * chance
                weight *= 1 - chance
            if (longer := (expected / first) ** 2 if first else 0.0) > odds:
                if rng.random() > odds / longer:
                    break
                odds = longer
            while not (failures := self._drawn(more, rng)).any() and counted:
                pass
            study = with_further(study, names, tests, failures)
            if self._met(study):
                shares[done] += weight * odds
                break
        return shares

    @property
    def _hazards(self) -> Floats:
        """The true ones, with the system's last. A stated component's is never tested."""
        return np.minimum(self.problem.at_nodes(self.truth), DEAD)

    def _drawn(self, sizes: Floats, rng: np.random.Generator) -> Floats:
        """The failures in further tests of these sizes."""
        timed = self.problem.evidence.timed
        sizes = np.where(timed, sizes, np.round(sizes))
        return draw(sizes, timed, self._hazards[:, None], rng)[:, 0]

    def _results(self, study: Study) -> Floats:
        """A row of each node's size, and a row of its failures."""
        problem = Problem.of(study, self.problem.system)
        return np.array([problem.evidence.size, problem.evidence.failures])

    def _met(self, study: Study) -> bool:
        if (key := self._results(study).tobytes()) not in self._verdicts:
            with self._watched():
                found = assess(study, method=self.method, time_limit=self.call_seconds)
            self._verdicts[key] = bool(found.met)
        return self._verdicts[key]

    def _planned(self, study: Study) -> Floats | None:
        """None where the limits on the tests leave no plan."""
        if (key := self._results(study).tobytes()) not in self._plans:
            tests = None
            with self._watched(), suppress(InputError):
                tests = self._plan(study)
            self._plans[key] = tests
        return self._plans[key]

    def _plan(self, study: Study) -> Floats:
        """The further tests of each node."""
        found = plan(study, method=self.method, time_limit=self.call_seconds)
        amounts = [found.additional.get(name, 0.0) for name in study._logic.components]
        return np.array([*amounts, found.system_trials], dtype=float)

    @contextmanager
    def _watched(self) -> Iterator[None]:
        nearly = Deadline(self.call_seconds / 3)
        with listening(None):
            yield
        self.hurried |= nearly.passed


def _played(game: Game, seed: int, numbers: range) -> tuple[dict[int, Floats], bool]:
    """Each campaign's shares, for as many as there is time, and whether a limit cut in."""
    played = {}
    for number in numbers:
        report_progress(f"Auditing {game.method}: campaign {number + 1:,} of {CAMPAIGNS:,}")
        if (shares := game.play(np.random.default_rng([seed, 3, number]))) is None:
            break
        played[number] = shares
    return played, game.hurried


def _untested(part: Component) -> Component:
    """The component before its first test. With a shape, its units will run as long as before."""
    if isinstance(part, PassFail):
        return replace(part, trials=0, failures=0, _log=None)
    if not isinstance(part, TimeOnTest):
        return part
    longest = max((length for length, _ in part._runs()), default=0.0)
    return replace(
        part,
        exposure=None,
        times=None,
        failure_times=None,
        units=0,
        duration=longest,
        failures=0,
        _log=None,
    )
