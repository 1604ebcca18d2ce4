"""The price of the sequential bound, in hazard and in the cost of tests, and its speed."""

import math
import random
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from random_studies import long_series
from surebound import PassFail, Study, assess, audit, plan
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._model.progress import Deadline
from surebound._proof.problem import Problem

Row = tuple[str, str]

_SINGLE = ("{0}",)
_REDUNDANT = (
    "parallel({0} * 2)",
    "parallel({0}, {1})",
    "k_of_n(2, {0} * 3)",
    "k_of_n(2, {0}, {1}, {2})",
)
# The forms of the modules, and the range of the failures.
FAMILIES = {
    "series, 0 to 6 failures": (_SINGLE, (0, 6)),
    "series, 7 to 25 failures": (_SINGLE, (7, 25)),
    "mixed modules, 0 to 6 failures": (_SINGLE * 4 + _REDUNDANT, (0, 6)),
    "mixed modules, 7 to 25 failures": (_SINGLE * 4 + _REDUNDANT, (7, 25)),
    "redundant modules, 0 to 6 failures": (_REDUNDANT, (0, 6)),
    "redundant modules, 7 to 25 failures": (_REDUNDANT, (7, 25)),
}
_SEEDS = 12
_PAIR = "series(a, parallel(b, c))", {"a": (10, 0.998), "b": (1, 0.97), "c": (4, 0.97)}, 0.99
# The structure, each component's cost and true reliability, the requirement, and how many times the
# cheapest fixed plan's tests are planned for all components but the first.
_DESIGNS = {
    "one item at 0.985, to show 0.95": (None, {"a": (1, 0.985)}, 0.95, 1),
    "a series of three at 0.995, to show 0.95": (None, dict.fromkeys("abc", (1, 0.995)), 0.95, 1),
    "an element at 0.998 and a pair at 0.97 each, to show 0.99": (*_PAIR, 1),
    "the same, with five times the tests planned for the pair": (*_PAIR, 5),
}
_CAMPAIGNS, _ROUNDS = 400, 4


def rows(options: object) -> Iterator[Row]:
    yield from prices()
    yield from costs()
    yield from risks()
    yield from speeds()


def family_study(family: str, seed: int) -> Study:
    """10 to 30 components with samples of 30 to 600, each as planned."""
    forms, failures = FAMILIES[family]
    rng = random.Random(f"{family} {seed}")
    count, names, modules = rng.randint(10, 28), [], []
    while len(names) < count:
        form = rng.choice(forms)
        new = [f"c{len(names) + index}" for index in range(form.count("{"))]
        names += new
        modules.append(form.format(*new))
    failed = rng.choices(names, k=rng.randint(*failures))
    sizes = {name: round(math.exp(rng.uniform(math.log(30), math.log(600)))) for name in names}
    parts = {name: PassFail(n, failed.count(name), planned=n) for name, n in sizes.items()}
    return Study(parts, f"series({', '.join(modules)})")


def exact_hazard(study: Study) -> float:
    """That of the worst state found, which errs against the sequential bound."""
    return lower_bound(Problem.of(study), Aim(prove=False), Deadline(10)).hazard


def prices() -> Iterator[Row]:
    """The requirement is one that the exact bound just meets."""
    for family in FAMILIES:
        ratios = []
        for study in (family_study(family, seed) for seed in range(_SEEDS)):
            exact = exact_hazard(study)
            result = assess(study, method="sequential", reliability=math.exp(-exact))
            ratios.append(-math.log(result.proved_bound) / exact)
        spread = f"{statistics.median(ratios):.2f} times ({min(ratios):.2f} to {max(ratios):.2f})"
        yield f"Hazard against the exact bound's: {family}", f"median {spread}"


def costs() -> Iterator[Row]:
    """The fixed plan is the least multiple of the planned sizes that passes as often."""
    for title, (structure, design, required, spare) in _DESIGNS.items():
        parts = {name: PassFail(0, 0, cost=cost) for name, (cost, _) in design.items()}
        least = plan(Study(parts, structure, reliability=required)).additional
        sizes = {name: least[name] * (1 if name == "a" else spare) for name in parts}
        parts = {name: replace(part, planned=sizes[name]) for name, part in parts.items()}
        yield (
            f"Expected cost in up to {_ROUNDS} rounds: {title}",
            _cost(Study(parts, structure, reliability=required), design),
        )


def _cost(start: Study, design: dict[str, tuple[float, float]]) -> str:
    rng = np.random.default_rng(0)
    fails = 1 - np.array([works for _, works in design.values()])
    prices = np.array([cost for cost, _ in design.values()])

    def with_results(trials: tuple[int, ...], failures: tuple[int, ...]) -> Study:
        rows = zip(start.components.items(), trials, failures, strict=True)
        parts = {name: replace(part, trials=n, failures=m) for (name, part), n, m in rows}
        return replace(start, components=parts)

    @cache
    def further(*results: tuple[int, ...]) -> np.ndarray:
        found = plan(with_results(*results), method="sequential").additional
        return np.array([found.get(name, 0) for name in design])

    @cache
    def passes(*results: tuple[int, ...]) -> bool:
        problem, required = Problem.of(with_results(*results)), -math.log(start.reliability)
        return lower_bound(problem, Aim(prove=False)).meets(required)

    spent, passed = [], 0
    for _ in range(_CAMPAIGNS):
        trials = failures = np.zeros(len(design), dtype=int)
        for _ in range(_ROUNDS):
            more = further(tuple(trials), tuple(failures))
            trials, failures = trials + more, failures + rng.binomial(more, fails)
        passed += not further(tuple(trials), tuple(failures)).any()
        spent.append(prices @ trials)
    planned = np.array([part.planned for part in start.components.values()])
    for factor in 1.05 ** np.arange(60):
        sizes = np.ceil(planned * factor).astype(int)
        draws = rng.binomial(sizes, fails, (_CAMPAIGNS, len(sizes)))
        if sum(passes(tuple(sizes), tuple(draw)) for draw in draws) >= passed:
            break
    own = f"{np.mean(spent):,.0f}, passing {passed / _CAMPAIGNS:.0%} of the time"
    return f"{own}; a fixed plan that passes as often costs {prices @ sizes:,.0f}"


def risks() -> Iterator[Row]:
    study = Study({"a": PassFail(0, 0), "b": PassFail(0, 0)}, reliability=0.9)
    for method, found in audit(study, rounds=10, time_limit=90).accepted.items():
        measured = f"{found.share:.1%} ± {found.standard_error:.1%}, {found.campaigns:,} campaigns"
        yield f"A series of two just short of 0.9, accepted in ten rounds: `{method}`", measured


def speeds() -> Iterator[Row]:
    mixed = long_series(0, 1000, 60)
    singles = replace(mixed, components=dict(list(mixed.components.items())[:1000]), structure=None)
    for what, study in (("single elements", singles), ("mixed modules", mixed)):
        planned = {name: replace(c, planned=c.trials) for name, c in study.components.items()}
        for how, parts in (("as planned", planned), ("no planned sizes", study.components)):
            subject = replace(study, components=parts, reliability=0.9)
            start = time.process_time()
            result = assess(subject, method="sequential")
            measured = f"{time.process_time() - start:.1f} s, {result.guarantee}"
            yield f"A series of 1,000 {what}, {how}", measured
