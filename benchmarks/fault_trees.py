"""Exact probabilities of the public fault trees against SCRAM, and structures at the limits."""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from surebound import assess, load
from surebound._structure.system import System

_ROUNDS = 3

# A fresh process for each, so that the peak memory is that file's alone.
_MEASURE = """
import json, resource, sys, time
from surebound import InputError, assess, load

start = time.process_time()
try:
    refused = not assess(load(sys.argv[1]))
except InputError:
    refused = True
scale = 1 if sys.platform == "darwin" else 1024
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * scale
print(json.dumps([time.process_time() - start, peak / 1e6, refused]))
"""


def rows(options: Any) -> Iterator[tuple[str, str]]:
    if options.fault_trees is not None:
        yield from _public(options.fault_trees)
    yield "A fault tree of 100,000 basic events", _measured(_pairs(50_000))
    yield "A fault tree of over 1,000,000 XML elements", _measured(_pairs(150_000))
    yield "A fault tree past the decision-diagram limit", _measured(_tangle())


def _public(folder: Path) -> Iterator[tuple[str, str]]:
    with (folder / "expected.tsv").open() as file:
        table = csv.DictReader(file, delimiter="\t")
        expected = {folder / row["file"]: float(row["top_probability"]) for row in table}

    def in_process(path: Path) -> None:
        answer = assess(load(path)).unreliability_bound
        if abs(answer / expected[path] - 1) > 1e-5:
            raise RuntimeError(f"{path.name} gives {answer}, not {expected[path]}")

    ways: dict[str, Callable[[Path], object]] = {
        "without": in_process,
        "with": lambda path: _process(sys.executable, "-m", "surebound", "assess", path),
    }
    if scram := shutil.which("scram"):
        ways["scram"] = lambda path: _process(scram, "--bdd", "--probability", "1", "-l", "1", path)
    # The programs take turns on each file, so that a busy spell slows them alike.
    total = dict.fromkeys(ways, 0.0)
    for path in expected:
        for way, work in ways.items():
            total[way] += _seconds(work, path)
    for way in ("without", "with"):
        measured = f"{total[way]:.2f} s"
        if scram:
            measured += f", {total[way] / total['scram']:.2f} × SCRAM's {total['scram']:.2f} s"
        what = f"Exact probabilities of {len(expected)} fault trees, {way} our start-up"
        yield what, measured

    studies = {path.stem: load(path) for path in expected}
    ranked = {name: _seconds(partial(assess, importance=True), s) for name, s in studies.items()}
    slowest = max(ranked, key=ranked.__getitem__)
    measured = f"{sum(ranked.values()):.2f} s; the slowest, {slowest}, {ranked[slowest]:.2f} s"
    yield f"Probability and importance of {len(ranked)} fault trees, once read", measured

    systems = {name: System(study._logic) for name, study in studies.items()}
    name, system = max(systems.items(), key=lambda item: item[1].size)
    gradient = _seconds(system.gradient, np.full(len(system.components), 0.01))
    yield f"One gradient of {name}, the largest diagram", f"{gradient * 1e3:.1f} ms"


def _seconds(work: Callable[[Any], object], argument: object) -> float:
    """The quickest of a few runs, by the clock."""
    times = []
    for _ in range(_ROUNDS):
        start = time.perf_counter()
        work(argument)
        times.append(time.perf_counter() - start)
    return min(times)


def _process(*arguments: str | Path) -> bytes:
    return subprocess.run(arguments, check=True, capture_output=True).stdout


def _pairs(count: int) -> list[list[int]]:
    return [[2 * index, 2 * index + 1] for index in range(count)]


def _tangle() -> list[list[int]]:
    """Random cut sets, for which no variable order is good."""
    rng = Random(1)
    return [rng.sample(range(200), 3) for _ in range(400)]


def _measured(cut_sets: list[list[int]]) -> str:
    gates = "".join(
        "<and>" + "".join(f'<event name="e{event}"/>' for event in events) + "</and>\n"
        for events in cut_sets
    )
    data = "".join(
        f'<define-basic-event name="e{event}"><float value="0.001"/></define-basic-event>\n'
        for event in sorted(set().union(*cut_sets))
    )
    tree = f'<define-gate name="top"><or>{gates}</or></define-gate>{data}'
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tree.xml")
        path.write_text(
            f'<opsa-mef><define-fault-tree name="t">{tree}</define-fault-tree></opsa-mef>'
        )
        seconds, megabytes, refused = json.loads(_process(sys.executable, "-c", _MEASURE, path))
    return f"{'refused in ' * refused}{seconds:.1f} s of CPU, {megabytes:.0f} MB"
