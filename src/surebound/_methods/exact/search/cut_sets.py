"""Sets of axes whose failure harms the system. They seed searches, and never give a probability."""

import itertools

import numpy as np

from surebound._model.progress import Deadline
from surebound._proof.arrays import Flags, Floats
from surebound._proof.question import Question

MOST_LISTED_AXES = 10
_MOST_SINGLES = 8
_ROUNDS = 60
_SURELY_DROPPED = 12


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
    return subsets, _harmful(question, subsets.T)


def _harmful(question: Question, dead: Flags) -> Flags:
    return question.hazard(np.where(dead, np.inf, 0)) > question.least_hazard * (1 + 1e-13)


def _bits(number: int | np.intp) -> list[int]:
    return [1 << bit for bit in range(int(number).bit_length()) if number >> bit & 1]


def weak_cuts(question: Question, deadline: Deadline) -> Flags:
    """Some minimal cut sets of a large structure: those that buy much hazard for little score."""
    sizes = question.sizes[:, None]
    count = starts_for(question)
    # One failure of an axis uses up about this share of the threshold.
    _, slope = question.system.gradient(question.ranked_rest)
    room = max(question.threshold - question.least_score, 1e-300)
    score_used = slope[question.axes, None] / sizes / room
    prices = sizes * (1 + np.minimum(score_used, 1e3) * np.resize([0, 1, 5, 30, 300], count))
    budgets = np.resize([2.0, 8, 30], count) * np.median(prices / sizes, axis=0)
    spent = spread_budget(question, prices, budgets, deadline) * prices

    # Drop members one by one, the highest price first, wherever the rest still harm the system.
    members = spent > 1e-3 * spent.max(axis=0)
    keep_first = np.where(members, np.log(prices) - 1e-3 * spent / spent.max(axis=0), -np.inf)
    order = np.argsort(-keep_first, axis=0, kind="stable")
    for done, axes in enumerate(order[: members.sum(axis=0).max()]):
        if done > _SURELY_DROPPED and deadline.passed:
            break
        fewer = members.copy()
        fewer[axes, np.arange(count)] = False
        members = np.where(_harmful(question, fewer), fewer, members)

    alone = np.flatnonzero(_value(question, 0 * sizes, sizes)[1][:, 0] > 0)
    _, first = np.unique(question.sizes[alone], return_index=True)
    singles = np.arange(len(sizes))[:, None] == alone[first[:_MOST_SINGLES]]
    return np.unique(np.hstack([members, singles]), axis=1).T


def starts_for(question: Question) -> int:
    """How many starting states `spread_budget` can afford."""
    return int(np.clip(1e7 / question.system.size, 12, min(60, 8 * len(question.axes))))


def spread_budget(
    question: Question, prices: Floats, budgets: Floats, deadline: Deadline
) -> Floats:
    """For each budget, a state that is locally worst among those with Σ price · θ equal to it.

    Shares move toward the axes that buy the most hazard, from a seeded random start. They settle
    on a cut set. Every other start first climbs at a tiny budget, where the smallest cuts lead.
    """
    random = np.random.default_rng(0)
    count = len(budgets)
    shares = random.random((len(prices), count)) ** np.linspace(0, 12, count)
    shares /= shares.sum(axis=0)
    prices = np.broadcast_to(prices, shares.shape)
    shrunk = budgets * np.where(np.arange(count) % 2, 1e-4, 1)
    for budget, rounds in ((shrunk, _ROUNDS // 6), (budgets, _ROUNDS)):
        hazard, gain = _value(question, shares * budget, prices)
        stride = np.ones(count)
        live = np.arange(count)
        for _ in range(rounds):
            if deadline.passed or not len(live):
                break
            mean = np.maximum((shares * gain).sum(axis=0), 1e-300)[live]
            step = stride[live] * (np.log(np.maximum(gain[:, live], 1e-300)) - np.log(mean))
            trial = np.maximum(shares[:, live] * np.exp(np.clip(step, -30, 30)), 1e-14)
            trial /= trial.sum(axis=0)
            value, slope = _value(question, trial * budget[live], prices[:, live])
            settled = np.isclose(value, hazard[live], rtol=1e-12, atol=0)
            better = value > hazard[live]
            won = live[better]
            shares[:, won], gain[:, won] = trial[:, better], slope[:, better]
            hazard[won] = value[better]
            stride[live] = np.where(better, stride[live] * 2, np.minimum(stride[live] / 4, 1))
            live = live[~settled]
    shares[shares < 1e-9] = 0
    return np.asarray(shares / shares.sum(axis=0) * budgets / prices)


def _value(question: Question, spent: Floats, prices: Floats) -> tuple[Floats, Floats]:
    hazard, slope = question.system.gradient(question.filled(spent / prices))
    return hazard, slope[question.axes] / prices
