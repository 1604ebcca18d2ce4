"""A table of the stages of development."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from surebound._files.tables.reader import read_table
from surebound._files.tables.settings import checked_settings
from surebound._files.tables.sheet import MAX_MEGABYTES
from surebound._files.text import StrPath, read_bytes
from surebound._model.errors import shown
from surebound._model.origin import Origin
from surebound._model.stages import Stages


def load_stages(
    path: StrPath,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    pass_words: str | Sequence[str] | None = None,
    fail_words: str | Sequence[str] | None = None,
    decimal: str | None = None,
    times: str | None = None,
) -> Stages:
    """Read a table of pass/fail results by stage, with a row a stage or a row a trial.

    Stages named by numbers or dates are put in that order, and others keep the table's. The
    keyword arguments are those of `load`.
    """
    settings = checked_settings(sheet, columns, pass_words, fail_words, decimal, times)
    results = read_table(*read_bytes(path, megabytes=MAX_MEGABYTES), settings, key="stage")
    names, notes = _in_order(list(results.tallies)), results.notes
    if names != list(results.tallies):
        notes += (f"The stages were put in order, from {names[0]} to {names[-1]}.",)
    return Stages(
        tuple(names),
        tuple(results.tallies[name].trials for name in names),
        tuple(results.tallies[name].failures for name in names),
        Origin((results.source,), notes, results.warnings + _order_warnings(names)),
    )


def _in_order(names: list[str]) -> list[str]:
    if all(re.fullmatch(r"[0-9]{1,18}", name) for name in names):
        return sorted(names, key=int)
    if all(re.fullmatch(r"\d{4}-\d\d(-\d\d.*)?", name) for name in names):
        return sorted(names)
    return names


def _order_warnings(names: list[str]) -> tuple[str, ...]:
    """Names such as "build 9" are not sorted, since "week 1" may follow "week 52"."""
    for earlier, later in pairwise(names):
        first, second = (re.fullmatch(r"(\D+)([0-9]{1,18})", name) for name in (earlier, later))
        if first and second and first[1] == second[1] and int(first[2]) > int(second[2]):
            return (
                f"{shown(earlier)} stands above {shown(later)}, so it was taken to be earlier. "
                f"The floor is wrong unless the rows run from the first stage to the last.",
            )
    return ()
