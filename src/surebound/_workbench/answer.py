"""What a worker sends back: words and pictures from the views, already rounded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from surebound._views.summary import Summary


@dataclass(frozen=True)
class Answer:
    """One result, as a page shows it.

    Attributes:
        tone: A verdict's, as in the report.
        title: A verdict in a few words.
        figure: Its main number.
        final: False for a proved bound that a longer run will tighten.
        limiting: The components that hold the bound down.
        bounds: Each component's own bound.
        picture: A figure as an SVG file.
    """

    summary: Summary
    warnings: Sequence[str] = ()
    tone: str = "plain"
    title: str = ""
    figure: str = ""
    final: bool = True
    limiting: frozenset[str] = frozenset()
    bounds: Mapping[str, str] = field(default_factory=dict)
    picture: bytes = b""
    picture_label: str = ""
