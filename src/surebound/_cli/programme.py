"""surebound programme"""

import argparse

from surebound._cli.flags import add_requirement, add_time_limit, arguments_of, count, positive
from surebound._model.errors import shown
from surebound._model.programme import DEFAULT_SENSITIVITY_TIME, OBJECTIVES, RULES
from surebound._model.result import Result


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a programme file: try surebound example programme")
    add(
        "--rule",
        choices=RULES,
        default=RULES[0],
        help="detection holds the consumer's risk to 1 - confidence (default %(default)s)",
    )
    add(
        "--minimise",
        choices=OBJECTIVES,
        default=OBJECTIVES[0],
        help="duration finds the shortest plan that keeps to the budget (default %(default)s)",
    )
    add(
        "--evaluate",
        type=_runs,
        metavar="TYPE=N,...",
        help="score these further runs against the optimum; a type left out has none",
    )
    add_requirement(parser, mission_time=False)
    add("--check", action="store_true", help="exit with 1 if the plan falls short or over budget")
    add_time_limit(parser)
    add(
        "--sensitivity-time",
        type=_seconds,
        default=DEFAULT_SENSITIVITY_TIME,
        metavar="SECONDS",
        help="how much of that time may go on the sensitivity; 0 skips it (default %(default)g)",
    )


def run(flags: argparse.Namespace) -> Result:
    from surebound._files.programme import load_programme
    from surebound._planning.programme import programme

    return programme(load_programme(flags.file), **arguments_of(programme, flags))


def _seconds(text: str) -> float:
    return 0.0 if text in ("0", "0.0") else positive(text)


def _runs(text: str) -> dict[str, int]:
    runs: dict[str, int] = {}
    for item in text.strip().removesuffix(",").split(","):
        name, _, number = (part.strip() for part in item.rpartition("="))
        if not name:
            message = f"{shown(item)} is not TYPE=N. Write the plan as in ground=2,flight=17"
            raise argparse.ArgumentTypeError(message)
        if name in runs:
            raise argparse.ArgumentTypeError(f"{shown(name)} is given twice. Give it once")
        runs[name] = count(number)
    return runs
