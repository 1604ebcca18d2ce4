"""The unsaved text of a study and of its fault trees, with undo and a careful save."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from surebound._files.folder import Stamp, inside, stamp
from surebound._files.output import check_writable, write_whole
from surebound._files.text import decode, read_bytes, unicode_encoding
from surebound._files.toml import MAX_MEGABYTES
from surebound._model.errors import InputError, located

_MOST_UNDO = 200

Texts = Mapping[str, str]
STUDY = ""  # Its key among the texts, whatever the file is called.


@dataclass
class _OnDisk:
    """A file as it was read or last saved. Its encoding and line ends are kept."""

    data: bytes
    text: str
    stamp: Stamp

    @classmethod
    def read(cls, root: Path, name: str) -> "_OnDisk":
        path = inside(root, name)
        seen = stamp(path)
        if not path.is_file():
            raise InputError("there is no such file", "Check the name.", file=name)
        data, _ = read_bytes(path, megabytes=MAX_MEGABYTES)
        with located(file=name):
            return cls(data, re.sub(r"\r+\n?", "\n", decode(data)), seen)

    def encoded(self, text: str) -> bytes:
        if text == self.text:
            return self.data
        ending = "\r\n" if "\r\n" in decode(self.data) else "\n"
        return text.replace("\n", ending).encode(unicode_encoding(self.data), "replace")


class Draft:
    """With `text`, a new study that has no file yet.

    Attributes:
        texts: The study's under `STUDY`, and each edited fault tree's under its name.
    """

    def __init__(self, root: Path, name: str, text: str | None = None) -> None:
        self._root = root
        self.name = name
        self._disk = {} if text is not None else {STUDY: _OnDisk.read(root, name)}
        self.texts: Texts = {STUDY: self._disk[STUDY].text if text is None else text}
        self.past: list[Texts] = []
        self.future: list[Texts] = []

    @property
    def text(self) -> str:
        return self.texts[STUDY]

    @property
    def is_new(self) -> bool:
        return STUDY not in self._disk

    @property
    def unsaved(self) -> list[str]:
        """The keys of the texts that differ from their files, the study last."""
        known = {key: file.text for key, file in self._disk.items()}
        return [key for key in sorted(self.texts)[::-1] if self.texts[key] != known.get(key)]

    def path(self, key: str = STUDY) -> Path:
        return inside(self._root, key or self.name)

    def data(self, key: str = STUDY) -> bytes:
        """The bytes that a save would write."""
        text = self.texts[key]
        return self._disk[key].encoded(text) if key in self._disk else text.encode(errors="replace")

    def text_of(self, key: str) -> str:
        """A fault tree's text, edited or not."""
        if key not in self.texts:
            self._disk[key] = _OnDisk.read(self._root, key)
            return self._disk[key].text
        return self.texts[key]

    def change(self, text: str, key: str = STUDY) -> None:
        if text != (before := self.text_of(key)):
            self.past = [{key: before, **texts} for texts in (*self.past[-_MOST_UNDO:], self.texts)]
            self.texts, self.future = {**self.texts, key: text}, []

    def undo(self) -> None:
        self._step(self.past, self.future)

    def redo(self) -> None:
        self._step(self.future, self.past)

    def _step(self, source: list[Texts], other: list[Texts]) -> None:
        if source:
            other.append(self.texts)
            self.texts = source.pop()

    def changed_on_disk(self, *, surely: bool = False) -> list[str]:
        """The files that another program has written. `surely` does not trust their dates."""
        changed = []
        for key in self.texts:
            known, name = self._disk.get(key), key or self.name
            if (now := stamp(self._root / name)) is None:
                if not key:
                    self._disk.pop(key, None)  # With its file gone, it is a new study again.
            elif known and (surely or now != known.stamp) and self._holds(name, known.data):
                known.stamp = now
            elif not known or surely or now != known.stamp:
                changed.append(name)
                if known:
                    known.stamp = None  # From now on it differs, whatever its date.
        return changed

    def _holds(self, name: str, data: bytes) -> bool:
        try:
            return _OnDisk.read(self._root, name).data == data
        except InputError:
            return False

    def reload(self) -> None:
        """Take the files as they are on disk. Undo brings the edits back."""
        disk = {key: _OnDisk.read(self._root, key or self.name) for key in self.texts}
        self.past, self.future = [*self.past, self.texts], []
        self._disk, self.texts = disk, {key: file.text for key, file in disk.items()}

    def rename(self, name: str) -> None:
        """Save under another name from now on. The earlier file stays as it is."""
        if not name or name.startswith(".") or re.search(r'[\x00-\x1f<>:"/\\|?*]', name):
            raise InputError("this cannot be a file's name", "Use letters, digits and hyphens.")
        name = str(Path(self.name).with_name(f"{name.removesuffix('.toml')}.toml"))
        if name != self.name and stamp(inside(self._root, name)):
            raise InputError("a file of this name is there already", "Choose another.", file=name)
        if name != self.name:
            self.name = name
            self._disk.pop(STUDY, None)

    def save(self, *, spare: Collection[str], overwrite: bool = False) -> None:
        """Write each text that has changed, but never over a file in `spare`."""
        changed = self.changed_on_disk(surely=True)
        if changed and not overwrite:
            problem = "another program has changed this file, so nothing was saved"
            raise InputError(problem, "Choose which version to keep.", file=changed[0])
        keys = [key for key in self.texts if (key or self.name) in changed]
        keys = list(dict.fromkeys([*self.unsaved, *keys]))
        for key in keys:
            check_writable(self.path(key), inputs=spare)
        for key in keys:
            write_whole(self.path(key), data := self.data(key), inputs=spare)
            self._disk[key] = _OnDisk(data, self.texts[key], stamp(self.path(key)))


def free_name(root: Path, name: str, taken: Collection[str] = ()) -> str:
    """The name, or the first such as results-2.csv that no file has."""
    path, number = Path(name), 1
    while name in taken or (root / name).is_symlink() or stamp(root / name):
        number += 1
        name = str(path.with_stem(f"{path.stem}-{number}"))
    return name
