"""Text in a figure: which fonts can draw it, and how to fit it into a width."""

import unicodedata
from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager

FONT = "DejaVu Sans"  # It comes with Matplotlib, and has Latin, Greek and Cyrillic.
SIZE = 9.5
SMALL = 9.0
_BOLDER = 1.14  # How much wider bold text is, at most.


def clean(text: str) -> str:
    """One line of text, with nothing that XML forbids."""
    kept = (
        " " if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c for c in text
    )
    return " ".join("".join(kept).split())


def families(text: str) -> list[str]:
    """The usual font, and then installed ones for the characters that it lacks."""
    return list(dict.fromkeys([FONT, *filter(None, map(_family, text))]))


def undrawable(text: str) -> str:
    """The characters that no installed font has."""
    return "".join(c for c in dict.fromkeys(text) if _family(c) is None)


def inches(text: str, size: float = SIZE, *, bold: bool = False) -> float:
    """The width of one line."""
    return sum(map(_ems, text)) * size / 72 * (_BOLDER if bold else 1)


def shortened(text: str, width: float, size: float = SIZE, *, bold: bool = False) -> str:
    """One line within a width in inches. The middle is cut: similar names differ at an end."""
    text = clean(text)
    if inches(text, size, bold=bold) <= width:
        return text
    room = width / (_BOLDER if bold else 1) - inches("…", size)
    end = _start(reversed(text), 0.4 * room, size)[::-1]
    return f"{_start(text, room - inches(end, size), size).rstrip()}…{end.lstrip()}"


def wrapped(text: str, width: float, size: float = SIZE, *, lines: int, bold: bool = False) -> str:
    """At most so many lines within a width in inches."""
    rest, done = clean(text), list[str]()
    while len(done) < lines - 1 and inches(rest, size, bold=bold) > width:
        line = _start(rest, width / (_BOLDER if bold else 1), size)
        # A space may fall just beyond the line's end, since it is not drawn.
        cut = max(rest.rfind(" ", 0, len(line) + 1), *(line.rfind(mark) for mark in "_-/")) + 1
        if cut <= len(line) / 3:  # Break within a word, but not just before its last letters.
            cut = len(line)
            if cut > 4 and len(rest[cut:].split(" ")[0]) < 3:
                cut -= 2
        done.append(rest[:cut].rstrip())
        rest = rest[cut:].lstrip()
    return "\n".join([*done, shortened(rest, width, size, bold=bold)])


def _start(characters: Iterable[str], width: float, size: float) -> str:
    kept = []
    for character in characters:
        width -= inches(character, size)
        if width < 0:
            break
        kept.append(character)
    return "".join(kept)


@cache
def _ems(character: str) -> float:
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[FONT])))
    if not font.get_char_index(ord(character)):
        return 1.15  # An ideograph, or the box that stands for one.
    font.set_size(72, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 72


@cache
def _family(character: str) -> str | None:
    if character.isascii():
        return FONT
    return next((name for name in _installed() if ord(character) in _characters(name)), None)


@cache
def _installed() -> list[str]:
    """Upright families, those without serifs first. Last Resort has only boxes."""
    names = {font.name for font in font_manager.fontManager.ttflist if font.style == "normal"}
    usable = (name for name in names if "lastresort" not in name.lower().replace(" ", ""))
    return sorted(usable, key=lambda name: (name != FONT, "Sans" not in name, name))


@cache
def _characters(family: str) -> frozenset[int]:
    fonts = (font for font in font_manager.fontManager.ttflist if font.name == family)
    try:
        return frozenset(font_manager.get_font(next(fonts).fname).get_charmap())
    except (OSError, RuntimeError):  # Matplotlib's list may name a font that is gone or damaged.
        return frozenset()
