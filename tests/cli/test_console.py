import io
import os
import subprocess
import sys
import threading

import pytest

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


@pytest.mark.skipif(os.name != "posix", reason="needs a broken pipe")
@pytest.mark.parametrize(("required", "status"), [("0.99", 1), ("0.5", 0), ("high", 2)])
def test_a_closed_pipe_leaves_the_exit_status(tmp_path, required, status):
    path = tmp_path / "tests.csv"
    path.write_text("part,trials,failures\na,20,0\n")
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "surebound", "assess", path, "--check", "--reliability"]
    assert subprocess.call([*command, required], stdout=writing, stderr=writing) == status
    os.close(writing)
