"""surebound audit"""

import argparse
import multiprocessing
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from surebound._cli.assess import add_prior
from surebound._cli.flags import add_common_cause, add_time_limit, count
from surebound._cli.inputs import add_study_flags, read_study, study_arguments
from surebound._methods.table import METHODS
from surebound._model import checks
from surebound._model.progress import Deadline
from surebound._model.result import Result

_MOST_JOBS = 12  # The work is never cut into more pieces than this at a time.


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_study_flags(parser)
    add_common_cause(parser)
    add = parser.add_argument
    add("--method", choices=METHODS, help="audit only this one (default: all that apply)")
    purpose = "play campaigns of up to N rounds (1 to 10) of plan, test and assess"
    add("--rounds", type=count, metavar="N", help=purpose)
    add_prior(parser)
    add("--seed", type=count, default=0, metavar="N", help="of the simulation (default 0)")
    add("--jobs", type=count, default=1, metavar="N", help="how many cores to use (default 1)")
    add_time_limit(parser)


def run(flags: argparse.Namespace) -> Result:
    deadline = Deadline(flags.time_limit)
    jobs = checks.count(flags.jobs, "--jobs", least=1)
    study = read_study(flags)
    from surebound._audit.run import audit

    with _workers(min(jobs, _MOST_JOBS)) as executor:
        return audit(study, executor=executor, **study_arguments(audit, flags, deadline))


@contextmanager
def _workers(jobs: int) -> Iterator[Executor | None]:
    """A pool whose workers leave Ctrl-C to this process, which then ends them."""
    if jobs == 1:
        yield None
        return
    others = set(multiprocessing.active_children())
    # Forking is unsafe beside the thread that draws the progress line.
    context = multiprocessing.get_context("spawn")
    deafen = signal.SIGINT, signal.SIG_IGN
    with ProcessPoolExecutor(jobs, context, initializer=signal.signal, initargs=deafen) as pool:
        try:
            yield pool
        except KeyboardInterrupt:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise
