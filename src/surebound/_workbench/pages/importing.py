"""A table's rows as the reader takes them, and a menu for each question that it raises."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from surebound._files.tables.header import Header
from surebound._files.tables.locate import likeliest_header
from surebound._files.tables.outcomes import outcome_word
from surebound._files.tables.settings import KEYS, Settings, checked_settings
from surebound._files.tables.sheet import MAX_MEGABYTES, SAMPLE_ROWS, Row, letters, text_of
from surebound._files.tables.table import DataTable
from surebound._files.tables.vocabulary import EVENTS, FAIL, FOUND, OUTCOMES, folded
from surebound._files.tables.workbook import is_workbook, workbook_sheets
from surebound._files.text import read_bytes
from surebound._model.errors import InputError
from surebound._model.notice import as_notice
from surebound._workbench.actions import control
from surebound._workbench.answer import Answer
from surebound._workbench.editing.settings import AUTOMATIC, NONE, words
from surebound._workbench.pages.form import Field, Form
from surebound._workbench.pages.wording import ROLES, TIMES, placed
from surebound._workbench.reading import Reading

_SHOWN_ROWS, _SHOWN_COLUMNS, _MOST_WORDS = 60, 40, 24
_MOST_COLUMNS_ASKED = 6
_SETTINGS = ("sheet", "decimal", "times", "pass_words")  # Those with a menu, besides the columns.
_MARKS = {"point": "Point: 1,200.5", "comma": "Comma: 1.200,5"}
_AS_READ = {AUTOMATIC: "Automatic"}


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
    warnings += filter(_settings, answer.warnings if answer else ())
    # Each is a text, whether the reader refused the table for it, and the menus that settle it.
    file = reading.table
    questions = [(placed(e, file), True, menus.settling(e.problem + e.remedy)) for e in errors]
    questions += [(w, False, menus.settling(w)) for w in dict.fromkeys(warnings)]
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


def _settings(notice: str) -> list[tuple[str, str]]:
    """The name and key of each setting that would settle a notice, and has a menu here."""
    return [
        (setting.name, setting.key)
        for setting in as_notice(notice).settings
        if setting.name in _SETTINGS or (setting.name == "columns" and setting.key)
    ]


def _preview(form: Form, reading: Reading, place: str) -> Preview:
    preview, settings = Preview(), Settings()
    if "row" in (cell := as_notice(place).figures):
        preview.fault = cell["row"], "" if cell["column"] is None else letters(cell["column"])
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
            if len(preview.sample) < SAMPLE_ROWS or is_near:
                preview.sample.append(row)
            if row[0] <= header.number + _SHOWN_ROWS or is_near:
                preview.rows.append(row)
        preview.read = {number for number, _ in preview.rows if number > header.number}
        if header.tells_of_failures:
            sheet = replace(header.sheet, rows=lambda: iter(preview.sample))
            preview.read = set(DataTable(replace(header, sheet=sheet), settings).numbers)
    return preview


class _Menus:
    """Each menu is given out once: to the first question that it settles, or else to the rest."""

    def __init__(self, form: Form, preview: Preview) -> None:
        self._form = form
        self._preview = preview
        self._headings = preview.header.headings if preview.header else []
        self._roles = preview.header.roles if preview.header else {}
        self._given: set[tuple[str, str]] = set()

    def settling(self, message: str) -> list[Field]:
        """The menus for the settings that would settle a notice."""
        notice, settings = as_notice(message), _settings(message)
        menus = self._menus(settings)
        for menu in menus:
            if menu.choices[AUTOMATIC] == _AS_READ[AUTOMATIC]:
                menu.choices = {**menu.choices, AUTOMATIC: "Choose…"}
        if settings or notice.kind not in ("unused columns", "blank"):
            return menus
        # What is missing may stand in a column that was left out.
        unused = [h for h in self._headings if (role := self.column(h.index)) and not role.text]
        named_ones = [h for h in unused if h.text[:60] in notice.figures.get("headings", ())]
        asked = ((h, self.column(h.index)) for h in (named_ones or unused)[:_MOST_COLUMNS_ASKED])
        return [replace(menu, label=f"What does “{h.text}” hold?") for h, menu in asked if menu]

    def others(self) -> list[Field]:
        return self._menus([(name, "") for name in _SETTINGS])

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

    def _menus(self, settings: list[tuple[str, str]]) -> list[Field]:
        new = [setting for setting in dict.fromkeys(settings) if setting not in self._given]
        self._given.update(new)
        return [menu for setting in new for menu in self._of(*setting)]

    def _of(self, setting: str, role: str) -> list[Field]:
        form, sheets = self._form, self._preview.sheets
        if setting == "pass_words":
            return [self._word(*pair) for pair in self._words().items()]
        if setting == "columns":
            stated = form.document.get("tests", "columns", role)
            choices = {AUTOMATIC: "Choose…", **{h.text: h.text for h in self._headings}}
            label = f"Which column holds the {ROLES.get(role, role)}?"
            name, value = control("import", "role", role), NONE if stated == "" else stated
            return [form.field(name, label, value, choices={**choices, NONE: "None"})]
        label, choices = {
            "sheet": ("Which sheet?", {name: name for name in sheets}),
            "decimal": ("Which decimal mark?", _MARKS),
            "times": ("What are a unit's rows?", {k: v.capitalize() for k, v in TIMES.items()}),
        }[setting]
        stated = form.document.get("tests", setting)
        if setting == "sheet" and len(sheets) < 2 and stated is None:
            return []
        choices = {**_AS_READ, **choices}
        return [form.field(control("import", setting), label, stated, choices=choices)]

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
        default = "Choose…" if self._form.errors else "As its heading says"
        if usual:
            default = "A failure, as usual" if usual in (FAIL, FOUND) else "No failure, as usual"
        choices = {AUTOMATIC: default, "pass": "A pass, or still running", "fail": "A failure"}
        name, label = control("import", "word", word), f"What does “{text}” mean?"
        return self._form.field(name, label, "".join(kinds[:1]), choices=choices)
