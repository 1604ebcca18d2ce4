"""Runs the checks of a study, and says what follows for its answer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from surebound._analyses.diagnostics.findings import WEAR, Finding, findings, worth_under
from surebound._analyses.diagnostics.wear import may_be_renewed, wear_notes, wear_warnings
from surebound._analyses.stated import stated_note, stated_values
from surebound._methods.aim import QUICK
from surebound._methods.method import Method
from surebound._model.claim import Assumption, Claim
from surebound._model.evidence import Known, TimeOnTest, log_of
from surebound._model.notice import Notice, no_column
from surebound._model.progress import Deadline, listening
from surebound._model.study import Study, listed, study_notes
from surebound._model.wear import FIT
from surebound._proof.distributions import hazard_limit
from surebound._proof.problem import Problem

_MOST_CLAUSES = 4
_WITH_WEAR = f"With shape = [{WEAR[0]:g}, {WEAR[1]:g}]"
# For each check, what else may be true.
_OTHERWISE = {
    "length": _WITH_WEAR,
    "shape": "If the fitted shape were the true one",
    "groups": "If service is like the worst",
    "articles": "By article",
}


@dataclass(frozen=True)
class Review:
    """What the checks add to an answer.

    Attributes:
        assumptions: What its claim rests on: stated values, fits, and what is in doubt.
        notes: Sentences on what is assumed.
        findings: The result of every check that could be made.
    """

    assumptions: tuple[Assumption, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


def review(
    method: Method,
    problem: Problem,
    deadline: Deadline,
    *,
    life: float | None = None,
    planned: Mapping[str, float] | None = None,
    as_mtbf: bool = False,
) -> Review:
    """Check the results that the answer rests on.

    `problem` is for the study's mission, or else for one as long as `life`. `planned` are further
    tests. With `as_mtbf`, the mission only sets the scale of a bound on the MTBF.
    """
    study, names = method.study, problem.system.components
    tested = {names[row]: study.components[names[row]] for row in np.flatnonzero(problem.uncertain)}
    parts = {name: part for name, part in tested.items() if not isinstance(part, Known)}
    timed = {name: part for name, part in parts.items() if isinstance(part, TimeOnTest)}
    missions = {name: _mission(study, part, life) for name, part in timed.items()}
    found = [
        finding
        for finding in findings(parts, missions, planned or {})
        if not (as_mtbf and finding.check == "length")
    ]
    unstated = {name for name, part in timed.items() if not part._states_shape}

    def is_news(finding: Finding) -> bool:
        """A stated shape is there to reach past the runs, and 1 is the answer to a rejection."""
        if finding.check in ("length", "shape") and finding.name not in unstated:
            return finding.check == "shape" and timed[finding.name].shape != 1
        return True

    def outcome_of(raised: Sequence[Finding]) -> str:
        scale = study.mission_time if as_mtbf else None
        outcome = _otherwise(method.with_proof, problem, raised, deadline.share(0.2), scale)
        return outcome if life is None else f"{outcome} for a mission as long as the life"

    alarms = [finding for finding in found if finding.is_alarm and is_news(finding)]
    in_doubt = {
        "the failure rate is constant": any(
            alarm.check in ("length", "shape") and alarm.name in unstated for alarm in alarms
        ),
        "no failed unit was replaced by a new one": not method.traits.testing_on
        and any(map(may_be_renewed, timed.values())),
        "no row of the table includes another": any(
            log_of(part).may_overlap for part in parts.values()
        ),
    }
    warnings = []
    for check, otherwise in _OTHERWISE.items():
        if raised := [alarm for alarm in alarms if alarm.check == check]:
            if as_mtbf and check == "shape":
                outcome = "there would be no one MTBF, and a bound would need a mission time"
            else:
                outcome = outcome_of(raised)
                if worn := [
                    replace(alarm, size=worth_under(timed[alarm.name], missions[alarm.name], WEAR))
                    for alarm in raised
                    if check == "shape" and alarm.name in unstated
                ]:
                    outcome += f". {_WITH_WEAR}, {outcome_of(worn)}"
            warnings.append(f"{sentence(raised)} {otherwise}, {outcome}. " + _remedy(study, raised))
    assumptions = [Assumption("doubt", text) for text, doubted in in_doubt.items() if doubted]
    if fitted := [name for name, part in timed.items() if part.shape == FIT]:
        assumptions.append(Assumption("fit", f"the fitted shape of {listed(fitted)}"))
    warnings += wear_warnings(timed, missions, planned or {})
    notes = (*_notes(study, problem, planned or {}), *wear_notes(timed, missions, problem.alpha))
    return Review((*stated_values(method), *assumptions), tuple(warnings), notes, tuple(found))


def notes_of(
    method: Method, claim: Claim, checked: Review, *, all_keys_used: bool = False
) -> tuple[str, ...]:
    """All the notes of an answer. The first names any stated values that it rests on."""
    unused = () if all_keys_used else method.unused_keys()
    notes = (stated_note(claim), *checked.notes, *unused, *study_notes(method.study))
    return tuple(filter(None, notes))


def sentence(found: Sequence[Finding]) -> str:
    """What these checks found, cut short where they are many."""
    text = "; ".join(finding.text for finding in found[:_MOST_CLAUSES])
    if rest := list(dict.fromkeys(finding.name for finding in found[_MOST_CLAUSES:])):
        text += f"; likewise for {listed(rest)}"
    return f"{text[0].upper()}{text[1:]}."


def _remedy(study: Study, raised: Sequence[Finding]) -> str:
    """What to do about the alarms of one check."""
    check, section = raised[0].check, f"[components.{_key(raised[0].name)}]"
    if check == "groups":
        return (
            "The pooled bound holds only for the same mix as was tested. If the cause is another "
            "design or other conditions, give those rows a component name of their own."
        )
    if check == "articles":
        rewrite = "write the articles as the trials under {} in a study, in place of its rows."
        return Notice(
            "Trials count one by one only if all articles are alike. If they are, {give} {}. "
            "If not, {}",
            no_column("unit"),
            Notice(rewrite, section, kind="articles"),
        )
    remedy = (
        f"Say what is known of its wear under {section} in a study: shape = [1, 3] or another "
        'range of Weibull shapes, "rising" for a failure rate that never falls, "fit", or one '
        "number. Writing shape = 1 states a constant failure rate on purpose."
    )
    if _standing_by(study).isdisjoint(alarm.name for alarm in raised):
        return remedy
    return (
        f"{remedy} A standby takes no other shape, so with one write parallel in its place, which "
        "shows less."
    )


def _standing_by(study: Study) -> set[str]:
    nodes = study._logic.nodes
    groups = (node for node in nodes if node.kind == "standby")
    return {nodes[child].name for group in groups for child in group.children[: group.k]}


def _mission(study: Study, part: TimeOnTest, life: float | None) -> float:
    """How long the part works. In a life it keeps its proportion of the mission."""
    own, whole = part.operating_time, study.mission_time or 1.0
    if life is None or math.isinf(life):
        return own or whole
    return life * own / whole if own else life


def _key(name: str) -> str:
    """A name as a key in TOML."""
    is_bare = name.isascii() and name.replace("_", "").replace("-", "").isalnum()
    return name if is_bare else '"{}"'.format(name.replace("\\", "\\\\").replace('"', '\\"'))


def _notes(study: Study, problem: Problem, planned: Mapping[str, float]) -> tuple[str, ...]:
    constant, further = [], []
    for name in problem.system.relevant_names:
        part = study.components[name]
        if isinstance(part, Known) and part._rate is not None:
            constant.append(name)
        elif isinstance(part, TimeOnTest) and part.shape == 1:
            constant.append(name)
            if name in planned and not part._states_shape:
                further.append(name)
    note = f"A constant failure rate is assumed for {listed(constant)}."
    if further:
        note += f" If no unit of {listed(further)} has run for a whole mission, let one do so."
    return (note,) if constant else ()


def _otherwise(
    method: Method,
    problem: Problem,
    alarms: Sequence[Finding],
    deadline: Deadline,
    mtbf_scale: float | None,
) -> str:
    """The bound with all these components' results replaced: one quick proof, however many."""
    rows = {name: row for row, name in enumerate(problem.system.components)}
    size, failures = problem.size.copy(), problem.failures.copy()
    for alarm in alarms:
        # A fit is too uncertain to be credited with more than the results are worth now.
        row = rows[alarm.name]
        size[row], failures[row] = min(alarm.size, problem.size[row]), alarm.failures
    if np.array_equal(size, problem.size):
        return "the bound would be no lower"
    with listening(None):
        other = problem.with_evidence(size=size, failures=failures)
        bound = method.lower_bound(other, QUICK, deadline)
    hazard = bound.hazard
    if bound.cut_short or (not bound.has_proof and deadline.passed):
        # With no time for the system's bound, a closed form gives the first component's.
        row = rows[alarms[0].name]
        hazard = hazard_limit(size[row], failures[row], problem.timed[row], problem.alpha)
        return f"{alarms[0].name} on its own would show {_figure(hazard, mtbf_scale)}"
    label = "" if hazard <= (bound.searched or hazard) * 1.01 else " by a quick proof"
    label = label if bound.has_proof else " unproved"
    return f"these results would show {_figure(hazard, mtbf_scale)}{label}"


def _figure(hazard: float, mtbf_scale: float | None) -> str:
    """A reliability to two digits past its nines, or an MTBF to four."""
    if mtbf_scale is None:
        decimals = max(4, 1 - math.floor(math.log10(min(max(hazard, 1e-14), 1))))
        return _down(math.exp(-hazard), decimals)
    mtbf = mtbf_scale / hazard
    return f"an MTBF of {_down(mtbf, max(0, 3 - math.floor(math.log10(mtbf or 1))))}"


def _down(value: float, decimals: int) -> str:
    rounded = math.floor(value * 10**decimals) / 10**decimals
    return f"{rounded:,.{decimals}f}" if rounded else "0"
