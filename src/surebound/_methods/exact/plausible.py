"""A quick test of given states, by which a planner can reject a plan without a search."""

import math

from surebound._methods.exact.search.chance import chance
from surebound._proof.arrays import Floats
from surebound._proof.outcomes.listing import COARSE, EXACT, FINE, Effort, list_outcomes
from surebound._proof.problem import Problem
from surebound._proof.question import Question


def is_plausible(results: Problem, states: Floats) -> bool:
    """Whether a quick listing shows that these results leave one of these states plausible."""
    question = Question.lower(results)
    free = len(question.axes)
    if free < 2 or math.isinf(question.threshold) or not question.ranks_components:
        return False
    efforts = [Effort(EXACT, 1, 4_000), Effort(FINE, free, 60_000), Effort(COARSE, free, 300_000)]
    outcomes = list_outcomes(question, efforts)
    return outcomes is not None and bool(
        chance(question, outcomes, states[question.axes]).max() > results.alpha
    )
