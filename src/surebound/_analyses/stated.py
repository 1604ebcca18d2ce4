"""What an answer says of values that the study states, and that no test here measures."""

from collections.abc import Iterator
from itertools import compress

from surebound._methods.method import Method
from surebound._model.claim import Assumption, Claim
from surebound._model.errors import InputError
from surebound._model.evidence import Known, TimeOnTest
from surebound._model.study import listed
from surebound._model.wear import FIT
from surebound._proof.distributions import at_most
from surebound._proof.problem import Problem


def stated_values(method: Method) -> Iterator[Assumption]:
    """The stated values that a bound rests on. An exact probability lists none."""
    study = method.study
    parts = {name: study.components[name] for name in method.system.relevant_names}
    known = {name: part for name, part in parts.items() if isinstance(part, Known)}
    timed = {name: part for name, part in parts.items() if isinstance(part, TimeOnTest)}
    kinds = {
        "reliability": [name for name, part in known.items() if part._rate is None],
        "failure rate": [name for name, part in known.items() if part._rate is not None],
        "shape": [name for name, part in timed.items() if part._states_shape and part.shape != FIT],
        "acceleration": [name for name, part in timed.items() if part.acceleration != 1],
        "common-cause share": [name for name in parts if name in study._logic.common_causes],
    }
    for kind, names in kinds.items():
        if names and method.is_estimate:
            yield Assumption("stated", f"the {kind} of {listed(names)}")


def stated_note(claim: Claim) -> str:
    """The sentence that names a claim's stated values, or nothing if it rests on none."""
    values = "; ".join(claim.rests_on("stated"))
    return f"This rests on stated values, which are taken as exact: {values}." if values else ""


def refuse_negation(problem: Problem) -> None:
    """Every bound rests on a failure never helping. Only a stated probability can do without."""
    if not problem.system.logic.monotone and problem.uncertain.any():
        raise InputError(
            "the fault tree has negation (such as not or xor), so a failure may help the system, "
            "and test results give no bound for it",
            "Remove the negation, or state the probability of every event.",
        )


def unused_if_all_stated(method: Method, stage: str) -> Iterator[str]:
    """A warning of each thing that was asked for, and has no part in an exact probability."""
    study, problem = method.study, method.problem
    unused = {
        f"the {method.name} method is": not method.traits.ranks_outcomes,
        f"the {stage} stage is": stage != "development",
        "the floor is": study.floor,
        "the whole-system tests are": study.system_trials,
    }
    for what in compress(unused, unused.values()):
        yield f"Every reliability that matters is stated, so {what} not used."
    if failures := study.system_failures:
        trials = study.system_trials
        chance = 1 - float(at_most(failures - 1, trials, False, problem.stated_hazard))
        if chance < problem.alpha:
            odds = f"only {chance:.2g}" if chance > 1e-12 else "less than 1e-12"
            yield (
                f"The whole-system tests contradict the stated values, which give {failures:,} or "
                f"more failures in {trials:,} trials a chance of {odds}."
            )
