"""The terminal: its encoding, and a line of progress for long work."""

import io
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from surebound._model.progress import SILENT_THREAD, listening
from surebound._views.summary import printable

QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.25


def tolerate_any_console() -> None:
    """Print a character that the console lacks as an escape, which keeps names apart."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def progress_line() -> Iterator[None]:
    """On a terminal, show what long work is doing, and wipe the line when it ends."""
    if not sys.stderr.isatty():
        yield
        return
    latest = {"message": "Working"}
    finished = threading.Event()

    def draw() -> None:
        start = time.monotonic()
        if finished.wait(QUIET_SECONDS):
            return
        width = shutil.get_terminal_size().columns - 1
        while not finished.is_set():
            line = f"[{time.monotonic() - start:.0f} s] {printable(latest['message'])}"
            # The cursor goes back, or the echo of Ctrl-C would wrap and strand the line.
            print(f"\r{line[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)
            finished.wait(_REDRAW_SECONDS)
        print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)

    painter = threading.Thread(target=draw, name=SILENT_THREAD, daemon=True)
    painter.start()
    try:
        with listening(lambda message: latest.update(message=message)):
            yield
    finally:
        finished.set()
        painter.join()
