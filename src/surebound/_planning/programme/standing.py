"""Where a parameter stands: its requirement, and what the log has shown of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from surebound._model.checks import complement
from surebound._model.errors import InputError
from surebound._model.notice import Notice, Setting
from surebound._model.programme import LogEntry, Parameter, Programme, parameter_names, stated_for
from surebound._proof.distributions import binomial_hazard

Runs = Sequence[int]  # Further runs of each type, in the programme's order, all without failure.


@dataclass(frozen=True)
class Pair:
    """One parameter in one type of test, as the significance rule sees it.

    Attributes:
        significance: w.
        alpha: 1 − the pair's confidence.
        runs: Since the pair's last fix.
        failures: In those runs.
        before_fix: 1 − H, where H is the pair's bound at its last fix. None with no fix.
        ceiling: B, set with the first fix.
        verifiers: The types that may verify the last fix, until this one is run again.
        verified: Whether one of them has passed a run since the fix.
        doubted: Whether the parameter has failed again while they stood in for this type.
    """

    significance: float
    alpha: float
    runs: int = 0
    failures: int = 0
    before_fix: float | None = None
    ceiling: float = 0.0
    verifiers: frozenset[int] = frozenset()
    verified: bool = False
    doubted: bool = False

    def unreliability(self, further: int = 0) -> float:
        """1 − L after further runs. It never rises with them."""
        runs = self.runs + further
        if runs == 0:
            return self.before_fix if self.verified and self.before_fix is not None else 1.0
        fresh = -math.expm1(-binomial_hazard(runs, self.failures, self.alpha))
        if self.before_fix is None:
            return fresh
        room = max(self.before_fix - _complement(self.ceiling), 0.0)
        return min(self.before_fix - (1 - fresh) * room, fresh)

    def factor(self, further: int) -> float:
        """1 − w·L, written so that it keeps its digits when w is 1."""
        return _complement(self.significance) + self.significance * self.unreliability(further)

    def given(self, runs: Runs) -> "Pair":
        """The pair once these further runs have verified its fix, if they do."""
        if self.verifiers and any(runs[kind] for kind in self.verifiers):
            return replace(self, verified=True)
        return self

    def after_own(self, tests: int, failures: int) -> "Pair":
        """The pair after runs of its own type, which leave nothing to verify."""
        runs, failures = self.runs + tests, self.failures + failures
        return Pair(self.significance, self.alpha, runs, failures, self.before_fix, self.ceiling)

    def after_other(self, kind: int, tests: int, failures: int) -> "Pair":
        """The pair after runs of another type that measures the parameter."""
        if not self.verifiers:
            return self
        verified = self.verified or (kind in self.verifiers and tests > failures)
        return replace(self, verified=verified, doubted=self.doubted or failures > 0)

    def fixed(self, ceiling: float, verifiers: frozenset[int]) -> "Pair":
        return Pair(self.significance, self.alpha, 0, 0, self.unreliability(), ceiling, verifiers)


@dataclass(frozen=True)
class Standing:
    """One parameter. Types are known by their position in the programme.

    Attributes:
        confidence: The one that its consumer's risk is judged by: the highest of its pairs'.
        types: The position of each type that measures it, by name.
        ceilings: Its ceiling in each of those types.
        pairs: Its record in each of them.
        recent_runs: Its runs in each of them since its last fix, in whichever type.
        recent_failures: Its failures in those runs.
    """

    name: str
    reliability: float
    confidence: float
    types: Mapping[str, int]
    ceilings: Mapping[int, float]
    pairs: Mapping[int, Pair]
    recent_runs: Mapping[int, int]
    recent_failures: int = 0

    @property
    def alpha(self) -> float:
        return _complement(self.confidence)

    @property
    def allowed(self) -> float:
        """The unreliability that the requirement allows."""
        return _complement(self.reliability)

    def after(self, entry: LogEntry) -> "Standing":
        """The standing once `entry`, whose type measures this parameter, has been run."""
        if not entry.tests:
            return self
        kind, failures = self.types[entry.test_type], entry.failures.get(self.name, 0)
        pairs = {j: pair.after_other(kind, entry.tests, failures) for j, pair in self.pairs.items()}
        pairs[kind] = self.pairs[kind].after_own(entry.tests, failures)
        if entry.fixed and failures:
            verifiers = frozenset(self.types[n] for n in entry.verify_with if n in self.types)
            pairs[kind] = pairs[kind].fixed(self.ceilings[kind], verifiers)
            runs, failures = dict.fromkeys(self.pairs, 0), 0
        else:
            runs = {**self.recent_runs, kind: self.recent_runs[kind] + entry.tests}
            failures += self.recent_failures
        return replace(self, pairs=pairs, recent_runs=runs, recent_failures=failures)


def at_start(programme: Programme, name: str) -> Standing:
    """A parameter before any run."""
    own = programme.parameters.get(name, Parameter())
    reliability = own.reliability or programme.reliability
    if reliability is None:
        remedy = Notice("Set it here, or pass {}.", Setting("reliability"), kind="requirement")
        raise InputError(f"{name} has no required reliability", remedy, "requirement.reliability")
    kinds = programme.test_types
    types = {kind: j for j, kind in enumerate(kinds) if name in kinds[kind].parameters}
    levels = {kind: stated_for(kind, own.confidence, programme.confidence) for kind in types}
    return Standing(
        name,
        reliability,
        confidence=max(
            levels.values(), default=stated_for("", own.confidence, programme.confidence)
        ),
        types=types,
        ceilings={j: stated_for(kind, own.ceiling, reliability) for kind, j in types.items()},
        pairs={
            j: Pair(stated_for(name, kinds[kind].significance), _complement(levels[kind]))
            for kind, j in types.items()
        },
        recent_runs=dict.fromkeys(types.values(), 0),
    )


def standings(programme: Programme) -> tuple[Standing, ...]:
    """Every parameter at the end of the log."""
    now = {name: at_start(programme, name) for name in parameter_names(programme)}
    for entry in programme.log:
        for name in programme.test_types[entry.test_type].parameters:
            now[name] = now[name].after(entry)
    return tuple(now.values())


_complement = lru_cache(maxsize=1024)(complement)
