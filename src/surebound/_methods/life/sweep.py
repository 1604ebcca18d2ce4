"""Proves that every mission up to some length meets the requirement, one span at a time."""

from dataclasses import dataclass

from surebound._methods.aim import Aim
from surebound._methods.bound import Bound
from surebound._methods.exact.lower import answer
from surebound._model.progress import Deadline, listening, report_progress
from surebound._proof.life import LifeQuestions
from surebound._proof.proof import has_tables

_FIRST_SPANS = (0.5, 0.15, 0.02, 1e-3)  # From 0, as fractions of the length aimed at.
_UNSWEPT = 0.01  # Where no span from 0 can be proved, the sweep starts at this fraction.
_MOST_SPANS = 120


@dataclass
class Sweep:
    """Every mission up to `covered` meets the `required` hazard.

    Attributes:
        proved: False once a span has rested on a search, or if the first did not start at 0.
    """

    questions: LifeQuestions
    required: float
    covered: float = 0.0
    proved: bool = True

    def extend(self, aim: float, goal: float, narrowest: float, deadline: Deadline) -> float | None:
        """Go on toward a crossing at `aim`, up to `goal`, in spans no narrower than this fraction.

        Gives the end of the span that could not be covered, if there was one.
        """

        def covers(length: float, from_zero: bool = True) -> bool:
            report_progress(f"Checking missions up to {length:.6g}")
            with listening(None):
                start = self.covered or (0.0 if from_zero else length / 2)
                bound = self._bound(start, length, deadline.share(0.5))
            if bound is None or not bound.meets(self.required):
                return False
            self.covered, self.proved = length, self.proved and bound.has_proof and from_zero
            return True

        if not self.covered:
            firsts = [goal] if self.questions.is_steady(goal) else []
            firsts += [aim * fraction for fraction in _FIRST_SPANS]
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
            elif (drop := self.questions.missions.last_drop(self.covered, length)) and covers(drop):
                continue  # No span across a drop is tight, however narrow it is.
            elif narrow:
                return length
            else:
                fraction, growth = 0.6 * (length - self.covered) / (aim - self.covered), 1.05
        return None

    def _bound(self, start: float, length: float, deadline: Deadline) -> Bound | None:
        question = self.questions.over(start, length)
        # Only tables can take all the shortest missions at once.
        if start or self.questions.is_steady(length) or has_tables(question):
            return answer(question, Aim(self.required, close=False), deadline)
        return None
