"""The report on a programme, section by section."""

from collections.abc import Mapping
from copy import copy
from pathlib import PurePath

from surebound._model import numbers
from surebound._model.frozen import settle
from surebound._planning.programme import ProgrammePlan
from surebound._report.assumptions import programme_assumptions
from surebound._report.page import (
    Block,
    Page,
    Section,
    Tone,
    closing,
    lead,
    notice,
    small,
    templated,
    verdict,
)
from surebound._views import programme as words
from surebound._views.figures.programme import growth
from surebound._views.study import log_table, matrix, types_table
from surebound._views.summary import Table

_PANELS = 9  # Parameters in one figure, which then fills a page.
_MOST_FIGURES = 6


def programme_page(plan: ProgrammePlan) -> Page:
    programme, origin = plan._programme, plan._programme._origin
    title = programme.title or PurePath(origin.file).name or "Programme"
    tone, status = standing(plan)
    page = Page(title, "Test programme report", f"{status}. {headline(plan)}", origin.sources)
    page.verdict = [
        _verdict(plan, tone, status),
        *(notice(warning, "Warning") for warning in plan.warnings),
    ]
    assumptions = programme_assumptions(programme, plan.rule)
    measures = templated("matrix", matrix(programme))
    key = "● marks a parameter that every run of that type measures."
    if any(isinstance(kind.significance, Mapping) for kind in programme.test_types.values()):
        key += " A number does too, and is that pair's own significance."
    log = log_table(programme) if programme.log else "Nothing has been run yet."
    page.sections = [
        Section("Parameters and types of test", [measures, small(key), types_table(programme)]),
        Section("The plan and its costs", _plan(plan)),
        Section("The log", [log]),
        Section("Bounds and consumer's risks", _risks(plan)),
        Section("Growth", _growth(page, plan)),
        Section("If a judgement is off", words.sensitivity(plan)),
        *closing(page, plan.warnings, assumptions, origin.notes),
    ]
    return page


def headline(plan: ProgrammePlan) -> str:
    # A report evaluates the log alone only where no plan could be had.
    if plan._evaluated:
        return "No plan was found that meets the requirements."
    return words.headline(plan)


def standing(plan: ProgrammePlan) -> tuple[Tone, str]:
    """The verdict is on the runs that have been made. A plan is no evidence."""
    if all(need._met_now for need in plan.requirements.values()):
        if plan.rule == "significance":
            return "unproved", "Requirements met, by an engineering convention"
        return "met", "Requirements met"
    if plan._evaluated:
        return "short", "Requirements not met"
    if plan._programme.log:
        return "short", "Requirements not yet met"
    return "plain", "Nothing has been run yet"


def _verdict(plan: ProgrammePlan, tone: Tone, title: str) -> Block:
    met = sum(need._met_now for need in plan.requirements.values())
    figures = {}
    if not plan._evaluated:
        figures["Further cost"] = numbers.plain(plan.cost)
        if plan.minimise == "duration":
            figures["Further duration"] = numbers.plain(plan.duration)
        figures["Further runs"] = numbers.plain(sum(plan.additional.values()))
    if plan._programme.log:
        figures["Spent"] = numbers.plain(plan.spent)
    figures["Parameters met now"] = f"{met:,} of {len(plan.requirements):,}"
    when = " after the plan" if any(plan.additional.values()) else ""
    figures[f"Worst consumer's risk{when}"] = numbers.up(max(plan.consumer_risk.values()), 3)
    text: list[Block] = [lead(headline(plan)), words.guarantee(plan), plan._disagreement]
    return verdict(tone, title, figures, text)


def _plan(plan: ProgrammePlan) -> list[Block]:
    if plan._evaluated:
        return [f"There is no plan to show. The log has cost {numbers.plain(plan.spent)}."]
    return [words.runs_table(plan), " ".join(words.money(plan))]


def _risks(plan: ProgrammePlan) -> list[Block]:
    # With no plan there is nothing but the log, and so no "after".
    table = words.parameters_table(plan)
    headings = table.headings[:-1]
    if plan._evaluated:
        headings = [*headings[:3], "bound now", "met now" if plan._programme.log else "met"]
    bounds = Table(headings, [row[: len(headings)] for row in table.rows])
    rows = [
        (
            name,
            numbers.up(risk := plan.consumer_risk[name], 3),
            numbers.plain(need._alpha),
            "▲ above it" if risk > need._alpha else "within it",
        )
        for name, need in plan.requirements.items()
    ]
    risks = Table(("parameter", "consumer's risk", "nominal risk", ""), rows, "lrrl")
    when = "that of the log alone" if plan._evaluated else "as it will be after the plan"
    meaning = (
        f"The bounds follow the {plan.rule} rule. Each risk is {when}, and the nominal risk is "
        "1 − confidence."
    )
    if len({(pair.parameter, pair.confidence) for pair in plan._pairs}) > len(plan.requirements):
        meaning += " Where a parameter's types differ in confidence, the highest counts for that."
    run = [pair for pair in plan._pairs if pair.runs or pair.fix]
    return [bounds, risks, small(meaning), *words.pairs(plan, run)]


def _growth(page: Page, plan: ProgrammePlan) -> list[Block]:
    aside: list[Block] = [
        "Each line is one parameter's bound after each run, through the log and then along the "
        "plan. A cross marks a failure, and a triangle a fix.",
    ]
    if any(any(entry.failures.values()) for entry in plan._programme.log):
        caveat = "The log does not say which runs of an entry failed, so the last ones are marked."
        aside.append(small(caveat))
    names = list(plan.requirements)
    groups = [names[start : start + _PANELS] for start in range(0, len(names), _PANELS)]
    blocks: list[Block] = []
    for number, group in enumerate(groups[:_MOST_FIGURES], 1):
        name = "growth" if number == 1 else f"growth-{number}"
        blocks.append(page.beside(name, growth(_only(plan, group)), aside if number == 1 else []))
    if len(groups) > _MOST_FIGURES:
        drawn = _PANELS * _MOST_FIGURES
        blocks.append(notice(f"These are the first {drawn} of {len(names):,} parameters."))
    return blocks


def _only(plan: ProgrammePlan, names: list[str]) -> ProgrammePlan:
    """The plan for a few parameters. Unlike `replace`, a copy keeps the steps worked out so far."""
    part = copy(plan)
    settle(part, _growth=plan._growth, requirements={n: plan.requirements[n] for n in names})
    return part
