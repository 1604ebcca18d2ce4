"""How large a common cause a met requirement can bear.

One beta factor is given to all redundant copies. Its values are fixed beforehand and tried from the
lowest up, and the first that fails ends the claim. Tests in a fixed sequence keep their confidence
together, which the best of many would not. Where the plausible states are the same for every value,
any may be tried, and the end is found by halving.
"""

import math
from dataclasses import dataclass

from surebound._methods.aim import Aim
from surebound._methods.exact import SURE_AXES
from surebound._methods.table import method_for
from surebound._model.progress import Deadline, listening, report_progress
from surebound._model.redundancy import redundant_copies
from surebound._model.study import Study, with_beta

_FEW = (0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1)
_MORE = (0.001, 0.002, 0.015, 0.025, 0.035, 0.04, 0.045, 0.06, 0.08, 0.09, 0.12, 0.25, 0.4, 0.7)
_DRAWN_TO = 0.2  # At least: few boards would ask for more.
_HALVINGS = 14


@dataclass(frozen=True)
class BetaCurve:
    """The bound against the beta factor.

    Attributes:
        bounds: The lower bound at each value that was tried.
        holds_to: The requirement is met up to this value.
        fails_at: The least value at which it was not shown, if there was one.
        proved: Whether every bound up to `holds_to` was proved.
    """

    components: list[str]
    bounds: dict[float, float]
    holds_to: float
    fails_at: float | None
    proved: bool


def beta_curve(study: Study, deadline: Deadline) -> BetaCurve:
    """For a study that meets its requirement, and so meets it with no common cause."""
    names, method = redundant_copies(study._logic), method_for(study)
    required, own = method.required or 0.0, method.problem
    tested = own.uncertain
    hazards: dict[float, float] = {}
    unproved = set()

    def meets(beta: float, decide: bool = True) -> bool:
        report_progress(f"Working out the bound with a common cause of {beta:.3g}")
        other, time = method.for_study(with_beta(study, names, beta)), deadline.share(0.3)
        with listening(None):
            bound = other.plain_bound(other.problem, Aim(close=tested.sum() <= 2), time)
            if decide and not bound.reaches(required):
                closer = other.plain_bound(other.problem, Aim(required, close=False), time)
                bound = min(bound, closer, key=lambda each: each.hazard)
        if not bound.cut_short:
            hazards[beta] = bound.hazard
        if not bound.has_proof:
            unproved.add(beta)
        return bound.meets(required)

    holds_to, fails_at = 0.0, None
    for beta in sorted(_FEW + _MORE) if tested.sum() <= SURE_AXES else _FEW:
        if deadline.passed or (fails_at is not None and beta > max(_DRAWN_TO, 2 * fails_at)):
            break
        if fails_at is not None:
            meets(beta, decide=False)
        elif meets(beta) or not beta:
            holds_to = beta
        else:
            fails_at = beta
    drawn = set(hazards)

    alone = tested.sum() <= 1 and not own.whole.size
    unranked = not (method.traits.testing_on or own.has_failures)
    if fails_at is not None and (alone or unranked):
        for _ in range(_HALVINGS):
            if not deadline.passed:
                middle = (holds_to + fails_at) / 2
                holds_to, fails_at = (middle, fails_at) if meets(middle) else (holds_to, middle)
        drawn |= {holds_to} & set(hazards)

    # As in `assess`, no common cause may raise the bound.
    least = hazards.get(0, 0.0)
    bounds = {b: math.exp(-method.with_floor(max(hazards[b], least))) for b in sorted(drawn)}
    proved = not any(beta <= holds_to for beta in unproved)
    return BetaCurve(names, bounds, holds_to, fails_at, proved)
