"""Each component's evidence, from a study's keys, a table and a fault tree."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

from surebound._files.tables.reader import Results
from surebound._files.tables.settings import GAPS
from surebound._files.tables.tally import Tally
from surebound._files.tables.vocabulary import folded
from surebound._model import checks
from surebound._model.errors import InputError, located, shown, suggestion
from surebound._model.evidence import Component, Known, PassFail, TimeOnTest, missing_failures
from surebound._model.notice import Notice
from surebound._model.study import listed
from surebound._model.wear import FIT, checked_shape, shape_limits

# Each kind of evidence, its name in messages, and the keys that mark a component as of that kind.
_KINDS: tuple[tuple[type[Component], str, tuple[str, ...]], ...] = (
    (PassFail, "pass/fail results", ("trials",)),
    (TimeOnTest, "time on test", ("exposure", "units", "duration", "times", "failure_times")),
    (Known, "a known value", ("reliability", "unreliability", "failure_rate", "mtbf")),
)
_KEYS = tuple(f.name for kind, _, _ in _KINDS for f in fields(kind) if not f.name.startswith("_"))
_RESULT_KEYS = ("failures", *(mark for _, _, marks in _KINDS for mark in marks))

_MOST_COMPARISONS = 1_000_000
# The end of valve_2 or pump B, which tells it from its siblings.
_DESIGNATOR = re.compile(r"\d+$|(?<=[\W_\d])[^\W\d_]$")


def read_components(stated: Mapping[str, Any], results: Results | None) -> dict[str, Component]:
    """The components of a study's `[components]`, and those of its table."""
    components = {}
    for name in dict.fromkeys((*stated, *(results.tallies if results else ()))):
        with located(key=f"components.{name}"):
            keys = checks.table(stated.get(name, {}), "", _KEYS)
            try:
                if results and name in results.tallies:
                    keys = _joined(keys, name, results)
                components[name] = _component(keys, results)
            except InputError as error:
                if results and name not in stated:
                    error.file, error.place = results.source.path, results.tallies[name].place()
                raise
    return components


def with_events(
    components: Mapping[str, Component], events: Mapping[str, Known | None], results: Results | None
) -> dict[str, Component]:
    """A fault tree's basic events, with test results in place of stated probabilities."""
    for name in components:
        # A misspelt name would leave the event's stated probability in force.
        if name not in events:
            problem = f"{shown(name)} is not a basic event under the fault tree's top gate"
            remedy = suggestion(name, events)
            if results and name in results.tallies:
                raise InputError(
                    problem, remedy, results.tallies[name].place(), results.source.path
                )
            raise InputError(problem, remedy, f"components.{name}")
    every = {}
    for name, known in events.items():
        evidence = components.get(name, known)
        if evidence is None:
            raise InputError(
                f"the basic event {shown(name)} has neither a probability nor test results",
                "State its probability in the fault tree, or give its results in a study.",
            )
        every[name] = evidence
    return every


def has_results(keys: object) -> bool:
    """Whether a study's keys for a component hold its evidence, so that no table need."""
    return isinstance(keys, Mapping) and any(key in _RESULT_KEYS for key in keys)


def lost_failure_warnings(
    results: Results, used: Collection[str], stated: Collection[str]
) -> Iterator[str]:
    """Warn of failures under a name that may be misspelt, since losing them raises the bound.

    If the table also has the right spelling, they may be a similar part's. If not, it is an error.
    """
    spelling = {folded(name): name for name in used}
    meant = {*used, *stated}
    strays = [n for n, tally in results.tallies.items() if tally.failures and n not in meant]
    doubtful = []
    for name in strays[: _MOST_COMPARISONS // (len(used) + 1)]:
        word = folded(name)[:200]
        close = get_close_matches(word, spelling, cutoff=0.75)
        near = [spelling[other] for other in close if not _are_siblings(word, other)]
        if missing := [other for other in near if other not in results.tallies]:
            raise InputError(
                f"{shown(name)} has failures, but the structure does not use this name",
                f"Did you mean {shown(missing[0])}? If it is another component, delete its "
                "rows, or name it under [components] in a study.",
                results.tallies[name].place(),
                results.source.path,
            )
        doubtful += [f"{shown(name)} (near {shown(other)})" for other in near[:1]]
    if doubtful:
        yield (
            f"The failures of {listed(doubtful)} were left out, as those of another component. "
            "If that is a misspelling, the bound is overstated: correct the name."
        )


def shape_warnings(results: Results, components: Mapping[str, Component]) -> Iterator[str]:
    """With a Weibull shape, it matters what a repair does to a unit's age."""
    repaired = [
        name
        for name, tally in results.tallies.items()
        if tally.repaired and shape_limits(getattr(components[name], "shape", 1))[1] > 1
    ]
    if repaired:
        yield Notice(
            "A repair is taken to leave a unit of {subject} as old as it was. If it makes the unit "
            "as good as new, the bound is overstated: give each life its own row, and {}.",
            GAPS,
            subject=listed(repaired),
        )


def _are_siblings(one: str, other: str) -> bool:
    """Whether two names end in different designators, so that neither misspells the other."""
    ends = [_DESIGNATOR.search(name) for name in (one, other)]
    return all(ends) and len({end[0].lstrip("0") for end in ends if end}) == 2


def _joined(keys: Mapping[str, Any], name: str, results: Results) -> dict[str, Any]:
    tally: Tally = results.tallies[name]
    table = results.source.path
    if twice := [key for key in keys if key in _RESULT_KEYS]:
        remedy = "Keep its results in one of the two."
        raise InputError(f"{table} has results for this component too", remedy, twice[0])
    for key, value in tally.details.items():
        if keys.get(key, value) != value:
            raise InputError(f"{table} gives {value:g} for this", "Keep one of the two.", key)
    found: dict[str, Any]
    shape = checked_shape(keys.get("shape", 1), "shape")
    if tally.trials or not tally.timed:
        found = {"trials": tally.trials}
    elif tally.late and shape != FIT and shape_limits(shape)[0] < 1:  # A fit has the true ages.
        raise InputError(
            f"with a shape below 1 an old unit's time is worth less, and {table} has runs that "
            "do not start from new",
            "Give each life one row, and leave out units with late starts. Or leave out the shape.",
            "shape",
        )
    elif "shape" in keys and results.by_unit:
        found = {"times": sorted(tally.runs.items())}
    elif shape != 1 and tally.runs:
        raise InputError(
            f"a Weibull shape needs each unit's own time, and {table} gives totals",
            "Give it a row a unit, with a status column of failed or running.",
            "shape",
        )
    else:
        found = {"exposure": tally.exposure}
    return {
        **keys,
        **tally.details,
        **found,
        "failures": tally.failures,
        "_log": results.logs[name],
    }


def _component(keys: Mapping[str, Any], results: Results | None) -> Component:
    for kind, description, marks in _KINDS:
        if any(mark in keys for mark in marks):
            allowed = {field.name for field in fields(kind)}
            if strays := [key for key in keys if key not in allowed]:
                remedy = "Remove it: a component has one kind of evidence."
                raise InputError(f"this key does not go with {description}", remedy, strays[0])
            if kind is PassFail and "failures" not in keys:
                if checks.count(keys["trials"], "trials"):
                    raise missing_failures()
                return PassFail(failures=0, **keys)
            return kind(**keys)
    remedy = (
        "Give failures with trials, exposure, times, or units and duration; or give reliability, "
        "unreliability, failure_rate or mtbf. If it is untested, write trials = 0."
    )
    where = f" here or in {results.source.path}" if results else ""
    raise InputError(f"there is no evidence for it{where}", remedy)
