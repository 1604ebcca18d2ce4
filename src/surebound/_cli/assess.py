"""surebound assess"""

import argparse

from surebound._cli.flags import add_common_cause, add_time_limit
from surebound._cli.inputs import add_study_flags, read_study, study_arguments
from surebound._methods.table import METHODS, STAGES
from surebound._model.errors import InputError, add_requirement
from surebound._model.evidence import NAMED_PRIORS
from surebound._model.progress import Deadline
from surebound._model.result import Result

DEFAULT_METHOD = "default: exact, or sequential where the study declares that"


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_study_flags(parser)
    add_common_cause(parser)
    add = parser.add_argument
    add("--method", choices=METHODS, help=DEFAULT_METHOD)
    add("--compare", action="store_true", help="show every method that applies")
    add(
        "--stage",
        choices=STAGES,
        default="development",
        help="judge by the lower bound (development, the default) or the upper (production)",
    )
    add("--two-sided", action="store_true", help="an interval, with half the risk in each tail")
    add("--importance", action="store_true", help="rank the components by four measures")
    add_prior(parser)
    add(
        "--check",
        nargs="?",
        const="met",
        choices=("met", "proved"),
        metavar="proved",
        help="exit with status 1 if the requirement is not met; with proved, also if it is met "
        "without a proof",
    )
    add_time_limit(parser)


def add_prior(parser: argparse.ArgumentParser) -> None:
    """--prior."""
    purpose = "the posterior method's prior, for components that name none (default uniform)"
    parser.add_argument("--prior", choices=NAMED_PRIORS, help=purpose)


def run(flags: argparse.Namespace) -> Result:
    deadline = Deadline(flags.time_limit)
    study = read_study(flags)
    if flags.check and study.reliability is None:
        remedy = add_requirement("reliability")
        raise InputError("there is no requirement to check", remedy, "--check", study._origin.file)
    from surebound._analyses.assess import assess

    result = assess(study, **study_arguments(assess, flags, deadline))
    if flags.check and result.mtbf_bound is not None:
        problem = "there is no mission time for which to check the requirement"
        remedy = add_requirement("mission_time")
        raise InputError(problem, remedy, "--check", study._origin.file)
    return result
