"""The elements of the format that are read. All others are refused by name."""

from surebound._files.fault_tree.document import Element
from surebound._files.fault_tree.operations import OPERATIONS
from surebound._model.errors import shown, suggestion

EVENT_KINDS = ("gate", "basic-event", "house-event")
REFERENCES = ("event", *EVENT_KINDS)
CONNECTIVES = ("and", "or", "atleast", "not", "nand", "nor", "xor", "iff", "imply", "cardinality")
INCLUDES = ("include", "xi:include")

_ATTRIBUTES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*CONNECTIVES, *OPERATIONS), ()),
    **dict.fromkeys(("model-data", "ite", "switch", "case", "bin"), ()),
    **dict.fromkeys(("members", "distribution", "factors"), ()),
    **dict.fromkeys(("constant", "bool", "int", "float"), ("value",)),
    **dict.fromkeys(EVENT_KINDS, ("name",)),
    **{f"define-{kind}": ("name", "role") for kind in (*EVENT_KINDS, "component", "fault-tree")},
    "define-parameter": ("name", "role", "unit"),
    "define-CCF-group": ("name", "role", "model"),
    "factor": ("level",),
    "parameter": ("name", "unit"),
    "system-mission-time": ("unit",),
    "event": ("name", "type"),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
    "include": ("file",),
    "xi:include": ("href", "xpointer", "parse"),
}

_EVENT_TREE = ("event trees", "Export the fault tree alone.")
_EXTERNAL = ("external functions", "Write the value as a number.")
_NOT_MODELLED = {
    "define-substitution": ("substitutions", "Write its effect into the gates."),
    "define-alignment": ("alignments and phases", "Export one tree for each phase."),
    **dict.fromkeys(("define-extern-library", "define-extern-function"), _EXTERNAL),
    "extern-function": _EXTERNAL,
    **dict.fromkeys(("define-event-tree", "define-rule", "define-sequence"), _EVENT_TREE),
    **dict.fromkeys(("define-initiating-event", "define-initiating-event-group"), _EVENT_TREE),
    **dict.fromkeys(("define-consequence", "define-consequence-group"), _EVENT_TREE),
    **dict.fromkeys(("test-initiating-event", "test-functional-event"), _EVENT_TREE),
}


def check_known(element: Element) -> None:
    """Refuse an element or attribute that would otherwise be passed over."""
    tag = element.tag
    allowed = _ATTRIBUTES.get(tag)
    if allowed is None:
        if tag not in _NOT_MODELLED:
            usual = "Write the tree with and, or and atleast gates."
            remedy = suggestion(tag, _ATTRIBUTES, otherwise=usual)
            raise element.error(f"the element {shown(tag)} is not known", remedy)
        what, remedy = _NOT_MODELLED[tag]
        name = f" {shown(element.attributes['name'])}" if "name" in element.attributes else ""
        raise element.error(f"<{tag}>{name} cannot be read: {what} are not modelled", remedy)
    for key in element.attributes:
        if key not in allowed and not key.startswith(("xmlns", "xml:")):
            remedy = suggestion(key, allowed) if allowed else "Remove it."
            raise element.error(f"<{tag}> has no attribute {shown(key)}", remedy)
