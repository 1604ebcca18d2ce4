"""The finished diagram, and the key to the marks that it uses."""

from collections.abc import Collection
from dataclasses import dataclass

from surebound._model.study import Study
from surebound._views.diagram.layout import Layout
from surebound._views.diagram.outline import MOST_BOXES, outline
from surebound._views.diagram.shapes import LIMITING, Shape, dot, wire

WIDE, NARROW = 860, 400
FONTS = "system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"
_MARGIN = 4
SIDE = 16 + _MARGIN  # From the edge to the shape.

_KEY = {
    "limiting": f"{LIMITING} marks what holds the bound down.",
    "vote": "A label such as “2 of 3” says how many branches must work.",
    "standby": "In a standby, the units run in turn from the top, and do not age while they wait.",
    "switch": "Its switch (dotted line) must work at each change-over.",
    "copy": "Copies fail independently and share one test record.",
    "common": "Copies share one test record, and a share β of their hazard fails them all at once.",
    "shared": "A shared part (dashed) is one and the same wherever it stands.",
    "network": "In a network, wires join only at the dots.",
    "links": "A network too wide to wire is listed link by link: dots of one name are one point.",
    "folded": "A double box is a folded block.",
}


@dataclass(frozen=True)
class Diagram:
    """An SVG element, and sentences on how to read it."""

    svg: str
    key: str


def drawable(study: Study) -> bool:
    """A fault tree is not, if it is large or has negation, which no block diagram can show."""
    logic = study._origin.logic
    return logic is None or (logic.monotone and len(logic.components) <= MOST_BOXES)


def block_diagram(study: Study, limiting: Collection[str] = (), width: float = WIDE) -> Diagram:
    """The structure in no more than `width` pixels, with the `limiting` components marked."""
    layout = Layout(study.components)
    shape = layout.shape(outline(study._logic, limiting), width - 2 * SIDE)
    return finished(shape, layout.marks)


def finished(shape: Shape, marks: set[str], *, controls: bool = False) -> Diagram:
    """A shape between the two ends. One with `controls` in it takes its style from its page."""
    style = 'role="img" style="max-width:100%;height:auto;background:#fff"'
    style = 'role="group"' if controls else style
    across, down = shape.width + 2 * SIDE, shape.height + 2 * _MARGIN
    entry, exit = shape.entry + _MARGIN, shape.exit + _MARGIN
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {across:g} {down:g}" '
        f'width="{across:g}" aria-label="Block diagram" font-family="{FONTS}" {style}>'
        f"{wire(_MARGIN, entry, ('H', SIDE))}{dot(_MARGIN, entry)}"
        f"{wire(across - SIDE, exit, ('H', across - _MARGIN))}{dot(across - _MARGIN, exit)}"
        f"{shape.at(SIDE, _MARGIN)}</svg>"
    )
    if "common" in marks:
        marks = marks - {"copy"}
    opening = "The system works while a path of working units joins the two ends."
    return Diagram(svg, " ".join([opening, *(_KEY[mark] for mark in _KEY if mark in marks)]))
