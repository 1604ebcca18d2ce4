"""Axes of probabilities and of amounts, with ticks that people can read."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from surebound._model import numbers
from surebound._views.figures.canvas import REQUIRED

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DECIMALS = 6
_WIDE_RANGE = 40  # Gaps that differ by more than this factor would crowd one end of an even axis.


@dataclass(frozen=True)
class Scale:
    """An axis of probabilities, each given by its gap to 1, which keeps the digits of 1 − 1e-18.

    An even axis has the probability itself as its coordinate, where a float can hold it. A
    stretched one has the number of nines, and puts 1 a little beyond its last tick.

    Attributes:
        widest, narrowest: The gaps at its two ends.
        stretched: Whether each further nine takes the same room.
        reaches_one: Whether a stretched axis ends with 1.
    """

    widest: float
    narrowest: float
    stretched: bool = False
    reaches_one: bool = False

    @classmethod
    def even(cls, gaps: Iterable[float]) -> "Scale":
        """An even axis that holds these gaps, with a margin."""
        gaps = list(gaps)
        widest, narrowest = max(gaps), min(gaps)
        margin = 0.06 * (widest - narrowest if widest > 1.001 * narrowest else widest or 1)
        return cls(min(widest + margin, 1), max(narrowest - margin, 0))

    @classmethod
    def fitting(cls, gaps: Iterable[float]) -> "Scale":
        """An axis that holds these gaps, stretched if they differ by orders of magnitude."""
        gaps = list(gaps)
        some = [gap for gap in gaps if gap > 0]
        if not some or max(some) <= _WIDE_RANGE * min(some):
            return cls.even(gaps)
        return cls(min(1.5 * max(some), 1), min(some) / 1.5, True, 0 in gaps)

    def at(self, gap: float) -> float:
        """The coordinate of the probability 1 − gap."""
        if not self.stretched:
            return 1 - gap if self.widest > 1e-9 else -gap / self.widest
        if gap > 0:
            return -math.log10(gap)
        nines = math.log10(self.widest) - math.log10(self.narrowest)
        return -math.log10(self.narrowest) + 0.1 * nines

    def along(self, gaps: Iterable[float]) -> list[float]:
        return [self.at(gap) for gap in gaps]

    def mark(self, axis: Axis, label: str = "", *, most: int = 6, percent: bool = False) -> None:
        """Give the axis its ends, its label and at most about so many ticks."""
        across = isinstance(axis, XAxis)
        for count in range(most, 1, -1):
            gaps = self._decades(count) if self.stretched else self._steps(count)
            labels = _percentages(gaps) if percent else _labels(gaps, aligned=not self.stretched)
            if not across or len(labels) * (max(map(len, labels)) + 2) <= 8 * most:
                break
        axis.set_ticks(self.along(map(float, gaps)), labels)
        ends = self.at(self.widest), self.at(0 if self.reaches_one else self.narrowest)
        (axis.axes.set_xlim if across else axis.axes.set_ylim)(*ends)
        if self.reaches_one:
            self._break(axis)
        axis.set_label_text(f"{label} (stretched near 1)" if label and self.stretched else label)

    def draw_requirement(self, axes: Axes, reliability: float | None) -> None:
        """A labelled horizontal line at the required reliability, if there is one."""
        if reliability is not None:
            label = f"{stated(reliability)} required"
            axes.axhline(self.at(1 - reliability), label=label, **REQUIRED)

    def _break(self, axis: Axis) -> None:
        """Two strokes across the axis show that it is broken between its last tick and 1."""
        place = (self.at(self.narrowest) + self.at(0)) / 2
        across = isinstance(axis, XAxis)
        x, y = (place, 0.0) if across else (0.0, place)
        along = axis.axes.get_xaxis_transform() if across else axis.axes.get_yaxis_transform()
        turn = 0 if across else 90
        axis.axes.text(x, y, "//", transform=along, ha="center", va="center", rotation=turn)

    def _steps(self, count: int) -> list[Decimal]:
        unit = Decimal(1).scaleb(math.floor(math.log10(self.widest - self.narrowest)) - 1)
        widest, narrowest = (Decimal(f"{gap:.15g}") for gap in (self.widest, self.narrowest))
        for step in (unit * times for times in (1, 2, 5, 10, 20, 50)):
            first, last = math.ceil(narrowest / step), math.floor(widest / step)
            if last - first < count:
                break
        return [step * k for k in range(last, first - 1, -1)] or [widest]

    def _decades(self, count: int) -> list[Decimal]:
        first, last = math.ceil(self.at(self.widest)), math.floor(self.at(self.narrowest))
        below_one = count - 1 if self.reaches_one else count
        stride = math.ceil((last - first + 1) / max(below_one, 1))
        gaps = [Decimal(1).scaleb(-nines) for nines in range(first, last + 1, stride)]
        # Over three decades or more, a half would crowd the label of its neighbour.
        if len(gaps) <= min(count / 2, 2) and stride == 1:
            halves = (Decimal(5).scaleb(-nines) for nines in range(first, last + 2))
            gaps += [gap for gap in halves if self.narrowest <= gap <= self.widest]
        if self.reaches_one:  # The label of 1 needs room.
            span = self.at(0) - self.at(self.widest)
            gaps = [gap for gap in gaps if self.at(0) - self.at(float(gap)) > 0.13 * span]
            gaps.append(Decimal(0))
        return sorted(gaps, reverse=True)


def _labels(gaps: list[Decimal], *, aligned: bool) -> list[str]:
    places = [max(-int(gap.normalize().as_tuple().exponent), 0) for gap in gaps]
    if aligned:
        places = [max(places)] * len(gaps)
    return [_label(gap, decimals) for gap, decimals in zip(gaps, places, strict=True)]


def _label(gap: Decimal, decimals: int) -> str:
    if gap in (0, 1):
        return str(1 - int(gap))
    if decimals <= _MOST_DECIMALS or gap >= Decimal("0.001"):
        return f"{1 - gap:.{decimals}f}"
    return f"1 − {_power(gap)}"


def _percentages(gaps: list[Decimal]) -> list[str]:
    return [f"{(100 - 100 * gap).normalize():f}%" for gap in gaps]


def _power(value: Decimal) -> str:
    digits = value.scaleb(-value.adjusted()).normalize()
    power = f"10{str(value.adjusted()).translate(_SUPERSCRIPTS)}"
    return power if digits == 1 else f"{digits:f}×{power}"


def stated(probability: float) -> str:
    """A probability that the user gave: 0.999, or 1 − 10⁻⁹ where there are many nines."""
    gap = 1 - Decimal(repr(float(probability)))
    return f"1 − {_power(gap)}" if 0 < gap < Decimal("1e-6") else numbers.plain(probability)


def chance_of_passing(axes: Axes) -> None:
    """A vertical axis from 0% to 100%."""
    ticks = (0, 0.25, 0.5, 0.75, 1)
    axes.set_yticks(ticks, [f"{tick:.0%}" for tick in ticks])
    axes.set(ylim=(0, 1), ylabel="Chance of passing")


def amounts(axis: Axis, label: str, *, whole: bool = False, most: int = 5) -> None:
    """Ticks for trials, times or failures, each written in full and with no common multiplier."""
    if axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole))
    else:
        axis.set_major_locator(LogLocator(numticks=most + 1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _amount(value)))
    axis.set_minor_locator(NullLocator())
    axis.set_label_text(label)


def log_amounts(axis: Axis, label: str) -> None:
    """The same on a logarithmic axis whose ends are set, and may lie within a decade or two."""
    amounts(axis, label, most=6)
    low, high = axis.get_view_interval()
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3)):
        ticks = [
            t for power in powers for step in steps if low <= (t := step * 10.0**power) <= high
        ]
        if len(ticks) <= 6:
            axis.set_major_locator(FixedLocator(ticks))
            return


def _amount(value: float) -> str:
    rounded = Decimal(f"{value:.9g}")
    return (
        f"{rounded.normalize():,f}"
        if not rounded or -5 < rounded.adjusted() < 7
        else _power(rounded)
    )
