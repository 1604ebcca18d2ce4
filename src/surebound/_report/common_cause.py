"""What the report says of a common cause in redundant copies."""

from surebound._model import numbers
from surebound._model.study import listed, listed_causes
from surebound._report.findings import Findings
from surebound._report.page import Block, Page, notice, small
from surebound._views.figures.common_cause import bound_against_beta

_MEANING = (
    "The beta factor β is the share of a unit's hazard that fails all its copies at once, as a "
    "shared supply or a flaw in one batch would. The tests do not measure it."
)


def sentence(found: Findings) -> str:
    """For the verdict: up to which beta factor the requirement is still met."""
    if "common cause" not in found.late and found.beta is None:
        return ""
    if (curve := found.beta) is None or not (curve.holds_to or curve.fails_at):
        return "How large a common cause the requirement can bear was not settled in the time."
    copies = f"the redundant copies of {listed(curve.components)}"
    if len(curve.components) > 1:
        copies += ", the same in all"
    doubt = "" if curve.proved else " (by a search, with no proof)"
    if curve.holds_to == 1:
        return f"It still holds with any common cause in {copies}, even β = 1{doubt}."
    if curve.holds_to == 0 and curve.fails_at is not None:
        least = numbers.up(curve.fails_at, 3)
        return f"It is no longer shown with a common cause of β = {least} in {copies}."
    end = numbers.down(curve.holds_to, 3)
    late = " The time ran out before a higher one was tried." if curve.fails_at is None else ""
    return f"It still holds with a common cause of up to β = {end} in {copies}{doubt}.{late}"


def section(page: Page, found: Findings) -> list[Block]:
    remark, curve = notice(found.remarks.get("common cause", "")), found.beta
    if curve is None or len(curve.bounds) < 2 or found.study.reliability is None:
        return [remark]
    stated = listed_causes(found.study)
    instead = f", in place of the values stated for {stated}" if stated else ""
    coarse = (curve.fails_at or 0) > 1.01 * (curve.holds_to or 1)
    aside = [
        _MEANING,
        sentence(found).replace("It ", "The requirement ", 1),
        f"It is not shown at the next value tried, {numbers.plain(curve.fails_at or 0)}."
        if coarse
        else "",
        small(
            f"Each point gives one β to all those copies{instead}. The points take less effort "
            "than the verdict, so they may be a little low."
        ),
        remark,
    ]
    return [page.beside("common-cause", bound_against_beta(curve, found.study.reliability), aside)]
