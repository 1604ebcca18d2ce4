"""Gates, which say when things fail, turned into a structure that says when they work.

A node works while its event does not occur. So `or` is a series, `and` is a parallel, and
"at least m of n fail" is "at least n − m + 1 work".
"""

from collections import defaultdict
from collections.abc import Mapping

from surebound._files.fault_tree.common_cause import Cause
from surebound._files.fault_tree.definitions import Definition, Model, Scope
from surebound._files.fault_tree.document import HOW_TO_LIST, SMALLER, Element
from surebound._files.fault_tree.vocabulary import CONNECTIVES, EVENT_KINDS, REFERENCES
from surebound._files.fault_tree.walk import Steps, Walk
from surebound._model.assembly import MAX_NODES
from surebound._model.errors import shown, suggestion
from surebound._model.logic import Node


class Formulas:
    """The nodes of every gate in a model, those outside the top event too, so all are checked.

    Attributes:
        gates: Each gate's node.
        used: The gates that another gate refers to.
        unset: The house events that are used and have no value.
    """

    def __init__(self, model: Model, causes: Mapping[str, Cause]) -> None:
        self._causes = defaultdict(list)  # The events that fail each member of a group.
        for name, cause in causes.items():
            for member in cause.members:
                self._causes[member].append(name)
        self.nodes: list[Node] = []
        self.used: set[str] = set()
        self.unset: list[str] = []
        self._events = model.events
        self._leaves: dict[str, int] = {}
        self._occurs: dict[int, bool] = {}  # The nodes whose event is certain or impossible.
        self._negated: set[int] = set()  # The nodes with a negation at or below them.
        self._definitions = {gate.element: gate for gate in model.gates()}
        walk = Walk(self._steps)
        self.gates = {g.name: walk.result(g.element, g.scope) for g in model.gates()}

    def _steps(self, element: Element, scope: Scope) -> Steps[int]:
        tag = element.tag
        if tag == "constant":
            element.arguments(0, 0)
            return self._constant(element.truth())
        gate = self._definitions.get(element)
        if gate is None and tag not in CONNECTIVES:
            problem = f"<{tag}> cannot stand in a gate"
            raise element.error(problem, "Use an event, or a connective such as <and> or <or>.")
        arity = 1 if gate else {"not": 1, "imply": 2}.get(tag)
        first_new = len(self.nodes)
        inputs = []
        for child in element.arguments(arity or 1, arity):
            event = self._event(child, scope) if child.tag in REFERENCES else None
            if event is None:
                inputs.append((yield child, scope))
            elif event.kind == "gate":
                self.used.add(event.name)
                inputs.append((yield event.element, event.scope))
            else:
                inputs.append(self._leaf(event))
        node = self._named(gate, inputs[0], first_new) if gate else self._join(element, inputs)
        if len(self.nodes) > MAX_NODES:
            raise element.error(f"the model has more than {MAX_NODES:,} events and gates", SMALLER)
        return node

    def _event(self, reference: Element, scope: Scope) -> Definition:
        reference.arguments(0, 0)
        kind = reference.get("type") if "type" in reference.attributes else reference.tag
        if kind not in REFERENCES:
            problem = f"{shown(kind)} is not a type of event"
            raise reference.error(problem, suggestion(kind, EVENT_KINDS))
        event = self._events.find(reference, scope)
        if event is None:
            name = reference.get("name")
            if kind in ("event", "basic-event"):  # The format lets these go undeclared.
                return Definition("basic-event", name, reference, ())
            known = [e.name for e in self._events.by_name.values() if e.kind == kind][:5000]
            undefined = "Define it, or list the files of the model " + HOW_TO_LIST
            remedy = suggestion(name, known, otherwise=undefined)
            raise reference.error(f"the {kind} {shown(name)} is not defined", remedy)
        if kind not in ("event", event.kind):
            problem = f"{shown(event.name)} is a {event.kind}, not a {kind}"
            raise reference.error(problem, f"Refer to it with <{event.kind}>.")
        return event

    def _leaf(self, event: Definition) -> int:
        if event.name not in self._leaves:
            if event.kind == "house-event":
                self._leaves[event.name] = self._constant(self._house_value(event), event.name)
            elif event.name in self._causes:
                units = tuple(map(self._unit, self._causes[event.name]))
                self._leaves[event.name] = self._add(Node("vote", event.name, units, len(units)))
            else:
                return self._unit(event.name)
        return self._leaves[event.name]

    def _unit(self, name: str) -> int:
        if name not in self._leaves:
            self._leaves[name] = self._add(Node("unit", name))
        return self._leaves[name]

    def _house_value(self, event: Definition) -> bool:
        values = event.element.arguments(0, 1)
        if not values:
            self.unset.append(event.name)
            return False
        if values[0].tag not in ("constant", "bool") or values[0].children:
            remedy = 'Write <constant value="true"/> or <constant value="false"/>.'
            raise values[0].error("a house event is either true or false", remedy)
        return values[0].truth()

    def _named(self, gate: Definition, node: int, first_new: int) -> int:
        if node < first_new or self.nodes[node].name:  # The gate only passes another event on.
            node = self._at_least(1, [node])
        self.nodes[node] = self.nodes[node]._replace(name=gate.name)
        return node

    def _join(self, element: Element, inputs: list[int]) -> int:
        tag = element.tag
        distinct = list(dict.fromkeys(inputs))
        if tag in ("and", "or", "nand", "nor"):
            node = self._at_least(len(distinct) if tag.endswith("and") else 1, distinct)
            return self._not(node) if tag.startswith("n") else node
        if tag == "not":
            return self._not(inputs[0])
        if tag == "imply":
            return self._at_least(1, [self._not(inputs[0]), inputs[1]])
        if len(distinct) < len(inputs):
            raise element.error(f"<{tag}> lists one event twice", "List each event once.")
        if tag in ("xor", "iff"):
            return self._parity(inputs, agree=tag == "iff")
        least = element.count("min", 0, len(inputs))
        node = self._at_least(least, inputs)
        most = element.count("max", least, None) if tag == "cardinality" else len(inputs)
        if most >= len(inputs):
            return node
        return self._at_least(2, [node, self._not(self._at_least(most + 1, inputs))])

    def _parity(self, inputs: list[int], *, agree: bool) -> int:
        """The format makes xor and iff associative, so a long one is a chain of pairs."""
        node = inputs[0]
        for other in inputs[1:]:
            if len(self.nodes) > MAX_NODES:
                break  # The caller refuses the model.
            first, second = (other, self._not(other)) if agree else (self._not(other), other)
            cases = [self._at_least(2, [node, first]), self._at_least(2, [self._not(node), second])]
            node = self._at_least(1, cases)
        return node

    def _at_least(self, least: int, inputs: list[int]) -> int:
        """The event that at least so many of the inputs occur."""
        settled = [self._occurs[node] for node in inputs if node in self._occurs]
        certain = settled.count(True) >= least
        is_constant = certain or len(inputs) - settled.count(False) < least
        negated = not self._negated.isdisjoint(inputs)
        if least == 0 or (is_constant and negated):
            # A negation that house events switch off must not cost the tree its bound.
            return self._constant(certain)
        node = self._add(Node("vote", "", tuple(inputs), len(inputs) - least + 1))
        if is_constant:
            self._occurs[node] = certain
        if negated:
            self._negated.add(node)
        return node

    def _not(self, node: int) -> int:
        if node in self._occurs:
            return self._constant(not self._occurs[node])
        if self.nodes[node].kind == "not":
            return self.nodes[node].children[0]
        self._negated.add(len(self.nodes))
        return self._add(Node("not", children=(node,)))

    def _constant(self, occurs: bool, name: str = "") -> int:
        self._occurs[len(self.nodes)] = occurs
        return self._add(Node("vote", name, k=int(occurs)))

    def _add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1
