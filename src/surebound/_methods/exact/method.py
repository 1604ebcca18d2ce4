"""Buehler's exact bound, behind the interface of the methods."""

from dataclasses import replace
from functools import cached_property

from surebound._methods.aim import QUICK, SEARCH, Aim
from surebound._methods.bound import Bound, LifeBound
from surebound._methods.exact.lower import answer, lower_bound
from surebound._methods.exact.upper import upper_bound
from surebound._methods.life.crossing import first_crossing
from surebound._methods.method import Method
from surebound._model import checks
from surebound._model.progress import Deadline, listening
from surebound._proof.life import LifeQuestions
from surebound._proof.missions import Missions
from surebound._proof.problem import Problem

# The search that chooses a life's ranking has its own clock, because the time that is left of the
# user's limit depends on the results. Either choice holds the confidence (Lemma 8.1).
_SECONDS_TO_CHOOSE = 10.0


class Exact(Method):
    def plain_bound(self, problem: Problem, aim: Aim, deadline: Deadline) -> Bound:
        return lower_bound(problem, aim, deadline)

    def plain_upper_bound(self, aim: Aim, deadline: Deadline) -> Bound:
        return upper_bound(self.problem, aim, deadline)

    def plain_life(self, required: float, deadline: Deadline) -> LifeBound:
        life = first_crossing(self, self._life_questions, required, deadline)
        confidence = self.study.confidence if self.is_estimate else 1.0
        life = replace(life, counts_whole_tests=self._life_questions.as_mission)
        return replace(life, confidence=confidence) if life.has_proof else life

    def plain_bound_at(self, length: float, deadline: Deadline) -> Bound:
        return answer(self._life_questions.at(length), QUICK, deadline)

    @cached_property
    def _life_questions(self) -> LifeQuestions:
        missions = Missions(self.study, self.system, self.equivalent)
        # With nothing that ages and no tests of the whole, every length has the same question.
        matters = missions.own is not None and (missions.ageing.any() or missions.own.whole.size)
        return LifeQuestions(missions, bool(matters) and self._ranks_as_the_mission())

    def _ranks_as_the_mission(self) -> bool:
        """Whether shorter missions take the ranking of the study's own. No result may decide this.

        They do, unless tests of these sizes could not meet the requirement even with no failure.
        The ranking for a mission far beyond the life would show a needlessly short one.
        """
        with listening(None):
            best = lower_bound(
                self.problem.without_failures(), SEARCH, Deadline(_SECONDS_TO_CHOOSE)
            )
        return best.reaches(checks.hazard_of(self.study.reliability or 0.0))
