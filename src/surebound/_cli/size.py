"""surebound size"""

import argparse

from surebound._cli.flags import add_requirement, arguments_of, count, positive, probability
from surebound._model.errors import InputError
from surebound._model.notice import named
from surebound._model.result import Result


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_requirement(parser)
    add = parser.add_argument
    add("--mtbf", type=positive, metavar="T", help="required MTBF, in place of --reliability")
    add("--failures", type=count, metavar="K", help="failures that the test allows (default 0)")
    add("--floor", type=_floor, metavar="R", help="a reliability assumed at the least")
    add("--acceleration", type=positive, metavar="A", help="service time that 1 on test is worth")
    add = parser.add_argument_group("so that a good item passes").add_argument
    add("--good-reliability", type=probability, metavar="R", help="reliability that ought to pass")
    add("--good-mtbf", type=positive, metavar="T", help="MTBF that ought to pass")
    add("--producer-risk", type=probability, metavar="P", help="its chance to fail (default 0.2)")
    add("--sequential", action="store_true", help="Wald's test: stop once the results are clear")
    add = parser.add_argument_group("with a known Weibull shape").add_argument
    add("--shape", type=positive, metavar="K", help="the shape; give one of the next two with it")
    add("--lifetimes", type=positive, metavar="L", help="each unit's run, in missions")
    add("--units", type=count, metavar="N", help="how many units there are; also with --mtbf")


def run(flags: argparse.Namespace) -> Result:
    from surebound._planning.size import size

    try:
        return size(**arguments_of(size, flags))
    except InputError as error:
        if error.place:
            error.place = named(error.place)
        raise


def _floor(text: str) -> float:
    return 0.0 if text.strip() in ("0", "0.0", "0%") else probability(text)
