"""The search for the worst state where nothing has failed."""

import math

import numpy as np

from surebound._methods.exact.search.cut_sets import spread_budget, starts_for
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats
from surebound._proof.failure_free import onto_budget, separate_parts, worst_state
from surebound._proof.problem import Problem
from surebound._proof.question import Question


def worst_states(problem: Problem, deadline: Deadline) -> Floats:
    """Locally worst states of all components, the worst first, and one for each part at least."""
    question = Question.of(problem, math.inf)
    columns = [np.zeros((len(question.axes), 1))]
    for axes, _ in separate_parts(question):
        closed = worst_state(part := question.restricted(axes))
        found = locally_worst(part, deadline) if closed is None else closed[:, None]
        columns.append(np.zeros((len(question.axes), found.shape[1])))
        columns[-1][axes] = found
    states = np.hstack(columns[1:] or columns)
    return question.filled(states[:, np.argsort(-question.hazard(states), kind="stable")])


def locally_worst(question: Question, deadline: Deadline) -> Floats:
    """One such state for each set of axes that a climb ends on, the worst first."""
    budgets = np.full(starts_for(question), -math.log(question.alpha))
    for _ in range(3 if question.whole.size else 1):
        states = spread_budget(question, question.sizes[:, None], budgets, deadline)
        states = onto_budget(question, states)
        budgets = np.maximum(question.sizes @ states, 1e-12)
    states = states[:, np.argsort(-question.hazard(states), kind="stable")]
    _, distinct = np.unique(states > 0, axis=1, return_index=True)
    return states[:, np.sort(distinct)]
