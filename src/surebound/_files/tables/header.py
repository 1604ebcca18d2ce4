"""Finds the row of headings, and the roles that its words plainly name."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from surebound._files.tables.heading import Heading, parse_heading
from surebound._files.tables.settings import Settings
from surebound._files.tables.sheet import (
    MAX_HEADINGS,
    MAX_TITLE_ROWS,
    SAMPLE_ROWS,
    Cell,
    Sheet,
    is_number,
    text_of,
)
from surebound._files.tables.vocabulary import FALLBACKS, OUTCOMES, PART_NUMBERS, folded
from surebound._model.errors import InputError, shown, suggestion
from surebound._model.notice import Notice, aside, column_for

VERDICTS = ("failures", "successes", "outcome")
RESULTS = ("trials", "inspected", "exposure", *VERDICTS)

_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Header:
    """A row that may be the headings, with the columns that could play each role."""

    sheet: Sheet
    number: int
    cells: list[Cell]
    headings: list[Heading]
    roles: dict[str, list[Heading]]
    key: str  # The role of the column that names each row: "component" or "stage".

    @property
    def tells_of_failures(self) -> bool:
        """Whether it has failures, successes or outcomes."""
        return any(role in self.roles for role in VERDICTS)

    @property
    def complete(self) -> bool:
        """Whether it has the names too."""
        return self.key in self.roles and self.tells_of_failures

    @property
    def known(self) -> int:
        """How many of its cells are headings that mean something."""
        taken = {heading.index for headings in self.roles.values() for heading in headings}
        return sum(bool(h.index in taken or h.time_kind or h.names_unit) for h in self.headings)

    @property
    def numbers(self) -> int:
        """How many of its cells are numbers, as few headings are."""
        return sum(map(is_number, self.cells))

    @property
    def rank(self) -> tuple[int, ...]:
        """Higher for a row that is more likely to be the headings.

        One known word proves little: "state" or "failed" may as well stand in a row of results.
        """
        chosen = sum(h.chosen for headings in self.roles.values() for h in headings)
        known = self.known if self.known > 1 else 0
        has_size = "trials" in self.roles or any(h.time_kind for h in self.headings)
        is_lone_outcome = len(self.headings) == 1 and "outcome" in self.roles
        words = len(self.headings) - self.numbers
        known_with_size = known if has_size else 0
        return chosen, known_with_size, not self.numbers, known, words, is_lone_outcome

    def rows_below(self) -> list[list[Cell]]:
        """The first rows below it, padded to its width, with no blank rows or repeats of it."""
        rows = []
        below = (cells for number, cells in self.sheet.rows() if number > self.number)
        with suppress(InputError):  # It will be raised when the rows are read.
            for cells in islice(filter(any, below), SAMPLE_ROWS):
                if cells != self.cells:
                    rows.append(cells + [""] * (len(self.cells) - len(cells)))
        return rows


def best_header(sheet: Sheet, key: str, settings: Settings) -> Header:
    """The first row that is a full set of headings, or else the one that comes nearest."""
    best: Header | None = None
    filled = (row for row in sheet.rows() if row[1].count("") < len(row[1]))
    for number, cells in islice(filled, MAX_TITLE_ROWS + 1):
        if len(cells) - cells.count("") > MAX_HEADINGS:
            problem = f"the row is over the limit of {MAX_HEADINGS:,} headings"
            remedy = "Delete the columns that are not needed."
            raise InputError(problem, remedy, sheet.place(number))
        texts = {i: " ".join(text_of(cell).split()) for i, cell in enumerate(cells) if cell != ""}
        headings = [parse_heading(i, t) for i, t in texts.items() if len(t) <= _LONGEST_HEADING]
        header = Header(sheet, number, cells, headings, _roles(headings, key, settings), key)
        if best and _is_result_of(best, header):
            continue
        if best is None or header.rank > best.rank:
            best = header
        if header.complete and (header is best or not header.numbers or best.known < 2):
            return header
    return best or Header(sheet, 0, [], [], {}, key)


def _is_result_of(header: Header, row: Header) -> bool:
    """Whether a row such as "engine, failed" is one of results below these headings."""
    below = {heading.index: heading.word for heading in row.headings}
    has_outcome = any(below.get(h.index) in OUTCOMES for h in header.roles.get("outcome", ()))
    return has_outcome and len(header.headings) >= len(row.headings) and row.known <= 2


def check_header(header: Header, settings: Settings) -> None:
    """Refuse headings that lack a column which is needed, or which the user named."""
    if not header.number:
        remedy = f"Give it the columns {header.key}, trials and failures."
        raise InputError("the table is empty", remedy)
    check_chosen(header, settings)
    if header.key == "stage" and "stage" not in header.roles:
        raise missing_column(header, "stage", "the stage")
    if not header.tells_of_failures:
        error = missing_column(header, "failures", "the failures or outcomes")
        advice = " For passes and failures in words or codes: {}."
        error.remedy += aside(advice, column_for("outcome"))
        raise error


def check_chosen(header: Header, settings: Settings) -> None:
    """Refuse headings that lack a column which the user named."""
    place = header.sheet.place(header.number)
    for role, text in settings.columns.items():
        if text and not any(folded(text) in (folded(h.text), h.word) for h in header.headings):
            problem = f"no column is headed {shown(text)}, which is given for {role}"
            remedy = suggestion(text, (h.text[:40] for h in header.headings))
            raise InputError(problem, Notice("{}", remedy, column_for(role)), place)


def missing_column(header: Header, role: str, what: str) -> InputError:
    """The error for a role that no column has."""
    seen = ", ".join(shown(heading.text[:40]) for heading in header.headings[:12])
    place = header.sheet.place(header.number)
    return InputError(f"no column among {seen} is known to hold {what}", which_column(role), place)


def which_column(role: str, request: str = "") -> Notice:
    """The remedy for a role that no column has."""
    request = request or f"Head a column {role}, or say which it is"
    return request + aside(": {}", column_for(role)) + "."


def _roles(headings: list[Heading], key: str, settings: Settings) -> dict[str, list[Heading]]:
    roles: dict[str, list[Heading]] = defaultdict(list)
    taken: dict[int, str] = {}
    for role, wanted in settings.columns.items():
        exact = [h for h in headings if wanted and folded(h.text) == folded(wanted)]
        near = [h for h in headings if wanted and h.word == folded(wanted)]
        matches = exact or [h for h in near if h.index not in taken] or near
        for heading in matches:
            if (other := taken.setdefault(heading.index, role)) != role:
                problem = f"the column {shown(heading.text)} is given two roles, {other} and {role}"
                raise InputError(problem, "Keep one of the two.")
            roles[role].append(replace(heading, chosen=True))
    free = [heading for heading in headings if heading.index not in taken]
    for heading in free:
        meaning = heading.meaning
        if meaning and meaning not in settings.columns:
            roles[meaning].append(heading)
    # Beside a column headed "component", one headed "part" or "item" holds a number or a note.
    named = [h for h in roles[key] if h.word == key] or roles[key]
    if not named and key not in settings.columns:
        named = [heading for heading in free if heading.word in FALLBACKS[key]]
        if not named and key == "component":
            named = [heading for heading in free if heading.word in PART_NUMBERS]
    roles[key] = named
    if not any(role in (*roles, *settings.columns) for role in ("trials", "exposure", "outcome")):
        roles["trials"] = [h for h in free if h.word in FALLBACKS["trials"]]
    if not any(roles.get(role) or role in settings.columns for role in ("trials", "exposure")):
        lives = [h for h in free if h.word in FALLBACKS["exposure"] and not h.is_no_result]
        roles["exposure"] = lives if roles.get("outcome") else []
    return {role: headings for role, headings in roles.items() if headings}
