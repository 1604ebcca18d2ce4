"""Common-cause groups, turned into independent events that each fail some of the members.

A member fails with probability Q in all. The group's model shares Q out among the member's own
failure and the causes that it has in common with others. The member is the OR of those events.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from surebound._files.fault_tree.definitions import Group, Model
from surebound._files.fault_tree.document import SMALLER, Element
from surebound._files.fault_tree.expressions import TIMED, Value
from surebound._files.fault_tree.probabilities import Probabilities
from surebound._model.assembly import MAX_NODES
from surebound._model.errors import shown, suggestion

MAX_COMMON_EVENTS = 2_500  # Of one group: every combination of 11 members.
_MOST_NAMED = 3  # An event that fails the whole of a larger group does not list it.
_PHI_SLACK = 1e-4  # As in SCRAM, for factors that were rounded.

Levels = Mapping[int, float]  # A number for each count of members that fail together.


class Cause(NamedTuple):
    """One independent event of a group.

    Attributes:
        members: Those that it fails.
        rate: A constant failure rate that never gives less than its probability, if one is known.
    """

    members: tuple[str, ...]
    value: Value
    rate: float | None


def _beta(factors: Levels, size: int) -> Levels:
    return {1: 1 - factors[size], size: factors[size]}


def _multiple_greek_letters(factors: Levels, size: int) -> Levels:
    shares, reached = {}, 1.0
    for k in range(1, max(factors) + 1):
        onward = factors.get(k + 1, 0.0)
        shares[k] = reached * (1 - onward) * _one_in(size, k)
        reached *= onward
    return shares


def _alpha(factors: Levels, size: int) -> Levels:
    """The format's formula, which is that for tests that are not staggered."""
    total = math.fsum(k * factor for k, factor in factors.items())
    return {k: k * factor / total * _one_in(size, k) for k, factor in factors.items()}


def _one_in(size: int, k: int) -> float:
    """One over the number of sets of k members that hold a given one."""
    return 1 / math.comb(size - 1, k - 1)


# The share of Q that each event of a level gets.
_MODELS: dict[str, Callable[[Levels, int], Levels]] = {
    "beta-factor": _beta,
    "MGL": _multiple_greek_letters,
    "alpha-factor": _alpha,
    "phi-factor": lambda factors, _: factors,
}


def causes(model: Model, probabilities: Probabilities) -> dict[str, Cause]:
    """The events of all the groups, by name."""
    found: dict[str, Cause] = {}
    for group in model.groups:
        for name, cause in _events(group, probabilities):
            if name in found or name in model.events.by_name:
                problem = f"this group needs the name {shown(name)}, which is taken"
                raise group.element.error(problem, "Rename the other event.")
            found[name] = cause
        if len(found) > MAX_NODES:
            problem = f"the common-cause groups make more than {MAX_NODES:,} events"
            raise group.element.error(problem, SMALLER)
    return found


def _events(group: Group, probabilities: Probabilities) -> Iterator[tuple[str, Cause]]:
    kind, size = group.element.get("model"), len(group.members)
    if kind not in _MODELS:
        problem = f"{shown(kind)} is not a common-cause model"
        raise group.element.error(problem, suggestion(kind, _MODELS))
    distribution, listed = _parts(group)
    total = probabilities.of(distribution, group.scope, f"the probability of {shown(group.name)}")
    stated = {
        level: probabilities.of(factor, group.scope, f"this factor of {shown(group.name)}")
        for level, factor in _by_level(group, kind, listed).items()
    }
    factors = {level: value.number for level, value in stated.items()}
    _check_sum(group, kind, math.fsum(factors.values()))
    shares = {k: share for k, share in _MODELS[kind](factors, size).items() if share}
    if sum(math.comb(size, k) for k in shares if k > 1) > MAX_COMMON_EVENTS:
        raise _too_large(group)
    traits = frozenset[str]().union(*(value.traits for value in stated.values()))
    rate = None if TIMED in traits else total.rate
    for k, share in shares.items():
        value = Value(share * total.number, traits | total.traits)
        # 1 − exp(−x) is concave, so a share s of it is at most 1 − exp(−sx).
        above = None if rate is None else share * rate
        for members in combinations(group.members, k):
            yield _name(group, members), Cause(members, value, above)


def _name(group: Group, members: tuple[str, ...]) -> str:
    if len(members) == 1:
        return f"{members[0]} alone"
    if len(members) == len(group.members) > _MOST_NAMED:
        return f"{group.name}: all {len(members)}"
    return f"{group.name}: {' + '.join(members)}"


def _parts(group: Group) -> tuple[Element, list[Element]]:
    """The <distribution> and each <factor>. Programs write them in either order."""
    distribution, factors = [], []
    for child in group.element.children:
        if child.tag == "distribution":
            distribution.append(child)
        elif child.tag != "members":
            factors += child.children if child.tag == "factors" else [child]
    if len(distribution) != 1 or not factors or any(f.tag != "factor" for f in factors):
        remedy = "Give it <members>, one <distribution>, and a <factor> or <factors>."
        problem = f"the common-cause group {shown(group.name)} has parts missing or out of place"
        raise group.element.error(problem, remedy)
    return distribution[0], factors


def _by_level(group: Group, kind: str, factors: list[Element]) -> dict[int, Element]:
    """A factor with no level follows the one before. Levels past the last have no events."""
    size = len(group.members)
    least = {"beta-factor": size, "MGL": 2}.get(kind, 1)
    levels: dict[int, Element] = {}
    level = least - 1
    for factor in factors:
        level = factor.count("level", 1, None) if "level" in factor.attributes else level + 1
        if kind == "beta-factor" and level == 2:  # β is also the second of the Greek letters.
            level = size
        if level in levels or not least <= level <= size:
            wanted = f"one factor for each level from {least} to at most {size}"
            if kind == "beta-factor":
                wanted = f"one factor, of level {size}"
            problem = f"the factor of level {level} does not fit in {shown(group.name)}"
            raise factor.error(problem, f"With {size} members, {kind} takes {wanted}.")
        levels[level] = factor
    if missing := [level for level in range(least, max(levels)) if level not in levels]:
        problem = f"{shown(group.name)} has no factor of level {missing[0]}"
        raise group.element.error(problem, "Add it, even if it is 0.")
    if len(levels) > MAX_COMMON_EVENTS:
        raise _too_large(group)
    return dict(sorted(levels.items()))


def _check_sum(group: Group, kind: str, total: float) -> None:
    is_off = abs(total - 1) > _PHI_SLACK
    if (kind == "phi-factor" and is_off) or (kind == "alpha-factor" and not total):
        problem = f"the factors of {shown(group.name)} add up to {total:.6g}"
        raise group.element.error(problem, "Make them add up to 1.")


def _too_large(group: Group) -> Exception:
    return group.element.error(
        f"the {len(group.members):,} members of {shown(group.name)} can fail together in more "
        f"than {MAX_COMMON_EVENTS:,} ways",
        "Use the beta-factor model, which has one, or split the group.",
    )
