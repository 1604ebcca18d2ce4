"""The report on a study, section by section."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

from surebound._analyses.assessment import Assessment
from surebound._analyses.life import Life
from surebound._methods.table import METHODS
from surebound._model import numbers
from surebound._model.evidence import TimeOnTest
from surebound._model.study import Study
from surebound._report import common_cause, sequential
from surebound._report.assumptions import study_assumptions
from surebound._report.findings import Findings
from surebound._report.page import (
    Block,
    Page,
    Section,
    closing,
    lead,
    notice,
    small,
    templated,
    terms,
)
from surebound._report.study_verdict import life_basis, verdict_box
from surebound._report.wear import probability_plots
from surebound._views import assessment as words
from surebound._views import components
from surebound._views.claim import LABELS, provided
from surebound._views.diagram import NARROW, WIDE, block_diagram, drawable
from surebound._views.evidence import evidence_lines
from surebound._views.figures import evidence, life, posterior
from surebound._views.importance import importance_parts
from surebound._views.limits import limits
from surebound._views.study import system_tests, tree_summary
from surebound._views.summary import Table

_MOST_ROWS = 200
_ROWS_IN_PLACE = 30  # A longer table goes to the back, not to bury what follows it.
_MOST_STATED_ROWS = 20  # Where nothing is tested, as in a large fault tree.
_MOST_BLOCKS = 40
_LONGEST_EXPRESSION = 1500

_PART_NAMES = {
    "verdict": "the verdict",
    "assessment": "the assessment",
    "plan": "the plan",
    "common cause": "the bound against a common cause",
    "history": "the bound as the tests came in",
    "confidence": "the bound against confidence",
    "life": "the guaranteed life",
}
_POINTS = {
    "proved": "The other points are proved too, with less effort, so they may be a little low.",
    "searched": "The other points come from a search with no proof, so they may be too high.",
    "approximate": "The other points are approximate, with no proof, so they may be too high.",
    "assumed": "",
}
_SCALING = (
    "Each operating time keeps its proportion of the mission. Pass/fail results and stated "
    "reliabilities count the same for any length. The curve's other points are quick bounds."
)
_TEETH = (
    "The curve has teeth because the ranking of test outcomes changes with the length. Only its "
    "first crossing is a confidence bound."
)
_LIFE = "Length of the mission"
_SEE_LISTING = "The table of components follows the other findings."
_FOR_FIXED_TESTS = (
    "The verdict is the exact method's, which holds its confidence for every system if the amount "
    "of testing was fixed beforehand. The sequential bound would hold even if it was not. The "
    "others are here for comparison with earlier practice."
)
_FOR_TESTING_ON = "The verdict is the sequential method's. The others are here for comparison."


def study_page(found: Findings) -> Page:
    study, origin = found.study, found.study._origin
    title = study.title or PurePath(origin.file).name or "Study"
    page = Page(title, "Reliability report", found.verdict._summary().headline, origin.sources)
    page.verdict = [
        verdict_box(found.verdict, common_cause.sentence(found)),
        _remark(found, "verdict"),
        *(notice(warning, "Warning") for warning in _verdict_warnings(found)),
    ]
    life_first = isinstance(found.verdict, Life)
    listing = _listing(found)
    long = len(study._logic.components) > _ROWS_IN_PLACE and not _certain(found)
    assumptions = study_assumptions(study, found.verdict._review)
    if study.sequential and "Sample sizes" in assumptions:
        assumptions["Sample sizes"] = sequential.ASSUMPTION
    page.sections = [
        Section("The system", _system(study, found.assessment)),
        Section(_LIFE, _life(page, found) if life_first else []),
        Section(
            "The evidence", [*_evidence(page, found), *([small(_SEE_LISTING)] if long else listing)]
        ),
        Section("If redundant copies fail together", common_cause.section(page, found)),
        Section("Testing on after a look", sequential.testing_on(page, found)),
        Section("Wear", probability_plots(page, study, _limiting(found.assessment))),
        Section("The cheapest further tests", _plan(found)),
        Section("Importance", _importance(found.assessment)),
        Section("The methods compared", _methods(found.assessment)),
        Section("Other confidences", _confidence(page, found)),
        Section("The posterior", _posterior(page, found.assessment)),
        Section(_LIFE, [] if life_first else _life(page, found)),
        Section("Every component's results", listing if long else []),
        *closing(page, all_warnings(found), assumptions, origin.notes),
    ]
    return page


def all_warnings(found: Findings) -> tuple[str, ...]:
    """Each warning once. One that concerns only the plan or the life says so."""
    labelled = {warning: warning for warning in found.verdict.warnings}
    for label, result in (("", found.assessment), ("plan: ", found.plan), ("life: ", found.life)):
        for warning in _further(found, result.warnings if result else ()):
            labelled.setdefault(warning, label + warning)
    late = ", ".join(_PART_NAMES[part] for part in found.late)
    cut_short = [f"The time limit cut short {late}."] if late else []
    return (*labelled.values(), *cut_short)


def _further(found: Findings, warnings: Sequence[str]) -> list[str]:
    """Those that the verdict lacks. A check opens with its finding, whatever figure follows."""
    said = {warning.partition(". ")[0] for warning in found.verdict.warnings}
    return [warning for warning in warnings if warning.partition(". ")[0] not in said]


def _verdict_warnings(found: Findings) -> list[str]:
    """Those that bear on the verdict itself, and not on a method that is only compared."""
    methods = found.assessment.methods if found.assessment else None
    others = tuple(f"{name}: " for name in methods or ())
    return [warning for warning in found.verdict.warnings if not warning.startswith(others)]


def _remark(found: Findings, part: str) -> Block:
    return notice(found.remarks.get(part, ""))


def _limiting(assessment: Assessment | None) -> set[str]:
    return set(assessment._limiting_names if assessment else ())


def _system(study: Study, assessment: Assessment | None) -> list[Block]:
    if not drawable(study):
        return [*tree_summary(study)]
    # A phone gets a drawing of its own, since the wide one would shrink past reading.
    wide, narrow = (block_diagram(study, _limiting(assessment), width) for width in (WIDE, NARROW))
    tree = "The fault tree is drawn as the blocks that must work. " if study._origin.logic else ""
    drawings = (
        templated("diagram", style, drawing.svg, tree + drawing.key)
        for style, drawing in (("wide", wide), ("narrow", narrow))
    )
    return [*drawings, _expressions(study)]


def _expressions(study: Study) -> Block:
    """The structure as the user wrote it, which also says what is inside a folded block."""
    if study._origin.logic:
        return ""
    written = dict(study.blocks)
    for name, network in study.networks.items():
        sign = "→" if network.directed else "–"
        written[name] = ", ".join(f"{a} {sign} {b}: {part}" for a, b, part in network.links)
    used = [name for name in written if name in study._logic.blocks]
    kept = {"(system)": study.structure or "all components in series"}
    kept |= {name: written[name] for name in used[:_MOST_BLOCKS]}
    if len(used) > _MOST_BLOCKS:
        kept["…"] = f"and {len(used) - _MOST_BLOCKS:,} more blocks"
    shortened = {
        n: textwrap.shorten(t, _LONGEST_EXPRESSION, placeholder=" …") for n, t in kept.items()
    }
    return terms(shortened, "structure")


def _certain(found: Findings) -> bool:
    return found.assessment is not None and found.assessment._certain


def _listing(found: Findings) -> list[Block]:
    study, names = found.study, found.study._logic.components
    if found.assessment is not None:
        return _components(study, found.assessment)
    rows = [(name, _results(study, name)) for name in names[:_MOST_ROWS]]
    return [Table(("component", "results"), rows, "ll"), _cut(len(rows), len(names), "the first")]


def _evidence(page: Page, found: Findings) -> list[Block]:
    study, assessment = found.study, found.assessment
    whole = f"Tests of the whole system: {system_tests(study)}." if study.system_trials else ""
    if assessment is None or assessment._certain:
        return [_remark(found, "assessment"), whole]
    opening = ""
    if isinstance(found.verdict, Life):
        length = numbers.plain(assessment.mission_time or 0)
        opening = (
            f"From here on, reliabilities are for a mission of {length}, the guaranteed life. They "
            "illustrate the life, and are no separate claim."
        )
    aside: list[Block] = [*limits(assessment), whole, small(_own_bounds(assessment))]
    return [
        opening,
        _remark(found, "assessment"),
        page.beside("intervals", evidence.intervals(assessment), aside),
    ]


def _own_bounds(assessment: Assessment) -> str:
    sentence = (
        "Each interval is for one mission, from that component's results alone. The system's bound "
        "is worked out from all the results together, not from these intervals."
    )
    if assessment.estimate is None:
        return sentence
    estimate = numbers.estimate(assessment.estimate, -math.expm1(-assessment._estimate_hazard))
    return f"{sentence} The system's point estimate is {estimate}, which is no claim."


def _components(study: Study, assessment: Assessment) -> list[Block]:
    parts, limiting = assessment.components, _limiting(assessment)
    names = list(parts)
    tested = sum(part.failures is not None for part in parts.values())
    most = min(_MOST_ROWS, tested + _MOST_STATED_ROWS) if study._origin.logic else _MOST_ROWS
    if len(names) > most:
        names.sort(key=lambda name: -parts[name]._unreliability_bound)
        names.sort(key=lambda name: (name not in limiting, parts[name].failures is None))
    rows = []
    for name in names[:most]:
        *_, estimate, bound = components.component_row(name, parts[name])
        results = _results(study, name) + ("" if parts[name]._relevant else "; cannot matter")
        marked = f"{name} ▼\N{NO-BREAK SPACE}limiting" if name in limiting else name
        rows.append((marked, results, estimate, bound))
    table = Table(("component", "results", "estimate", "own lower bound"), rows, "ll")
    if not tested:
        table = Table(
            ("component", "as stated", "reliability"), [r[:2] + r[3:] for r in rows], "ll"
        )
    which = "the limiting and the tested ones first, then the weakest" if tested else "the weakest"
    return [table, _cut(len(rows), len(names), which)]


def _results(study: Study, name: str) -> str:
    component = study.components[name]
    results = " ".join(evidence_lines(component))
    if isinstance(component, TimeOnTest) and component.operating_time:
        return f"{results}; works for {numbers.plain(component.operating_time)} of each mission"
    return results


def _cut(shown: int, count: int, which: str) -> Block:
    sentence = f"These are {shown:,} of {count:,} components: {which}. The input lists all."
    return small(sentence) if shown < count else ""


def _plan(found: Findings) -> list[Block]:
    if found.plan is None:
        return [_remark(found, "plan")]
    plan = found.plan
    if len(plan._lines) > components.MOST_ROWS:
        plan = replace(plan, _lines={name: plan._lines[name] for name in plan.additional})
    summary = replace(plan, notes=())._summary()
    cautions = [notice(w, "Warning") for w in _further(found, plan.warnings)]
    return [lead(summary.headline), *summary.parts, _remark(found, "plan"), *cautions]


def _importance(assessment: Assessment | None) -> list[Block]:
    """Nothing for a single component, which has no other to be ranked against."""
    if assessment is None or len(assessment.importance or ()) < 2:
        return []
    table, rest, meaning, basis = importance_parts(assessment)
    return [basis, table, small(str(rest)), small(str(meaning))]


def _methods(assessment: Assessment | None) -> list[Block]:
    if assessment is None or assessment._certain:
        return []
    table, *reasons = words.comparison(assessment)
    whose = _FOR_TESTING_ON if METHODS[assessment.method].testing_on else _FOR_FIXED_TESTS
    return [table, whose, *(small(str(reason)) for reason in reasons)]


def _confidence(page: Page, found: Findings) -> list[Block]:
    curve, assessment = found.curve, found.assessment
    if curve is None or assessment is None:
        return [_remark(found, "confidence")]
    if len(curve.bounds) == 1:
        return [notice("The time ran out before any other confidence was worked out.")]
    own, claim = assessment.confidence, assessment._claim
    figure = evidence.bound_against_confidence(
        list(curve.bounds),
        list(curve.bounds.values()),
        reliability=found.study.reliability,
        confidence=own,
    )
    conditions = provided(claim)
    label = claim.guarantee if conditions else claim.if_granted
    missing = numbers.counted(curve.missing, "point")
    aside = [
        "The same results show a lower reliability at a higher confidence. The confidence must be "
        "chosen before they are seen.",
        f"Every point holds only{conditions[1:]}." if conditions else "",
        "Every point includes the assumed floor." if claim.rests_on("floor") else "",
        small(
            f"The point at {numbers.percent(own)} is the assessment's own "
            f"({LABELS[label]}). {_POINTS[curve.guarantee]}"
        ),
        notice(f"The time ran out, so the curve lacks {missing}.") if curve.missing else "",
    ]
    return [page.beside("confidence", figure, aside)]


def _posterior(page: Page, assessment: Assessment | None) -> list[Block]:
    answers = (assessment.methods or {}).values() if assessment else ()
    answer = next((each for each in answers if each._posterior), None)
    if assessment is None or answer is None or (system := answer._posterior) is None:
        return []
    headings = ("mean", "standard deviation", "lower bound", "fitted beta", "equivalent tests")
    rows = list(zip(headings, components.posterior_row("", system)[1:], strict=True))
    aside: list[Block] = [
        Table(("the system's posterior", ""), rows),
        small(f"{answer.basis} It has no part in the verdict."),
        small("The floor is left out of this section.") if assessment.floor else "",
    ]
    return [page.beside("posterior", posterior.density(assessment), aside)]


def _life(page: Page, found: Findings) -> list[Block]:
    if (result := found.life) is None:
        return [_remark(found, "life")]
    result, is_verdict = replace(result, title=""), result is found.verdict
    headline, (_, covers, *_) = result._summary().headline, result._summary().parts
    cautions = [notice(w, "Warning") for w in _further(found, result.warnings)]
    aside: list[Block] = [] if is_verdict else [covers, life_basis(result)]
    aside += [*cautions, _remark(found, "life")]
    if not result._curve:
        return [] if is_verdict else [lead(headline), *aside]
    bounds = [bound for _, bound in result._curve]
    jagged = any(later > earlier + 1e-6 * (1 - earlier) for earlier, later in pairwise(bounds))
    aside += [small(_SCALING), small(_TEETH) if jagged else ""]
    return [page.beside("life", life.bound_against_time(result), aside)]
