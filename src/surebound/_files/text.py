"""Bytes from disk, and text from bytes."""

import codecs
import hashlib
import io
import re
from itertools import islice
from os import PathLike, fspath
from pathlib import Path

from surebound._files.folder import admit
from surebound._model.errors import InputError, at_line, shown
from surebound._model.notice import Notice
from surebound._model.origin import Source

StrPath = str | PathLike[str]

CODE_PAGES = ("Windows-1251", "Windows-1252")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 1 << 20


def read_bytes(path: StrPath, *, megabytes: int) -> tuple[bytes, Source]:
    """A file's bytes and its fingerprint. A file over the limit is refused."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"{shown(path)} is not a path", "Give the name of a file.")
    name = fspath(path)
    draft = admit(name)
    try:
        with Path(name).open("rb") if draft is None else io.BytesIO(draft) as file:
            data = file.read(megabytes * 1_000_000 + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"cannot be read ({reason})", "Check the path.", file=name) from None
    check_size(len(data), name, megabytes)
    return data, Source(name, hashlib.sha256(data).hexdigest())


def check_size(size: int, name: str, megabytes: int) -> None:
    """Refuse a file over the limit."""
    if size > megabytes * 1_000_000:
        problem = Notice("is over the limit of {limit} MB", kind="too large", limit=megabytes)
        raise InputError(problem, "Check that it is the right file.", file=name)


def decode(data: bytes) -> str:
    """Text in UTF-8 or UTF-16, or in the encoding that its byte-order mark names."""
    encoding = unicode_encoding(data)
    _check(data, encoding)
    return data.decode(encoding).lstrip("\ufeff")


def unicode_encoding(data: bytes) -> str:
    """The form of Unicode that the bytes are in, if they are in one."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # UTF-16 with no mark: each digit, space and line end has a zero byte on the same side.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + 2:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def any_encoding(data: bytes) -> str:
    """The encoding of text that may also be in one of the `CODE_PAGES`."""
    encoding = unicode_encoding(data)
    try:
        _check(data, encoding)
    except InputError:
        lines = list(islice((line for line in io.BytesIO(data) if not line.isascii()), 10_000))
        # A file that is partly UTF-8 would spell one name in two ways.
        if encoding != "utf-8" or any(map(_is_utf8, lines)):
            raise
        encoding = _code_page(b"".join(lines)[:_CHUNK])
        _check(data, encoding)
    return encoding


def _is_utf8(line: bytes) -> bool:
    """Whether most of what is not ASCII in a line is valid UTF-8, which chance seldom makes it."""
    text = line[:10_000].decode("utf-8", "replace")
    return sum(not character.isascii() for character in text) > 2 * text.count("\ufffd")


def _code_page(sample: bytes) -> str:
    """Russian words are made of high bytes alone; an accented letter stands among plain ones."""
    together = len(re.findall(rb"[\xc0-\xff](?=[\xc0-\xff])", sample))
    among = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", sample))
    return CODE_PAGES[0] if together > among else CODE_PAGES[1]


def _check(data: bytes, encoding: str) -> None:
    """Refuse bytes that are not valid, without holding all their text at once."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for start in range(0, len(data), _CHUNK):
        try:
            text = decoder.decode(data[start : start + _CHUNK], start + _CHUNK >= len(data))
        except UnicodeDecodeError as error:
            line += error.object.count(b"\n", 0, error.start)
            remedy = "Save the file with the encoding UTF-8."
            raise InputError("this is not valid text", remedy, at_line(line)) from None
        line += text.count("\n")
