"""Every allowance for rounding error that a proof makes."""

# A state is ruled out only by this margin, which is far above the rounding error of any bound.
MARGIN = 1e-10
# A few units in the last place, so that a bound that equals the requirement meets it.
_ROUNDING = 1e-14


def within(hazard: float, required_hazard: float) -> bool:
    """Whether a hazard is no more than the required one, rounding error aside."""
    return bool(hazard <= required_hazard * (1 + _ROUNDING))
