"""What holds an assessment's bound down, in words."""

import math
from decimal import ROUND_CEILING, Decimal

from surebound._analyses.assessment import Assessment, Limit
from surebound._model import numbers
from surebound._model.study import listed
from surebound._views.summary import Table


def limits(result: Assessment) -> list[str | Table]:
    if result.stage == "production":
        return []
    parts: list[str | Table] = [ceiling_note(result)]
    if len(result.limiting) == 1 and len(result.components) > 1:
        parts.append(_one_limit(result, result.limiting[0]))
    elif len(result.limiting) > 1:
        rows = [
            (listed(list(limit.components)), _doubled(result, limit)) for limit in result.limiting
        ]
        parts.append(Table(("holding the bound down", "bound if its tests were doubled"), rows))
    return parts


def _one_limit(result: Assessment, limit: Limit) -> str:
    names = listed(list(limit.components))
    their = "their" if len(limit.components) > 1 else "its"
    opening = f"Holding the bound down: {names}"
    if limit.bound_if_doubled is None:
        return f"{opening}, with no passed test to {their} name."
    if len(limit.components) > 1:
        opening += ", together; more tests of any one alone would hardly help"
    effect = f"would raise it to {_doubled(result, limit)}"
    return f"{opening}. Doubling {their} tests, with no further failure, {effect}."


def _doubled(result: Assessment, limit: Limit) -> str:
    if limit.bound_if_doubled is None:
        return "not tested yet"
    # Two digits of the unreliability are all that the estimate is good for.
    gap = Decimal(1 - limit.bound_if_doubled)
    step = Decimal(1).scaleb(min(-3, gap.adjusted() - 1))
    rough = 1 - gap.quantize(step, ROUND_CEILING)
    if rough <= (result.lower_bound or 0):
        return f"about {numbers.bound(limit.bound_if_doubled)}"
    return f"about {rough:f}"


def ceiling_note(result: Assessment) -> str:
    """A word where the stated values, which no test can move, are the real limit."""
    known = result._known_hazard
    if known == 0 or known < result._claim.hazard / 2:
        hopeless = result.met is False and math.exp(-known) <= (result.reliability or 0)
        if not hopeless:
            return ""
    ceiling = numbers.estimate(math.exp(-known), -math.expm1(-known))
    return f"The stated reliabilities alone limit the system to {ceiling}, whatever the tests show."
