"""`report`: one self-contained HTML page on a study or a programme."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from surebound._files.output import check_writable, write_whole
from surebound._model import checks
from surebound._model.errors import InputError, shown
from surebound._model.programme import OBJECTIVES, RULES, Programme
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline, report_progress
from surebound._model.result import Result
from surebound._model.study import Study, overridden
from surebound._views.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from surebound._analyses.assessment import Assessment
    from surebound._analyses.life import Life
    from surebound._files.text import StrPath
    from surebound._planning.plan import Plan
    from surebound._planning.programme import ProgrammePlan


@dataclass(frozen=True, kw_only=True, repr=False)
class Report(Result):
    """A page for a review board, and the answers that it shows. Any that it lacks is None.

    Attributes:
        path: Where the page was written, if it was.
        assessment: A study's assessment, with the methods compared. Where the study has no
            mission time, it is for a mission as long as the guaranteed life.
        life: A study's guaranteed life, where there is time on test.
        plan: A programme's plan, or a study's where its requirement is not met.
    """

    path: str | None
    assessment: Assessment | None
    life: Life | None
    plan: Plan | ProgrammePlan | None
    _headline: str
    _html: str
    _figures: Mapping[str, Figure] = field(compare=False)

    @property
    def html(self) -> str:
        """The whole page."""
        return self._html

    @property
    def figures(self) -> Mapping[str, Figure]:
        """The page's Matplotlib figures, by name. A study's may be "intervals", "history",
        "common-cause", "confidence", "posterior", "life", and "weibull-1" and so on. A programme's
        are "growth" and, for more than nine parameters, "growth-2" and so on."""
        return self._figures

    def _summary(self) -> Summary:
        return Summary(self._headline, [f"Wrote {self.path}." if self.path else ""])

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's styles and the notebook's leave each other alone.
        frame = 'title="Report" sandbox="" style="width:100%;height:720px;border:0;background:#fff"'
        return f'<iframe {frame} srcdoc="{escape(self._html)}"></iframe>'


def report(
    subject: Study | Programme,
    /,
    path: StrPath | None = None,
    *,
    prior: str | None = None,
    rule: str | None = None,
    minimise: str | None = None,
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    mission_time: float | None = None,
    common_cause: float | str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Report:
    """One HTML page on a study or a programme, which needs no network and prints on A4.

    Args:
        subject: The study or the programme.
        path: The file to write, ending in .html. Without it, nothing is written.
        prior: For a study's posterior: "uniform" (the default) or "jeffreys".
        rule: For a programme: "significance" (the default) or "detection".
        minimise: For a programme: "cost" (the default) or "duration".
        reliability: The required reliability, in place of the subject's.
        confidence: The one-sided confidence, in place of the subject's.
        mission_time: The length of the mission, in place of a study's.
        common_cause: The beta factor of all redundant copies that state none.
        time_limit: Seconds for all the analyses together. A section that runs out says so.

    Example:
        >>> from surebound import PassFail, Study
        >>> result = report(Study({"pump": PassFail(30, 0)}, reliability=0.9))
        >>> result.assessment.met, list(result.figures)
        (True, ['intervals', 'confidence', 'posterior'])
    """
    deadline = Deadline(checks.positive(time_limit, "time_limit"))
    _check_subject(
        subject,
        prior=prior,
        rule=rule,
        minimise=minimise,
        mission_time=mission_time,
        common_cause=common_cause,
    )
    inputs = [source.path for source in subject._origin.sources]
    name = None if path is None else _checked_name(path, inputs)
    from surebound._report import findings, programme_page, study_page

    plan: Plan | ProgrammePlan | None
    if isinstance(subject, Programme):
        rule = RULES[0] if rule is None else rule
        minimise = OBJECTIVES[0] if minimise is None else minimise
        plan = findings.gather_programme(subject, rule, minimise, reliability, confidence, deadline)
        report_progress("Drawing the page")
        page = programme_page.programme_page(plan)
        assessment, life, warnings = None, None, plan.warnings
    else:
        study = overridden(subject, reliability, confidence, mission_time, common_cause)
        found = findings.gather(study, prior, deadline)
        report_progress("Drawing the page")
        page, warnings = study_page.study_page(found), study_page.all_warnings(found)
        assessment, life, plan = found.assessment, found.life, found.plan
    # A file's name may hold bytes that are no text in any encoding.
    data = page.html().encode("utf-8", "replace")
    if name is not None:
        write_whole(name, data, inputs=inputs)
    return Report(
        path=name,
        assessment=assessment,
        life=life,
        plan=plan,
        warnings=warnings,
        _headline=page.headline,
        _html=data.decode(),
        _figures=page.figures,
    )


def _check_subject(subject: object, **given: object) -> None:
    if not isinstance(subject, Study | Programme):
        remedy = "Read a file with surebound.load or surebound.load_programme first."
        raise InputError(f"{shown(subject)} is not a study or a programme", remedy)
    kind = "study" if isinstance(subject, Study) else "programme"
    for name in (
        ("rule", "minimise") if kind == "study" else ("prior", "mission_time", "common_cause")
    ):
        if given[name] is not None:
            raise InputError(f"a {kind} has no use for this", "Leave it out.", name)


def _checked_name(path: object, inputs: list[str]) -> str:
    """Refuses now what could not be written after the work."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{shown(path)} is not the name of a file", "Put it in quotes.", "path")
    name = os.fsdecode(path)
    check_writable(name, inputs=inputs)
    if not name.lower().endswith((".html", ".htm")):
        remedy = "End its name in .html. For a PDF, print that page from a browser."
        raise InputError("a report is an HTML page", remedy, file=name)
    return name
