"""The exact bound of small systems and of fault trees, and the coverage of its search."""

import random
import statistics
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from random_studies import long_series, small_system
from surebound import Assessment, PassFail, Study, assess, audit, load

Row = tuple[str, str]
Run = tuple[float, Assessment]

_AUDITED_TREES = ("chinese", "isp9602")


def rows(options: Any) -> Iterator[Row]:
    yield from _small()
    if options.fault_trees is not None:
        yield from _trees(options.fault_trees)
    yield "Coverage at 90% of 40 modules with 20 failures", _coverage(long_series(0, 40, 20))


def _small() -> Iterator[Row]:
    studies = [small_system(seed) for seed in range(60)]
    runs = _timed(studies)
    what = "60 random systems of 2 to 6 components, up to 15 failures"
    yield what, _summary(runs)
    yield (
        "Those of them with 6 components",
        _summary([r for r in runs if len(r[1].components) == 6]),
    )


def _trees(folder: Path) -> Iterator[Row]:
    trees = {path.stem: load(path) for path in sorted(folder.glob("*.xml"))}
    trees = {name: tree for name, tree in trees.items() if tree._logic.monotone}
    small = [tree for tree in trees.values() if len(tree.components) <= 150]
    what = f"{len(small)} fault trees of up to 150 events, each event 0/100"
    yield what, _summary(_timed(_tested(tree, 0) for tree in small))
    what = f"{len(trees)} fault trees of up to 533 events, 20 failures"
    yield what, _summary(_timed(_tested(t, 20) for t in trees.values()))
    for name in _AUDITED_TREES:
        what = f"Coverage at 90% of the tree `{name}` with 20 failures"
        yield what, _coverage(_tested(trees[name], 20))


def _tested(tree: Study, failures: int) -> Study:
    failed = random.Random(0).choices(list(tree.components), k=failures)
    return replace(tree, components={x: PassFail(100, failed.count(x)) for x in tree.components})


def _coverage(study: Study) -> str:
    found = audit(study, method="exact", time_limit=120).methods["exact"]
    measured = (
        f"{found.lowest_coverage:.4f} ± {found.standard_error:.4f}, lowest of {found.states} states"
    )
    return measured + ("" if found.complete else " (cut short)")


def _timed(studies: Iterable[Study]) -> list[Run]:
    runs = []
    for study in studies:
        start = time.perf_counter()
        result = assess(study)
        runs.append((time.perf_counter() - start, result))
    return runs


def _summary(runs: list[Run]) -> str:
    labels = Counter(result.guarantee for _, result in runs).most_common()
    seconds = [each for each, _ in runs]
    times = f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.1f} s"
    return f"{', '.join(f'{count} {label}' for label, count in labels)}; {times}"
