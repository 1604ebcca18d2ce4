"""Each method's mean unreliability bound over seeded data sets, beside its coverage."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from surebound import InputError, Network, PassFail, Study, assess, audit
from surebound._proof.distributions import binomial_hazard
from surebound._proof.problem import Problem

HEADINGS = (
    "Structure (true unreliability)",
    "`exact`",
    "`lindstrom-madden`",
    "`posterior`",
    "Multiplied",
)
_METHODS = ("exact", "lindstrom-madden", "posterior")
_DATA_SETS = 200
_FAILS = 0.02
_SIZES = (40, 60, 80, 100, 120)
_BRIDGE = [
    ["in", "x", "a"],
    ["in", "y", "b"],
    ["x", "y", "c"],
    ["x", "out", "d"],
    ["y", "out", "e"],
]
_STRUCTURES = {
    "Series of 2": "series(a, b)",
    "Series of 5": "series(a, b, c, d, e)",
    "Parallel pair": "parallel(a, b)",
    "2 of 3": "k_of_n(2, a, b, c)",
    "One and a pair in series": "series(c, parallel(a, b))",
    "Bridge": "bridge",
}


def rows(options: object) -> Iterator[tuple[str, ...]]:
    for title, structure in _STRUCTURES.items():
        parts = {name: PassFail(size, 0) for name, size in zip("abcde", _SIZES, strict=True)}
        study = Study(parts, structure, networks={"bridge": Network(_BRIDGE)})
        problem = Problem.of(study)
        true = float(
            problem.system.probabilities(np.full(len(problem.size), -math.log1p(-_FAILS)))[1]
        )
        drawn = np.random.default_rng(0).binomial(
            problem.size.astype(int), _FAILS, (_DATA_SETS, len(problem.size))
        )
        outcomes, weights = np.unique(drawn, axis=0, return_counts=True)
        studies = [_with_failures(study, problem, outcome) for outcome in outcomes]
        cells = [_cell(studies, weights, method, true) for method in _METHODS]
        multiplied = [_multiplied(Problem.of(each)) for each in studies]
        yield f"{title} ({true:.2g})", *cells, _figures(multiplied, weights, true)


def _with_failures(study: Study, problem: Problem, outcome: np.ndarray) -> Study:
    counts = zip(problem.system.components, problem.size, outcome, strict=True)
    failed = {name: PassFail(size, failures) for name, size, failures in counts}
    return replace(study, components={**study.components, **failed})


def _cell(studies: list[Study], weights: np.ndarray, method: str, true: float) -> str:
    try:
        bounds = [assess(study, method=method).unreliability_bound for study in studies]
    except InputError:
        return "does not apply"
    lowest = audit(studies[0], method=method, time_limit=20).methods[method].lowest_coverage
    return f"{_figures(bounds, weights, true)}, {lowest:.3f}"


def _multiplied(problem: Problem) -> float:
    """The structure at each component's own bound, with the confidence shared so that it holds."""
    alpha = 1 - (1 - problem.alpha) ** (1 / len(problem.size))
    own = [
        binomial_hazard(n, m, alpha) for n, m in zip(problem.size, problem.failures, strict=True)
    ]
    return float(problem.system.probabilities(np.array(own))[1])


def _figures(bounds: list[float], weights: np.ndarray, true: float) -> str:
    covered = np.average(np.array(bounds) >= true, weights=weights)
    return f"**{np.average(bounds, weights=weights):.3g}**; {covered:.2f}"
