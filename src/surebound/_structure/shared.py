"""Solves a module whose units are shared between gates, or which holds a network."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from itertools import chain
from typing import TypeVar

from surebound._model.errors import InputError
from surebound._model.logic import Logic, Node
from surebound._model.progress import report_progress
from surebound._structure.circuit import CircuitBuilder
from surebound._structure.construction import Attempt
from surebound._structure.diagram import FAILS, MAX_DIAGRAM_NODES, WORKS, too_large
from surebound._structure.manager import no_thread, out_of_memory, stack_bytes
from surebound._structure.ordering import orders
from surebound._structure.simplify import is_parallel, is_series, simplify, with_children

T = TypeVar("T")

MAX_ENTANGLED = 100_000
_SHALLOW = 500  # So few units fit on any thread's stack.
_RACE_BUDGETS = (300_000, 1_000_000)
_COST_OF_A_KEPT_NODE = 12  # Keeping a node costs about as much as making this many.
_GROUPING_ROUNDS = 4


def add_module(builder: CircuitBuilder, module: Logic) -> int:
    """The row of a module. Each of its units is named by the number of its own row."""
    nodes = _grouped(builder, module).nodes
    try:
        best = _best_attempt(nodes)
        diagram, units = _run(best, best.diagram)
    except MemoryError:
        raise out_of_memory() from None
    if not units:
        return WORKS if best.always_works else FAILS
    return builder.decide(diagram, [int(nodes[unit].name) for unit in units])


def _grouped(builder: CircuitBuilder, module: Logic) -> Logic:
    """Units that have the same gates, all in series or all in parallel, become one unit."""
    for _ in range(_GROUPING_ROUNDS):
        nodes = list(module.nodes)
        parents = defaultdict(list)
        for index, node in enumerate(nodes):
            for child in node.children:
                if nodes[child].kind == "unit":
                    parents[child].append(index)
        together = defaultdict(list)
        for unit, gates in parents.items():
            together[tuple(gates)].append(unit)
        absorbed = set()
        for (*gates,), units in together.items():
            series = all(is_series(nodes[gate]) for gate in gates)
            if len(units) > 1 and (series or all(is_parallel(nodes[gate]) for gate in gates)):
                row = builder.vote(len(units) if series else 1, [int(nodes[u].name) for u in units])
                nodes[units[0]] = Node("unit", str(row))
                absorbed.update(units[1:])
        if not absorbed:
            break
        for index, node in enumerate(nodes):
            if not absorbed.isdisjoint(node.children):
                nodes[index] = with_children(node, [c for c in node.children if c not in absorbed])
        module = simplify(Logic(tuple(nodes)))
    return module


def _best_attempt(nodes: Sequence[Node]) -> Attempt:
    """Tries each order on a small budget, then a larger. Only the best gets the full budget."""
    candidates = orders(nodes)
    first = next(candidates)
    if len(first) > MAX_ENTANGLED:
        problem = f"shared units or a network tie together more than {MAX_ENTANGLED:,} units"
        raise InputError(problem, "Assess the subsystems apart.")
    edges = sum(len(node.children) for node in nodes)
    small = 500 + 4 * edges  # No other order could save as much as it costs to try.
    quick = _attempt(nodes, first, min(4 * small, MAX_DIAGRAM_NODES))
    if quick.size is not None and quick.size <= small:
        return quick
    remaining: Iterator[list[int]] = chain(candidates, [first])
    for budget in _RACE_BUDGETS:
        best, beaten = _race(nodes, remaining, min(budget, MAX_DIAGRAM_NODES), small)
        if best is not None:
            return best
        remaining = iter(beaten)
        if len(beaten) == 1:
            break
    last = _attempt(nodes, next(remaining), MAX_DIAGRAM_NODES)
    if last.size is None:
        raise too_large()
    return last


def _race(
    nodes: Sequence[Node], remaining: Iterator[list[int]], budget: int, small: int
) -> tuple[Attempt | None, list[list[int]]]:
    """The smallest diagram found. If there is none, the orders by how far they got."""
    best, failed = None, []
    size = extra = 0  # The best size so far, and the nodes spent on trying to beat it.
    for order in remaining:
        report_progress(f"Building a decision diagram of {len(order):,} units")
        attempt = _attempt(nodes, order, budget)
        extra += min(attempt.spent, budget) if best else 0
        if attempt.size is not None and (best is None or attempt.size < size):
            best, size = attempt, attempt.size
        if best is None:
            failed.append(attempt)
            continue
        budget = min(budget, 2 * best.spent, _COST_OF_A_KEPT_NODE * size - extra)
        if size <= small or budget < best.spent // 2:
            break
    return best, [attempt.order for attempt in sorted(failed, key=lambda one: -one.steps)]


def _attempt(nodes: Sequence[Node], order: list[int], budget: int) -> Attempt:
    attempt = Attempt(nodes, order, budget)
    _run(attempt, attempt.run)
    return attempt


def _run(attempt: Attempt, work: Callable[[], T]) -> T:
    """Long work goes to a thread with a deep stack, which leaves this one free to hear Ctrl-C."""
    if len(attempt.order) <= _SHALLOW and attempt.budget <= _RACE_BUDGETS[0]:
        return work()
    outcome: Future[T] = Future()

    def target() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=target, daemon=True)
    usual = threading.stack_size(stack_bytes(len(attempt.order)))
    try:
        try:
            thread.start()
        except RuntimeError:
            raise no_thread() from None
        finally:
            threading.stack_size(usual)
        while thread.is_alive():
            thread.join(0.1)  # On Windows an endless wait cannot be interrupted.
    finally:
        attempt.cancelled = True
    return outcome.result()
