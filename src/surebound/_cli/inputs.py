"""The study that a command is given, with the flags that change how it is read."""

import argparse

from surebound._cli.flags import add_requirement
from surebound._model.study import Study, overridden


def add_study_flags(parser: argparse.ArgumentParser) -> None:
    """The file, its structure and its requirement."""
    parser.add_argument("file", metavar="STUDY", help="a study file")
    parser.add_argument("--structure", metavar="EXPRESSION", help='such as "series(a, b)"')
    add_requirement(parser)


def read_study(flags: argparse.Namespace) -> Study:
    """The study, with every flag applied."""
    from surebound._files.study import load

    study = load(flags.file, structure=flags.structure, mission_time=flags.mission_time)
    return overridden(study, reliability=flags.reliability, confidence=flags.confidence)
