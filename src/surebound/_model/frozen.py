"""A read-only mapping that, unlike MappingProxyType, can be sent to another process."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")
Check = Callable[[Any, str], object]  # From a value and its place to the checked value.


class FrozenMap(Mapping[K, V]):
    """A dictionary that cannot be changed."""

    def __init__(self, items: Mapping[K, V] | Iterable[tuple[K, V]] = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, key: K) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def settle(instance: object, **values: object) -> None:
    """Store checked values on a frozen dataclass, from its `__post_init__`."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)


def check_fields(instance: object, **checks: Check) -> None:
    """Replace each of these fields by what its check makes of it."""
    settle(instance, **{key: check(getattr(instance, key), key) for key, check in checks.items()})


def check_given(instance: object, **checks: Check) -> None:
    """The same for fields that may be None."""
    check_fields(instance, **{k: c for k, c in checks.items() if getattr(instance, k) is not None})
