"""What a report adds where testing may go on after a look."""

from surebound._analyses.assessment import Assessment
from surebound._model import numbers
from surebound._model.evidence import PassFail
from surebound._model.study import Study, as_declared
from surebound._report.findings import Findings
from surebound._report.page import Block, Page, notice, small
from surebound._views.figures import history
from surebound._views.summary import Table

ASSUMPTION = (
    "The structure, the stated values, the requirement and the planned sizes were fixed before any "
    "result was seen, and no result was left out. The amount of testing may depend on the "
    "results.\nNot checked."
)
_PROMISE = (
    "The study declares that testing may go on after a look at the results. So the verdict is by "
    "the sequential bound, which holds at every moment at once, whatever decided which test came "
    "next or when to stop."
)


def testing_on(page: Page, found: Findings) -> list[Block]:
    """The bound as the tests came in, and a record of the weights and all that sets them."""
    assessment = found.assessment
    if assessment is None or assessment.weights is None:
        return []
    blocks: list[Block] = [_PROMISE]
    if found.course is not None:
        blocks = [
            page.beside("history", history.bound_against_rows(assessment, found.course), blocks)
        ]
    return [
        *blocks,
        notice(found.remarks.get("history", "")),
        _weights(found.study, assessment),
        notice(
            f"The weights follow from the structure, the stated values, these planned sizes and "
            f"{_requirement(found.study)}. Changing any of them after a look at the results voids "
            "the guarantee. Check them against the test plan, or against an earlier report."
        ),
        small("Tests of the whole system have the weight 1.") if found.study.system_trials else "",
    ]


def _weights(study: Study, assessment: Assessment) -> Table:
    rows = []
    for name, weight in (assessment.weights or {}).items():
        part = study.components[name]
        planned = getattr(part, "planned", None)
        size = "not given" if planned is None else f"exposure {numbers.plain(planned)}"
        if planned is not None and isinstance(part, PassFail):
            size = numbers.counted(planned, "trial")
        rows.append((name, size, f"{weight:.6g}"))
    return Table(("component", "planned", "weight"), rows, "ll")


def _requirement(study: Study) -> str:
    reliability, mission_time = as_declared(study)
    mission = "" if mission_time is None else f" for a mission of {numbers.plain(mission_time)}"
    if reliability is None:
        return f"the lack of a requirement{mission}"
    return f"the requirement of {numbers.plain(reliability)}{mission}"
