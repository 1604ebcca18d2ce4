"""Workbenches for tests: one in this process with no analyses, and the real command."""

import html
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

from surebound._workbench.actions import Request, control, perform
from surebound._workbench.pages.page import render
from surebound._workbench.session import Session
from surebound._workbench.workers import Job

# Its proof takes many seconds, so a test always finds it at work.
SLOW = "[components]\n" + "".join(
    f"c{n} = {{ trials = {300 + 37 * n}, failures = {n % 3} }}\n" for n in range(50)
)


class NoWorkers:
    def start(self, *_, **__):
        return Job()

    def stop(self, job):
        job.running, job.stopped = False, True


class Bench:
    """A session on the working folder, used as its page would."""

    def __init__(self):
        self.session = Session(Path.cwd().resolve(), NoWorkers())

    def open(self, text, name="study.toml"):
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        self.press("open", name)
        return self

    def press(self, *action, **request):
        self.session.watch()
        request.setdefault("revision", self.session.revision)
        return perform(self.session, Request(control(*action), **request))

    def type(self, value, *action):
        return self.press(*action, value=value, typed=True)

    def paste(self, text, name=None, key=""):
        return self.press("paste", "results", control("cell", "components", name, key), value=text)

    def page(self, view=""):
        self.session.watch()
        return html.unescape(render(self.session, "token", {"view": view}))

    @property
    def text(self):
        return self.session.draft.text

    @property
    def study(self):
        assert self.session.reading.errors == []
        return self.session.reading.subject


class Server:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.address = re.search(r"http://\S+", process.stdout.readline())[0]
        self.port, self.query = urlsplit(self.address).port, urlsplit(self.address).query
        self.origin = f"http://127.0.0.1:{self.port}"

    def ask(self, path, body=None, **headers):
        """The status, headers and text of the response."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        headers = {key.replace("_", "-"): value for key, value in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, headers)
        with connection.getresponse() as response:
            answer = response.status, response.headers, response.read().decode()
        connection.close()
        return answer


@contextmanager
def serving(folder, file=""):
    command = [sys.executable, "-m", "surebound", "workbench", folder / file, "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            yield Server(process, folder)
        finally:
            process.send_signal(signal.SIGTERM)
        if not process.stderr.closed:
            # Every worker holds these pipes, so they end only when no process is left.
            errors = process.communicate(timeout=10)[1]
            assert "Traceback" not in errors, errors
