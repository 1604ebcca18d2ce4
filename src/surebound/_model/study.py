"""A system, the evidence on its components, and the requirement that it must meet."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

from surebound._model import checks
from surebound._model.assembly import assemble, copy_warnings
from surebound._model.display import views
from surebound._model.errors import InputError, add_requirement, located, shown
from surebound._model.evidence import (
    Component,
    Known,
    TimeOnTest,
    check_failures,
    missing_failures,
)
from surebound._model.frozen import FrozenMap, settle
from surebound._model.logic import Logic
from surebound._model.network import Network
from surebound._model.origin import Origin
from surebound._model.redundancy import redundant_copies, with_redundancy

DEFAULT_CONFIDENCE = 0.9


@dataclass(frozen=True)
class Study:
    """A system and its test results. Every value is checked when the study is made.

    Attributes:
        components: Each component's evidence, by name.
        structure: An expression of series, parallel, k_of_n and standby. Default: all in series.
        blocks: Named expressions, which the structure and each other may use.
        networks: Named networks, used in the same way.
        title: A title for answers and reports.
        reliability: The required reliability.
        confidence: The one-sided confidence.
        mission_time: The length of a mission, needed with time on test.
        sequential: Declares that testing may go on after a look at the results. The sequential
            bound then gives the verdict.
        floor: A reliability that the system is assumed to have at the least.
        system_trials: Tests of the whole system.
        system_failures: How many of those failed. Never assumed where there are trials.
        system_cost: The price of one more test of the whole system, where a plan may use them.

    Example:
        >>> from surebound import PassFail, Study
        >>> Study({"pump": PassFail(30, 1)}, "parallel(pump * 2)", reliability=0.98).confidence
        0.9
    """

    components: Mapping[str, Component]
    structure: str | None = None
    _: KW_ONLY
    blocks: Mapping[str, str] = field(default_factory=FrozenMap)
    networks: Mapping[str, Network] = field(default_factory=FrozenMap)
    title: str = ""
    reliability: float | None = None
    confidence: float = DEFAULT_CONFIDENCE
    mission_time: float | None = None
    sequential: bool = False
    floor: float | None = None
    system_trials: int = 0
    system_failures: int | None = None
    system_cost: float | None = None
    _origin: Origin = field(default=Origin(), repr=False, compare=False)
    # The study's own reliability and mission time, where others have been put in their place.
    _replaced: tuple[float | None, float | None] = field(
        default=(None, None), repr=False, compare=False
    )
    _logic: Logic = field(init=False, repr=False)

    def __post_init__(self) -> None:
        with located(file=self._origin.file):
            checks.text(self.title, "title")
            self._check_parts()
            with located(key="requirement"):
                self._check_requirement()
            with located(key="system"):
                self._check_system()
            settle(self, _logic=self._assembled())

    def _assembled(self) -> Logic:
        tree = self._origin.logic
        if tree is None or self.structure is not None:
            logic = assemble(self.structure, self.components, self.blocks, self.networks)
            return with_redundancy(logic, self.components, self.mission_time)
        if missing := [name for name in tree.components if name not in self.components]:
            problem = f"the fault tree needs {listed(missing)}"
            raise InputError(problem, "Give evidence for each of its basic events.", "components")
        if gates := [name for name in self.components if name in tree.blocks]:
            problem = f"evidence is given for {listed(gates)}, which the fault tree works out"
            remedy = "Leave it out: a gate or a member of a common-cause group takes none."
            raise InputError(problem, remedy, "components")
        return tree

    def _check_parts(self) -> None:
        for section, kind, remedy in (
            ("components", Component, "Use PassFail, TimeOnTest or Known."),
            ("blocks", str, 'Write an expression in quotes: "series(a, b)".'),
            ("networks", Network, "Use Network."),
        ):
            parts = FrozenMap(checks.table(getattr(self, section), section))
            for name, part in parts.items():
                if not isinstance(part, kind):
                    raise InputError(f"{shown(part)} does not fit", remedy, f"{section}.{name}")
            settle(self, **{section: parts})
        if not self.components and self._origin.logic is None:
            remedy = "Add one, with its trials and failures."
            raise InputError("there are no components", remedy, "components")

    def _check_requirement(self) -> None:
        settle(self, confidence=checks.probability(self.confidence, "confidence"))
        checks.boolean(self.sequential, "sequential")
        if self.reliability is not None:
            settle(self, reliability=checks.probability(self.reliability, "reliability"))
        if self.mission_time is not None:
            settle(self, mission_time=checks.positive(self.mission_time, "mission_time"))

    def _check_system(self) -> None:
        if self.structure is not None:
            checks.text(self.structure, "structure")
        if self.floor is not None:
            is_zero = checks.probability(self.floor, "floor", ends=True) == 0
            settle(self, floor=0.0 if is_zero else checks.probability(self.floor, "floor"))
        if self.system_cost is not None:
            settle(self, system_cost=checks.non_negative(self.system_cost, "cost"))
        trials = checks.count(self.system_trials, "trials")
        if self.system_failures is not None:
            settle(self, system_failures=checks.count(self.system_failures, "failures"))
        elif trials:
            raise missing_failures()
        check_failures(self.system_failures or 0, trials)
        settle(self, system_trials=trials)

    def _repr_html_(self) -> str:
        return str(views().shown(self, "html"))


def overridden(
    study: Study,
    reliability: float | str | None = None,
    confidence: float | str | None = None,
    mission_time: float | None = None,
    common_cause: float | str | None = None,
) -> Study:
    """The study with each requirement that is given here in place of its own.

    `common_cause` goes to all redundant copies that state none.
    """
    if not isinstance(study, Study):
        raise InputError(f"{shown(study)} is not a study", "Read a file with surebound.load first.")
    if common_cause is not None:
        study = _with_common_cause(
            study, checks.probability(common_cause, "common_cause", ends=True)
        )
    if reliability is None and confidence is None and mission_time is None:
        return study
    origin, own = study._origin, as_declared(study)
    if mission_time is not None:
        mission_time = checks.positive(mission_time, "mission_time")
        timed = [n for n, c in study.components.items() if getattr(c, "operating_time", None)]
        if timed and study.mission_time not in (None, mission_time):
            warning = (
                f"The mission time is {mission_time:g} in place of {study.mission_time:g}, but "
                f"the stated operating_time of {listed(timed)} has not changed with it."
            )
            origin = replace(origin, warnings=(*origin.warnings, warning))
    given = {"reliability": reliability, "confidence": confidence}
    checked: dict[str, Any] = {
        key: checks.probability(value, key) for key, value in given.items() if value is not None
    }
    return replace(
        study,
        **checked,
        mission_time=mission_time or study.mission_time,
        _origin=origin,
        _replaced=(
            study._replaced[0] if reliability is None else own[0],
            study._replaced[1] if mission_time is None else own[1],
        ),
    )


def _with_common_cause(study: Study, beta: float) -> Study:
    if not (redundant := redundant_copies(study._logic)):
        warning = (
            "The common cause changes nothing: it applies to redundant copies of a component, such "
            "as parallel(pump * 2), and there are none."
        )
        origin = replace(study._origin, warnings=(*study._origin.warnings, warning))
        return replace(study, _origin=origin)
    silent = [name for name in redundant if study.components[name].common_cause is None]
    return with_beta(study, silent, beta)


def with_beta(study: Study, names: Iterable[str], beta: float) -> Study:
    """The study with this beta factor for these components."""
    changed = {name: replace(study.components[name], common_cause=beta) for name in names}
    return replace(study, components={**study.components, **changed})


def for_any_mission(study: Study) -> Study:
    """The study with failure rates for a tree's common-cause events, where it has such rates."""
    origin = study._origin
    if not origin.rates:
        return study
    rates = {name: rate for name, read, rate in origin.rates if study.components.get(name) == read}
    note = (
        "So that the mission's length can vary, each event of a common-cause group gets its share "
        "of the failure rate, not of the probability. That errs toward caution."
    )
    origin = replace(origin, notes=(*origin.notes, note), mission_time=None, rates=())
    return replace(study, components={**study.components, **rates}, _origin=origin)


def as_declared(study: Study) -> tuple[float | None, float | None]:
    """The reliability and mission time that the study states, or else those given in addition."""
    reliability, mission_time = study._replaced
    return reliability or study.reliability, mission_time or study.mission_time


def pinned(study: Study) -> Study:
    """The same study, which `as_declared` reads alike whatever requirement is then put in it."""
    reliability, mission_time = as_declared(study)
    return replace(study, _replaced=(reliability, mission_time or 1.0))


def missing_requirement(answer: str) -> InputError:
    """The error for an answer that cannot be given without a required reliability."""
    remedy = add_requirement("reliability")
    return InputError(f"{answer} needs a required reliability", remedy, "requirement")


def duty(study: Study, name: str) -> float:
    """The fraction of a mission for which a component works, whatever the mission's length."""
    operating_time: float | None = getattr(study.components[name], "operating_time", None)
    if operating_time is None:
        return 1.0
    if study.mission_time is None:
        raise InputError(
            f"the operating_time of {name} grows with the mission, but nothing says for which "
            "mission time it was stated",
            add_requirement("mission_time"),
            "requirement.mission_time",
        )
    return operating_time / study.mission_time


def needs_mission_time(component: Component) -> bool:
    """Whether the component's reliability cannot be stated without a mission time."""
    if isinstance(component, Known):
        return component._rate is not None
    return isinstance(component, TimeOnTest) and component.operating_time is None


def study_warnings(study: Study) -> tuple[str, ...]:
    """What every answer about this study should warn of."""
    warnings = [*study._origin.warnings, *copy_warnings(study._logic)]
    used = {*study._logic.components, *study._logic.blocks}
    unused = [n for n in (*study.components, *study.blocks, *study.networks) if n not in used]
    if unused:
        warnings.append(f"The structure does not use {listed(unused)}.")
    idle = [
        name
        for name, c in study.components.items()
        if c.common_cause and name in used and name not in study._logic.common_causes
    ]
    if idle:
        warnings.append(
            f"The common_cause of {listed(idle)} changes nothing: it applies only to redundant "
            "copies of one component, such as parallel(pump * 2). For a cause that fails unlike "
            "units together, add a component for it in series."
        )
    if study.confidence < 0.5:
        warnings.append(
            f"At a confidence of {study.confidence:g}, a bound may be wrong more often than right. "
            f"If that is the risk, the confidence is {1 - study.confidence:.10g}."
        )
    cut_short = [
        name
        for name, c in study.components.items()
        if isinstance(c, TimeOnTest) and c.units and c.failures and not c.failure_times
        if name in used
    ]
    if cut_short:
        warnings.append(
            f"Every unit of {listed(cut_short)} is counted for the whole duration, failed ones "
            "too. Unless they were repaired and ran on, give each unit's own time in times."
        )
    return tuple(warnings)


def study_notes(study: Study) -> tuple[str, ...]:
    """What every answer about this study should state: its redundancy, and how it was read."""
    notes = []
    if study._logic.standby:
        notes.append("Spares in standby are assumed not to fail while they wait.")
    if causes := listed_causes(study):
        notes.append(f"A common cause is allowed for in {causes}.")
    return (*notes, *study._origin.notes)


def listed_causes(study: Study) -> str:
    """The components with a common cause, by their beta factors."""
    names: dict[float, list[str]] = {}
    for name, beta in study._logic.common_causes.items():
        names.setdefault(beta, []).append(name)
    return "; ".join(f"{listed(some)} (beta factor {beta:g})" for beta, some in names.items())


def listed(names: list[str], most: int = 6) -> str:
    """Names for a sentence, cut short where there are many."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")
