"""A system whose reliabilities are all stated: its probability is exact, and no bound is needed."""

import math

from scipy import special

from surebound._methods.bound import Bound
from surebound._model.errors import InputError
from surebound._model.study import Study
from surebound._proof.problem import Problem


def refuse_negation(problem: Problem) -> None:
    """Every bound rests on a failure never helping. Only a stated probability can do without."""
    if not problem.system.logic.monotone and problem.uncertain.any():
        raise InputError(
            "the fault tree has negation (such as not or xor), so a failure may help the system, "
            "and test results give no bound for it",
            "Remove the negation, or state the probability of every event.",
        )


def stated_probability(study: Study, problem: Problem, method: str, stage: str) -> Bound:
    """The exact value, with a warning of each thing that was asked for and has no part in it."""
    hazard = problem.stated_hazard
    unused = {
        f"the {method} method is": method != "exact",
        f"the {stage} stage is": stage != "development",
        "the floor is": bool(study.floor),
        "the whole-system tests are": bool(problem.whole.size),
    }
    warnings = [
        f"Every reliability that matters is stated, so {what} not used."
        for what, asked in unused.items()
        if asked
    ]
    trials, failures = map(int, problem.whole)
    if failures:
        chance = special.betainc(failures, trials - failures + 1, -math.expm1(-hazard))
        if chance < problem.alpha:
            warnings.append(
                f"The whole-system tests contradict the stated values, which give {failures:,} or "
                f"more failures in {trials:,} trials a chance of only {chance:.2g}."
            )
    basis = "Every reliability that matters is stated, so this is an exact probability."
    return Bound(hazard, "proved", basis, proved_hazard=hazard, warnings=tuple(warnings))
