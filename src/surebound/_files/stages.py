"""A table of the stages of development."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from surebound._files.tables.header import check_chosen
from surebound._files.tables.locate import likeliest_header
from surebound._files.tables.reader import Results, read_table
from surebound._files.tables.settings import Settings, checked_settings
from surebound._files.tables.sheet import MAX_MEGABYTES
from surebound._files.text import StrPath, read_bytes
from surebound._files.timed_stages import read_timed, with_times
from surebound._model.errors import InputError, located, shown
from surebound._model.origin import Origin, Source
from surebound._model.stages import Stages, TimedStages


def load_stages(
    path: StrPath,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    pass_words: str | Sequence[str] | None = None,
    fail_words: str | Sequence[str] | None = None,
    decimal: str | None = None,
    times: str | None = None,
) -> Stages | TimedStages:
    """Read a table of results by stage, for `growth`.

    It has a row a stage, with its trials or its time on test; a row a trial; or a row a failure,
    with the total time on test at which it came.

    Stages named by numbers or dates are put in that order, and others keep the table's. The
    keyword arguments are those of `load`.
    """
    settings = checked_settings(sheet, columns, pass_words, fail_words, decimal, times)
    data, source = read_bytes(path, megabytes=MAX_MEGABYTES)
    if settings.columns.get("exposure") and (timed := _timed(data, source, settings)):
        return timed
    try:
        return _of_trials(read_table(data, source, settings, key="stage"))
    except InputError:
        if timed := _timed(data, source, settings):
            return timed
        raise


def _of_trials(results: Results) -> Stages:
    origin = Origin((results.source,), results.notes, results.warnings)
    names, origin = _ordered(list(results.tallies), origin)
    return Stages(
        tuple(names),
        tuple(results.tallies[name].trials for name in names),
        tuple(results.tallies[name].failures for name in names),
        origin,
    )


def _timed(data: bytes, source: Source, settings: Settings) -> TimedStages | None:
    """None where the table is not of time on test."""
    with located(file=source.path):
        found, remarks = likeliest_header(data, source.path, "stage", settings, ())
        if (header := with_times(found, settings)) is None:
            return None
        check_chosen(header, settings)
        stages = read_timed(header, source, settings, remarks)
    names, origin = _ordered(list(stages.names), stages._origin)
    rows = dict(zip(stages.names, zip(stages.exposures, stages.failures, strict=True), strict=True))
    exposures, failures = zip(*(rows[name] for name in names), strict=True)
    return TimedStages(tuple(names), exposures, failures, stages.exact, origin)


def _ordered(given: list[str], origin: Origin) -> tuple[list[str], Origin]:
    names, notes = _in_order(given), origin.notes
    if names != given:
        notes += (f"The stages were put in order, from {names[0]} to {names[-1]}.",)
    return names, replace(origin, notes=notes, warnings=origin.warnings + _order_warnings(names))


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
