"""The table of methods. It imports none of them until one is run, so that `--help` stays quick."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from surebound._model import checks
from surebound._model.study import Study

if TYPE_CHECKING:
    from surebound._methods.method import Method
    from surebound._proof.problem import Problem


@dataclass(frozen=True)
class Traits:
    """What the rest of the program may know of a method.

    Attributes:
        home: Its subclass of `Method`, as module.Class within this package.
        proves: Whether it holds its confidence for every system.
        ranks_outcomes: Whether its bound follows the exact ranking, so that a few outcomes settle
            all the others.
        testing_on: Whether it still holds if the amount of testing depends on the results.
        formula: Whether it takes thousands of outcomes at once.
        two_sided: Whether it has an upper bound too.
        plans: Whether `life` and `plan` can use it.
        key: A key of the components that only this method reads.
    """

    home: str
    proves: bool = False
    ranks_outcomes: bool = False
    testing_on: bool = False
    formula: bool = False
    two_sided: bool = False
    plans: bool = False
    key: str = ""


METHODS = {
    "exact": Traits(
        "exact.method.Exact", proves=True, ranks_outcomes=True, two_sided=True, plans=True
    ),
    "sequential": Traits(
        "sequential.method.Sequential", proves=True, testing_on=True, plans=True, key="planned"
    ),
    "lindstrom-madden": Traits("lindstrom_madden.LindstromMadden", formula=True),
    "weakest-link": Traits("weakest_link.WeakestLink", formula=True),
    "pavlov": Traits("pavlov.Pavlov", formula=True, plans=True),
    "normal": Traits("normal.Normal", formula=True, two_sided=True),
    "posterior": Traits("posterior.method.PosteriorMethod", two_sided=True, key="prior"),
}
FOR_FIXED_TESTS, FOR_TESTING_ON = "exact", "sequential"  # The defaults.
PLANNING_METHODS = tuple(name for name, traits in METHODS.items() if traits.plans)
STAGES = ("development", "production")


def method_name(study: Study, name: str | None, among: Collection[str] = METHODS) -> str:
    """The checked name of a method. With none given, that of the study's own verdict."""
    if name is None:
        return FOR_TESTING_ON if study.sequential else FOR_FIXED_TESTS
    return checks.choice(name, "method", among)


def method_for(
    study: Study,
    name: str | None = None,
    problem: Problem | None = None,
    *,
    prior: str | None = None,
    among: Collection[str] = METHODS,
) -> Method:
    """The method that `method_name` chooses, set up for a study."""
    name = method_name(study, name, among)
    module, _, kind = METHODS[name].home.rpartition(".")
    made: type[Method] = getattr(import_module(f"surebound._methods.{module}"), kind)
    return made(name, study, problem, prior)
