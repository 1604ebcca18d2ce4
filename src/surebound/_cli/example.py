"""surebound example"""

import argparse

from surebound._files.examples import example
from surebound._model.result import Result


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="leave it out to list them")


def run(flags: argparse.Namespace) -> Result:
    return example(flags.name)
