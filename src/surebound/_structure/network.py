"""The order in which to take a network apart, whatever order its links were listed in.

A network's diagram grows steeply with the frontier: the points that touch both the links taken so
far and those still to come. So the sweep takes the point that widens the frontier least.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from surebound._model.logic import SINK, SOURCE

Neighbours = Mapping[str, Mapping[str, None]]  # Dictionaries keep their order, and sets do not.


class Sweep(NamedTuple):
    """The inner points in the order that they are taken out, and the links as they are met."""

    points: list[str]
    links: list[int]


def sweep(links: Sequence[tuple[str, str]]) -> Sweep:
    near: dict[str, dict[str, None]] = defaultdict(dict)
    for link in links:
        inner = [point for point in link if point not in (SOURCE, SINK)]
        for point in inner:
            near[point].update((other, None) for other in inner if other != point)
    place: dict[str, int] = {}
    # An end widens the frontier from the moment that it is met, so start far from both.
    beside_ends = [p for link in links if SOURCE in link or SINK in link for p in link if p in near]
    for point in (_farthest(near, *beside_ends), *near) if beside_ends else near:
        if point not in place:
            for taken in _narrowest(near, _farthest(near, _farthest(near, point))):
                place[taken] = len(place)
    met = [sorted(place.get(point, len(place)) for point in link) for link in links]
    return Sweep(list(place), sorted(range(len(links)), key=met.__getitem__))


def _farthest(near: Neighbours, *starts: str) -> str:
    queue, seen = list(dict.fromkeys(starts)), set(starts)
    for point in queue:
        queue += (other for other in near[point] if other not in seen)
        seen.update(near[point])
    return queue[-1]


def _narrowest(near: Neighbours, start: str) -> list[str]:
    """The points joined to `start`. A tie goes to the point that has waited longest."""
    met: dict[str, int] = {}  # When each point came onto the frontier.
    unmet: dict[str, int] = {}  # How many of each point's neighbours have not come onto it.
    taken: dict[str, None] = {}
    clock = itertools.count()
    heap = [(0, False, 0, start)]

    def offer(point: str) -> None:
        widening = unmet.setdefault(point, len(near[point])) - (point in met)
        heapq.heappush(heap, (widening, point not in met, met.get(point, next(clock)), point))

    while heap:
        point = heapq.heappop(heap)[-1]
        if point in taken:
            continue
        taken[point] = None
        for new in (point, *near[point]):
            if new not in met:
                met[new] = next(clock)
                offer(new)
                for other in near[new]:
                    unmet[other] = unmet.get(other, len(near[other])) - 1
                    offer(other)
    return list(taken)
