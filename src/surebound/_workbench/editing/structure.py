"""A study's expressions as trees that can be rearranged, and written out again."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from unicodedata import normalize

from surebound._model.errors import InputError, shown
from surebound._model.expression import parse
from surebound._model.logic import reached
from surebound._workbench.editing.document import Document, Keys

SYSTEM = ""  # The owner of the system's own expression. A block's is its name.
_DEEPEST = 40
_LINE = 84


@dataclass(eq=False)
class Item:
    """A name, or a gate over its inputs."""

    word: str
    inputs: list["Item"] = field(default_factory=list)
    k: int | None = None
    copies: int | None = None
    switch: "Item | None" = None

    @property
    def width(self) -> int:
        """How many branches a gate has, with their copies."""
        return sum(item.copies or 1 for item in self.inputs)

    def walk(self) -> Iterator["Item"]:
        yield self
        for item in self.inputs:
            yield from item.walk()

    def rename(self, old: str, new: str) -> bool:
        """Says whether the name stood anywhere in it."""
        uses = [item for item in self.named() if item.word == old]
        for item in uses:
            item.word = new
        return bool(uses)

    def named(self) -> Iterator["Item"]:
        """The names in it, those of switches too."""
        for item in self.walk():
            if named := item.switch if item.inputs else item:
                yield named

    def clone(self) -> "Item":
        inputs = [item.clone() for item in self.inputs]
        return Item(self.word, inputs, self.k, self.copies, self.switch and self.switch.clone())


def tree(text: str, names: Collection[str]) -> Item:
    if text in names:  # A lone name needs no quotes.
        return Item(text)
    spelling = {normalize("NFC", name): name for name in names}
    stack: list[tuple[Item, int]] = []
    for step in parse(text):
        taken = [stack.pop() for _ in range(step.inputs)][::-1]
        word = step.word if taken else spelling.get(normalize("NFC", step.word), step.word)
        item = Item(word, [inner for inner, _ in taken], step.k, step.copies)
        if step.switched:
            item.switch = item.inputs.pop()
        stack.append((item, max((depth + 1 for _, depth in taken), default=0)))
        if stack[-1][1] > _DEEPEST:
            raise InputError("the expression nests too deeply to draw", "Edit it as text.")
    return stack[0][0]


def written(item: Item, room: int = _LINE) -> str:
    """The expression, on one line if it fits, and else with an input a line."""
    copies = "" if item.copies is None else f" * {item.copies}"
    if not item.inputs:
        return quoted(item.word) + copies
    parts = [
        *([str(item.k)] if item.word == "k_of_n" else []),
        *(written(inner, room - 2) for inner in item.inputs),
        *([f"switch = {written(item.switch)}"] if item.switch else []),
    ]
    line = f"{item.word}({', '.join(parts)}){copies}"
    if len(line) <= room and "\n" not in line:
        return line
    inside = ",\n".join(parts).replace("\n", "\n  ")
    return f"{item.word}(\n  {inside}\n){copies}"


def quoted(name: str) -> str:
    if re.fullmatch(r"""[^\s(),*"'=]+""", name):
        return name
    if "'" in name and '"' in name:
        problem = f"{shown(name)} has both kinds of quote, so no expression can name it"
        raise InputError(problem, "Rename it.")
    return f'"{name}"' if "'" in name else f"'{name}'"


def check_is_new(name: str, names: Collection[str]) -> None:
    if not name or name in names:
        problem = f"the name {shown(name)} is taken" if name else "the name is blank"
        raise InputError(problem, "Type a name of its own.")
    quoted(name)


def keys_of(owner: str) -> Keys:
    return ("blocks", owner) if owner else ("system", "structure")


def link_keys(document: Document) -> Iterator[Keys]:
    """Where the expression of each link of a network stands."""
    for network in document.table("networks"):
        for link in document.indexes("networks", network, "links"):
            yield "networks", network, "links", link, 2


class Structure:
    """The system's tree and each block's. An item's address is its indexes, a colon, and its owner.

    Attributes:
        names: Every component, block and network.
    """

    def __init__(self, document: Document, components: Sequence[str]) -> None:
        self._document = document
        self.names = [*components, *document.table("blocks"), *document.table("networks")]
        stated = document.get(*keys_of(SYSTEM))
        texts = {**document.table("blocks"), **({} if stated is None else {SYSTEM: stated})}
        self.trees = {owner: tree(str(text), self.names) for owner, text in texts.items()}
        if stated is None and components:
            self.trees[SYSTEM] = Item("series", [Item(name) for name in components])
        self._read = {owner: root.clone() for owner, root in self.trees.items()}

    def items(self) -> Iterator[Item]:
        for root in list(self.trees.values()):
            yield from root.walk()

    def at(self, address: str) -> Item:
        indexes, _, owner = address.partition(":")
        try:
            item = self.trees[owner]
            for index in filter(None, indexes.split(".")):
                item = item.inputs[int(index)]
        except (LookupError, ValueError):
            raise InputError("the selection is no longer there", "Select it again.") from None
        return item

    def parent(self, item: Item) -> Item | None:
        return next((gate for gate in self.items() if item in gate.inputs), None)

    def owner(self, root: Item) -> str | None:
        return next((owner for owner, item in self.trees.items() if item is root), None)

    def uses(self, name: str) -> list[Item]:
        return [item for item in self.items() if not item.inputs and item.word == name]

    def shared_with(self, item: Item) -> list[str]:
        """The units of the item that stand elsewhere in the system too, as the very same units."""
        outside = self._units(self.trees[SYSTEM], but=item)
        return sorted(outside & self._units(replace(item, copies=None)))

    def _units(self, root: Item, but: Item | None = None) -> set[str]:
        """The names in it and in its blocks and networks. Copies are other units."""
        found, waiting = set[str](), [root]
        while waiting:
            item = waiting.pop()
            if item is but or item.copies:
                continue
            waiting += [*item.inputs, *filter(None, [item.switch])]
            if not item.inputs and item.word not in found:
                found.add(item.word)
                waiting += self._contents(item.word)
        return found

    def _contents(self, name: str) -> list[Item]:
        if name in self.trees:
            return [self.trees[name]]
        texts = (self._document.get(*keys) for keys in link_keys(self._document) if keys[1] == name)
        return [tree(str(text), self.names) for text in texts]

    def is_copied(self, item: Item) -> bool:
        """Whether it stands within a group or a block of which there are copies."""
        return any(outer.copies for outer in reached(self._around(item), self._around))

    def _around(self, item: Item) -> list[Item]:
        """Its gate or, for the whole of a block, each use of that block."""
        gate, owner = self.parent(item), self.owner(item)
        return [gate] if gate else self.uses(owner) if owner else []

    def replace(self, old: Item, new: Sequence[Item]) -> None:
        """Put items in one's place. A gate or a block that is left with nothing goes too."""
        if gate := self.parent(old):
            at = gate.inputs.index(old)
            if not new and len(gate.inputs) == 1:
                self.replace(gate, [])
            gate.inputs[at : at + 1] = new
        elif (owner := self.owner(old)) is None:
            return
        elif new:
            is_whole = len(new) == 1 and (new[0].copies or 1) == 1
            self.trees[owner] = new[0] if is_whole else Item("series", list(new))
        elif owner:
            del self.trees[owner]
            for use in self.uses(owner):
                self.replace(use, [])
        else:
            raise InputError("the diagram would be empty", "Leave at least one unit in it.")

    def extend(self, name: str) -> None:
        """Add a unit in series with all the rest."""
        root = self.trees[SYSTEM]
        if root.word == "series" and root.inputs:
            root.inputs.append(Item(name))
        else:
            self.trees[SYSTEM] = Item("series", [root, Item(name)])

    def write(self) -> None:
        """Only the expressions that have changed are written, so the others keep their layout."""
        changes: list[tuple[Keys, object]] = []
        for owner in {**self._read, **self.trees}:
            before, now = self._read.get(owner), self.trees.get(owner)
            if now is None or before is None or written(now) != written(before):
                changes.append((keys_of(owner), now and written(now)))
        self._document.update(changes)
