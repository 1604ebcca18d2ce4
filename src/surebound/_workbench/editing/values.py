"""From what is typed or pasted in a cell to a TOML value, and back.

Whatever is no clear number stays text, so that nothing is lost and the reader says what is wrong.
"""

import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress

from surebound._files.tables.numbers import readings_of
from surebound._workbench.editing.document import literal

_WORDS = ("title", "test_type", "top", "method", "rule", "minimise")
_NUMBER_LISTS = ("times", "failure_times")
_SWITCHES = ("sequential", "fixed", "directed")
_WHOLE = ("trials", "failures", "units", "tests", "max_trials", "min_tests", "max_tests")
_EXACT_INTEGERS = 2**53


def text_of(value: object) -> str:
    """A value as its cell shows it."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ", ".join(value)
    return "" if value is None else value if isinstance(value, str) else literal(value)


def value_of(text: str, key: str, marks: Iterable[str] | None = None) -> object:
    """None for a blank. `marks` are the decimal marks that a pasted block may be using."""
    text = text.strip()
    if not text or key in _WORDS:
        return text or None
    if key in _SWITCHES:
        return text == "true" or None
    if text[0] in "[{":
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {text}")["value"]
    if key == "verify_with":
        return [name.strip() for name in text.split(",") if name.strip()]
    if key in _NUMBER_LISTS:
        return [_number(item, key, marks) for item in re.split(r"\s*;\s*|,\s+", text) if item]
    if key == "shape" and len(ends := re.split(r"\s+to\s+|\s*[;–]\s*|(?<=\d)-", text)) == 2:
        return [_number(end, key, marks) for end in ends]
    if text.endswith("%"):
        return text.replace(",", ".")
    return _number(text, key, marks)


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that fit every number in a pasted block. One such as 2,5 settles it."""
    settled = {next(iter(found)) for text in texts if len(found := readings_of(text)) == 1}
    return settled if len(settled) == 1 else {"point", "comma"}


def _number(text: str, key: str, marks: Iterable[str] | None) -> object:
    readings = readings_of(text)
    if marks is None:  # The page writes decimals with a point, so one that is typed is decimal.
        marks = ["point"] if "." in text and "point" in readings else readings
    values = {readings[mark] for mark in marks if mark in readings}
    if key in _WHOLE and len(values) > 1:
        values = {value for value in values if value.is_integer()}
    if len(values) != 1:
        return text
    value = values.pop()
    return int(value) if value.is_integer() and abs(value) < _EXACT_INTEGERS else value
