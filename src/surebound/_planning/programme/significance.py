"""The significance rule of Tsarev and others (2019), doi:10.21515/1990-4665-146-002.

A parameter's bound is 1 − Π (1 − w·L) over the types that measure it, where w is the pair's
significance and L is the bound from that type's runs alone.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from surebound._planning.programme.rule import Forfeit, Row
from surebound._planning.programme.standing import Pair, Runs, Standing

CURVED = True
_CHECKPOINTS = 128

_factor = lru_cache(maxsize=100_000)(Pair.factor)


def unreliability(standing: Standing, runs: Runs) -> float:
    return math.prod(_factor(pair.given(runs), runs[kind]) for kind, pair in standing.pairs.items())


def passes(standing: Standing, runs: Runs) -> bool:
    return unreliability(standing, runs) <= standing.allowed


def bound(standing: Standing, runs: Runs) -> float:
    return 1.0 - unreliability(standing, runs)


def row(standing: Standing) -> Row:
    """The rule in logarithms. A fix that is yet to be verified counts as verified, at a forfeit."""
    gains, forfeits = {}, []
    for kind, pair in standing.pairs.items():
        gains[kind] = _Curve(pair)
        if pair.verifiers and not pair.verified:
            gains[kind] = _Curve(replace(pair, verified=True))
            forfeits.append(Forfeit(gains[kind].at(0), pair.verifiers | {kind}))
    return Row(-math.log(standing.allowed), gains, forfeits)


@dataclass(frozen=True)
class _Curve:
    pair: Pair

    def at(self, runs: int) -> float:
        return -math.log(_factor(self.pair, runs))

    def line(self, first: int, last: int) -> tuple[float, float]:
        return _lifted_chord(self, first, last)


@lru_cache(maxsize=50_000)
def _lifted_chord(curve: _Curve, first: int, last: int) -> tuple[float, float]:
    """The chord, lifted clear of the curve, which failures and fixes leave far from concave."""
    if first == last:
        return curve.at(first), 0.0
    slope = (curve.at(last) - curve.at(first)) / (last - first)
    edges = [*range(first, last + 1, 1 + (last - first) // _CHECKPOINTS), last + 1]
    # Between two checkpoints the curve is highest at the end, and the line lowest at the start.
    start = max(curve.at(end - 1) - slope * (begin - first) for begin, end in pairwise(edges))
    return start, slope
