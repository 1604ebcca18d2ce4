"""TOML files, with their format version."""

import re
import tomllib
from typing import Any

from surebound._files.text import StrPath, check_size, decode, read_bytes
from surebound._model import checks
from surebound._model.errors import InputError, at_line, located, shown
from surebound._model.origin import Source

FORMAT = 1
MAX_MEGABYTES = 10
MAX_KEY_PARTS = 20

# The parser's time and memory grow with the square of the number of parts in a dotted key.
_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_PART}\.){{{MAX_KEY_PARTS}}}", re.MULTILINE)

# What a line at fault often holds, and how to mend it.
_SLIPS = (
    (r"\xa0", "Type an ordinary space in place of the no-break space."),
    (r"[“”„«»‘’]", 'Use straight quotes: "text".'),
    (r"=\s*[\d.]+\s*%", 'Put a percentage in quotes: "90%".'),
    (r"=\s*\d+,\d", "Write decimals with a point, and no commas inside a number."),
    (r'"[^"]*\\', "Write a path with / between its folders."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true or false in small letters."),
    (r"""^[^="']*([^\x00-\x7f]|\w +\w)""", "Put a name with spaces or other letters in quotes."),
)


def read_toml(path: StrPath) -> tuple[dict[str, Any], Source]:
    """A file's tables, less its `format` key, and its fingerprint."""
    data, source = read_bytes(path, megabytes=MAX_MEGABYTES)
    return parse_toml(data, source.path), source


def parse_toml(data: bytes, name: str) -> dict[str, Any]:
    """The tables in the bytes of the file `name`, less the `format` key."""
    check_size(len(data), name, MAX_MEGABYTES)
    with located(file=name):
        text = re.sub(r"\r+\n?", "\n", decode(data))
        if deep := _DEEP_KEY.search(text):
            line = text.count("\n", 0, deep.end()) + 1
            problem = f"a key has more than {MAX_KEY_PARTS} parts"
            raise InputError(problem, "Put a name with points in quotes.", at_line(line))
        try:
            document = tomllib.loads(text)
        except RecursionError:
            raise InputError("its lists or tables nest too deeply", "Flatten them.") from None
        except ValueError as error:
            raise _syntax_error(str(error), text) from None
        version = checks.count(document.pop("format", FORMAT), "format", least=1)
        if version > FORMAT:
            problem = f"this file is in format {version}, and this release reads up to {FORMAT}"
            raise InputError(problem, "Upgrade Surebound.", "format")
    return document


def _syntax_error(message: str, text: str) -> InputError:
    remedy = "Mend that line. Text needs straight quotes, and decimals a point."
    where = re.search(r" \(at line (\d+), column \d+\)$", message)
    if not where:
        return InputError(f"not valid TOML: {message[:200]}", remedy)
    line = text.split("\n")[int(where[1]) - 1].strip(" \t")[:200]
    remedy = next((advice for slip, advice in _SLIPS if re.search(slip, line)), remedy)
    if re.search("twice|overwrite|Duplicate", message):
        remedy = "Give each key and section once."
    problem = f"{shown(line)} is not valid TOML ({message[: where.start()][:200]})"
    return InputError(problem, remedy, at_line(int(where[1])))
