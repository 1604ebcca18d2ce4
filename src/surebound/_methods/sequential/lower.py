"""The sequential lower bound: the exact bound of the equivalent problem with no failures."""

from dataclasses import replace

from surebound._methods.bound import Bound
from surebound._methods.exact import lower as exact
from surebound._model.progress import Deadline
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._proof.sequential import failure_free


def lower_bound(
    problem: Problem,
    weights: Floats,
    *,
    required: float | None = None,
    deadline: Deadline | None = None,
    prove: bool = True,
    close: bool = True,
) -> Bound:
    """The bound for these results and weights. The other arguments are the exact bound's."""
    equivalent = failure_free(problem, weights)
    bound = exact.lower_bound(
        equivalent, required=required, deadline=deadline, prove=prove, close=close
    )
    basis = bound.basis.replace("Buehler's exact", "The sequential")
    warnings = (*bound.warnings, *exact.contradiction(problem, bound.hazard))
    return replace(bound, basis=basis.replace("Buehler's", "The sequential"), warnings=warnings)
