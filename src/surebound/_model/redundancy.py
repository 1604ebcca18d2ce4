"""Which units may stand by, and to which copies a common cause applies."""

from collections import Counter
from collections.abc import Mapping

from surebound._model.errors import InputError, shown
from surebound._model.evidence import Component, Known, PassFail, TimeOnTest
from surebound._model.logic import Logic, Node

MOST_UNLIKE_UNITS = 20
MOST_CAUSES_IN_STANDBY = 6  # Each doubles the work.
_PLACE = "system.structure"
_HOT = "parallel, which takes the spares to run all the time"


def with_redundancy(
    logic: Logic, components: Mapping[str, Component], mission_time: float | None
) -> Logic:
    """The structure with its standby groups checked, and each beta factor on its units."""
    if logic.standby:
        logic = _with_own_switches(logic)
        _check_standby(logic, components, mission_time)
    return _with_common_causes(logic, components)


def _with_own_switches(logic: Logic) -> Logic:
    """A switch that also stands elsewhere is taken as a copy, which is cautious only in series."""
    places = Counter(child for node in logic.nodes for child in node.children)
    nodes: list[Node] = []
    new: list[int] = []
    shared = set()
    for node in logic.nodes:
        children = [new[child] for child in node.children]
        if node.kind == "standby" and len(children) > node.k and places[node.children[-1]] > 1:
            nodes.append(nodes[children[-1]])
            shared.add(nodes[-1].name)
            children[-1] = len(nodes) - 1
        new.append(len(nodes))
        nodes.append(node._replace(children=tuple(children)))
    logic = Logic.below(nodes, len(nodes) - 1)
    if names := [name for name in redundant_copies(logic) if name in shared]:
        raise InputError(
            f"the one switch {shown(names[0])} serves parts that back each other up",
            f"If each has its own, write switch = {names[0]} * 1. If not, put it in series.",
            _PLACE,
        )
    return logic


def _check_standby(
    logic: Logic, components: Mapping[str, Component], mission_time: float | None
) -> None:
    """Refuse a standby group whose life is not a sum of exponential lives of its own."""
    nodes = logic.nodes
    places = Counter(child for node in nodes for child in node.children)
    for group in (node for node in nodes if node.kind == "standby"):
        for name in (nodes[child].name for child in group.children if places[child] > 1):
            raise InputError(
                f"{shown(name)} is in a standby, and the same unit stands elsewhere too",
                f"If those are different units, write {name} * 1 in the standby.",
                _PLACE,
            )
        names = list(dict.fromkeys(nodes[child].name for child in group.children[: group.k]))
        for name in names:
            _check_member(name, components[name])
        if len({getattr(components[n], "operating_time", None) or mission_time for n in names}) > 1:
            problem = f"the units in a standby with {shown(names[0])} differ in operating_time"
            raise InputError(problem, "They do one job in turn: give them the same.", _PLACE)
        if len(names) > 1 and group.k > MOST_UNLIKE_UNITS:
            problem = f"a standby of unlike units has more than {MOST_UNLIKE_UNITS} of them"
            raise InputError(problem, "Leave out the last spares, which is cautious.", _PLACE)


def _check_member(name: str, component: Component) -> None:
    if isinstance(component, PassFail):
        why, remedy = "is a one-shot item", "Use parallel: such items do not age while they wait."
    elif isinstance(component, Known) and component._rate is None:
        why = "has only a stated reliability"
        remedy = "Give its failure_rate or mtbf. For a one-shot item, use parallel."
    elif isinstance(component, TimeOnTest) and component.shape != 1:
        why, remedy = "has a shape other than 1", f"Use {_HOT}."
    else:
        return
    problem = f"standby needs units with a constant failure rate, and {shown(name)} {why}"
    raise InputError(problem, remedy, _PLACE)


def redundant_copies(logic: Logic) -> list[str]:
    """The components with copies that back each other up, or that stand by.

    Any other copies act as a series, whatever the rest does, and a common cause would only help.
    """
    units = Counter(node.name for node in logic.nodes if node.kind == "unit")
    if len(units) == units.total():
        return []
    redundant: set[str] = set()
    below: list[set[str]] = []
    for node in logic.nodes:
        names = {node.name} if node.kind == "unit" and units[node.name] > 1 else set()
        for child in node.children:
            if node.kind != "vote" or node.k < len(node.children):
                redundant |= names & below[child]
            names |= below[child]
        if node.kind == "standby":  # A common cause can fail a spare while it waits.
            redundant.update(*(below[child] for child in node.children[1 : node.k]))
        below.append(names)
    return [name for name in logic.components if name in redundant]


def _with_common_causes(logic: Logic, components: Mapping[str, Component]) -> Logic:
    """The structure with each stated beta factor on its units, where they are redundant."""
    if not any(component.common_cause for component in components.values()):
        return logic
    betas = {name: components[name].common_cause or 0.0 for name in redundant_copies(logic)}
    nodes = tuple(
        node._replace(common_cause=betas.get(node.name, 0.0)) if node.kind == "unit" else node
        for node in logic.nodes
    )
    for group in (node for node in nodes if node.kind == "standby"):
        causes = {nodes[child].name for child in group.children if nodes[child].common_cause}
        if len(causes) > MOST_CAUSES_IN_STANDBY:
            problem = f"over {MOST_CAUSES_IN_STANDBY} components of one standby have a common cause"
            raise InputError(problem, f"Use {_HOT}.", _PLACE)
    return Logic(nodes)
