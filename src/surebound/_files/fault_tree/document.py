"""XML as a tree of elements that know their line. No entity is expanded and nothing is fetched."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn
from unicodedata import normalize
from xml.parsers import expat

from surebound._files.text import decode
from surebound._model.errors import InputError, at_line, located, shown
from surebound._model.notice import Notice

MAX_ELEMENTS = 1_000_000

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"\s*<\?xml\s[^>]*?encoding\s*=\s*[\"']([\w.-]{1,40})[\"']")
# In a standalone document an unknown entity is an error. In any other, expat drops it silently.
_STANDALONE = '<?xml version="1.0" standalone="yes"?>'
SMALLER = "Export only the tree that you want to assess."
HOW_TO_LIST = Notice("in one list, or as fault_tree = [...] in a study.", kind="several files")
_REMARKS = ("label", "attributes")


@dataclass(slots=True, eq=False, repr=False)
class Element:
    """One XML element. Labels and <attributes> are left out, as they change no result."""

    tag: str
    attributes: dict[str, str]
    children: list["Element"]
    file: str
    line: int

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, at_line(self.line), self.file)

    def get(self, key: str) -> str:
        """An attribute that must be there."""
        value = self.attributes.get(key, "").strip()
        if not value:
            raise self.error(f"<{self.tag}> has no {key}", f'Add {key}="...".')
        return normalize("NFC", value)

    def arguments(self, least: int, most: int | None) -> list["Element"]:
        """The children, of which there must be so many. None sets no upper limit."""
        count = len(self.children)
        if count < least or (most is not None and count > most):
            span = f"{least} or more" if most is None else f"{least} or {most}"
            problem = f"<{self.tag}> takes {least if least == most else span}, but holds {count}"
            raise self.error(problem, "Correct the number of elements inside it.")
        return self.children

    def count(self, key: str, least: int, most: int | None) -> int:
        """An attribute that is a whole number. None sets no upper limit."""
        text = self.get(key)
        count = int(text) if text.isascii() and text.isdigit() and len(text) < 10 else -1
        if count < least or (most is not None and count > most):
            span = f"{least} or more" if most is None else f"from {least} to {most}"
            problem = f"<{self.tag}> has {key} = {shown(text)}"
            raise self.error(problem, f"Write a whole number, {span}.")
        return count

    def truth(self) -> bool:
        """The value of a Boolean constant."""
        value = self.get("value")
        if value.lower() not in ("true", "false", "1", "0"):
            raise self.error(f"{shown(value)} is not true or false", "Write true or false.")
        return value.lower() in ("true", "1")


class Parser:
    """Reads the files of one model. `check` sees each element as it opens, and may refuse it."""

    def __init__(self, check: Callable[[Element], None]) -> None:
        self._check = check
        self._elements = 0

    def parse(self, data: bytes, file: str) -> Element:
        """The root element of one file."""
        with located(file=file):
            text = _text(data)
        if declaration := _DECLARATION.match(text):
            text = "\n" * declaration.group().count("\n") + text[declaration.end() :]
        self._file = file
        self._open = [Element("", {}, [], file, 0)]
        self._inside_remark = 0
        self._expat = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_declaration
        parser.SkippedEntityHandler = self._refuse_declaration
        try:
            parser.Parse((_STANDALONE + text).encode(errors="replace"), True)
        except expat.ExpatError as error:
            problem = f"this is not well-formed XML ({expat.ErrorString(error.code)})"
            remedy = "Correct it, or export the tree again in the Open-PSA format."
            raise InputError(problem, remedy, at_line(error.lineno), file) from None
        return self._open[0].children[0]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, [], self._file, self._expat.CurrentLineNumber)
        self._elements += 1
        if self._elements > MAX_ELEMENTS:
            raise element.error(f"the model has more than {MAX_ELEMENTS:,} XML elements", SMALLER)
        if len(self._open) == 1 and tag not in ("opsa-mef", "open-psa"):
            problem = f"this is not an Open-PSA model: it starts with {shown(tag)}"
            raise element.error(problem, "Export the tree as Open-PSA XML, inside <opsa-mef>.")
        if self._inside_remark or tag in _REMARKS:
            self._inside_remark += 1
            if tag.startswith("define-"):
                problem = "a definition stands inside a <label> or <attributes>"
                raise element.error(problem, "Move it out.")
            return
        if len(self._open) > 1:
            self._check(element)
        self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, _tag: str) -> None:
        if self._inside_remark:
            self._inside_remark -= 1
        else:
            self._open.pop()

    def _characters(self, text: str) -> None:
        if not self._inside_remark and not text.isspace():
            element = self._open[-1]
            raise element.error(
                f"<{element.tag}> holds the loose text {shown(text.strip())}",
                'Write a number as <float value="0.01"/>, and a remark inside <label>.',
            )

    def _refuse_declaration(self, *_details: object) -> NoReturn:
        raise InputError(
            "XML entities and attribute defaults are not read",
            "Write their text out. List the files of a model " + HOW_TO_LIST,
            at_line(self._expat.CurrentLineNumber),
            self._file,
        )


def _text(data: bytes) -> str:
    """Try Unicode before the declared encoding, which an editor may have left out of date."""
    try:
        return decode(data)
    except InputError:
        if declared := _ENCODING.match(data):
            with suppress(LookupError, ValueError):
                return data.decode(declared.group(1).decode())
        raise
