"""Whole test campaigns at a system that is just short of its requirement.

A campaign starts with no results. In each round it runs the tests that `plan` asks for, and it ends
when `assess` finds the requirement met. Every such acceptance is a wrong one.
"""

import math
import time
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace

import numpy as np

from surebound._analyses.assess import assess
from surebound._analyses.audit.records import Acceptance
from surebound._analyses.audit.search import each_piece, standard_error
from surebound._analyses.audit.states import rays_for
from surebound._analyses.audit.trial import NUDGE
from surebound._methods.problem import Floats, Problem
from surebound._model import checks
from surebound._model.errors import InputError
from surebound._model.evidence import Component, PassFail, TimeOnTest
from surebound._model.progress import Deadline, listening, report_progress
from surebound._model.study import Study, missing_requirement
from surebound._planning.plan import plan
from surebound._planning.plan.offers import with_tests

CAMPAIGNS = 2_000
_PIECES = 8
_CALL_SHARE = 1 / 20  # Of the method's time, for one plan or one assessment.

Tests = tuple[Mapping[str, float], int]  # Further tests of the components, and of the whole system.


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
    ends = [end for some, _ in results for end in some]
    shares = [sum(0 < end <= r for end in ends) / max(len(ends), 1) for r in range(1, rounds + 1)]
    system = game.problem.system
    return Acceptance(
        share=shares[-1] if ends else None,
        standard_error=standard_error(shares[-1], len(ends)) if ends else None,
        by_round=tuple(shares) if ends else (),
        at=dict(zip(system.components, np.exp(-game.truth).tolist(), strict=True)),
        true_reliability=math.exp(-float(system.hazard(game.truth))),
        campaigns=len(ends),
        complete=len(ends) == CAMPAIGNS and not any(hurried for _, hurried in results),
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
    _steps: dict[bytes, Tests | bool] = field(default_factory=dict)

    def choose_truth(self, hazard: float) -> None:
        """The state of this hazard that is likeliest to pass the first plan with no failure."""
        first = plan(self.start, method=self.method, time_limit=self.call_seconds)
        passed = _after(self.start, (first.additional, first.system_trials), {}, 0)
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

    def play(self, rng: np.random.Generator) -> int | None:
        """The round that ends in acceptance, or 0. None if the time ran out."""
        study = self.start
        problem = Problem.of(study, self.problem.system)
        for done in range(self.rounds + 1):
            if time.time() > self.until:
                return None
            step = self._step(study, problem, may_plan=done < self.rounds)
            if isinstance(step, bool):
                return done if step else 0
            study = self._tested(study, problem, step, rng)
            problem = Problem.of(study, problem.system)
        return 0

    def _step(self, study: Study, problem: Problem, *, may_plan: bool) -> Tests | bool:
        """True for acceptance, False for the end of the campaign, or else the further tests."""
        whole = [problem.system_trials, problem.system_failures, may_plan]
        key = np.concatenate([problem.size, problem.failures, whole]).tobytes()
        if key not in self._steps:
            with listening(None):
                self._steps[key] = self._met(study) or (may_plan and self._planned(study))
        return self._steps[key]

    def _met(self, study: Study) -> bool:
        nearly = Deadline(self.call_seconds / 2)
        met = assess(study, method=self.method, time_limit=self.call_seconds).met
        self.hurried |= nearly.passed
        return bool(met)

    def _planned(self, study: Study) -> Tests | bool:
        nearly = Deadline(self.call_seconds / 2)
        try:
            found = plan(study, method=self.method, time_limit=self.call_seconds)
        except InputError:  # The limits on the tests leave no plan.
            return False
        finally:
            self.hurried |= nearly.passed
        return dict(found.additional), found.system_trials

    def _tested(
        self, study: Study, problem: Problem, tests: Tests, rng: np.random.Generator
    ) -> Study:
        """The study after these tests of the true system."""
        system = problem.system
        more = np.maximum(Problem.of(_after(study, tests, {}, 0), system).size - problem.size, 0)
        failures = {
            system.components[row]: int(
                rng.poisson(more[row] * self.truth[row])
                if problem.timed[row]
                else rng.binomial(round(more[row]), -math.expm1(-self.truth[row]))
            )
            for row in np.flatnonzero(more)
        }
        fails = float(system.probabilities(self.truth)[1]) if tests[1] else 0.0
        return _after(study, tests, failures, int(rng.binomial(tests[1], fails)))


def _played(game: Game, seed: int, numbers: range) -> tuple[list[int], bool]:
    """How each campaign ended, for as many as there is time, and whether a limit cut in."""
    ends = []
    for number in numbers:
        report_progress(f"Auditing {game.method}: campaign {number + 1:,} of {CAMPAIGNS:,}")
        if (end := game.play(np.random.default_rng([seed, 3, number]))) is None:
            break
        ends.append(end)
    return ends, game.hurried


def _after(study: Study, tests: Tests, failures: Mapping[str, int], system_failures: int) -> Study:
    additional, system_trials = tests
    parts = {
        name: with_tests(study.components[name], amount, failures.get(name, 0))
        for name, amount in additional.items()
    }
    return replace(
        study,
        components={**study.components, **parts},
        system_trials=study.system_trials + system_trials,
        system_failures=(study.system_failures or 0) + system_failures,
    )


def _untested(part: Component) -> Component:
    """The component before its first test. With a shape, its units will run as long as before."""
    if isinstance(part, PassFail):
        return replace(part, trials=0, failures=0, _log=None)
    if not isinstance(part, TimeOnTest):
        return part
    longest = max((length for length, _ in part._runs()), default=0.0)
    return replace(
        part, exposure=None, times=None, units=0, duration=longest, failures=0, _log=None
    )
