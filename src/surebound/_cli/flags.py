"""Flags that several commands share."""

import argparse
from collections.abc import Callable
from functools import partial
from inspect import signature
from typing import Any, TypeVar

from surebound._model import checks
from surebound._model.errors import InputError
from surebound._model.progress import DEFAULT_TIME_LIMIT

T = TypeVar("T")


def _flag_type(check: Callable[[object, str], T]) -> Callable[[str], T]:
    def convert(text: str) -> T:
        value: object = text
        for read in (float, int):
            try:
                value = read(text)
            except ValueError:
                break
        try:
            return check(value, "")
        except InputError as error:
            # The parser adds the flag's name and a full stop.
            raise argparse.ArgumentTypeError(str(error).removesuffix(".")) from None

    return convert


probability = _flag_type(checks.probability)
positive = _flag_type(checks.positive)
count = _flag_type(checks.count)


def arguments_of(function: Callable[..., object], flags: argparse.Namespace) -> dict[str, Any]:
    """The value of each flag that the function takes as an argument of the same name."""
    return {name: getattr(flags, name) for name in signature(function).parameters if name in flags}


def add_requirement(parser: argparse.ArgumentParser, *, mission_time: bool = True) -> None:
    """--reliability, --confidence and --mission-time, which win over a file's values."""
    add = parser.add_argument
    add("--reliability", type=probability, metavar="R", help="required reliability: 0.9 or 90%%")
    add("--confidence", type=probability, metavar="C", help="one-sided confidence (default 0.9)")
    if mission_time:
        add("--mission-time", type=positive, metavar="T", help="length of one mission")


def add_common_cause(parser: argparse.ArgumentParser) -> None:
    """--common-cause."""
    parser.add_argument(
        "--common-cause",
        type=_flag_type(partial(checks.probability, ends=True)),
        metavar="BETA",
        help="the beta factor of all redundant copies that state none: 0.1 or 10%%",
    )


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    """--time-limit."""
    parser.add_argument(
        "--time-limit",
        type=positive,
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="answer with the best so far after this long (default %(default)g)",
    )
