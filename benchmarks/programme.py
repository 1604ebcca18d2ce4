"""Programmes of many parameters and types of test."""

import statistics
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from surebound import LogEntry, Parameter, Programme, ProgrammePlan, TestType, programme

SEEDS = range(5)
TIME_LIMIT = 10


def random_programme(parameters: int, types: int, seed: int) -> Programme:
    """A flight measures everything, and each other type a quarter of the parameters.

    Prices follow what a type is worth, which leaves the solver many plans of nearly equal cost.
    """
    random = np.random.default_rng(seed)
    names = np.array([f"y{i}" for i in range(parameters)])
    significances = np.round(random.uniform(0.3, 0.9, types), 2)
    measures = random.random((parameters, types)) < 0.25
    costs = np.ceil(significances * measures.sum(0) * random.uniform(0.5, 1.5, types))
    kinds = {
        f"type_{j}": TestType(costs[j], significances[j], names[measures[:, j]].tolist())
        for j in range(types - 1)
    }
    kinds["flight"] = TestType(2 * parameters, 1, names.tolist())
    own = {name: Parameter(reliability=random.choice([0.9, 0.95])) for name in names.tolist()}
    return Programme(kinds, parameters=own)


def _timed(given: Programme, **options) -> tuple[float, ProgrammePlan]:
    start = time.perf_counter()
    plan = programme(given, **options)
    return time.perf_counter() - start, plan


def _spread(programmes: list[Programme], **options) -> str:
    seconds, plans = zip(*(_timed(given, **options) for given in programmes), strict=True)
    proved = sum(plan.optimal for plan in plans)
    return (
        f"median {statistics.median(seconds):.1f} s, slowest {max(seconds):.1f} s, "
        f"{proved} of {len(plans)} proved"
    )


def rows(options) -> Iterator[tuple[str, str, str]]:
    fresh = [random_programme(50, 20, seed) for seed in SEEDS]
    log = [LogEntry("flight", 10, failures={"y0": 1}, fixed=True)]
    size = "programme, 50 parameters × 20 types"
    yield size, "about 5 s", _spread(fresh)
    yield f"{size}, no sensitivity", "about 5 s", _spread(fresh, sensitivity_time=0)
    yield f"{size}, detection", "about 5 s", _spread(fresh, rule="detection")
    after_fix = [replace(given, log=log) for given in fresh]
    yield f"{size}, after a fix (the plan and a restart)", "about 10 s", _spread(after_fix)
    seconds, plan = _timed(random_programme(200, 40, 0), time_limit=TIME_LIMIT)
    yield (
        f"programme, 200 × 40, --time-limit {TIME_LIMIT}",
        "a plan and its proved gap",
        f"{seconds:.1f} s, gap {plan.gap:.1%}, optimal: {str(plan.optimal).lower()}",
    )
