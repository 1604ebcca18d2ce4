"""`life`: the mission length that a system is guaranteed to survive at the required reliability."""

import math
from dataclasses import dataclass, field, replace

from surebound._analyses.assessment import Limit
from surebound._analyses.diagnostics.review import Review, review
from surebound._analyses.life.crossing import Finding, first_crossing
from surebound._analyses.life.missions import Missions
from surebound._analyses.life.sequential import SequentialMissions, sequential_life
from surebound._analyses.limiting import limits
from surebound._analyses.sequential import fixed_size_warning, judged_by
from surebound._methods import pavlov
from surebound._methods.common_cause import NOT_RAISED
from surebound._methods.table import LIFE_METHODS
from surebound._model import checks
from surebound._model.errors import located
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._model.result import Guarantee, Plottable, Result
from surebound._model.study import (
    Study,
    default_method,
    for_any_mission,
    listed,
    missing_requirement,
    overridden,
    study_notes,
    study_warnings,
    with_and_without_causes,
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Life(Plottable, Result):
    """A lower bound on the mission length that the system survives with the required reliability.

    Attributes:
        method: "exact", "sequential" or "pavlov".
        guarantee: "proved", "searched" or "approximate". It is "assumed" where the results put in
            doubt an assumption that the study does not state.
        life: The bound, in the study's unit of time. Infinite (null in the JSON) where no length
            of mission brings the system below the requirement.
        proved_life: The exact bound is proved to meet the requirement for every mission up to this.
        proved_confidence: The confidence that the method is proved to have, which may be less
            than that asked for. 1 where nothing is estimated, and None where there is no proof.
        reliability: The required reliability.
        confidence: The one-sided confidence asked for.
        mission_time: The study's own mission time, for which its operating times are stated.
        basis: How the life was found, or why it is 0 or infinite, in words.
        limiting: What holds the exact life down, the most telling first. Each `bound_if_doubled`
            is a reliability, for a mission as long as the life.
        notes: What was read from the files, and where a constant failure rate is assumed.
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
    # With assumptions in doubt, what holds once they are granted.
    _guarantee_if_assumed: Guarantee | None = None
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
    study = overridden(
        study,
        reliability=reliability,
        confidence=confidence,
        mission_time=mission_time,
        common_cause=common_cause,
    )
    study = for_any_mission(study)
    method = checks.choice(
        default_method(study) if method is None else method, "method", LIFE_METHODS
    )
    voided, study = fixed_size_warning(study, method), judged_by(study, method)
    with located(file=study._origin.file):
        if study.reliability is None:
            raise missing_requirement("a life")
        required = checks.hazard_of(study.reliability)
        if method == "pavlov":
            found = _by_pavlov(study, required)
        else:
            found = _shortest(study, method, required, deadline)
        checked = _reviewed(study, found, deadline)
    own = found.guarantee if checked.conditions else None
    if own:
        length = found.life if found.proved_life is None else found.proved_life
        found = replace(
            found, life=length, guarantee="assumed", proved_life=None, proved_confidence=None
        )
    return Life(
        title=study.title,
        method=method,
        guarantee=found.guarantee,
        life=found.life,
        proved_life=found.proved_life,
        proved_confidence=found.proved_confidence,
        reliability=study.reliability,
        confidence=study.confidence,
        mission_time=study.mission_time,
        basis=found.basis,
        limiting=_limits(study, found.life, required, deadline) if method != "pavlov" else (),
        notes=(*checked.notes, *study_notes(study)),
        warnings=(
            *study_warnings(study),
            *_unused(study),
            *checked.warnings,
            *voided,
            *found.warnings,
        ),
        _review=checked,
        _guarantee_if_assumed=own,
        _curve=found.curve,
    )


def _shortest(study: Study, method: str, required: float, deadline: Deadline) -> Finding:
    """A common cause never lengthens a life, as it never raises a bound."""
    find = sequential_life if method == "sequential" else first_crossing
    _, *others = with_and_without_causes(study)
    own = find(study, required, deadline.share(0.6) if others else deadline)
    for other in (find(each, required, deadline) for each in others):
        if other.life < own.life * (1 - 1e-5):
            own = replace(own, basis=f"{own.basis} {NOT_RAISED}", curve=other.curve)
        proved = own.proved_life and min(own.proved_life, other.proved_life or other.life)
        own = replace(own, life=min(own.life, other.life), proved_life=proved)
    return own


def _reviewed(study: Study, found: Finding, deadline: Deadline) -> Review:
    """The checks, for a mission as long as the life. One with no end rests on no unit's time."""
    if found.life == 0:
        return Review()
    missions, length = Missions(study), found.proved_life or found.life
    is_finite = length < math.inf
    problem = missions.of_length(length) if is_finite else missions.with_ageing_at(length)
    return review(study, problem, deadline, life=length)


def _limits(study: Study, length: float, required: float, deadline: Deadline) -> tuple[Limit, ...]:
    if not 0 < length < math.inf:
        return ()
    return limits(missions_of(study).of_length(length), required, deadline)


def missions_of(study: Study) -> Missions | SequentialMissions:
    """For each length of mission, the problem whose exact bound is the study's own bound."""
    return SequentialMissions(study) if study.sequential else Missions(study)


def _by_pavlov(study: Study, required: float) -> Finding:
    elements = pavlov.classify(study)
    length = pavlov.guaranteed_life(study, elements, required)
    found = Finding(
        length, "approximate", pavlov.BASIS, elements.proved_confidence(study.confidence)
    )
    if length == 0:
        untested = listed(pavlov.untested(study, elements))
        return replace(found, basis=f"There is no time on test for {untested}.")
    hazards = [required * step / 8 for step in range(1, 25)]
    curve = [(pavlov.guaranteed_life(study, elements, h), math.exp(-h)) for h in hazards]
    return replace(found, curve=tuple(curve))


def _unused(study: Study) -> list[str]:
    """Evidence about one length of mission says nothing of a longer one."""
    given = {"The whole-system tests are": study.system_trials, "The floor is": study.floor}
    return [
        f"{what} not used: the life needs evidence that holds for a mission of any length."
        for what, value in given.items()
        if value
    ]
