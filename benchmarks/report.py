"""How long `report` takes, as a whole process, and whether it keeps to its time limit."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from surebound import example


def rows(options: object) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        for name in ("five-elements", "upper-stage", "programme-after-fix"):
            yield f"`report`, {name}", _reported(example(name, folder=folder).files[0])
        what = "`report --time-limit 10`, 100 elements, half in pairs, with failures"
        yield what, _reported(_plant(Path(folder)), "--time-limit", "10")


def _reported(file: str, *flags: str) -> str:
    page = Path(file).with_suffix(".html")
    command = [sys.executable, "-m", "surebound", "report", file, "-o", str(page), *flags]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return f"{time.perf_counter() - start:.1f} s, {page.stat().st_size / 1000:.0f} kB"


def _plant(folder: Path) -> str:
    """A study that falls short and has time on test, so that every section has work to do."""
    pairs = (f"parallel(e{i}, e{i + 1})" for i in range(50, 100, 2))
    members = ", ".join([*(f"e{i}" for i in range(50)), *pairs])
    lines = [
        "requirement = { reliability = 0.99, mission_time = 1 }",
        f'system.structure = "series({members})"',
        *(
            f"components.e{i} = {{ exposure = {300 + 7 * i}, failures = {int(i % 8 == 0)} }}"
            for i in range(100)
        ),
    ]
    path = folder / "plant.toml"
    path.write_text("\n".join(lines), encoding="utf-8")
    return str(path)
