"""surebound plan"""

import argparse

from surebound._cli.assess import DEFAULT_METHOD
from surebound._cli.flags import add_common_cause, add_time_limit, count, probability
from surebound._cli.inputs import add_study_flags, read_study, study_arguments
from surebound._methods.table import PLANNING_METHODS
from surebound._model.errors import InputError, shown
from surebound._model.progress import Deadline
from surebound._model.result import Result


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_study_flags(parser)
    add_common_cause(parser)
    parser.add_argument(
        "--method",
        choices=PLANNING_METHODS,
        help="sequential: testing may go on afterwards; pavlov: the published test volumes for "
        f"duplicated elements ({DEFAULT_METHOD})",
    )
    parser.add_argument(
        "--allow-failures",
        type=_allowance,
        action="append",
        default=[],
        metavar="[NAME=]K",
        help="pass even if K of the further tests fail: wherever they fall, or in the named "
        "component; repeat it for more names",
    )
    parser.add_argument(
        "--producer-risk",
        type=probability,
        metavar="B",
        help="allow for the failures of a design as good as expected, so that it fails the plan "
        "with a chance of B at most",
    )
    add_time_limit(parser)


def run(flags: argparse.Namespace) -> Result:
    deadline = Deadline(flags.time_limit)
    study, flags.allow_failures = read_study(flags), _allowed(flags.allow_failures)
    from surebound._planning.plan import plan

    return plan(study, **study_arguments(plan, flags, deadline))


def _allowance(text: str) -> tuple[str | None, int]:
    name, equals, number = text.rpartition("=")
    return name.strip() if equals else None, count(number)


def _allowed(given: list[tuple[str | None, int]]) -> int | dict[str, int]:
    named = {name: number for name, number in given if name is not None}
    if not named:
        return given[-1][1] if given else 0
    if any(name is None for name, _ in given):
        remedy = "Give one number for the whole plan, or NAME=K for each component."
        raise InputError("a number does not go with names", remedy, "--allow-failures")
    if twice := [name for name, number in given if number != named[name or ""]]:
        problem = f"{shown(twice[0])} is given two numbers"
        raise InputError(problem, "Keep one of them.", "--allow-failures")
    return named
