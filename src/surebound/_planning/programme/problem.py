"""What is left to decide after the log: the further runs of each type."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from surebound._model.checks import MAX_COUNT
from surebound._model.programme import Programme, logged_runs
from surebound._planning.programme import detection, significance
from surebound._planning.programme.rule import Row, Rule
from surebound._planning.programme.standing import Runs, Standing, standings

RULES: Mapping[str, Rule] = {"significance": significance, "detection": detection}
UNLIMITED = MAX_COUNT


def exact(value: float) -> Decimal:
    """A number as it was typed, so that three runs at 0.1 fit a limit of 0.3."""
    return Decimal(repr(value))


def total(rates: Iterable[Decimal], runs: Runs, setups: Iterable[Decimal] = ()) -> Decimal:
    """What the runs come to at these rates, with the set-up of each type that is run at all."""
    once = sum((setup for setup, count in zip(setups, runs, strict=False) if count), Decimal(0))
    return sum((rate * count for rate, count in zip(rates, runs, strict=True)), once)


@dataclass(frozen=True)
class TestMix:
    """Each tuple but `standings` has one item for each type.

    Attributes:
        setups: The set-up costs that have not been paid yet.
        fewest, most: The further runs that min_tests and max_tests allow.
        time_left: What the log has left of max_duration.
        cost_limit: A cost that no plan may exceed: what the log has left of the budget where the
            duration is minimised, or the least cost while ties are broken.
        minimise: "cost" or "duration".
    """

    rule: Rule
    standings: tuple[Standing, ...]
    prices: tuple[Decimal, ...]
    setups: tuple[Decimal, ...]
    durations: tuple[Decimal, ...]
    fewest: tuple[int, ...]
    most: tuple[int, ...]
    time_left: Decimal | None
    cost_limit: Decimal | None = None
    minimise: str = "cost"

    @property
    def types(self) -> range:
        return range(len(self.prices))

    @property
    def objective(self) -> tuple[tuple[Decimal, ...], tuple[Decimal, ...]]:
        """What each run of a type adds to the total that is minimised, and what its first does."""
        if self.minimise == "cost":
            return self.prices, self.setups
        return self.durations, (Decimal(0),) * len(self.durations)

    @cached_property
    def costliest_first(self) -> list[int]:
        """The types by what a run adds to the objective, and then by price."""
        return sorted(self.types, key=lambda kind: (-self.objective[0][kind], -self.prices[kind]))

    @cached_property
    def rows(self) -> list[Row]:
        return [self.rule.row(standing) for standing in self.failing(self.fewest)]

    def cost(self, runs: Runs) -> Decimal:
        return total(self.prices, runs, self.setups)

    def duration(self, runs: Runs) -> Decimal:
        return total(self.durations, runs)

    def value(self, runs: Runs) -> Decimal:
        """The total that is minimised."""
        return self.cost(runs) if self.minimise == "cost" else self.duration(runs)

    def in_time(self, runs: Runs) -> bool:
        return self.time_left is None or self.duration(runs) <= self.time_left

    def in_cost(self, runs: Runs) -> bool:
        return self.cost_limit is None or self.cost(runs) <= self.cost_limit

    def affordable(self, runs: Runs) -> bool:
        """Whether the runs keep to the limits on time and cost."""
        return self.in_cost(runs) and self.in_time(runs)

    def failing(self, runs: Runs) -> list[Standing]:
        return [standing for standing in self.standings if not self.rule.passes(standing, runs)]

    def confined(self, kind: int, fewest: int, most: int) -> "TestMix":
        """The problem with other limits on one type's runs."""
        return replace(
            self,
            fewest=(*self.fewest[:kind], fewest, *self.fewest[kind + 1 :]),
            most=(*self.most[:kind], most, *self.most[kind + 1 :]),
        )

    def caps(self) -> Runs:
        """The most runs of each type in any plan that keeps to the limits."""
        caps: Runs = self.most
        if self.time_left is not None:
            spare = self.time_left - self.duration(self.fewest)
            caps = self.capped(caps, self.durations, spare)
        if self.cost_limit is not None:
            spare = self.cost_limit - self.cost(self.fewest)
            caps = [
                0 if self.setups[j] > spare and not self.fewest[j] else caps[j] for j in self.types
            ]
            caps = self.capped(caps, self.prices, spare)
        return caps

    def capped(self, caps: Runs, rates: Sequence[Decimal], spare: Decimal) -> Runs:
        """Caps lowered to what is left to spare when every type is at its fewest runs."""
        return tuple(
            min(cap, fewest + Fraction(spare) // Fraction(rate)) if rate else cap
            for cap, fewest, rate in zip(caps, self.fewest, rates, strict=True)
        )


def pose(programme: Programme, rule: str, minimise: str = "cost") -> TestMix:
    kinds = list(programme.test_types.values())
    logged = list(zip(kinds, logged_runs(programme).values(), strict=True))
    time_left = cost_limit = None
    if programme.budget is not None and minimise == "duration":
        cost_limit = max(exact(programme.budget) - money_spent(programme), Decimal(0))
    if programme.max_duration is not None:
        time_left = max(exact(programme.max_duration) - time_spent(programme), Decimal(0))
    return TestMix(
        rule=RULES[rule],
        standings=standings(programme),
        prices=tuple(exact(kind.cost) for kind in kinds),
        setups=tuple(exact(0 if done else kind.setup_cost) for kind, done in logged),
        durations=tuple(exact(kind.duration) for kind in kinds),
        fewest=tuple(max(kind.min_tests - done, 0) for kind, done in logged),
        most=tuple(
            UNLIMITED if kind.max_tests is None else max(kind.max_tests - done, 0)
            for kind, done in logged
        ),
        time_left=time_left,
        cost_limit=cost_limit,
        minimise=minimise,
    )


def money_spent(programme: Programme) -> Decimal:
    kinds, runs = programme.test_types.values(), list(logged_runs(programme).values())
    return total((exact(k.cost) for k in kinds), runs, (exact(k.setup_cost) for k in kinds))


def time_spent(programme: Programme) -> Decimal:
    durations = (exact(kind.duration) for kind in programme.test_types.values())
    return total(durations, list(logged_runs(programme).values()))
