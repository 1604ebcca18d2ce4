"""The answer of `programme`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from surebound._model.programme import Programme
from surebound._model.result import Plottable, Record, Tabular
from surebound._planning.programme.growth import Step, growth
from surebound._planning.programme.pairs import PairResult


@dataclass(frozen=True, kw_only=True)
class Requirement(Record):
    """What one parameter must show. Where its types differ in confidence, this is the highest."""

    reliability: float
    confidence: float
    _alpha: float
    _met_now: bool
    _met: bool


@dataclass(frozen=True, kw_only=True)
class Optimum(Record):
    """The best plan found, and how much less it costs than a plan of the user's own."""

    additional: Mapping[str, int]
    cost: float
    duration: float
    saving: float


@dataclass(frozen=True, kw_only=True)
class Variation(Record):
    """The least further cost, or duration, with one judgement changed.

    Attributes:
        quantity: "significance" or "ceiling".
        name: The type or the parameter that it belongs to.
        applies_to: Where that has a table of them, the parameter or the type that this one is for.
        stated: Its value in the programme.
        value: Its value here.
        cost: The cost of the cheapest plan found. None if there is none.
        cost_lower_bound: No plan costs less. Infinity where none can exist.
        duration, duration_lower_bound: In place of those two, where the duration is minimised.
        optimal: Whether the search finished: it found the least, or no plan can exist.
    """

    quantity: str
    name: str
    applies_to: str | None = None
    stated: float
    value: float
    cost: float | None = None
    cost_lower_bound: float | None = None
    duration: float | None = None
    duration_lower_bound: float | None = None
    optimal: bool = False

    @property
    def _range(self) -> tuple[float, float | None]:
        """The floor under what is minimised, and the least that was found."""
        if self.duration_lower_bound is None:
            return self.cost_lower_bound or 0.0, self.cost
        return self.duration_lower_bound, self.duration

    def to_dict(self) -> dict[str, Any]:
        unused = "duration" if self.duration_lower_bound is None else "cost"
        absent = {unused, f"{unused}_lower_bound"}
        if self.applies_to is None:
            absent.add("applies_to")
        return {key: value for key, value in super().to_dict().items() if key not in absent}


@dataclass(frozen=True, kw_only=True, repr=False)
class ProgrammePlan(Plottable, Tabular):
    """The further runs of each type, and what they show if none of them fails.

    Attributes:
        rule: "significance" or "detection".
        minimise: "cost" or "duration".
        requirements: Each parameter's required reliability and confidence.
        additional: The further runs of each type.
        cost: What they cost, with any set-up that has not been paid.
        duration: How long they take.
        spent: What the log has cost.
        restart_cost: The least cost with an empty log. None where no such plan was found.
        budget: What the whole programme may cost, if that is limited.
        within_budget: Whether `spent` + `cost` keeps to it.
        current_bounds: Each parameter's bound from the log alone.
        bounds: Each parameter's bound after the further runs.
        upper_bounds: Each parameter's upper Clopper–Pearson limit in each type that measures it,
            from the runs since that pair's last fix and the further ones.
        consumer_risk: The chance that a parameter at exactly its required reliability would do
            this well, in the runs since its last fix and the further ones.
        met: Whether the plan meets every requirement and keeps to every limit and the budget.
        optimal: Whether the plan is valid, and no valid plan has less of what is minimised.
        cost_lower_bound: No valid plan costs less than this or, where the duration is minimised,
            none that is as short as the best one found. Infinity where none exists.
        duration_lower_bound: No valid plan is shorter. None where the cost is minimised.
        gap: The share of what is minimised above its floor. None for a plan that is not valid.
        optimum: With a plan of the user's own, the best one.
        sensitivity: The optimum with each judgement a little lower and a little higher.
    """

    title: str
    rule: str
    minimise: str
    requirements: Mapping[str, Requirement]
    additional: Mapping[str, int]
    cost: float
    duration: float
    spent: float
    restart_cost: float | None
    budget: float | None
    within_budget: bool | None
    current_bounds: Mapping[str, float]
    bounds: Mapping[str, float]
    upper_bounds: Mapping[str, Mapping[str, float]]
    consumer_risk: Mapping[str, float]
    met: bool
    optimal: bool
    cost_lower_bound: float
    duration_lower_bound: float | None
    gap: float | None
    optimum: Optimum | None
    sensitivity: tuple[Variation, ...]
    notes: tuple[str, ...]
    _programme: Programme
    _evaluated: bool
    _costs: Mapping[str, float]  # Each type's part of `cost`.
    _durations: Mapping[str, float]  # And of `duration`.
    _pairs: tuple[PairResult, ...]
    _disagreement: str  # The one of `notes` that is about the other rule, if any.
    _time_spent: float
    _restart_floor: float
    _budget_lost: bool  # Proved: no valid plan keeps to the budget.

    @cached_property
    def _growth(self) -> tuple[Step, ...]:
        """Each parameter's bound run by run. Only a chart needs it, so it waits until asked for."""
        return growth(self._programme, self.rule, self.additional)
