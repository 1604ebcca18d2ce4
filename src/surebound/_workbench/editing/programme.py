"""Edits of a programme's matrix and log."""

from surebound._model.errors import InputError
from surebound._workbench.editing.document import Document
from surebound._workbench.editing.structure import check_is_new


def listed_under(document: Document, *keys: str | int) -> list[str]:
    names = document.get(*keys)
    return [str(name) for name in names] if isinstance(names, list) else []


def parameters(document: Document) -> list[str]:
    """All parameters, sorted by name so that ticking a box moves no row."""
    kinds = document.table("test_types")
    measured = (
        n for kind in kinds for n in listed_under(document, "test_types", kind, "parameters")
    )
    names = {*measured, *document.table("parameters")}
    return sorted(names, key=lambda name: (name.rstrip("0123456789").casefold(), len(name), name))


def add_parameter(document: Document, name: str) -> None:
    check_is_new(name, parameters(document))
    document.set(("parameters", name), {})


def set_measured(document: Document, kind: str, name: str, measured: bool) -> None:
    """A parameter that no type measures stays required, so the reader will say so."""
    others = [n for n in listed_under(document, "test_types", kind, "parameters") if n != name]
    names = [*others, name] if measured else others
    document.set(("test_types", kind, "parameters"), names or None)
    if not measured:
        document.set(("test_types", kind, "significance", name), None)
    if name not in parameters(document):
        add_parameter(document, name)
    elif measured and document.get("parameters", name) == {}:
        document.remove(("parameters", name))


def delete_parameter(document: Document, name: str) -> None:
    for kind in document.table("test_types"):
        if name in listed_under(document, "test_types", kind, "parameters"):
            set_measured(document, kind, name, False)
    document.remove(("parameters", name))


def add_entry(document: Document) -> None:
    kinds = list(document.table("test_types"))
    if not kinds:
        raise InputError("there are no types of test", "Add one first.")
    document.append("log", {"test_type": kinds[0], "tests": 0})
