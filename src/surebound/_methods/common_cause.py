"""A common cause never raises a bound.

It never raises a state's reliability. But it changes the ranking of outcomes and the sequential
weights, and with those a bound can come out higher. So the bound without it is worked out too, and
the lower of the two stands. That can only add to the confidence, so the guarantee is the first's.
"""

from collections.abc import Sequence
from dataclasses import replace

from surebound._methods.bound import Bound

NOT_RAISED = (
    "It is the figure with no common cause: with one, the results happen to rank better, and that "
    "credit is not taken."
)


def lowest(bounds: Sequence[Bound]) -> Bound:
    """From the bound of a study and, if it has common causes, the bound without them."""
    own, *others = bounds
    for other in others:
        if other.hazard > own.hazard * (1 + 1e-6):
            basis, searched = f"{own.basis} {NOT_RAISED}", other.searched_hazard
            own = replace(own, basis=basis, worst_case=other.worst_case, searched_hazard=searched)
        proved = own.proved_hazard
        own = replace(
            own,
            hazard=max(own.hazard, other.hazard),
            proved_hazard=None if proved is None else max(proved, other.claimed_hazard),
            warnings=tuple(dict.fromkeys((*own.warnings, *other.warnings))),
        )
    return own
