"""Integer linear programmes, solved by HiGHS through SciPy."""

import ctypes
import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from surebound._model.progress import SILENT_THREAD, Deadline

_OPTIMAL, _INFEASIBLE = 0, 2  # SciPy's status codes
_WAKE_SECONDS = 0.1


@dataclass(frozen=True)
class Solution:
    """What the solver found. Rows hold only to about 1e-6, so recheck a plan before using it.

    Attributes:
        values: The best point found, with whole variables rounded. None if there is none.
        cost: Its cost, or infinity.
        lower_bound: No point costs less than this. Infinity where there is proved to be none.
        optimal: Whether `values` is proved to be the cheapest point.
    """

    values: NDArray[np.float64] | None
    cost: float
    lower_bound: float
    optimal: bool


def solve(
    costs: ArrayLike,
    matrix: Any,
    *,
    at_least: ArrayLike = -math.inf,
    at_most: ArrayLike = math.inf,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = math.inf,
    whole: ArrayLike = True,
    deadline: Deadline | None = None,
) -> Solution:
    """Minimise costs · x, with at_least ≤ matrix · x ≤ at_most and lower ≤ x ≤ upper.

    `matrix` is dense or sparse, and `whole` marks the variables that must be whole numbers.
    """
    from scipy import optimize

    deadline = deadline or Deadline()
    if deadline.passed:
        return Solution(None, math.inf, -math.inf, optimal=False)
    prices = np.asarray(costs, dtype=float)
    integral = np.broadcast_to(np.asarray(whole, dtype=bool), prices.shape)
    unit = _unit(prices)
    arguments: dict[str, Any] = {
        "integrality": integral.astype(int),
        "bounds": (lower, upper),
        "constraints": [(matrix, at_least, at_most)],
        "options": {"mip_rel_gap": 0.0, "time_limit": deadline.remaining},
    }
    with _quiet():
        answer = _interruptibly(lambda: optimize.milp(prices / unit, **arguments))
    # SciPy gives a model that HiGHS refuses the same code as an infeasible one.
    if answer.status == _INFEASIBLE and "infeasible" in answer.message.lower():
        return Solution(None, math.inf, math.inf, optimal=False)
    if answer.x is None:
        return Solution(None, math.inf, -math.inf, optimal=False)
    values = np.where(integral, np.round(answer.x), answer.x) + 0.0
    cost = float(prices @ values)
    if answer.status == _OPTIMAL:
        return Solution(values, cost, cost, optimal=True)
    proved = answer.mip_dual_bound * unit if integral.any() else -math.inf
    return Solution(values, cost, min(float(proved), cost), optimal=False)


def _unit(prices: NDArray[np.float64]) -> float:
    """A unit of cost in which HiGHS's absolute gap of 1e-6 is negligible and no price is huge."""
    sizes = np.abs(prices[prices != 0])
    if not sizes.size:
        return 1.0
    # A power of two loses no digits. Whole prices stay whole, which HiGHS uses to stop sooner.
    return float(2.0 ** math.floor(math.log2(max(min(sizes.min(), 1.0), sizes.max() / 1e9))))


def _interruptibly(work: Callable[[], Any]) -> Any:
    """Python sees Ctrl-C only between its own steps, so HiGHS works in another thread.

    SciPy cannot stop HiGHS. An abandoned solve ends at its deadline, or with the process.
    """
    outcome: list[Any] = []

    def keep() -> None:
        try:
            outcome.append(work())
        except Exception as error:
            outcome.append(error)

    worker = threading.Thread(target=keep, name=SILENT_THREAD, daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(_WAKE_SECONDS)
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return outcome[0]


@contextmanager
def _quiet() -> Iterator[None]:
    """HiGHS sometimes prints from C++ even when told not to, which would spoil --json.

    Standard output belongs to the whole process, so it is shut only while no other thread could
    write to it. A stray line does less harm than a lost one.
    """
    others = set(threading.enumerate()) - {threading.current_thread()}
    saved = None
    if all(thread.name == SILENT_THREAD for thread in others):
        _flush_c_streams()
        with suppress(OSError), open(os.devnull, "wb") as sink:  # There may be no standard output.
            saved = os.dup(1)
            os.dup2(sink.fileno(), 1)
    try:
        yield
    finally:
        if saved is not None:
            _flush_c_streams()
            os.dup2(saved, 1)
            os.close(saved)


def _flush_c_streams() -> None:
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
