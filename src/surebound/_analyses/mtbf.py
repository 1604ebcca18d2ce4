"""The bound on the MTBF of a series with constant failure rates, which needs no mission time.

The hazard of such a series is its failure rate times the mission's length. So the exact bound for
any one mission is a bound on that rate, and on its inverse.
"""

import math
from dataclasses import replace

from surebound._analyses.assessment import Assessment
from surebound._analyses.components import ComponentResult
from surebound._methods.series import series_members
from surebound._model.evidence import Known, TimeOnTest
from surebound._model.notice import Notice, Setting
from surebound._model.study import Study, needs_mission_time, pinned


def has_mtbf(study: Study) -> bool:
    """Whether the study has no mission time, and its system a constant failure rate."""
    if study.mission_time is not None or study.floor or study.system_trials:
        return False
    parts = [study.components[name] for name in study._logic.components]
    return (
        bool(parts)
        and all(needs_mission_time(part) and getattr(part, "shape", 1) == 1 for part in parts)
        and study._logic.monotone
        and all(len(member.nodes) == 1 for member in series_members(study._logic))
    )


def with_short_mission(study: Study) -> Study:
    """The study for a mission so short that no reliability is near 0."""
    lives = []
    for name in study._logic.components:
        part = study.components[name]
        if isinstance(part, TimeOnTest) and part._total():
            lives.append(part._total() * part.acceleration / ((part.failures or 0) + 1))
        elif isinstance(part, Known) and part._rate:
            lives.append(1 / part._rate)
    length = min(lives, default=1.0) / (100 * len(study._logic.nodes))
    return replace(pinned(study), mission_time=length, reliability=None)


def as_mtbf(result: Assessment, required: float | None) -> Assessment:
    """An answer for the short mission, with nothing left in it that depends on that mission."""
    length = result.mission_time or math.nan

    def mtbf(hazard: float) -> float:
        return length / hazard if hazard else math.inf

    def own(part: ComponentResult) -> ComponentResult:
        fails = part._unreliability_bound
        hazard = -math.log1p(-fails) if fails < 1 else math.inf
        part = replace(part, _subject=(*part._subject[:3], None))  # Its plot shows no mission.
        return replace(part, estimate=None, lower_bound=None, mtbf_bound=mtbf(hazard))

    unjudged = Notice(
        "With no mission time, the required reliability was not judged. Give {}, or {} for the "
        "longest mission that meets it.",
        Setting("mission_time"),
        Notice("ask surebound life", kind="life"),
    )
    return replace(
        result,
        mtbf_bound=mtbf(result._claim.figure),
        reliability=required,
        mission_time=None,
        lower_bound=None,
        unreliability_bound=None,
        proved_bound=None,
        searched_bound=None,
        estimate=None,
        worst_case=None,
        limiting=tuple(replace(limit, bound_if_doubled=None) for limit in result.limiting),
        components={name: own(part) for name, part in result.components.items()},
        warnings=result.warnings if required is None else (*result.warnings, unjudged),
    )
