"""--plot and -o: the files that a command saves besides what it prints."""

import argparse
import os
from collections.abc import Sequence
from dataclasses import dataclass

from surebound._files.output import FIGURE_KINDS, TABLE_KINDS, check_writable, kind_of, write_whole
from surebound._model.errors import InputError
from surebound._model.origin import Source
from surebound._model.result import Plottable, Result, Tabular

# What each command draws, or saves as a table.
_FIGURES = {
    "assess": "the components' intervals, the posteriors, or the sequential bound row by row",
    "size": "the chance of passing, and a sequential test's chart",
    "growth": "the stages, their curves and the floor",
    "plan": "the reliability shown and the chance of passing against the cost",
    "life": "the bound against the mission's length",
    "programme": "each parameter's bound run by run",
    "audit": "each method's coverage, or its acceptances round by round",
}
_TABLES = {
    "assess": "the table of components",
    "plan": "the further tests",
    "programme": "the runs of each type",
}


def add_output_flags(parser: argparse.ArgumentParser, command: str) -> None:
    """--plot or -o, if the command has a figure or a table."""
    add = parser.add_argument
    if command in _FIGURES:
        purpose = f"draw {_FIGURES[command]}, in a .png, .svg or .pdf file"
        add("--plot", metavar="FILE", help=purpose)
    if command in _TABLES:
        purpose = f"save {_TABLES[command]}, in a .csv or .xlsx file"
        add("-o", "--output", metavar="FILE", help=purpose)


@dataclass(frozen=True)
class Output:
    """A file that was asked for, and the inputs that it must not replace."""

    path: str
    kind: str
    inputs: tuple[str, ...]

    def write(self, result: Result) -> list[str]:
        """Save the result, and return any warnings."""
        if self.kind in TABLE_KINDS:
            from surebound._views.export import table_file

            assert isinstance(result, Tabular)
            inputs = (*self.inputs, *(source.path for source in result._sources))
            write_whole(self.path, table_file(result, self.kind), inputs=inputs)
            return []
        from surebound._views.figures import canvas

        assert isinstance(result, Plottable)
        figure = result.plot()
        write_whole(self.path, canvas.rendered(figure, self.kind), inputs=self.inputs)
        if self.kind == "svg" or not (missing := canvas.undrawable(figure)):
            return []
        listing = f"{missing[:10]}..." if len(missing) > 10 else missing
        return [
            f"No installed font has {listing}, so {self.path} shows boxes in their place. An .svg "
            "file keeps the text."
        ]


def checked_outputs(command: str, flags: argparse.Namespace) -> list[Output]:
    """The files to save. One that cannot be written is refused now, before the work."""
    asked = (
        (flags.output if command in _TABLES else None, "-o", TABLE_KINDS),
        (flags.plot if command in _FIGURES else None, "--plot", FIGURE_KINDS),
    )
    return [_checked(path, flag, kinds, flags) for path, flag, kinds in asked if path is not None]


def _checked(path: str, flag: str, kinds: Sequence[str], flags: argparse.Namespace) -> Output:
    if not path:
        raise InputError("the name of the file is empty", "Give a name.", flag)
    kind = kind_of(path, kinds)
    inputs = [flags.file] if "file" in flags else []
    check_writable(path, inputs=inputs)
    if os.path.exists(os.path.expanduser(path)):  # Only a file that exists can be an input.
        inputs += [source.path for source in _study_sources(flags)]
        check_writable(path, inputs=inputs)
    return Output(path, kind, tuple(inputs))


def _study_sources(flags: argparse.Namespace) -> Sequence[Source]:
    """Read the study to learn its files, unless it is a pipe, which can be read only once."""
    if "structure" not in flags or not os.path.isfile(flags.file):
        return ()
    from surebound._cli.inputs import read_study

    return read_study(flags)._origin.sources
