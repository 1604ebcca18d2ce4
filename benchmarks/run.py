"""Runs every benchmark and prints the tables of docs/performance.md.

python benchmarks/run.py --fault-trees FOLDER [NAME ...]
"""

import argparse
import os
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path

# The random studies are the test suite's own.
sys.path.append(str(Path(__file__).parents[1] / "tests"))

_HEADINGS = ("What", "Measured")
SECTIONS = {
    "proofs": "Proofs of the exact bound",
    "redundancy": "Standby and common cause",
    "scale": "Small systems and fault trees",
    "tightness": "Tightness and coverage",
    "startup": "Start-up",
    "posterior": "The posterior method",
    "fault_trees": "Fault trees",
    "planning": "Plans",
    "sequential": "The sequential bound",
    "programme": "Programmes",
    "false_alarms": "False alarms of the checks",
    "wear": "Parts that wear out",
    "wear_coverage": "Coverage under wear",
    "reading": "Reading tables",
    "report": "Reports",
    "workbench": "The workbench",
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the tables of docs/performance.md.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(SECTIONS)}")
    parser.add_argument("--fault-trees", type=Path, help="Open-PSA files with an expected.tsv")
    options = parser.parse_args()
    if unknown := set(options.names) - set(SECTIONS):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "OxiDD"))
    print(f"{_processor()}, {os.cpu_count()} cores, {platform.system()}.")
    print(f"Python {platform.python_version()}, {libraries}.", flush=True)
    for name in options.names or SECTIONS:
        # A process inherits its parent's peak memory, so each benchmark needs a small parent.
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            fresh.submit(_print_table, name, options).result()


def _print_table(name: str, options: argparse.Namespace) -> None:
    module = import_module(name)
    headings = getattr(module, "HEADINGS", _HEADINGS)
    print(f"\n## {SECTIONS[name]}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in module.rows(options):
        print(f"| {' | '.join(row)} |", flush=True)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


if __name__ == "__main__":
    main()
