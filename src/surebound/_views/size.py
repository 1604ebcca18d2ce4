"""The words for a test of one item."""

from surebound._model import numbers
from surebound._model.notice import Notice, Setting
from surebound._planning.size import Sizing
from surebound._views.summary import Summary, Table


def summarise(sizing: Sizing) -> Summary:
    if not (sizing.trials or sizing.exposure):
        headline = f"No test is needed: the floor of {sizing.floor} meets {_requirement(sizing)}."
        return Summary(headline, ["Nothing is shown by test, so the consumer's risk is 1."])
    parts = [_claim(sizing), *_sequence(sizing), _risks(sizing), _chances(sizing)]
    return Summary(_headline(sizing), parts)


def _headline(sizing: Sizing) -> str:
    allowed = f"at most {numbers.counted(sizing.failures, 'failure')}"
    test = _amount(sizing)
    if sizing.decisions:
        return f"Test until the table decides, up to {test}."
    return f"Run {test}, with {allowed if sizing.failures else 'no failure'}."


def _amount(sizing: Sizing) -> str:
    if sizing.trials is None:
        exposure = f"an exposure of {numbers.up(sizing.exposure or 0, 6)}"
        if sizing.units is None or sizing.duration is None:
            return exposure
        units = numbers.counted(sizing.units, "unit")
        return f"{units} for {numbers.up(sizing.duration, 6)} each ({exposure})"
    if sizing.lifetimes is None:
        return numbers.counted(sizing.trials, "trial")
    length = f"{numbers.up(sizing.lifetimes, 5)} lifetime{'' if sizing.lifetimes == 1 else 's'}"
    if sizing.mission_time:
        length += f" (a time of {numbers.up(sizing.lifetimes * sizing.mission_time, 6)})"
    return f"{numbers.counted(sizing.trials, 'unit')} for {length} each"


def _requirement(sizing: Sizing) -> str:
    if sizing.mtbf is not None:
        return f"an MTBF of {numbers.plain(sizing.mtbf)}"
    mission = f" for a mission of {numbers.plain(t)}" if (t := sizing.mission_time) else ""
    return f"a reliability of {sizing.reliability}{mission}"


def _claim(sizing: Sizing) -> str:
    confidence = numbers.percent(sizing.confidence)
    claim = f"Passing shows {_requirement(sizing)} at {confidence} confidence"
    if sizing.floor:
        claim = (
            f"Passing gives {_requirement(sizing)} by the floor rule, from an assumed floor of "
            f"{sizing.floor} and a {confidence} bound"
        )
    sped = acceleration(sizing)
    if sizing.shape is not None:
        return f"{claim}, if the Weibull shape is {numbers.plain(sizing.shape)}{sped}."
    if sizing.exposure is not None:
        claim += f", if the failure rate is constant{sped}. "
        claim += "Exposure is the running time of all units together"
        if sizing.units and sizing.failures:
            claim += ". A unit that fails must be repaired or replaced, and its run finished"
    return f"{claim}."


def acceleration(sizing: Sizing) -> str:
    """A further condition of the claim, where there is one."""
    if sizing.acceleration is None:
        return ""
    return f" and time on test is worth {numbers.plain(sizing.acceleration)} times that in service"


def _risks(sizing: Sizing) -> str:
    risks = (
        f"The consumer's risk is {numbers.up(sizing.consumer_risk, 3)}: the chance that an item at "
        "just the requirement passes."
    )
    if sizing.producer_risk is not None:
        good = numbers.plain(sizing.good_reliability or sizing.good_mtbf or 0)
        return (
            f"{risks} The producer's risk is {numbers.up(sizing.producer_risk, 3)}: the chance "
            f"that an item at {good} fails."
        )
    setting = Setting("good_reliability" if sizing.mtbf is None else "good_mtbf")
    advice = Notice("give its value as {}.", setting, kind="good item")
    return f"{risks} If your design would fail too often, " + advice


def _chances(sizing: Sizing) -> Table:
    headings = ["true reliability" if sizing.mtbf is None else "true MTBF", "chance of passing"]
    rows = [[numbers.plain(c.value), f"{c.passing:.3f}"] for c in sizing.chances]
    if sizing.decisions:
        headings.append(f"average {_measure(sizing)}")
        for row, chance in zip(rows, sizing.chances, strict=True):
            row.append(numbers.up(chance.average_size or 0, 3))
    return Table(headings, rows)


def _sequence(sizing: Sizing) -> list[str | Table]:
    if sizing._lines is None:
        return []
    measure = _measure(sizing)
    rows = [
        [str(row.failures), _size(row.accept_at), _size(row.reject_until)]
        for row in sizing.decisions
    ]
    lines = "Wald's lines"
    if sizing._lines.widened:
        lines += " (set wider than usual, or the risks would not hold)"
    return [
        Table(["failures", f"accept at {measure}", f"reject up to {measure}"], rows, "r"),
        f"Read the row of the failures so far. Reject if the latest came at or before the last "
        f"column; accept on reaching the middle one; otherwise go on. These are {lines}, cut off "
        "as early as the risks allow.",
    ]


def _measure(sizing: Sizing) -> str:
    return "exposure" if sizing.trials is None else "units" if sizing.shape else "trials"


def _size(size: float | None) -> str:
    # Rounding up is cautious in both columns: it makes acceptance later and rejection likelier.
    return "-" if size is None else numbers.up(size, 6)
