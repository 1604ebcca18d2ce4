"""A plan that passes, found without the solver. It bounds the search, and serves as a fallback."""

from bisect import bisect_left
from collections.abc import Collection

from surebound._planning.least import least_count
from surebound._planning.programme.problem import TestMix
from surebound._planning.programme.standing import Runs, Standing

MAX_RUNS = 10**9  # A requirement that this many runs of every type cannot show is refused.


def repaired(problem: TestMix, start: Runs) -> Runs | None:
    """`start` with runs added until it passes, and spare ones taken out. None if that overruns."""
    caps = problem.caps()
    runs: Runs = start
    for standing in problem.failing(start):
        if not problem.rule.passes(standing, runs):
            groups = [standing.pairs.keys(), *([kind] for kind in standing.pairs)]
            options = [_topped_up(problem, standing, runs, group, caps) for group in groups]
            fitting = [option for option in options if option and problem.in_time(option)]
            if not fitting:
                return None
            runs = min(fitting, key=lambda n: (not problem.in_cost(n), problem.value(n)))
    runs = _trimmed(problem, runs)
    return runs if problem.affordable(runs) else None


def _topped_up(
    problem: TestMix, standing: Standing, runs: Runs, group: Collection[int], caps: Runs
) -> Runs | None:
    """The runs with each type in the group raised by the least number that passes."""

    def raised(extra: int) -> Runs:
        more = list(runs)
        for kind in group:
            more[kind] = min(runs[kind] + extra, caps[kind])
        return more

    def passes(extra: int) -> bool:
        return problem.rule.passes(standing, raised(extra))

    extra = least_count(passes, 1, MAX_RUNS) if passes(MAX_RUNS) else None
    return None if extra is None else raised(extra)


def _trimmed(problem: TestMix, runs: Runs) -> Runs:
    fewer = list(runs)
    for kind in problem.costliest_first:
        fewer[kind] = _fewest_needed(problem, fewer, kind)
    return tuple(fewer)


def _fewest_needed(problem: TestMix, runs: Runs, kind: int) -> int:
    measured = [standing for standing in problem.standings if kind in standing.pairs]

    def passes(count: int) -> bool:
        trial = [*runs[:kind], count, *runs[kind + 1 :]]
        return all(problem.rule.passes(standing, trial) for standing in measured)

    return bisect_left(range(runs[kind]), True, lo=problem.fewest[kind], key=passes)
