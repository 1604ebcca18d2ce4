"""The study or table that a command is given, with the flags that change how it is read."""

import argparse
from collections.abc import Callable
from typing import Any

from surebound._cli.flags import add_requirement, arguments_of
from surebound._files.tables.settings import READINGS
from surebound._model.errors import InputError, shown
from surebound._model.progress import Deadline
from surebound._model.study import Study, overridden


def add_study_flags(parser: argparse.ArgumentParser) -> None:
    """The file, its structure, its requirement and how to read its table."""
    add = parser.add_argument
    add("file", metavar="STUDY", help="a study file, a table of results or a fault tree")
    # Without a default, argparse would call these required.
    add("more_files", nargs="*", default=[], metavar="TREE", help="further files of a fault tree")
    add("--structure", metavar="EXPRESSION", help='such as "series(a, b)"')
    add("--top", metavar="GATE", help="the top gate, where a fault tree has several")
    add_requirement(parser)
    add_table_flags(parser)


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that settle what a table itself leaves open."""
    add = parser.add_argument_group("reading a table").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    for flag, name, metavar, purpose in (
        ("--column", "columns", "ROLE=HEADING", "what a column holds, such as trials=Shots"),
        ("--pass", "pass_words", "WORD", "an outcome that means a pass"),
        ("--fail", "fail_words", "WORD", "an outcome that means a failure"),
    ):
        add(flag, dest=name, action="append", metavar=metavar, help=f"{purpose}; may be repeated")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, which settles 1,200")
    purpose = "a unit's rows are readings of its clock, times that add up, or running totals"
    add("--times", choices=READINGS, help=purpose)


def table_settings(flags: argparse.Namespace) -> dict[str, Any]:
    """The table flags that were given, as keyword arguments of `load` and `load_stages`."""
    columns: dict[str, str] = {}
    for pair in flags.columns or ():
        role, equals, heading = (part.strip() for part in pair.partition("="))
        if not (role and equals):
            remedy = "Write what it holds, then its heading: --column component=Type."
            raise InputError(f"{shown(pair)} is not ROLE=HEADING", remedy, "--column")
        if columns.setdefault(role, heading) != heading:
            raise InputError(f"{shown(role)} is given twice", "Keep one of them.", "--column")
    same_names = ("sheet", "pass_words", "fail_words", "decimal", "times")
    settings = {name: getattr(flags, name) for name in same_names} | {"columns": columns or None}
    return {name: value for name, value in settings.items() if value is not None}


def read_study(flags: argparse.Namespace) -> Study:
    """The study, with every flag applied."""
    from surebound._files.study import load

    study = load(
        [flags.file, *flags.more_files],
        structure=flags.structure,
        mission_time=flags.mission_time,
        top=flags.top,
        **table_settings(flags),
    )
    return overridden(study, reliability=flags.reliability, confidence=flags.confidence)


def study_arguments(
    function: Callable[..., object], flags: argparse.Namespace, deadline: Deadline
) -> dict[str, Any]:
    """The function's arguments for a study that `read_study` has read.

    The time limit is what the reading has left. With none left, the answer is the quickest.
    """
    applied = dict.fromkeys(("reliability", "confidence", "mission_time"))
    return arguments_of(function, flags) | applied | {"time_limit": max(deadline.remaining, 1e-3)}
