"""Further units of a component whose failure rate is not constant: their run, and their worth.

A plan takes worth to grow in proportion to the units. For a known shape or a rising rate it does.
For a range or a fit that only steers the search, and the plan is then matched to the true worth.
"""

import math
from dataclasses import replace

from surebound._model.errors import InputError
from surebound._model.evidence import TimeOnTest, ages_of, log_of
from surebound._model.wear import FIT, RISING, USE_A_RANGE
from surebound._planning.least import least_count, rounded_up
from surebound._proof.worth import runs_of, worth

_MANY = 10  # How many times more units each chord of a fit is drawn to.
_MOST_UNITS = 10**15


def run_length(part: TimeOnTest, mission_time: float | None) -> float:
    """As long as the longest so far. With a rising rate, no shorter than a mission."""
    longest = max(part._columns.times, default=0.0)
    if part.shape != RISING:
        return longest
    operating_time = part.operating_time or mission_time
    assert operating_time is not None
    mission = operating_time / part.acceleration
    return longest if longest >= mission else rounded_up(mission)


def with_runs(part: TimeOnTest, time: float, units: int, failures: int = 0) -> TimeOnTest:
    """The results after so many more units have run for this long."""
    if failures and part.shape == FIT:
        problem = "a fit depends on when units fail, so no plan can allow for failures in it"
        raise InputError(problem, f"Allow none. Or: {USE_A_RANGE}")
    log, ages = None, ages_of(part)
    if ages and part.shape == FIT:
        ages = ages._replace(ends={**ages.ends, time: ages.ends.get(time, 0) + units})
        log = log_of(part)._replace(
            size=part._total() + time * units, failures=part.failures or 0, ages=ages
        )
    return replace(
        part,
        exposure=None,
        units=None,
        duration=None,
        times=[*part._runs(), (time, units)],
        failure_times=None,
        failures=(part.failures or 0) + failures,
        _log=log,
    )


def unit_worth(
    part: TimeOnTest, time: float, operating_time: float, alpha: float, most: float
) -> float:
    """The missions that each further unit adds, of `most` at the most.

    Under a range the total is the least of sums that each grow in proportion, so it is concave in
    the units. It lies above its chord to `most`, and with no limit above each unit's own worth.
    Survivors flatten a fit, which may lower its worth at first, so its chord runs well past that.
    """
    shape = 1.0 if part.shape == FIT else part.shape
    alone = TimeOnTest(failures=0, times=[time], shape=shape, acceleration=part.acceleration)
    own = worth(alone, operating_time, alpha).missions
    if _adds_up(part, operating_time) or (math.isinf(most) and part.shape != FIT):
        return own
    before, limit = worth(part, operating_time, alpha).missions, int(min(max(most, 1), _MOST_UNITS))
    units = min(int(runs_of(part)[1].sum()), limit) if part.shape == FIT else limit
    while True:
        units = min(_MANY * units, limit)
        after = worth(with_runs(part, time, units), operating_time, alpha).missions
        if after > 2 * before or units == limit:
            return (after - before) / units if after > before else own


def has_firm_terms(part: TimeOnTest, operating_time: float) -> bool:
    """Whether the least cost in whole further units is the least cost.

    With a rising rate, shorter runs would cost less than any that the study did not ask for.
    """
    if part.shape == RISING and part.duration is None:
        return run_length(part, operating_time) <= rounded_up(operating_time / part.acceleration)
    return _adds_up(part, operating_time)


def _adds_up(part: TimeOnTest, operating_time: float) -> bool:
    """Whether each further unit adds just its own worth, as it does if one shape stays worst."""
    if not isinstance(part.shape, tuple):
        return part.shape != FIT
    times = runs_of(part)[0]
    longest, mission = run_length(part, operating_time), operating_time / part.acceleration
    if longest <= mission or (times == longest).all():
        return True
    return worth(part, operating_time, math.nan).shape == part.shape[0]


def lots_for(
    part: TimeOnTest, missions: float, operating_time: float, alpha: float, units: int, most: float
) -> int | None:
    """The fewest lots, of `units` each and up to `most`, that bring the true worth to this."""
    time = run_length(part, operating_time)

    def reaches(lots: int) -> bool:
        more = with_runs(part, time, lots * units)
        return worth(more, operating_time, alpha).missions >= missions * (1 - 1e-11)

    return least_count(reaches, 1, round(min(most, _MOST_UNITS // units)))
