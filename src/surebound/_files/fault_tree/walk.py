"""Recursion through formulas and expressions, on a stack of our own that cannot overflow."""

from collections.abc import Callable, Generator
from typing import Generic, TypeVar

from surebound._files.fault_tree.definitions import Scope
from surebound._files.fault_tree.document import Element

T = TypeVar("T")

# Works out one element. It yields each element that it needs, and is sent that one's result.
Steps = Generator[tuple[Element, Scope], T, T]


class Walk(Generic[T]):
    """Works out each element once, and refuses a definition that depends on itself."""

    def __init__(self, steps: Callable[[Element, Scope], Steps[T]]) -> None:
        self._steps = steps
        self._done: dict[Element, T] = {}

    def result(self, element: Element, scope: Scope) -> T:
        done = self._done
        if element in done:
            return done[element]
        stack = [(element, self._steps(element, scope))]
        begun = {element}
        answer: T | None = None
        while stack:
            current, steps = stack[-1]
            try:
                needed, scope = next(steps) if answer is None else steps.send(answer)
            except StopIteration as finished:
                answer = done[current] = finished.value
                stack.pop()
                continue
            answer = done.get(needed)
            if answer is None:
                if needed in begun:
                    raise _cycle([entry for entry, _ in stack], needed)
                begun.add(needed)
                stack.append((needed, self._steps(needed, scope)))
        return done[element]


def _cycle(stack: list[Element], again: Element) -> Exception:
    loop = [*stack[stack.index(again) :], again]
    names = [element.get("name") for element in loop if element.tag.startswith("define-")]
    path = " -> ".join(names if len(names) < 12 else [*names[:8], "...", names[-1]])
    return stack[-1].error(f"the definitions form a cycle: {path}", "Remove one of these uses.")
