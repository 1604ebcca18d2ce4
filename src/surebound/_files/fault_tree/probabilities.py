"""Probabilities, read both as the format's specification has them and as SCRAM does.

The two give some expressions different meanings, and a file does not say which it was written for.
"""

import math

from surebound._files.fault_tree.definitions import Model, Scope
from surebound._files.fault_tree.document import Element
from surebound._files.fault_tree.expressions import DOUBTFUL_LOGNORMAL, Expressions, Value
from surebound._files.fault_tree.operations import BY_SCRAM, OPERATIONS
from surebound._model.errors import InputError

# Traits of a value for which only one of the two readings makes sense.
AS_SPECIFIED, AS_SCRAM = "as specified", "as SCRAM"
AS_HIGHER = "as the higher"  # Where both do.


class Probabilities:
    """Works out a model's probabilities for one mission time."""

    def __init__(self, model: Model, mission_time: float) -> None:
        self._specified = Expressions(model, mission_time, OPERATIONS)
        self._scram = Expressions(model, mission_time, OPERATIONS | BY_SCRAM)

    def of(self, holder: Element, scope: Scope, what: str) -> Value:
        """The value of the one expression in `holder`. Messages call it `what`."""
        specified = _read(self._specified, holder, scope, what)
        if isinstance(specified, Value) and specified.traits.isdisjoint(BY_SCRAM):
            return specified
        scram = _read(self._scram, holder, scope, what)
        if not isinstance(scram, Value):
            if not isinstance(specified, Value):
                raise specified
            return _marked(specified, AS_SPECIFIED)
        if not isinstance(specified, Value):
            return _marked(scram, AS_SCRAM)
        if _close(specified.number, scram.number):
            same_rate = _close(specified.rate or 0.0, scram.rate or 0.0)
            return specified if same_rate else specified._replace(rate=None)
        # A weight taken for a rate, or the reverse, is so far out that failure becomes certain.
        if specified.number < scram.number == 1:
            return _marked(specified, AS_SPECIFIED)
        if scram.number < specified.number == 1:
            # A shorter mission might leave both readings open, so no rate is kept.
            return _marked(scram._replace(rate=None), AS_SCRAM)
        higher, lower = sorted((specified, scram), key=lambda value: -value.number)
        # Only a rate that is the higher of two is the higher for every mission.
        return _marked(higher._replace(rate=None) if lower.rate is None else higher, AS_HIGHER)


def _read(reading: Expressions, holder: Element, scope: Scope, what: str) -> Value | InputError:
    try:
        value = reading.value(holder.arguments(1, 1)[0], scope)
    except InputError as error:
        return error
    if 0 <= value.number <= 1:
        return value
    remedy = "Write one from 0 to 1. A failure rate goes inside <exponential>."
    if DOUBTFUL_LOGNORMAL in value.traits:
        remedy = "A lognormal with a mean and an error factor also needs its level, such as 0.95."
    return holder.error(f"{what} is {value.number:.12g}", remedy)


def _close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-12)


def _marked(value: Value, trait: str) -> Value:
    return value._replace(traits=value.traits | {trait})
