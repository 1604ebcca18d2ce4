"""Ways to begin: a file in the folder, a dropped one, an example, or nothing."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path, PurePath

from surebound._files import toml
from surebound._files.fault_tree.reader import MAX_MEGABYTES as TREE_MEGABYTES
from surebound._files.folder import Visit, inside, stamp
from surebound._files.output import write_whole
from surebound._files.study import file_kind
from surebound._files.tables.locate import TABLE_SUFFIXES
from surebound._files.tables.sheet import MAX_MEGABYTES as TABLE_MEGABYTES
from surebound._files.text import read_bytes
from surebound._model.errors import InputError
from surebound._workbench.draft import Draft, free_name
from surebound._workbench.editing.document import Document
from surebound._workbench.session import Session

# The endings that may be dropped, and the readers' limit for each.
MEGABYTES = {
    ".toml": toml.MAX_MEGABYTES,
    ".xml": TREE_MEGABYTES,
    **dict.fromkeys((*TABLE_SUFFIXES, ".xlsb", ".xlsm", ".txt"), TABLE_MEGABYTES),
}
_BLANK = {
    "study": "[requirement]\nconfidence = 0.9\n\n[system]\n\n[components]\n",
    "programme": "[requirement]\nreliability = 0.9\nconfidence = 0.9\n\n[test_types]\n",
}
_MOST_FILES, _MOST_FOLDERS = 200, 200


def files_in(root: Path) -> list[str]:
    """What can be opened, in the folder and then in those just below it."""

    def found() -> Iterator[str]:
        for folder, inner, names in islice(os.walk(root), _MOST_FOLDERS):
            place = Path(folder).relative_to(root)
            inner[:] = sorted(name for name in inner if name[0] != "." and len(place.parts) < 2)
            for name in sorted(names, key=lambda name: (not name.endswith(".toml"), name)):
                is_hidden = name.startswith((".", "~$")) or name.endswith(".txt")
                if PurePath(name).suffix.lower() in MEGABYTES and not is_hidden:
                    yield str(place / name)

    return list(islice(found(), _MOST_FILES))


def upload_name(name: str) -> str:
    """A dropped file's name, with no folder in it."""
    name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).strip(". ")
    if PurePath(name).suffix.lower() not in MEGABYTES:
        remedy = "Give a spreadsheet (CSV, XLSX, XLS or ODS), a fault tree (XML) or a study (TOML)."
        raise InputError("this kind of file cannot be read", remedy, file=name)
    return name


def store(root: Path, name: str, data: bytes) -> str:
    """Keep a dropped file in the folder, where the saved study can name it. None is replaced."""
    path = root / name
    is_alike = (seen := stamp(path)) and seen[1] == len(data) and not path.is_symlink()
    if not (is_alike and path.is_file() and path.read_bytes() == data):
        name = free_name(root, name)
        write_whole(inside(root, name), data, inputs=())
    return name


def tree_files(session: Session) -> list[str]:
    """The open study's fault trees. A spreadsheet that it names as one is never edited."""
    found = []
    for name in session.reading.trees if session.reading else ():
        with suppress(InputError):
            if _kind(session, name) == "tree":
                found.append(name)
    return found


def _kind(session: Session, name: str) -> str:
    with Visit(session.root).confined():
        return file_kind(*read_bytes(name, megabytes=TABLE_MEGABYTES))


def open_blank(session: Session, kind: str) -> None:
    session.show(_new(session, f"{kind}.toml", _BLANK[kind]))


def open_file(session: Session, *names: str, attach: bool = False) -> None:
    """Open a study, or begin one on a table and trees. With `attach`, those join the open one."""
    kinds: dict[str, list[str]] = {"study": [], "table": [], "tree": []}
    for name in names:
        if held := next((d for d in session.drafts if d.name == name and d.unsaved), None):
            session.show(held)
            return
        kinds[_kind(session, name)].append(name)
    if kinds["study"]:
        session.show(Draft(session.root, kinds["study"][0]))
        return
    if len(kinds["table"]) > 1:
        raise InputError("a study takes one table", "Put all the rows in one, and drop that.")
    draft, reading = session.draft, session.reading
    if attach and draft and reading and not reading.is_programme:
        tables = [name for name in kinds["table"] if name != reading.table]  # Its settings stay.
        originals = {session.dropped_as.get(name, name) for name in (reading.table, *tables)}
        is_mended = len(originals) == 1
        draft.change(_naming(draft.text, draft.name, tables, kinds["tree"], is_mended=is_mended))
        session.reread()
        return
    name = str(PurePath(names[0]).with_suffix(".toml"))
    session.show(_new(session, name, _naming(_BLANK["study"], name, kinds["table"], kinds["tree"])))


def _new(session: Session, name: str, text: str) -> Draft:
    session.drafts = [draft for draft in session.drafts if draft.past]
    taken = [draft.name for draft in session.drafts]
    return Draft(session.root, free_name(session.root, name, taken), text)


def _naming(
    text: str, study: str, tables: Sequence[str], trees: Sequence[str], *, is_mended: bool = False
) -> str:
    """The study with this table in place of its own, and these trees in place of its structure."""
    document = Document(text)
    for table in tables:
        # A mended copy keeps every answer. Another table keeps just the words for a failure,
        # which may understate, but without which a failure could count as a pass.
        fail = document.get("tests", "fail")
        if not (is_mended and document.table("tests")):
            document.remove(("tests",))
        document.set(("tests", "file"), _relative(table, study))
        document.set(("tests", "fail"), fail)
    if trees:
        gone = [("system", "structure"), ("system", "top"), ("blocks",), ("networks",)]
        document.update([(keys, None) for keys in gone])
        name_trees(document, study, trees)
    return document.text


def name_trees(document: Document, study: str, trees: Sequence[str]) -> None:
    paths = [_relative(name, study) for name in trees]
    document.set(("system", "fault_tree"), paths if len(paths) > 1 else paths[0])


def _relative(name: str, study: str) -> str:
    return PurePath(os.path.relpath(name, PurePath(study).parent)).as_posix()
