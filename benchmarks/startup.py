"""Whole processes, against the time that peers take to import."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from surebound import example


def rows(options: object) -> Iterator[tuple[str, str, str]]:
    peer = _seconds("-c", "import repyability") if find_spec("repyability") else None
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "series.csv")
        table.write_text("component,trials,failures\na,50,0\nb,60,0\nc,27,0\n")
        for what, command in (
            ("`size`", ("size", "--reliability", "0.9")),
            ("`assess` with a closed form", ("assess", str(table))),
        ):
            yield what, "at most 0.5 × `import repyability`", _against(command, peer)
        five = example("five-elements", folder=folder).files[0]
        measured = _against(("assess", five), _seconds("-c", "import scipy.stats"))
        yield "`assess`, five elements, proved", "at most 1.5 × `import scipy.stats`", measured
    yield "`--help`", "", _against(("--help",), None)


def _against(command: tuple[str, ...], peer: float | None) -> str:
    own = _seconds("-m", "surebound", *command)
    return f"{own:.2f} s" + (f", {own / peer:.2f} × {peer:.2f} s" if peer else "")


def _seconds(*arguments: str) -> float:
    """The quickest of five runs."""
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)
