"""The weights of the sequential bound. They decide its tightness, and any fixed ones are valid.

So nothing here may read a result, a size reached, a unit's time or the clock. The weights come from
the structure, the stated reliabilities, the study's own requirement and the planned sizes.

For each part in series, b is the least Σ nθ at which that part alone takes the system to the
required hazard, n being the planned sizes. Its components get the weight (least b)/b. A part that
was planned to be tested more than it needs thus gives up its surplus, and its failures cost less.

A redundant part's hazard grows faster with the budget than a single element's, so too small a
weight costs it much. Each part therefore gets the larger of two weights: that for the required
hazard, and that for twice as much, or for what the planned tests would show if that is more.
"""

import math

import numpy as np

from surebound._methods.exact.search.cut_sets import spread_budget, starts_for
from surebound._model import checks
from surebound._model.errors import NotApplicableError
from surebound._model.evidence import Component, Known, PassFail
from surebound._model.progress import Deadline
from surebound._model.study import Study, as_declared, listed
from surebound._proof.arrays import Flags, Floats, Indices
from surebound._proof.failure_free import by_form
from surebound._proof.problem import Evidence, Problem
from surebound._proof.question import Question
from surebound._structure.system import System

_UNPLANNED = 100.0  # Missions. Only its being the same for all matters, given a requirement.
_USUAL_BUDGET = 5.0  # About that of one failure.
_SPARE = 1.05  # Keeps parts of several components from all tying, when each would need a proof.
_MOST_STARTS = 24
_LEAST_WEIGHT = 1e-9


def weights_of(study: Study, system: System) -> Floats:
    """A weight in (0, 1] for each of `system.components`, and 1 for tests of the whole system."""
    refuse_fitted(study)
    parts = [study.components[name] for name in system.components]
    mission_time = as_declared(study)[1] or 1.0
    return weights_for(study, system, np.array([_planned(part, mission_time) for part in parts]))


def refuse_fitted(study: Study) -> None:
    """A shape that is fitted would make a test's worth depend on the results."""
    shapes = {name: getattr(study.components[name], "shape", 1) for name in study._logic.components}
    if fitted := [name for name, shape in shapes.items() if shape == "fit"]:
        raise NotApplicableError(
            f"sequential allows no shape that is fitted to the results, as for {listed(fitted, 3)}",
            'State the shape, a range for it, or "rising".',
        )


def weights_for(study: Study, system: System, planned: Floats) -> Floats:
    """The weights for these planned sizes in missions, which are NaN where there are none."""
    reliability, mission_time = as_declared(study)
    parts = [study.components[name] for name in system.components]
    known = np.array(
        [p._hazard(mission_time or 1.0) if isinstance(p, Known) else math.nan for p in parts]
    )
    tested = np.isnan(known)
    timed = np.append(tested, False)
    question = Question.of(
        Problem(system, Evidence(1.0 * timed, 0.0 * timed, timed), known, 0.5), 0.0
    )
    weights, forms = np.ones(len(parts) + 1), by_form(question)
    if sum(axes.shape[1] for axes in forms) < 2 or math.isinf(question.least_hazard):
        return weights
    groups = [_Alike(question, axes, planned[question.axes[axes]]) for axes in forms]
    has_plan = np.concatenate([group.has_plan for group in groups])
    shown = np.concatenate([group.shown() for group in groups])
    needed = (0.0 if reliability is None else checks.hazard_of(reliability)) - question.least_hazard
    likely = float(shown[has_plan].max(initial=0))
    gains = [needed, max(2 * needed, likely)] if needed > 0 else [likely or float(shown.max())]
    shares = np.max([_shares(groups, has_plan, gain) for gain in gains], axis=0)
    for axes in forms:
        own, shares = np.split(shares, [axes.shape[1]])
        weights[question.axes[axes]] = own * (_SPARE if len(axes) > 1 else 1)
    # Rounded, so that they can be written down and do not vary with a machine's last digits.
    weights = np.array([float(f"{weight:.9g}") for weight in weights])
    return np.where(weights <= 1, np.maximum(weights, _LEAST_WEIGHT), 1.0)


def _shares(groups: list["_Alike"], has_plan: Flags, gain: float) -> Floats:
    """(least b)/b. Parts with planned sizes and parts with none cannot be compared."""
    budgets = np.concatenate([group.least_budgets(gain) for group in groups])
    least = (budgets[kind].min(initial=math.inf) for kind in (has_plan, ~has_plan))
    return np.asarray(np.where(has_plan, *least) / budgets)


def _planned(component: Component, mission_time: float) -> float:
    """In missions. Exposure counts as at a constant rate, since no unit's time may be read."""
    if isinstance(component, Known) or component.planned is None:
        return math.nan
    if isinstance(component, PassFail):
        return component.planned
    return component.planned * component.acceleration / (component.operating_time or mission_time)


class _Alike:
    """Parts of one form. States have a column for each start of the search and each part."""

    def __init__(self, question: Question, axes: Indices, planned: Floats) -> None:
        self._question = question.restricted(axes[:, 0])
        self._starts = 1 if len(axes) == 1 else min(starts_for(self._question), _MOST_STARTS)
        # A missing size is taken to be the least that is given in its part.
        least = np.fmin.reduce(planned, axis=0)
        self.has_plan = ~np.isnan(least)
        sizes = np.where(np.isnan(planned), np.where(self.has_plan, least, _UNPLANNED), planned)
        self._sizes = np.tile(sizes, self._starts)
        self._states = self._worst(np.full(self._sizes.shape[1], _USUAL_BUDGET))

    def shown(self) -> Floats:
        """What each part adds to the system's hazard at the usual budget."""
        return np.asarray(self._gain(self._states).reshape(self._starts, -1).max(axis=0))

    def least_budgets(self, gain: float) -> Floats:
        """Each part's least Σ nθ for this gain. One that cannot gain so much is scaled up to it."""
        most = float(self._gain(np.full((len(self._sizes), 1), np.inf))[0])
        goal = min(gain, most / 2, 5.0)
        if not goal > 0:
            return np.full(len(self.has_plan), 1e300)
        rough = self._reaching(self._states, goal)
        better = self._reaching(self._worst(np.tile(rough, self._starts)), goal)
        return np.asarray(np.minimum(rough, better) * (gain / goal))

    def _gain(self, states: Floats) -> Floats:
        return self._question.hazard(states) - self._question.least_hazard

    def _worst(self, budgets: Floats) -> Floats:
        if len(self._sizes) == 1:
            return np.asarray(budgets / self._sizes)
        return spread_budget(self._question, self._sizes, budgets, Deadline())

    def _reaching(self, states: Floats, goal: float) -> Floats:
        """For each part, the least Σ nθ at which a multiple of one of its states gains `goal`."""
        low, high = np.full(states.shape[1], -100.0), np.full(states.shape[1], 100.0)
        for _ in range(50):
            middle = (low + high) / 2
            enough = self._gain(states * np.exp(middle)) >= goal
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        spent = (self._sizes * states).sum(axis=0) * np.exp(high)
        return np.asarray(spent.reshape(self._starts, -1).min(axis=0))
