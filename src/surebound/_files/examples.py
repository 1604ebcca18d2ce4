"""The examples that ship inside the package."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from surebound._files.text import StrPath
from surebound._model import checks
from surebound._model.errors import InputError
from surebound._model.result import Result

FIRST = "upper-stage"

# An example's files in this order: the first is the one that a command is given.
_SUFFIXES = (".toml", ".xml", ".csv")
# By the first word of the example's name. Any other is for `assess`.
_COMMANDS = {"duplicated": "life", "growth": "growth", "programme": "programme"}
# A study says what it is in its opening comment. The one example that is a bare table has none.
_TABLE = "Results from successive stages of development."


@dataclass(frozen=True, kw_only=True, repr=False)
class Examples(Result):
    """The bundled examples, or the one that was asked for.

    Attributes:
        examples: What each is, by name.
        files: The files of the chosen example, as they now stand on disk.
        command: What to run next.
    """

    examples: Mapping[str, str]
    files: tuple[str, ...]
    command: str


def example(name: str | None = None, *, folder: StrPath = ".") -> Examples:
    """List the bundled examples, or write the files of the one named into `folder`.

    A file that is already there with other contents is never overwritten.

    Example:
        >>> "upper-stage" in example().examples
        True
    """
    bundled = _bundled()
    if name is None:
        described = {key: _description(files) for key, files in bundled.items()}
        return Examples(examples=described, files=(), command=f"surebound example {FIRST}")
    stems = {file: stem for stem, files in bundled.items() for file in files}
    name = checks.choice(stems.get(checks.text(name, "name"), name), "", bundled)
    files = {Path(folder, file): data for file, data in bundled[name].items()}
    _write(files)
    command, main = _COMMANDS.get(name.split("-")[0], "assess"), str(next(iter(files)))
    return Examples(
        examples={name: _description(bundled[name])},
        files=tuple(map(str, files)),
        command=f"surebound {command} " + (f'"{main}"' if " " in main else main),
    )


def _bundled() -> dict[str, dict[str, bytes]]:
    """The contents of each example's files."""
    entries = {Path(e.name): e for e in (resources.files("surebound") / "_examples").iterdir()}
    paths = [path for path in entries if path.suffix in _SUFFIXES]
    paths.sort(key=lambda path: (path.stem != FIRST, path.stem, _SUFFIXES.index(path.suffix)))
    bundled: dict[str, dict[str, bytes]] = {}
    for path in paths:
        bundled.setdefault(path.stem, {})[path.name] = entries[path].read_bytes()
    return bundled


def _description(files: Mapping[str, bytes]) -> str:
    first_line = next(iter(files.values())).splitlines()[0].decode()
    return first_line.removeprefix("#").strip() if first_line.startswith("#") else _TABLE


def _write(files: Mapping[Path, bytes]) -> None:
    """Write the files that are missing, and none at all if another is in the way."""
    try:
        for path, data in files.items():
            if path.exists() and not _holds(path, data):
                problem = "a different file of this name is already there"
                raise InputError(problem, "Rename it, or use another folder.", file=str(path))
        for path, data in files.items():
            if not path.exists():
                with path.open("xb") as file:
                    file.write(data)
    except OSError as error:
        problem = f"cannot be written ({error.strerror})"
        raise InputError(problem, "Use a folder that you can write to.", file=str(path)) from None


def _holds(path: Path, data: bytes) -> bool:
    """Whether the file has these contents, whatever its line endings."""
    if not path.is_file() or path.stat().st_size > 2 * len(data):
        return False
    return path.read_bytes().splitlines() == data.splitlines()
