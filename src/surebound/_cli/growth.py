"""surebound growth"""

import argparse

from surebound._cli.flags import probability
from surebound._cli.inputs import add_table_flags, table_settings
from surebound._model.result import Result


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="TABLE", help="stages with trials or hours and failures, or failure times")
    add("--confidence", type=probability, metavar="C", help="one-sided confidence (default 0.9)")
    add_table_flags(parser)


def run(flags: argparse.Namespace) -> Result:
    from surebound._files.stages import load_stages
    from surebound._planning.growth import growth

    return growth(load_stages(flags.file, **table_settings(flags)), confidence=flags.confidence)
