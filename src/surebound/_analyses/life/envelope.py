"""One bound that covers every length of mission between a shorter and a longer one.

The chance of an outcome does not depend on the mission's length, but its score does, and only
rises with it. So an outcome that ranks as well as the observed one at any length between has a
score for the shorter mission no greater than the observed score for the longer. Taking all such
outcomes, and the system's hazard for the longer mission, can only overstate each length's hazard.
"""

import math
from dataclasses import dataclass, replace

from surebound._methods.exact.lower import as_good, worst_case
from surebound._methods.exact.outcomes.count import Count
from surebound._methods.exact.outcomes.ranking import observed_score
from surebound._methods.problem import Floats, Problem
from surebound._model.progress import Deadline


@dataclass(frozen=True)
class _RankedAs(Count):
    """A count that is ranked as another is."""

    other: Count

    def ranked(self, failures: Floats) -> Floats:
        return self.other.ranked(failures)


def greatest_hazard(shorter: Problem, longer: Problem, deadline: Deadline) -> float:
    """No less than the exact bound's hazard at any length between. Searched, and not proved."""
    score = observed_score(longer)
    truth, ranking = as_good(longer, score), as_good(shorter, score)
    pairs = zip(truth.counts, ranking.counts, strict=True)
    counts = tuple(_RankedAs(count.size, count.timed, other) for count, other in pairs)
    question = replace(truth, counts=counts, ranked_rest=ranking.ranked_rest)
    worst = worst_case(longer, question, False, None, deadline, False)
    # A search that was cut short may have found far too little.
    return worst.hazard if worst.complete else math.inf
