"""Messages name the command's flags. On the page they name the control that does the same."""

import re

from surebound._model.errors import InputError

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

_ENTER = "Enter it beside the verdict"
_PHRASES = {
    r"(Add|Give) mission_time under \[requirement\], or (give )?--mission-time": _ENTER,
    r"Add reliability under \[requirement\], or give --reliability": _ENTER,
    r"Set it here, or pass --reliability": _ENTER,
    r"Give --reliability, such as 0.9, or --mtbf": "Enter a reliability or an MTBF",
    r"This key is missing\. Add it": "This is missing",
    r"'([1-9]\d{0,2})([.,])(\d{3})' is not a number\. [^.]*": r"'\1\2\3' could be \1\3 or \1.\3."
    " Write it with no comma",
    r"write the articles as the trials under \[.*": "copy the results into the study under Results,"
    " and enter the articles as the trials.",
    r"--mission-time": "a mission time",
    r"ask surebound life": "see Life",
    r"(both( files)?), one after another on the command line, .*": r"\1 under Files of the model."
    " If they were dropped from different folders, remove any <include>.",
    r"Choose one with --top.*": "Choose one under Structure.",
    r"Choose one, as in --sheet .*, or put": "Choose one, or put",
    r"Say which, as in --pass .*?, or head": "Say which, or head",
    r",? with --pass( WORD)? (or|and) --fail( WORD)?": "",
    r": --decimal point or --decimal comma": "",
    r"give --column ROLE=HEADING": "say what they hold",
    r"(is|it|units): --column \w+=HEADING": r"\1",
    r" For (passes and failures in words or codes|running time): --column \w+=HEADING\.": "",
    r": --column \w+=HEADING": ", choose that column",
    r"give --times": "choose --times",
    r"give (?=--column)": "choose ",
    r" (and|with) no heading": "",
    r"--producer-risk 0.2": "a producer's risk of 0.2",
    r"\(--method sequential\)": "(tick “Testing may go on” under Plan)",
    r"as --good-(reliability|mtbf)": "under “A good item”",
    r"--rule (\w+)": r"the \1 rule",
    r" ?--json lists all\.": " Results lists all.",
    r" ?(A longer --[\w-]+-(limit|time) [^.]*|Raise --time-limit|To see where the log [^.]*)\.": "",
}
_SECTION = re.compile(r"^(components|test_types|parameters|requirement|system\.structure)(\.|$)")
_COLUMN = re.compile(r'--column (?:"(\w+)=([^"]*)"|(\w+)=(\w*))')


def said(message: str | InputError) -> str:
    """An error is given without its place, since it is shown there."""
    if isinstance(message, InputError):
        problem = message.problem[:1].upper() + message.problem[1:]
        message = f"{problem}. {message.remedy}".strip()
    for phrase, replacement in _PHRASES.items():
        message = re.sub(phrase, replacement, message)
    message = re.sub(r"--times (clock|gaps|totals)", lambda m: f"“{TIMES[m[1]]}”", message)
    return _COLUMN.sub(_column, message)


def placed(error: InputError, study: str = "") -> str:
    """An error that is shown away from its place. The open study's own name is left out."""
    place = _SECTION.sub("", error.place)
    where = [part for part in (error.file if error.file != study else "", place) if part]
    words = said(f"{': '.join([*where, error.problem])}. {error.remedy}") if where else said(error)
    return re.sub(r"^(row|sheet|line)\b", lambda word: word[0].capitalize(), words)


def _column(flag: re.Match[str]) -> str:
    role, heading = flag[1] or flag[3], flag[2] or flag[4]
    return f"{f'“{heading}”' if heading else 'no column'} for the {ROLES.get(role, role)}"
