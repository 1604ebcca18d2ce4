"""A study's structure as a block diagram in SVG.

`outline` decides what is shown and what is folded, `layout` and `network` place it, and `shapes`
draws it.
"""

from surebound._views.diagram.picture import NARROW, WIDE, Diagram, block_diagram, drawable

__all__ = ["NARROW", "WIDE", "Diagram", "block_diagram", "drawable"]
