"""Runs the analyses that a report shows. The verdict is first in line for the time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from surebound._analyses.assess import assess, check_prior
from surebound._analyses.assessment import Assessment
from surebound._analyses.beta_factor import BetaCurve, beta_curve
from surebound._analyses.curves import ConfidenceCurve, confidence_curve
from surebound._analyses.history import Course
from surebound._analyses.life import Life, life
from surebound._methods.table import METHODS
from surebound._model import numbers
from surebound._model.errors import InputError
from surebound._model.evidence import TimeOnTest
from surebound._model.notice import Setting, aside
from surebound._model.programme import Programme
from surebound._model.progress import Deadline
from surebound._model.redundancy import redundant_copies
from surebound._model.study import (
    Study,
    needs_mission_time,
    pinned,
)
from surebound._planning.plan import Plan, plan
from surebound._planning.programme import ProgrammePlan, programme
from surebound._views.life import claimed

T = TypeVar("T")

# Each part's fraction of the time that is left when its turn comes.
_SHARES = {
    "verdict": 0.6,
    "plan": 0.5,
    "common cause": 0.5,
    "history": 0.4,
    "confidence": 0.3,
    "assessment": 0.5,
    "life": 0.9,
}
_LEAST_SECONDS = 0.05
_REMEDY = aside(" A longer {} gives it more.", Setting("time_limit"))


@dataclass
class Findings:
    """What was found for a study. Whatever does not apply, or could not be had, is None.

    Attributes:
        assessment: For the study's mission or, where it states none, for its guaranteed life.
        remarks: For each part that is missing or was cut short, a sentence on why.
        late: The parts that ran out of time.
    """

    study: Study
    assessment: Assessment | None = None
    curve: ConfidenceCurve | None = None
    beta: BetaCurve | None = None
    course: Course | None = None
    life: Life | None = None
    plan: Plan | None = None
    remarks: dict[str, str] = field(default_factory=dict)
    late: list[str] = field(default_factory=list)

    @property
    def verdict(self) -> Assessment | Life:
        """The assessment, unless there is no mission time to assess."""
        result = self.life if asks_for_life(self.study) else self.assessment
        assert result is not None
        return result


def asks_for_life(study: Study) -> bool:
    """Whether the study has a requirement, and parts that fail with time, but no mission time."""
    timed = any(needs_mission_time(study.components[name]) for name in study._logic.components)
    return timed and study.mission_time is None and study.reliability is not None


def gather(study: Study, prior: str | None, deadline: Deadline) -> Findings:
    """Only the verdict may fail. Any other part that does is replaced by the reason."""
    check_prior(prior, METHODS)
    found = Findings(study)

    def run(part: str, work: Callable[[float], T]) -> T | None:
        return _within(found, part, deadline.share(_SHARES[part]), work)

    def assessed(subject: Study) -> Callable[[float], Assessment]:
        return lambda seconds: assess(
            subject, compare=True, importance=True, prior=prior, time_limit=seconds
        )

    if asks_for_life(study):
        found.life = run("verdict", lambda seconds: life(study, time_limit=seconds))
        if found.life is None or not 0 < found.life.life < math.inf:
            return found
        length = float(claimed(found.life).replace(",", ""))
        study = replace(pinned(study), mission_time=length, reliability=None)
        if shown := run("assessment", assessed(study)):
            # The life has had the same checks, for the same length but for its rounding.
            own = tuple(w for w in shown.warnings if w not in shown._review.warnings)
            found.assessment = replace(shown, warnings=own)
    else:
        found.assessment = run("verdict", assessed(study))
    if (assessment := found.assessment) is None:
        return found
    if assessment.met is False:
        found.plan = run("plan", lambda seconds: plan(study, time_limit=seconds))
    if assessment.met and redundant_copies(study._logic):
        found.beta = run("common cause", lambda seconds: beta_curve(study, Deadline(seconds)))
    if (history := assessment._history) is not None:
        found.course = run(
            "history", lambda s: history.course(assessment._claim.figure, Deadline(s))
        )
    if not assessment._certain:
        found.curve = run("confidence", lambda s: confidence_curve(study, assessment, Deadline(s)))
        if found.curve and found.curve.missing and "confidence" not in found.late:
            found.late.append("confidence")
    if found.life is None and _has_time_on_test(study):
        found.life = run("life", lambda seconds: life(study, time_limit=seconds))
    return found


def gather_programme(
    subject: Programme,
    rule: str,
    minimise: str,
    reliability: float | str | None,
    confidence: float | str | None,
    deadline: Deadline,
) -> ProgrammePlan:
    """The best plan or, where there is none, the log alone with a warning of why."""

    def solved(share: float, evaluate: dict[str, int] | None) -> ProgrammePlan:
        return programme(
            subject,
            rule=rule,
            minimise=minimise,
            evaluate=evaluate,
            reliability=reliability,
            confidence=confidence,
            time_limit=max(deadline.remaining * share, _LEAST_SECONDS),
        )

    try:
        return solved(0.8, None)
    except InputError:  # Bad input raises the same again.
        return solved(0.9, {})


def _within(found: Findings, part: str, deadline: Deadline, work: Callable[[float], T]) -> T | None:
    """One part's result, with a remark in `found` if it is missing or was cut short."""
    seconds = deadline.remaining
    if seconds < _LEAST_SECONDS and part != "verdict":
        found.late.append(part)
        found.remarks[part] = "No time was left for this section." + _REMEDY
        return None
    seconds = max(seconds, _LEAST_SECONDS)
    nearly = Deadline(0.9 * seconds)  # Work stops a little short of its limit.
    try:
        result = work(seconds)
    except InputError as error:
        if part == "verdict":
            raise
        found.remarks[part] = "This could not be worked out: " + error.problem + ". " + error.remedy
        return None
    if nearly.passed:
        found.late.append(part)
        limit = f"{numbers.up(seconds, 2)} s"
        found.remarks[part] = f"This section used up its {limit}, and shows what it had by then."
        found.remarks[part] += _REMEDY
    return result


def _has_time_on_test(study: Study) -> bool:
    components = (study.components[name] for name in study._logic.components)
    return any(isinstance(part, TimeOnTest) and part._total() > 0 for part in components)
