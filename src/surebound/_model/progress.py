"""Time limits, and the channel on which long work says how far it is."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The name of our threads that never write to standard output.
SILENT_THREAD = "surebound"
DEFAULT_TIME_LIMIT = 60.0

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def report_progress(message: str) -> None:
    """Say what is being done now. Cheap enough to call on every round of a loop."""
    listener = _listener.get()
    if listener is not None:
        listener(message)


@contextmanager
def listening(listener: Callable[[str], None] | None) -> Iterator[None]:
    """Send progress to `listener`. None silences inner work that an outer loop reports on."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


class Deadline:
    """A moment by which work should have stopped."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._end = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    def with_grace(self) -> "Deadline":
        """A little later, for work without which even a small problem would get no good answer."""
        return Deadline(self.remaining + 0.25)

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, after this fraction of the time that is left."""
        return Deadline(self.remaining * fraction)
