"""A TOML text that is changed one value at a time, and keeps its comments and order."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Comment, InlineTable, Item, Table, Trivia

from surebound._model.errors import InputError, shown

Keys = Sequence[str | int]

_NAMED_SECTIONS = ("networks", "test_types")
_KEY = re.compile(
    r"""(?:^|(?<=[.\[{,]))[ \t]*([\w-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')(?=\s*[.=\]])""", re.M
)
_HEADER = re.compile(r"^[ \t]*\[.*\n?", re.M)


def lookup(data: Any, keys: Keys) -> Any:
    """The value under these keys, or None."""
    for key in keys:
        if isinstance(data, list) and isinstance(key, int) and 0 <= key < len(data):
            data = data[key]
        elif isinstance(data, Mapping):
            data = data.get(key)
        else:
            return None
    return data


def literal(value: object) -> str:
    """A value as TOML writes it on one line. One that tomlkit has read keeps its spelling."""
    if isinstance(value, Item):
        return value.as_string()
    if isinstance(value, Mapping):
        pairs = (f"{tomlkit.key(key).as_string()} = {literal(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return str(tomlkit.item(value).as_string())


class Document:
    """Every change is read back, and refused unless it changed just what was meant."""

    def __init__(self, text: str) -> None:
        self.text = text
        if (data := _parsed(text)) is None:
            raise InputError("the file is not valid TOML", "Mend it in the Text view first.")
        self.data = data

    def get(self, *keys: str | int) -> Any:
        return lookup(self.data, keys)

    def table(self, *keys: str | int) -> dict[str, Any]:
        """The table under these keys, or an empty one."""
        found = self.get(*keys)
        return found if isinstance(found, dict) else {}

    def indexes(self, *keys: str | int) -> range:
        """Those of the list under these keys, if it is one."""
        found = self.get(*keys)
        return range(len(found) if isinstance(found, list) else 0)

    def set(self, keys: Keys, value: object) -> None:
        """None removes the key."""
        self.update([(keys, value)])

    def update(self, changes: Sequence[tuple[Keys, object]], *, remarks: bool = True) -> None:
        """Set several values at the cost of one. With `remarks`, a cleared one's comment stays."""
        expected, is_changed = deepcopy(self.data), False
        try:
            document = tomlkit.parse(self.text)
            for keys, value in changes:
                if repr(lookup(expected, keys)) != repr(value):
                    _put(expected, keys, value)
                    _write(document, keys, value, remarks)
                    is_changed = True
            text = document.as_string() if is_changed else self.text
        except (TOMLKitError, TypeError, ValueError, LookupError, AttributeError):
            raise _unusual() from None
        self._become(text, expected)

    def append(self, key: str, entry: Mapping[str, object]) -> None:
        """Add a [[key]] entry at the end."""
        entries = self.get(key)
        if entries is not None and not re.search(rf"^\s*\[\[\s*{key}\s*\]\]", self.text, re.M):
            self.set([key], [*entries, entry] if isinstance(entries, list) else [entry])
            return
        text = f"{self.text.rstrip()}\n\n{tomlkit.dumps({key: [entry]})}"
        self._become(text, {**self.data, key: [*(entries or ()), entry]})

    def remove(self, keys: Keys) -> None:
        """Remove a table, but keep the comments above the next one, which tomlkit would drop."""
        if self.get(*keys) is None:
            return
        expected = deepcopy(self.data)
        _put(expected, keys, None)
        emptied = Document(self.text)
        with suppress(InputError):  # One of dotted keys has no heading, and cannot be left empty.
            emptied.update([((*keys, key), None) for key in self.table(*keys)], remarks=False)
        names = [key for key in keys if isinstance(key, str)]
        for header in _HEADER.finditer(emptied.text):
            if lookup(_parsed(header[0]), names) is None:
                continue
            before, after = emptied.text[: header.start()], emptied.text[header.end() :]
            text = before + (after.lstrip("\n") if before.endswith("\n\n") else after)
            if _same(_parsed(text), expected):
                self._become(text, expected)
                return
        self.update([(keys, None)], remarks=False)

    def rename(self, section: str, old: str, new: str) -> None:
        """Respell a key wherever it stands. tomlkit could only move it to the end."""
        if new in self.table(section):
            raise InputError(f"{shown(new)} is taken", "Choose another name.")
        if old not in self.table(section):
            return
        spelt, text = tomlkit.key(new).as_string(), self.text
        for match in reversed(list(_KEY.finditer(self.text))):
            if old in (_parsed(f"{match[1]} = 0") or ()):
                start, end = match.span(1)
                respelt = _parsed(self.text[:start] + spelt + self.text[end:])
                if lookup(respelt, (section, new)) is not None:
                    text = text[:start] + spelt + text[end:]
        renamed = {new if name == old else name: keys for name, keys in self.table(section).items()}
        self._become(text, {**self.data, section: renamed})

    def _become(self, text: str, expected: dict[str, Any]) -> None:
        data = _parsed(text)
        if data is None or not _same(data, expected):
            raise _unusual()
        self.text, self.data = text, data


def _parsed(text: str) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        # A nan would differ from itself.
        return tomllib.loads(text, parse_float=lambda word: word if "nan" in word else float(word))
    return None


def _same(one: Mapping[str, Any] | None, other: Mapping[str, Any]) -> bool:
    """Whether two documents hold the same data, apart from empty sections."""

    def filled(data: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in data.items() if value not in ({}, [])}

    return one is not None and filled(one) == filled(other)


def _unusual() -> InputError:
    return InputError("the file's layout does not allow this change", "Make it in the Text view.")


def _put(data: Any, keys: Keys, value: object) -> None:
    for key in keys[:-1]:
        data = data[key] if isinstance(key, int) else data.setdefault(key, {})
    if value is None:
        del data[keys[-1]]
    else:
        data[keys[-1]] = deepcopy(value)


def _write(holder: Any, keys: Keys, value: object, remarks: bool, path: Keys = ()) -> None:
    key, *deeper = keys
    is_there = isinstance(key, int) or key in holder
    if not is_there and (deeper or value == {}) and _is_section(holder, (*path, key)):
        holder[key] = tomlkit.table(not path and key in _NAMED_SECTIONS)
        if not deeper:
            return
    elif deeper and (not is_there or isinstance(holder[key], InlineTable)):
        # tomlkit would add a key to a one-line table with no space after the comma.
        value, deeper = _changed(holder[key] if is_there else {}, deeper, value), []
    if deeper:
        _write(holder[key], deeper, value, remarks, (*path, key))
    elif value is None:
        _clear(holder, key, remarks)
    else:
        is_long = isinstance(value, str) and "\n" in value
        with _above_closing_comments(holder):
            holder[key] = (
                tomlkit.string(str(value), multiline=True)
                if is_long
                else tomlkit.value(literal(value))
            )


def _clear(holder: Any, key: str | int, remarks: bool) -> None:
    body = holder.value.body if isinstance(holder, Table) and remarks else []
    lines = [(at, item.trivia) for at, (name, item) in enumerate(body) if name and name.key == key]
    del holder[key]
    for at, trivia in lines:
        if trivia.comment:
            body[at] = None, Comment(Trivia(trivia.indent, "", trivia.comment, trivia.trail))


@contextmanager
def _above_closing_comments(holder: Any) -> Iterator[None]:
    """Comments that end a section are as a rule about the next, so a new key goes above them."""
    body = holder.value.body if isinstance(holder, Table) else []
    end = max((at + 1 for at, (name, _) in enumerate(body) if name), default=len(body))
    closing, body[end:] = body[end:], []
    yield
    body += closing


def _changed(table: Any, keys: Keys, value: object) -> object:
    if not keys:
        return value
    items: Any = list(table) if isinstance(table, list) else dict(table)
    inner = items[keys[0]] if isinstance(keys[0], int) else items.get(keys[0], {})
    items[keys[0]] = _changed(inner, keys[1:], value)
    if items[keys[0]] is None:
        del items[keys[0]]
    return items


def _is_section(holder: Any, keys: Keys) -> bool:
    """Whether a new table gets a [heading] or one line. It follows its neighbours."""
    if len(keys) != 2:
        return len(keys) == 1
    styles = {type(other) for other in holder.values()}
    return Table in styles or (keys[0] in _NAMED_SECTIONS and InlineTable not in styles)
