"""The report's section on which components matter most."""

from surebound._analyses.assessment import Assessment
from surebound._report.page import Block, small
from surebound._views.importance import importance_parts


def importance(assessment: Assessment | None) -> list[Block]:
    """Nothing for a single component, which has no other to be ranked against."""
    if assessment is None or len(assessment.importance or ()) < 2:
        return []
    table, rest, meaning, basis = importance_parts(assessment)
    return [basis, table, small(str(rest)), small(str(meaning))]
