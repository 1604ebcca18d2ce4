"""Where a parameter stands: its requirement, and what the log has shown of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from surebound._methods.binomial import binomial_hazard
from surebound._model.checks import complement
from surebound._model.errors import InputError
from surebound._model.programme import LogEntry, Parameter, Programme, parameter_names

Runs = Sequence[int]  # Further runs of each type, in the programme's order, all without failure.


@dataclass(frozen=True)
class Pair:
    """One parameter in one type of test, as the significance rule sees it.

    Attributes:
        significance: The type's.
        alpha: 1 − the parameter's confidence.
        runs: Since the pair's last fix.
        failures: In those runs.
        before_fix: 1 − H, where H is the pair's bound at its last fix. None with no fix.
        ceiling: B, set with the first fix.
    """

    significance: float
    alpha: float
    runs: int = 0
    failures: int = 0
    before_fix: float | None = None
    ceiling: float = 0.0

    def unreliability(self, further: int = 0) -> float:
        """1 − L after further runs. It never rises with them."""
        runs = self.runs + further
        if runs == 0:
            return 1.0
        fresh = -math.expm1(-binomial_hazard(runs, self.failures, self.alpha))
        if self.before_fix is None:
            return fresh
        room = max(self.before_fix - _complement(self.ceiling), 0.0)
        return min(self.before_fix - (1 - fresh) * room, fresh)

    def factor(self, further: int) -> float:
        """1 − w·L, written so that it keeps its digits when w is 1."""
        return _complement(self.significance) + self.significance * self.unreliability(further)

    def fixed(self, ceiling: float) -> "Pair":
        return Pair(self.significance, self.alpha, 0, 0, self.unreliability(), ceiling)


@dataclass(frozen=True)
class Standing:
    """One parameter. Types are known by their position in the programme.

    Attributes:
        pairs: Its record in each type that measures it.
        recent_runs: Its runs in each of those types since its last fix, in whichever type.
        recent_failures: Its failures in those runs.
    """

    name: str
    reliability: float
    confidence: float
    ceiling: float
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

    def after(self, kind: int, entry: LogEntry) -> "Standing":
        """The standing once `entry`, which is of type `kind`, has been run."""
        if kind not in self.pairs:
            return self
        failures = entry.failures.get(self.name, 0)
        pair = self.pairs[kind]
        pair = replace(pair, runs=pair.runs + entry.tests, failures=pair.failures + failures)
        if entry.fixed and failures:
            pair, runs, failures = pair.fixed(self.ceiling), dict.fromkeys(self.pairs, 0), 0
        else:
            runs = {**self.recent_runs, kind: self.recent_runs[kind] + entry.tests}
            failures += self.recent_failures
        pairs = {**self.pairs, kind: pair}
        return replace(self, pairs=pairs, recent_runs=runs, recent_failures=failures)


def at_start(programme: Programme, name: str) -> Standing:
    """A parameter before any run."""
    own = programme.parameters.get(name, Parameter())
    reliability = own.reliability or programme.reliability
    if reliability is None:
        remedy = "Set it here, or pass --reliability."
        raise InputError(f"{name} has no required reliability", remedy, "requirement.reliability")
    confidence = own.confidence or programme.confidence
    pairs = {
        index: Pair(kind.significance, _complement(confidence))
        for index, kind in enumerate(programme.test_types.values())
        if name in kind.parameters
    }
    ceiling = own.ceiling or reliability
    return Standing(name, reliability, confidence, ceiling, pairs, dict.fromkeys(pairs, 0))


def standings(programme: Programme) -> tuple[Standing, ...]:
    """Every parameter at the end of the log."""
    position = {name: index for index, name in enumerate(programme.test_types)}
    now = {name: at_start(programme, name) for name in parameter_names(programme)}
    for entry in programme.log:
        for name in programme.test_types[entry.test_type].parameters:
            now[name] = now[name].after(position[entry.test_type], entry)
    return tuple(now.values())


_complement = lru_cache(maxsize=1024)(complement)
