"""Bytes from disk, and text from bytes."""

import codecs
import hashlib
from os import PathLike, fspath
from pathlib import Path

from surebound._model.errors import InputError
from surebound._model.origin import Source

StrPath = str | PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: StrPath, *, megabytes: int) -> tuple[bytes, Source]:
    """A file's bytes and its fingerprint. A file over the limit is refused."""
    name = fspath(path)
    limit = megabytes * 1_000_000
    try:
        with Path(name).open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"cannot be read ({reason})", "Check the path.", file=name) from None
    if len(data) > limit:
        raise InputError(f"is over {megabytes} MB", "Check that it is the right file.", file=name)
    return data, Source(name, hashlib.sha256(data).hexdigest())


def decode(data: bytes) -> str:
    """Text in UTF-8, or in the encoding that its byte-order mark names."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError("this is not valid text", "Save it as UTF-8.", f"line {line}") from None
