"""Sets of axes whose failure harms the system. They seed searches, and never give a probability."""

import itertools

import numpy as np

from surebound._bounds.exact.question import Question
from surebound._bounds.problem import Flags, Floats
from surebound._model.progress import Deadline

MOST_LISTED_AXES = 10
_ROUNDS = 60


def minimal_cuts(question: Question) -> Flags:
    """Every least set of a few axes that raises the hazard, shaped (sets, axes)."""
    subsets, harmful = _subsets(question)
    least = [i for i in np.flatnonzero(harmful) if not any(harmful[i - b] for b in _bits(i))]
    return subsets[least]


def spare_sets(question: Question) -> Flags:
    """Every greatest set of a few axes that can all be dead at no cost, shaped (sets, axes)."""
    subsets, harmful = _subsets(question)
    every = len(subsets) - 1
    most = [i for i in np.flatnonzero(~harmful) if all(harmful[i + b] for b in _bits(every - i))]
    return subsets[most]


def _subsets(question: Question) -> tuple[Flags, Flags]:
    subsets = np.array(list(itertools.product([False, True], repeat=len(question.axes))))
    hazards = question.hazard(np.where(subsets.T, np.inf, 0))
    return subsets, hazards > hazards[0] * (1 + 1e-14)


def _bits(number: int | np.intp) -> list[int]:
    return [1 << bit for bit in range(int(number).bit_length()) if number >> bit & 1]


def spread_budget(question: Question, budgets: Floats, deadline: Deadline) -> Floats:
    """For each budget, a state that is locally worst among those with Σ nθ equal to it.

    Shares move toward the axes that buy the most hazard, from a seeded random start. They settle
    on a cut set. Every other start first climbs at a tiny budget, where the smallest cuts lead.
    """
    random = np.random.default_rng(0)
    sizes = question.sizes[:, None]
    count = len(budgets)
    shares = random.random((len(sizes), count)) ** np.linspace(0, 12, count)
    shares /= shares.sum(axis=0)
    shrunk = budgets * np.where(np.arange(count) % 2, 1e-4, 1)
    for budget, rounds in ((shrunk, _ROUNDS // 6), (budgets, _ROUNDS)):
        hazard, gain = _value(question, shares * budget / sizes)
        stride = np.ones(count)
        live = np.arange(count)
        for _ in range(rounds):
            if deadline.passed or not len(live):
                break
            mean = np.maximum((shares * gain).sum(axis=0), 1e-300)[live]
            step = stride[live] * np.log(np.clip(gain[:, live] / mean, 1e-300, 1e300))
            trial = np.maximum(shares[:, live] * np.exp(np.clip(step, -30, 30)), 1e-14)
            trial /= trial.sum(axis=0)
            value, slope = _value(question, trial * budget[live] / sizes)
            settled = np.isclose(value, hazard[live], rtol=1e-12, atol=0)
            better = value > hazard[live]
            won = live[better]
            shares[:, won], hazard[won], gain[:, won] = (
                trial[:, better],
                value[better],
                slope[:, better],
            )
            stride[live] = np.where(better, stride[live] * 2, np.minimum(stride[live] / 4, 1))
            live = live[~settled]
    shares[shares < 1e-9] = 0
    return np.asarray(shares / shares.sum(axis=0) * budgets / sizes)


def _value(question: Question, states: Floats) -> tuple[Floats, Floats]:
    hazard, slope = question.system.gradient(question.filled(states))
    return hazard, slope[question.axes] / question.sizes[:, None]
