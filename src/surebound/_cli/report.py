"""surebound report"""

import argparse
import os

from surebound._cli.assess import add_prior
from surebound._cli.flags import add_common_cause, add_time_limit, arguments_of
from surebound._cli.inputs import add_study_flags, read_study, study_arguments, table_settings
from surebound._model.errors import InputError
from surebound._model.programme import OBJECTIVES, RULES, Programme
from surebound._model.progress import Deadline
from surebound._model.result import Result


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_study_flags(parser)
    add_common_cause(parser)
    file = next(action for action in parser._actions if action.dest == "file")
    file.metavar, file.help = "FILE", "a study, a table of results, a fault tree or a programme"
    add = parser.add_argument
    add(
        "-o",
        "--output",
        default="report.html",
        metavar="FILE",
        help="the page to write (default %(default)s)",
    )
    add_prior(parser)
    add("--rule", choices=RULES, help=f"a programme's rule (default {RULES[0]})")
    add("--minimise", choices=OBJECTIVES, help=f"a programme's aim (default {OBJECTIVES[0]})")
    add_time_limit(parser)


def run(flags: argparse.Namespace) -> Result:
    from surebound._report.report import report

    deadline = Deadline(flags.time_limit)
    if programme := _read_programme(flags):
        return report(programme, flags.output, **arguments_of(report, flags))
    return report(read_study(flags), flags.output, **study_arguments(report, flags, deadline))


def _read_programme(flags: argparse.Namespace) -> Programme | None:
    """The file's programme, or None if it holds anything else."""
    from surebound._files.programme import load_programme
    from surebound._files.toml import read_toml

    if flags.more_files or not os.path.isfile(flags.file):  # A pipe can be read only once.
        return None
    try:
        if "test_types" not in read_toml(flags.file)[0]:
            return None
    except InputError:  # Not TOML. If it was meant to be, reading it as a study says what is wrong.
        return None
    if flags.structure is not None or flags.top is not None or table_settings(flags):
        remedy = "Leave out --structure, --top and the flags for reading a table."
        raise InputError("this is a programme, not a study", remedy, file=flags.file)
    return load_programme(flags.file)
