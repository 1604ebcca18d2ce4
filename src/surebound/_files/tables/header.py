"""Finds the row of headings, and what each column holds."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import islice

from surebound._files.tables.settings import Settings
from surebound._files.tables.sheet import MAX_HEADINGS, MAX_TITLE_ROWS, Cell, Sheet, text_of
from surebound._files.tables.vocabulary import (
    COUNTS,
    FALLBACKS,
    HEADINGS,
    PART_NUMBERS,
    QUANTITY_WORDS,
    TIME_UNITS,
    folded,
)
from surebound._model.errors import InputError, shown, suggestion

RESULTS = ("trials", "failures", "successes", "exposure", "outcome")

_ROLE_OF = {word.replace(" ", ""): role for word, role in HEADINGS.items()}
_ASIDE = re.compile(r"([^(\[,]*)(.*)")
# "Failed (%)" is no count, and "Hours (thousands)" is not in hours.
_SCALED = re.compile(
    r"%|‰|1[ ,.]?00|10\^|\de\d|[x×] ?10|\bper (?!unit)|cumul|нараст"
    r"|\b(k|cum|percent|pct|rate|ppm|thousands?|millions?|тыс|млн)\b"
)
# "Tests (planned)" were not run.
_INTENDED = re.compile(
    r"\b(plan|planned|required|target|allowed|allowable|expected|rated|план|требуется|допустимо)\b"
)
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Heading:
    """One column's heading.

    Attributes:
        index: The column, from 0.
        text: As it is written.
        word: Its main words, folded.
        aside: What follows in brackets or after a comma, folded: a unit, as a rule.
        chosen: Whether the user named this column.
    """

    index: int
    text: str
    word: str
    aside: str
    chosen: bool = False

    @property
    def meaning(self) -> str | None:
        """The role that its words suggest."""
        role = _ROLE_OF.get(self.word.replace(" ", "")) or self._quantity()
        return None if role in (*COUNTS, "exposure") and self.is_no_result else role

    @property
    def is_no_result(self) -> bool:
        """Whether it is a percentage, a rate, in thousands, cumulative or only intended."""
        return bool(_SCALED.search(self.aside) or _INTENDED.search(self.aside))

    def _quantity(self) -> str | None:
        """The role of a heading such as "Number of failures"."""
        core = "".join(word for word in self.word.split() if word not in QUANTITY_WORDS)
        role = _ROLE_OF.get(core)
        # "Test count" is a count, but "Test no" and "Failure number" are serial numbers.
        if self.word.endswith(" count"):
            role = role or _ROLE_OF.get(f"{core}s")
        elif self.word.endswith((" no", " num", " number", " n", " #")):
            return None
        return role if role in (*COUNTS, "exposure") else None


@dataclass(frozen=True)
class Header:
    """A row that may be the headings, with the columns that could play each role."""

    sheet: Sheet
    number: int
    cells: list[Cell]
    roles: dict[str, list[Heading]]
    key: str  # The role of the column that names each row: "component" or "stage".

    @property
    def complete(self) -> bool:
        """Whether it has the names, and something that tells of failures."""
        return self.key in self.roles and any(
            role in self.roles for role in ("failures", "successes", "outcome")
        )

    @property
    def rank(self) -> tuple[bool, int, int]:
        """Higher for a row that is more likely to be the headings."""
        return self.complete, len(self.roles), sum(cell != "" for cell in self.cells)


def best_header(sheet: Sheet, key: str, settings: Settings) -> Header:
    """The first row that is a full set of headings, or else the one that comes nearest."""
    best = Header(sheet, 0, [], {}, key)
    filled = (row for row in sheet.rows() if row[1].count("") < len(row[1]))
    for number, cells in islice(filled, MAX_TITLE_ROWS + 1):
        if len(cells) - cells.count("") > MAX_HEADINGS:
            problem = f"the row is over the limit of {MAX_HEADINGS:,} headings"
            raise InputError(
                problem, "Delete the columns that are not needed.", sheet.place(number)
            )
        header = Header(sheet, number, cells, _roles(cells, key, settings), key)
        if header.complete:
            return header
        best = max(best, header, key=lambda header: header.rank)
    return best


def check_header(header: Header, settings: Settings) -> None:
    """Refuse headings that lack a column which is needed, or which the user named."""
    if not header.number:
        remedy = f"Give it the columns {header.key}, trials and failures."
        raise InputError("the table is empty", remedy)
    place = header.sheet.place(header.number)
    texts = [text[:40] for text in map(text_of, header.cells) if text]
    for role, text in settings.columns.items():
        if text and role not in header.roles:
            problem = f"no column is headed {shown(text)}, which is given for {role}"
            raise InputError(problem, suggestion(text, texts), place)
    if not header.complete:
        role = "failures" if header.key in header.roles else header.key
        what = "the failures or outcomes" if role == "failures" else f"the {role}"
        seen = ", ".join(map(shown, texts[:12]))
        remedy = f"Head a column {role}, or say which it is: --column {role}=HEADING."
        if role == "failures":
            remedy += " For passes and failures in words: --column outcome=HEADING."
        raise InputError(f"no column among {seen} is known to hold {what}", remedy, place)


def _roles(cells: list[Cell], key: str, settings: Settings) -> dict[str, list[Heading]]:
    roles: dict[str, list[Heading]] = defaultdict(list)
    texts = {i: " ".join(text_of(cell).split()) for i, cell in enumerate(cells) if cell != ""}
    free = {i: _heading(i, text) for i, text in texts.items() if len(text) <= _LONGEST_HEADING}
    for role, wanted in settings.columns.items():
        exact = [h for h in free.values() if wanted and folded(h.text) == folded(wanted)]
        for heading in exact or [h for h in free.values() if wanted and h.word == folded(wanted)]:
            roles[role].append(replace(free.pop(heading.index), chosen=True))
    for heading in free.values():
        meaning = heading.meaning
        if meaning and meaning not in settings.columns:
            roles[meaning].append(heading)
    # Beside a column headed "component", one headed "part" or "item" holds a number or a note.
    named = [h for h in roles[key] if h.word == key] or roles[key]
    if not named and key not in settings.columns:
        named = [heading for heading in free.values() if heading.word in FALLBACKS[key]]
        if not named and key == "component":
            named = [heading for heading in free.values() if heading.word in PART_NUMBERS]
    roles[key] = named
    if not any(role in (*roles, *settings.columns) for role in ("trials", "exposure", "outcome")):
        roles["trials"] = [h for h in free.values() if h.word in FALLBACKS["trials"]]
    if not any(roles.get(role) or role in settings.columns for role in ("trials", "exposure")):
        lives = [h for h in free.values() if h.word in FALLBACKS["exposure"] and not h.is_no_result]
        roles["exposure"] = lives if roles.get("outcome") else []
    # A heading merged over a time and its unit leaves the second column with none.
    beside = (heading.index + 1 for heading in roles["exposure"])
    roles["time_unit"] += [Heading(i, "", "", "") for i in beside if cells[i : i + 1] == [""]]
    if not roles["exposure"]:
        roles["serial"] = []
    return {role: headings for role, headings in roles.items() if headings}


def _heading(index: int, text: str) -> Heading:
    parts = _ASIDE.match(folded(text))
    assert parts is not None
    words = re.sub(r"[_./:?*-]", " ", parts[1]).split()
    aside = parts[2].strip("()[],.: ")
    is_whole = "".join(words) in _ROLE_OF
    if not is_whole and not aside and len(words) > 1 and words[-1] in TIME_UNITS:
        stem = words[:-2] if words[-2] in ("in", "в") else words[:-1]
        if _ROLE_OF.get("".join(stem)) in ("exposure", "operating_time"):
            words, aside = stem, words[-1]
    return Heading(index, text, " ".join(words), aside)
