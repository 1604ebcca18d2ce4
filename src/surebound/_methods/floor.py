"""A floor: the bound B becomes floor + (1 − floor)·B (Tsarev and Tsarev, 2023).

That is an assumption and no confidence bound, so it always comes with its true risk.
"""

import math

from surebound._model import checks


def raised(hazard: float, floor: float) -> float:
    """The hazard of the bound with the floor."""
    if not floor:
        return hazard
    unreliability = checks.complement(floor) * -math.expm1(-hazard)
    return 0.0 - math.log1p(-unreliability) if unreliability < 1 else -math.log(floor)


def needed(reliability: float, floor: float) -> float:
    """The hazard that the tests must show for the bound with the floor to reach `reliability`."""
    if not floor:
        return checks.hazard_of(reliability)
    unreliability = checks.complement(reliability) / checks.complement(floor)
    return -math.log1p(-unreliability) if unreliability < 1 else math.inf
