"""Writing a file: whole or not at all, and never over an input."""

import hashlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from surebound._model.errors import InputError, shown
from surebound._model.origin import Source

FIGURE_KINDS = ("png", "svg", "pdf")
TABLE_KINDS = ("csv", "xlsx")

_ANOTHER_NAME = "Choose another name."


def write_whole(path: str | os.PathLike[str], data: bytes, *, inputs: Iterable[str]) -> None:
    """Put `data` at `path` in one step, so that a failure leaves any earlier file as it was.

    A symbolic link is followed, and a file that is replaced keeps its permissions.
    """
    with _reported(path):
        target = _target(path, inputs)
        with _draft(target) as draft:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def check_writable(path: str | os.PathLike[str], *, inputs: Iterable[str]) -> None:
    """Raise now what `write_whole` would raise after the work. Nothing is left on disk."""
    with _reported(path), _draft(_target(path, inputs)):
        pass


def kind_of(path: str | os.PathLike[str], kinds: Sequence[str]) -> str:
    """Which of these kinds of file, such as "csv", the path's ending asks for."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{shown(path)} is not a path", "Give the name of a file.")
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in kinds:
        endings = f"{', '.join(f'.{k}' for k in kinds[:-1])} or .{kinds[-1]}"
        problem = "the name does not end in a kind of file that can be written here"
        raise InputError(problem, f"End it in {endings}.", file=os.fspath(path))
    return kind


def input_paths(sources: Sequence[Source], path: str | os.PathLike[str]) -> list[str]:
    """Where the sources are, for writing to `path`.

    A source's path may be relative to a working folder that has since been left. So `path` itself
    counts as one, if it has a source's name and contents.
    """
    paths = [source.path for source in sources]
    with suppress(OSError, ValueError):
        target = _resolved(path)
        digests = {s.sha256 for s in sources if Path(s.path).name in (target.name, Path(path).name)}
        if digests and target.is_file():
            with target.open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() in digests:
                    paths.append(str(target))
    return paths


def _resolved(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))


def _target(path: str | os.PathLike[str], inputs: Iterable[str]) -> Path:
    """The file that the path leads to, if it may be written."""
    name = os.fspath(path)
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not the name of a file", _ANOTHER_NAME)
    target = _resolved(name)
    if target.is_dir() or name.endswith(("/", os.sep)):
        raise InputError("this is a folder", "Add the name of a file.", file=name)
    if not target.parent.is_dir():
        raise InputError("its folder does not exist", "Create the folder first.", file=name)
    try:
        target.lstat()
    except FileNotFoundError:
        return target
    if any(_same_file(target, source) for source in inputs):
        raise InputError("this is an input, which is never overwritten", _ANOTHER_NAME, file=name)
    if not target.is_file():
        raise InputError("this is not an ordinary file", _ANOTHER_NAME, file=name)
    # A read-only or locked file could still be replaced, so open it to find out whether it is.
    target.open("r+b").close()
    return target


def _same_file(target: Path, source: str) -> bool:
    try:
        return target.samefile(source)
    except (OSError, ValueError):
        return False


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    """A new, empty file beside the target, since a move is atomic only within one disk."""
    draft = target.with_name(f".surebound-{secrets.token_hex(6)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _reported(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"cannot be written ({error.strerror or error})"
        remedy = "Close it if another program has it open, or choose another name or folder."
        raise InputError(problem, remedy, file=os.fspath(path)) from None
