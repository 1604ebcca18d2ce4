"""From files to a structure, its basic events, and what to tell the user about them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike

from surebound._files.fault_tree.common_cause import Cause, causes
from surebound._files.fault_tree.definitions import Model
from surebound._files.fault_tree.document import HOW_TO_LIST, SMALLER, Parser
from surebound._files.fault_tree.expressions import (
    DEVIATE,
    DOUBTFUL_LOGNORMAL,
    NOT_HOURS,
    REPAIRED,
    TIMED,
    Value,
)
from surebound._files.fault_tree.formulas import Formulas
from surebound._files.fault_tree.probabilities import (
    AS_HIGHER,
    AS_SCRAM,
    AS_SPECIFIED,
    Probabilities,
)
from surebound._files.fault_tree.vocabulary import check_known
from surebound._files.text import StrPath, read_bytes
from surebound._model.errors import InputError, located, shown, suggestion
from surebound._model.evidence import Known
from surebound._model.frozen import FrozenMap
from surebound._model.logic import Logic
from surebound._model.notice import Notice, Setting
from surebound._model.numbers import counted
from surebound._model.origin import Source
from surebound._model.study import listed

DEFAULT_MISSION_TIME = 8760.0
MAX_MEGABYTES = 50

_NOTES = {DEVIATE: "Each random deviate counts as its mean, with no uncertainty, in {}."}
_DISPUTED = (
    "The Open-PSA specification and SCRAM differ on a histogram or mod in {{}}. {} is used, since "
    "the other gives certain failure or no probability at all. If you meant the other, the "
    "reliability is overstated: write the value as a <float>."
)
_WARNINGS = {
    AS_SPECIFIED: _DISPUTED.format("The specification's reading"),
    AS_SCRAM: _DISPUTED.format("SCRAM's reading"),
    AS_HIGHER: "The Open-PSA specification and SCRAM differ on a histogram or mod in {}. The "
    "higher of the two values is used. Write the one that you mean as a <float>.",
    DOUBTFUL_LOGNORMAL: "The two arguments of a lognormal in {} are read as μ and σ of the "
    "logarithm. If they are a mean and an error factor, the result is wrong: add the level, such "
    "as 0.95.",
    REPAIRED: "Repair is modelled in {}. So the result is about being down at the end of the "
    "mission, which is less likely than failing at some time during it.",
    NOT_HOURS: "Values in years or FIT go into {}. Units are not converted: check that every "
    "rate and time, the mission time included, ends up in one unit.",
}


@dataclass(frozen=True)
class FaultTree:
    """One top event and all that lies under it.

    Attributes:
        logic: The structure that works while the top event does not occur.
        events: Each basic event's stated probability, or None where it has none.
        mission_time: The one used, where any probability depends on it.
        fixed_mission_time: Whether some probability holds for that mission time only.
        rates: Where only common-cause events do, a failure rate for each that errs toward caution
            at any mission time.
        members: The group of each member of a common-cause group. Members are gates in `logic`.
    """

    logic: Logic
    events: Mapping[str, Known | None]
    sources: tuple[Source, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    mission_time: float | None
    fixed_mission_time: bool
    rates: Mapping[str, Known]
    members: Mapping[str, str]


def read_fault_tree(
    paths: StrPath | Sequence[StrPath], *, top: str | None = None, mission_time: float | None = None
) -> FaultTree:
    """Read a model from one file or several. `top` names a gate, where there is a choice."""
    time = mission_time or DEFAULT_MISSION_TIME
    model, sources = _read([paths] if isinstance(paths, str | PathLike) else paths)
    probabilities = Probabilities(model, time)
    common = causes(model, probabilities)
    formulas = Formulas(model, common)
    with located(file=sources[0].path):
        top = _top(model, formulas, top)
    logic = Logic.below(formulas.nodes, formulas.gates[top])

    values: dict[str, Value] = {}
    for name in logic.components:
        if name in common:
            values[name] = common[name].value
        elif (event := model.events.by_name.get(name)) and event.element.children:
            what = f"the probability of {shown(name)}"
            values[name] = probabilities.of(event.element, event.scope, what)
    timed = [name for name, value in values.items() if TIMED in value.traits]
    fixed = [name for name in timed if values[name].rate is None]
    members = {m: group.name for group in model.groups for m in group.members if m in logic.blocks}
    notes = [
        _what_was_read(logic, formulas, top, sources),
        *_on_groups(members),
        *_remarks(_NOTES, values),
    ]
    if timed and mission_time is None:
        notes.append(f"No mission time was given, so it is {time:,g} hours, one year.")
    warnings = _remarks(_WARNINGS, values)
    if unset := [name for name in formulas.unset if name in logic.blocks]:
        warnings.append(f"A house event with no value counts as false: {listed(unset)}.")
    return FaultTree(
        logic,
        FrozenMap((name, _known(values.get(name))) for name in logic.components),
        sources,
        tuple(notes),
        tuple(warnings),
        time if timed else None,
        bool(fixed),
        FrozenMap(_rates(fixed, common) if logic.monotone else {}),
        FrozenMap(members),
    )


def _read(paths: Sequence[StrPath]) -> tuple[Model, tuple[Source, ...]]:
    if not paths:
        raise InputError("no fault-tree file is named", "Name one, or a list of them.")
    parser = Parser(check_known)
    roots, sources, size = [], dict[str, Source](), 0
    for path in paths:
        data, source = read_bytes(path, megabytes=MAX_MEGABYTES)
        size += len(data)
        if (real := os.path.realpath(source.path)) in sources:
            raise InputError("is listed twice", "List each file once.", file=source.path)
        if size > MAX_MEGABYTES * 1_000_000:
            raise InputError(f"takes the model over {MAX_MEGABYTES} MB", SMALLER, file=source.path)
        roots.append(parser.parse(data, source.path))
        sources[real] = source
    return Model(roots), tuple(sources.values())


def _top(model: Model, formulas: Formulas, top: str | None) -> str:
    if not formulas.gates:
        remedy: str = "If the gates are in another file, list both, " + HOW_TO_LIST
        raise InputError("the model has no gate", remedy)
    if top is not None:
        gate = model.events.by_name.get(top) or model.events.by_path.get(top)
        if gate is None or gate.kind != "gate":
            remedy = suggestion(top, list(formulas.gates)[:5000])
            raise InputError(f"the top event {shown(top)} is not a gate", remedy)
        return gate.name
    tops = [name for name in formulas.gates if name not in formulas.used]
    if len(tops) > 1:
        template = 'Choose one with {}, or with top = "{}" under [system].'
        remedy = Notice(template, Setting("top"), tops[0], kind="which top")
        raise InputError(f"there are {len(tops):,} top events: {listed(tops)}", remedy)
    return tops[0]


def _rates(fixed: Sequence[str], common: Mapping[str, Cause]) -> dict[str, Known]:
    rates = {name: common[name].rate if name in common else None for name in fixed}
    if None in rates.values():
        return {}
    return {name: Known(failure_rate=rate) for name, rate in rates.items()}


def _on_groups(members: Mapping[str, str]) -> list[str]:
    if not members:
        return []
    (member, group), *_ = members.items()
    return [
        f"Common-cause groups: {listed(list(dict.fromkeys(members.values())))}. Each member is a "
        f'gate over independent events, which count as basic events: "{member} alone" fails only '
        f'that member, and one that starts with "{group}:" fails several at once.'
    ]


def _known(value: Value | None) -> Known | None:
    if value is None:
        return None
    if value.rate is not None:
        return Known(failure_rate=value.rate)
    return Known(unreliability=value.number)


def _remarks(sentences: Mapping[str, str], values: Mapping[str, Value]) -> list[str]:
    return [
        sentence.format(listed(names))
        for trait, sentence in sentences.items()
        if (names := [name for name, value in values.items() if trait in value.traits])
    ]


def _what_was_read(logic: Logic, formulas: Formulas, top: str, sources: Sequence[Source]) -> str:
    gates = sum(name in formulas.gates for name in logic.blocks)
    files = listed([source.path for source in sources])
    counts = f"{counted(gates, 'gate')} and {counted(len(logic.components), 'basic event')}"
    outside = len(formulas.gates) - gates
    rest = f" It does not depend on {counted(outside, 'other gate')}." if outside else ""
    return f"Read the top event {top} from {files}: {counts}.{rest}"
