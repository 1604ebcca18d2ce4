"""Each pair of parameter and type of test, as it will stand after the further runs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from surebound._model.checks import complement
from surebound._model.result import Record
from surebound._planning.programme import significance
from surebound._planning.programme.problem import TestMix
from surebound._planning.programme.standing import Pair, Runs
from surebound._proof.distributions import binomial_hazard, lower_bound


@dataclass(frozen=True, kw_only=True)
class PairResult(Record):
    """One parameter in one type of test.

    Attributes:
        runs, failures: Since the pair's last fix, the further runs included.
        lower_bound, upper_bound: Their Clopper–Pearson limits, each one-sided at `confidence`.
        fix: "run again", "verified" by another type, or "not verified". Empty with no fix.
        ceiling: B. None with no fix, and under the detection rule.
        credited: L. None under the detection rule.
    """

    parameter: str
    test_type: str
    significance: float
    confidence: float
    runs: int
    failures: int
    lower_bound: float
    upper_bound: float
    fix: str
    ceiling: float | None
    credited: float | None
    _doubted: bool


def pair_results(problem: TestMix, further: Runs) -> Iterator[PairResult]:
    credits = problem.rule is significance
    for standing in problem.standings:
        for name, kind in standing.types.items():
            pair = standing.pairs[kind].given(further)
            runs = pair.runs + further[kind]
            # The upper limit of the reliability is 1 − the lower limit of the chance of failure.
            hazard = binomial_hazard(runs, runs - pair.failures, pair.alpha)
            yield PairResult(
                parameter=standing.name,
                test_type=name,
                significance=pair.significance,
                confidence=complement(pair.alpha),
                runs=runs,
                failures=pair.failures,
                lower_bound=lower_bound(runs, pair.failures, pair.alpha),
                upper_bound=-math.expm1(-hazard),
                fix=_fix(pair, runs),
                ceiling=pair.ceiling if credits and pair.before_fix is not None else None,
                credited=1 - pair.unreliability(further[kind]) if credits else None,
                _doubted=pair.doubted,
            )


def _fix(pair: Pair, runs: int) -> str:
    if pair.before_fix is None:
        return ""
    return "run again" if runs else "verified" if pair.verified else "not verified"
