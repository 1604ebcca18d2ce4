"""How often the checks of assumptions warn of a whole study whose assumptions all hold."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from surebound import load
from surebound._analyses.diagnostics.findings import findings

Rows = Callable[[np.random.Generator], Iterator[str]]

_STUDIES = 2000
_LIVES = "lot,hours,status"


def lives(units: int, end: float, *, staggered: bool = False, lots: int = 1) -> Rows:
    """Exponential lives of mean 1,000, each watched until `end` at the most."""

    def rows(rng: np.random.Generator) -> Iterator[str]:
        for unit, life in enumerate(rng.exponential(1000, units)):
            stop = end * rng.uniform(0.1, 1) if staggered else end
            yield f"L{unit % lots},{min(life, stop):.1f},{'failed' if life < stop else 'running'}"

    return rows


def repairs(rng: np.random.Generator) -> Iterator[str]:
    """Eight clocks with Poisson failures, some watched from a late start."""
    for unit in range(8):
        start = rng.uniform(0, 2000) * (unit % 2)
        end = start + rng.uniform(500, 3000)
        yield f"U{unit},{start:.1f},start"
        for age in np.sort(rng.uniform(start, end, rng.poisson((end - start) / 1000))):
            yield f"U{unit},{age:.1f},failed"
        yield f"U{unit},{end:.1f},running"


def lots(count: int, chance: float) -> Rows:
    """Lots of 20 to 200 trials."""

    def rows(rng: np.random.Generator) -> Iterator[str]:
        for lot, trials in enumerate(rng.integers(20, 200, count)):
            yield f"L{lot // 2},{trials},{rng.binomial(trials, chance)}"

    return rows


def totals(count: int) -> Rows:
    """Rows of exposure, with a failure in 1,000 on average."""

    def rows(rng: np.random.Generator) -> Iterator[str]:
        for hours in rng.integers(200, 5000, count):
            yield f"{hours},{rng.poisson(hours / 1000)}"

    return rows


# Each study's components, headings and rows.
DESIGNS: dict[str, tuple[int, str, Rows]] = {
    "2 lives, all failed": (1, _LIVES, lives(2, 1e9)),
    "3 lives, all failed": (1, _LIVES, lives(3, 1e9)),
    "30 lives, all failed": (1, _LIVES, lives(30, 1e9)),
    "40 lives, 1 in 10 failed": (1, _LIVES, lives(40, 105)),
    "200 staggered lives in 5 lots": (1, _LIVES, lives(200, 800, staggered=True, lots=5)),
    "15 components of 6 lives in 2 lots": (15, _LIVES, lives(6, 2000, lots=2)),
    "8 repair histories": (1, "unit,hours,status", repairs),
    "12 rows of trials in 6 lots, 10 % failed": (1, "lot,trials,failures", lots(12, 0.1)),
    "15 components of 6 rows of trials, 2 % failed": (15, "lot,trials,failures", lots(6, 0.02)),
    "3 rows of exposure": (1, "hours,failures", totals(3)),
    "5 components of 8 rows of exposure": (5, "hours,failures", totals(8)),
}


def rates(design: str, studies: int, folder: Path) -> tuple[float, float]:
    """The shares with a statistical alarm, and with rows that look like running totals."""
    components, headings, rows = DESIGNS[design]
    rng, path = np.random.default_rng(0), folder / "log.csv"
    names = [[f"part {study} {part}" for part in range(components)] for study in range(studies)]
    lines = [f"{name},{row}" for study in names for name in study for row in rows(rng)]
    path.write_text("\n".join([f"component,{headings}", *lines]))
    every = load(path).components  # One file holds them all, to be read quickly.
    alarms = doubts = 0
    for study in names:
        parts = {name: every[name] for name in study}
        missions = {name: 0.01 for name, part in parts.items() if hasattr(part, "shape")}
        alarms += any(finding.is_alarm for finding in findings(parts, missions, {}))
        doubts += any(part._log.may_overlap for part in parts.values())
    return alarms / studies, doubts / studies


def rows(options: object) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        for design in DESIGNS:
            alarms, doubts = rates(design, _STUDIES, Path(folder))
            extra = f"; {doubts:.1%} look like running totals" * bool(doubts)
            yield f"False alarms: {design}", f"{alarms:.1%} of {_STUDIES:,}{extra}"
