"""A network of links between named points."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from surebound._model import checks
from surebound._model.errors import InputError, shown
from surebound._model.frozen import settle
from surebound._model.logic import SINK, SOURCE, reached

_EXAMPLE = 'Write links = [["in", "x", "cable_1"], ["x", "out", "cable_2"]].'


@dataclass(frozen=True)
class Network:
    """A block that works while working links join the point "in" to the point "out".

    Attributes:
        links: Triples of two points and the component or block between them.
        directed: Whether a link leads only from its first point to its second.
    """

    links: Sequence[Sequence[str]]
    _: KW_ONLY
    directed: bool = False

    def __post_init__(self) -> None:
        checks.boolean(self.directed, "directed")
        if not isinstance(self.links, list | tuple):
            raise InputError(f"{shown(self.links)} is not a list of links", _EXAMPLE, "links")
        for number, link in enumerate(self.links, 1):
            is_triple = isinstance(link, list | tuple) and len(link) == 3
            if not is_triple or not all(isinstance(part, str) for part in link):
                raise InputError(f"link {number} is not three names", _EXAMPLE, "links")
        settle(self, links=tuple(tuple(link) for link in self.links))
        onward = defaultdict(set)
        for start, end, _ in self.links:
            onward[start].add(end)
            if not self.directed:
                onward[end].add(start)
        if SINK not in reached([SOURCE], onward.__getitem__):
            remedy = f'Add the missing link, and name the two ends "{SOURCE}" and "{SINK}".'
            raise InputError(f'no path leads from "{SOURCE}" to "{SINK}"', remedy, "links")
