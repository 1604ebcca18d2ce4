"""Fields and grids, each with the reader's error for its place."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from surebound._model.errors import InputError
from surebound._model.notice import joined
from surebound._model.programme import log_place
from surebound._workbench.actions import control
from surebound._workbench.editing.document import Document, Keys
from surebound._workbench.editing.values import text_of
from surebound._workbench.pages.wording import said
from surebound._workbench.session import Session


@dataclass
class Field:
    """One control. `kind` is "text", "check" or "menu", or "fixed" for what is only shown."""

    name: str
    label: str
    text: str = ""
    error: str = ""
    kind: str = "text"
    choices: Mapping[str, str] = field(default_factory=dict)
    hint: str = ""

    @property
    def key(self) -> str:
        """For ids, which no name of the user's may reach."""
        return hashlib.sha256(self.name.encode(errors="replace")).hexdigest()[:12]


@dataclass
class Row:
    """`errors` are those of the row that belong to none of its cells."""

    cells: list[Field]
    delete: str = ""
    errors: list[str] = field(default_factory=list)
    note: str = ""
    bound: str = ""
    limiting: bool = False
    name: str = ""  # By which the page knows it again, in a grid of named rows.


@dataclass
class Grid:
    label: str
    headings: Sequence[str]
    rows: Sequence[Row]
    paste: str = ""  # The group of columns, where a block can be pasted.


class Form:
    """Makes the fields of one page. `errors` are those that no field has taken yet."""

    def __init__(self, session: Session, errors: Sequence[InputError]) -> None:
        self._session = session
        self.errors = list(errors)
        self.document = (session.reading and session.reading.document) or Document("")

    def field(self, name: str, label: str, value: object, place: str = "", **more: object) -> Field:
        made = Field(name, label, text_of(value), " ".join(self.take(place)))
        vars(made).update(more)
        if made.choices:
            made.kind, made.choices = "menu", {**made.choices}
            made.choices.setdefault(made.text, made.text)
        if name in self._session.refused:
            made.text, error = self._session.refused[name]
            made.error = said(error)
        return made

    def value(self, keys: Keys, label: str, action: str = "set", **more: object) -> Field:
        """A field for one key of the file."""
        name = control(action, *keys[action == "log" :])
        return self.field(name, label, self.document.get(*keys), place_of(keys), **more)

    def option(self, group: str, key: str, label: str, **more: object) -> Field:
        """A field for one argument of an analysis."""
        text = self._session.options[group].get(key, "")
        return self.field(control("option", group, key), label, text, key, **more)

    def take(self, place: str) -> list[str]:
        """The errors at this place or within it."""
        taken = [e for e in self.errors if place and f"{e.place}.".startswith(f"{place}.")]
        self.errors = [error for error in self.errors if error not in taken]
        return [joined([error.place[len(place) + 1 :], said(error)], ": ") for error in taken]


def place_of(keys: Keys) -> str:
    """As the readers name it."""
    if len(keys) > 1 and isinstance(keys[1], int):
        keys = [log_place(keys[1] + 1), *keys[2:]]
    return ".".join(map(str, keys))
