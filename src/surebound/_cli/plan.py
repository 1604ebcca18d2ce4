"""surebound plan"""

import argparse

from surebound._cli.flags import add_time_limit, count
from surebound._cli.inputs import add_study_flags, read_study
from surebound._model.result import Result


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_study_flags(parser)
    parser.add_argument(
        "--method",
        choices=("exact", "pavlov"),
        default="exact",
        help="pavlov: the published test volumes for duplicated elements (default exact)",
    )
    parser.add_argument(
        "--allow-failures",
        type=count,
        default=0,
        metavar="K",
        help="pass even if K of the further tests fail, wherever they fall (default 0)",
    )
    add_time_limit(parser)


def run(flags: argparse.Namespace) -> Result:
    from surebound._planning.plan import plan

    return plan(
        read_study(flags),
        method=flags.method,
        allow_failures=flags.allow_failures,
        time_limit=flags.time_limit,
    )
