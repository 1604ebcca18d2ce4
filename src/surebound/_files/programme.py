"""The programme file."""

from dataclasses import MISSING, fields
from typing import Any, TypeVar

from surebound._files.text import StrPath
from surebound._files.toml import read_toml
from surebound._model import checks
from surebound._model.errors import InputError, located
from surebound._model.notice import Notice
from surebound._model.origin import Origin
from surebound._model.programme import LogEntry, Parameter, Programme, TestType, log_place

Part = TypeVar("Part", TestType, Parameter, LogEntry)

_SECTIONS = ("title", "requirement", "test_types", "parameters", "log", "format")
_REQUIREMENT = ("reliability", "confidence", "max_duration", "budget")


def load_programme(path: StrPath) -> Programme:
    """Read a programme file: its types of test, its requirements and its log."""
    document, source = read_toml(path)
    with located(file=source.path):
        _check_sections(document)
        requirement = checks.table(document.get("requirement", {}), "requirement", _REQUIREMENT)
        types = checks.table(document.get("test_types", {}), "test_types")
        parameters = checks.table(document.get("parameters", {}), "parameters")
        log = document.get("log", [])
        if not isinstance(log, list):
            remedy = "Start each entry with [[log]], in double brackets."
            raise InputError("this is not a list of entries", remedy, "log")
        return Programme(
            {name: _part(TestType, keys, f"test_types.{name}") for name, keys in types.items()},
            parameters={n: _part(Parameter, k, f"parameters.{n}") for n, k in parameters.items()},
            log=[_part(LogEntry, keys, log_place(n)) for n, keys in enumerate(log, 1)],
            title=document.get("title", ""),
            _origin=Origin((source,)),
            **requirement,
        )


def _check_sections(document: dict[str, Any]) -> None:
    if "test_types" not in document and document.keys() & {"components", "system"}:
        remedy = "Plan its tests with surebound plan, or give a file with [test_types]."
        raise InputError("this is a study, not a programme", remedy)
    for key in _REQUIREMENT:
        if key in document:
            raise InputError("this key is out of place", "Move it under [requirement].", key)
    checks.table(document, "", _SECTIONS)


def _part(kind: type[Part], keys: object, place: str) -> Part:
    with located(key=place):
        keys = checks.table(keys, "", [field.name for field in fields(kind)])
        for field in fields(kind):
            if field.default is field.default_factory is MISSING and field.name not in keys:
                problem = Notice("this key is missing", kind="missing")
                raise InputError(problem, "Add it.", field.name)
        return kind(**keys)
