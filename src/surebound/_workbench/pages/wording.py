"""Notices in the page's words, which name its own controls."""

from surebound._files.tables.numbers import readings_of
from surebound._model.errors import InputError
from surebound._model.notice import Setting, Wording, as_notice, joined

ROLES = {
    "component": "component",
    "trials": "trials",
    "failures": "failures",
    "successes": "successes",
    "outcome": "outcome",
    "exposure": "running time",
    "count": "count of rows",
    "unit": "unit's identity",
    "start": "start time",
    "inspected": "number inspected",
    "operating_time": "operating time",
    "cost": "cost",
}
TIMES = {"clock": "clock readings", "gaps": "separate times", "totals": "running totals"}

# Any other setting is called by its name.
_CONTROLS = {
    "reliability": "a reliability",
    "mtbf": "an MTBF",
    "mission_time": "a mission time",
    "good_reliability": "a good item's reliability",
    "good_mtbf": "a good item's MTBF",
    "producer_risk": "a producer's risk",
    "shape": "a Weibull shape",
    "lifetimes": "missions each",
    "sequential": "“Stop once the results are clear”",
    "json": "Results",
}
# The page's own templates, by kind of notice.
_TEMPLATES = {
    "requirement": "Enter it beside the verdict.",
    "missing": "this is missing",
    "good item": "give its value under “A good item”.",
    "life": "see Life",
    "articles": "copy the results into the study under Results, and enter the articles as the "
    "trials.",
    "several files": "under Files of the model. If they were dropped from different folders, "
    "remove any <include>.",
    "which top": "Choose one under Structure.",
    "unused columns": "say what they hold.",
    "aside": "",
}
# The page shows these sections itself, so a place need not name them.
_SECTIONS = ("components", "test_types", "parameters", "requirement", "system.structure")


def _control(setting: Setting) -> str:
    name = _CONTROLS.get(setting.name, setting.name.replace("_", " "))
    match setting:
        case Setting("columns", None):
            return "choose that column"
        case Setting("columns", heading, role):
            return f"{f'“{heading}”' if heading else 'no column'} for the {ROLES.get(role, role)}"
        case Setting("times", str(reading)):
            return f"“{TIMES[reading]}”"
        case Setting("method", "sequential"):
            return "tick “Testing may go on” under Plan"
        case Setting("method" | "rule", str(choice)):
            return f"the {choice} {name}"
    return name if setting.value is None else f"{name} of {setting.value}"


WORDING = Wording(_control, _TEMPLATES, give="choose")


def said(error: InputError) -> str:
    """An error without its place, for showing at that place."""
    return _capitalised(_fault(error))


def placed(error: InputError, study: str = "") -> str:
    """An error that is shown away from its place. The open study's own name is left out."""
    file, place = "" if error.file == study else error.file, error.place
    for section in _SECTIONS:
        if f"{error.place}.".startswith(f"{section}."):
            place = error.place[len(section) + 1 :]
    words = WORDING(joined([file, place, _fault(error)], ": "))
    # A file's name and a key keep their spelling, even at the start of a sentence.
    starts_with_name = file or (place and as_notice(place).kind != "position")
    return words if starts_with_name else _capitalised(words)


def _fault(error: InputError) -> str:
    problem = as_notice(error.problem)
    # The grid keeps a typed 1,200 as text, because it could mean 1200 or 1.2.
    typed = problem.figures["text"] if problem.kind == "not a number" else ""
    if len(readings := set(readings_of(typed).values())) == 2:
        either = f"{max(readings):g} or {typed.replace(',', '.')}"
        return f"{typed!r} could be {either}. Write it with no comma."
    return WORDING(joined([problem + ".", error.remedy]))


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
