"""Answers to the questions about a table, saved under [tests] where the command reads them."""

from collections.abc import Sequence

from surebound._files.tables.vocabulary import folded
from surebound._workbench.editing.document import Document

# A menu's values for "as the reader takes it", and for "no column has this role".
AUTOMATIC, NONE = "", " "


def words(document: Document, outcome: str) -> list[str]:
    """The user's own words for "pass" or "fail"."""
    given = document.get("tests", outcome)
    items = given if isinstance(given, list) else [] if given is None else [given]
    return [str(item).lower() if isinstance(item, bool) else str(item) for item in items]


def answer(document: Document, setting: str, keys: Sequence[str], choice: str) -> None:
    if isinstance(file := document.get("tests"), str):
        document.set(("tests",), {"file": file})
    if setting == "role":
        _assign(document, keys[0], choice)
    elif setting == "column":
        heading, role = keys
        if role and role != choice:
            _assign(document, role, NONE if choice == AUTOMATIC else AUTOMATIC)
        if choice:
            _assign(document, choice, heading)
    elif setting == "word":
        for outcome in ("pass", "fail"):
            kept = [word for word in words(document, outcome) if folded(word) != folded(keys[0])]
            if choice == outcome:
                kept.append(keys[0])
            document.set(("tests", outcome), kept or None)
    else:
        document.set(("tests", setting), choice or None)
        if setting == "sheet":  # Another sheet has other headings.
            document.remove(("tests", "columns"))


def _assign(document: Document, role: str, heading: str) -> None:
    """A column has one role, so it gives up any other."""
    for other, text in document.table("tests", "columns").items():
        if heading.strip() and folded(str(text)) == folded(heading):
            document.set(("tests", "columns", other), None)
    document.set(("tests", "columns", role), None if heading == AUTOMATIC else heading.strip())
