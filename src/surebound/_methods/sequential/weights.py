"""The weights of the sequential bound. They decide its tightness, and any fixed ones are valid.

So nothing here may read a result, a size reached, a unit's time or the clock. The weights come from
the structure, the stated reliabilities, the study's own requirement and the planned sizes.

For each part in series, b is the least Σ nθ at which that part alone takes the system to the
required hazard, n being the planned sizes. Its components get the weight (least b)/b. A part that
was planned to be tested more than it needs thus gives up its surplus, and its failures cost less.
"""

import math
from collections import defaultdict

import numpy as np

from surebound._methods.exact.outcomes.question import Indices, Part, Question
from surebound._methods.exact.search.cut_sets import spread_budget, starts_for
from surebound._methods.problem import Floats, Problem
from surebound._model import checks
from surebound._model.errors import NotApplicableError
from surebound._model.evidence import Component, Known, PassFail
from surebound._model.progress import Deadline
from surebound._model.study import Study, as_declared, listed
from surebound._structure.system import System

_UNPLANNED = 100.0  # Missions. Only its being the same for all matters, given a requirement.
_USUAL_BUDGET = 3.0
_MOST_STARTS = 24
_LEAST_WEIGHT = 1e-9


def weights_of(study: Study, system: System) -> Floats:
    """A weight in (0, 1] for each of `system.components`, and 1 for tests of the whole system.

    Raises:
        NotApplicableError: If a Weibull shape is fitted to the results.
    """
    parts = [study.components[name] for name in system.components]
    pairs = zip(system.components, parts, strict=True)
    if fitted := [name for name, part in pairs if getattr(part, "shape", None) == "fit"]:
        raise NotApplicableError(
            f"the sequential bound allows no shape that is fitted to the results, as for "
            f"{listed(fitted, 3)}",
            'State the shape, a range for it, or "rising".',
        )
    mission_time = as_declared(study)[1] or 1.0
    return weights_for(study, system, np.array([_planned(part, mission_time) for part in parts]))


def weights_for(study: Study, system: System, planned: Floats) -> Floats:
    """The weights for these planned sizes in missions, which are NaN where there are none."""
    reliability, mission_time = as_declared(study)
    parts = [study.components[name] for name in system.components]
    known = np.array(
        [p._hazard(mission_time or 1.0) if isinstance(p, Known) else math.nan for p in parts]
    )
    tested = np.isnan(known)
    question = Question.of(Problem(system, 1.0 * tested, 0.0 * tested, tested, known, 0.5), 0.0)
    weights = np.ones(len(parts) + 1)
    members = [part for part in question.parts if len(part.axes)]
    if len(members) < 2 or math.isinf(question.least_hazard):
        return weights
    given = [planned[question.axes[part.axes]] for part in members]
    unplanned = np.array([np.isnan(sizes).all() for sizes in given])
    required = math.nan if reliability is None else checks.hazard_of(reliability)
    budgets = _least_budgets(question, members, [*map(_filled, given)], required)
    # Parts with planned sizes and parts with none cannot be compared, so each kind has its own 1.
    for kind in (unplanned, ~unplanned):
        least = budgets[kind].min(initial=math.inf)
        for index in np.flatnonzero(kind):
            weight = max(float(f"{least / budgets[index]:.9g}"), _LEAST_WEIGHT)
            weights[question.axes[members[index].axes]] = weight
    return np.where(weights <= 1, weights, 1.0)


def _planned(component: Component, mission_time: float) -> float:
    """In missions. Exposure counts as at a constant rate, since no unit's time may be read."""
    if isinstance(component, Known) or component.planned is None:
        return math.nan
    if isinstance(component, PassFail):
        return component.planned
    return component.planned / (component.operating_time or mission_time)


def _filled(sizes: Floats) -> Floats:
    """One part's planned sizes, with the least of them for each that is missing."""
    missing = np.isnan(sizes)
    return np.where(missing, _UNPLANNED if missing.all() else sizes[~missing].min(), sizes)


def _least_budgets(
    question: Question, parts: list[Part], sizes: list[Floats], required: float
) -> Floats:
    """Each part's b. Parts that differ only in their sizes are worked out together."""
    alike = defaultdict(list)
    for index, part in enumerate(parts):
        alike[_form(question, part)].append(index)
    groups = [
        _Alike(question, parts[each[0]].axes, np.array([sizes[index] for index in each]).T)
        for each in alike.values()
    ]
    gain = required - question.least_hazard
    if not gain > 0:
        # With no requirement in reach, aim at what the planned tests would show if all passed.
        gain = max(float(group.gain(group.states).max()) for group in groups)
    budgets = np.empty(len(parts))
    for each, group in zip(alike.values(), groups, strict=True):
        budgets[each] = group.least_budgets(gain)
    return budgets


def _form(question: Question, part: Part) -> object:
    place = {name: index for index, name in enumerate(part.system.components)}
    nodes = tuple(
        (node._replace(name=""), place.get(node.name)) for node in part.system.logic.nodes
    )
    return nodes, question.true_rest[part.rows].tobytes()


class _Alike:
    """Parts of one form. States have a column for each start of the search and each part."""

    def __init__(self, question: Question, axes: Indices, sizes: Floats) -> None:
        self._question = question.restricted(axes)
        self._starts = 1 if len(axes) == 1 else min(starts_for(self._question), _MOST_STARTS)
        self._sizes = np.tile(sizes, self._starts)
        self.states = self._worst(np.full(self._sizes.shape[1], _USUAL_BUDGET))

    def gain(self, states: Floats) -> Floats:
        """What the states add to the system's hazard."""
        return self._question.hazard(states) - self._question.least_hazard

    def least_budgets(self, gain: float) -> Floats:
        """Each part's least Σ nθ for this gain. One that cannot gain so much is scaled up to it."""
        most = float(self.gain(np.full((len(self._sizes), 1), np.inf))[0])
        goal = min(gain, most / 2, 5.0)
        if not goal > 0:
            return np.full(self._sizes.shape[1] // self._starts, 1e300)
        budgets = self._reaching(self.states, goal)
        budgets = np.minimum(
            budgets, self._reaching(self._worst(np.tile(budgets, self._starts)), goal)
        )
        return budgets * (gain / goal)

    def _worst(self, budgets: Floats) -> Floats:
        if len(self._sizes) == 1:
            return budgets / self._sizes
        return spread_budget(self._question, self._sizes, budgets, Deadline())

    def _reaching(self, states: Floats, goal: float) -> Floats:
        """For each part, the least Σ nθ at which a multiple of one of its states gains `goal`."""
        low, high = np.full(states.shape[1], -100.0), np.full(states.shape[1], 100.0)
        for _ in range(50):
            middle = (low + high) / 2
            enough = self.gain(states * np.exp(middle)) >= goal
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        spent = (self._sizes * states).sum(axis=0) * np.exp(high)
        return np.asarray(spent.reshape(self._starts, -1).min(axis=0))
