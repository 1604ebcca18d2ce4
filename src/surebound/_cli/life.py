"""surebound life"""

import argparse

from surebound._cli.assess import DEFAULT_METHOD
from surebound._cli.flags import add_common_cause, add_time_limit
from surebound._cli.inputs import add_study_flags, read_study, study_arguments
from surebound._methods.table import PLANNING_METHODS
from surebound._model.progress import Deadline
from surebound._model.result import Result


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_study_flags(parser)
    add_common_cause(parser)
    parser.add_argument("--method", choices=PLANNING_METHODS, help=DEFAULT_METHOD)
    add_time_limit(parser)


def run(flags: argparse.Namespace) -> Result:
    deadline = Deadline(flags.time_limit)
    study = read_study(flags)
    from surebound._analyses.life import life

    return life(study, **study_arguments(life, flags, deadline))
