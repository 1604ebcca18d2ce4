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


def with_durations(given: Programme, seed: int) -> Programme:
    """Durations that have little to do with the prices, and a budget that binds."""
    random = np.random.default_rng(seed)
    kinds = {
        name: replace(kind, duration=30 if name == "flight" else int(random.integers(1, 10)))
        for name, kind in given.test_types.items()
    }
    cheapest = programme(given, sensitivity_time=0).cost
    return replace(given, test_types=kinds, budget=round(1.1 * cheapest))


def by_pairs(given: Programme, seed: int) -> Programme:
    """A significance for each pair, and five fixes after flights that other types may verify."""
    random = np.random.default_rng(seed)
    kinds = dict(given.test_types)
    others = [name for name in kinds if name != "flight"]
    for name in others:
        kind = kinds[name]
        each = {p: round(kind.significance * random.uniform(0.8, 1), 2) for p in kind.parameters}
        kinds[name] = replace(kind, significance=each)
    log = []
    for failed in list(given.parameters)[:5]:
        able = [name for name in others if failed in kinds[name].parameters]
        log.append(LogEntry("flight", 3, failures={failed: 1}, fixed=True, verify_with=able[:2]))
    return replace(given, test_types=kinds, log=log)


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


def rows(options) -> Iterator[tuple[str, str]]:
    fresh = [random_programme(50, 20, seed) for seed in SEEDS]
    log = [LogEntry("flight", 10, failures={"y0": 1}, fixed=True)]
    size = "programme, 50 parameters × 20 types"
    yield size, _spread(fresh)
    yield f"{size}, no sensitivity", _spread(fresh, sensitivity_time=0)
    yield f"{size}, detection", _spread(fresh, rule="detection")
    after_fix = [replace(given, log=log) for given in fresh]
    yield f"{size}, after a fix (the plan and a restart)", _spread(after_fix)
    paired = [by_pairs(given, seed) for seed, given in zip(SEEDS, fresh, strict=True)]
    yield f"{size}, by pairs, after five fixes with verify_with", _spread(paired)
    timed = [with_durations(given, seed) for seed, given in zip(SEEDS, fresh, strict=True)]
    yield f"{size}, shortest within a budget", _spread(timed, minimise="duration")
    seconds, plan = _timed(random_programme(200, 40, 0), time_limit=TIME_LIMIT)
    yield (
        f"programme, 200 × 40, --time-limit {TIME_LIMIT}",
        f"{seconds:.1f} s, gap {plan.gap:.1%}, optimal: {str(plan.optimal).lower()}",
    )
