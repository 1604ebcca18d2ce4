"""XLSX, XLS and ODS workbooks.

A small or damaged workbook can make the library that reads it take gigabytes, or abort. So it
runs in a process of its own (see unpack.py), and whatever becomes of that is an ordinary error.
Only where there is no interpreter to start, as in a frozen application, does it run in this one.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath
from typing import Any

from surebound._files.folder import remembered
from surebound._files.tables.sheet import Row, Sheet
from surebound._files.tables.unpack import ANSWER_MARK, unpack
from surebound._model.errors import InputError

MAX_SECONDS = 120

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(data: bytes) -> bool:
    """By its first bytes, since many a file named .xls is really text."""
    return data.startswith(_SIGNATURES)


def workbook_sheets(data: bytes, wanted: str | None) -> tuple[list[Sheet], list[str]]:
    """The wanted sheet, or else all visible ones; and the names of all sheets."""
    if _has_interpreter():
        answer = remembered("workbook", (data, wanted), lambda: _unpack_apart(data, wanted))
    else:
        answer = unpack(data, wanted)
    if isinstance(answer, InputError):
        raise answer
    sheets, names = answer
    return [Sheet(partial(_rows, rows), name, merges=m) for name, rows, m in sheets], names


def _has_interpreter() -> bool:
    """In an application that is frozen or embeds Python, `sys.executable` is the application."""
    is_frozen = getattr(sys, "frozen", False) or "__compiled__" in globals()
    name = PurePath(sys.executable or "").name.lower()
    return not is_frozen and ("python" in name or name.startswith("pypy"))


def _unpack_apart(data: bytes, wanted: str | None) -> Any:
    remedy = "Save the sheet with the results as CSV, or as a new workbook."
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", "surebound._files.tables.unpack"],
            input=pickle.dumps((data, wanted)),
            capture_output=True,
            timeout=MAX_SECONDS,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"the workbook takes over {MAX_SECONDS} s to read", remedy) from None
    except OSError as error:
        raise InputError(f"the workbook reader cannot start ({error})", remedy) from None
    answer = child.stdout.partition(ANSWER_MARK)[2]
    if child.returncode or not answer:
        raise InputError("the workbook is damaged, or needs too much memory", remedy)
    return pickle.loads(answer)


def _rows(batches: list[bytes]) -> Iterator[Row]:
    for batch in batches:
        yield from pickle.loads(batch)
