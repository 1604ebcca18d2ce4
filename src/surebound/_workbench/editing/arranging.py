"""What the buttons above the diagram do to the selection."""

from collections.abc import Sequence
from dataclasses import replace

from surebound._model.errors import InputError, shown
from surebound._model.logic import reached
from surebound._workbench.editing.structure import SYSTEM, Item, Structure, check_is_new


def join(
    structure: Structure, chosen: Sequence[Item], gate: str, k: int | None = None, switch: str = ""
) -> None:
    """Put the items under one gate. A lone unit is first doubled, and a whole gate is changed."""
    first, *others = _gathered(structure, chosen)
    is_gate = bool(first.inputs) and not others
    branches = first.inputs if is_gate else [first, *others]
    inputs = [item.clone() for item in branches]
    for at, item in enumerate(branches if len(branches) > 1 else ()):
        # Copies in series are drawn as one box, so they become one branch and not several.
        parent = structure.parent(item) if (item.copies or 1) > 1 else None
        if parent and parent.word == "series":
            inputs[at] = Item("series", [inputs[at]])
    joined = Item(gate, inputs, k, first.copies if is_gate else None)
    if joined.width == 1 and gate != "series":
        _check_unshared(structure, branches[0])
        inputs[0].copies = (k or 1) + 1
    old_switch = first.switch if is_gate else None
    if gate == "standby":
        is_kept = old_switch and switch in ("", old_switch.word)
        joined.switch = old_switch if is_kept else Item(switch) if switch else None
    if old_switch and joined.switch is not old_switch:
        # To drop it would raise the reliability unasked, so it stays, in series with the group.
        joined = Item("series", [replace(joined, copies=None), old_switch], copies=joined.copies)
    _move(structure, first, others, joined)
    # A new component stands in series with the rest until it is given its place.
    top = structure.trees[SYSTEM]
    if top.word == "series" and switch:
        top.inputs = [i for i in top.inputs if i.inputs or i.copies or i.word != switch]
    _tidy(structure)


def copy(structure: Structure, chosen: Sequence[Item], copies: int) -> None:
    """Have so many of each, joined by the gate that they stand in."""
    for item in chosen if len(chosen) == 1 else _gathered(structure, chosen):
        if copies > 1:
            _check_unshared(structure, item)
        # A single copy keeps its `* 1` if the name stands elsewhere, or it would become shared.
        is_apart = copies > 1 or (item.copies and structure.shared_with(item))
        item.copies = copies if is_apart else None
        structure.replace(item, [item])
    _tidy(structure)


def share(structure: Structure, chosen: Sequence[Item], name: str) -> None:
    """Have each item need this one unit too. With no selection, the whole system does."""
    if not chosen:
        structure.extend(name)
    for item in chosen:
        if not item.inputs and item.word == name:
            continue
        gate = structure.parent(item)
        line = gate.inputs if gate and gate.word == "series" else []
        if structure.is_copied(item) or ((item.copies or 1) > 1 and not line):
            problem = f"each copy would get its own {shown(name)}, and share none"
            raise InputError(problem, "Put it in series with the whole group.")
        if not line:
            structure.replace(item, [Item("series", [Item(name), item.clone()])])
        elif not any(other.word == name and not other.inputs for other in line):
            structure.replace(item, [Item(name), item])


def name_block(structure: Structure, chosen: Sequence[Item], name: str) -> None:
    """Naming never changes what the structure means."""
    check_is_new(name, structure.names)
    first, *others = _gathered(structure, chosen)
    gate, inside = structure.parent(first), first.clone()
    if not others and not first.inputs and first.word in structure.trees:
        structure.trees[name] = structure.trees.pop(old := first.word)
        for use in structure.uses(old):
            use.word = name
        return
    copies = None if others else first.copies
    if not others:
        inside.copies = None
    elif gate and gate.word in ("series", "parallel") and set(others) <= set(gate.inputs):
        inside = Item(gate.word, [inside, *(item.clone() for item in others)])
    else:
        remedy = "Select whole groups, or units of one series or parallel group."
        raise InputError("these units do not make one block", remedy)
    _move(structure, first, others, Item(name, copies=copies))
    structure.trees[name] = inside


def ungroup(structure: Structure, chosen: Sequence[Item]) -> None:
    """Dissolve each block, or the gate around each unit."""
    for item in _gathered(structure, chosen):
        if not item.inputs and item.word in structure.trees:
            if len(structure.uses(item.word)) > 1:
                problem = f"the block {shown(item.word)} stands in several places"
                raise InputError(problem, "Remove it from the others first.")
            inside = structure.trees.pop(item.word)
            inside.copies = item.copies
            structure.replace(item, [inside])
        elif gate := item if item.inputs else structure.parent(item):
            switch = [gate.switch] if gate.switch else []
            outer = structure.parent(gate)
            is_alike = outer and (outer.word == "series" or outer.word == gate.word == "parallel")
            if is_alike and not gate.copies:
                structure.replace(gate, [*gate.inputs, *switch])
            elif outer and gate.word == "series" and not gate.copies:
                problem = "these units make one branch, and apart they would be redundant"
                raise InputError(problem, "If they are, press Parallel.")
            else:
                gate.word, gate.k, gate.switch = "series", None, None
                gate.inputs += switch
    _tidy(structure)


def remove(structure: Structure, chosen: Sequence[Item]) -> None:
    for item in chosen:
        structure.replace(item, [])
    _tidy(structure)


def _check_unshared(structure: Structure, item: Item) -> None:
    """Copies are independent of all else, so a shared unit among them would no longer be shared."""
    if not item.copies and (shared := structure.shared_with(item)):
        problem = f"{shown(shared[0])} is shared, but each copy would get its own"
        raise InputError(problem, "Copy only units that are not shared, or edit the expression.")


def _gathered(structure: Structure, chosen: Sequence[Item]) -> list[Item]:
    """The selection, with a gate in place of all its inputs, and a block in place of its gate."""
    if not chosen:
        raise InputError("nothing is selected", "Select units in the diagram first.")
    items = list(chosen)
    while True:
        within = {inner for item in items for inner in _below(structure, item)}
        items = [item for item in dict.fromkeys(items) if item not in within]
        wholes = {item: _whole(structure, item, items) for item in items}
        if all(whole is item for item, whole in wholes.items()):
            return items
        items = list(wholes.values())


def _whole(structure: Structure, item: Item, items: Sequence[Item]) -> Item:
    if gate := structure.parent(item):
        # A gate or block that is selected alone means itself, and not the gate around it.
        is_alone = len(items) == 1 and (item.inputs or item.word in structure.trees)
        return gate if set(gate.inputs) <= set(items) and not is_alone else item
    uses = structure.uses(owner) if (owner := structure.owner(item)) else []
    return uses[0] if uses and len(items) > 1 else item


def _below(structure: Structure, item: Item) -> set[Item]:
    def inside(outer: Item) -> list[Item]:
        block = structure.trees.get(outer.word) if outer.word else None
        return outer.inputs or ([block] if block else [])

    return reached([item], inside) - {item}


def _move(structure: Structure, first: Item, others: Sequence[Item], whole: Item) -> None:
    structure.replace(first, [whole])
    for item in others:
        structure.replace(item, [])


def _tidy(structure: Structure) -> None:
    """Drop each gate that has a single branch left, and each series within a series."""
    for gate in reversed(list(structure.items())):
        parent = structure.parent(gate)
        if gate.width == 1 and (gate.k or 1) == 1:
            gate.inputs[0].copies = gate.copies or gate.inputs[0].copies
            structure.replace(gate, gate.inputs)
        elif gate.inputs and parent and gate.word == parent.word == "series" and not gate.copies:
            words = [item.word for item in (*gate.inputs, *parent.inputs) if not item.inputs]
            if len(words) == len(set(words)):
                structure.replace(gate, gate.inputs)
