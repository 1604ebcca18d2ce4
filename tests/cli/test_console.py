import io
import sys
import threading

from surebound._cli import console


def test_the_progress_line_leaves_room_for_the_echo_of_ctrl_c(monkeypatch):
    drawn = threading.Event()
    frames = []

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def flush(self):
            frames.append(self.getvalue())
            drawn.set()

    monkeypatch.setattr(console, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", Terminal())
    with console.progress_line():
        assert drawn.wait(30)
    assert "Working" in frames[0]
    assert all(frame.endswith("\r") for frame in frames)
