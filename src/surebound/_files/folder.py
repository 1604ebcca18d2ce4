"""Keeps the readers within one folder, and lets unsaved text stand in for its files."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from surebound._model.errors import InputError

T = TypeVar("T")
Stamp = tuple[int, int, int] | None

_current: ContextVar["Visit | None"] = ContextVar("visit", default=None)


def stamp(path: Path) -> Stamp:
    """What differs once a file has been written or replaced. None where there is no file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def inside(root: Path, path: str | os.PathLike[str]) -> Path:
    """The file that a path leads to through any links, which must lie under `root`."""
    name = os.fspath(path)
    # The words are judged first: on Windows, merely resolving a path can reach another machine.
    if "\0" not in name and Path(os.path.abspath(root / name)).anchor == root.anchor:
        target = Path(os.path.realpath(root / name))
        if target.is_relative_to(root):
            return target
    remedy = "Copy it into that folder, or start the workbench on a folder that holds both."
    raise InputError("this is outside the workbench's folder", remedy, file=name)


@dataclass
class Visit:
    """One reading of a study and all that it names.

    Attributes:
        root: The folder, with no links in its path. It is also the working folder.
        drafts: Bytes to read in place of those on disk.
        memory: The last result of each slow step, which may be kept from visit to visit.
        stamps: Each file that was looked for, as it was just before.
        used: The result of each slow step that this visit took.
    """

    root: Path
    drafts: Mapping[Path, bytes] = field(default_factory=dict)
    memory: dict[str, tuple[object, Any]] = field(default_factory=dict)
    stamps: dict[Path, Stamp] = field(default_factory=dict)
    used: dict[str, Any] = field(default_factory=dict)

    @contextmanager
    def confined(self) -> Iterator[None]:
        """Inside this, every reader refuses a file that is not in the folder."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


def admit(path: str | os.PathLike[str]) -> bytes | None:
    """Refuse a file that may not be read now. Returns its draft, if it has one."""
    if (visit := _current.get()) is None:
        return None
    target = inside(visit.root, path)
    found = visit.stamps.setdefault(target, stamp(target))
    if found and not target.is_file():  # A pipe would never end.
        raise InputError("this is not an ordinary file", "Name a file.", file=os.fspath(path))
    return visit.drafts.get(target)


def remembered(step: str, inputs: object, work: Callable[[], T]) -> T:
    """The result of `work`. A visit reuses the last one while the inputs are the same."""
    if (visit := _current.get()) is None:
        return work()
    if step not in visit.memory or visit.memory[step][0] != inputs:
        visit.memory[step] = inputs, work()
    result: T = visit.memory[step][1]
    visit.used[step] = result
    return result
