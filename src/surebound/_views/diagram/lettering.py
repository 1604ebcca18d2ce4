"""Fits words into boxes. SVG does not wrap text, and the reader's font is not known."""

import re
import unicodedata

from surebound._views.summary import printable

# In ems, for DejaVu Sans, which is as wide as the usual fonts come.
_NARROW, _USUAL, _CAPITAL, _BROAD = 0.37, 0.635, 0.75, 1.0
_BOLD = 1.13


def text_width(text: str, size: float, bold: bool = False) -> float:
    """A generous estimate, in the units of `size`."""
    return sum(map(_ems, text)) * size * (_BOLD if bold else 1)


def lines(text: str, width: float, size: float, *, bold: bool = False, most: int = 3) -> list[str]:
    """The text broken to fit. Of a long one the start and end are kept, where names differ."""

    def fits(line: str) -> bool:
        return text_width(line.rstrip(" "), size, bold) <= width

    text = printable(text if len(text) <= 400 else text[:200] + text[-200:])
    broken = [""]
    for word in re.findall(r"[^ _/-]*[ _/-]?", text):
        for piece in [word] if fits(word) else word:
            if broken[-1] and not fits(broken[-1] + piece):
                broken.append("")
            broken[-1] += piece
    if len(broken) > most:
        end = "".join(broken[most - 1 :])
        while end and not fits(f"…{end}"):
            end = end[1:]
        broken[most - 1 :] = [f"…{end}"]
    return [line.strip(" ") for line in broken if line.strip(" ")]


def _ems(character: str) -> float:
    if unicodedata.combining(character):
        return 0.0
    if character in " fijlrtI.,:;'()-/!|":
        return _NARROW
    if character in "mwMW%@…жмфшщыюЖМФШЩЫЮ" or unicodedata.east_asian_width(character) in "WF":
        return _BROAD
    return _CAPITAL if character.isupper() else _USUAL
