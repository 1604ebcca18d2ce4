"""How large a system the exact bound proves or searches, and how fast."""

import math
import random
import resource
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from random_studies import field_data, long_series, small_system
from surebound import Assessment, PassFail, Study, assess, audit, load
from surebound._methods.exact.lower import as_good
from surebound._methods.exact.outcomes.ranking import observed_score
from surebound._methods.exact.search.few_components import search_sparse
from surebound._methods.exact.solve import with_margin
from surebound._methods.problem import Problem
from surebound._model.progress import Deadline

Row = tuple[str, str, str]
Run = tuple[float, Assessment]

_AUDITED_TREES = ("chinese", "isp9602")


def rows(options: Any) -> Iterator[Row]:
    yield from _series()  # First, while the peak memory is its own.
    yield from _small()
    runs = _timed(field_data(seed) for seed in range(20))
    yield "Field data: 12 components, 20 random structures", "10 s", _summary(runs)
    if options.fault_trees is not None:
        yield from _trees(options.fault_trees)
    yield "Coverage at 90% of 40 modules with 20 failures", "", _coverage(long_series(0, 40, 20))


def _small() -> Iterator[Row]:
    studies = [small_system(seed) for seed in range(200)]
    runs = _timed(studies)
    what = "200 random systems of 2 to 6 components, up to 15 failures"
    yield what, "proved, typically under 1 s", _summary(runs)
    yield (
        "Those of them with 6 components",
        "",
        _summary([r for r in runs if len(r[1].components) == 6]),
    )
    ratios = []
    for study, (_, result) in zip(studies, runs, strict=True):
        problem = Problem.of(study)
        question = as_good(problem, observed_score(problem))
        if result.guarantee == "proved" and result.lower_bound and len(question.axes) > 1:
            hazard = with_margin(question, search_sparse(question, Deadline())).hazard
            ratios.append(-math.expm1(-hazard) / result.unreliability_bound - 1)
    outside = sum(not -1e-6 <= ratio <= 0.02 for ratio in ratios)
    measured = f"{min(ratios):+.2%} to {max(ratios):+.2%}; {outside} of {len(ratios)} outside"
    yield "The large-system path's unreliability against the proved one", "0 to +2%", measured


def _series() -> Iterator[Row]:
    hundred, thousand = (
        _timed(long_series(s, size, 100) for s in range(5)) for size in (100, 1000)
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    what = "Series of 1,000 mixed modules, 100 failures, 5 seeds"
    yield what, "searched, 10 s, 1 GB", f"{_summary(thousand)}; {megabytes:.0f} MB"
    ratio = sum(t for t, _ in thousand) / sum(t for t, _ in hundred)
    yield "The same against 100 modules", "at most 15 ×", f"{ratio:.1f} ×"
    yield "The same 1,000 modules, no failures", "", _summary(_timed([long_series(0, 1000, 0)]))
    for size in (8, 12, 20, 50, 100):
        runs = _timed(_elements(seed, size) for seed in range(5))
        yield f"Series of {size} single elements, 5 failures, 5 seeds", "", _summary(runs)
    for size in (4, 5, 8):
        runs = _timed(long_series(seed, size, 5) for seed in range(5))
        what = f"Series of {size} mixed modules ({len(runs[0][1].components)} components)"
        yield f"{what}, 5 failures, 5 seeds", "", _summary(runs)


def _elements(seed: int, count: int) -> Study:
    rng = random.Random(seed)
    failed = rng.choices(range(count), k=5)
    return Study({f"e{i}": PassFail(rng.randint(50, 200), failed.count(i)) for i in range(count)})


def _trees(folder: Path) -> Iterator[Row]:
    trees = {path.stem: load(path) for path in sorted(folder.glob("*.xml"))}
    trees = {name: tree for name, tree in trees.items() if tree._logic.monotone}
    small = [tree for tree in trees.values() if len(tree.components) <= 150]
    what = f"{len(small)} fault trees of up to 150 events, each event 0/100"
    yield what, "30 s each", _summary(_timed(_tested(tree, 0) for tree in small))
    what = f"{len(trees)} fault trees of up to 533 events, 20 failures"
    yield what, "an answer within 60 s", _summary(_timed(_tested(t, 20) for t in trees.values()))
    for name in _AUDITED_TREES:
        what = f"Coverage at 90% of the tree `{name}` with 20 failures"
        yield what, "", _coverage(_tested(trees[name], 20))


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
