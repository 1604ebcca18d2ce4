"""A table's rows as the reader takes them, and a menu for each question that it raises."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from surebound._files.tables.header import Header
from surebound._files.tables.locate import likeliest_header
from surebound._files.tables.outcomes import outcome_word
from surebound._files.tables.settings import KEYS, Settings, checked_settings
from surebound._files.tables.sheet import MAX_MEGABYTES, SAMPLE_ROWS, Row, letters, text_of
from surebound._files.tables.table import Table
from surebound._files.tables.vocabulary import EVENTS, FAIL, FOUND, OUTCOMES, folded
from surebound._files.tables.workbook import is_workbook, workbook_sheets
from surebound._files.text import read_bytes
from surebound._model.errors import InputError, shown
from surebound._workbench.actions import control
from surebound._workbench.answer import Answer
from surebound._workbench.editing.settings import AUTOMATIC, NONE, words
from surebound._workbench.pages.form import Field, Form
from surebound._workbench.pages.wording import ROLES, TIMES, placed, said
from surebound._workbench.reading import Reading

_SHOWN_ROWS, _SHOWN_COLUMNS, _MOST_WORDS = 60, 40, 24
_MOST_COLUMNS_ASKED = 6
_FLAG = re.compile(r'--(sheet|decimal|times|pass)|--column "?([a-z_]+)=')
_CELL = re.compile(r"row (\d+)(?:, cell ([A-Z]+)\d+)?")
_AS_READ = {AUTOMATIC: "Automatic"}


@dataclass
class Question:
    """What the reader refused or warned of, and the menus that settle it."""

    text: str
    is_refusal: bool
    menus: list[Field]


@dataclass
class Preview:
    """The first rows, and those around a fault. `fault` is its row and its column's letters."""

    header: Header | None = None
    sheets: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    read: set[int] = field(default_factory=set)
    sample: list[Row] = field(default_factory=list)
    fault: tuple[int, str] = (0, "")


def table_import(form: Form, reading: Reading, answer: Answer | None) -> dict[str, Any]:
    errors = [e for e in reading.errors if e.file == reading.table or e.place.startswith("tests")]
    preview = _preview(form, reading, errors[0].place if errors else "")
    menus = _Menus(form, preview)
    warnings = [*(reading.results.warnings if reading.results else ())]
    warnings += [w for w in (answer.warnings if answer else ()) if _FLAG.search(w)]
    questions = [Question(placed(e, reading.table), True, menus.settling(str(e))) for e in errors]
    questions += [Question(said(w), False, menus.settling(w)) for w in dict.fromkeys(warnings)]
    width = min(max((len(cells) for _, cells in preview.rows), default=0), _SHOWN_COLUMNS)
    return {
        "questions": questions,
        "notes": reading.results.notes if reading.results else (),
        "settings": menus.others(),
        "preview": preview,
        "columns": {letters(index): menus.column(index) for index in range(width)},
        "rows": [
            (number, [text_of(cell)[:80] for cell in [*cells, *[""] * width][:width]])
            for number, cells in preview.rows
        ],
        "is_cut": len(preview.sample) > len(preview.rows),
    }


def _preview(form: Form, reading: Reading, place: str) -> Preview:
    preview, settings = Preview(), Settings()
    if cell := _CELL.search(place):
        preview.fault = int(cell[1]), cell[2] or ""
    with suppress(InputError):
        settings = checked_settings(*map(form.document.table("tests").get, KEYS))
    # Whatever stops this has stopped the reader too, which has said why.
    with suppress(InputError), reading.visit.confined():
        data, _ = read_bytes(reading.table, megabytes=MAX_MEGABYTES)
        if is_workbook(data):
            try:
                preview.sheets = workbook_sheets(data, settings.sheet)[1]
            except InputError:
                preview.sheets = workbook_sheets(data, None)[1]
        header, _ = likeliest_header(data, reading.table, "component", settings, reading.components)
        preview.header, at = header, preview.fault[0]
        for row in islice(header.sheet.rows(), max(SAMPLE_ROWS, at + 2)):
            is_near = abs(row[0] - at) <= 2
            preview.sample += [row] * (len(preview.sample) < SAMPLE_ROWS or is_near)
            preview.rows += [row] * (row[0] <= header.number + _SHOWN_ROWS or is_near)
        preview.read = {number for number, _ in preview.rows if number > header.number}
        if header.tells_of_failures:
            sheet = replace(header.sheet, rows=lambda: iter(preview.sample))
            preview.read = set(Table(replace(header, sheet=sheet), settings).numbers)
    return preview


class _Menus:
    """Each menu is given out once: to the first question that it settles, or else to the rest."""

    def __init__(self, form: Form, preview: Preview) -> None:
        self._form = form
        self._preview = preview
        self._headings = preview.header.headings if preview.header else []
        self._roles = preview.header.roles if preview.header else {}
        self._given: set[str] = set()

    def settling(self, message: str) -> list[Field]:
        """The flags that a message names say which menus it needs."""
        flags = [flag or f"role {role}" for flag, role in _FLAG.findall(message)]
        if named := re.search(r"which is given for (\w+)", message):
            flags.append(f"role {named[1]}")
        menus = self._menus(flags + ["sheet"] * ("no sheet" in message))
        for menu in menus:
            if menu.choices[AUTOMATIC] == _AS_READ[AUTOMATIC]:
                menu.choices = {**menu.choices, AUTOMATIC: "Choose…"}
        if flags or menus or not ("ROLE=" in message or "is blank" in message):
            return menus
        # What is missing may stand in a column that was left out.
        unused = [h for h in self._headings if (role := self.column(h.index)) and not role.text]
        named_ones = [heading for heading in unused if shown(heading.text) in message]
        asked = ((h, self.column(h.index)) for h in (named_ones or unused)[:_MOST_COLUMNS_ASKED])
        return [replace(menu, label=f"What does “{h.text}” hold?") for h, menu in asked if menu]

    def others(self) -> list[Field]:
        return self._menus(["sheet", "decimal", "times", "pass"])

    def column(self, index: int) -> Field | None:
        """What one column is taken for."""
        heading = next((h for h in self._headings if h.index == index), None)
        if heading is None:
            return None
        taken = [r for r in ROLES if any(h.index == index for h in self._roles.get(r, ()))]
        role = taken[0] if taken else AUTOMATIC
        choices = {AUTOMATIC: "not used", **ROLES}
        name = control("import", "column", heading.text, role)
        return self._form.field(name, f"Column {heading.text} holds", role, choices=choices)

    def _menus(self, flags: list[str]) -> list[Field]:
        new = [flag for flag in dict.fromkeys(flags) if flag not in self._given]
        self._given.update(new)
        return [menu for flag in new for menu in self._of(*flag.split())]

    def _of(self, flag: str, role: str = "") -> list[Field]:
        form, sheets = self._form, self._preview.sheets
        if flag == "pass":
            return [self._word(*pair) for pair in self._words().items()]
        if flag == "role":
            stated = form.document.get("tests", "columns", role)
            choices = {AUTOMATIC: "Choose…", **{h.text: h.text for h in self._headings}}
            label, name = (
                f"Which column holds the {ROLES.get(role, role)}?",
                control("import", flag, role),
            )
            return [
                form.field(
                    name, label, NONE if stated == "" else stated, choices={**choices, NONE: "None"}
                )
            ]
        label, choices = {
            "sheet": ("Which sheet?", {name: name for name in sheets}),
            "decimal": (
                "Which decimal mark?",
                {"point": "Point: 1,200.5", "comma": "Comma: 1.200,5"},
            ),
            "times": ("What are a unit's rows?", {k: v.capitalize() for k, v in TIMES.items()}),
        }[flag]
        stated = form.document.get("tests", flag)
        if flag == "sheet" and len(sheets) < 2 and stated is None:
            return []
        return [form.field(control("import", flag), label, stated, choices={**_AS_READ, **choices})]

    def _words(self) -> dict[str, str]:
        """The different outcomes, folded and as written. Of many, the unknown ones are kept."""
        header, (row, letter) = self._preview.header, self._preview.fault
        indexes = {heading.index for heading in self._roles.get("outcome", ())}
        if not indexes and self._form.errors:  # Words may stand under a heading such as "Failed".
            counts = [h for role in ("failures", "successes") for h in self._roles.get(role, ())]
            indexes = {h.index for h in counts if letters(h.index) == letter}
        found = {
            outcome_word(cells[index]): text_of(cells[index])
            for number, cells in self._preview.sample
            for index in indexes
            if header and number > header.number and index < len(cells)
            if number == row or number > self._preview.rows[-1][0] or number in self._preview.read
        }
        found.pop("", None)
        given = {folded(w) for kind in ("pass", "fail") for w in words(self._form.document, kind)}
        kept = sorted(found, key=lambda word: word in OUTCOMES or word in given)[:_MOST_WORDS]
        return {word: text for word, text in found.items() if word in kept}

    def _word(self, word: str, text: str) -> Field:
        document = self._form.document
        kinds = [kind for kind in ("pass", "fail") if word in map(folded, words(document, kind))]
        usual = (OUTCOMES | EVENTS).get(word)
        default = "A failure, as usual" if usual in (FAIL, FOUND) else "No failure, as usual"
        choices = {
            AUTOMATIC: default
            if usual
            else "As its heading says"
            if not self._form.errors
            else "Choose…",
            "pass": "A pass, or still running",
            "fail": "A failure",
        }
        label = f"What does “{text}” mean?"
        return self._form.field(
            control("import", "word", word), label, "".join(kinds[:1]), choices=choices
        )
