"""What all figures share: their size, look and heading, and their bytes as PNG, SVG or PDF."""

import hashlib
import io
import logging
import math
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from surebound._views.figures import lettering
from surebound._views.figures.lettering import FONT, SIZE, SMALL

# Inches. It fits a column of A4, and shrunk to a phone's width its text is still about 10 pixels.
WIDTH = 5.2
PLOT_WIDTH = WIDTH - 0.9  # What the labels of the vertical axis leave.
INK, GREY, RULE, WASH = "#1c2430", "#5a6472", "#dde1e6", "#f1f3f6"
BLUE, PALE_BLUE, RUST, PALE_RUST = "#1f5a96", "#d9e6f3", "#b4451a", "#f7e0d5"
REQUIRED: dict[str, Any] = {"color": INK, "linewidth": 1, "linestyle": (0, (1, 2)), "zorder": 1.8}
POINT: dict[str, Any] = {"linestyle": "", "markeredgecolor": "white", "zorder": 4, "clip_on": False}
HIGHLIGHT: dict[str, Any] = POINT | {"marker": "D", "color": RUST, "markersize": 8}

_MARGIN = 0.06
_TITLE = 11.0
# Verdana is as wide as the usual font, which a reader may not have.
_SVG_FONTS = f"'{FONT}', Verdana, sans-serif"
_STYLE: dict[str, Any] = {
    "font.family": FONT,
    "font.size": SIZE,
    "text.parse_math": False,  # Or a name such as $x$ would be set as a formula.
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.labelpad": 5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.8,
    "lines.markersize": 7,
    "lines.markeredgewidth": 0.8,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelsize": SMALL,
    "ytick.labelsize": SMALL,
    "legend.fontsize": SMALL,
    "legend.frameon": False,
    "savefig.dpi": 200,
    "svg.fonttype": "none",  # Text stays text, and a browser finds a font for any script.
    "svg.hashsalt": "surebound",
    "pdf.fonttype": 42,
}
# With no date in it, the same figure is the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
}
_settings_lock = threading.RLock()


class Chart(Figure):
    """A figure that shows itself in Jupyter without pyplot, and draws any name without warnings."""

    def draw(self, renderer: RendererBase) -> None:
        with _quiet():
            super().draw(renderer)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Bbox:
        with _quiet():
            return super().get_tightbbox(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return rendered(self, "png"), {"width": round(110 * self.get_figwidth())}


@contextmanager
def _quiet() -> Iterator[None]:
    """Matplotlib warns of each missing glyph, and logs each font that has no bold."""
    log = logging.getLogger("matplotlib.font_manager")
    with _settings_lock, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        level = log.level
        log.setLevel(logging.ERROR)
        try:
            yield
        finally:
            log.setLevel(level)


@contextmanager
def styled() -> Iterator[None]:
    """Decorates each function that draws. The user's own settings neither matter nor change."""
    with _quiet(), style.context(["default", _STYLE]):
        yield


def blank(height: float) -> Chart:
    """An empty figure. The height, in inches, is without the heading and the legend."""
    figure = Chart(figsize=(WIDTH, height))
    FigureCanvasAgg(figure)
    return figure


def one_plot(height: float = 2.7) -> tuple[Chart, Axes]:
    figure = blank(height)
    return figure, figure.add_subplot()


def words(title: str, *remarks: str) -> Chart:
    """A heading alone, in place of a plot that would have nothing in it."""
    return finished(blank(0.1), title, *remarks)


def finished(figure: Chart, title: str, *remarks: str) -> Chart:
    """Add the heading above, and below a legend of the plots' labels, and fix the layout."""
    figure.set_label(lettering.clean(title))
    room = 0.96 * (WIDTH - 2 * _MARGIN)  # On a coarse screen, letters come out a little wider.
    lines = [(lettering.wrapped(title, room, _TITLE, lines=3, bold=True), _TITLE, "bold", INK)]
    lines += [(lettering.wrapped(r, room, SMALL, lines=6), SMALL, "normal", GREY) for r in remarks]
    heading = [
        figure.text(0, 0, text, size=size, weight=weight, color=colour, va="top", linespacing=1.3)
        for text, size, weight, colour in lines
        if text
    ]
    legend = _legend(figure)
    for axes in figure.axes:  # Ticks are made on demand, and must be made in this style.
        axes.get_xticklabels(), axes.get_yticklabels()
    for text in figure.findobj(Text):
        text.set_fontfamily(lettering.families(text.get_text()))
    heights = [_height(text) + 0.06 for text in heading]
    above, below = _MARGIN + sum(heights) + 0.04, _height(legend) + _MARGIN if legend else 0
    whole = figure.get_figheight() + above + below
    figure.set_figheight(whole)
    for number, text in enumerate(heading):
        text.set_position((_MARGIN / WIDTH, 1 - (_MARGIN + sum(heights[:number])) / whole))
    if figure.axes:
        plots = (0, below / whole, 1, 1 - (above + below) / whole)
        ConstrainedLayoutEngine(rect=plots, w_pad=_MARGIN, h_pad=0.04, hspace=0).execute(figure)
    return figure


def _legend(figure: Figure) -> Artist | None:
    keys = [key for axes in figure.axes for key in axes.get_legend_handles_labels()[0]]
    labelled = {str(key.get_label()): key for key in keys}
    if not labelled:
        return None
    widths = [lettering.inches(label, SMALL) + 0.55 for label in labelled]
    columns = len(widths) if sum(widths) < WIDTH else int(WIDTH / max(widths)) or 1
    columns = math.ceil(len(widths) / math.ceil(len(widths) / columns))  # Rows of even length.
    return figure.legend(
        list(labelled.values()),
        list(labelled),
        loc="lower left",
        ncols=columns,
        borderaxespad=0.1,
        columnspacing=1.4,
        handletextpad=0.6,
    )


def _height(artist: Artist) -> float:
    assert artist.figure is not None
    return artist.get_window_extent().height / artist.figure.dpi


def undrawable(figure: Figure) -> str:
    """The figure's characters that no installed font has. A PNG or PDF shows boxes for them."""
    return lettering.undrawable("".join(text.get_text() for text in figure.findobj(Text)))


@styled()
def rendered(figure: Figure, kind: str) -> bytes:
    """The figure as a file of the kind "png", "svg" or "pdf"."""
    if kind != "svg":
        return _saved(figure, kind)
    root = _svg_element(figure, "")
    root.set("xmlns", "http://www.w3.org/2000/svg")
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


@styled()
def svg(figure: Figure, key: str = "") -> str:
    """The figure as an element of an HTML page, which shrinks to fit and refers to nothing else.

    Its ids come from its contents. To put one figure on a page twice, give each a different `key`.
    """
    root = _svg_element(figure, key)
    root.set("style", "max-width:100%;height:auto")
    return ElementTree.tostring(root, encoding="unicode")


def _saved(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, metadata=_METADATA[kind])
    return file.getvalue()


def _svg_element(figure: Figure, key: str) -> ElementTree.Element:
    """Matplotlib's SVG without namespaces, unused ids, or a style sheet that a page would obey."""
    root = ElementTree.fromstring(_saved(figure, "svg"))
    ids: dict[str, str] = {}

    def renamed(match: re.Match[str]) -> str:
        return "#" + ids.setdefault(match[1], str(len(ids)))

    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.items()}
        element[:] = [part for part in element if not part.tag.endswith(("}style", "}metadata"))]
        if element.tag == "text":
            element.set("style", element.get("style", "").replace(f"'{FONT}'", _SVG_FONTS))
        for name in ("href", "clip-path"):
            if name in element.attrib:
                element.set(name, re.sub(r"#([^)]+)", renamed, element.attrib[name]))
    for element in root.iter():
        if (old := element.attrib.pop("id", None)) in ids:
            element.set("id", ids[old])
    _prefix_ids(root, key)
    label = str(figure.get_label())
    root.attrib.update({"stroke-linejoin": "round", "role": "img", "aria-label": label})
    return root


def _prefix_ids(root: ElementTree.Element, key: str) -> None:
    prefix = f"f{hashlib.sha256(key.encode() + ElementTree.tostring(root)).hexdigest()[:8]}-"
    for element in root.iter():
        for name, value in list(element.items()):
            if name == "id":
                element.set(name, prefix + value)
            elif name in ("href", "clip-path"):
                element.set(name, value.replace("#", f"#{prefix}"))
