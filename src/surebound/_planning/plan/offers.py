"""The tests that can be bought, as arrays.

Each array has one entry for each node. A plan is such an array of *amounts*: further trials, or
further exposure.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from surebound._model.checks import MAX_COUNT, complement
from surebound._model.errors import InputError, located
from surebound._model.evidence import Component, Known, PassFail, TimeOnTest
from surebound._model.study import Study
from surebound._planning.further_units import (
    has_firm_terms,
    lots_for,
    run_length,
    unit_worth,
    with_runs,
)
from surebound._planning.least import rounded_up
from surebound._proof.arrays import Flags, Floats, Indices
from surebound._proof.problem import Problem

_NOISE = 1e-13  # Relative. Keeps 0.3 / 0.1 at three lots.


@dataclass(frozen=True, eq=False)
class Offers:
    """What is in hand, and the terms on which more can be had.

    Attributes:
        in_hand: The size of the tests so far, in missions.
        worth: The missions that one more trial, or unit of exposure, is worth.
        price: Its price.
        lot: Amounts are multiples of this. 0 where exposure comes in any amount.
        most: The largest amount, a whole number of lots. 0 where nothing can be bought.
    """

    in_hand: Floats
    worth: Floats
    price: Floats
    lot: Floats
    most: Floats

    @classmethod
    def of(cls, study: Study, problem: Problem) -> "Offers":
        rows = []
        for name, relevant in zip(problem.system.components, problem.system.relevant, strict=True):
            with located(key=f"components.{name}"):
                rows.append(_terms(study.components[name], study) if relevant else _NOT_FOR_SALE)
        whole = study.system_cost
        rows.append(_NOT_FOR_SALE if whole is None else (1.0, whole, 1.0, math.inf))
        worth, price, lot, room = np.array(rows, dtype=float).T
        room, step = np.maximum(room, 0), np.where(lot > 0, lot, 1)
        most = np.where(lot > 0, np.floor(room / step * (1 + _NOISE)) * step, room)
        return cls(problem.evidence.size, worth, price, lot, most)

    @property
    def for_sale(self) -> Flags:
        return self.most > 0

    @property
    def nothing(self) -> Floats:
        return np.zeros(len(self.price))

    @cached_property
    def token_prices(self) -> Floats:
        """With a token one for free tests, so that a plan takes no more of them than it needs."""
        per_mission = (self.price / self.worth)[self.price > 0]
        token = 1e-6 * (per_mission.min() if per_mission.size else 1.0) * self.worth
        return np.where(self.price > 0, self.price, token)

    def cost(self, amounts: Floats) -> float:
        return math.fsum(self.price * amounts)

    def sizes(self, amounts: Floats) -> Floats:
        """The size of all tests, in hand and planned."""
        return self.in_hand + self.worth * amounts

    def rounded(self, amounts: Floats) -> Floats:
        """The next amounts up that can be ordered, within the limits."""
        amounts = np.maximum(amounts, 0)
        lots = np.ceil(amounts / np.where(self.lot > 0, self.lot, 1) * (1 - _NOISE))
        amounts = np.where(self.lot > 0, lots * self.lot, amounts)
        for row in np.flatnonzero((self.lot == 0) & (amounts > 0)):
            amounts[row] = rounded_up(amounts[row])
        return np.minimum(amounts, self.most)

    def reaching(self, sizes: Floats) -> Floats:
        """The least amounts that bring the tests to these sizes, or as near as the limits let."""
        return self.rounded((sizes * (1 - _NOISE) - self.in_hand) / self.worth)

    def scaled(self, amounts: Floats, factor: float, which: Flags) -> Floats:
        """The plan with some of its total sizes multiplied."""
        return np.where(which, self.reaching(self.sizes(amounts) * factor), amounts)

    def only(self, rows: Flags) -> "Offers":
        """The same terms, with nothing else for sale."""
        return replace(self, most=np.where(rows, self.most, 0.0))

    def of_rows(self, rows: Indices) -> "Offers":
        """The terms of these rows alone."""
        return Offers(*(getattr(self, field.name)[rows] for field in fields(self)))

    def applied(self, problem: Problem, amounts: Floats) -> Problem:
        """The problem once these tests have all passed."""
        return problem.with_evidence(size=self.sizes(amounts))


def with_further(study: Study, names: Sequence[str], amounts: Floats, failures: Floats) -> Study:
    """The study with these further tests and failures written in, for the nodes of these names."""
    *own, (trials, failed) = zip(amounts.tolist(), failures.astype(int).tolist(), strict=True)
    updated = {
        name: with_tests(study.components[name], *tests, study.mission_time)
        for name, tests in zip(names, own, strict=True)
    }
    return replace(
        study,
        components={**study.components, **updated},
        system_trials=study.system_trials + round(trials),
        system_failures=(study.system_failures or 0) + failed,
    )


def with_tests(
    component: Component, amount: float, failures: int, mission_time: float | None = None
) -> Component:
    """A component's evidence after more tests."""
    if isinstance(component, Known) or not amount:
        return component
    if isinstance(component, PassFail):
        trials = component.trials + round(amount)
        if trials > MAX_COUNT:
            raise InputError("the plan would take over 1e15 trials", "Ask for less.")
        return replace(component, trials=trials, failures=component.failures + failures)
    duration = unit_duration(component, mission_time) or amount
    return with_runs(component, duration, round(amount / duration), failures)


def unit_duration(component: Component, mission_time: float | None = None) -> float | None:
    """How long each further unit runs, where wear makes that matter."""
    if not isinstance(component, TimeOnTest) or component.shape == 1:
        return None
    return run_length(component, mission_time)


def inexact_rows(study: Study, problem: Problem, offers: Offers) -> dict[int, TimeOnTest]:
    """The components for sale whose terms are only a guide. With any, no cost is proved least."""
    return {
        row: part
        for row, name in enumerate(problem.system.components)
        if offers.for_sale[row]
        and isinstance(part := study.components[name], TimeOnTest)
        and not has_firm_terms(part, part.operating_time or study.mission_time or math.nan)
    }


def matched(study: Study, problem: Problem, offers: Offers, amounts: Floats) -> Floats:
    """The plan with as many units of those components as truly give the sizes that it counts on."""
    sizes, amounts = offers.sizes(amounts), amounts.copy()
    for row, part in inexact_rows(study, problem, offers).items():
        if amounts[row]:
            time, lot = part.operating_time or study.mission_time or math.nan, offers.lot[row]
            units, most = round(lot / run_length(part, time)), offers.most[row] / lot
            lots = lots_for(part, sizes[row], time, problem.alpha, units, most)
            amounts[row] = amounts[row] if lots is None else lots * lot
    return amounts


_NOT_FOR_SALE = (1.0, 0.0, 1.0, 0.0)


def _terms(component: Component, study: Study) -> tuple[float, float, float, float]:
    """Its worth, price and lot, and the room that its limit leaves."""
    if isinstance(component, Known):
        return _NOT_FOR_SALE
    if isinstance(component, PassFail):
        limit = math.inf if component.max_trials is None else component.max_trials
        return 1.0, component.cost, component.batch or 1, limit - component.trials
    limit = math.inf if component.max_exposure is None else component.max_exposure
    room = limit - component._total()
    operating_time = component.operating_time or study.mission_time or math.nan
    duration = unit_duration(component, study.mission_time)
    if duration is None:
        return component.acceleration / operating_time, component.cost, component.batch or 0, room
    if room <= 0 or room * (1 + _NOISE) < duration:
        return _NOT_FOR_SALE
    if not duration:
        problem = "with a Weibull shape, a plan must know how long each further unit runs"
        raise InputError(problem, "Write units = 0 and a duration in place of the exposure.")
    units = (component.batch or duration) / duration
    if not math.isclose(units, round(units)):
        remedy = f"Write a multiple of the {duration:g} for which each unit runs."
        raise InputError("this exposure is not a whole number of units", remedy, "batch")
    lot = round(units) * duration
    most = room if math.isinf(room) else math.floor(room / lot * (1 + _NOISE)) * round(units)
    missions = unit_worth(component, duration, operating_time, complement(study.confidence), most)
    if missions < 1e-100:
        remedy = "Check that all times are in one unit, and check the shape."
        raise InputError("a unit's run is worth less than 1e-100 missions", remedy)
    return missions / duration, component.cost, lot, room
