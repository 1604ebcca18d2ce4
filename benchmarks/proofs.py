"""How near the proofs come to the worst state found, on systems of real size, and how fast."""

import math
import resource
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from random_studies import field_data, long_series, modules_in_series, nested, two_trains
from studies import ladder, pass_fail, twelve_components
from surebound import PassFail, Study, assess, life

HEADINGS = ("Systems", "Guarantee", "Median gap", "Worst gap", "Median time", "Slowest")


def rows(options: object) -> Iterator[tuple[str, ...]]:
    # First, while the peak memory is its own.
    what, *figures = row(
        "1,000 mixed modules, 100 failures", (long_series(s, 1000, 100) for s in range(3))
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    yield f"{what} ({peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB)", *figures
    yield row("1,000 mixed modules, no failures", [long_series(0, 1000, 0)])
    yield row("A series of small modules", map(modules_in_series, range(30)))
    yield row("Two such trains in parallel", map(two_trains, range(10)))
    yield row("Nested at random", map(nested, range(10)))
    yield row("Field data", map(field_data, range(4)))
    yield row("A bridge in series with 12 elements", [_bridge()])
    yield row("Votes of 10 of 12 and 18 of 20", [_vote(12, 100, 3), _vote(20, 200, 10)])
    start = time.perf_counter()
    guarantee = life(twelve_components()).guarantee
    yield "`life` of 12 components", guarantee, "", "", f"{time.perf_counter() - start:.1f} s", ""


def _bridge() -> Study:
    study = ladder(2)
    more = {f"s{i}": PassFail(100 + 20 * i, int(i % 4 == 0)) for i in range(12)}
    return replace(
        study, components={**study.components, **more}, structure=f"series(net, {', '.join(more)})"
    )


def _vote(count: int, trials: int, failures: int) -> Study:
    counts = [(int(i < failures), trials + i) for i in range(count)]
    return pass_fail(counts, f"k_of_n({count - 2}, {', '.join(f'c{i}' for i in range(count))})")


def row(what: str, studies: Iterable[Study]) -> tuple[str, ...]:
    labels, gaps, seconds = Counter[str](), [], []
    for study in studies:
        start = time.perf_counter()
        result = assess(study)
        seconds.append(time.perf_counter() - start)
        labels[result.guarantee] += 1
        if result.guarantee == "proved":
            proved = -math.log(result.proved_bound) if result.proved_bound else math.inf
            gaps.append(proved / max(-math.log(result.searched_bound), 1e-300) - 1)
    return (
        what,
        ", ".join(f"{count} {label}" for label, count in labels.most_common()),
        *(f"{gap:+.1%}" for gap in (statistics.median(gaps), max(gaps))),
        *(f"{each:.1f} s" for each in (statistics.median(seconds), max(seconds))),
    )
