"""What each check finds in one component's results."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from surebound._analyses.diagnostics.homogeneity import Difference, difference
from surebound._analyses.diagnostics.shape import shape_test
from surebound._model.errors import shown
from surebound._model.evidence import PassFail, TimeOnTest, ages_of, log_of
from surebound._model.log import Groups
from surebound._model.numbers import counted
from surebound._model.wear import FIT, RISING, Shape, shape_limits
from surebound._proof.arrays import Floats
from surebound._proof.worth import least_worth, runs_of

# The chance that any statistical test of a study raises a false alarm. They share it equally. It
# is short of 5 % because some of their p-values are approximate.
FALSE_ALARMS = 0.04
WEAR = (1.0, 3.0)  # The range of Weibull shapes by which a warning shows what wear would do.
_REPEATS = 2  # With this many trials per article or more, the bound is also given by article.


@dataclass(frozen=True)
class Finding:
    """The result of one check of one component.

    Attributes:
        check: "length", "shape", "groups" or "articles".
        text: What was found, as a clause.
        is_alarm: Whether it speaks against the assumption.
        size: What the results would be worth otherwise, in trials or missions.
        failures: The failures among those.
    """

    check: str
    name: str
    text: str
    is_alarm: bool
    size: float = 0.0
    failures: float = 0.0


def findings(
    parts: Mapping[str, PassFail | TimeOnTest],
    missions: Mapping[str, float],
    planned: Mapping[str, float],
) -> Iterator[Finding]:
    """Every check that these results allow.

    `missions` is how long each timed part must work in service, and `planned` its further exposure.
    """
    logs = {name: log_of(part) for name, part in parts.items()}
    disjoint = {name: log for name, log in logs.items() if not log.may_overlap}
    shapes = {
        name: test
        for name in disjoint
        if isinstance(part := parts[name], TimeOnTest)
        and part.shape != FIT
        and (ages := ages_of(part))
        and (test := shape_test(ages, part.shape))
    }
    spreads = [
        (name, groups, found)
        for name, log in disjoint.items()
        for groups in log.groups
        if (found := difference(groups, timed=name in missions))
    ]
    level = FALSE_ALARMS / max(len(shapes) + len(spreads), 1)
    for name, part in parts.items():
        if isinstance(part, PassFail):
            if (articles := logs[name].articles) and part.trials:
                count, failed = articles
                text = f"the {part.trials:,} trials of {name} are of {counted(count, 'article')}"
                text += f", of which {failed:,} failed"
                yield Finding("articles", name, text, part.trials >= _REPEATS * count, *articles)
            continue
        if test := shapes.get(name):
            is_alarm = test.corrected_p < level
            claim = _claim(part.shape)
            text = (
                f"the times of {name} {'reject' if is_alarm else 'do not reject'} {claim} "
                f"({_p(test.p)}, fitted Weibull shape {test.fitted:.3g})"
            )
            worth = worth_under(part, missions[name], test.fitted) if is_alarm else 0.0
            yield Finding("shape", name, text, is_alarm, worth, part.failures or 0)
        if length := _length(name, part, missions[name], planned.get(name, 0.0)):
            yield length
    for name, groups, found in spreads:
        yield _spread(name, parts[name], groups, found, level, missions.get(name))


def _claim(shape: Shape) -> str:
    if isinstance(shape, tuple):
        return f"a shape from {shape[0]:g} to {shape[1]:g}"
    if shape == RISING:
        return "a failure rate that never falls"
    return "a constant failure rate" if shape == 1 else f"a shape of {shape:g}"


def _runs(part: TimeOnTest) -> tuple[Floats, Floats] | None:
    """Each running time above 0, and how many units ran for it. None for a bare total."""
    if part.exposure is None:
        return runs_of(part)
    if (runs := log_of(part).runs) is None:
        return None
    times, units = np.fromiter(runs, float), np.fromiter(runs.values(), float)
    return times[times > 0], units[times > 0]


def worth_under(part: TimeOnTest, mission: float, shape: Shape) -> float:
    """The missions under another shape, or a range of them. A total counts as one run."""
    times, units = _runs(part) or runs_of(part)
    return least_worth(times, units, mission / part.acceleration, *shape_limits(shape)).missions


def _length(name: str, part: TimeOnTest, mission: float, planned: float) -> Finding | None:
    """Whether any unit ran for a whole mission. Of a total, only that none ran longer is known."""
    runs = _runs(part)
    longest = part._total() + planned if runs is None else float(runs[0].max(initial=planned))
    is_short = longest * part.acceleration * (1 + 1e-12) < mission
    time = f"{longest:,.10g}"
    if part.acceleration != 1:
        time += f" ({longest * part.acceleration:,.10g} in service)"
    if not longest or (not is_short and (runs is None or planned)):
        return None
    if not is_short:
        text = f"a unit of {name} ran for {time}, which covers the mission"
        return Finding("length", name, text, False)
    verb = "will have run" if planned else "ran"
    text = f"no unit of {name} {verb} longer than {time}"
    text += f", but it must work for {mission:,.6g}"
    worth = worth_under(part, mission, WEAR)
    return Finding("length", name, text, True, worth, part.failures or 0)


def _spread(
    name: str,
    part: PassFail | TimeOnTest,
    groups: Groups,
    found: Difference,
    level: float,
    mission: float | None,
) -> Finding:
    # Under wear, an older unit is meant to fail more often.
    if found.p >= level or getattr(part, "shape", 1) != 1:
        verdict = "were not found to differ" if found.p >= level else "differ, as wear may explain"
        text = f"the {groups.kind}s of {name} {verdict} ({_p(found.p)})"
        return Finding("groups", name, text, False)
    label = groups.labels[found.worst]
    size, failures = groups.sizes[found.worst], groups.failures[found.worst]
    label = f"{label:.15g}" if isinstance(label, int | float) else shown(str(label).strip())
    rest, others = sum(groups.sizes) - size, sum(groups.failures) - failures
    measure = "{:,.10g} trials" if mission is None else "exposure {:,.10g}"
    text = (
        f"{groups.kind} {label} of {name} is unlike the rest ({_p(found.p)}), with "
        f"{counted(failures, 'failure')} in {measure.format(size)} against {others:,} in "
        f"{measure.format(rest)}"
    )
    worth = size * getattr(part, "acceleration", 1) / (mission or 1.0)
    return Finding("groups", name, text, True, worth, failures)


def _p(value: float) -> str:
    if value < 1e-99:
        return "p < 1e-99"
    return f"p = {value:.2g}" if value >= 1e-3 else f"p = {value:.0e}".replace("e-0", "e-")
