"""Joins a study's expressions, blocks and networks into one graph of units."""

from collections import Counter
from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from unicodedata import normalize

from surebound._model.errors import InputError, located, shown, suggestion
from surebound._model.expression import Step, parse
from surebound._model.logic import Logic, Node, renumbered
from surebound._model.network import Network

MAX_NODES = 500_000
_STRUCTURE = "system.structure"


def assemble(
    structure: str | None,
    components: Collection[str],
    blocks: Mapping[str, str],
    networks: Mapping[str, Network],
) -> Logic:
    """The structure's graph. With no structure, all components are in series."""
    places = _places(components, blocks, networks)
    spelling = {normalize("NFC", name): name for name in places}
    parts: dict[str, list[list[Step]]] = {}
    for name in (*blocks, *networks):
        texts = [blocks[name]] if name in blocks else [link[2] for link in networks[name].links]
        with located(key=places[name]):
            parts[name] = [_steps(text, spelling) for text in texts]

    graph = _Graph(components)
    for name in _inner_first(parts, places):
        with located(key=places[name]):
            graph.define(name, [graph.add(steps) for steps in parts[name]], networks.get(name))
    if structure is None:
        if parts:
            remedy = f"Say how they are joined: structure = {shown(next(reversed(parts)))}, say."
            raise InputError("there are blocks or networks but no structure", remedy, _STRUCTURE)
        units = tuple(range(len(components)))
        return Logic((*graph.nodes, Node("vote", children=units, k=len(units))))
    with located(key=_STRUCTURE):
        return Logic.below(graph.nodes, graph.add(_steps(structure, spelling)))


def copy_warnings(logic: Logic) -> list[str]:
    """A warning where a name inside a copied block also stands outside it, unshared."""
    outside, inside = {len(logic.nodes) - 1}, set[int]()
    for index in reversed(range(len(logic.nodes))):
        node = logic.nodes[index]
        (outside if index in outside and not node.copy else inside).update(node.children)
    named = {n.name for i, n in enumerate(logic.nodes) if i in outside and not n.copy}
    units = (logic.nodes[index] for index in sorted(inside))
    both = dict.fromkeys(n.name for n in units if n.kind == "unit" and not n.copy)
    return [
        f"Each copy of a block has its own {shown(name)}, apart from the one outside the block. "
        "If they share one unit, write the blocks out under names of their own."
        for name in both
        if name in named
    ]


def _places(*groups: Collection[str]) -> dict[str, str]:
    places: dict[str, str] = {}
    taken: dict[str, str] = {}  # By the form in which expressions match names.
    for section, names in zip(("components", "blocks", "networks"), groups, strict=True):
        for name in names:
            if not name.strip():
                raise InputError("a name is blank", "Give it one.", section)
            if earlier := taken.get(form := normalize("NFC", name)):
                problem = f"this name is taken by {earlier}"
                raise InputError(problem, "Rename one of the two.", f"{section}.{name}")
            places[name] = taken[form] = f"{section}.{name}"
    return places


def _steps(text: str, spelling: Mapping[str, str]) -> list[Step]:
    steps = [Step(text)] if normalize("NFC", text) in spelling else parse(text)
    for index, step in enumerate(steps):
        if not step.inputs:
            name = spelling.get(normalize("NFC", step.word))
            if name is None:
                problem = f"{shown(step.word)} is not a component, block or network"
                is_switch = any(gate.switched for gate in steps[index + 1 : index + 2])
                if is_switch and step.word[:1].isdigit():
                    remedy = f"Name a component, and give it reliability = {step.word}."
                    raise InputError(problem, remedy)
                raise InputError(problem, suggestion(step.word, spelling.values()))
            steps[index] = step._replace(word=name)
    return steps


def _inner_first(parts: Mapping[str, list[list[Step]]], places: Mapping[str, str]) -> list[str]:
    uses = {
        name: [s.word for steps in part for s in steps if not s.inputs and s.word in parts]
        for name, part in parts.items()
    }
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        path = " -> ".join(cycle if len(cycle) < 12 else [*cycle[:8], "...", cycle[-1]])
        remedy = "A block cannot contain itself: remove one of these uses."
        raise InputError(f"the blocks form a cycle: {path}", remedy, places[cycle[0]]) from None


class _Graph:
    """The nodes so far. A name is one node; `*` clones all that lies below a node."""

    def __init__(self, components: Collection[str]) -> None:
        self.nodes = [Node("unit", name) for name in components]
        self._named = {name: index for index, name in enumerate(components)}

    def add(self, steps: list[Step]) -> int:
        stack: list[list[int]] = []
        for step in steps:
            if step.inputs:
                if step.switched and len(stack[-1]) > 1:
                    remedy = "Name one component: switch = relay."
                    raise InputError("a standby has only one switch", remedy)
                children = [child for item in stack[-step.inputs :] for child in item]
                del stack[-step.inputs :]
                node = self._gate(step, children)
            else:
                node = self._named[step.word]
            stack.append([node] if step.copies is None else self._clones(node, step.copies))
        if len(stack[0]) > 1:
            remedy = "Put them inside series(...), parallel(...), k_of_n(...) or standby(...)."
            raise InputError("the copies are not joined by a gate", remedy)
        return stack[0][0]

    def define(self, name: str, children: list[int], network: Network | None) -> None:
        if network is not None:
            links = tuple((link[0], link[1]) for link in network.links)
            self.nodes.append(Node("network", name, tuple(children), 0, links, network.directed))
        elif self.nodes[children[0]].name:
            self.nodes.append(Node("vote", name, tuple(children), 1))
        else:
            self.nodes[-1] = self.nodes[-1]._replace(name=name)
        self._named[name] = len(self.nodes) - 1

    def _gate(self, step: Step, children: list[int]) -> int:
        repeated, times = Counter(children).most_common(1)[0]
        if times > 1:
            name = self.nodes[repeated].name
            raise InputError(
                f"{shown(name)} stands {times} times in one {step.word}, but a name is one unit",
                f"For {times} units of it, write {name} * {times}.",
            )
        if step.word == "standby":
            return self._standby(children, len(children) - step.switched)
        k = step.k or (len(children) if step.word == "series" else 1)
        if k > len(children):
            problem = f"k_of_n needs {k} to work but has only {len(children)}"
            raise InputError(problem, "Lower k, or list the missing units.")
        self.nodes.append(Node("vote", children=tuple(children), k=k))
        return len(self.nodes) - 1

    def _standby(self, children: list[int], members: int) -> int:
        if members < 2:
            raise InputError("a standby has no spare", "List two units or more: standby(pump * 2).")
        for node in (self.nodes[child] for child in children):
            if node.kind != "unit":
                what = f"the block {shown(node.name)}" if node.name else "a gate"
                problem = f"standby takes only single units, and not {what}"
                remedy = "Use parallel, which is cautious: it takes the spares to run all the time."
                raise InputError(problem, remedy)
        self.nodes.append(Node("standby", children=tuple(children), k=members))
        return len(self.nodes) - 1

    def _clones(self, original: int, copies: int) -> list[int]:
        template = renumbered(self.nodes, original, 0)
        template[-1] = template[-1]._replace(copy=True)
        if len(self.nodes) + copies * len(template) > MAX_NODES:
            problem = f"the copies make more than {MAX_NODES:,} units and gates"
            raise InputError(problem, "Use fewer copies, or assess the subsystems apart.")
        roots = []
        for _ in range(copies):
            self.nodes += renumbered(template, len(template) - 1, len(self.nodes))
            roots.append(len(self.nodes) - 1)
        return roots
