"""Proves that every mission up to some length meets the requirement, one span at a time."""

from dataclasses import dataclass, replace

from surebound._analyses.life.envelope import spanning
from surebound._analyses.life.missions import Missions
from surebound._methods.exact.aim import Aim
from surebound._methods.exact.extreme import Extreme
from surebound._methods.exact.solve import solve
from surebound._model.progress import Deadline, listening, report_progress
from surebound._proof.proof import has_tables
from surebound._proof.question import Question
from surebound._proof.rounding import within

_FIRST_SPANS = (0.5, 0.15, 0.02, 1e-3)  # From 0, as fractions of the length aimed at.
_UNSWEPT = 0.01  # Where no span from 0 can be proved, the sweep starts at this fraction.
_MOST_SPANS = 120


@dataclass
class Sweep:
    """Every mission up to `covered` meets the `required` hazard.

    Attributes:
        proved: False once a span has rested on a search, or if the first did not start at 0.
    """

    missions: Missions
    required: float
    covered: float = 0.0
    proved: bool = True

    def extend(self, aim: float, goal: float, narrowest: float, deadline: Deadline) -> float | None:
        """Go on toward a crossing at `aim`, up to `goal`, in spans no narrower than this fraction.

        Gives the end of the span that could not be covered, if there was one.
        """
        tested = self.missions.tested
        none_failed = not self.missions.failures[tested].any()
        # Where the ranking of outcomes does not change with the length, the bound only falls.
        steady = none_failed or int(tested.sum()) < 2

        def covers(length: float, from_zero: bool = True) -> bool:
            report_progress(f"Checking missions up to {length:.6g}")
            with listening(None):
                start = self.covered or (0.0 if from_zero else length / 2)
                found = self._worst(start, length, steady, deadline.share(0.5))
            sure = found.proved is not None
            hazard = found.hazard + found.margin if found.proved is None else found.proved
            if not ((sure or found.complete) and within(hazard, self.required)):
                return False
            self.covered, self.proved = length, self.proved and sure and from_zero
            return True

        if not self.covered:
            firsts = [goal] * steady + [aim * fraction for fraction in _FIRST_SPANS]
            trials = [*((length, True) for length in firsts), (aim * _UNSWEPT, False)]
            if not any(covers(*trial) for trial in trials if not deadline.passed):
                return firsts[-1]
        fraction = 0.5  # Of the way that is left.
        growth = 1.4
        for _ in range(_MOST_SPANS):
            if self.covered >= goal or deadline.passed:
                break
            step = max(fraction * (aim - self.covered), narrowest * self.covered)
            length = min(self.covered + step, goal, 8 * self.covered)
            narrow = length <= self.covered * (1 + 1.5 * narrowest)
            if covers(length):
                fraction = min(fraction * growth, 0.95)
            elif (drop := self.missions.last_drop(self.covered, length)) and covers(drop):
                continue  # No span across a drop is tight, however narrow it is.
            elif narrow:
                return length
            else:
                fraction, growth = 0.6 * (length - self.covered) / (aim - self.covered), 1.05
        return None

    def _worst(self, start: float, length: float, steady: bool, deadline: Deadline) -> Extreme:
        problem, aim = self.missions.of_length(length), Aim(self.required, close=False)
        if steady:
            return solve(Question.lower(problem), aim, deadline)
        question = spanning(self.missions, start, length)
        # Only tables can take all the shortest missions at once.
        if start or has_tables(question):
            return solve(question, aim, deadline)
        return replace(Extreme.perfect(question), complete=False)
