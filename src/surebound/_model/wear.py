"""What may be said of a component's wear, and whether its failures allow a fit."""

import math

from surebound._model import checks
from surebound._model.errors import InputError, shown, suggestion
from surebound._model.log import Ages

Shape = float | tuple[float, float] | str
RISING, FIT = "rising", "fit"
USE_A_RANGE = 'Give a range that you can defend, such as shape = [1, 3], or shape = "rising".'


def checked_shape(value: object, place: str) -> Shape:
    """A Weibull shape, a range of them, "rising" or "fit"."""
    forms = 'Write a number, a range such as [1, 3], "rising" or "fit".'
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str):
        if value in (RISING, FIT):
            return value
        remedy = suggestion(value, (RISING, FIT), otherwise=forms)
        raise InputError(f"{shown(value)} is not a shape", remedy, place)
    if not isinstance(value, list | tuple):
        return checks.positive(value, place)
    if len(value) != 2:
        raise InputError(f"{shown(value)} is not a shape", forms, place)
    low, high = (checks.positive(end, place) for end in value)
    if low > high:
        raise InputError("the range runs backwards", f"Write [{high:g}, {low:g}].", place)
    return low if low == high else (low, high)


def shape_limits(shape: Shape) -> tuple[float, float]:
    """The least and the greatest Weibull shape that this allows."""
    if isinstance(shape, str):
        return (1.0 if shape == RISING else 0.0), math.inf
    return shape if isinstance(shape, tuple) else (shape, shape)


def check_fit(ages: Ages | None, failures: int) -> Ages:
    """Refuse results that can say nothing of a shape."""
    if failures < 2:
        problem = f"a fit needs two failures or more, and there {'is 1' if failures else 'is none'}"
        raise InputError(problem, USE_A_RANGE, "shape")
    if ages is None:
        raise InputError(
            "a fit needs to know when each unit failed",
            "Add failure_times, or give a table with a row a unit or an inspection. A unit that "
            f"was found failed needs the age at which it was found. Or: {USE_A_RANGE}",
            "shape",
        )
    if len(ages.failures) + len(ages.intervals) < 2:
        problem = "all the failures are at one time, which says nothing of the shape"
        raise InputError(problem, USE_A_RANGE, "shape")
    return ages
