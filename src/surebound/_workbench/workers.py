"""Runs analyses in other processes, so that any of them can be stopped at once."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from pickle import PicklingError
from typing import Any, Self

from surebound._files.folder import Visit
from surebound._model.errors import InputError
from surebound._model.progress import SILENT_THREAD, listening

_ANALYSES = "surebound._workbench.analyses"
_MOST_IDLE = 2
_PROGRESS_SECONDS = 0.5

# A fork server imports the libraries once, so that a stopped worker is replaced in milliseconds.
if sys.platform == "win32":
    _CONTEXT = multiprocessing.get_context("spawn")
else:
    _CONTEXT = multiprocessing.get_context("forkserver")


@dataclass
class Job:
    """One analysis as far as it has come. Each answer replaces the one before.

    Attributes:
        helper: A quicker job, whose answers stand in until this one has its own.
    """

    answer: Any = None
    error: InputError | None = None
    progress: str = ""
    running: bool = True
    stopped: bool = False
    worker: "_Worker | None" = None
    helper: "Job | None" = None

    @property
    def best(self) -> Any:
        return self.answer or (self.helper.answer if self.helper and not self.error else None)


class _Worker:
    def __init__(self, root: Path) -> None:
        self.pipe, theirs = _CONTEXT.Pipe()
        self.process = _CONTEXT.Process(target=_work, args=(theirs, root), daemon=True)
        with theirs:
            self.process.start()


class Workers:
    """Keeps a warm process ready. `on_change` is called whenever a job has news."""

    def __init__(self, root: Path) -> None:
        self.on_change: Callable[[], None] = lambda: None
        self._root = root
        self._closed = False
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()  # Of the jobs' states.
        self._hiring = threading.Lock()

    def __enter__(self) -> Self:
        os.environ["PYTHONSAFEPATH"] = "1"  # No worker may import a file from the user's folder.
        if sys.platform != "win32":
            from multiprocessing import forkserver

            forkserver.set_forkserver_preload([_ANALYSES])
            # Ctrl-C reaches the whole group. The server alone acts on it, and ends the others.
            handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
            forkserver.ensure_running()
            signal.signal(signal.SIGINT, handler)
        threading.Thread(target=self._keep_spare, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._hiring:
            self._closed = True
            for process in multiprocessing.active_children():
                process.kill()
                process.join()

    def start(
        self, name: str, *arguments: object, delay: float = 0, helper: Job | None = None
    ) -> Job:
        """Run the generator of this name in `analyses`, unless it is stopped within the delay."""
        job = Job(helper=helper)
        follower = threading.Timer(delay, self._follow, (job, name, arguments))
        follower.daemon = True
        follower.start()
        return job

    def stop(self, job: Job) -> None:
        with self._lock:
            if job.running:
                job.running, job.stopped = False, True
                if job.worker:
                    job.worker.process.kill()
        if job.helper:
            self.stop(job.helper)

    def _keep_spare(self) -> None:
        with self._hiring, suppress(OSError, EOFError):
            if not self._idle and not self._closed:
                self._idle.append(_Worker(self._root))

    def _hire(self) -> _Worker:
        with self._hiring:
            if self._closed:
                raise EOFError
            self._idle = [worker for worker in self._idle if worker.process.is_alive()]
            worker = self._idle.pop() if self._idle else _Worker(self._root)
        threading.Thread(target=self._keep_spare, daemon=True).start()
        return worker

    def _follow(self, job: Job, name: str, arguments: tuple[object, ...]) -> None:
        if job.stopped:
            return
        worker = None
        try:
            worker = self._hire()
            with self._lock:
                job.worker = worker
            if job.running:
                worker.pipe.send((name, arguments))
                while (news := worker.pipe.recv()) is not None:
                    with self._lock:
                        if job.running:
                            setattr(job, *news)
                    self.on_change()
        except (OSError, EOFError, PicklingError):
            if job.running:
                problem = "the analysis ended early, perhaps for want of memory"
                job.error = InputError(problem, "Try again, or assess the subsystems apart.")
        with self._lock:
            job.running, job.worker = False, None
        self.on_change()
        if job.helper:
            self.stop(job.helper)
        if worker:
            self._release(worker, reusable=not job.stopped)

    def _release(self, worker: _Worker, *, reusable: bool) -> None:
        with self._hiring:
            if reusable and len(self._idle) < _MOST_IDLE:
                self._idle.append(worker)
            else:
                worker.process.kill()
                worker.pipe.close()


def _work(pipe: Connection, root: Path) -> None:
    """A worker's life. It sends pairs of an attribute of the job and its value, and then None."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_server, name=SILENT_THREAD, daemon=True).start()
    from surebound._workbench import analyses

    last = 0.0

    def tell(message: str) -> None:
        nonlocal last
        if time.monotonic() > last + _PROGRESS_SECONDS:
            last = time.monotonic()
            pipe.send(("progress", message))

    with suppress(EOFError, OSError), Visit(root).confined(), listening(tell):
        while True:
            name, arguments = pipe.recv()
            last = time.monotonic()
            try:
                for answer in getattr(analyses, name)(*arguments):
                    pipe.send(("answer", answer))
            except InputError as error:
                pipe.send(("error", error))
            except Exception as error:
                traceback.print_exc()
                problem = f"the analysis failed ({type(error).__name__})"
                pipe.send(("error", InputError(problem, "The terminal has the details.")))
            pipe.send(None)


def _end_with_server() -> None:
    """A server that is killed cannot stop its workers."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)
