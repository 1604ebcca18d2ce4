"""`life`: the mission length that a system is guaranteed to survive at the required reliability."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from surebound._analyses.assessment import Limit
from surebound._analyses.curves import with_curve
from surebound._analyses.diagnostics.review import Review, notes_of, review
from surebound._analyses.limiting import limits
from surebound._methods.bound import LifeBound
from surebound._methods.table import PLANNING_METHODS, method_for
from surebound._model import checks
from surebound._model.claim import Guarantee
from surebound._model.errors import located
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._model.result import Plottable, Result
from surebound._model.study import (
    Study,
    for_any_mission,
    missing_requirement,
    overridden,
    study_warnings,
)
from surebound._proof.missions import Missions


@dataclass(frozen=True, kw_only=True, repr=False)
class Life(Plottable, Result):
    """A lower bound on the mission length that the system survives with the required reliability.

    Attributes:
        method: "exact", "sequential" or "pavlov".
        guarantee: "proved", "searched" or "approximate". It is "assumed" where the results put in
            doubt an assumption that the study does not state, or where only a floor gives the life.
        life: The bound, in the study's unit of time: the requirement is met for every mission up to
            this. Infinite (null in the JSON) where no length brings the system below it.
        proved_life: The same as `life` where that is proved, and otherwise None.
        proved_confidence: The confidence that the method is proved to have, which may be less
            than that asked for. 1 where nothing is estimated, and None where there is no proof.
        reliability: The required reliability.
        confidence: The one-sided confidence asked for.
        mission_time: The study's own mission time, for which its operating times are stated.
        basis: How the life was found, or why it is 0 or infinite, in words.
        limiting: What holds the life down, the strongest limit first. Each `bound_if_doubled`
            is a reliability, for a mission as long as the life.
        notes: What the answer rests on, what it leaves unused, and what was read from the files.
    """

    title: str
    method: str
    guarantee: Guarantee
    life: float
    proved_life: float | None
    proved_confidence: float | None
    reliability: float
    confidence: float
    mission_time: float | None
    basis: str
    limiting: tuple[Limit, ...] = ()
    notes: tuple[str, ...] = ()
    _review: Review = field(default=Review(), compare=False)
    _claim: LifeBound = field(compare=False)
    # For plots: (mission length, lower bound), by rising length.
    _curve: tuple[tuple[float, float], ...] = field(default=(), compare=False)


def life(
    study: Study,
    *,
    method: str | None = None,
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    mission_time: float | None = None,
    common_cause: float | str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Life:
    """The longest mission for which the test results show the required reliability.

    Each operating time keeps its proportion of the study's mission time. Pass/fail components and
    stated reliabilities are the same for a mission of any length.

    Args:
        study: The system and its results.
        method: "exact" or "sequential", for any structure, or "pavlov" (Pavlov and Tedeluri,
            2018), for a series of single and duplicated elements. Default: "sequential" where the
            study declares that, and otherwise "exact".
        reliability: The required reliability, in place of the study's.
        confidence: The one-sided confidence, in place of the study's.
        mission_time: The mission time for which the operating times are stated.
        common_cause: The beta factor of all redundant copies that state none.
        time_limit: Seconds after which to answer with the best so far, and label it so.

    Example:
        >>> from surebound import Study, TimeOnTest
        >>> round(life(Study({"fan": TimeOnTest(5000, 0)}), reliability=0.9).life, 1)
        228.8
    """
    deadline = Deadline(checks.positive(time_limit, "time_limit"))
    study = overridden(study, reliability, confidence, mission_time, common_cause)
    given, study = study, for_any_mission(study)
    # The probabilities of a fault tree's common-cause events hold only for the mission time with
    # which it was loaded. For any other, the method gets the study that has rates in their place.
    is_as_read = given._origin.mission_time in (None, given.mission_time)
    chosen = method_for(given if is_as_read else study, method, among=PLANNING_METHODS)
    with located(file=study._origin.file):
        if study.reliability is None:
            raise missing_requirement("a life")
        claim, checked, cautions = chosen.life(deadline), Review(), []
        limiting: tuple[Limit, ...] = ()
        if length := claim.figure:
            problem = Missions(study, chosen.system, lambda results: results).of_length(length)
            checked = review(chosen, problem, deadline, life=length)
            if length < math.inf:
                cautions = chosen.cautions(problem, deadline)
                required = checks.hazard_of(study.reliability)
                limiting = limits(chosen.without_floor(), problem, required, deadline)
        claim = with_curve(chosen, claim, deadline)
    claim = claim.assuming(*checked.assumptions)
    holds_its_confidence = claim.guarantee != "assumed" and not claim.rests_on("fit")
    return Life(
        title=study.title,
        method=chosen.name,
        guarantee=claim.guarantee,
        life=claim.figure,
        proved_life=claim.figure if claim.guarantee == "proved" else None,
        proved_confidence=claim.confidence if holds_its_confidence else None,
        reliability=study.reliability,
        confidence=study.confidence,
        mission_time=study.mission_time,
        basis=claim.basis,
        limiting=limiting,
        notes=notes_of(chosen.for_study(study), claim, checked),
        warnings=(
            *study_warnings(study),
            *_unused(study, claim),
            *checked.warnings,
            *chosen.testing_on_warnings(),
            *claim.warnings,
            *cautions,
        ),
        _review=checked,
        _claim=claim,
        _curve=tuple(sorted(claim.points.items())),
    )


def _unused(study: Study, claim: LifeBound) -> Iterator[str]:
    """Evidence about one length of mission says nothing of a longer one."""
    if study.system_trials and not claim.counts_whole_tests:
        yield (
            "The whole-system tests are not used: the life needs evidence that holds for a mission "
            "of any length."
        )
    elif study.system_trials and claim.figure >= (study.mission_time or 0):
        yield "The whole-system tests count only up to the study's mission, and not beyond it."
    if study.floor and not claim.rests_on("floor"):
        yield "The floor is not used: it says nothing of a mission longer than the study's own."
