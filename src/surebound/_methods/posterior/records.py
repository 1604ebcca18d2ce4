"""What the posterior method reports. Importing this module loads neither NumPy nor SciPy."""

from dataclasses import dataclass, field

from surebound._model.result import Record


@dataclass(frozen=True, kw_only=True)
class Beta(Record):
    """A beta density of the reliability p, proportional to p^(a − 1) (1 − p)^(b − 1)."""

    a: float
    b: float


@dataclass(frozen=True, kw_only=True)
class Equivalent(Record):
    """The tests that would give the fitted beta from a uniform prior, to the nearest whole."""

    trials: int
    failures: int


@dataclass(frozen=True, kw_only=True)
class Distribution(Record):
    """The posterior of one reliability: a component's, a block's or the system's.

    Attributes:
        mean: The posterior mean.
        sd: The posterior standard deviation.
        lower_bound: The value that the reliability exceeds with the study's confidence.
        beta: The beta density nearest to the posterior. None where nothing is uncertain.
        equivalent: The tests that this beta stands for. None where there is no beta.
    """

    mean: float
    sd: float
    lower_bound: float
    beta: Beta | None
    equivalent: Equivalent | None
    # 1 − mean and 1 − lower_bound, with all their digits.
    _unreliability: float = field(repr=False)
    _unreliability_bound: float = field(repr=False)
    # For plots: (unreliability, density) by rising unreliability. Empty where nothing is uncertain.
    _curve: tuple[tuple[float, float], ...] = field(default=(), repr=False, compare=False)
