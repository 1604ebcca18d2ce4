"""The block diagram as an editor: nothing is folded, and every unit and block can be selected."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from html import escape
from typing import Any

from surebound._files.components import read_components
from surebound._model import numbers
from surebound._model.errors import InputError
from surebound._model.evidence import Component
from surebound._model.logic import Logic
from surebound._views.diagram import Diagram, block_diagram, drawable, shapes
from surebound._views.diagram.layout import Layout
from surebound._views.diagram.outline import outline
from surebound._views.diagram.picture import SIDE, finished
from surebound._views.diagram.shapes import FRAME, Shape
from surebound._views.evidence import evidence_lines
from surebound._workbench.actions import control
from surebound._workbench.editing.structure import SYSTEM, Item, Structure, keys_of, tree, written
from surebound._workbench.pages.form import Field, Form, place_of
from surebound._workbench.reading import Reading

_MOST_BOXES = 400
_DEEPEST_BLOCK = 10
_MOST_COPIES = 4  # Drawn one by one.
_COLUMNS = 30  # Of the expression beside the diagram.
_HANDLE = 22  # The height of a block's title, by which it is selected.


def structure_view(
    form: Form, reading: Reading, limiting: Collection[str], room: int
) -> dict[str, Any]:
    study, structure, diagram, picture, trouble = reading.study, None, None, None, ""
    with suppress(InputError):  # The reader has said what is wrong with the expression.
        structure = Structure(form.document, reading.components)
    if structure and SYSTEM in structure.trees:
        try:
            diagram = _Drawing(structure, reading, form, limiting).diagram(room)
        except InputError as error:
            trouble = error.problem
    if diagram is None and study and drawable(study):
        picture = block_diagram(study, limiting, room)
    used = set(study._logic.components if study else ())
    if structure:
        used.update(item.word for root in structure.trees.values() for item in root.named())
    owners = SYSTEM, *form.document.table("blocks")
    return {
        "diagram": diagram,
        "picture": picture,
        "trouble": trouble,
        "units": reading.components,
        "parts_named": structure.names if structure else [],
        "unused": [name for name in reading.components if diagram and name not in used],
        "expressions": [_expression(form, owner, structure) for owner in owners],
        "networks": [_network(form, name) for name in form.document.table("networks")],
    }


def _expression(form: Form, owner: str, structure: Structure | None) -> Field:
    keys = keys_of(owner)
    text = form.document.get(*keys)
    if structure and owner in structure.trees:
        with suppress(InputError):
            item = structure.trees[owner] if text is None else tree(str(text), structure.names)
            text = written(item, _COLUMNS)
    label = f"Block {owner}" if owner else "Expression"
    return form.field(control("expression", *keys), label, text, place_of(keys))


def _network(form: Form, name: str) -> tuple[Field, Field]:
    """The fields for its links, a link a line, and for whether they are directed."""
    keys = "networks", name, "links"
    links = (form.document.get(*keys, at) for at in form.document.indexes(*keys))
    text = "\n".join(", ".join(map(str, k)) if isinstance(k, list) else str(k) for k in links)
    editor = form.field(control("links", name), f"Network {name}", text, f"networks.{name}")
    return editor, form.value(("networks", name, "directed"), "Directed", kind="check")


class _Drawing:
    def __init__(
        self, structure: Structure, reading: Reading, form: Form, limiting: Collection[str]
    ) -> None:
        self._trees = structure.trees
        self._study = reading.study
        self._limiting = limiting
        self._networks = form.document.table("networks")
        self._components: Mapping[str, Component] = self._study.components if self._study else {}
        with suppress(InputError):  # A fault in the structure need not hide the results.
            stated = form.document.table("components")
            self._components = self._components or read_components(stated, reading.results)
        self._layout = Layout(self._components)
        self._marks = self._layout.marks
        self._places: Counter[str] = Counter()
        for number, name in enumerate(self._names(self._trees[SYSTEM], ())):
            self._places[name] += 1
            if number > _MOST_BOXES:
                raise InputError(f"it has over {_MOST_BOXES} units and blocks")

    def diagram(self, room: int) -> Diagram:
        shape = self._shape(self._trees[SYSTEM], (), SYSTEM, room - 2 * SIDE)
        return finished(shape, self._marks, controls=True)

    def _names(self, root: Item, within: tuple[str, ...]) -> Iterator[str]:
        for item in root.named():
            yield item.word
            if item.word in within or len(within) > _DEEPEST_BLOCK:
                raise InputError("its blocks nest too deeply")
            if item.word and item.word in self._trees:
                yield from self._names(self._trees[item.word], (*within, item.word))

    def _shape(
        self, item: Item, path: tuple[int, ...], owner: str, room: float, tag: str = ""
    ) -> Shape:
        address = f"{'.'.join(map(str, path))}:{owner}"
        tag = tag or (f"× {item.copies:,}" if item.copies else "")
        tags = [tag] if tag else []
        if tag:
            self._marks.add("copy")
        if item.inputs:
            inner = self._gate(item, path, owner, room - 2 * FRAME if tag else room)
            return _handled(shapes.framed(inner, tag), address, f"group {tag}") if tag else inner
        if self._places[item.word] > 1 and not tag:
            tags.append("shared")
            self._marks.add("shared")
        title = ", ".join([item.word, *tags])
        if item.word and item.word in self._trees:
            inner = self._shape(self._trees[item.word], (), item.word, room - 2 * FRAME)
            return _handled(shapes.framed(inner, title), address, f"block {title}")
        if item.word in self._networks and self._study and item.word in self._study._logic.blocks:
            logic = self._study._logic
            part = outline(Logic.below(logic.nodes, logic.blocks[item.word]), self._limiting)
            part = replace(part, node=part.node._replace(name=title, copy=False))
            return _handled(self._layout.shape(part, room), address, f"network {title}")
        return self._unit(item.word, tags, room, address)

    def _unit(self, name: str, tags: list[str], room: float, address: str = "") -> Shape:
        """A unit's box. The "limiting" badge takes no room, so a new verdict moves no box."""
        component, limiting = self._components.get(name), name in self._limiting
        details = [*(evidence_lines(component) if component else ()), *tags]
        if self._study and (beta := self._study._logic.common_causes.get(name)):
            details.append(f"β = {numbers.plain(beta)}")
            self._marks.add("common")
        stacked = any(tag.startswith("×") for tag in tags)
        box = shapes.box(name, details, room, shared="shared" in tags, stacked=stacked)
        label, svg, badge = " ".join([f"{name}:", *details]), box.svg, ""
        if limiting:
            self._marks.add("limiting")
            label, badge = f"{label} (limiting)", _badge(box.width / 2, box.height)
        if address:
            svg = _control(svg, address, label, box.width, box.height, limiting)
        return replace(box, svg=svg + badge)

    def _gate(self, gate: Item, path: tuple[int, ...], owner: str, room: float) -> Shape:
        is_series = gate.word == "series"
        needed = {"k_of_n": f"{gate.k} of {gate.width:,}", "standby": "standby"}.get(gate.word, "")
        each = room - (2 * FRAME if is_series else shapes.voter_width(needed))
        inputs = []
        for at, item in enumerate(gate.inputs):
            copies, tags = item.copies or 1, [""]
            is_unit = not item.inputs and item.word not in (*self._trees, *self._networks)
            if copies > 1 and not is_series and is_unit and copies <= _MOST_COPIES:
                tags = [f"copy {number}" for number in range(1, copies + 1)]
            elif copies > 1:
                tags = [f"× {copies:,} {'in series' if is_series else 'branches'}"]
            inputs += [self._shape(item, (*path, at), owner, each, tag) for tag in tags]
        if is_series:
            return shapes.series(inputs, room)
        self._marks.add("vote" if gate.word == "k_of_n" else gate.word)
        group = shapes.parallel(inputs, needed)
        if gate.switch is None:
            return group
        self._marks.add("switch")
        return shapes.driven(group, self._unit(gate.switch.word, ["switch"], each))


def _control(
    svg: str, address: str, label: str, width: float, height: float, limiting: bool = False
) -> str:
    halo = f'x="-3" y="-3" width="{width + 6:g}" height="{height + 6:g}" rx="6"'
    style = "unit limits" if limiting else "unit"
    return (
        f'<g class="{style}" role="checkbox" aria-checked="false" tabindex="0" '
        f'data-address="{escape(address)}" aria-label="{escape(label)}">'
        f'{svg}<rect class="halo" {halo}/></g>'
    )


def _badge(x: float, y: float) -> str:
    pill = f'x="{x - 33:g}" y="{y - 5:g}" width="66" height="12" rx="6" fill="{shapes.ALERT}"'
    words = shapes.label(x, y + 5, shapes.LIMITING, "#fff")
    return f'<g class="badge" pointer-events="none" aria-hidden="true"><rect {pill}/>{words}</g>'


def _handled(frame: Shape, address: str, label: str) -> Shape:
    """A frame is selected by its title, so that the units inside stay controls of their own."""
    return replace(frame, svg=frame.svg + _control("", address, label, frame.width, _HANDLE - 6))
