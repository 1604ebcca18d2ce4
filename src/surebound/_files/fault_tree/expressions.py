"""The probability of a basic event, and how it depends on the mission time."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from surebound._files.fault_tree.definitions import Model, Scope
from surebound._files.fault_tree.document import Element
from surebound._files.fault_tree.operations import ARGUMENTS, BY_SCRAM, LAWS, OPERATIONS, Operation
from surebound._files.fault_tree.walk import Steps, Walk
from surebound._model.errors import shown, suggestion

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_CLOCKS = {"hours": "hours", "hours-1": "hours", "years": "years", "years-1": "years", "fit": "fit"}
_UNITS = (*_CLOCKS, "bool", "int", "float", "demands")

# What can lie below an expression, besides arithmetic.
TIMED, DEVIATE, REPAIRED, NOT_HOURS = "timed", "deviate", "repaired", "not hours"
DOUBTFUL_LOGNORMAL = "doubtful lognormal"


class Value(NamedTuple):
    """An expression's value at the mission time t.

    Attributes:
        traits: Which of the traits above, and which tags of `BY_SCRAM`, went into it.
        slope: c, where the expression is c·t for every t.
        rate: λ, where the expression is 1 − exp(−λt) for every t.
        unit: The unit that the file states for it, until arithmetic changes it.
    """

    number: float
    traits: frozenset[str] = frozenset()
    slope: float | None = None
    rate: float | None = None
    unit: str = ""


class Expressions:
    """Works out a model's expressions for one mission time, with one meaning of each tag."""

    def __init__(
        self, model: Model, mission_time: float, operations: Mapping[str, Operation]
    ) -> None:
        self._operations = operations
        self._parameters = model.parameters
        self._time = Value(mission_time, frozenset([TIMED]), slope=1.0)
        self._walk = Walk(self._steps)

    def value(self, element: Element, scope: Scope) -> Value:
        if element.tag == "float":  # By far the most usual, and it needs no walk.
            return _constant(element)
        return self._walk.result(element, scope)

    def _steps(self, element: Element, scope: Scope) -> Steps[Value]:
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return _constant(element)
        if tag == "system-mission-time":
            element.arguments(0, 0)
            return _in_unit(self._time, element)
        if tag == "parameter":
            return _in_unit((yield self._parameter(element, scope)), element)
        if tag in ("ite", "switch"):
            return (yield from _chosen(element, scope))
        if tag == "define-parameter":
            return _in_unit((yield element.arguments(1, 1)[0], scope), element)
        function, arguments = _operation(element, self._operations)
        values = []
        for argument in arguments:
            values.append((yield argument, scope))
        return _applied(element, function, values)

    def _parameter(self, reference: Element, scope: Scope) -> tuple[Element, Scope]:
        reference.arguments(0, 0)
        parameter = self._parameters.find(reference, scope)
        if parameter is None:
            name = reference.get("name")
            remedy = suggestion(name, list(self._parameters.by_name)[:5000])
            raise reference.error(f"the parameter {shown(name)} is not defined", remedy)
        return parameter.element, parameter.scope


def _constant(element: Element) -> Value:
    element.arguments(0, 0)
    if element.tag == "bool":
        return Value(float(element.truth()))
    text = element.get("value")
    if not _NUMBER.fullmatch(text) or not math.isfinite(number := float(text)):
        remedy = "Write it with a decimal point and no separators, such as 0.0012 or 1.2e-3."
        raise element.error(f"{shown(text)} is not a number", remedy)
    if element.tag == "int" and not number.is_integer():
        raise element.error(f"{shown(text)} is not a whole number", "Use <float> for it.")
    return Value(number)


def _in_unit(value: Value, element: Element) -> Value:
    if "unit" not in element.attributes:
        return value
    unit = element.get("unit")
    if unit not in _UNITS:
        raise element.error(f"{shown(unit)} is not a unit", suggestion(unit, _UNITS))
    if value.unit not in ("", unit):
        problem = f"a value in {value.unit} is used as one in {unit}"
        raise element.error(problem, "Units are not converted: write both in one unit.")
    odd = {NOT_HOURS} if _CLOCKS.get(unit, "hours") != "hours" else set()
    return value._replace(unit=unit, traits=value.traits | odd)


def _chosen(element: Element, scope: Scope) -> Steps[Value]:
    """Only the branch that is taken is worked out, since the others may have no value."""
    if element.tag == "ite":
        condition, then, otherwise = element.arguments(3, 3)
        cases = [[condition, then]]
    else:
        *listed, otherwise = element.arguments(1, None)
        cases = [_pair(case, "case") for case in listed]
    traits = frozenset[str]()
    for condition, then in cases:
        test = yield condition, scope
        traits |= test.traits
        if test.number:
            otherwise = then
            break
    value = yield otherwise, scope
    if TIMED in traits:  # Another mission time might take another branch.
        value = value._replace(slope=None, rate=None)
    return value._replace(traits=value.traits | traits)


def _pair(element: Element, tag: str) -> list[Element]:
    if element.tag != tag:
        raise element.error(f"<{element.tag}> stands in place of a <{tag}>", "Move or remove it.")
    return element.arguments(2, 2)


def _operation(
    element: Element, operations: Mapping[str, Operation]
) -> tuple[Callable[..., float], list[Element]]:
    if element.tag not in operations:
        problem = f"<{element.tag}> cannot stand in a probability"
        raise element.error(problem, "Use a number, a parameter or arithmetic.")
    if element.tag == "periodic-test" and len(element.children) == 11:
        problem = "<periodic-test> with 11 arguments is not modelled"
        raise element.error(problem, "Use the form with 4 or 5, or write the probability itself.")
    function, least, most = operations[element.tag]
    arguments = element.arguments(least, most)
    if element.tag == "histogram":
        start, *bins = arguments
        arguments = [start, *(part for one in bins for part in _pair(one, "bin"))]
    return function, arguments


def _applied(element: Element, function: Callable[..., float], values: Sequence[Value]) -> Value:
    tag = element.tag
    numbers = [value.number for value in values]
    number = _finite(function, numbers)
    if number is None:
        quoted = ", ".join(f"{number:g}" for number in numbers[:8])
        remedy = f"Give it {ARGUMENTS[tag]}." if tag in ARGUMENTS else "Correct the arithmetic."
        raise element.error(f"<{tag}> has no value for {quoted}", remedy)
    traits = frozenset[str]().union(*(value.traits for value in values))
    if tag.endswith("-deviate") or tag == "histogram":
        traits |= {DEVIATE}
    if tag in BY_SCRAM:
        traits |= {tag}
    if tag == "lognormal-deviate" and len(numbers) == 2 and numbers[0] > 0 and numbers[1] >= 1:
        traits |= {DOUBTFUL_LOGNORMAL}  # It could as well be a mean and an error factor.
    if tag == "periodic-test" or (tag == "GLM" and numbers[2] > 0):
        traits |= {REPAIRED}
    if tag in LAWS and len({_CLOCKS[v.unit] for v in values if v.unit in _CLOCKS}) > 1:
        units = " and ".join(dict.fromkeys(v.unit for v in values if v.unit in _CLOCKS))
        remedy = "Units are not converted: write every rate and time in one unit."
        raise element.error(f"<{tag}> mixes {units}", remedy)
    slope = _slope(tag, values)
    if tag == "exponential":
        return Value(number, traits, rate=slope)
    return Value(number, traits, slope)


def _slope(tag: str, values: Sequence[Value]) -> float | None:
    """c, where a product or quotient is c·t. An exponential's exponent is such a product."""
    timed = [index for index, value in enumerate(values) if TIMED in value.traits]
    if len(timed) != 1 or not (tag in ("mul", "exponential") or (tag == "div" and timed == [0])):
        return None
    slope = values[timed[0]].slope
    if slope is None:
        return None
    factors = [slope if TIMED in value.traits else value.number for value in values]
    return _finite(OPERATIONS["div" if tag == "div" else "mul"].function, factors)


def _finite(function: Callable[..., float], numbers: Sequence[float]) -> float | None:
    try:
        number = float(function(*numbers))
    except (ValueError, ArithmeticError):
        return None
    return number + 0.0 if math.isfinite(number) else None
