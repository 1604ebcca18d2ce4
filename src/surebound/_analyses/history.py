"""The sequential bound as the tests came in, from the order of a table's rows."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from surebound._methods.aim import QUICK
from surebound._methods.method import Method
from surebound._model.evidence import Known, TimeOnTest, log_of
from surebound._model.log import Order
from surebound._model.progress import Deadline, listening, report_progress
from surebound._proof.arrays import Floats
from surebound._proof.problem import Problem
from surebound._proof.worth import worth

_EVEN_POINTS, _MOST_FAILED_ROWS = 40, 20


@dataclass(frozen=True)
class Course:
    """The bound after some of a table's rows.

    Attributes:
        hazards: The bound's, by how many rows of results were in. The last is the answer's own.
        failed: Those of these counts whose last row has a failure.
        ahead: The tested components whose results are not in the table, and count from the start.
        proved: Whether every earlier point is.
        complete: Whether there was time for all the points.
    """

    hazards: dict[int, float]
    failed: tuple[int, ...]
    ahead: tuple[str, ...]
    proved: bool
    complete: bool


@dataclass(frozen=True, eq=False)
class History:
    """All that it takes to work out a `Course`, which only a figure needs."""

    method: Method
    order: Order
    logged: tuple[int, ...]  # The components whose results are those rows.

    @classmethod
    def of(cls, method: Method) -> "History | None":
        """None unless the method allows testing on, and a table has several rows of a component."""
        if not method.traits.testing_on:
            return None
        study, problem, orders = method.study, method.problem, {}
        for row in np.flatnonzero(problem.uncertain).tolist():
            part = study.components[problem.system.components[row]]
            if not isinstance(part, Known) and (order := log_of(part).order):
                orders[row] = order
        if not orders:
            return None
        order = next(iter(orders.values()))
        named = set(order.names)
        logged = [r for r in orders if orders[r] is order and problem.system.components[r] in named]
        return cls(method, order, tuple(logged))

    def course(self, final: float, deadline: Deadline) -> Course:
        """Quick proofs at even steps, and on both sides of each failure where those are few."""
        problem = self.method.problem
        names, count = problem.system.components, len(self.order.names)
        index = {names[row]: row for row in self.logged}
        owners = np.array([index.get(name, len(names)) for name in self.order.names])
        sizes, failures = np.array(self.order.sizes, float), np.array(self.order.failures, float)
        failed = (np.flatnonzero((failures > 0) & (owners < len(names))) + 1).tolist()
        failed = failed if len(failed) <= _MOST_FAILED_ROWS else []
        even = np.linspace(1, count, _EVEN_POINTS).round().astype(int).tolist()
        # Every eighth first, so that a course that is cut short still spans the table.
        ends = dict.fromkeys([*even[::8], *failed, *(end - 1 for end in failed), *even])
        hazards, proved, complete = {count: final}, True, True
        for end in (end for end in ends if 0 < end < count):
            report_progress(f"Working out the bound after row {end:,}")
            so_far = self._after(owners[:end], sizes[:end], failures[:end])
            with listening(None):
                bound = self.method.lower_bound(so_far, QUICK, deadline)
            if deadline.passed:
                complete = False
                break
            hazards[end] = bound.figure
            proved &= bound.has_proof
        tested = np.flatnonzero(problem.uncertain & (problem.size > 0))
        ahead = [names[row] for row in tested if names[row] not in index]
        if problem.whole.size:
            ahead.append("the whole system")
        marked = tuple(end for end in failed if end in hazards)
        return Course(dict(sorted(hazards.items())), marked, tuple(ahead), proved, complete)

    def _after(self, owners: Floats, sizes: Floats, failures: Floats) -> Problem:
        """The problem with only these first rows of the table."""
        study, problem = self.method.study, self.method.problem
        size, failed = problem.size.copy(), problem.failures.copy()
        amounts, counts = (
            np.bincount(owners.astype(int), column, len(size)) for column in (sizes, failures)
        )
        for row in self.logged:
            part = study.components[problem.system.components[row]]
            failed[row] = counts[row]
            if not isinstance(part, TimeOnTest) or not amounts[row]:
                size[row] = amounts[row]
            elif part.shape == 1:
                size[row] *= amounts[row] / part._total()
            else:
                runs = Counter[float]()
                for place in np.flatnonzero((owners == row) & (sizes > 0)).tolist():
                    units = self.order.units[place] if self.order.units else 1
                    runs[sizes[place] / units] += units
                so_far = replace(part, times=list(runs.items()), _log=None)
                length = part.operating_time or study.mission_time or math.nan
                size[row] = worth(so_far, length, problem.alpha).missions
        return problem.with_evidence(size=size, failures=failed)
