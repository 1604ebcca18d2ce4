"""surebound workbench"""

import argparse

from surebound._cli.flags import count


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    purpose = "a study, programme, table or fault tree to open, or a folder (default: this one)"
    add("file", nargs="?", default=".", metavar="FILE", help=purpose)
    add("--port", type=count, default=0, metavar="N", help="the port (default: any that is free)")
    add("--no-browser", action="store_true", help="only print the address")


def run(flags: argparse.Namespace) -> int:
    from surebound._workbench.server import serve

    serve(flags.file, port=flags.port, browser=not flags.no_browser)
    return 0
