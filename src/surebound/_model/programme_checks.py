"""Checks of the values that only a programme has."""

from collections import Counter
from collections.abc import Mapping, Sequence

from surebound._model import checks
from surebound._model.errors import InputError, shown, suggestion
from surebound._model.frozen import Check, FrozenMap
from surebound._model.study import listed

MAX_AMOUNT = 1e18  # Of money or time, so that no total overflows.


def check_kind(value: object, kind: type, place: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{shown(value)} does not fit", f"Use {kind.__name__}.", place)


def amount(value: object, place: str) -> float:
    size = checks.non_negative(value, place)
    if size and not 1 / MAX_AMOUNT <= size <= MAX_AMOUNT:
        raise InputError(f"{shown(value)} is not from 1e-18 to 1e18", "Use another unit.", place)
    return size


def up_to_one(value: object, place: str) -> float:
    try:
        share = checks.probability(value, place, ends=True)
    except InputError:
        share = 0.0
    if share == 0:
        remedy = 'Write a number above 0 and at most 1, such as 0.67 or "67%".'
        raise InputError(f"{shown(value)} is not a valid {place.partition('.')[0]}", remedy, place)
    return share


def name_list(value: object, place: str) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not value:
        remedy = 'List what a run measures, such as ["thrust", "burn_time"].'
        raise InputError(f"{shown(value)} is not a list of names", remedy, place)
    names = tuple(checks.text(name, place) for name in value)
    for name, times in Counter(names).items():
        if not name.strip():
            raise InputError("a name is empty", "Write the name.", place)
        if times > 1:
            raise InputError(f"{shown(name)} is listed twice", "List it once.", place)
    return names


def failure_counts(value: object, place: str) -> object:
    if value == 0 and not isinstance(value, bool):
        return FrozenMap()
    if not isinstance(value, Mapping):
        remedy = "Name the parameter that failed, as in failures = { thrust = 1 }."
        raise InputError(f"{shown(value)} is not a table", remedy, place)
    return one_or_each(checks.count)(value, place)


def verifiers(value: object, place: str) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        remedy = 'List the types of test that can verify the fix, such as ["ground"].'
        raise InputError(f"{shown(value)} is not a list of names", remedy, place)
    return name_list(value, place) if value else ()


def one_or_each(check: Check) -> Check:
    """The check of one number, extended to a table of them."""

    def checked(value: object, place: str) -> object:
        if not isinstance(value, Mapping):
            return check(value, place)
        table = checks.table(value, place)
        return FrozenMap((name, check(table[name], f"{place}.{name}")) for name in table)

    return checked


def check_each_measured(significance: Mapping[str, float], parameters: Sequence[str]) -> None:
    """A significance has no default, so a table must give one for just these parameters."""
    for name in significance:
        if name not in parameters:
            problem = "this type does not measure this parameter"
            raise InputError(problem, suggestion(name, parameters), f"significance.{name}")
    if missing := [name for name in parameters if name not in significance]:
        remedy = "Give one for each of the type's parameters, or one number for all."
        raise InputError(f"there is none for {listed(missing)}", remedy, "significance")
