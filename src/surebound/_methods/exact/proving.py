"""Shares the work on one case between boxes and tables. No choice here can make a bound invalid.

Effort is counted in steps, so that the result does not depend on the machine's speed unless the
deadline is reached.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from surebound._methods.aim import QUICK_STEPS, TOLERANCE, Aim
from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.search.probing import probed
from surebound._model.progress import Deadline, report_progress
from surebound._proof.outcomes.trie import Trie
from surebound._proof.proof import Case
from surebound._proof.question import LOWER, Question
from surebound._proof.rounding import chance_error
from surebound._proof.tables.by_tables import ByTables
from surebound._proof.tables.mesh import ExhaustedError, Work

SURE_AXES = 6  # With no more axes, the proof by boxes nearly always ends, so it has no budget.
# How many corners of boxes are examined: to prove the printed digits, and in all.
_CORNERS_FOR_DIGITS, _MOST_CORNERS = 4e5, 2e7
# How many steps tables may take, by how far the proof still lies beyond the state found.
_STEPS_BY_GAP = ((TOLERANCE, 1e8), (0.025, 1e9), (0.08, 2e9), (0.2, 4.5e9), (math.inf, 1.5e10))
_LOOSER_GAPS = (0.03, 0.1, 0.3, 1, 3)  # For the boxes that are left when their budget is spent.
_FEW_STEPS = 6e7  # For tables, where boxes can finish the work.
_GROWTH = 5  # About how many times more steps each fineness takes than the last.
_FINEST = 4
# No finer tables are tried after some that took so many steps and left this share of the gap.
_MANY_STEPS, _GAP_LEFT = 5e8, 0.8
_NARROWING_PASSES, _MOST_NARROWED = 3, 0.14  # The second is a share of the hazard.
# After so many tables, finer ones seldom prove a verdict that is still this far off.
_WIDEST_GAP_AFTER = {3: 0.05, 4: 0.006}

Target = Callable[[float, int], float]  # From the hazard found and the question's sign.


def prove(
    case: Case, outcomes: Trie | None, found: Extreme, aim: Aim, deadline: Deadline
) -> Extreme:
    """Work on the case's proof. Gives `found`, or a more extreme state that was met on the way."""
    if math.isinf(found.hazard) or _lost_in_rounding(case.question):
        return found  # No target near it can be proved.
    proofs = _Schedule(case, outcomes, found, aim, deadline)
    if aim.close:
        proofs.by_boxes(aim.closest, _CORNERS_FOR_DIGITS / 8, deadline.share(0.05))
        proofs.by_boxes(aim.printed, _CORNERS_FOR_DIGITS, deadline.share(0.1))
        close = partial(_beyond, TOLERANCE / 8)
        proofs.by_boxes(close, 2 * _CORNERS_FOR_DIGITS, deadline.share(0.1))
    proofs.by_boxes(aim.near, 3 * _CORNERS_FOR_DIGITS, deadline.share(0.3))
    few = outcomes is not None and len(case.axes) <= SURE_AXES
    if not proofs.shows(aim.near):
        proofs.by_tables(_FEW_STEPS if few else math.inf if aim.close else aim.steps)
    corners = math.inf if few and aim.close else _MOST_CORNERS * min(aim.steps / QUICK_STEPS, 1)
    proofs.by_boxes(aim.near, corners, deadline.share(0.8))
    if aim.close:
        for slack in _LOOSER_GAPS:
            corners += _MOST_CORNERS / 8
            proofs.by_boxes(partial(_beyond, slack), corners, deadline.share(0.4))
        proofs.settle_verdict()
    return proofs.found


def proved_chance(question: Question, hazard: float, deadline: Deadline) -> float:
    """A bound from tables on the chance of passing at this hazard, or 1 where there are none."""
    if (tables := Case(question).by_tables()) is None:
        return 1.0
    with suppress(ExhaustedError, FloatingPointError):
        tables.refine(hazard, 0, Work())
        work = Work(deadline, 2 * QUICK_STEPS)
        for fineness in (1, 2):
            tables.refine(hazard, fineness, work)
    return tables.chance(hazard)


def _lost_in_rounding(question: Question) -> bool:
    """An upper bound compares 1 − G with α, so α must be well above the allowance for G."""
    errors = (chance_error(np.zeros(1), c.size, c.timed)[0] for c in question.every_count)
    return question.sign != LOWER and 100 * sum(errors) > question.alpha


def _beyond(slack: float, found: float, sign: int) -> float:
    return found * (1 + sign * slack)


class _Schedule:
    def __init__(
        self, case: Case, outcomes: Trie | None, found: Extreme, aim: Aim, deadline: Deadline
    ) -> None:
        self._case, self._question, self._outcomes = case, case.question, outcomes
        self._aim, self._deadline = aim, deadline
        self.found = found
        self._boxes = case.by_boxes(outcomes) if outcomes else None
        self._next_probe = 200 if found.state.any() else 30
        self._fineness = 0
        # Steps of tables: in all, for the last, and for the last narrowing.
        self._spent = self._last_steps = self._narrowing = 0.0
        self._shown: list[float] = []  # The bounds, in the order in which they came.

    @property
    def hazard(self) -> float | None:
        """The best bound shown so far, if any."""
        worked_out = self._case.shown or self._question.is_most_extreme(self.found.hazard)
        return self._case.hazard if worked_out else None

    def shows(self, target: Target) -> bool:
        """Whether the target is proved, or else refuted by the state found."""
        sign, hazard = self._question.sign, self.hazard
        wanted = sign * target(self.found.hazard, sign)
        return sign * self.found.hazard > wanted or (hazard is not None and sign * hazard <= wanted)

    def by_boxes(self, target: Target, corners: float, deadline: Deadline) -> None:
        """Go on with the proof by boxes, up to this many corners in all."""
        question, boxes, outcomes = self._question, self._boxes, self._outcomes
        while boxes and outcomes and not boxes.finished and not self.shows(target):
            if deadline.passed or boxes.examined << len(question.axes) > corners:
                return
            report_progress(f"Proving the bound: {boxes.examined:,} boxes examined")
            left, excess = boxes.advance(target(self.found.hazard, question.sign))
            if boxes.finished:
                self._shown.append(boxes.hazard)
            elif left.size and boxes.examined >= self._next_probe:
                self._next_probe = boxes.examined + min(boxes.examined, 8 * boxes.batch)
                self.found = probed(question, outcomes, left, excess, self.found, -TOLERANCE / 4)

    def by_tables(self, steps: float) -> None:
        """Make ever finer tables, while the gap that is left is worth their steps."""
        while not self.shows(self._aim.printed):
            left = min(self._steps_allowed(), steps) - self._spent
            too_slow = self._fineness and _GROWTH * self._last_steps > left
            if too_slow or not self._refine(left):
                return

    def _steps_allowed(self) -> float:
        """How many steps in all the gap is worth."""
        aim, hazard = self._aim, self.hazard or math.inf
        if aim.verdict_only:
            lacking = hazard / max(aim.near(self.found.hazard), 1e-300) - 1
            return 0.0 if lacking > _WIDEST_GAP_AFTER.get(self._fineness, math.inf) else math.inf
        found = max(self.found.hazard, 1e-300)
        gap, before = hazard / found - 1, min(self._shown[:-1], default=math.inf) / found - 1
        if self._fineness > 1 and self._last_steps > _MANY_STEPS and gap > _GAP_LEFT * before:
            return 0.0
        return next(worth for within, worth in _STEPS_BY_GAP if not gap > within)

    def settle_verdict(self) -> None:
        """Spend the time that is left on a requirement between the state found and the proof."""
        question, required = self._question, self._aim.required

        def undecided() -> bool:
            return self.hazard is not None and self._aim.undecided(self.found.hazard, self.hazard)

        if required is None or not undecided():
            return
        if self._outcomes:
            self._boxes, self._next_probe = self._case.by_boxes(self._outcomes), 200
            edge = required if question.sign == LOWER else math.nextafter(required, math.inf)
            self.by_boxes(lambda *_: edge, math.inf, self._deadline)
        # Start again, so that these tables repeat those that proved a plan's verdict.
        vars(self).pop("_tables", None)
        self._aim, self._fineness = replace(self._aim, close=False), 0
        while undecided() and self._refine(math.inf):
            pass

    @cached_property
    def _tables(self) -> ByTables | None:
        return self._case.by_tables()

    def _refine(self, steps: float) -> bool:
        """Make the next tables, and say whether that could be done. The first are always made."""
        if self._tables is None or self._fineness > _FINEST:
            return False
        report_progress(f"Proving the bound: tables of fineness {self._fineness + 1}")
        work = Work(self._deadline, 1.5 * steps) if self._fineness else Work()
        target = self._aim.near(self.found.hazard)
        searched, verdict = self.found.state.any(), self._aim.verdict_only
        if self._aim.required is None and not searched:
            # Nothing was searched. A bound's hazard is of the order of the score.
            target = min([*self._shown, self._question.offset + 2 * self._question.threshold])
        try:
            self._tables.refine(target, self._fineness, work)
            joining = work.steps
            # A verdict is always narrowed. Any other bound is where the steps allow it.
            if self._fineness and (verdict or joining + _GROWTH * self._narrowing < steps):
                close = min(target, self._aim.printed(self.found.hazard)) if searched else target
                self._narrow(self._tables, close, work)
                self._narrowing = work.steps - joining
        except (ExhaustedError, FloatingPointError):
            return False
        finally:
            self._shown.append(self._tables.hazard)
            self._spent += work.steps
        self._fineness, self._last_steps = self._fineness + 1, work.steps if verdict else joining
        return True

    def _narrow(self, tables: ByTables, target: float, work: Work) -> None:
        """One pass, and more for a verdict that it has nearly proved."""
        # Toward a target that is far off, hardly a cell could be left out.
        target = max(target, tables.hazard / (1 + _MOST_NARROWED))
        for _ in range(_NARROWING_PASSES if self._aim.verdict_only else 1):
            if tables.hazard > target:
                tables.narrow(target, work)
            if tables.hazard > target * (1 + TOLERANCE):
                return
