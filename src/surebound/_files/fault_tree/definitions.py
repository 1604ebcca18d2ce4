"""A model's gates, events and parameters, and which of them a name means where."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from urllib.parse import unquote

from surebound._files.fault_tree.document import HOW_TO_LIST, Element
from surebound._files.fault_tree.vocabulary import EVENT_KINDS, INCLUDES
from surebound._model.errors import shown

MAX_PATH = 1_000  # Characters in a name, with those of the containers around it.
MAX_CONTAINERS = 50  # One inside another. Every name is looked for in each.
# An xpointer that takes a file's definitions as they stand, as reading the whole file does.
_TOP_LEVEL = re.compile(r"xpointer\(\s*/(opsa-mef|\*)/(\*|node\(\)|[\w-]+)\s*\)")

Scope = tuple[str, ...]  # The paths of the containers around a definition, innermost first.


@dataclass(slots=True, eq=False, repr=False)
class Definition:
    """A gate, basic-event, house-event or parameter. A private one is named by its full path."""

    kind: str
    name: str
    element: Element
    scope: Scope


@dataclass(slots=True, eq=False, repr=False)
class Group(Definition):
    """A common-cause group. It defines its members, which are basic events."""

    members: tuple[str, ...]


class Names:
    """One name space: events share one, and parameters have another."""

    def __init__(self) -> None:
        self.by_name: dict[str, Definition] = {}
        self.by_path: dict[str, Definition] = {}

    def add(self, element: Element, scope: Scope, private: bool) -> Definition:
        path = _path(element, scope)
        name = path if private else element.get("name")
        if first := self.by_name.get(name) or self.by_path.get(path):
            where = "" if first.element.file == element.file else f" of {first.element.file}"
            problem = f"{shown(name)} is already defined on line {first.element.line}{where}"
            remedy = "Remove or rename one of the two."
            if "basic-event" in (element.tag, first.element.tag):
                remedy += " A common-cause group defines its members, and their probability."
            raise element.error(problem, remedy)
        kind = element.tag.removeprefix("define-")
        self.by_name[name] = self.by_path[path] = Definition(kind, name, element, scope)
        return self.by_name[name]

    def find(self, reference: Element, scope: Scope) -> Definition | None:
        """The definition in the same container, or else a public one or one further out."""
        name = reference.get("name")
        if scope and (local := self.by_path.get(f"{scope[0]}.{name}")):
            return local
        found = self.by_name.get(name) or self.by_path.get(name)
        for container in scope[1:]:
            if outer := self.by_path.get(f"{container}.{name}"):
                if found not in (None, outer):
                    # Programs differ on which of the two is meant.
                    problem = f"{shown(name)} is public, and also private to {shown(container)}"
                    raise reference.error(problem, "Write the full path of the one that you mean.")
                return outer
        return found


class Model:
    """The definitions in all the files of one model."""

    def __init__(self, roots: Sequence[Element]) -> None:
        self.events = Names()
        self.parameters = Names()
        self.groups: list[Group] = []
        self._group_names = Names()
        self._files = {os.path.realpath(root.file) for root in roots}
        for root in roots:
            self._collect(root)

    def gates(self) -> Iterator[Definition]:
        return (event for event in self.events.by_name.values() if event.kind == "gate")

    def _collect(self, root: Element) -> None:
        pending: list[tuple[Element, Scope, bool]] = [(e, (), False) for e in root.children[::-1]]
        while pending:
            element, scope, private = pending.pop()
            private = _is_private(element, private)
            kind = element.tag.removeprefix("define-") if "define-" in element.tag else ""
            if kind in EVENT_KINDS:
                self.events.add(element, scope, private)
            elif kind == "parameter":
                self.parameters.add(element, scope, private)
            elif kind == "CCF-group":
                self._add_group(element, scope, private)
            elif kind or element.tag == "model-data":
                inner = (_path(element, scope), *scope) if kind else scope
                pending += ((child, inner, private) for child in reversed(element.children))
            elif element.tag in INCLUDES:
                self._check_included(element, scope)
            else:
                problem = f"<{element.tag}> stands outside any definition"
                raise element.error(problem, "Move it into the gate or event that it belongs to.")

    def _add_group(self, element: Element, scope: Scope, private: bool) -> None:
        name = self._group_names.add(element, scope, private).name
        members = [m for part in element.children if part.tag == "members" for m in part.children]
        if len(members) < 2 or any(m.tag != "basic-event" or m.children for m in members):
            problem = f"the common-cause group {shown(name)} needs two or more basic events"
            raise element.error(problem, 'List each in <members>, as <basic-event name="..."/>.')
        names = tuple(self.events.add(member, scope, private).name for member in members)
        self.groups.append(Group("CCF-group", name, element, scope, names))

    def _check_included(self, element: Element, scope: Scope) -> None:
        """A file never chooses what else is opened: the user lists every one."""
        name = element.get("file" if element.tag == "include" else "href")
        folder = os.path.dirname(element.file)
        spellings = (name, unquote(name).replace("\\", "/").replace("\0", ""))
        pointer = element.attributes.get("xpointer", "").strip()
        if scope:
            remedy = "Include it directly under <opsa-mef>."
        elif element.attributes.get("parse", "xml") != "xml":
            remedy = "Remove its parse attribute."
        elif pointer and not _TOP_LEVEL.fullmatch(pointer):
            remedy = 'Only a whole file is read: write xpointer="xpointer(/opsa-mef/*)".'
        elif self._files.isdisjoint(os.path.realpath(os.path.join(folder, s)) for s in spellings):
            remedy = "List both files, " + HOW_TO_LIST
        else:
            return
        raise element.error(f"<{element.tag}> of {shown(name)} is not followed", remedy)


def _path(element: Element, scope: Scope) -> str:
    if len(scope) > MAX_CONTAINERS:
        problem = f"components are nested more than {MAX_CONTAINERS} deep"
        raise element.error(problem, "Nest fewer. Gates may be nested to any depth.")
    path = ".".join((*scope[:1], element.get("name")))
    if len(path) > MAX_PATH:
        problem = f"this name, with its containers' names, has over {MAX_PATH:,} characters"
        raise element.error(problem, "Shorten the names.")
    return path


def _is_private(element: Element, inherited: bool) -> bool:
    if "role" not in element.attributes:
        return inherited
    role = element.get("role")
    if role not in ("private", "public"):
        raise element.error(f"{shown(role)} is not a role", "Write private or public.")
    return role == "private"
