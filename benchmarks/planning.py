"""How long `plan` takes, and how near the cheapest it comes."""

import random
import statistics
import time
from collections.abc import Iterator
from unittest.mock import patch

from random_studies import short_of_its_requirement
from studies import second_stage
from surebound import PassFail, Plan, Study, plan
from surebound._planning.plan.propose import allocation, search

_SEEDS, _LONGER_SEEDS = range(12), range(4)


def rows(options: object) -> Iterator[tuple[str, str]]:
    yield "100 elements, half in pairs, no failures", _planned(_plant(50, 25))
    yield "5 elements, one failure allowed", _planned(_plant(3, 1), allow_failures=1)
    yield "A second stage of 16 components", _planned(second_stage())
    yield "The same at a producer's risk of 0.2", _planned(second_stage(), producer_risk=0.2)
    studies = [short_of_its_requirement(seed) for seed in _SEEDS]
    plans, seconds = zip(*map(_timed, studies), strict=True)
    proved = sum(each.guarantee == "proved" for each in plans)
    yield (
        f"{len(plans)} series of 10 to 30 components with failures",
        f"{proved} proved; median {statistics.median(seconds):.1f} s, slowest {max(seconds):.1f} s",
    )
    yield "Their proved gap", _spread([each.gap for each in plans])
    dearer = [plans[seed].cost / _longer(studies[seed]).cost - 1 for seed in _LONGER_SEEDS]
    yield f"The first {len(dearer)}, against ten times the work", _spread(dearer)


def _timed(study: Study, **options: float) -> tuple[Plan, float]:
    start = time.perf_counter()
    return plan(study, **options), time.perf_counter() - start


def _longer(study: Study) -> Plan:
    """The search ends by its own count of steps, so it takes more than a longer time limit."""
    longer = {"_PROPOSALS": 30, "_ALL_STEPS": 8e10, "_PROOF_STEPS": 6e9, "_LEAST_MOVE": 5e-4}
    with (
        patch.multiple(search, **longer),
        patch.multiple(allocation, _REFINED=6, _FINEST=0.005, _TRIMMED=12),
    ):
        return plan(study, time_limit=200)


def _spread(shares: list[float]) -> str:
    return f"median {statistics.median(shares):.1%}, from {min(shares):.1%} to {max(shares):.1%}"


def _plant(singles: int, pairs: int) -> Study:
    """Untested elements, each with its own cost, so that no two pairs are the same problem."""
    rng = random.Random(1)
    names = [f"e{index}" for index in range(singles + 2 * pairs)]
    both = zip(names[singles::2], names[singles + 1 :: 2], strict=True)
    members = [*names[:singles], *(f"parallel({a}, {b})" for a, b in both)]
    components = {name: PassFail(0, 0, cost=rng.randint(1, 20)) for name in names}
    return Study(components, f"series({', '.join(members)})", reliability=0.99)


def _planned(study: Study, **options: float) -> str:
    result, seconds = _timed(study, **options)
    standing = "optimal" if result.optimal else f"gap {result.gap:.0%}"
    return f"{result.cost:,.0f} in {seconds:.1f} s, {standing}"
