"""TOML files, with their format version."""

import tomllib
from typing import Any

from surebound._files.text import StrPath, decode, read_bytes
from surebound._model import checks
from surebound._model.errors import InputError, located
from surebound._model.origin import Source

FORMAT = 1
MAX_MEGABYTES = 10


def read_toml(path: StrPath) -> tuple[dict[str, Any], Source]:
    """A file's tables, less its `format` key, and its fingerprint."""
    data, source = read_bytes(path, megabytes=MAX_MEGABYTES)
    with located(file=source.path):
        text = decode(data)
        try:
            document = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            remedy = "Mend that line. Text needs straight quotes, and decimals a point."
            raise InputError(f"not valid TOML: {error}", remedy) from None
        version = checks.count(document.pop("format", FORMAT), "format", least=1)
        if version > FORMAT:
            problem = f"this file is in format {version}, and this release reads up to {FORMAT}"
            raise InputError(problem, "Upgrade Surebound.", "format")
    return document, source
