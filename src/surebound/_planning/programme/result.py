"""The answer of `programme`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from surebound._model.programme import Programme
from surebound._model.result import Plottable, Record, Tabular
from surebound._planning.programme.growth import Step, growth


@dataclass(frozen=True, kw_only=True)
class Requirement(Record):
    """What one parameter must show."""

    reliability: float
    confidence: float
    _ceiling: float
    _alpha: float
    _met_now: bool
    _met: bool


@dataclass(frozen=True, kw_only=True)
class Optimum(Record):
    """The cheapest plan found, and how much less it costs than a plan of the user's own."""

    additional: Mapping[str, int]
    cost: float
    saving: float


@dataclass(frozen=True, kw_only=True)
class Variation(Record):
    """The least further cost with one judgement changed.

    Attributes:
        quantity: "significance" or "ceiling".
        name: The type or the parameter that it belongs to.
        stated: Its value in the programme.
        value: Its value here.
        cost: The cost of the cheapest plan found. None if there is none.
        cost_lower_bound: No plan costs less. Infinity where none can exist.
        optimal: Whether the search finished: `cost` is the least, or no plan can exist.
    """

    quantity: str
    name: str
    stated: float
    value: float
    cost: float | None
    cost_lower_bound: float
    optimal: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class ProgrammePlan(Plottable, Tabular):
    """The further runs of each type, and what they show if none of them fails.

    Attributes:
        rule: "significance" or "detection".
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
        consumer_risk: The chance that a parameter at exactly its required reliability would do
            this well, in the runs since its last fix and the further ones.
        met: Whether the plan meets every requirement and keeps to every limit and the budget.
        optimal: Whether the plan is valid, and no valid plan costs less.
        cost_lower_bound: No valid plan costs less than this. Infinity where none exists.
        gap: The share of `cost` above that floor. None for a plan that is not valid.
        optimum: With a plan of the user's own, the cheapest one.
        sensitivity: The least cost with each judgement a little lower and a little higher.
    """

    title: str
    rule: str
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
    consumer_risk: Mapping[str, float]
    met: bool
    optimal: bool
    cost_lower_bound: float
    gap: float | None
    optimum: Optimum | None
    sensitivity: tuple[Variation, ...]
    notes: tuple[str, ...]
    _programme: Programme
    _evaluated: bool
    _costs: Mapping[str, float]  # Each type's part of `cost`.
    _time_spent: float
    _restart_floor: float
    _budget_lost: bool  # Proved: no valid plan keeps to the budget.

    @cached_property
    def _growth(self) -> tuple[Step, ...]:
        """Each parameter's bound run by run. Only a chart needs it, so it waits until asked for."""
        return growth(self._programme, self.rule, self.additional)
