"""Solves every part of a structure that needs no sampling, and leaves the rest.

Two things make parts dependent: a shared unit, and copies that share one unknown reliability.
Modules settle the first. For the second, nodes get a *form*: nodes of one form are copies, and
have the same reliability in every draw. A part is independent of the rest when it is a module
and no other form uses its form.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from surebound._methods.posterior.convolve import Convolver
from surebound._methods.posterior.table import Floats, Law, hazard_of
from surebound._model.logic import Logic, Node
from surebound._structure.modules import modules
from surebound._structure.simplify import is_parallel, is_series
from surebound._structure.system import System


@dataclass(frozen=True, eq=False)
class Core:
    """A structure that must be sampled, and the independent law of each of its components."""

    system: System
    laws: Sequence[Law]


def reduce(
    logic: Logic, components: Mapping[str, Law], convolver: Convolver
) -> tuple[dict[int, Law], Logic, dict[str, Law]]:
    """The law of each node that could be solved, and the structure left with its units' laws."""
    nodes = logic.nodes
    parents = Counter(child for node in nodes for child in node.children)
    forms, plain = _forms(logic, parents)
    users = defaultdict(set)
    for node, form in zip(nodes, forms, strict=True):
        for child in node.children:
            users[forms[child]].add(form)

    solved: dict[int, Law] = {}  # By form.

    def is_free(child: int) -> bool:
        law = solved.get(forms[child])
        if law is None or parents[child] > 1 or nodes[child].common_cause:
            return False
        return law.certain or len(users[forms[child]]) == 1

    def joined(gate: Node, children: Sequence[int]) -> Law:
        copies = Counter(forms[child] for child in children)
        return convolver.join([(solved[f], n) for f, n in copies.items()], series=is_series(gate))

    left: list[Node] = []
    place: list[int] = []
    laws: dict[str, Law] = {}
    for node, form, is_plain in zip(nodes, forms, plain, strict=True):
        can_convolve = is_series(node) or is_parallel(node)
        free = [child for child in node.children if is_free(child)]
        if node.kind == "unit":
            solved[form] = components[node.name]
        elif form not in solved and is_plain and len(free) == len(node.children):
            if can_convolve and free:
                solved[form] = joined(node, free)
            elif law := _of_one_unknown(node, [forms[child] for child in free], solved):
                solved[form] = law

        if form in solved:
            laws[str(form)] = solved[form]
            left.append(Node("unit", str(form), common_cause=node.common_cause))
        elif can_convolve and len(free) > 1:
            laws[f"{form}+"] = joined(node, free)
            left.append(Node("unit", f"{form}+"))
            merged = set(free)
            children = (*(place[c] for c in node.children if c not in merged), len(left) - 1)
            left.append(Node("vote", children=children, k=len(children) if is_series(node) else 1))
        else:
            left.append(node._replace(name="", children=tuple(place[c] for c in node.children)))
        place.append(len(left) - 1)
    by_node = {index: solved[form] for index, form in enumerate(forms) if form in solved}
    return by_node, Logic.below(left, len(left) - 1), laws


def remainder(logic: Logic, laws: Mapping[str, Law]) -> Law | Core:
    """What `reduce` left: a law if it only follows one unknown, or else a core to sample."""
    if len(logic.nodes) == 1 and logic.nodes[0].kind == "unit":
        return laws[logic.nodes[0].name]
    system = _compiled(logic)
    return of_system(system, [laws[name] for name in system.components])


def of_system(system: System, laws: Sequence[Law]) -> Law | Core:
    """The same for a compiled structure, with a law for each of its components."""
    idle = Law.of(np.zeros(1))
    laws = [law if matters else idle for law, matters in zip(laws, system.relevant, strict=True)]
    unknowns = sum(not law.certain for law in laws)
    if unknowns > 1 or (unknowns and not system.logic.monotone):
        return Core(system, laws)
    # A rising function of one unknown keeps the order of its quantiles.
    tables = [law.fine for law in laws], [law.coarse for law in laws]
    rows = (np.array(np.broadcast_arrays(*each)) if laws else np.empty((0, 1)) for each in tables)
    return Law.of(*(system_odds(system, odds) for odds in rows))


def system_odds(system: System, odds: Floats) -> Floats:
    """The system's log-odds of failure from its components'."""
    works, fails = system.probabilities(hazard_of(odds))
    with np.errstate(divide="ignore"):
        return np.log(fails) - np.log(works)


def _forms(logic: Logic, parents: Mapping[int, int]) -> tuple[list[int], list[bool]]:
    """Each node's form, and whether its children fail independently and only for it."""
    is_module = modules(logic)
    numbers: dict[Hashable, int] = {}
    forms: list[int] = []
    plain = []
    for index, node in enumerate(logic.nodes):
        plain.append(all(is_module[child] and parents[child] == 1 for child in node.children))
        key: Hashable = index
        if node.kind == "unit":
            key = node.name
        elif plain[-1]:
            children = [forms[child] for child in node.children]
            order = sorted(children) if node.kind == "vote" else children
            key = node.kind, node.k, node.links, node.directed, tuple(order)
        forms.append(numbers.setdefault(key, len(numbers)))
    return forms, plain


def _of_one_unknown(gate: Node, forms: Sequence[int], solved: Mapping[int, Law]) -> Law | None:
    """The law of a vote or network whose uncertain inputs are all copies of one part."""
    names = {form: str(number) for number, form in enumerate(dict.fromkeys(forms))}
    if sum(not solved[form].certain for form in names) > 1:
        return None
    units = [Node("unit", names[form]) for form in forms]
    logic = Logic((*units, gate._replace(name="", children=tuple(range(len(units))))))
    result = remainder(logic, {name: solved[form] for form, name in names.items()})
    return result if isinstance(result, Law) else None


@lru_cache(maxsize=16)
def _compiled(logic: Logic) -> System:
    """An audit asks for the same structure with thousands of different counts."""
    return System(logic)
