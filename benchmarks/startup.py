"""Whole processes, against the time that peers take to import."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from surebound import example


def rows(options: object) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "series.csv")
        table.write_text("component,trials,failures\na,50,0\nb,60,0\nc,27,0\n")
        five = example("five-elements", folder=folder).files[0]
        yield "`size`", _against(("size", "--reliability", "0.9"), "repyability")
        yield "`assess` with a closed form", _against(("assess", str(table)), "repyability")
        yield "`assess`, five elements, proved", _against(("assess", five), "scipy.stats")
    yield "`--help`", _against(("--help",), None)


def _against(command: tuple[str, ...], peer: str | None) -> str:
    own = _seconds("-m", "surebound", *command)
    if peer is None or not find_spec(peer):
        return f"{own:.2f} s"
    theirs = _seconds("-c", f"import {peer}")
    return f"{own:.2f} s, {own / theirs:.2f} × the {theirs:.2f} s of `import {peer}`"


def _seconds(*arguments: str) -> float:
    """The quickest of five runs."""
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)
