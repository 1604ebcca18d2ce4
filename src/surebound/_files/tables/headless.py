"""Finds a table with no headings, whose first result would be taken for them and lost."""

from surebound._files.tables.header import VERDICTS, Header
from surebound._files.tables.heading import Heading
from surebound._files.tables.outcomes import outcome_word
from surebound._files.tables.settings import Settings
from surebound._files.tables.sheet import Cell, is_number
from surebound._files.tables.vocabulary import (
    ARTICLE_WORDS,
    EVENTS,
    NO,
    OUTCOMES,
    TICKS,
    UNIT_NOUNS,
    YES,
)
from surebound._model.errors import InputError, shown
from surebound._model.notice import Notice, column_for


def check_is_headings(header: Header, settings: Settings) -> None:
    """Refuse a row with a cell like the results below it, and none that is plainly a heading."""
    rows = [cells for cells in header.rows_below() if not _repeats(header, cells)]
    outcomes = {*OUTCOMES, *settings.outcomes} - {*TICKS, *YES, *NO}
    verdicts = {h.index for role in VERDICTS for h in header.roles.get(role, ())}
    alike, plain = [], []
    for heading in header.headings:
        word = outcome_word(heading.text)
        below = {outcome_word(row[heading.index]) for row in rows}
        # "Failed" heads a column of counts, or of yes and no, but above "passed" it is a result.
        is_outcome = word in outcomes and not below.isdisjoint({*outcomes, *EVENTS})
        is_code = is_number(heading.text) or (word in (*TICKS, *YES, *NO) and not heading.meaning)
        if word in below or is_outcome or (is_code and (heading.index in verdicts or not verdicts)):
            alike.append(heading)
        elif _is_plain(heading):
            plain.append(heading)
    if alike and not plain:
        raise InputError(
            f"this row should hold the headings, but {shown(alike[-1].text)} looks like a result",
            "Add a row of headings above it, such as component and outcome, or component, trials "
            "and failures. If these are the headings, use those words instead.",
            header.sheet.place(header.number),
        )


def heading_warnings(header: Header, name: str) -> tuple[str, ...]:
    """Warn where the first row, such as "burst" above "ok", may be a result and no heading."""
    outcomes = header.roles.get("outcome")
    if not outcomes or outcomes[0].chosen or any(map(_is_plain, header.headings)):
        return ()
    heading = outcomes[0].text
    return (
        f"Row {header.number} of {name} was taken for the headings, though none of them is known. "
        f"If {shown(heading)} is a failure, it was not counted and the bound is overstated: add a "
        "row of headings above it. "
        + Notice("If it is a heading, {give} {}.", column_for("outcome", heading)),
    )


def _repeats(header: Header, cells: list[Cell]) -> bool:
    """Whether it has the headings again, though in another case or spacing."""
    return all(outcome_word(cells[h.index]) == outcome_word(h.text) for h in header.headings)


def _is_plain(heading: Heading) -> bool:
    """A "pump" or a "serial 12" may as well begin a row of results."""
    is_name = heading.word in UNIT_NOUNS - ARTICLE_WORDS or any(map(str.isdigit, heading.word))
    return bool(heading.meaning or (not is_name and (heading.time_kind or heading.is_label)))
