"""The study file."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from surebound._files.text import StrPath
from surebound._files.toml import read_toml
from surebound._model import checks
from surebound._model.errors import InputError, located
from surebound._model.evidence import Component, Known, PassFail, TimeOnTest, missing_failures
from surebound._model.network import Network
from surebound._model.origin import Origin
from surebound._model.study import Study, overridden

_SECTIONS = ("title", "requirement", "system", "blocks", "networks", "components")
_REQUIREMENT = ("reliability", "confidence", "mission_time")
_SYSTEM = ("structure", "floor", "trials", "failures", "cost")

# Each kind of evidence, its name in messages, and the keys that mark a component as of that kind.
_KINDS: tuple[tuple[type[Component], str, tuple[str, ...]], ...] = (
    (PassFail, "pass/fail results", ("trials",)),
    (TimeOnTest, "time on test", ("exposure", "units", "duration", "times")),
    (Known, "a known value", ("reliability", "unreliability", "failure_rate")),
)
_COMPONENT_KEYS = tuple(field.name for kind, _, _ in _KINDS for field in fields(kind))


def load(
    path: StrPath, *, structure: str | None = None, mission_time: float | None = None
) -> Study:
    """Read a study file. `structure` and `mission_time` win over the file's own."""
    document, source = read_toml(path)
    with located(file=source.path):
        checks.table(document, "", (*_SECTIONS, "format"))
        requirement = checks.table(document.get("requirement", {}), "requirement", _REQUIREMENT)
        system = checks.table(document.get("system", {}), "system", _SYSTEM)
        components = checks.table(document.get("components", {}), "components")
        networks = checks.table(document.get("networks", {}), "networks")
        study = Study(
            {name: _component(name, keys) for name, keys in components.items()},
            system.get("structure") if structure is None else structure,
            blocks=document.get("blocks", {}),
            networks={name: _network(name, keys) for name, keys in networks.items()},
            title=document.get("title", ""),
            floor=system.get("floor"),
            system_trials=system.get("trials", 0),
            system_failures=system.get("failures"),
            system_cost=system.get("cost"),
            _origin=Origin((source,)),
            **requirement,
        )
    return overridden(study, mission_time=mission_time)


def _component(name: str, keys: Mapping[str, Any]) -> Component:
    with located(key=f"components.{name}"):
        keys = checks.table(keys, "", _COMPONENT_KEYS)
        for kind, description, marks in _KINDS:
            if any(mark in keys for mark in marks):
                allowed = {field.name for field in fields(kind)}
                if strays := [key for key in keys if key not in allowed]:
                    remedy = "Remove it: a component has one kind of evidence."
                    raise InputError(f"this key does not go with {description}", remedy, strays[0])
                if kind is PassFail and "failures" not in keys:
                    if checks.count(keys["trials"], "trials"):
                        raise missing_failures()
                    return PassFail(failures=0, **keys)
                return kind(**keys)
        remedy = "Give trials, exposure or reliability. If it is untested, write trials = 0."
        raise InputError("there is no evidence for it", remedy)


def _network(name: str, keys: object) -> Network:
    with located(key=f"networks.{name}"):
        return Network(**{"links": [], **checks.table(keys, "", ("links", "directed"))})
