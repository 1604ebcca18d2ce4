"""The report on a programme, section by section."""

from pathlib import PurePath

from surebound._planning.programme import ProgrammePlan
from surebound._report.assumptions import programme_assumptions
from surebound._report.page import (
    Block,
    Markup,
    Page,
    Section,
    Tone,
    closing,
    joined,
    lead,
    notice,
    small,
    verdict,
)
from surebound._views import numbers
from surebound._views import programme as words
from surebound._views.figures.programme import growth
from surebound._views.study import log_table, matrix, types_table
from surebound._views.summary import Table


def programme_page(plan: ProgrammePlan) -> Page:
    programme, origin = plan._programme, plan._programme._origin
    title = programme.title or PurePath(origin.file).name or "Programme"
    page = Page(title, "Test programme report", _headline(plan), origin.sources)
    page.verdict = [_verdict(plan), *(notice(warning, "Warning") for warning in plan.warnings)]
    assumptions = programme_assumptions(programme, plan.rule)
    measures = Markup(f'<div class="matrix">{joined(matrix(programme))}</div>')
    key = small("● marks a parameter that every run of that type measures.")
    log = log_table(programme) if programme.log else "Nothing has been run yet."
    page.sections = [
        Section("Parameters and types of test", [measures, key, types_table(programme)]),
        Section("The plan and its costs", _plan(plan)),
        Section("The log", [log]),
        Section("Bounds and consumer's risks", _risks(plan)),
        Section("Growth", _growth(page, plan)),
        Section("If a judgement is off", words.sensitivity(plan)),
        *closing(page, plan.warnings, assumptions, plan.notes),
    ]
    return page


def _headline(plan: ProgrammePlan) -> str:
    # A report evaluates the log alone only where no plan could be had.
    return (
        "No plan was found that meets the requirements."
        if plan._evaluated
        else words.headline(plan)
    )


def _verdict(plan: ProgrammePlan) -> Block:
    """The verdict is on the runs that have been made. A plan is no evidence."""
    met = sum(need._met_now for need in plan.requirements.values())
    tone: Tone = "short"
    title = "Requirements not yet met"
    if met == len(plan.requirements):
        convention = plan.rule == "significance"
        tone = "unproved" if convention else "met"
        title = "Requirements met" + ", by an engineering convention" * convention
    elif plan._evaluated:
        title = "Requirements not met"
    elif not plan._programme.log:
        tone, title = "plain", "Planned: nothing has been run yet"
    figures = {}
    if not plan._evaluated:
        figures["Further cost"] = numbers.plain(plan.cost)
        figures["Further runs"] = numbers.plain(sum(plan.additional.values()))
    if plan._programme.log:
        figures["Spent"] = numbers.plain(plan.spent)
    figures["Parameters met now"] = f"{met:,} of {len(plan.requirements):,}"
    figures["Highest consumer's risk"] = numbers.up(max(plan.consumer_risk.values()), 3)
    return verdict(tone, title, figures, [lead(_headline(plan)), words.guarantee(plan)])


def _plan(plan: ProgrammePlan) -> list[Block]:
    if plan._evaluated:
        return [f"There is no plan to show. The log has cost {numbers.plain(plan.spent)}."]
    return [words.runs_table(plan), " ".join(words._money(plan))]


def _risks(plan: ProgrammePlan) -> list[Block]:
    table = words.parameters_table(plan)
    bounds = Table(table.headings[:-1], [row[:-1] for row in table.rows])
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
    meaning = (
        f"The bounds follow the {plan.rule} rule. Each risk is as it will be after the plan, and "
        "the nominal risk is 1 − confidence."
    )
    return [bounds, risks, small(meaning)]


def _growth(page: Page, plan: ProgrammePlan) -> list[Block]:
    aside: list[Block] = [
        "Each line is one parameter's bound after each run, through the log and then along the "
        "plan. A cross marks a failure, and a triangle a fix.",
        small(
            "The log does not say which runs of an entry failed, so the last ones are marked."
            * any(any(entry.failures.values()) for entry in plan._programme.log)
        ),
    ]
    return [page.beside("growth", growth(plan), aside)]
