"""The entry point: picks a command, shows its result and sets the exit status."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn, TextIO

from surebound._cli.console import progress_line, tolerate_any_console
from surebound._cli.outputs import add_output_flags, checked_outputs
from surebound._model.errors import InputError, suggestion
from surebound._model.result import Result
from surebound._version import __version__
from surebound._views.flags import FLAGS
from surebound._views.summary import Summary, printable

# Each has a module here with `add_flags(parser)` and `run(flags)`. Only the chosen one is imported.
COMMANDS = {
    "assess": "what reliability the test results show, and whether it meets the requirement",
    "life": "the mission length guaranteed at the required reliability",
    "audit": "how often each method's bound really holds for this study",
    "size": "how many tests one item needs",
    "plan": "the cheapest further component tests that show a system's requirement",
    "growth": "growth curves and a floor from the stages of development",
    "programme": "the cheapest runs of bench, ground and flight tests, also after a failure",
    "report": "one HTML page for the review board",
    "workbench": "edit a study in the browser, from a spreadsheet to the report",
    "example": "list the bundled examples, or write one into this folder",
}

NOT_MET, BAD_INPUT, INTERRUPTED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message, f"See {self.prog} --help.")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    tolerate_any_console()
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        _say(f"error: {printable(FLAGS(error._notice))}", sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        _say("Interrupted.", sys.stderr)
        return INTERRUPTED


def _run(arguments: list[str]) -> int:
    chosen = arguments[0] if arguments else "--help"
    if chosen not in COMMANDS and not chosen.startswith("-"):
        raise InputError(f"{chosen!r} is not a command", suggestion(chosen, COMMANDS))
    flags = _parser(chosen).parse_args(_with_plain_check(arguments) or [chosen])
    if chosen == "workbench":  # It has no result, and serves until it is interrupted.
        return int(flags.run(flags))
    with progress_line():
        outputs = checked_outputs(chosen, flags)
        result: Result = flags.run(flags)
    # The answer is shown even if the file fails, and the file is saved even if the answer does.
    try:
        _show(result, as_json=flags.json)
    finally:
        if outputs:
            _warn([warning for output in outputs for warning in output.write(result)])
            _say(f"Saved {printable(' and '.join(output.path for output in outputs))}", sys.stderr)
    return 0 if _passes(result, getattr(flags, "check", None)) else NOT_MET


def _with_plain_check(arguments: list[str]) -> list[str]:
    """The value of --check is optional, so a file's name after it must not be taken for one."""
    if arguments[:1] != ["assess"]:
        return arguments
    pairs = zip(arguments, [*arguments[1:], ""], strict=True)
    return ["--check=met" if a == "--check" and after != "proved" else a for a, after in pairs]


def _passes(result: Result, check: object) -> bool:
    if check == "proved" and getattr(result, "guarantee", None) != "proved":
        return False
    return not check or bool(getattr(result, "met", True))


def _show(result: Result, *, as_json: bool) -> None:
    if as_json:
        _say(json.dumps(_worded(result.to_dict()), indent=2, allow_nan=False), sys.stdout)
    else:
        summary = result._summary()
        _say(Summary(FLAGS(summary.headline), _worded(summary.parts)).text(), sys.stdout)
    _warn(result.warnings)


def _worded(data: Any) -> Any:
    """The data with each notice in it in the command's words."""
    if isinstance(data, dict):
        return {key: _worded(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(_worded, data))
    return FLAGS(data)


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        _say(f"warning: {printable(FLAGS(warning))}", sys.stderr)


def _say(text: str, stream: TextIO) -> None:
    """Print a line. A reader that left early, as `head` does, must not change the exit status."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        # Python would complain again on its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _parser(chosen: str) -> _Parser:
    parser = _Parser(
        prog="surebound",
        description="System reliability from component tests: proved bounds and cheapest plans.",
        epilog="New here? Run: surebound example, or surebound workbench",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"surebound {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(
            name, help=purpose, description=description, allow_abbrev=False
        )
        if name == chosen:
            module = import_module(f"surebound._cli.{name}")
            module.add_flags(command)
            add_output_flags(command, name)
            if name != "workbench":
                command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(run=module.run)
    return parser
