"""Time and memory to read long logs, and to refuse files past the limits."""

import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xlsxwriter

# Each file is read in a fresh process, so that the peak memory is that file's alone.
_MEASURE = """
import json, resource, sys
from surebound import InputError, load

def used():
    both = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    scale = 1 if sys.platform == "darwin" else 1024
    return sum(u.ru_utime + u.ru_stime for u in both), sum(u.ru_maxrss for u in both) * scale

start = used()[0]
try:
    refused = not load(sys.argv[1])
except InputError:
    refused = True
print(json.dumps([used()[0] - start, used()[1] / 1e6, refused]))
"""


def rows(options: object) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for count in (250_000, 1_000_000, 2_999_000):
            yield f"Trial log, CSV, {count:,} rows", _read(_trial_log(path, count))
        for count in (1_000_000, 2_999_000):
            what = f"Unit log, CSV, {count:,} rows, all times different"
            yield what, _read(_unit_log(path, count))
        what = "Fleet log, CSV, 1,000,000 clock readings of 100,000 units"
        yield what, _read(_fleet_log(path, 1_000_000, 100_000))
        book = Path(folder, "log.xlsx")
        yield "Trial log, XLSX, 1,000,000 rows", _read(_workbook(book, 1_000_000))

        yield "A table of 3,000,001 rows", _read(_trial_log(path, 3_000_001))
        with path.open("w") as file:
            file.writelines(["part,result\n", *["," * 1_000_000] * 150])
        yield "A row of 150 million cells", _read(path)
        yield "A workbook with a stray cell at CL1000000", _read(_workbook(book, 1, 89))
        study = Path(folder, "study.toml")
        copies = "series(series(a * 10000) * 10000)"
        study.write_text(f"system.structure = '{copies}'\ncomponents.a.trials = 0")
        yield "A structure of 100 million copies", _read(study)


def _read(path: Path) -> str:
    output = subprocess.check_output([sys.executable, "-c", _MEASURE, path])
    seconds, megabytes, refused = json.loads(output)
    return f"{'refused in ' * refused}{seconds:.1f} s of CPU, {megabytes:.0f} MB"


def _trials(count: int) -> Iterator[tuple[str, str, str]]:
    rng = random.Random(0)
    yield "serial", "part", "result"
    for row in range(count):
        yield f"SN{row}", f"part {row % 50}", "fail" if rng.random() < 0.01 else "pass"


def _trial_log(path: Path, count: int) -> Path:
    with path.open("w") as file:
        file.writelines(",".join(row) + "\n" for row in _trials(count))
    return path


def _unit_log(path: Path, count: int) -> Path:
    with path.open("w") as file:
        file.write("part;hours;status\n")
        for row in range(count):
            state = "running" if row % 97 else "failed"
            file.write(f"part {row % 50};{row // 100},{row % 100:02};{state}\n")
    return path


def _fleet_log(path: Path, count: int, units: int) -> Path:
    with path.open("w") as file:
        file.write("part,vehicle,hours,status\n")
        for row in range(count):
            state = "running" if row % 97 else "failed"
            file.write(f"part {row % 50},V{row % units},{row // 1000},{state}\n")
    return path


def _workbook(path: Path, count: int, stray_column: int = 0) -> Path:
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(_trials(count)):
            sheet.write_row(number, 0, row)
        if stray_column:
            sheet.write(999_999, stray_column, "x")
    return path
